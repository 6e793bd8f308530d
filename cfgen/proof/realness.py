"""A proof that an expression is real at every number of a format between two ends.

Ranges pass over the points where an expression is not real, so a bound says nothing there. Here
each condition of `domain_rules` is enclosed on runs of numbers, which are halved until it holds on
each, or fails at one number.
"""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

from flint import arb

from cfgen.balls import ZERO, extremeness, precision
from cfgen.errors import InputError
from cfgen.formats import FLOAT64, Format
from cfgen.formats.small import Encoding
from cfgen.problem.domain_rules import divisors, real_conditions
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr
from cfgen.problem.kinks import without_kinks
from cfgen.problem.ranges import Range, add, enclose, multiply, spanning
from cfgen.problem.singularities import not_real, short
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor_at, taylor_near
from cfgen.proof.models import Cell, value_range

Numbers = Format | Encoding

_MAX_RUNS = 500  # for one condition; closing in on one double takes about 130
_BITS = 128
_CANCELLED_POWERS = 4  # of a tiny or huge x, as in cos(x) - 1 + x^2/2
_TERMS = 8  # of a series at the end of a run, enough for a zero of any usual order

_Test = Callable[[float, float], bool | None]
"""Tells of a run whether all is well on it, or ill throughout. None means that it cannot tell."""


@lru_cache(maxsize=32)
def is_shown_real(f: Formula, numbers: Numbers, low: float, high: float) -> bool:
    """Return whether f is proved real from `low` to `high`; False if that stays open.

    Raises InputError, with the part of f and the place, if it is proved not to be.
    """
    is_shown = True
    for test in _tests(f.tree):
        holds, x = _search(test, numbers, low, high)
        if holds is False:
            raise _refusal(f.written, numbers, x, (low, high))
        is_shown &= holds is True
    return is_shown


def fails_at(conditions: list[Expr], x: float) -> bool:
    """Return whether some condition is certainly negative at x."""
    return any(_is_not_negative(each, x, x) is False for each in conditions)


def holds_at(conditions: list[Expr], x: float) -> bool:
    """Return whether no condition can be negative at x."""
    return all(_is_not_negative(each, x, x) for each in conditions)


def _tests(tree: Expr) -> list[_Test]:
    signs = [partial(_is_not_negative, each) for each in dict.fromkeys(real_conditions(tree))]
    zeros = [partial(_has_no_flat_zero, each) for each in dict.fromkeys(divisors(tree))]
    return [*signs, *zeros]


def _search(test: _Test, numbers: Numbers, low: float, high: float) -> tuple[bool | None, float]:
    """Return what the test finds on the whole range, and a number at which it fails."""
    runs, is_open = deque([(low, low), (high, high), (low, high)]), False
    for _ in range(_MAX_RUNS):
        if not runs:
            break
        first, last = runs.popleft()
        holds = test(first, last)
        if holds is False:
            return False, _between(numbers, first, last)
        if holds is None and first == last:
            is_open = True
        elif holds is None and first < 0 < last:
            runs += [(first, 0.0), (0.0, last)]
        elif holds is None:
            middle = _between(numbers, first, last)
            runs += [(first, middle), (numbers.next(middle, 1), last)]
    return (None if is_open or runs else True), low


def _between(numbers: Numbers, first: float, last: float) -> float:
    """Return a number that halves the doubles of a run, and is its last only if it has no other."""
    middle = float(FLOAT64.from_ordinals(sum(FLOAT64.ordinals([first, last]).tolist()) // 2))
    return max(first, min(_nearest(numbers, middle), numbers.next(last, -1))) + 0.0


def _nearest(numbers: Numbers, x: float) -> float:
    return numbers.nearest(x) if isinstance(numbers, Format) else float(numbers.rounded(x))


def _bits(*points: float) -> int:
    return _BITS + _CANCELLED_POWERS * max(extremeness(arb(x)) for x in points)


def _is_not_negative(condition: Expr, first: float, last: float) -> bool | None:
    with precision(_BITS):
        holds = _sign_of(enclose(condition, Range(arb(first), arb(last))))
    if holds is not None:
        return holds
    with precision(_bits(first, last)):
        if first == last:
            return _is_not_negative_at(condition, first)
        holds = _sign_of(value_range(condition, Cell.between(arb(first), arb(last))))
        return _by_series(condition, first, last) if holds is None else holds


def _sign_of(values: Range) -> bool | None:
    return True if values.low >= 0 else False if values.high < 0 else None


def _is_not_negative_at(condition: Expr, x: float) -> bool | None:
    exact = exact_value(condition, Fraction(x))
    if exact is not None:
        return exact >= 0
    holds = _sign_of(enclose(condition, Range(arb(x), arb(x))))
    if holds is not None:
        return holds
    limit = taylor_at(condition, Fraction(x), 2)[0]
    return _sign_of(spanning(limit, limit))


def _by_series(condition: Expr, first: float, last: float) -> bool | None:
    """Use Taylor's theorem from either end, which sees that x - sin(x) starts from 0 upwards."""
    tree = without_kinks(condition, first, last)
    remainder = taylor_near(tree, arb(first).union(arb(last)), _TERMS + 1, ())[-1]
    if not remainder.is_finite():
        return None
    steps = Range(ZERO, (arb(last) - arb(first)).upper())
    for end, direction in ((first, 1), (last, -1)):
        total = Range(ZERO, ZERO)
        for power, term in reversed(
            [*enumerate([*taylor_at(tree, Fraction(end), _TERMS), remainder])]
        ):
            signed = term * direction**power
            total = add(multiply(total, steps), spanning(signed, signed))
        if (holds := _sign_of(total)) is not None:
            return holds
    return None


def _has_no_flat_zero(divisor: Expr, first: float, last: float) -> bool | None:
    """A zero at a single number is a pole or a 0/0, which the checker deals with.

    The zeros of an analytic function are all single, unless it is 0 throughout.
    """
    if first == last:
        return True
    with precision(_BITS):
        values = enclose(divisor, Range(arb(first), arb(last)))
        if values.excludes_zero or values == (ZERO, ZERO):
            return values.excludes_zero
        tree = without_kinks(divisor, first, last)
        if not taylor_near(tree, arb(first).union(arb(last)), 2, ())[-1].is_finite():
            return None
    with precision(_bits(first, last)):
        return any(enclose(tree, Range(x, x)).excludes_zero for x in _probes(first, last)) or None


def _probes(first: float, last: float) -> list[arb]:
    return [(arb(first) * share + arb(last) * (1 - share)).mid() for share in (0, 29 / 64, 1)]


def _refusal(part: Expr, numbers: Numbers, x: float, ends: tuple[float, float]) -> InputError:
    """Name the innermost part that has no value at x, and the stretch where it has none."""
    for argument in part.args:
        if _has_no_value(argument, numbers, x):
            return _refusal(argument, numbers, x, ends)
    low, high = (short(Fraction(_edge(part, numbers, x, end))) for end in ends)
    return not_real(part, low, high)


def _has_no_value(part: Expr, numbers: Numbers, x: float) -> bool:
    tree = Formula(part).tree
    beside = [sorted((x, numbers.next(x, side))) for side in (-1, 1)]
    return fails_at(list(real_conditions(tree)), x) or any(
        _has_no_flat_zero(divisor, *run) is False for divisor in divisors(tree) for run in beside
    )


def _edge(part: Expr, numbers: Numbers, x: float, end: float) -> float:
    """Return about the first number from x towards `end` that has a value, or else that end.

    The steps double, and stop at 0, until one finds a value. The last step is then halved.
    """
    start, last = FLOAT64.ordinals([x, end]).tolist()
    steps = [start + (1 << k) * (1 if last > start else -1) for k in range(FLOAT64.width)]
    stops = [each for each in (0, *steps) if min(start, last) < each < max(start, last)]
    for stop in sorted([*stops, last], key=lambda each: abs(each - start)):
        end = _nearest(numbers, float(FLOAT64.from_ordinals(stop)))
        if end != x and not _has_no_value(part, numbers, end):
            break
        x = end
    while numbers.next(min(x, end), 1) < max(x, end):
        middle = max(_between(numbers, *sorted((x, end))), numbers.next(min(x, end), 1))
        x, end = (middle, end) if _has_no_value(part, numbers, middle) else (x, middle)
    return end
