"""What cfgen must know of a function of one argument."""

import math
from abc import abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_series

from cfgen.balls import precision
from cfgen.problem import series
from cfgen.problem.expression import Definition, Expr


class Stretch(NamedTuple):
    """A function is monotone between `low` and `high`. It may have a pole at either."""

    low: float
    high: float
    trend: int


class Law(Enum):
    """An identity of a function, which holds wherever both of its sides are real."""

    LINE = auto()  # f(a*u + b) = a*f(u) + f(b) - a*f(0)
    EXPONENTIAL = auto()  # f(a + b) = f(a)*f(b)
    LOGARITHM = auto()  # f(a*b) = f(a) + f(b)
    POWER = auto()  # f(a*b) = f(a)*f(b)


class Period(Enum):
    """A number p with f(x + p) = f(x)."""

    ONE = auto()
    TWO = auto()
    PI = auto()
    TWO_PI = auto()

    def divides(self, other: "Period") -> bool:
        doubled = {Period.ONE: Period.TWO, Period.PI: Period.TWO_PI}
        return other in (self, doubled.get(self))


class Function(NamedTuple):
    """One function of one argument. With `has_order`, each form takes the order first."""

    meaning: str
    floats: Callable[..., Any]
    """On NumPy arrays, in double precision."""
    ball: Callable[..., Any]
    """On a real ball; not finite where the function is not real."""
    series: Callable[..., arb_series]
    """On a power series; not finite where the function is not analytic."""
    trend: int = 0
    """+1 or -1 if it is monotone on all of `domain`."""
    domain: tuple[float, float] = (-math.inf, math.inf)
    guards: Callable[[Expr], tuple[Expr, ...]] = lambda u: ()
    """Expressions that vanish wherever the function is singular, the ends of `domain` aside."""
    stretches: tuple[Stretch, ...] = ()
    """Where it is known to be monotone, from left to right, if it has no `trend`."""
    has_order: bool = False
    parity: int | None = None
    """0 if it is even, 1 if it is odd."""
    span: tuple[float, float] = (-math.inf, math.inf)
    """Bounds on its values, for arguments too large to evaluate it at."""
    period: Period | None = None
    """The checker trusts it."""
    law: Law | None = None
    """The checker trusts it."""


class UnboundedError(Exception):
    """The integral may well exist, but no rigorous bound was found. The message says where."""


class Defined(Definition):
    """A function that the expression itself defines, such as an integral or an inverse."""

    parity: int | None = None

    is_slow = False
    """Whether a value takes so long that a search should work on interpolants."""

    @property
    def bits(self) -> float:
        """How accurate its values get, however high the precision is."""
        return math.inf

    @abstractmethod
    def value(self, u: arb) -> arb:
        """Not finite where the function is not real, or cannot be enclosed."""

    @abstractmethod
    def terms(self, u: arb, length: int) -> list[arb]:
        """Taylor coefficients that hold throughout the ball; not finite where there are none."""

    @abstractmethod
    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        """Two balls that reach below and above all values between two exact, maybe infinite, ends.

        One that is not finite gives no bound. Points without a real value are not spoken of.
        """

    def guards(self, u: Expr) -> tuple[Expr, ...]:
        """Expressions that vanish where the function is known to be singular."""
        return self.conditions(u)

    def conditions(self, u: Expr) -> tuple[Expr, ...]:
        """Expressions that are not negative where the function is real."""
        return ()

    def domain_conditions(self, u: Expr) -> tuple[Expr, ...]:
        """Return the conditions of the domain that a whole function's kernel serves."""
        return self.conditions(u)

    def refine(self) -> bool:
        """Raise `bits`, if that can be done."""
        return False

    def prepare_for_limits(self) -> None:
        """Limits at infinity are read from values of over 200 bits. Give them, if that is cheap."""
        return

    def prepare_for(self, low: arb, high: arb) -> None:
        """The arguments will lie between these exact ends, which may be infinite."""
        return

    def require(self, u: arb) -> None:
        """Raise InputError if there is no value at u, and UnboundedError if no enclosure."""
        return

    @cached_property
    def function(self) -> Function:
        """The same as an entry of the catalogue."""
        return Function(
            "", self._floats, self.value, self._series, guards=self.guards, parity=self.parity
        )

    def _floats(self, u: Any) -> Any:
        with precision(64):
            return np.array([float(self.value(arb(point))) for point in u.tolist()])

    def _series(self, u: arb_series) -> arb_series:
        found = self.terms(u[0], u.prec)
        if not all(term.is_finite() for term in found):
            return series.undefined(u.prec)
        return series.compose(found, u)


def definitions(tree: Expr) -> list[Defined]:
    """The functions that the tree defines."""
    return [node.definition for node in tree.walk() if isinstance(node.definition, Defined)]
