"""What a kernel in a small format is asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cfgen.formats.small import Signature
from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import exact_values
from cfgen.proof.scope import Specials, kernel_range
from cfgen.proof.small.truth import Truth
from cfgen.search.budget import Budget
from cfgen.search.settings import Settings
from cfgen.small.budget import correctly_rounded


@dataclass(frozen=True)
class SmallTask:
    problem: Problem
    budget: Budget
    """It has no limits if the degrees are all that was given."""
    settings: Settings
    signature: Signature

    @cached_property
    def valid(self) -> tuple[float, float]:
        """The first and the last argument that the figures cover."""
        return kernel_range(self.problem, self.signature.argument)

    @cached_property
    def exact_values(self) -> Specials:
        """The points of --exact-at, each with the correctly rounded result."""
        argument, result = self.signature
        points = exact_values(self.problem, self.settings.shape.exact_at, None)
        x = np.clip(argument.rounded([float(point) for point, _ in points]), *self.valid)
        y = correctly_rounded(Truth(self.problem, result, x))
        return tuple(zip(x.tolist(), y.tolist(), strict=True))
