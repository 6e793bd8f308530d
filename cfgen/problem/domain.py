"""The whole real domain of an expression.

It is found by sampling, helped by a search for the zeros of each restricted argument. Nothing rests
on it being right: `proof/scope.py` checks that the function is real on the interval.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from flint import arb

from cfgen.balls import ball, extremeness, fraction, precision
from cfgen.errors import InputError
from cfgen.problem.domain_rules import domain_conditions, real_conditions
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.interval import Interval
from cfgen.problem.normal_form import negative, times
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.roots import zeros
from cfgen.problem.singularities import factors, guards_of, removable_among, short
from cfgen.problem.target import Formula, Target

_BITS = 320
_END_BITS = 200  # to which an end is located
_MATCH_BITS = 180  # to which a closed form must agree with it
_SIMPLE = 10**12  # the largest numerator or denominator in a closed form
_DECIMAL_DIGITS = 25  # of an end such as 1e-100
_REACH = Fraction(1 << 20)  # zeros are searched for out to here, and only sampled for beyond
_NEAR = Fraction(32)  # a search out to here succeeds even for a periodic argument
_SEARCH_CELLS = 400  # for one argument; if it needs more, the samples must do
_SHOWN_PARTS = 4


class _Part(NamedTuple):
    """An interval on which the function is real. An end of None is infinite."""

    low: Fraction | None
    high: Fraction | None

    def __str__(self) -> str:
        low = "-inf" if self.low is None else short(self.low)
        high = "inf" if self.high is None else short(self.high)
        return f"[{low}, {high}]"


def whole_domain(f: Target) -> Interval:
    """Where f is real, but for isolated points such as poles. Its finite ends belong to it.

    Raises InputError unless that is one interval.
    """
    if not isinstance(f, Formula):
        raise InputError("the domain of a Python function is not known; give an interval")
    conditions = list(domain_conditions(f.tree))
    conditions = [each for each in dict.fromkeys(conditions) if not _always_holds(each)]
    if any(node.is_constant and not _is_finite(node) for node in f.tree.walk()):
        raise InputError(f"{f.text} has a constant part that is not a finite real number")
    if not conditions:
        return Interval(None, None)
    samples = sorted({*_grid(), *_between_zeros(conditions)})
    # Only the parts nearest to 0 are shown, as the samples may skip gaps further out.
    runs = sorted(_runs(conditions, samples), key=lambda run: min(abs(samples[k]) for k in run))
    parts = []
    for run in runs:
        part = _extended(conditions, samples, run)
        if not _is_point(part):
            parts.append(part)
        if len(parts) > _SHOWN_PARTS:
            break
    if not parts:
        raise InputError(f"found no interval on which {f.text} is real; give one with --interval")
    if len(parts) > 1:
        in_order = sorted(parts[:_SHOWN_PARTS], key=lambda p: -math.inf if p.low is None else p.low)
        shown = ", ".join(map(str, in_order))
        more = " and more" if len(parts) > _SHOWN_PARTS else ""
        raise InputError(
            f"{f.text} is real on separate intervals ({shown}{more}); choose one with --interval"
        )
    low, high = parts[0]
    return Interval(
        None if low is None else _closed_form(low, 1),
        None if high is None else _closed_form(high, -1),
    )


def is_real_at(tree: Expr, x: arb) -> bool:
    """Whether every argument may be in its function's domain at an exact x.

    This holds where a value overflows, too, and between the poles of gamma.
    """
    return _hold(list(real_conditions(tree)), x)


def _hold(conditions: list[Expr], x: arb) -> bool:
    """Whether no condition certainly fails, so that poles and overflows count as inside."""
    return not any(enclose(each, Range(x, x)).high < 0 for each in conditions)


def _is_finite(constant: Expr) -> bool:
    with precision(_BITS):
        return bool(constant_ball(constant).is_finite())


def _always_holds(condition: Expr) -> bool:
    with precision(_BITS):
        return bool(enclose(condition, Range(arb.neg_inf(), arb.pos_inf())).low >= 0)


def _is_inside(conditions: list[Expr], x: Fraction) -> bool:
    with precision(_BITS):
        point = ball(x).mid()
    with precision(_BITS + 2 * extremeness(point)):
        return _hold(conditions, point)


def _grid() -> list[Fraction]:
    """Two points a binade around 1, and ever fewer out to beyond the doubles."""
    exponents = [*range(8), 8, 10, 12, 16, 24, 32, 64, 128, 256, 512, 1080]
    sizes = {Fraction(2) ** (sign * exponent) for exponent in exponents for sign in (1, -1)}
    sizes |= {size * Fraction(23, 16) for size in sizes}
    return sorted({Fraction(0), *sizes, *(-size for size in sizes)})


def _between_zeros(conditions: list[Expr]) -> list[Fraction]:
    """A point between each two neighbouring places where a condition may change its sign.

    The conditions come innermost first, so each is real wherever those before it hold.
    """
    cuts = [-_REACH, -_NEAR, Fraction(0), _NEAR, _REACH]
    searched: set[Expr] = set()
    for index, condition in enumerate(conditions):
        guards = [guard for node in condition.walk() for guard in guards_of(node)]
        for factor in (each for guard in (*guards, condition) for each in factors(guard)):
            if factor not in searched:
                searched.add(factor)
                cuts = sorted(cuts + _zeros_inside(factor, cuts, conditions[:index]))
    return [(left + right) / 2 for left, right in pairwise(cuts)]


def _zeros_inside(tree: Expr, cuts: list[Fraction], conditions: list[Expr]) -> list[Fraction]:
    found = []
    for left, right in pairwise(cuts):
        if _is_inside(conditions, (left + right) / 2):
            with suppress(InputError), precision(_BITS):
                removable = removable_among(tree, [left, right])
                found += zeros(tree, [left, right], removable, _SEARCH_CELLS)
    return found


def _runs(conditions: list[Expr], samples: list[Fraction]) -> list[range]:
    """The indices of each run of samples that are inside."""
    runs = []
    for is_inside, group in groupby(
        range(len(samples)), lambda k: _is_inside(conditions, samples[k])
    ):
        indices = list(group)
        if is_inside:
            runs.append(range(indices[0], indices[-1] + 1))
    return runs


def _extended(conditions: list[Expr], samples: list[Fraction], run: range) -> _Part:
    """The part that holds a run of samples."""
    first, last = run[0], run[-1]
    low = high = None
    if first > 0:
        low = _end(conditions, samples[first], samples[first - 1])
    if last + 1 < len(samples):
        high = _end(conditions, samples[last], samples[last + 1])
    return _Part(low, high)


def _end(conditions: list[Expr], inside: Fraction, outside: Fraction) -> Fraction:
    """The last point inside, by bisection."""
    if inside == 0 or outside == 0:  # the other is nearer to 0 than any double
        return Fraction(0)
    while abs(outside - inside) > abs(inside) / (1 << _END_BITS):
        middle = (inside + outside) / 2
        if _is_inside(conditions, middle):
            inside = middle
        else:
            outside = middle
    return inside


def _is_point(part: _Part) -> bool:
    if part.low is None or part.high is None:
        return False
    return part.high - part.low <= abs(part.low) / (1 << _MATCH_BITS)


_PI, _E = Expr("pi"), Expr("e")
_FORMS: tuple[tuple[Expr, Callable[[Expr], Expr]], ...] = (
    (X, lambda r: r),
    (apply("/", X, _PI), lambda r: times(r, _PI)),
    (apply("*", X, _PI), lambda r: apply("/", r, _PI)),
    (apply("/", X, _E), lambda r: times(r, _E)),
    (apply("*", X, _E), lambda r: apply("/", r, _E)),
    (apply("*", X, X), lambda r: apply("sqrt", r)),
    (apply("^", X, number(3)), lambda r: apply("cbrt", r)),
    (apply("exp", X), lambda r: apply("log", r)),
    (apply("log", X), lambda r: apply("exp", r)),
)
"""For each closed form of a positive x: what is then a simple fraction r, and x in terms of r."""


def _closed_form(end: Fraction, inward: int) -> Expr:
    """The end as a short expression if it agrees with one, and else a decimal just inside it."""
    if end == 0:
        return number(0)
    size = abs(end)
    unit = Fraction(10) ** (math.floor(_log10(size)) - _DECIMAL_DIGITS)
    if _agree(round(size / unit) * unit, size):
        return number(round(end / unit) * unit)
    for inverse, form in _FORMS:
        ratio = _simple_fraction(inverse.substitute(number(size)))
        if ratio is not None:
            return form(number(ratio)) if end > 0 else negative(form(number(ratio)))
    return number((math.ceil(end / unit) if inward > 0 else math.floor(end / unit)) * unit)


def _log10(value: Fraction) -> float:
    return math.log10(value.numerator) - math.log10(value.denominator)


def _agree(guess: Fraction, value: Fraction) -> bool:
    return abs(guess - value) <= abs(value) / (1 << _MATCH_BITS)


def _simple_fraction(constant: Expr) -> Fraction | None:
    with precision(_BITS):
        value = constant_ball(constant)
        if not 1 / arb(_SIMPLE) < abs(value) < _SIMPLE:
            return None
    guess = fraction(value).limit_denominator(_SIMPLE)
    is_simple = abs(guess.numerator) <= _SIMPLE and _agree(guess, fraction(value))
    return guess if is_simple else None
