"""Listing the cores for a goal: each type, in each arrangement, in each style.

A `Family` knows how its cores are fitted: to the whole goal, or to each of several pieces.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

from cfgen.approx.fit import Fit
from cfgen.program.form import Basis, Form, Variable
from cfgen.program.style import Style, Summation
from cfgen.search.offers import Candidate, Cause, Later, Offer
from cfgen.search.styles import careful_styles, cheapest_styles, clenshaw_style, plain_styles
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Tree

_MINOR_QUOTIENTS = 3  # rational types whose rounding may fail a minor goal; then no more
_ANY_POLES = -1  # stands for every n but 0


class Degrees(NamedTuple):
    """The type of a rational function."""

    m: int
    n: int


class Centring(Enum):
    """The variable that a core is written in."""

    AT_ZERO = auto()
    SHIFTED = auto()  # x - centre
    SHIFTED_SQUARE = auto()  # x^2 - centre
    CHEBYSHEV = auto()


class Arrangement(NamedTuple):
    centring: Centring
    has_lead: bool = False
    """Whether the leading term is taken out, and added last."""


class Choice(NamedTuple):
    """All that tells one core of a family from another."""

    degrees: Degrees
    arrangement: Arrangement
    style: Style


class Family(ABC):
    is_in_square = False
    """Whether its polynomials are odd or even."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self._lost: set[Choice] = set()
        self._lost_quotients: set[Degrees] = set()
        self._lost_types: set[Degrees] = set()
        self._lost_styles: dict[tuple[Arrangement, Style], set[int]] = {}
        """For each, the values of n with which it has failed."""

    @abstractmethod
    def arrangements(self, degrees: Degrees) -> list[Arrangement]:
        """Those that apply to this type, the cheapest first."""

    @abstractmethod
    def sketch(self, choice: Choice) -> Tree: ...

    @abstractmethod
    def describe(self, choice: Choice) -> str: ...

    @abstractmethod
    def fits(self, degrees: Degrees) -> Iterator[Fit]: ...

    @abstractmethod
    def preview(self, choice: Choice, fit: Fit) -> Tree | None: ...

    @abstractmethod
    def fitted(self, choice: Choice) -> Tree: ...

    def note_failure(self, choice: Choice, cause: Cause, fit: Fit | None) -> None:
        self._lost.add(choice)
        if choice.degrees.n and cause in (Cause.STYLE, Cause.ARRANGEMENT):
            self._lost_quotients.add(choice.degrees)
        if cause is Cause.TYPE:
            self._lost_types.add(choice.degrees)
        elif cause is not Cause.THIS_CHOICE:
            n = choice.degrees.n
            # Away from 0, how much the terms cancel depends on the type far too much.
            is_about_zero = choice.arrangement.centring is Centring.AT_ZERO and self.goal.holds_zero
            poles = _ANY_POLES if n and cause is Cause.ARRANGEMENT and is_about_zero else n
            self._lost_styles.setdefault((choice.arrangement, choice.style), set()).add(poles)

    def is_hopeless(self, choice: Choice) -> bool:
        """A style that rounds no more than this one has failed, with this type or for good."""
        if choice.degrees in self._lost_types:
            return True
        n, tried = choice.degrees.n, self._lost_quotients
        if (
            self.goal.is_minor
            and n
            and choice.degrees not in tried
            and len(tried) >= _MINOR_QUOTIENTS
        ):
            return True
        for style in _no_worse_than(choice.style):
            lost = self._lost_styles.get((choice.arrangement, style), ())
            if (
                n in lost
                or (n and _ANY_POLES in lost)
                or choice._replace(style=style) in self._lost
            ):
                return True
        return False

    def cheapest_sketches(self, degrees: Degrees) -> tuple[Tree, ...]:
        """One of these costs no more than any other core of the type."""
        arrangements = self.arrangements(degrees)
        return tuple(
            self.sketch(Choice(degrees, arrangement, style))
            for arrangement in arrangements[:2]
            if arrangement.centring is arrangements[0].centring
            for style in cheapest_styles(self.goal)
        )


@cache
def _no_worse_than(style: Style) -> list[Style]:
    """The style itself, and the same with more of its last steps by Horner's rule."""
    if style.summation in (Summation.HORNER, Summation.CLENSHAW):
        return [style]
    partly = (replace(style, summation=Summation.INTERLEAVED, serial=k) for k in (1, 2))
    horner = replace(style, summation=Summation.HORNER, serial=1)
    return [style, horner, *(each for each in partly if each.serial >= style.serial)]


class _Member(Candidate):
    def __init__(self, family: Family, choice: Choice) -> None:
        self.family, self.choice = family, choice
        self.sketch = family.sketch(choice)

    @cached_property
    def description(self) -> str:  # type: ignore[override]
        return self.family.describe(self.choice)

    @property
    def is_hopeless(self) -> bool:
        return self.family.is_hopeless(self.choice)

    def fits(self) -> Iterator[Fit]:
        return self.family.fits(self.choice.degrees)

    def preview(self, fit: Fit) -> Tree | None:
        return self.family.preview(self.choice, fit)

    def fitted(self) -> Tree:
        return self.family.fitted(self.choice)

    def note_failure(self, cause: Cause, fit: Fit | None) -> None:
        self.family.note_failure(self.choice, cause, fit)


def by_rising_degree(family: Family, ladder: Sequence[Degrees]) -> Iterator[Offer]:
    """The cores of each type in turn. Nothing is solved before the search reaches its cost."""
    if ladder and family.arrangements(ladder[0]):
        yield Later(family.cheapest_sketches(ladder[0]), partial(_first_rung, family, ladder))


def _first_rung(family: Family, ladder: Sequence[Degrees]) -> Iterator[Offer]:
    yield from of_type(family, ladder[0])
    yield from by_rising_degree(family, ladder[1:])


def of_type(family: Family, degrees: Degrees) -> Iterator[Offer]:
    """Each arrangement in each plain style, and behind that the more careful ones."""
    for arrangement in family.arrangements(degrees):
        for style in _styles_for(family.goal, arrangement):
            yield from _plain_and_careful(family, Choice(degrees, arrangement, style))


def _plain_and_careful(family: Family, plain: Choice) -> Iterator[Offer]:
    careful = _more_careful(family, plain)
    if family.goal.wants_pair or family.is_hopeless(plain):
        yield from _members(family, careful)
        return
    member = _Member(family, plain)
    yield member
    if careful:
        yield Later((member.sketch,), partial(_members, family, careful))


def _styles_for(goal: Goal, arrangement: Arrangement) -> list[Style]:
    if arrangement.centring is Centring.CHEBYSHEV:
        return [clenshaw_style(goal)]
    return plain_styles(goal)


def _more_careful(family: Family, plain: Choice) -> list[Choice]:
    centring = plain.arrangement.centring
    is_polynomial = not plain.degrees.n and centring in (Centring.AT_ZERO, Centring.SHIFTED)
    styles = careful_styles(
        plain.style,
        is_polynomial=is_polynomial,
        is_in_square=family.is_in_square,
        widens=family.goal.widens,
    )
    if family.goal.wants_pair:
        styles = [style for style in styles if style.compensated]
    choices = (plain._replace(style=style) for style in styles)
    return [choice for choice in choices if not family.is_hopeless(choice)]


def _members(family: Family, choices: Sequence[Choice]) -> Iterator[Offer]:
    return (_Member(family, choice) for choice in choices if not family.is_hopeless(choice))


def made_up_form(
    powers: Sequence[int], den_powers: Sequence[int], choice: Choice, salt: int = 0
) -> Form:
    """A form with arbitrary coefficients in the right places. Each `salt` gives other ones."""
    term, low_part = Fraction(3 + 2 * salt), Fraction(1 + salt, 1 << 80)
    top = [Fraction(0)] * (powers[-1] + 1)
    for place, power in enumerate(powers):
        top[power] = term + low_part if place < choice.style.split else term
    bottom = [Fraction(1)] + [Fraction(0)] * den_powers[-1]
    for power in den_powers[1:]:
        bottom[power] = term
    centring = choice.arrangement.centring
    basis = Basis.CHEBYSHEV if centring is Centring.CHEBYSHEV else Basis.MONOMIAL
    is_shifted = centring in (Centring.SHIFTED, Centring.CHEBYSHEV)
    return Form(Variable(basis, Fraction(1 + salt if is_shifted else 0)), tuple(top), tuple(bottom))
