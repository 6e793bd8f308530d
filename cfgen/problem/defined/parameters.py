"""The polylogarithm and the incomplete gamma and beta functions, with constant parameters."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial, reduce

from flint import arb, arb_series, ctx

from cfgen.balls import NAN, ONE, ZERO, extremeness, power_of_two, precision, series_length
from cfgen.errors import InputError
from cfgen.problem import series
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.function import Defined
from cfgen.problem.normal_form import times
from cfgen.problem.special import accurately
from cfgen.problem.taylor import taylor

_MAX_ORDER, _MAX_PARAMETER = 40, 10_000  # beyond these, Arb takes too long
_FAR = power_of_two(40)  # Arb evaluates an incomplete gamma function here, and it is flat beyond
_SMALL = 2.0**-10  # below this, the polylogarithm's own power series is quick
_LOST_PER_TERM = 12  # bits, as the derivatives in log(x) cancel in those in x: about -log2(_SMALL)
_ONE = number(1)


class _Parametrised(Defined):
    """A function that is monotone on its domain."""

    domain: tuple[float, float]

    def __init__(self, name: str, parameters: tuple[Expr, ...]) -> None:
        self.name, self.parameters = name, parameters
        self.constants = [each.expanded() for each in parameters]

    @abstractmethod
    def at(self, x: arb) -> arb:
        """At an exact point of the domain, or at an infinite end of it."""

    def spelled(self, argument: Expr) -> str:
        return f"{self.name}({','.join(map(str, (*self.parameters, argument)))})"

    def conditions(self, u: Expr) -> tuple[Expr, ...]:
        low, high = self.domain
        above_low = (u,) if math.isfinite(low) else ()
        return (*above_low, apply("-", _ONE, u)) if math.isfinite(high) else above_low

    def value(self, u: arb) -> arb:
        if not (u.is_finite() and self.domain[0] <= u <= self.domain[1]):
            return NAN
        return reduce(arb.union, map(self._accurate, series.ends(u)))

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        low, high = max(low, arb(self.domain[0])), min(high, arb(self.domain[1]))
        return (self._accurate(low), self._accurate(high)) if low <= high else (NAN, NAN)

    def _accurate(self, x: arb) -> arb:
        return _value_at(self, x.mid().man_exp(), ctx.prec) if x.is_finite() else self.at(x)


@lru_cache(maxsize=4096)
def _value_at(function: _Parametrised, point: tuple[int, int], bits: int) -> arb:
    with precision(bits + point[0].bit_length()):
        x = arb(point)
    return accurately(partial(function.at, x))


class _Incomplete(_Parametrised):
    """An integral from an end of the domain."""

    is_slow = True

    @property
    @abstractmethod
    def slope(self) -> Expr:
        """The derivative."""

    def terms(self, u: arb, length: int) -> list[arb]:
        slopes = taylor(self.slope, u, max(length - 1, 2))
        if not slopes[0].is_finite():
            return [NAN] * length
        # With whole parameters it is analytic at the ends, where a ball may poke out.
        ends = series.ends(u)
        beyond = max(self.domain[0] - ends[0], ends[-1] - self.domain[1], ZERO, key=arb.mid)
        inside = self.over(ends[0], ends[-1])
        value = inside[0].union(inside[1]) + slopes[0] * arb(0, beyond.upper())
        return [value, *(term / k for k, term in enumerate(slopes, 1))][:length]


def _power_below(base: Expr, exponent: Expr) -> Expr:
    """base^(exponent - 1)."""
    return apply("^", base, apply("-", exponent, _ONE))


class _IncompleteGamma(_Incomplete):
    """The integral of t^(a-1)*exp(-t) up to x or from x on, perhaps over gamma(a)."""

    domain = (0.0, math.inf)

    @property
    def _is_upper(self) -> bool:
        return self.name in ("gammaincc", "uppergamma")

    @cached_property
    def slope(self) -> Expr:
        (a,) = self.constants
        density = times(_power_below(X, a), apply("exp", apply("neg", X)))
        if self.name.startswith("gammainc"):
            density = apply("/", density, apply("gamma", a))
        return apply("neg", density) if self._is_upper else density

    def at(self, x: arb) -> arb:
        a, is_regularised = constant_ball(self.constants[0]), self.name.startswith("gammainc")
        if x > 0 and not x.is_finite():
            return ZERO if self._is_upper else ONE if is_regularised else a.gamma()
        if x.is_zero() and not a > 0:
            return NAN
        if self._is_upper:
            return x.gamma_upper(a, regularized=is_regularised)
        if x > a + 1:  # where the complement is the smaller
            whole = ONE if is_regularised else a.gamma()
            return whole - x.gamma_upper(a, regularized=is_regularised)
        return x.gamma_lower(a, regularized=is_regularised)

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        left, right = super().over(min(low, _FAR), high if high < _FAR else arb.pos_inf())
        if self._is_upper:
            return right, left
        return left, right


class _IncompleteBeta(_Incomplete):
    """The integral of t^(a-1)*(1-t)^(b-1) up to x, over that up to 1."""

    domain = (0.0, 1.0)

    @cached_property
    def slope(self) -> Expr:
        a, b = self.constants
        whole = times(apply("gamma", a), apply("gamma", b))
        scale = apply("/", apply("gamma", apply("+", a, b)), whole)
        return times(scale, times(_power_below(X, a), _power_below(apply("-", _ONE, X), b)))

    def at(self, x: arb) -> arb:
        a, b = map(constant_ball, self.constants)
        if x.is_zero() or x == 1:
            return x
        if x * (a + b) > a:  # where the complement is the smaller
            with precision(ctx.prec + x.bits() + extremeness(x)):
                rest = 1 - x
            return 1 - rest.beta_lower(b, a, regularized=True)
        return x.beta_lower(a, b, regularized=True)


class _Polylog(_Parametrised):
    """The sum of x^k/k^s, continued to all x < 1.

    For s > 0 it is the integral of x*t^(s-1)/(exp(t) - x)/gamma(s) over t > 0, so that it and each
    of its derivatives rise. Each lower order follows from x*Li(s+1)' = Li(s).
    """

    domain = (-math.inf, 1.0)
    is_slow = True

    @cached_property
    def _steps(self) -> int:
        """How far the order must be raised to be positive."""
        order = exact_value(self.constants[0])
        assert order is not None
        return 0 if order > 0 else math.floor(-order) + 1

    def at(self, x: arb) -> arb:
        return self._of_order(0, x)

    def value(self, u: arb) -> arb:
        if self._steps and not u.is_exact():
            return self.terms(u, 2)[0]
        return super().value(u)

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        if self._steps and low < 0:  # there an order up to 0 need not be monotone
            hull = self.value(low.union(high))
            return hull, hull
        return super().over(low, high)

    def terms(self, u: arb, length: int) -> list[arb]:
        if not (u.is_finite() and u < 1):
            return [NAN] * length
        total = length + self._steps
        with series_length(total):
            x = arb_series([u, 1], prec=total)
            found = series.by_ends(self._raised_terms, x)
            for _ in range(self._steps):
                found = x * found.derivative()
        return series.terms(found)[:length]

    def _of_order(self, offset: int, x: arb) -> arb:
        order = constant_ball(self.constants[0]) + offset
        if x == 1:
            return order.zeta() if order > 1 else NAN
        return x.polylog(order) if x.is_finite() else NAN

    def _raised_terms(self, x: arb, length: int) -> list[arb]:
        """For the positive order: Li(s, x*exp(w)) is the sum of Li(s - k, x)*w^k/k!."""
        if abs(x) < _SMALL:
            return self._terms_near_zero(x, length)
        with precision(ctx.prec + length * (_LOST_PER_TERM if abs(x) < 1 else 2)):
            in_log = [self._of_order(self._steps - k, x) / math.factorial(k) for k in range(length)]
            logarithm = arb_series([1, 1 / x], prec=length).log()
            return series.terms(series.compose(in_log, logarithm))

    def _terms_near_zero(self, x: arb, length: int) -> list[arb]:
        """Coefficient j is the sum of C(k, j)*x^(k-j)/k^s over k.

        From k = 2j on each term is at most 2|x| times the last, so a rest is below twice its first
        term.
        """
        order = constant_ball(self.constants[0]) + self._steps
        count = 2 * length + ctx.prec // 8
        weights = [ZERO, *(arb(k) ** -order for k in range(1, count + 1))]
        powers = [ONE]
        for _ in range(count):
            powers.append(powers[-1] * x)
        found = []
        for j in range(length):
            summands = [math.comb(k, j) * powers[k - j] * weights[k] for k in range(j, count + 1)]
            found.append(sum(summands[:-1], arb(0, 2 * summands[-1].abs_upper())))
        return found


def applied(name: str, parameters: Sequence[Expr], argument: Expr) -> Expr:
    """The node for one of these functions. Raises InputError for parameters that it cannot have."""
    return Expr(name, (argument,), definition=_definition(name, tuple(parameters)))


@lru_cache(maxsize=64)
def _definition(name: str, parameters: tuple[Expr, ...]) -> _Parametrised:
    if name == "polylog":
        order = exact_value(parameters[0].expanded())
        if order is None or abs(order) > Fraction(_MAX_ORDER):
            raise InputError(f"the order of polylog must be a rational number within ±{_MAX_ORDER}")
        return _Polylog(name, parameters)
    least = -_MAX_PARAMETER if name == "uppergamma" else 0
    for each in parameters:
        with precision(128):
            if not least < constant_ball(each.expanded()) <= _MAX_PARAMETER:
                raise InputError(
                    f"a parameter of {name} must be above {least} and at most {_MAX_PARAMETER}, "
                    f"unlike {each}"
                )
    return (_IncompleteBeta if name == "betainc" else _IncompleteGamma)(name, parameters)
