"""A proved bound on how far a program's result is from its value in exact arithmetic.

A forward pass gives each operation an interval that holds its value, exact or computed, and a
bound on its own rounding. Every operation's error is then exactly linear in its operands' errors,
with slopes inside those intervals: for a product, a'b' - ab = a'(b' - b) + b(a' - a). A backward
pass multiplies the slopes out, and weighs each rounding by the result's sensitivity to it.

A compiler that fuses a*b + c skips one rounding. The bound allows each rounding error to be 0.
"""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgen.problem.evaluate import Floats
from cfgen.program.formats import FORMATS, Format
from cfgen.program.ops import Op, Program
from cfgen.proof import cancellation, clenshaw, intervals
from cfgen.proof.intervals import TINY, Intervals

Exponents = NDArray[np.int32]

NOTHING = -(1 << 20)
"""The exponent that stands for 0."""

UP = 1 + 2.0**-40
"""Covers the roundings of a sum or a product of a few thousand positive doubles."""

_LOOSE = 1.5  # the ratio of an interval's ends from which a sharper range is worth its cost
_MANY = 500
_ONE, _MINUS_ONE = intervals.point(1.0), intervals.point(-1.0)


class Rounding(NamedTuple):
    """For each cell. Errors are in units of 2^scale, since near 0 they are below every double."""

    value: Intervals
    scale: Exponents
    before_last: Floats
    """The error before the last rounding; infinite if something may overflow or divide by 0."""
    last: Floats
    """The error of the last rounding."""


class _Facts(NamedTuple):
    """What is known of one operation's value."""

    value: Intervals
    top: Exponents
    """The computed value is at most 2^top in size. This does not underflow, as the interval
    does.
    """
    grain: Exponents
    """The computed value is a multiple of 2^grain."""
    slopes: tuple[tuple[int, Intervals], ...] = ()
    divisor: Intervals | None = None
    """All slopes are still to be divided by this, which could underflow if it were done first."""
    error: tuple[Floats | float, Exponents] | None = None
    """Its own rounding error is at most a*2^b."""
    absorbs: NDArray[np.bool_] | bool = False
    """Where a sum is computed as just its constant term, since the other is too small to count."""


def rounding_error(program: Program, given: Mapping[int, Intervals], result: int = -1) -> Rounding:
    """Of operation `result`, by default the last, where the `given` operations have these values.

    Those are taken as exact inputs: the argument, and any value that is constant on each cell.
    """
    result %= len(program.ops)
    facts: dict[int, _Facts] = {}
    with np.errstate(all="ignore"):
        sums = dict.fromkeys(given) | _needed(program, given, result)
        for index, recurrence in sorted(sums.items()):
            if index in given:
                facts[index] = _exact(given[index], FORMATS[program.ops[index].type])
            elif recurrence is not None:
                facts[index] = _clenshaw(recurrence, facts[recurrence.t].value)
            else:
                facts[index] = _operation(program, index, facts)
            if any(program.ops[reader].code == "div" for reader in program.readers[index]):
                facts[index] = _without_cancellation(program, index, given, facts)
        return _weigh(program, facts, result, sums[result] is None)


def _without_cancellation(
    program: Program, index: int, given: Mapping[int, Intervals], facts: Mapping[int, _Facts]
) -> _Facts:
    """Where an interval is loose, the polynomial's own range plus its rounding error is not."""
    value = facts[index].value
    is_loose = np.atleast_1d(value.magnitude > _LOOSE * value.least) & (value.magnitude > 1e-290)
    found = cancellation.as_polynomial(program, index, given) if is_loose.any() else None
    if found is None or found[1].degree() < 2:
        return facts[index]
    base = facts[found[0]].value
    is_loose &= base.magnitude < np.inf
    if is_loose.sum() > _MANY:  # near a zero at 0, cells are loose because they span a binade
        is_loose &= value.magnitude / value.least > _LOOSE * base.magnitude / base.least
    _, scale, before, last = _weigh(program, facts, index, False)
    error = np.nextafter(np.ldexp((before + last) * UP, scale), np.inf)
    sharp = intervals.widen(cancellation.ranges(found[1], base, is_loose), error)
    return facts[index]._replace(
        value=Intervals(np.fmax(value.low, sharp.low), np.fmin(value.high, sharp.high))
    )


def _needed(
    program: Program, given: Mapping[int, Intervals], result: int
) -> dict[int, clenshaw.Recurrence | None]:
    """The operations that the result depends on, with a whole recurrence as one of them."""
    found: dict[int, clenshaw.Recurrence | None] = {}
    pending = [result]
    while pending:
        index = pending.pop()
        if index not in found:
            recurrence = found[index] = (
                None if index in given else clenshaw.recognise(program, index)
            )
            pending += (
                [] if index in given else [recurrence.t] if recurrence else program.ops[index].args
            )
    return found


def exponent_above(size: Floats) -> Exponents:
    """The least e with size <= 2^e."""
    mantissa, exponent = np.frexp(size)
    return np.where(size == 0, NOTHING, exponent - (mantissa == 0.5)).astype(np.int32)


def ulp_exponent(size: Floats, dtype: Format) -> Exponents:
    """Of the format's spacing at `size`."""
    exponent = np.where(size > 0, np.frexp(size)[1] - dtype.digits, NOTHING)
    return np.maximum(exponent, dtype.tiniest_exponent).astype(np.int32)


def scaled_product(a: Floats | float, b: Floats | float, exponent: Exponents) -> Floats:
    """a*b*2^exponent, without an overflow or an underflow on the way."""
    (a_part, a_exponent), (b_part, b_exponent) = np.frexp(a), np.frexp(b)
    return np.asarray(np.ldexp(a_part * b_part, a_exponent + b_exponent + exponent))


def _exact(value: Intervals, dtype: Format) -> _Facts:
    """A number of the format. A single one may end in zero bits, which makes more sums exact."""
    grain = ulp_exponent(value.least, dtype)
    whole = np.ldexp(np.where(np.isfinite(value.low), value.least, 0), -grain).astype(np.int64)
    zeros = np.where(whole == 0, -NOTHING, np.frexp(whole & -whole)[1] - 1)
    return _Facts(
        value,
        exponent_above(value.magnitude),
        (grain + np.where(value.low == value.high, zeros, 0)).astype(np.int32),
    )


def _clenshaw(recurrence: clenshaw.Recurrence, t: Intervals) -> _Facts:
    value, slope, error = clenshaw.bound(recurrence, t)
    slopes = ((recurrence.t, Intervals(np.array(-slope), np.array(slope))),)
    # Its last operation is a sum, so it is rounded; no finer grain than the format's is claimed.
    grain = np.array(recurrence.dtype.tiniest_exponent, dtype=np.int32)
    return _Facts(
        value,
        exponent_above(value.magnitude),
        grain,
        slopes,
        None,
        (error, np.array(0, dtype=np.int32)),
    )


def _operation(program: Program, index: int, facts: Mapping[int, _Facts]) -> _Facts:
    op = program.ops[index]
    dtype = FORMATS[op.type]
    if op.code == "const":
        assert isinstance(op.value, float)
        return _exact(intervals.point(op.value), dtype)
    unrounded = _unrounded(op, [facts[argument] for argument in op.args])
    if _never_rounds(program, op):
        return unrounded
    value, grain = unrounded.value, unrounded.grain
    top = np.minimum(unrounded.top, exponent_above(value.magnitude))
    if op.code == "sub" and _constant_addend(program, program.ops[op.args[1]]) == op.args[0]:
        top = np.where(facts[op.args[1]].absorbs, NOTHING, top).astype(
            np.int32
        )  # c - (c + nothing)
    is_exact = (top <= grain + dtype.digits) & (grain >= dtype.tiniest_exponent)
    if op.code in (
        "add",
        "sub",
    ):  # adding 0 at most rounds a fused product, as its own bound allows
        is_exact |= np.minimum(*(facts[argument].top for argument in op.args)) == NOTHING
    if op.code == "mul":  # by a power of two, only underflow is inexact
        a, b = (facts[argument] for argument in op.args)
        is_scaling = (a.top == a.grain) | (b.top == b.grain)
        is_exact |= is_scaling & (value.least >= 2.0**dtype.min_exponent)
    # Half an ulp; and never more than the value itself, since 0 is a candidate too.
    exponent = np.minimum(np.maximum(top - dtype.digits, dtype.tiniest_exponent) - 1, top)
    exponent = np.where(is_exact | (top < NOTHING // 2), NOTHING, exponent).astype(np.int32)
    value = _after_rounding(value, exponent, dtype)
    value = Intervals(*(np.where(value.magnitude <= dtype.largest, end, np.nan) for end in value))
    if op.code != "mul":  # a product may reach a fused sum unrounded
        grain = np.maximum(grain, ulp_exponent(value.least, dtype))
    return _Facts(
        value,
        top,
        grain,
        unrounded.slopes,
        unrounded.divisor,
        (1.0, exponent),
        _absorbs(program, op, facts),
    )


def _after_rounding(value: Intervals, exponent: Exponents, dtype: Format) -> Intervals:
    """Widened by the error. Rounding is monotone, so it does not carry a value below a
    power of two.
    """
    wide = intervals.widen(
        value, np.where(exponent == NOTHING, 0.0, np.maximum(np.ldexp(1.0, exponent), TINY))
    )
    floor = np.ldexp(0.5, np.frexp(value.low)[1])
    return wide._replace(
        low=np.where(value.low >= 2.0**dtype.min_exponent, np.maximum(wide.low, floor), wide.low)
    )


def _unrounded(op: Op, args: list[_Facts]) -> _Facts:
    """The operation in exact arithmetic, on operands that are exact or computed."""
    a = args[0]
    if op.code in ("neg", "convert"):
        value, slope = (
            (intervals.negate(a.value), _MINUS_ONE) if op.code == "neg" else (a.value, _ONE)
        )
        return _Facts(value, a.top, a.grain, ((op.args[0], slope),))
    b = args[1]
    if op.code in ("add", "sub"):
        return _sum(a._replace(slopes=((op.args[0], _ONE),)), b, op.args[1], op.code == "sub")
    if op.code == "div":
        value = intervals.divide(a.value, b.value)
        slopes = _ONE, intervals.negate(value)
        top = a.top - np.frexp(b.value.least)[1] + 1
        return _Facts(
            value,
            top,
            np.array(NOTHING, dtype=np.int32),
            tuple(zip(op.args, slopes, strict=True)),
            b.value,
        )
    if op.code not in ("mul", "fma"):
        raise ValueError(f"no rounding rule for {op.code}")
    value = intervals.multiply(a.value, b.value)
    top, grain = (
        np.clip(exponents, NOTHING, -NOTHING) for exponents in (a.top + b.top, a.grain + b.grain)
    )
    top = np.where(np.minimum(a.top, b.top) == NOTHING, NOTHING, top).astype(np.int32)
    product = _Facts(value, top, grain, ((op.args[0], b.value), (op.args[1], a.value)))
    return product if op.code == "mul" else _sum(product, args[2], op.args[2], False)


def _sum(a: _Facts, b: _Facts, b_index: int, subtracts: bool) -> _Facts:
    other = intervals.negate(b.value) if subtracts else b.value
    value = intervals.add(a.value, other)
    # Rounding outwards must not take c + (something positive) below c, which may be a power of two.
    value = value._replace(
        low=np.where(other.low >= 0, np.maximum(value.low, a.value.low), value.low)
    )
    top = np.maximum(a.top, b.top) + (np.minimum(a.top, b.top) > NOTHING)
    slopes = (*a.slopes, (b_index, _MINUS_ONE if subtracts else _ONE))
    return _Facts(value, top, np.minimum(a.grain, b.grain), slopes)


def _never_rounds(program: Program, op: Op) -> bool:
    """Negation, widening, and adding a constant 0: there a fused product is rounded just once."""
    args = [program.ops[argument] for argument in op.args]
    if op.code == "convert":
        return FORMATS[args[0].type].digits <= FORMATS[op.type].digits
    has_zero = any(each.code == "const" and each.value == 0 for each in args)
    return op.code == "neg" or (op.code in ("add", "sub") and has_zero)


def _constant_addend(program: Program, op: Op) -> int | None:
    """The constant c of fma(a, b, c) or of c + a."""
    addend = {"add": 0, "fma": 2}.get(op.code)
    return (
        op.args[addend]
        if addend is not None and program.ops[op.args[addend]].code == "const"
        else None
    )


def _absorbs(program: Program, op: Op, facts: Mapping[int, _Facts]) -> NDArray[np.bool_] | bool:
    constant = _constant_addend(program, op)
    if constant is None:
        return False
    others = op.args[1:] if op.code == "add" else op.args[:2]
    spacing = ulp_exponent(facts[constant].value.least, FORMATS[op.type])
    return np.asarray(sum(facts[other].top for other in others) < spacing - 2)


def _meets_a_sum(program: Program, index: int) -> bool:
    """Whether a plain sum reads the value, or its negative: only there can a product be fused."""
    readers = [(k, program.ops[k].code) for k in program.readers[index]]
    return any(
        code in ("add", "sub") or (code == "neg" and _meets_a_sum(program, k))
        for k, code in readers
    )


def _weigh(program: Program, facts: Mapping[int, _Facts], result: int, has_last: bool) -> Rounding:
    """The backward pass."""
    shape = max((fact.value.low.shape for fact in facts.values()), key=len)
    value = Intervals(*(np.broadcast_to(end, shape) for end in facts[result].value))
    scale = np.clip(exponent_above(value.magnitude), -1100, 0)
    # A tiny quotient has a sensitivity to its huge divisor that is below every double, unless
    # all sensitivities are scaled up.
    divisors = [exponent_above(fact.divisor.magnitude) for fact in facts.values() if fact.divisor]
    boost = np.clip(
        reduce(np.maximum, divisors, np.array(0, dtype=np.int32)), 0, np.minimum(-scale, 1000)
    )
    sensitivity = {result: intervals.point(np.ldexp(1.0, boost))}
    # A product may be fused into one reader and rounded for another, so that its error cannot
    # be trusted to cancel between them: for it, the sizes of the readers' shares are added.
    separately: dict[int, Floats] = {result: sensitivity[result].high}
    total, last = np.zeros(value.low.shape), np.zeros(value.low.shape)
    for index in (k for k in sorted(facts, reverse=True) if k in sensitivity):
        op, (_, _, _, slopes, divisor, error, _) = program.ops[index], facts[index]
        if error is not None:
            weight = (
                separately[index]
                if op.code == "mul" and _meets_a_sum(program, index)
                else sensitivity[index].magnitude
            )
            share = scaled_product(weight, error[0], error[1] - scale - boost)
            share += np.where((error[1] == NOTHING) | (weight == 0), 0.0, 1e-300)  # for underflow
            if index == result and has_last:
                last = last + share
            else:
                total = total + share
        for argument, slope in slopes:
            passed = (
                sensitivity[index]
                if slope is _ONE
                else intervals.multiply(sensitivity[index], slope)
            )
            passed = intervals.divide(passed, divisor) if divisor else passed
            size = separately[index] if error is None else passed.magnitude
            sensitivity[argument] = (
                intervals.add(sensitivity[argument], passed) if argument in sensitivity else passed
            )
            separately[argument] = separately.get(argument, 0.0) + size
    is_known = np.isfinite(total + last + value.magnitude)
    return Rounding(
        value, scale, np.where(is_known, total * UP, np.inf), np.where(is_known, last * UP, np.inf)
    )
