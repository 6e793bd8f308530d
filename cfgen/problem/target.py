"""The function to approximate, behind one interface whatever form it was given in."""

import math
from abc import ABC, abstractmethod

import numpy as np
from flint import arb, ctx

from cfgen.balls import NAN, extremeness, power_of_two, precision
from cfgen.problem.evaluate import Floats, on_balls, on_floats
from cfgen.problem.expression import Expr
from cfgen.problem.function import definitions
from cfgen.problem.normal_form import by_complements, sharpen, suited

_SLACK_BITS = 24  # of the working precision, which a value may lose before it is recomputed
_LAST_RETRY_BITS = 1500  # enough to tell an argument from a singular point held to POINT_BITS
_CANCELLED_POWERS = 4  # of a tiny or huge x, as in cos(x) - 1 + x^2/2


class Target(ABC):
    """A real function of one real variable."""

    tree: Expr | None = None
    """The expression, if the function is known as one. Proofs need it."""

    in_double: bool = False
    """Whether values are good to double precision only."""

    text: str

    obstacle: str = "a Python function cannot be enclosed"
    """Why nothing is proved, if there is no tree."""

    @property
    def bits(self) -> float:
        """How accurate values get, however high the precision is."""
        return math.inf

    @property
    def is_written(self) -> bool:
        """Whether `text` is an expression, from which a reader can make the function again."""
        return self.tree is not None

    @abstractmethod
    def value(self, x: arb) -> arb:
        """f(x), nearly to the current precision. NaN if it has no direct value there."""

    def hasty_value(self, x: arb) -> arb:
        """The same, but it may lose bits that its radius does not show."""
        return self.value(x)

    def refine(self) -> bool:
        """Raise `bits`, if that can be done."""
        return False

    def floats(self, x: Floats) -> Floats:
        """f in double precision, for starts and long series. It may hold NaNs."""
        with precision(64):
            return np.array([float(self.value(arb(point))) for point in x.tolist()])

    def limit(self, x: arb, toward: arb) -> arb:
        """f(x), or where it has no direct value, as at 0/0, f a vanishing step towards `toward`."""
        value = self.value(x)
        if value.is_finite():
            return value
        bits = 3 * ctx.prec
        with precision(2 * bits + x.bits()):
            nearby = (x + (toward - x) * power_of_two(-bits)).mid()
        with precision(bits):
            return self.value(nearby)


class Formula(Target):
    """A function given as an expression."""

    tree: Expr

    def __init__(self, tree: Expr) -> None:
        self.text = str(tree)
        self.written = tree
        """The tree as the user wrote it, for messages. `tree` is its normal form."""
        self.tree = sharpen(tree.expanded())
        self._definitions = definitions(self.tree)
        self._evaluate = on_balls(self.tree)
        self._has_choice = by_complements(self.tree) != self.tree

    @property
    def bits(self) -> float:
        return min(each.bits for each in self._definitions) if self._definitions else math.inf

    def refine(self) -> bool:
        bits = self.bits
        coarsest = (each for each in self._definitions if each.bits == bits)
        return bits < math.inf and all(each.refine() for each in coarsest)

    def value(self, x: arb) -> arb:
        evaluate = on_balls(suited(self.tree, x)) if self._has_choice else self._evaluate
        value: arb = evaluate(x)
        bits = ctx.prec
        wanted = min(bits, self.bits) - _SLACK_BITS
        if value.rel_accuracy_bits() >= wanted:
            return value if value.is_finite() else NAN
        last = max(6 * bits, _LAST_RETRY_BITS) + _CANCELLED_POWERS * extremeness(x)
        while value.rel_accuracy_bits() < wanted and bits < last:
            bits *= 2
            with precision(bits):
                value = evaluate(x)
        return value if value.is_finite() else NAN

    def floats(self, x: Floats) -> Floats:
        return on_floats(self.tree, x)
