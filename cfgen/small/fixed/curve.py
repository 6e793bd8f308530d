"""A curve: what is left to approximate, as a function of an integer, after some steps."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.small.fixed.numbers import Scaled

Writer = Callable[[Value], Scaled]
"""Writes the operations that give a curve's value from its variable."""

_PROBES = np.arange(1, 41) * (math.sqrt(5) - 1) / 2 % 1  # shares of a range, on no round number
_LAW = 1e-3  # of the room: an identity that holds so closely is taken to be exact
_GUARD_BITS = 4  # below the room, for a sum that a step adds to


class Curve(ABC):
    """Its variable runs from `low` to `high`, and its values are in ulps of the result."""

    low: int
    high: int
    unit: float = 1.0
    """What 1 in the variable stands for, in reports."""
    name = "g"
    variable = "u"

    @abstractmethod
    def values(self, v: Doubles) -> Doubles:
        """Not finite where there is none, or doubles overflow."""

    @abstractmethod
    def room(self, v: Doubles) -> Doubles:
        """By how much an approximation may err, before the last rounding."""

    @abstractmethod
    def write(self, x: Value, inner: Writer) -> Scaled:
        """All operations from the kernel's argument on, with `inner` for this curve itself."""

    @property
    def identities(self) -> tuple[str, ...]:
        """Of the steps that led here."""
        return ()

    @property
    def phrases(self) -> tuple[str, ...]:
        return ()

    def probes(self, low: float, high: float) -> Doubles:
        """Integers at which to test an identity."""
        return np.asarray(np.rint(low + (high - low) * _PROBES))

    @cached_property
    def least_room(self) -> float:
        return float(
            np.nanmin(self.room(np.r_[self.low, self.high, self.probes(self.low, self.high)]))
        )

    @property
    def least_scale(self) -> int:
        """At this scale, one rounding takes only a small part of the room."""
        return max(math.ceil(-math.log2(self.least_room)) + _GUARD_BITS, 0)

    def is_zero(self, differences: Doubles) -> bool:
        return bool((np.abs(differences) <= _LAW * self.least_room + 2.0**-14).all())

    def symmetry(self, centre: int) -> tuple[int, float] | None:
        """The sign s and the c of g(centre - d) = c + s*g(centre + d), if there are any."""
        d = self.probes(0, min(centre - self.low, self.high - centre))
        if d.max() < 1:
            return None
        left, right = self.values(centre - d), self.values(centre + d)
        if self.is_zero(left - right):
            return 1, 0.0
        constant = float(np.median(left + right))
        if not self.is_zero(left + right - constant):
            return None
        return -1, 0.0 if self.is_zero(np.array(constant)) else constant

    def __str__(self) -> str:
        return f"{self.name}({self.variable})"


@dataclass(frozen=True, eq=False)
class Step(Curve):
    """The curve that an identity leaves of another."""

    parent: Curve

    @abstractmethod
    def around(self, v: Value, inner: Writer) -> Scaled:
        """The parent's value from the parent's variable."""

    @property
    @abstractmethod
    def identity(self) -> str: ...

    @property
    @abstractmethod
    def phrase(self) -> str: ...

    def write(self, x: Value, inner: Writer) -> Scaled:
        def parent_value(v: Value) -> Scaled:
            with v.builder.section(self.identity):
                return self.around(v, inner)

        return self.parent.write(x, parent_value)

    @property
    def identities(self) -> tuple[str, ...]:
        return (*self.parent.identities, self.identity)

    @property
    def phrases(self) -> tuple[str, ...]:
        return (*self.parent.phrases, self.phrase)
