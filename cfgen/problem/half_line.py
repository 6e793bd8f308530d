"""Half-infinite intervals, brought to finite ones by a Möbius map."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce

from flint import arb, fmpq_poly

from cfgen.balls import NAN, ball, largest, power_of_two, precision
from cfgen.errors import InputError
from cfgen.polynomials import exact_poly, fractions, unscaled
from cfgen.problem.evaluate import ARITHMETIC, integer_exponent
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.infinite_weight import bounded_weight
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.problem import Problem
from cfgen.problem.singularities import short
from cfgen.problem.target import Formula, Target

_MAX_DEGREE = 40
_SAME = Fraction(1, 1 << 200)  # two roundings of an irrational end differ by less, relatively
_SCALES = range(-60, 61)  # powers of two at which f is compared with its limit
_ARRIVED = 0.1  # f is this close to its limit, as a share of its swing, beyond the map's scale


@dataclass(frozen=True)
class Mobius:
    """u = scale/(x - pole), which is 0 at infinity. Both constants fit a float32."""

    pole: Fraction
    scale: Fraction

    def x(self, u: Fraction) -> Fraction:
        return self.pole + self.scale / u

    def u(self, x: Fraction) -> Fraction:
        return self.scale / (x - self.pole)

    def in_x(self, poly: fmpq_poly, degree: int) -> fmpq_poly:
        """(x - pole)^degree times a polynomial in u."""
        terms = [term * self.scale**k for k, term in enumerate(fractions(poly, degree + 1))]
        return unscaled(exact_poly(terms[::-1]), self.pole)

    def part(self, half_line: Interval, in_u: Interval) -> Interval:
        """The part of the half line that is mapped to an interval of u."""
        low, high = in_u.inner
        end = half_line.start or half_line.end
        assert end is not None
        is_last = high >= self.u(constant_value(end)) * (1 - _SAME)
        near = end if is_last else number(self.x(high))
        far = number(self.x(low)) if low else None
        return Interval(near, far) if self.scale > 0 else Interval(far, near)

    def name_point(self, u: Fraction) -> str:
        return short(self.x(u)) if u else "inf" if self.scale > 0 else "-inf"


class _Mapped(Target):
    """A Python function of x, as a function of u."""

    def __init__(self, target: Target, mobius: Mobius) -> None:
        self.target, self.mobius = target, mobius
        self.in_double = target.in_double

    def value(self, x: arb) -> arb:
        u = power_of_two(-100 if self.in_double else -1000) if x.is_zero() else x
        point = ball(self.mobius.pole) + ball(self.mobius.scale) / u
        return self.target.value(point.mid()) if point.is_finite() else NAN


def mapped(problem: Problem) -> tuple[Mobius, Problem]:
    """The same problem in u, on about [0, 1]. Type (n, n) in u is type (n, n) in x."""
    end = problem.interval.start or problem.interval.end
    if end is None:
        raise InputError(
            "a rational function serves one infinite end only; "
            "split the interval at a finite point, or give `cfgen build` a budget such as --ulp 4"
        )
    direction = 1 if problem.interval.start else -1
    finite = constant_value(end)
    length = _length_scale(problem.f, finite, direction)
    mobius = Mobius(round(8 * finite / length - 8 * direction) * length / 8, direction * length)

    def carried(target: Target) -> Target:
        result = Formula(_in_u(target.tree, mobius)) if target.tree else _Mapped(target, mobius)
        result.text = target.text
        return result

    f = carried(problem.f)
    weight = problem.weight and (f if problem.weight is problem.f else carried(problem.weight))
    last = apply("/", number(mobius.scale), apply("-", end, number(mobius.pole)))
    interval = Interval(number(0), last)
    if weight is not None and weight is not f:
        weight = bounded_weight(weight, f, interval)
    return mobius, Problem(f, interval, weight, mobius.name_point)


@lru_cache(maxsize=64)
def in_reciprocal(tree: Expr) -> Expr:
    """The same function of u = 1/x."""
    return _in_u(tree, Mobius(Fraction(0), Fraction(1)))


def _in_u(node: Expr, mobius: Mobius) -> Expr:
    """Each rational part becomes one quotient in u, so that x/(1 + x) is not inf/inf at u = 0."""
    if node.is_constant:
        return node
    quotient = _quotient(node, mobius)
    if quotient is None:
        return node._replace(args=tuple(_in_u(argument, mobius) for argument in node.args))
    top, bottom = (
        reduce(
            lambda total, term: apply("+", apply("*", total, X), term),
            map(number, fractions(poly, 1)[::-1]),
        )
        for poly in quotient
    )
    return apply("/", top, bottom)


def _quotient(node: Expr, mobius: Mobius) -> tuple[fmpq_poly, fmpq_poly] | None:
    """The node as p(u)/q(u) in lowest terms, if it is a rational function of low degree."""
    if node.is_constant:
        value = exact_value(node)
        return None if value is None else (exact_poly([value]), exact_poly([1]))
    if node.op == "x":
        return exact_poly([mobius.scale, mobius.pole]), exact_poly([0, 1])
    whole = integer_exponent(node) if node.op == "^" else None
    if node.op not in ARITHMETIC and (whole is None or abs(whole) > _MAX_DEGREE):
        return None
    parts = [part for argument in node.args if (part := _quotient(argument, mobius))]
    if len(parts) < len(node.args):
        return None
    (a, b), (c, d) = parts[0], parts[-1]
    if whole is not None:
        p, q = (a**whole, b**whole) if whole >= 0 else (b**-whole, a**-whole)
    else:
        sums = {"+": a * d + c * b, "-": a * d - c * b, "*": a * c, "neg": -a * d}
        p, q = (a * d, b * c) if node.op == "/" else (sums[node.op], b * d)
    if q.is_zero() or max(p.degree(), q.degree()) > _MAX_DEGREE:
        return None
    common = p.gcd(q)
    return p // common, q // common


def _length_scale(f: Target, end: Fraction, direction: int) -> Fraction:
    """About how far f goes before it has all but reached its limit. Any scale gives one answer."""
    with precision(256):
        values = {k: f.value((ball(end) + direction * power_of_two(k)).mid()) for k in _SCALES}
        values = {k: value for k, value in values.items() if value.is_finite()}
        gaps = {k: abs(value - values[max(values)]) for k, value in values.items()}
        swing = largest(gaps.values())
        exponent = max((k for k, gap in gaps.items() if gap > swing * _ARRIVED), default=0)
    # Few bits must tell the pole from the end.
    return Fraction(2) ** (max(exponent, math.frexp(end)[1] - 16) if end else exponent)
