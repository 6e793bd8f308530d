"""The rules of the rounding analysis: what is known of one node, from its operands."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.program.ops import Code
from cfgen.proof import intervals
from cfgen.proof.branch import Branch, Node
from cfgen.proof.intervals import NOTHING, Exponents, Intervals, Mask, Sizes
from cfgen.proof.patterns import Array

ONE, MINUS_ONE = intervals.point(1.0), intervals.point(-1.0)
NO_ERROR = Sizes.of(np.zeros(1))
_NO_QUANTUM = np.array([NOTHING], dtype=np.int32)
_FEW_BINADES = 100  # a shift by more leaves nothing of a significand


class Facts(NamedTuple):
    value: Intervals
    """Holds the exact value, and the computed one before and after its rounding."""
    quantum: Exponents
    """The computed value is a multiple of 2^quantum."""
    slopes: tuple[tuple[int, Intervals], ...] = ()
    """For each operand, by how much its error moves this value."""
    error: Sizes | None = None
    """Of its own rounding."""
    addends: tuple[Intervals, Intervals] | None = None
    """Of a sum."""


def exponent_above(size: Sizes) -> Exponents:
    """The least e with size <= 2^e."""
    return np.asarray(size.exponent - (size.fraction == 0.5), dtype=np.int32)


def ulp_exponent(size: Sizes, dtype: Format) -> Exponents:
    """Of the format's spacing at `size`; the least one, if the size is unknown."""
    exponent = np.where(size.fraction > 0, size.exponent - dtype.digits, NOTHING)
    return np.asarray(np.maximum(exponent, dtype.tiniest_exponent), dtype=np.int32)


def along(sensitivity: Intervals, slope: Intervals) -> Intervals:
    if slope is ONE or sensitivity is ONE:
        return sensitivity if slope is ONE else slope
    if slope is MINUS_ONE:
        return intervals.negate(sensitivity)
    return intervals.multiply(sensitivity, slope)


def of_leaf(value: Intervals, dtype: Format) -> Facts:
    return Facts(value, ulp_exponent(value.least, dtype))


def of_constant(values: Array, dtype: Format) -> Facts:
    """A constant may end in zero bits, which makes more sums exact."""
    value = intervals.point(values)
    whole = np.ldexp(np.nan_to_num(value.magnitude.fraction), dtype.digits).astype(np.int64)
    zeros = np.frexp((whole & -whole).astype(float))[1] - 1
    quantum = np.where(whole == 0, -NOTHING, value.exponent - dtype.digits + zeros)
    return Facts(value, quantum.astype(np.int32))


def is_sign_change(node: Node) -> bool:
    return node.code == Code.NEG or (node.exponents is not None and not node.exponents.any())


def _is_power_of_two(node: Node) -> bool:
    if node.code != Code.CONST or node.values is None:
        return False
    return bool((np.abs(np.frexp(node.values)[0]) == 0.5).all())


def scaled_operand(nodes: Sequence[Node], index: int) -> int | None:
    """The node that this one multiplies by plus or minus a power of two, if it does."""
    node = nodes[index]
    if node.code in (Code.NEG, "scale"):
        return node.args[0]
    if node.code in (Code.MUL, Code.DIV) and _is_power_of_two(nodes[node.args[1]]):
        return node.args[0]
    if node.code == Code.MUL and _is_power_of_two(nodes[node.args[0]]):
        return node.args[1]
    return None


def unrounded(node: Node, args: Sequence[Facts], runs: Array) -> Facts:
    """The node's operation in exact arithmetic, on operands that are exact or computed."""
    a = args[0]
    if node.code == Code.CONVERT:
        return Facts(a.value, a.quantum, ((node.args[0], ONE),))
    if node.code == Code.NEG:
        return Facts(intervals.negate(a.value), a.quantum, ((node.args[0], MINUS_ONE),))
    if node.code == "scale":
        return _scaled(node, a, runs)
    if node.code == Code.SQRT:
        root = intervals.square_root(a.value)  # sqrt(a') - sqrt(a) = (a' - a)/(their sum)
        slope = intervals.divide(intervals.point(0.5), root)
        return Facts(root, _NO_QUANTUM, ((node.args[0], slope),))
    b = args[1]
    if node.code == Code.DIV:
        value = intervals.divide(a.value, b.value)  # a'/b' - a/b = (a' - a - (b' - b) a/b)/b'
        slopes = intervals.divide(ONE, b.value), intervals.negate(intervals.divide(value, b.value))
        return Facts(value, _NO_QUANTUM, tuple(zip(node.args, slopes, strict=True)))
    if node.code in (Code.ADD, Code.SUB):
        first = Facts(a.value, a.quantum, ((node.args[0], ONE),))
        return _sum(first, b, node.args[1], MINUS_ONE if node.code == Code.SUB else ONE)
    quantum = np.clip(a.quantum + b.quantum, NOTHING, -NOTHING)
    operands = (node.args[0], b.value), (node.args[1], a.value)
    product = Facts(intervals.multiply(a.value, b.value), quantum, operands)
    return product if node.code == Code.MUL else _sum(product, args[2], node.args[2], ONE)


def _sum(a: Facts, b: Facts, b_index: int, sign: Intervals) -> Facts:
    other = along(b.value, sign) if sign is MINUS_ONE else b.value
    return Facts(
        intervals.add(a.value, other),
        np.minimum(a.quantum, b.quantum),
        (*a.slopes, (b_index, sign)),
        addends=(a.value, other),
    )


def _scaled(node: Node, a: Facts, runs: Array) -> Facts:
    assert node.values is not None and node.exponents is not None
    signs, exponents = node.values[runs], node.exponents[runs]
    signed = intervals.choose(signs > 0, a.value, intervals.negate(a.value))
    value = Intervals.of(signed.low, signed.high, signed.exponent + exponents)
    least = node.dtype.min_exponent
    are_normal = a.value.least.is_at_least(least) & value.least.is_at_least(least)
    is_valid = (exponents == 0) | (are_normal & ~may_overflow(value, node.dtype))
    slope = Intervals.of(signs, signs, exponents)
    return Facts(
        intervals.unknown_where(~is_valid, value), a.quantum + exponents, ((node.args[0], slope),)
    )


def may_overflow(value: Intervals, dtype: Format) -> Mask:
    """For a value that is rounded as if the exponent had no upper limit."""
    return np.asarray(value.exponent > dtype.max_exponent + 1)


def without_overflow(fact: Facts, dtype: Format) -> Facts:
    return fact._replace(value=intervals.unknown_where(may_overflow(fact.value, dtype), fact.value))


def rounded(branch: Branch, index: int, fact: Facts, *, is_exact: Mask | bool) -> Facts:
    """The facts of a node once its value is rounded to its format."""
    node = branch.nodes[index]
    dtype, source = node.dtype, branch.nodes[node.args[0]].dtype
    if node.code in (Code.NEG, "scale") or (
        node.code == Code.CONVERT and source.digits <= dtype.digits
    ):
        return fact
    top = exponent_above(fact.value.magnitude)
    fits = (top <= fact.quantum + dtype.digits) & (fact.quantum >= dtype.tiniest_exponent)
    is_exact = is_exact | fits | (fact.value.exponent == NOTHING)
    if scaled_operand(branch.nodes, index) is not None:  # only underflow is inexact
        is_exact = is_exact | fact.value.least.is_at_least(dtype.min_exponent)
    # Half an ulp; and never more than the distance to another number of the format, such as 0.
    exponent = np.minimum(np.maximum(top - dtype.digits, dtype.tiniest_exponent) - 1, top)
    if fact.addends is not None:
        for addend in fact.addends[: 1 if node.code == Code.FMA else 2]:
            exponent = np.minimum(exponent, exponent_above(addend.magnitude))
    error = Sizes.of(np.where(is_exact | (exponent < NOTHING // 2), 0.0, 1.0), exponent)
    value = _with_rounded_ends(fact.value, dtype)
    quantum = fact.quantum
    if index not in branch.fusable:  # a product may reach a fused sum unrounded
        quantum = np.maximum(quantum, ulp_exponent(value.least, dtype))
    return Facts(value, quantum, fact.slopes, error)


def _with_rounded_ends(value: Intervals, dtype: Format) -> Intervals:
    """Rounding is monotone, so it takes the interval no further than it takes the ends."""
    if dtype.width == 64 and value.least.is_at_least(dtype.min_exponent).all():
        return value  # the ends are numbers of the format
    ends = []
    for end in (value.low, value.high):
        spacing = ulp_exponent(Sizes.of(np.abs(end), value.exponent), dtype)
        shift = np.maximum(value.exponent - spacing, -_FEW_BINADES)
        ends.append(np.ldexp(np.rint(np.ldexp(end, shift)), -shift))
    low, high = np.minimum(value.low, ends[0]), np.maximum(value.high, ends[1])
    return Intervals.of(low, high, value.exponent)
