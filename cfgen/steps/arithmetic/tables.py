"""exp, log and log1p of a number that may be a pair, by tables. The builder must fuse.

Each value must be well within the format's range.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from cfgen.balls import log2_size
from cfgen.formats import Format
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, fast_two_sum, two_product
from cfgen.steps.arithmetic.part_cores import table_exp_core, table_log_core
from cfgen.steps.exp_split import ExpSplit
from cfgen.steps.log_table import LogTable
from cfgen.steps.tree import Argument, Tree

_MAX_RUNS = 2200  # the checker takes each entry of a table with each exponent
_IDENTITIES = {
    "exp": "exp(w) = 2^n*2^(j/N)*(1 + expm1(r)), where w = (n + j/N)*log(2) + r",
    "log": "log(w) = e*log(2) - log(c) + log1p(t), where w = 2^e*(1 + t)/c",
    "log1p": "log1p(w) = e*log(2) - log(c) + log1p(t), where 1 + w = 2^e*(1 + t)/c",
}


@dataclass(frozen=True)
class Tables:
    working: Format
    places: int
    """Each has N entries, which is 2 to this power."""

    def can_serve(self, values: Sequence[arb]) -> bool:
        """For the results of an exp, or the arguments of a log: whether they have few exponents."""
        found = [log2_size(each) for each in values if each.is_finite()]
        if not found or max(map(abs, found)) >= self.working.max_exponent - self.working.digits:
            return False
        return (max(found) - min(found) + 1) << self.places <= _MAX_RUNS

    def core(self, function: str, bits: int, *, as_pair: bool) -> Tree:
        if function == "exp":
            return table_exp_core(self._split, bits)
        return table_log_core(self._logs, self.working, bits, is_rest=as_pair)

    def write(self, function: str, x: Pair, core: Tree, *, as_pair: bool) -> Pair:
        """A logarithm's low part holds all of log1p(t) - t, and is many ulps of the high part."""
        with x.hi.builder.section(_IDENTITIES[function], prefix=f"{function}_"):
            if function == "exp":
                return self._exp(x, core, as_pair=as_pair)
            e, j, factor = self._factor(x.hi if function == "log" else (x.hi + 1).named("w"))
            t = (_t_of_log if function == "log" else _t_of_log1p)(x, factor, as_pair=as_pair)
            if not as_pair:
                argument = Argument(t.rounded().named("t"), addend=self._logs.whole(e, j))
                return Pair(core.build(argument).hi.named("sum"))
            high, low = self._logs.whole_in_parts(e, j)
            assert low is not None
            total = fast_two_sum(high, t.hi, "sum").plus_small(Pair(low, t.lo).rounded())
            return Pair(total.hi, core.build(Argument(t.hi, addend=total.lo)).hi.named("lo"))

    @property
    def _split(self) -> ExpSplit:
        return ExpSplit("exp", self.working, self.working, terms=2, places=self.places)

    @property
    def _logs(self) -> LogTable:
        return LogTable("log", self.places)

    def _exp(self, x: Pair, core: Tree, *, as_pair: bool) -> Pair:
        reduced = self._split.reduce(x, bias=self.working.max_exponent)
        entry, tail = self._split.entry(reduced.z)
        rest = core.build(Argument(reduced.r, addend=tail)).hi.named("rest")
        scale = ((reduced.z.cast() >> self.places) << self.working.digits - 1).cast()
        factor = (entry * scale.named("scale", "2^n, from the last bits of z")).named("factor")
        power = factor.mul_add(rest, factor).named("power")
        return Pair(power, factor.mul_add(rest, factor - power).named("lo") if as_pair else None)

    def _factor(self, w: Value) -> tuple[Value, Value, Value]:
        """e, the index of c, and c*2^-e."""
        dtype, bits = self.working, w.cast().named("bits")
        count, _ = exponents.split_bits(bits, dtype, exponents.THREE_QUARTERS)
        j = self._logs.index(bits, w)
        assert j is not None
        factor = self._logs.inverse(j, w).cast() - (count.named("count") << dtype.digits - 1)
        e = exponents.as_float(count, dtype).named("e")
        return e, j, factor.cast().named("factor", "c*2^-e")


def _t_of_log(x: Pair, factor: Value, *, as_pair: bool) -> Pair:
    """x*factor - 1. The low part of a pair is divided by 1 + t, as log1p(t) has that slope."""
    t = x.hi.mul_add(factor, -1).named("t", "Exact")
    low = x.lo and (x.lo * factor).named("t_lo")
    return Pair(t, (-t).mul_add(low, low).named("t_lo") if low and as_pair else low)


def _t_of_log1p(x: Pair, factor: Value, *, as_pair: bool) -> Pair:
    """(1 + x)*factor - 1."""
    offset = (factor - 1).named("offset")
    t, low = x.hi.mul_add(factor, offset).named("t"), None
    if as_pair:
        product = two_product(x.hi, factor, "product")
        low = Pair((product.hi + offset) - t, product.lo).rounded()
        low = low.named("t_lo", "What rounding t lost")
    return Pair(t, low).plus_small(x.lo and x.lo * factor)
