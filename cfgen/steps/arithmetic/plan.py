"""A plan for computing an expression: which nodes are pairs, and which keep an exponent apart."""

import math
from collections.abc import Callable
from functools import cached_property

from cfgen.balls import largest, power_of_two
from cfgen.formats import Format
from cfgen.formats.binary import is_power_of_two
from cfgen.problem.expression import Expr, X, apply
from cfgen.problem.interval import constant_value
from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.pairs import Pair, fast_two_sum, two_sum
from cfgen.program.primitives import flipped, sign_bit
from cfgen.proof.remainders import FAR
from cfgen.steps.arithmetic import numbers, parts
from cfgen.steps.arithmetic.definitions import CORE, is_constant
from cfgen.steps.arithmetic.numbers import Number
from cfgen.steps.arithmetic.part_cores import (
    log_by_quotient,
    part_core,
)
from cfgen.steps.arithmetic.sines import SINES, Sines
from cfgen.steps.arithmetic.survey import Survey
from cfgen.steps.arithmetic.tables import Tables
from cfgen.steps.tree import Tree

_PARTS = {"exp": "exp", "expm1": "expm1", "log": "log1p", "log1p": "log1p"} | SINES  # with cores
_PART_SHARE = 0.2  # of the share from which a rounding is compensated: a core's own error
_PLAIN_PART = 2.0  # roundings that a plain exp or log is worth
_MAX_PAIR_EFFECT = 2.0**13  # a pair's error is still negligible if it is amplified so much
_TYPICAL = 0.6  # of the roundoff: where a rounding is at its worst, others are at least this
_COARSEST_BITS, _FINEST = 6, 2.0**-200  # of a core; none is made that is as fine as that


class Plan:
    def __init__(
        self,
        survey: Survey,
        working: Format,
        allowed: float,
        *,
        fused: bool,
        wants_pair: bool,
        is_tuned: bool,
        places: int = 0,
        digits: int | None = None,
    ) -> None:
        """A node is a pair if one rounding of it would cost more than `allowed`.

        With `places`, a log or an exp takes a table of 2 to that power entries, if it can. `digits`
        are those of x, if it has fewer than its format.
        """
        self.survey, self.working, self.allowed = survey, working, allowed
        self.fused, self.wants_pair, self.is_tuned = fused, wants_pair, is_tuned
        self._has_exact_square = digits is not None and 2 * digits <= working.digits
        self.pairs = frozenset(node for node in survey.values if self._is_pair(node))
        self._tables = Tables(working, places)
        self.by_table = frozenset(filter(self._takes_table, survey.values if places else ()))

    def _takes_table(self, node: Expr) -> bool:
        if node.op not in ("exp", "log", "log1p") or is_constant(node):
            return False
        split = node if node.op == "exp" else node.args[0]  # the number whose exponent counts
        if self._may_be_scaled(split) and not self._needs_no_exponents:
            return False
        offset = 1 if node.op == "log1p" else 0
        return self._tables.can_serve([each + offset for each in self.survey.values[split]])

    def _is_pair(self, node: Expr) -> bool:
        if node == X or not self.fused or self._is_short(node):
            return False
        if node == self.survey.root and node.op not in (*_PARTS, "/", "+", "-"):
            return self.wants_pair
        roundings = _PLAIN_PART if node.op in _PARTS else 1.0
        is_costly = roundings * self.survey.effect(node) * self.working.roundoff > self.allowed
        return is_costly or (node == self.survey.root and self.wants_pair)

    def _is_short(self, node: Expr) -> bool:
        """Whether it is x^2 for a short x, times a power of two. Then it is exact."""
        if not self._has_exact_square:
            return False
        varying = [each for each in node.args if not is_constant(each)]
        if node.op in ("neg", "*") and len(varying) == 1 and self._is_exact(node):
            return self._is_short(varying[0])
        return node.op == "*" and set(node.args) <= {X, apply("neg", X), apply("abs", X)}

    def is_possible(self, tolerance: float) -> bool:
        """Whether its roundings fit, and no node overflows, or underflows where that matters."""
        survey = self.survey
        is_defined = all(map(survey.is_defined_at, range(len(survey.points))))
        if not is_defined or (self.wants_pair and not self.fused):
            return False
        sines = [node for node in survey.values if node.op in ("sin", "cos")]
        angles = [self._reach(node) for node in sines if not is_constant(node)]
        if not self.fused and max(angles, default=0) > min(FAR.values()):  # the table needs fma
            return False
        rounded = [node for node in survey.values if node != X and not self._is_exact(node)]
        if any(
            survey.effect(node) > _MAX_PAIR_EFFECT
            for node in rounded
            if node in self.pairs and not is_constant(node)
        ):
            return False
        inner = (
            node
            for node in survey.values
            if node not in (X, survey.root) and not self._may_be_scaled(node)
        )
        if not all(self._is_in_range(node, tolerance) for node in inner):
            return False
        # A product is fused into a sum that reads it, and then is not rounded.
        summed = {
            each
            for node in rounded
            if node.op in ("+", "-")
            for each in node.args
            if each.op == "*"
        }
        plain = [survey.effects[node] for node in rounded if node not in self.pairs | summed]
        totals = (sum(column) for column in zip(*plain, strict=True))
        return not any(total * self.working.roundoff * _TYPICAL > tolerance for total in totals)

    def _is_in_range(self, node: Expr, tolerance: float) -> bool:
        dtype = self.working
        if self.survey.exponents(node)[1] > dtype.max_exponent + 1:
            return False
        tiniest = power_of_two(dtype.tiniest_exponent - 1)
        rows = zip(self.survey.values[node], self.survey.effects[node], strict=True)
        return not any(effect * tiniest > abs(value) * tolerance for value, effect in rows)

    def _is_exact(self, node: Expr) -> bool:
        """Whether the node adds no rounding of its own."""
        if is_constant(node):
            return self.working.holds(constant_value(node))
        if node.op in ("+", "-") and all(each == X or is_constant(each) for each in node.args):
            values = self.survey.values  # by Sterbenz's lemma
            rows = zip(values[node], *(values[each] for each in node.args), strict=True)
            is_close = all(abs(total) <= min(abs(a), abs(b)) for total, a, b in rows)
            return is_close and all(each == X or self._is_exact(each) for each in node.args)
        if node.op == "*" and not any(map(is_constant, node.args)):
            return self._is_short(node)
        if node.op == "*":
            return any(
                is_constant(each) and is_power_of_two(constant_value(each)) for each in node.args
            )
        return node.op in ("neg", "abs")

    def _may_be_scaled(self, node: Expr) -> bool:
        """Whether the node can keep an exponent apart, and so has no limit on its size."""
        if is_constant(node):
            return False
        if node.op in ("+", "-", "*", "/", "neg", "abs"):
            return any(map(self._may_be_scaled, node.args))
        return node.op in ("exp", "expm1")

    def _is_moderate(self, node: Expr) -> bool:
        """Whether its size is so far within the range that products with it are safe too."""
        least, highest = self.survey.exponents(node)
        return max(-least, highest) < self.working.max_exponent // 2

    @cached_property
    def _needs_no_exponents(self) -> bool:
        """Whether every value is within the format's range as it stands."""
        if not self.is_tuned:
            return False
        nodes = [node for node in self.survey.values if node != X and not is_constant(node)]
        reaches = [self._reach(node) for node in nodes if node.op in ("exp", "expm1")]
        if max(reaches, default=0) > (self.working.max_exponent - 2) * math.log(2):
            return False
        return all(
            self._is_in_range(node, self.allowed) for node in nodes if node != self.survey.root
        )

    @cached_property
    def part_bits(self) -> dict[Expr, int]:
        """For each exp and log, the bits to which its core must be right."""
        found = {}
        for node in self.survey.values:
            if node.op in _PARTS and not is_constant(node):
                tolerance = _PART_SHARE * self.allowed / max(self.survey.effect(node), math.ulp(0))
                bits = max(math.ceil(-math.log2(min(max(tolerance, _FINEST), 1.0))), _COARSEST_BITS)
                # A plain result is rounded anyway, so there is no use in going far below that.
                found[node] = bits if node in self.pairs else min(bits, self.working.digits + 1)
        return found

    @cached_property
    def cores(self) -> dict[Expr, Tree]:
        """Raises NotMetError if one of them cannot be had."""
        return {node: self._core(node, bits) for node, bits in self.part_bits.items()}

    def _core(self, node: Expr, bits: int) -> Tree:
        function, as_pair = _PARTS[node.op], node in self.pairs
        if node in self.by_table:
            return self._tables.core(node.op, bits, as_pair=as_pair)
        if function == "log1p" and self.is_tuned and not as_pair:
            return log_by_quotient(self.working, bits, fused=self.fused)
        return part_core(function, self.working, bits, fused=self.fused, as_pair=as_pair)

    def write(self, x: Pair, dtype: Format, core: Callable[[Pair], Pair] | None = None) -> Pair:
        """The operations, for an x that came as a `dtype`. `core` writes those of the core."""
        found: dict[Expr, Number] = {X: Number(*x)}
        sines = Sines(dtype)
        for node in self.survey.values:
            operands = [found[each] for each in self.survey.operands(node)]
            if node == CORE:
                assert core is not None
                found[node] = Number(
                    *core(self._in_full(self.survey.operands(node)[0], operands[0]))
                )
            elif is_constant(node):
                found[node] = self._constant(node, x.hi)
            elif node.op in SINES:
                found[node] = self._sine(node, operands[0], sines)
            elif node != X:
                found[node] = self._settled(node, self._operation(node, operands))
        result = found[self.survey.root]
        if self.is_tuned and result.exponent is not None and not self.wants_pair:
            count = exponents.within_reach(result.exponent, self.working)
            return Pair(exponents.scaled(result.pair.rounded(), count))
        return numbers.unscaled_in_full(result if self.wants_pair else result.rounded()).pair

    def _constant(self, node: Expr, like: Value) -> Number:
        value = constant_value(node)
        high = self.working.round(value)
        low = self.working.round(value - high) if node in self.pairs else 0
        name = "" if high == value else "c"
        return Number(like.like(high, name), like.like(low, "c_lo") if low else None)

    def _settled(self, node: Expr, value: Number) -> Number:
        """An exponent is kept apart only as long as the size needs that."""
        if value.exponent is None or not (self._needs_no_exponents or self._is_moderate(node)):
            return value
        return numbers.unscaled(value)

    def _in_full(self, node: Expr, value: Number) -> Pair:
        """The operand of a function: without an exponent, and a pair only if it is meant to be."""
        is_pair = node in self.pairs or node == X
        return numbers.unscaled_in_full(value if is_pair else value.rounded()).pair

    def _operation(self, node: Expr, operands: list[Number]) -> Number:
        a, b, exact = operands[0], operands[-1], node in self.pairs
        match node.op:
            case "neg":
                return numbers.negated(a)
            case "abs":
                return Number(*flipped(a.pair, sign_bit(a.hi)), a.exponent)
            case "+" | "-":
                return self._sum(node, a, b if node.op == "+" else numbers.negated(b))
            case "*":
                return self._product(node, a, b)
            case "/":
                return numbers.divide(a, b, exact=exact)
        return self._by_table(node, a) if node in self.by_table else self._function(node, a)

    def _sum(self, node: Expr, a: Number, b: Number) -> Number:
        first, second = node.args
        if self.survey.is_at_least(second, first):
            first, second, a, b = second, first, b, a
        exponent, is_ordered = None, self.survey.is_at_least(first, second)
        if a.exponent is None and self._is_never_vast(second):
            b = numbers.unscaled_or_tiny(b)
        elif b.exponent is None and self._is_never_vast(first):
            a = numbers.unscaled_or_tiny(a)
        elif a.exponent is not None or b.exponent is not None:
            a, b, exponent = numbers.aligned(a, b)
        if self.survey.effect(first) > _MAX_PAIR_EFFECT * self.survey.effect(node) and (
            a.lo or b.lo
        ):
            # The high parts cancel so far that a low part may be as large as their sum.
            total = numbers.add(a, b, exact=True, is_ordered=is_ordered)
            assert total.lo is not None
            return Number(*two_sum(total.hi, total.lo, "sum"), exponent)
        if self._is_exact(node):
            return Number(*Pair(a.hi + b.hi, a.lo).plus_small(b.lo))
        total = numbers.add(a, b, exact=node in self.pairs, is_ordered=is_ordered)
        return total._replace(exponent=exponent)

    def _is_never_vast(self, node: Expr) -> bool:
        return self.survey.exponents(node)[1] < self.working.max_exponent // 2

    def _product(self, node: Expr, a: Number, b: Number) -> Number:
        for factor, value, other in ((node.args[0], a, b), (node.args[1], b, a)):
            if is_constant(factor) and is_power_of_two(constant_value(factor)):
                return numbers.scaled_by(other, value.hi)
        return numbers.multiply(a, b, exact=node in self.pairs)

    def _sine(self, node: Expr, operand: Number, sines: Sines) -> Number:
        x = self._in_full(node.args[0], operand)
        with x.hi.builder.section(_IDENTITIES[node.op], prefix=f"{node.op}_"):
            return sines.write(node.op, x, self.cores[node], self._reach(node))

    def _reach(self, node: Expr) -> float:
        """The largest size of a function's argument."""
        return min(float(largest(self.survey.values[node.args[0]])), self.working.largest)

    def _function(self, node: Expr, operand: Number) -> Number:
        dtype, (argument,) = self.working, node.args
        least, highest = self.survey.exponents(argument)
        if node.op == "sqrt":
            return numbers.square_root(
                Number(*self._in_full(argument, operand)), exact=node in self.pairs
            )
        builder, core = operand.hi.builder, self.cores[node]
        with builder.section(_IDENTITIES[node.op], prefix=f"{node.op}_"):
            if node.op == "log":
                return parts.log(operand, core, may_be_subnormal=least <= dtype.min_exponent + 1)
            x = self._in_full(argument, operand)
            if node.op == "log1p":
                return parts.log1p(x, core, is_vast=highest > dtype.max_exponent - 4)
            if node.op == "expm1" and self._needs_no_exponents:
                return parts.expm1_in_range(x, core)
            most = parts.largest_count(dtype.max_exponent) * math.log(2)
            is_vast = self._reach(node) > most
            return (parts.exp if node.op == "exp" else parts.expm1)(x, core, is_vast=is_vast)

    def _by_table(self, node: Expr, operand: Number) -> Number:
        x = self._in_full(node.args[0], operand)
        y = self._tables.write(node.op, x, self.cores[node], as_pair=node in self.pairs)
        if y.lo is None or node.op == "exp" or self._is_last(node):
            return Number(*y)
        return Number(*fast_two_sum(y.hi, y.lo, "logarithm"))

    def _is_last(self, node: Expr) -> bool:
        """Whether no more than a constant factor lies between the node and the last rounding."""
        last = self.survey.root
        while last.op in ("neg", "*") and sum(not is_constant(each) for each in last.args) == 1:
            last = next(each for each in last.args if not is_constant(each))
        return last == node and not self.wants_pair


_IDENTITIES = {
    "sin": "sin(w) = (-1)^k*sin(r), where w = k*pi + r",
    "cos": "cos(w) = (-1)^(k + 1/2)*sin(r), where w = k*pi + r",
    "sinpi": "sinpi(w) = (-1)^k*sinpi(r), where w = k + r",
    "cospi": "cospi(w) = (-1)^(k + 1/2)*sinpi(r), where w = k + r",
    "exp": "exp(w) = 2^k*exp(r), where w = k*log(2) + r",
    "expm1": "expm1(w) = 2^k*expm1(r) + 2^k - 1, where w = k*log(2) + r",
    "log": "log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)",
    "log1p": "log1p(w) = e*log(2) + log1p(t), where 1 + w = 2^e*(1 + t)",
}
