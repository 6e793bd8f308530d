"""Where a function is not smooth on an interval, and the refusal of one that is not continuous."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from cfgen.balls import ZERO, ball, extremeness, largest, log2_size, power_of_two, precision
from cfgen.errors import InputError
from cfgen.problem.catalogue import function_of
from cfgen.problem.conditionals import branch, margin, outermost, taking
from cfgen.problem.evaluate import integer_exponent
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.function import definitions
from cfgen.problem.roots import POINT_BITS, zeros
from cfgen.problem.target import Formula, Target
from cfgen.problem.taylor import taylor, taylor_at

Namer = Callable[[Fraction], str]
"""Spells a point for a message."""

_APPROACH_BITS = (100, 200, 400)  # a limit is read from f at these distances from the point
_SETTLED = 0.01  # the last two of those values differ by less than this share of f's size
_JUMP = 1e-30  # a smaller step, relative to f's size, is rounding
_SEAM = 1e-5  # the same between the branches of a conditional, whose constants are often rounded
_SAMPLE = Fraction(29, 64)  # a share of a stretch, at no special place
# No search could show this far out, where they underflow even in Arb.
_NEVER_ZERO = ("exp", "exp2", "exp10", "erfc", "normcdf", "sigmoid", "sech", "softplus")
MAX_EXPONENT = 20_000  # of f's size, in bits


class JumpError(InputError):
    """The function has two different limits at a point."""


class PoleError(InputError):
    """The function grows without bound towards a point between the ends of the interval."""

    point: Fraction


class Singularities(NamedTuple):
    """Points of the closed interval, in order."""

    rough: tuple[Fraction, ...] = ()
    """Kinks, cusps and branch points: f is continuous there, but has no Taylor series."""
    removable: tuple[Fraction, ...] = ()
    """f is analytic there, though its formula reads 0/0."""


def short(point: Fraction) -> str:
    """A point to six digits."""
    with precision(64):
        value = ball(point)
        if math.isinf(float(value)):
            return str(value.str(6, radius=False))
        return f"{float(value):.6g}"


def find_singularities(
    f: Target, low: Fraction, high: Fraction, name: Namer = short
) -> Singularities:
    """Locate the singular points, and raise InputError unless f is real and continuous."""
    bits = 128 + int(max(abs(low), abs(high)) / (high - low)).bit_length()
    with precision(bits):
        if f.tree is None:
            _size(f, low, high, name)
            return Singularities()
        try:
            points = _suspects(f.tree, low, high, name)
        except InputError:
            if isinstance(f, Formula) and f.written != f.tree:
                _suspects(f.written.expanded(), low, high, name)  # the same, in the user's words
            raise
        size = _size(f, low, high, name)
        rough, removable = [], []
        for index, point in enumerate(points):
            if _is_plainly_analytic(f.tree, point):
                continue
            if taylor_at(f.tree, point, 3)[-1].is_finite():
                removable.append(point)
                continue
            neighbours = points[max(index - 1, 0) : index] + points[index + 1 : index + 2]
            _require_continuity(f, point, neighbours, size, name)
            rough.append(point)
    return Singularities(tuple(rough), tuple(removable))


def guards_of(node: Expr) -> Iterator[Expr]:
    """Expressions that vanish wherever this node's own operation is singular."""
    if node.op == "/":
        yield node.args[1]
    elif node.op == "^":
        whole = integer_exponent(node)
        if whole is None or whole < 0:
            yield node.args[0]
    elif node.op in ("min", "max"):
        yield apply("-", *node.args)
    elif node.op in COMPARISONS:
        yield margin(node)
    elif function := function_of(node):
        argument = node.args[-1]
        for guard in function.guards(argument):
            for part in guard.walk():
                if part.op == "min" and part.args[0] == argument:
                    yield from guards_of(part)
            yield guard
        for end in filter(math.isfinite, function.domain):
            yield apply("-", argument, number(Fraction(end))) if end else argument


def factors(tree: Expr) -> Iterator[Expr]:
    """Simpler expressions, one of which vanishes wherever `tree` does."""
    if tree.op in ("*", "neg", "abs", "sqrt", "cbrt"):
        for argument in tree.args:
            yield from factors(argument)
    elif tree.op == "^" and tree.args[1].is_constant:
        yield from factors(tree.args[0])
    elif not tree.is_constant and tree.op not in _NEVER_ZERO:
        yield tree


def _suspects(tree: Expr, low: Fraction, high: Fraction, name: Namer) -> list[Fraction]:
    """The endpoints, and each point where a subexpression is singular, innermost first."""
    if conditional := outermost(tree):
        return _suspects_by_branch(tree, conditional, low, high, name)
    points = [low, high]
    searched: set[Expr] = set()
    for node in tree.walk():
        guards = list(guards_of(node))
        for guard in (factor for each in guards for factor in factors(each)):
            if guard not in searched:
                searched.add(guard)
                points = sorted(points + zeros(guard, points, removable_among(guard, points)))
        if guards:
            _require_real(Formula(node), points, name)
    return points


def _suspects_by_branch(
    tree: Expr, conditional: Expr, low: Fraction, high: Fraction, name: Namer
) -> list[Fraction]:
    """A branch need only be real where it is taken."""
    gap = margin(conditional)
    cuts = _suspects(gap, low, high, name)
    for factor in factors(gap):
        cuts = sorted(cuts + zeros(factor, cuts, removable_among(factor, cuts)))
    points = [low]
    for left, right in pairwise(cuts):
        sign = Formula(gap).value(ball(left + (right - left) * _SAMPLE).mid())
        taken = branch(conditional, sign, sign) or branch(conditional, ZERO, ZERO)
        assert taken is not None
        points += _suspects(taking(tree, conditional, taken), left, right, name)[1:]
    return points


def removable_among(tree: Expr, points: list[Fraction]) -> list[Fraction]:
    """Those points where the expression reads 0/0 but is analytic."""
    return [
        point
        for point in points
        if not _is_plainly_analytic(tree, point) and taylor_at(tree, point, 3)[-1].is_finite()
    ]


def _is_plainly_analytic(tree: Expr, point: Fraction) -> bool:
    at = ball(point)
    if taylor(tree, arb(at, abs(at) * power_of_two(-100)), 3)[-1].is_finite():
        return True
    with precision(POINT_BITS + extremeness(at)):
        at = ball(point)
        return taylor(tree, arb(at, abs(at) * power_of_two(140 - POINT_BITS)), 3)[-1].is_finite()


def _require_real(part: Formula, points: list[Fraction], name: Namer) -> None:
    """Between suspects a subexpression is real throughout or nowhere, so one sample tells."""
    for left, right in pairwise(points):
        sample = ball(left + (right - left) * _SAMPLE).mid()
        if not part.value(sample).is_finite():
            raise not_real(part.written, *sorted((name(left), name(right)), key=float))


def not_real(part: Expr, low: str, high: str) -> InputError:
    """Return the refusal of a subexpression that has no value between two places."""
    hint = "; cbrt takes odd roots of negative numbers" if part.op == "^" else ""
    return InputError(
        f"{part} is not real, or not finite, between {low} and {high}; "
        f"choose an interval that avoids this{hint}"
    )


def _size(f: Target, low: Fraction, high: Fraction, name: Namer) -> arb:
    """The largest |f| at a few inner points."""
    values = []
    for step in range(1, 16, 2):
        point = low + (high - low) * Fraction(step, 16)
        values.append(f.limit(ball(point).mid(), ball(high)))
        if not values[-1].is_finite():
            raise InputError(f"{f.text} is not a finite real number at {name(point)}")
    size = largest(values)
    if size != 0 and abs(log2_size(size)) > MAX_EXPONENT:
        raise InputError(f"the size of {f.text} is outside the limits of 2^±{MAX_EXPONENT}")
    return size


def approach(f: Target, point: Fraction, toward: Fraction) -> list[arb]:
    """f at three points that close in on `point` from the side of `toward`."""
    with precision(POINT_BITS + 256):
        places = [ball(point + (toward - point) / (1 << bits)).mid() for bits in _APPROACH_BITS]
    with precision(512):
        return [f.value(place) for place in places]


def _require_continuity(
    f: Target, point: Fraction, neighbours: list[Fraction], size: arb, name: Namer
) -> None:
    limits, drift = [], arb(0)
    for neighbour in neighbours:
        far, near, nearest = approach(f, point, neighbour)
        first, last = abs(near - far), abs(nearest - near)
        settling = last < first * 0.9 or last <= size * _JUMP
        if not (settling and last <= _SETTLED * largest([size, nearest])):
            raise _discontinuity(f, point, name, [far, near, nearest], len(neighbours) == 2)
        limits.append(nearest)
        drift += last
    assert f.tree is not None
    exact = exact_value(f.tree, point)
    limits += [] if exact is None else [ball(exact)]
    step, advice = _JUMP, ""
    if outermost(f.tree):
        step, advice = _SEAM, ", or give `cfgen build` a budget, with which pieces meet there"
    if any(abs(value - limits[0]) > 4 * drift + size * step for value in limits):
        raise JumpError(
            f"{f.text} has a jump at {name(point)}; approximate each side of it on its own{advice}"
        )


def _discontinuity(
    f: Target, point: Fraction, name: Namer, values: list[arb], is_inner: bool
) -> InputError:
    (far, near, nearest), place = map(abs, values), name(point)
    is_blurred = nearest.is_finite() and nearest.contains(0) and not nearest.is_zero()
    is_unknown = not nearest.is_finite() and f.tree is not None and definitions(f.tree)
    if is_blurred or is_unknown:
        return InputError(
            f"cfgen cannot evaluate {f.text} well enough to find its limit at {place}; "
            "choose an interval that avoids it"
        )
    if nearest.is_finite() and not (nearest > near > far and nearest > 4):
        return InputError(
            f"{f.text} has no limit at {place}, or nears it too slowly for cfgen to tell; "
            "choose an interval that avoids it"
        )
    if is_inner:
        error = PoleError(f"{f.text} has a pole near {place}; choose an interval that avoids it")
        error.point = point
        return error
    return InputError(f"{f.text} is unbounded at {place}; move that endpoint inwards")
