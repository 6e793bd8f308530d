"""Sets of floats, and IEEE arithmetic on them.

Rounding is monotone. So an operation that is monotone in each operand takes its extremes at the
corners, where it is simply carried out in the format.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from cfgen.formats import FORMATS, Format, Type
from cfgen.program import interpreter
from cfgen.program.ops import Code
from cfgen.proof import patterns
from cfgen.proof.arrays import Array, Mask, clipped, everywhere
from cfgen.proof.patterns import Patterns, flipped, limits_of, width_of

_OPERATIONS: dict[Code, Callable[..., Array]] = {
    Code.ADD: np.add,
    Code.SUB: np.subtract,
    Code.MUL: np.multiply,
    Code.DIV: np.divide,
    Code.SQRT: np.sqrt,
    Code.FMA: interpreter.fma,
}
_FORMAT_OF_WIDTH = {dtype.width: dtype for dtype in FORMATS.values()}
_INFINITY_BITS = {dtype.width: dtype.bits(math.inf) for dtype in FORMATS.values()}
_ONE_BITS = {dtype.width: dtype.bits(1.0) for dtype in FORMATS.values()}
_QUIET_NAN_BITS = {dtype.width: dtype.bits(math.nan) for dtype in FORMATS.values()}


def format_of(values: Array) -> Format:
    """The format of these floats, or of the floats that have these keys."""
    return _FORMAT_OF_WIDTH[width_of(values)]


def keys_of(values: Array) -> Array:
    """Integers that rise as the floats do. The key of -x is the complement of the key of x."""
    return flipped(np.ascontiguousarray(values).view(format_of(values).integer))


def values_of(keys: Array) -> Array:
    return flipped(keys).view(format_of(keys).name)


def ends(a: Patterns) -> tuple[Array, Array]:
    """The least and the greatest value that is a number."""
    top = _INFINITY_BITS[width_of(a.low)]
    low, high = values_of(clipped(np.array([a.low, a.high]), ~top, top))
    return low, high


def may_be_nan(a: Patterns) -> Mask:
    top = _INFINITY_BITS[width_of(a.low)]
    return np.asarray((a.low < ~top) | (a.high > top))


def is_nan(a: Patterns) -> Mask:
    top, quiet = _INFINITY_BITS[width_of(a.low)], _QUIET_NAN_BITS[width_of(a.low)]
    return np.asarray((a.high < ~top) | (a.low > top) | (a.ones & quiet == quiet))


def is_zero(a: Patterns) -> Mask:
    """Return where the set holds nothing but +0 and -0."""
    return np.asarray((a.low >= -1) & (a.high <= 0))


def holds_negative_zero(a: Patterns) -> Mask:
    """Return where the set may hold -0, whose key is -1."""
    return np.asarray((a.low < 0) & (a.high >= -1))


def with_both_zeros(a: Patterns) -> Patterns:
    """Return the set with +0 and -0. Where it holds nothing else, only the sign bit is unknown."""
    low, high = np.minimum(a.low, -1), np.maximum(a.high, 0)
    _, all_but_sign = limits_of(a.low.dtype)
    zeros = np.where((low == -1) & (high == 0), all_but_sign, 0).astype(low.dtype)
    return Patterns.between(low, high)._replace(zeros=zeros)


def from_bits(a: Patterns) -> Patterns:
    """Return a set of integers as one of floats. Their range cannot show that both are zeros."""
    _, all_but_sign = limits_of(a.low.dtype)
    found, is_zero = recast(a), a.zeros & all_but_sign == all_but_sign
    low, high = (np.where(is_zero, clipped(end, -1, 0), end) for end in (found.low, found.high))
    return found._replace(low=low, high=high)


def recast(a: Patterns) -> Patterns:
    """A set of floats as one of integers, or the reverse."""
    first, last = flipped(a.low), flipped(a.high)
    found = Patterns(np.minimum(first, last), np.maximum(first, last), a.ones, a.zeros)
    anything = patterns.everything(a.low)._replace(ones=a.ones, zeros=a.zeros)
    return patterns.choose((a.low < 0) == (a.high < 0), found, anything)


def negated(a: Patterns) -> Patterns:
    """Like `absolute`, this changes the sign bit and no other, of a NaN too."""
    _, all_but_sign = limits_of(a.low.dtype)
    return Patterns(~a.high, ~a.low, a.ones & all_but_sign, a.zeros & all_but_sign)


def absolute(a: Patterns) -> Patterns:
    _, all_but_sign = limits_of(a.low.dtype)
    least = np.maximum(np.maximum(a.low, ~a.high), 0)
    return Patterns(
        least, np.maximum(a.high, ~a.low), a.ones & all_but_sign, a.zeros & all_but_sign
    )


def with_neighbours(a: Patterns, dtype: Format) -> Patterns:
    """Out to the next numbers of a format, which may be narrower than that of the set."""
    low, high = ends(a)
    below = np.nextafter(low.astype(dtype.name), -np.inf).astype(low.dtype)
    above = np.nextafter(high.astype(dtype.name), np.inf).astype(low.dtype)
    return patterns.choose(may_be_nan(a), a, Patterns.between(keys_of(below), keys_of(above)))


def _with_nans(numbers: Patterns, maybe: Mask, surely: Mask) -> Patterns:
    """Nothing is assumed of a NaN's sign or payload."""
    found = patterns.choose(maybe | surely, patterns.everything(numbers.low), numbers)
    quiet = _QUIET_NAN_BITS[width_of(numbers.low)]
    return found._replace(ones=np.where(surely, quiet, 0).astype(found.low.dtype))


def holds_zero(a: Patterns) -> Mask:
    return np.asarray((a.low <= 0) & (a.high >= -1))


def holds_infinity(a: Patterns) -> Mask:
    """A NaN counts as one."""
    top = _INFINITY_BITS[width_of(a.low)]
    return np.asarray((a.low <= ~top) | (a.high >= top))


def holds_finite(a: Patterns) -> Mask:
    top = _INFINITY_BITS[width_of(a.low)]
    return np.asarray((a.low < top) & (a.high > ~top) & ~is_nan(a))


def holds_unit(a: Patterns) -> Mask:
    """Return where 1 or -1 is in the set."""
    one = _ONE_BITS[width_of(a.low)]
    return np.asarray(((a.low <= one) & (a.high >= one)) | ((a.low <= ~one) & (a.high >= ~one)))


def holds_power_of_two(a: Patterns) -> Mask:
    """Return where a power of two, or the negative of one, may be in the set."""
    least, greatest = ends(absolute(a))
    (fraction, first), (_, last) = np.frexp(least), np.frexp(greatest)
    is_unbounded = ((least == 0) | np.isinf(greatest)) & (least < greatest)
    return np.asarray((fraction == 0.5) | (first != last) | is_unbounded)


def may_match(a: Patterns, b: Patterns) -> Mask:
    """Return where two sets, of any formats, may hold numbers of one size."""
    (a_least, a_greatest), (b_least, b_greatest) = ends(absolute(a)), ends(absolute(b))
    return np.asarray((a_least <= b_greatest) & (b_least <= a_greatest) & ~is_nan(a) & ~is_nan(b))


def arithmetic(code: Code, args: Sequence[Patterns]) -> Patterns:
    """One operation, rounded once."""
    extremes = []
    for a in args:
        low, high = ends(a)
        extremes.append((low,) if a.is_constant else (low, high))
    corners = np.array(list(product(*extremes)))  # its axes: corner, operand, run
    results = _OPERATIONS[code](*corners.swapaxes(0, 1))
    keys = keys_of(results)
    numbers = Patterns.between(keys.min(axis=0), keys.max(axis=0))
    # Only a quotient or a root can make a NaN of finite numbers. `ends` makes a NaN infinite.
    if code not in (Code.DIV, Code.SQRT) and everywhere(np.isfinite(corners)):
        return numbers
    is_invalid = np.isnan(results).any(axis=0)
    are_single = np.all([a.is_single for a in args], axis=0)
    maybe = is_invalid | np.any([may_be_nan(a) for a in args], axis=0)
    surely = (is_invalid & are_single) | np.any([is_nan(a) for a in args], axis=0)
    # 0*inf, 0/0 and a pole can hide between the corners.
    if code in (Code.MUL, Code.FMA):
        maybe |= holds_zero(args[0]) & holds_infinity(args[1])
        maybe |= holds_zero(args[1]) & holds_infinity(args[0])
    if code == Code.DIV:
        maybe |= holds_zero(args[1]) & ~are_single
    return _with_nans(numbers, maybe, surely)


def converted(a: Patterns, kind: Type) -> Patterns:
    """To another floating-point format."""
    low, high = ends(a)
    found = Patterns.between(keys_of(low.astype(kind)), keys_of(high.astype(kind)))
    return _with_nans(found, may_be_nan(a), is_nan(a))


def from_integers(a: Patterns, kind: Type) -> Patterns:
    return Patterns.between(keys_of(a.low.astype(kind)), keys_of(a.high.astype(kind)))


def truncated(a: Patterns, kind: Type) -> tuple[Patterns, Mask]:
    """To an integer type, and where the value may not fit."""
    low, high = ends(a)
    low, high = np.trunc(low.astype(float)), np.trunc(high.astype(float))
    limits = np.iinfo(kind)
    fits = ~may_be_nan(a) & (low >= float(limits.min)) & (high < float(limits.max + 1))
    found = Patterns.between(
        np.where(fits, low, 0).astype(kind), np.where(fits, high, 0).astype(kind)
    )
    return patterns.choose(fits, found, patterns.everything(found.low)), ~fits
