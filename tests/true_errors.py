"""The error of computed results against mpmath, by the conventions of docs/proofs.md."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
from numpy.typing import NDArray

from cfgen.formats import Format
from tests import oracle

_BITS = 160
_SURE_BITS = 2400  # an error at this precision vanishes even beside the least double


class Worst(NamedTuple):
    error: float = 0.0
    x: float = math.nan


class Errors(NamedTuple):
    """The worst in the problem's measure, and the worst in ulps."""

    error: Worst = Worst()
    ulp: Worst = Worst()

    def joined(self, other: "Errors") -> "Errors":
        return Errors(max(self.error, other.error), max(self.ulp, other.ulp))

    def above(self, error: float, ulp: float) -> list[str]:
        """A sentence for each of these bounds that is broken."""
        pairs = (("the error", self.error, error), ("the error in ulps", self.ulp, ulp))
        return [
            f"{what} is {worst.error!r} at {worst.x!r}, above the bound of {bound!r}"
            for what, worst, bound in pairs
            if not worst.error <= bound
        ]


class _Truth(NamedTuple):
    value: Any
    divisor: Any
    ulp: Any


class Reference:
    """Remembers the true values, so that many programs can share them."""

    def __init__(self, problem: dict[str, Any], dtype: Format, *, overflows: bool) -> None:
        """`problem` is as in a report. Unless `overflows`, an infinity has an infinite error."""
        self._f = oracle.function(problem["function"])
        self._weight = problem["weight"] and oracle.function(problem["weight"])
        self._measure, self._dtype, self._overflows = problem["error"], dtype, overflows
        self._ceiling = mp.ldexp(1, dtype.max_exponent + 1)
        self._known: dict[tuple[float, int], _Truth] = {}

    def worst(
        self, inputs: NDArray[Any], results: NDArray[Any], bounds: tuple[float, float]
    ) -> Errors:
        """A result that seems to break a bound is judged again with far more bits.

        The search ends at the first that does break one.
        """
        found = Errors()
        for x, y in zip(inputs.tolist(), results.tolist(), strict=True):
            errors = self._errors(x, y, _BITS)
            if errors.above(*bounds):
                errors = self._errors(x, y, _SURE_BITS)
            found = found.joined(errors)
            if errors.above(*bounds):
                break
        return found

    def _errors(self, x: float, y: float, bits: int) -> Errors:
        with mp.workprec(bits):
            if (x, bits) not in self._known:
                self._known[x, bits] = self._truth(x)
            value, divisor, ulp = self._known[x, bits]
            if math.isfinite(y):
                miss = abs(y - value)
            elif math.isinf(y) and self._overflows and 2 * abs(value) >= self._ceiling:
                miss = abs(mp.sign(y) * self._ceiling - value)
            else:
                miss = mp.inf
            return Errors(Worst(float(miss / divisor), x), Worst(float(miss / ulp), x))

    def _truth(self, x: float) -> _Truth:
        value = mp.re(self._f(x))
        if mp.isnan(value) and x == 0:  # the limit, as for x*log(x)
            value = mp.re(self._f(mp.ldexp(1, -_SURE_BITS)))
        assert not mp.isnan(value), f"mpmath has no value at {x!r}"
        value = max(-self._ceiling, min(value, self._ceiling))
        divisor = mp.mpf(1)
        if self._measure != "absolute":
            weight = self._weight(x) if self._weight else value
            divisor = max(abs(weight), mp.ldexp(1, self._dtype.min_exponent))
        return _Truth(value, divisor, oracle.ulp(value, self._dtype.name))


def spread(valid: tuple[float, float], dtype: Format, count: int, seed: int) -> NDArray[Any]:
    """About `count` inputs: even over the floats, and even over the range at several scales."""
    rng = np.random.default_rng(seed)
    low, high = valid
    first, last = dtype.ordinals(valid).tolist()
    parts = [dtype.from_ordinals(rng.integers(first, last, count // 4, endpoint=True))]
    nearest = min(max(low, 0.0), high)
    for reach in (dtype.largest / 4, 1.1 * dtype.max_exponent, 4.0):
        start, end = max(low, nearest - reach), min(high, nearest + reach)
        parts.append(rng.uniform(start, end, count // 4).astype(dtype.name))
    return within(np.concatenate(parts), valid)


def neighbours(points: Iterable[float], dtype: Format, reach: int) -> NDArray[Any]:
    """The floats up to `reach` steps from each point, the infinities included."""
    with np.errstate(over="ignore"):
        centres = dtype.ordinals([x for x in points if not math.isnan(x)])
    top = dtype.bits(math.inf)
    ordinals = centres[:, None] + np.arange(-reach, reach + 1)
    return dtype.from_ordinals(np.unique(np.clip(ordinals, -top, top)))


def within(inputs: NDArray[Any], valid: tuple[float, float]) -> NDArray[Any]:
    """Those in the range, in order and once each, but with both zeros if there is one."""
    inside = np.unique(inputs[(inputs >= valid[0]) & (inputs <= valid[1])])
    return np.sort(np.concatenate([inside, -inside[inside == 0]]))
