"""A shape from the options that describe it, with the refusal of one that contradicts the
problem.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from cfgen.balls import NAN, ball, fraction, power_of_two, precision
from cfgen.choices import Parity
from cfgen.errors import InputError
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr
from cfgen.problem.interval import constant, constant_value
from cfgen.problem.kinks import without_kinks
from cfgen.problem.problem import Problem
from cfgen.problem.shape import (
    MAX_DENOMINATOR_DEGREE,
    MAX_NUMERATOR_DEGREE,
    Pairs,
    Shape,
    require_degree,
)
from cfgen.problem.singularities import MAX_EXPONENT, short
from cfgen.problem.symmetry import sampled_parity

Rounding = Callable[[Fraction], Fraction]

_VALUE_BITS = (400, 800, 1600, 3200)  # of f at a point where the approximant must equal it
_SETTLED = 1e-3  # a value that changes by less than this share with the precision is not 0
_ZERO_EXPONENT = -1100  # a ball about 0 of this radius rounds to 0 in every dtype


@dataclass(frozen=True)
class ShapeOptions:
    """What the user gave of the degrees and the shape. The fields are named as the flags are."""

    m: int | None = None
    n: int | None = None
    parity: Parity | None = None
    powers: tuple[int, ...] | None = None
    den_powers: tuple[int, ...] | None = None
    fix: tuple[tuple[int, Expr], ...] = ()
    den_fix: tuple[tuple[int, Expr], ...] = ()
    exact_at: tuple[Expr, ...] = ()

    @property
    def degree(self) -> int | None:
        """The degree of the numerator, if it is given."""
        return self.powers[-1] if self.powers else self.m

    @property
    def den_degree(self) -> int | None:
        """The degree of the denominator, if it is given."""
        return self.den_powers[-1] if self.den_powers else self.n

    @property
    def names_powers(self) -> bool:
        """Whether it speaks of single powers of x, so that x cannot be shifted."""
        return bool(self.parity or self.powers or self.den_powers or self.fix or self.den_fix)


def read_fixed(given: Any, flag: str) -> tuple[tuple[int, Expr], ...]:
    """From a mapping, or from texts "K=VALUE"."""
    texts = (
        [f"{k}={v}" for k, v in given.items()] if isinstance(given, Mapping) else _several(given)
    )
    fixed: dict[int, Expr] = {}
    for text in texts:
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*=(.+)", str(text))
        if found is None:
            raise InputError(f"{flag} takes K=VALUE, as in 1=1 or 2=-1/2, not {text!r}")
        value = constant(
            given.get(int(found[1]), found[2]) if isinstance(given, Mapping) else found[2],
            f"the value of {flag}",
        )
        if constant_value(fixed.setdefault(int(found[1]), value)) != constant_value(value):
            raise InputError(f"{flag} gives the coefficient of x^{found[1]} two values")
    return tuple(sorted(fixed.items()))


def read_points(given: Any) -> tuple[Expr, ...]:
    return tuple(
        dict.fromkeys(constant(point, "the point of --exact-at") for point in _several(given))
    )


def _several(given: Any) -> list[Any]:
    """One item or many, where a text may hold several with commas between."""
    if isinstance(given, str):
        return re.split(r",(?![^()]*\))", given)
    return (
        [part for item in given for part in _several(item)]
        if isinstance(given, Iterable)
        else [given]
    )


def shape_of(problem: Problem, options: ShapeOptions, rounding: Rounding | None = None) -> Shape:
    """Fixed values and exact points are rounded by `rounding`, which is that of the kernel."""
    parity = options.parity
    for key, degree, limit in (
        ("m", options.m, MAX_NUMERATOR_DEGREE),
        ("n", options.n, MAX_DENOMINATOR_DEGREE),
    ):
        if degree is not None:
            require_degree(key, degree, limit)
    powers = _powers(options.powers, options.m, parity, parity, ("--powers", "-m"))
    den_parity = Parity.EVEN if parity else None
    den_powers = _powers(options.den_powers, options.n, den_parity, parity, ("--den-powers", "-n"))
    rounded = rounding or (lambda value: value)
    fixed = _fixed(options.fix, powers, "fix", rounded)
    den_fixed = _fixed(options.den_fix, den_powers, "den_fix", rounded)
    if len(den_fixed) == len(den_powers) and not any(value for _, value in den_fixed):
        raise InputError("--den-fix makes the denominator 0")
    exact = exact_values(problem, options.exact_at, rounding)
    shape = Shape(powers, den_powers, fixed, den_fixed, exact, options.names_powers)
    if not shape.is_plain and problem.interval.is_finite:
        _refuse_contradiction(problem, shape)
    return shape


def exact_values(
    problem: Problem, points: Iterable[Expr], rounding: Rounding | None
) -> tuple[tuple[Fraction, Fraction], ...]:
    """Each point of --exact-at, with the value of f there."""
    return tuple(dict(_exact(problem, point, rounding) for point in points).items())


def _powers(
    listed: tuple[int, ...] | None,
    degree: int | None,
    parity: Parity | None,
    given_parity: Parity | None,
    flags: tuple[str, str],
) -> tuple[int, ...]:
    """The powers of one polynomial. `flags` are those of the list and of the degree."""
    allowed = (0, 1) if parity is None else (parity.remainder,)
    if listed is None:
        powers = tuple(k for k in range((degree or 0) + 1) if k % 2 in allowed)
        if not powers:
            raise InputError("an odd numerator needs -m 1 or more")
        return powers
    flag, degree_flag = flags
    if degree is not None and listed[-1] > degree:
        raise InputError(f"{flag} has x^{listed[-1]}, above the degree {degree_flag} {degree}")
    for power in listed:
        if power % 2 not in allowed:
            raise InputError(f"{flag} has x^{power}, which --parity {given_parity} rules out")
    return listed


def _fixed(
    given: Iterable[tuple[int, Expr]], powers: tuple[int, ...], key: str, rounded: Rounding
) -> Pairs:
    for power, _ in given:
        if power not in powers:
            listed = ",".join(map(str, powers))
            raise InputError(
                f"--{key.replace('_', '-')} sets the coefficient of x^{power}, "
                f"which is not among the powers {listed}"
            )
    return tuple((power, rounded(constant_value(value))) for power, value in given)


def _exact(problem: Problem, point: Expr, rounding: Rounding | None) -> tuple[Fraction, Fraction]:
    """The point, and f's value there.

    A value that underflows is left unrounded, since the few digits of a subnormal number would
    pull the whole approximant away from f. The kernel returns it rounded.
    """
    interval, x = problem.interval, constant_value(point)
    if (interval.start and x < constant_value(interval.start, -1)) or (
        interval.end and x > constant_value(interval.end, 1)
    ):
        raise InputError(f"--exact-at {point} is outside the interval {interval}")
    x = rounding(x) if rounding else x
    value = exact_value(problem.f.tree, x) if problem.f.tree else None
    if value is None:
        value = _close_value(problem, x, rounding)
    if rounding is None or _underflows(value, rounding):
        return x, value
    return x, rounding(value)


def _underflows(value: Fraction, rounding: Rounding) -> bool:
    """Whether rounding keeps fewer digits of `value` than it would of a normal number."""
    scale = 1 << MAX_EXPONENT
    return rounding(value) * scale != rounding(value * scale)


def _close_value(problem: Problem, x: Fraction, rounding: Rounding | None) -> Fraction:
    """A number so close to f(x) that it rounds alike. The precision rises until it does (Ziv).

    A limit is read closer to its point as the precision rises, so one that never settles is 0.
    """
    value, earlier = Fraction(0), NAN
    for bits in _VALUE_BITS:
        with precision(bits):
            found = problem.at(problem.f, ball(x).mid())
            if found.contains(0) and found.rad() < power_of_two(_ZERO_EXPONENT):
                return Fraction(0)
            if abs(found) < power_of_two(-MAX_EXPONENT):
                return Fraction(0)
            if abs(found) > power_of_two(MAX_EXPONENT):
                raise InputError(f"{problem.text} is above 2^{MAX_EXPONENT} at {short(x)}")
            if abs(found - earlier) < abs(found) * _SETTLED:
                value, radius = fraction(found), fraction(found.rad())
                if rounding is None:
                    return fraction(earlier)
                if rounding(value - radius) == rounding(value + radius):
                    break
            earlier = found
    return value


def _own_parity(problem: Problem) -> int | None:
    """None also where f may stand for a function of either parity."""
    tree, (low, high) = problem.f.tree, problem.interval.inner
    if tree is not None and not low < 0 < high:
        # |x| is also odd on one side of 0, and an odd fit of a constant is one of the sign.
        is_kinked = without_kinks(tree, ball(low).lower(), ball(high).upper()) != tree
        if is_kinked or (tree.is_constant and not low <= 0 <= high):
            return None
    return sampled_parity(problem.f, max(-low, high))


def _refuse_contradiction(problem: Problem, shape: Shape) -> None:
    low, high = problem.interval.inner
    name = problem.text
    if shape.parity is not None:
        word = ("even", "odd")[shape.parity]
        parity = _own_parity(problem)
        if parity is not None and parity != shape.parity and shape.m + shape.n > 0:
            raise InputError(
                f"{name} is {('even', 'odd')[parity]}, but these powers "
                f"make an {word} function; use the other parity"
            )
        if (
            parity is None
            and low < 0 < high
            and shape.m + shape.n > 0
            and sampled_parity(problem.f, min(-low, high)) != shape.parity
        ):
            raise InputError(
                f"these powers make an {word} function, but {name} is not {word}; "
                "allow all powers, or keep to one side of 0"
            )
    if low <= 0 <= high:
        top, bottom = (
            [k for k in powers if dict(fixed).get(k) != 0]
            for powers, fixed in ((shape.powers, shape.fixed), (shape.den_powers, shape.den_fixed))
        )
        if bottom[0] > 0:
            raise InputError(
                "without a constant term the denominator vanishes at 0, which is in the interval"
            )
        with precision(128):
            at_zero = problem.at(problem.f, ball(Fraction(0)))
            size = max(abs(problem.at(problem.f, end)).mid() for end in problem.ends)
            if top[:1] != [0] and abs(at_zero) > size * 1e-12:
                raise InputError(
                    f"{name} is {short(fraction(at_zero))} at 0, "
                    "but without x^0 the approximant is 0 there; add the power 0"
                )


def symmetrised(shape: Shape, parity: int) -> Shape | None:
    """The members of one parity, if the shape's conditions are themselves symmetric."""
    sign = -1 if parity else 1
    conditions = ((shape.fixed, parity), (shape.den_fixed, 0))
    if any(value and k % 2 != remainder for fixed, remainder in conditions for k, value in fixed):
        return None
    if {(-x, sign * y) for x, y in shape.exact} != set(shape.exact):
        return None
    powers, den_powers = (
        tuple(k for k in each if k % 2 == r)
        for each, r in ((shape.powers, parity), (shape.den_powers, 0))
    )
    fixed, den_fixed = (tuple(pair for pair in each if pair[0] % 2 == r) for each, r in conditions)
    return (
        replace(shape, powers=powers, den_powers=den_powers, fixed=fixed, den_fixed=den_fixed)
        if powers and den_powers
        else None
    )
