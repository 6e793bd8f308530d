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
from cfgen.proof.target import Enclosures
from cfgen.search.budget import Budget
from cfgen.small.fixed.curve import Curve, Writer
from cfgen.small.fixed.numbers import Scaled, between
from cfgen.steps.goal import bare_function

_LEAST_ROOM = 0.02  # of the allowed error, where the last rounding takes all of it
_SETTLED = 0.25  # of the room: from where f stays so close to its last value, that value serves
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
            for k in np.flatnonzero(~np.isfinite(found))[:_MAX_RETRIES].tolist():
                found[k] = float(Enclosures(self.problem).value(target, arb(x[k])))
            found = np.where(np.isfinite(found), found / self.result.unit, np.nan)
        return found.reshape(np.shape(v))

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
        """From where f has settled or saturated at each end, among these sorted integers."""
        f = np.clip(self.values(v), *self.result.storage.integers)
        reach = _SETTLED * self.room(v)
        is_moving = [np.flatnonzero(~(np.abs(f - end) <= reach)) for end in (f[0], f[-1])]
        if not len(is_moving[0]) or not len(is_moving[1]):
            return replace(self, high=int(v[1]))
        low, high = (
            int(v[max(is_moving[0][0] - 1, 0)]),
            int(v[min(is_moving[1][-1] + 1, len(v) - 1)]),
        )
        return (
            replace(
                self,
                low=self._last_settled(v[0], low, v[is_moving[0][0]]),
                high=self._last_settled(v[-1], high, v[is_moving[1][-1]]),
            )
            if low < high
            else self
        )

    def _last_settled(self, end: float, settled: int, moving: float) -> int:
        """By bisection. Where f is only slow, as at a smooth extremum, the end itself is kept."""
        last = np.clip(self.values(np.array([end])), *self.result.storage.integers)
        other = int(moving)
        while abs(settled - other) > 1:
            middle = np.array([float((settled + other) >> 1)])
            f = np.clip(self.values(middle), *self.result.storage.integers)
            if (np.abs(f - last) <= _SETTLED * self.room(middle)).all():
                settled = int(middle[0])
            else:
                other = int(middle[0])
        has_saturated = (
            last[0] in self.result.storage.integers
            and abs(self.values(np.array([end]))[0]) > abs(last[0]) + 1
        )
        is_worth = has_saturated or abs(end - settled) * 16 > self.high - self.low
        return settled if is_worth else int(end)
