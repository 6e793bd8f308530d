"""log and log1p of a number that may be a pair, by a table. The argument is well within the range.

A plain result takes a core for log1p(t), and a pair one for log1p(t) - t.
"""

from typing import NamedTuple

from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, fast_two_sum, two_product
from cfgen.steps.log_table import LogTable
from cfgen.steps.tree import Argument, Tree


class TableLog(NamedTuple):
    table: LogTable
    core: Tree
    as_pair: bool
    """The low part then holds all of log1p(t) - t, and is many ulps of the high part."""

    def log(self, x: Pair) -> Pair:
        e, j, factor = self._split(x.hi)
        t = x.hi.mul_add(factor, -1).named("t", "Exact")
        if x.lo is None or not self.as_pair:
            return self._joined(e, j, Pair(t, x.lo and x.lo * factor))
        low = (x.lo * factor).named("t_lo")
        return self._joined(e, j, Pair(t, (-t).mul_add(low, low).named("t_lo", "Over 1 + t")))

    def log1p(self, x: Pair) -> Pair:
        e, j, factor = self._split((x.hi + 1).named("w"))
        offset = (factor - 1).named("offset")
        t, low = x.hi.mul_add(factor, offset).named("t"), None
        if self.as_pair:
            product = two_product(x.hi, factor, "product")
            low = Pair((product.hi + offset) - t, product.lo).rounded()
            low = low.named("t_lo", "What rounding t lost")
        return self._joined(e, j, Pair(t, low).plus_small(x.lo and x.lo * factor))

    def _split(self, w: Value) -> tuple[Value, Value, Value]:
        """e, the index of c, and c*2^-e."""
        dtype, bits = w.format, w.cast().named("bits")
        count, _ = exponents.split_bits(bits, dtype, exponents.THREE_QUARTERS)
        j = self.table.index(bits, w)
        assert j is not None
        factor = self.table.inverse(j, w).cast() - (count.named("count") << dtype.digits - 1)
        e = exponents.as_float(count, dtype).named("e")
        return e, j, factor.cast().named("factor", "c*2^-e")

    def _joined(self, e: Value, j: Value, t: Pair) -> Pair:
        if not self.as_pair:
            argument = Argument(t.rounded().named("t"), addend=self.table.whole(e, j))
            return Pair(self.core.build(argument).hi.named("sum"))
        high, low = self.table.whole_in_parts(e, j)
        assert low is not None
        total = fast_two_sum(high, t.hi, "sum").plus_small(Pair(low, t.lo).rounded())
        return Pair(total.hi, self.core.build(Argument(t.hi, addend=total.lo)).hi.named("lo"))
