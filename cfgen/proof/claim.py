"""What the checker is asked, and what it answers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cfgen.choices import Outside
from cfgen.problem.problem import Problem


@dataclass(frozen=True)
class Claim:
    problem: Problem
    valid: tuple[float, float]
    """The first and the last argument that the bounds must cover."""
    error: float | None = None
    ulp: float | None = None
    """Limits that the bounds should keep to. They steer the work, and no bound rests on them."""
    specials: tuple[tuple[float, float], ...] = ()
    """Arguments with their prescribed results."""
    outside: Outside = Outside.UNCHECKED
    served: tuple[float, float] | None = None
    """Where `outside` begins; by default at the ends of `valid`."""
    overflows: bool = True
    """Whether an infinite result may stand for a value near or beyond overflow."""
    is_excerpt: bool = False
    """Whether this is a short part of a claim, which the search tries first. A value that stands
    still on it is taken to vary elsewhere, so its verdict is a forecast and no proof.
    """


class Bound(NamedTuple):
    value: float = math.inf
    """No argument has a larger error. Infinite if no bound was found."""
    peak: float = math.nan
    """An argument at which the bound is highest."""
    reached: float = math.inf
    """An estimate of the least bound that more work could give."""


class Verdict(NamedTuple):
    error: Bound = Bound()
    ulp: Bound = Bound()
    reason: str = ""
    """Why there is no bound on the error."""
    broken: tuple[str, ...] = ()
    """The special values and the promises about outside arguments that were not proved."""
    is_enclosed: bool = True
    """False if the function was the obstacle, or was estimated. Then nothing is proved."""
    is_forecast: bool = False
    """Whether the claim was an excerpt. Then nothing is proved either."""
