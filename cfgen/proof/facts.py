"""The rules of the rounding analysis: what is known of one node, from its operands."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cfgen.formats import FLOAT64, Format
from cfgen.program.ops import Code
from cfgen.proof import intervals
from cfgen.proof.arrays import Array, Exponents, Mask, anywhere, clipped, everywhere
from cfgen.proof.branch import BitEdit, Branch, Node
from cfgen.proof.intervals import MINUS_ONE, ONE, ZERO_EXPONENT, Intervals, Sizes

NO_ERROR = Sizes.of(np.zeros(1))
NO_QUANTUM = np.array([ZERO_EXPONENT], dtype=np.int32)
_HALF = intervals.point(0.5)
_FEW_BINADES = 100  # a shift by more leaves nothing of a significand


class Slope(NamedTuple):
    """By how much an error in one operand moves a node's value."""

    operand: int
    factor: Intervals


class Facts(NamedTuple):
    value: Intervals
    """Holds the exact value, and the computed one before and after its rounding."""
    quantum: Exponents
    """The computed value is a multiple of 2^quantum."""
    slopes: tuple[Slope, ...] = ()
    error: Sizes | None = None
    """Of its own rounding."""
    addends: tuple[Intervals, ...] = ()
    """The terms of a sum whose partner is a number of the format. The rounding is no larger."""


def exponent_above(value: Intervals) -> Exponents:
    """The least e with |value| <= 2^e."""
    size = value.magnitude
    return np.asarray(size.exponent - (size.fraction == 0.5), dtype=np.int32)


def ulp_exponent(size: Sizes, dtype: Format) -> Exponents:
    """The exponent of the format's spacing at `size`; the least one, if the size is unknown."""
    exponent: Exponents = np.maximum(size.exponent - dtype.digits, dtype.tiniest_exponent)
    is_known = size.fraction > 0
    if everywhere(is_known):
        return exponent
    return np.where(is_known, exponent, dtype.tiniest_exponent)


def of_leaf(value: Intervals, dtype: Format) -> Facts:
    return Facts(value, ulp_exponent(value.least, dtype))


def of_constant(values: Array, dtype: Format) -> Facts:
    """A constant may end in zero bits, which makes more sums exact."""
    value = intervals.point(values)
    fraction = np.where(np.isnan(value.high), 0.0, value.high)
    whole = np.ldexp(fraction, dtype.digits).astype(np.int64)
    _, lowest_bit = np.frexp((whole & -whole).astype(float))
    quantum = np.where(whole == 0, -ZERO_EXPONENT, value.exponent - dtype.digits + lowest_bit - 1)
    return Facts(value, quantum)


def unrounded(node: Node, args: Sequence[Facts], runs: Array) -> Facts:
    """The node's operation in exact arithmetic, on operands that are exact or computed."""
    if node.code == BitEdit.SCALE:
        return _scaled(node, args[0], runs)
    return _RULES[node.code](node, *args)


def _slopes(node: Node, *factors: Intervals) -> tuple[Slope, ...]:
    """One factor for each operand, in their order."""
    return tuple(map(Slope, node.args, factors))


def _converted(node: Node, a: Facts) -> Facts:
    return Facts(a.value, a.quantum, _slopes(node, ONE))


def _negated(node: Node, a: Facts) -> Facts:
    return Facts(intervals.negate(a.value), a.quantum, _slopes(node, MINUS_ONE))


def _root(node: Node, a: Facts) -> Facts:
    """sqrt(a') - sqrt(a) = (a' - a)/(sqrt(a') + sqrt(a))."""
    root = intervals.square_root(a.value)
    return Facts(root, NO_QUANTUM, _slopes(node, intervals.divide(_HALF, root)))


def _quotient(node: Node, a: Facts, b: Facts) -> Facts:
    """a'/b' - a/b = ((a' - a) - (b' - b) a/b)/b'."""
    value = intervals.divide(a.value, b.value)
    by_a = intervals.divide(ONE, b.value)
    by_b = intervals.negate(intervals.divide(value, b.value))
    return Facts(value, NO_QUANTUM, _slopes(node, by_a, by_b))


def _sum(node: Node, a: Facts, b: Facts) -> Facts:
    sign, second = ONE, b.value
    if node.code == Code.SUB:
        sign, second = MINUS_ONE, intervals.negate(b.value)
    value, quantum = intervals.add(a.value, second), np.minimum(a.quantum, b.quantum)
    return Facts(value, quantum, _slopes(node, ONE, sign), addends=(a.value, second))


def _product(node: Node, a: Facts, b: Facts) -> Facts:
    """a'b' - ab = (a' - a)(b + b')/2 + (b' - b)(a + a')/2."""
    quantum = clipped(a.quantum + b.quantum, ZERO_EXPONENT, -ZERO_EXPONENT)
    return Facts(intervals.multiply(a.value, b.value), quantum, _slopes(node, b.value, a.value))


def _fused(node: Node, a: Facts, b: Facts, c: Facts) -> Facts:
    product = _product(node, a, b)
    value, quantum = intervals.add(product.value, c.value), np.minimum(product.quantum, c.quantum)
    return Facts(value, quantum, _slopes(node, b.value, a.value, ONE), addends=(product.value,))


_RULES: dict[Code | BitEdit, Callable[..., Facts]] = {
    Code.CONVERT: _converted,
    Code.NEG: _negated,
    Code.SQRT: _root,
    Code.DIV: _quotient,
    Code.ADD: _sum,
    Code.SUB: _sum,
    Code.MUL: _product,
    Code.FMA: _fused,
}


def _scaled(node: Node, a: Facts, runs: Array) -> Facts:
    """Unknown where the exponent changes, unless the operand and the result are both normal."""
    assert node.values is not None and node.exponents is not None
    signs, exponents = node.values[runs], node.exponents[runs]
    value = intervals.choose(signs > 0, a.value, intervals.negate(a.value))
    if anywhere(exponents):
        value = Intervals.of(value.low, value.high, value.exponent + exponents)
        is_valid = is_normal(a.value, node.dtype) & is_normal(value, node.dtype)
        is_valid &= ~may_overflow(value, node.dtype)
        value = intervals.unknown_where((exponents != 0) & ~is_valid, value)
    slope = Intervals(signs / 2, signs / 2, exponents + 1)
    return Facts(value, a.quantum + exponents, _slopes(node, slope))


def is_normal(value: Intervals, dtype: Format) -> Mask:
    """Where every value is at least the least normal number in size."""
    return value.least.is_at_least(dtype.min_exponent)


def may_overflow(value: Intervals, dtype: Format) -> Mask:
    """For a value that is rounded as if the exponent had no upper limit."""
    return np.asarray(value.exponent > dtype.max_exponent + 1)


def without_overflow(fact: Facts, dtype: Format) -> Facts:
    """The same facts, with an unknown value where it may overflow."""
    overflows = may_overflow(fact.value, dtype)
    if not anywhere(overflows):
        return fact
    return fact._replace(value=intervals.unknown_where(overflows, fact.value))


def rounded(
    branch: Branch, index: int, fact: Facts, known_exact: Mask | None, runs: Array
) -> Facts:
    """The facts of a node once its value is rounded to its format."""
    if not branch.rounds(index):
        return fact
    dtype, value = branch.nodes[index].dtype, fact.value
    top, least = exponent_above(value), value.least
    # A multiple of 2^quantum with no more digits than the format has is a number of the format.
    is_exact = (top - fact.quantum <= dtype.digits) & (fact.quantum >= dtype.tiniest_exponent)
    if known_exact is not None:
        is_exact = is_exact | known_exact
    if branch.scaled_operands[index] is not None:  # only underflow is inexact
        is_exact = is_exact | least.is_at_least(dtype.min_exponent)
    error = _rounding_error(fact, top, is_exact, dtype)
    spacing = ulp_exponent(least, dtype)
    if dtype is not FLOAT64 or anywhere(spacing == dtype.tiniest_exponent):
        value = _with_rounded_ends(value, dtype)  # else they are numbers of the format already
    quantum = np.maximum(fact.quantum, spacing)
    if index in branch.fusable:  # a product may reach a fused sum unrounded
        quantum = np.where(branch.fusable[index][runs], fact.quantum, quantum)
    return Facts(value, quantum, fact.slopes, error)


def _rounding_error(fact: Facts, top: Exponents, is_exact: Mask, dtype: Format) -> Sizes:
    """Half an ulp of 2^top, and no more than the distance to another number, such as 0."""
    exponent = np.minimum(np.maximum(top - (dtype.digits + 1), dtype.tiniest_exponent - 1), top)
    for addend in fact.addends:
        if anywhere(addend.exponent <= exponent):
            exponent = np.minimum(exponent, exponent_above(addend))
    is_inexact = (exponent > ZERO_EXPONENT // 2) & ~is_exact
    return Sizes.of(is_inexact.astype(float), exponent)


def _with_rounded_ends(value: Intervals, dtype: Format) -> Intervals:
    """Rounding is monotone, so it takes the interval no further than it takes the ends."""
    subnormal_shift = np.maximum(value.exponent - dtype.tiniest_exponent, -_FEW_BINADES)
    low = np.minimum(value.low, _rounded_end(value.low, subnormal_shift, dtype))
    high = np.maximum(value.high, _rounded_end(value.high, subnormal_shift, dtype))
    if anywhere(np.maximum(-low, high) >= 1):
        return Intervals.of(low, high, value.exponent)
    return Intervals(low, high, value.exponent)


def _rounded_end(end: Array, subnormal_shift: Exponents, dtype: Format) -> Array:
    """It is shifted until the format's spacing is 1, and rounded to an integer."""
    _, exponent = np.frexp(end)
    shift = np.minimum(dtype.digits - exponent, subnormal_shift)
    return np.asarray(np.ldexp(np.rint(np.ldexp(end, shift)), -shift))
