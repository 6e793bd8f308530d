"""Sets of floats, and IEEE arithmetic on them.

Rounding is monotone. So an operation that is monotone in each operand takes its extremes at the
corners, where it is simply carried out in the format.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from cfgen.formats import FORMATS, Format
from cfgen.program import interpreter
from cfgen.program.ops import Code
from cfgen.proof import patterns
from cfgen.proof.patterns import Array, Mask, Patterns, flipped

_OPERATIONS: dict[str, Callable[..., Array]] = {
    Code.ADD: np.add,
    Code.SUB: np.subtract,
    Code.MUL: np.multiply,
    Code.DIV: np.divide,
    Code.SQRT: np.sqrt,
    Code.FMA: interpreter.fma,
}


def keys_of(values: Array) -> Array:
    return flipped(np.ascontiguousarray(values).view(f"int{patterns.width_of(values)}"))


def values_of(keys: Array) -> Array:
    return flipped(keys).view(f"float{patterns.width_of(keys)}")


def _format(a: Patterns) -> Format:
    return FORMATS[f"float{patterns.width_of(a.low)}"]


def ends(a: Patterns) -> tuple[Array, Array]:
    """The least and the greatest value that is a number."""
    top = _format(a).bits(math.inf)
    return values_of(np.clip(a.low, ~top, top)), values_of(np.clip(a.high, ~top, top))


def may_be_nan(a: Patterns) -> Mask:
    top = _format(a).bits(math.inf)
    return np.asarray((a.low < ~top) | (a.high > top))


def is_nan(a: Patterns) -> Mask:
    top, quiet = _format(a).bits(math.inf), _format(a).bits(math.nan)
    return np.asarray((a.high < ~top) | (a.low > top) | (a.ones & quiet == quiet))


def recast(a: Patterns) -> Patterns:
    """A set of floats as one of integers, or the reverse."""
    first, last = flipped(a.low), flipped(a.high)
    found = Patterns(np.minimum(first, last), np.maximum(first, last), a.ones, a.zeros)
    anything = patterns.everything(a.low)._replace(ones=a.ones, zeros=a.zeros)
    return patterns.choose((a.low < 0) == (a.high < 0), found, anything)


def negated(a: Patterns) -> Patterns:
    """Like `absolute`, this changes the sign bit and no other, of a NaN too."""
    rest = np.iinfo(a.low.dtype).max
    return Patterns(~a.high, ~a.low, a.ones & rest, a.zeros & rest)


def absolute(a: Patterns) -> Patterns:
    rest = np.iinfo(a.low.dtype).max
    least = np.maximum(np.maximum(a.low, ~a.high), 0)
    return Patterns(least, np.maximum(a.high, ~a.low), a.ones & rest, a.zeros & rest)


def with_neighbours(a: Patterns, dtype: Format) -> Patterns:
    """Out to the next numbers of a format, which may be narrower than that of the set."""
    low, high = ends(a)
    below = np.nextafter(low.astype(dtype.name), -np.inf).astype(low.dtype)
    above = np.nextafter(high.astype(dtype.name), np.inf).astype(low.dtype)
    return patterns.choose(may_be_nan(a), a, Patterns.between(keys_of(below), keys_of(above)))


def _with_nans(numbers: Patterns, maybe: Mask, surely: Mask) -> Patterns:
    """Nothing is assumed of a NaN's sign or payload."""
    found = patterns.choose(maybe | surely, patterns.everything(numbers.low), numbers)
    quiet = _format(numbers).bits(math.nan)
    return found._replace(ones=np.where(surely, quiet, 0).astype(found.low.dtype))


def _holds_zero(a: Patterns) -> Mask:
    return np.asarray((a.low <= 0) & (a.high >= -1))


def _holds_infinity(a: Patterns) -> Mask:
    low, high = ends(a)
    return np.asarray(np.isinf(low) | np.isinf(high))


def arithmetic(code: str, args: Sequence[Patterns]) -> Patterns:
    """One operation, rounded once."""
    extremes = [ends(a)[:1] if a.is_single.all() else ends(a) for a in args]
    corners = np.array(list(product(*extremes)))  # corner, operand, run
    results = _OPERATIONS[code](*corners.swapaxes(0, 1))
    is_invalid = np.isnan(results).any(axis=0)
    are_single = np.all([a.is_single for a in args], axis=0)
    maybe = is_invalid | np.any([may_be_nan(a) for a in args], axis=0)
    surely = (is_invalid & are_single) | np.any([is_nan(a) for a in args], axis=0)
    # 0*inf, 0/0 and a pole can hide between the corners.
    if code in (Code.MUL, Code.FMA):
        maybe |= _holds_zero(args[0]) & _holds_infinity(args[1])
        maybe |= _holds_zero(args[1]) & _holds_infinity(args[0])
    if code == Code.DIV:
        maybe |= _holds_zero(args[1]) & ~are_single
    keys = keys_of(results)
    return _with_nans(Patterns.between(keys.min(axis=0), keys.max(axis=0)), maybe, surely)


def converted(a: Patterns, kind: str) -> Patterns:
    """To another floating-point format."""
    low, high = ends(a)
    found = Patterns.between(keys_of(low.astype(kind)), keys_of(high.astype(kind)))
    return _with_nans(found, may_be_nan(a), is_nan(a))


def from_integers(a: Patterns, kind: str) -> Patterns:
    return Patterns.between(keys_of(a.low.astype(kind)), keys_of(a.high.astype(kind)))


def truncated(a: Patterns, kind: str) -> tuple[Patterns, Mask]:
    """To an integer type, and where the value may not fit."""
    low, high = ends(a)
    low, high = np.trunc(low.astype(float)), np.trunc(high.astype(float))
    limits = np.iinfo(kind)
    fits = ~may_be_nan(a) & (low >= float(limits.min)) & (high < float(limits.max + 1))
    found = Patterns.between(
        np.where(fits, low, 0).astype(kind), np.where(fits, high, 0).astype(kind)
    )
    return patterns.choose(fits, found, patterns.everything(found.low)), ~fits
