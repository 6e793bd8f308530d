"""The first curve: f itself, on the arguments where it has not yet settled or saturated."""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import arb

from cfgen.balls import precision
from cfgen.formats.small import Doubles, Fixed
from cfgen.problem.problem import Problem
from cfgen.problem.target import Target
from cfgen.program.builder import Value
from cfgen.proof.arrays import Mask
from cfgen.proof.target import Enclosures
from cfgen.search.budget import Budget
from cfgen.small.fixed.curve import Curve, Writer
from cfgen.small.fixed.numbers import Scaled, between
from cfgen.steps.goal import bare_function

_LEAST_ROOM = 0.02  # of the allowed error, where the last rounding takes all of it
_SETTLED = 0.25  # of the room: from where f stays so close to its last value, that value serves
_SHORTEST = 1 / 16  # of the range: a shorter plateau is not worth its clamp
_MAX_RETRIES = 64  # arguments at which doubles fail, such as a 0/0, and balls are tried


@dataclass(frozen=True, eq=False)
class Root(Curve):
    problem: Problem
    budget: Budget
    argument: Fixed
    result: Fixed
    low: int
    high: int
    clamps: bool = True
    """Whether arguments beyond `low` and `high` are moved to these."""

    variable = "x"

    @property
    def unit(self) -> float:  # type: ignore[override]
        return self.argument.unit

    @property
    def name(self) -> str:  # type: ignore[override]
        return bare_function(self.problem) or "f"

    def values(self, v: Doubles) -> Doubles:
        return self._in_ulps(self.problem.f, v)

    def _in_ulps(self, target: Target, v: Doubles) -> Doubles:
        x = np.ravel(v) * self.unit
        with np.errstate(all="ignore"), precision(96):
            found = np.array(target.floats(x), dtype=float)
            for k in np.flatnonzero(np.isnan(found))[:_MAX_RETRIES].tolist():
                found[k] = float(Enclosures(self.problem).value(target, arb(x[k])))
            return np.asarray(found / self.result.unit).reshape(np.shape(v))

    def room(self, v: Doubles) -> Doubles:
        weight, budget = self.problem.weight, self.budget
        divisor = np.full(np.shape(v), 1 / self.result.unit)
        if weight is not None:
            divisor = np.fmax(np.abs(self._in_ulps(weight, v)), 1)
        allowed = np.minimum(budget.ulp or math.inf, (budget.error or math.inf) * divisor)
        return np.asarray(np.maximum(allowed - 0.5, _LEAST_ROOM * allowed))

    def write(self, x: Value, inner: Writer) -> Scaled:
        least, greatest = self.argument.storage.integers
        low = self.low if self.clamps and self.low > least else -math.inf
        high = self.high if self.clamps and self.high < greatest else math.inf
        return inner(
            between(x, low, high, "w", "Any other argument gets the result of the nearer end")
        )

    def without_plateaus(self, v: Doubles) -> "Root":
        """Without the arguments at each end where f has settled or saturated.

        These sorted integers tell about where that is.
        """
        moving = [v[~self._is_settled(v, end)] for end in (self.low, self.high)]
        if not len(moving[0]) or not len(moving[1]):
            return replace(self, high=self.low + 1)
        low = self._last_settled(
            self.low, int(v[v < moving[0][0]].max(initial=self.low)), int(moving[0][0])
        )
        high = self._last_settled(
            self.high, int(v[v > moving[1][-1]].min(initial=self.high)), int(moving[1][-1])
        )
        return replace(self, low=low, high=high) if low < high else self

    def _is_settled(self, v: Doubles, end: int) -> Mask:
        """Where the result at this end serves too."""
        f = np.clip(self.values(np.r_[v, end]), *self.result.storage.integers)
        room = np.minimum(self.room(v), self.room(np.array([float(end)])))
        return np.asarray(np.abs(f[:-1] - f[-1]) <= _SETTLED * room)

    def _last_settled(self, end: int, settled: int, moving: int) -> int:
        """By bisection. Where f is only slow, as at a smooth extremum, the end itself is kept."""
        while abs(settled - moving) > 1:
            middle = (settled + moving) >> 1
            if self._is_settled(np.array([float(middle)]), end)[0]:
                settled = middle
            else:
                moving = middle
        has_saturated = (
            abs(self.values(np.array([float(end)]))[0]) > 2 + self.result.storage.integers[1]
        )
        return (
            settled
            if has_saturated or abs(end - settled) > _SHORTEST * (self.high - self.low)
            else end
        )
