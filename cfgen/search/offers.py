"""What a rule can offer for a goal: a step, a core, or a promise of more."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from cfgen.approx.fit import Fit
from cfgen.steps.tree import Tree


class Cause(Enum):
    """What a failure tells of other cores."""

    THIS_CHOICE = auto()  # only this type in this style is ruled out
    TYPE = auto()  # no style can save this type
    STYLE = auto()  # no higher numerator degree can save this style
    ARRANGEMENT = auto()  # no rational type can save this arrangement and style
    PLACE = auto()  # the fault lies in the steps around it, so no core can serve this goal
    ELSEWHERE = auto()  # the fault is that of another core


class Candidate(ABC):
    """A core that is not fitted yet."""

    sketch: Tree
    """The same with made-up coefficients. Its program shows the cost."""
    description: str

    @property
    @abstractmethod
    def is_hopeless(self) -> bool:
        """Whether the failure of others shows that it would fail too."""

    @abstractmethod
    def fits(self) -> Iterator[Fit]:
        """The approximant of each piece, the likeliest to fail first. May raise NotMetError."""

    @abstractmethod
    def preview(self, fit: Fit) -> Tree | None:
        """A core of just this piece, plainly rounded; None if it is not worth an estimate."""

    @abstractmethod
    def fitted(self) -> Tree:
        """The core with its machine coefficients. Raises NotMetError if there are none."""

    @abstractmethod
    def note_failure(self, cause: Cause, fit: Fit | None) -> None:
        """Learn why it failed, and on which piece if that is known."""


class Later(NamedTuple):
    """Offers that take work even to list. None of them costs less than the cheapest sketch."""

    sketches: tuple[Tree, ...]
    offers: "Callable[[], Iterable[Offer]]"


Offer = Tree | Candidate | Later
"""A tree is a step with goals that are still open."""
