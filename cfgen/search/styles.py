"""The styles in which a core may be evaluated."""

from dataclasses import replace
from functools import cache

from cfgen.choices import Objective, Scheme
from cfgen.formats import FLOAT64
from cfgen.program.style import Style, Summation
from cfgen.steps.goal import Goal

_SUMS = (  # with how many of the last steps are Horner's
    (Summation.HORNER, 1),
    (Summation.INTERLEAVED, 1),
    (Summation.INTERLEAVED, 2),
    (Summation.ESTRIN, 0),
    (Summation.ESTRIN, 1),
    (Summation.ESTRIN, 2),
)
_COMPENSATED_STEPS = (2, 3, 5)
_STEPS_IN_SQUARE = (2, 3)  # of a polynomial in t^2 that also carries the error of that square


def plain_styles(goal: Goal) -> list[Style]:
    """Each way of summing powers that the user allows, with no care for rounding."""
    return [
        Style(goal.dtype, summation, goal.fused, serial=serial)
        for summation, serial in _SUMS
        if goal.scheme in (Scheme.AUTO, summation.scheme)
    ]


def clenshaw_style(goal: Goal) -> Style:
    return Style(goal.dtype, Summation.CLENSHAW, goal.fused)


def cheapest_styles(goal: Goal) -> list[Style]:
    """A few styles, of which one costs no more than any other that is allowed."""
    if goal.scheme is Scheme.CLENSHAW:
        return [clenshaw_style(goal)]
    first = Summation.ESTRIN if goal.objective is Objective.LATENCY else Summation.HORNER
    styles = [
        Style(goal.dtype, each, goal.fused, serial=0) for each in (first, Summation.INTERLEAVED)
    ]
    if goal.wants_pair:
        return [replace(style, compensated=1, tail_apart=True) for style in styles]
    return styles


@cache
def careful_styles(
    plain: Style, *, is_polynomial: bool, is_in_square: bool, widens: bool
) -> list[Style]:
    """The same way of summing, with each kind of care for the leading terms. All cost more."""
    found = []
    if is_polynomial and plain.serial:
        found.append(replace(plain, split=1))
    if is_polynomial and plain.serial == 1:
        found += [replace(plain, compensated=1, tail_apart=True, split=k) for k in (0, 1, 2)]
        found.append(replace(plain, compensated=1))
        found += [replace(plain, compensated=k, split=k) for k in _COMPENSATED_STEPS]
        if is_in_square and plain.fused:
            found += [
                replace(plain, compensated=k, split=k + 1, exact_square=True)
                for k in _STEPS_IN_SQUARE
            ]
    if widens and plain.dtype != FLOAT64 and plain.serial < 2:
        found.append(replace(plain, wide=True))
    return found
