"""How an integrand behaves towards an end, and from that a bound on the integral that is left.

The variable is s >= S, which grows without bound: t = ±s, or t = end ± 1/s. Each subexpression is
written as exp(rate*s) * s^power * factor. At every s, and for every x of a complex box, it has that
form with some rate, power and factor from their enclosures, and it is analytic in x.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from cfgen.balls import NAN, ONE, ZERO, ball, power_of_two
from cfgen.problem.catalogue import FUNCTIONS
from cfgen.problem.conditionals import margin
from cfgen.problem.defined import analytic
from cfgen.problem.defined.ends import End
from cfgen.problem.domain_rules import domain_conditions
from cfgen.problem.evaluate import integer_exponent, integer_power
from cfgen.problem.expression import COMPARISONS, Expr, T, X, apply, number
from cfgen.problem.ranges import Range, add, enclose, multiply, negate, spanning
from cfgen.problem.taylor import taylor, taylor_at, taylor_near

LEAST_START = 16
"""Of S. From e^e on, log(s)/s and log(log(s))/log(s) both fall."""

_UP = arb.pos_inf()
_NONE = Range(ZERO, ZERO)
_FAR = power_of_two(1100)
_MAX_ORDER = 8  # of a zero at the end
_DISK = 0.5  # a function with a zero at 0 is bounded out to here, for arguments a quarter as large


class Growth(NamedTuple):
    rate: Range
    power: Range
    factor: acb
    has_phase: bool = False
    """Whether there is a further, unknown factor of modulus 1."""

    @property
    def is_right_of_zero(self) -> bool:
        return not self.has_phase and bool(self.factor.real > 0)


class _UnknownError(Exception):
    """No rule gives the growth."""


def _point(value: arb | int) -> Range:
    return spanning(arb(value), arb(value))


def _times(a: Range, b: Range) -> Range:
    """Both hold finite numbers only, so a factor of 0 gives 0."""
    return _NONE if _NONE in (a, b) else multiply(a, b)


def _constant(value: acb) -> Growth:
    if not value.is_finite():
        raise _UnknownError
    return Growth(_NONE, _NONE, value)


def _product(a: Growth, b: Growth) -> Growth:
    has_phase = a.has_phase or b.has_phase
    return Growth(add(a.rate, b.rate), add(a.power, b.power), a.factor * b.factor, has_phase)


def _reciprocal(a: Growth) -> Growth:
    return a._replace(
        rate=negate(a.rate), power=negate(a.power), factor=_constant(1 / a.factor).factor
    )


def _negated(a: Growth) -> Growth:
    return a._replace(factor=-a.factor)


def _as_bound(a: Growth) -> Growth:
    """Anything of at most this modulus."""
    return a._replace(factor=a.factor.abs_upper() * analytic.ANY_PHASE)


def _rewritten(name: str, u: Expr) -> Expr | None:
    """A function in terms of exp, log and powers."""
    one, two = number(1), number(2)
    up, down = apply("exp", u), apply("exp", apply("neg", u))
    sine, cosine = apply("sinh", u), apply("cosh", u)
    gauss = apply("exp", apply("neg", apply("*", u, u)))
    return {
        "sqrt": apply("^", u, number(Fraction(1, 2))),
        "rsqrt": apply("^", u, number(Fraction(-1, 2))),
        "cbrt": apply("^", u, number(Fraction(1, 3))),
        "exp2": apply("^", two, u),
        "exp10": apply("^", number(10), u),
        "expm1": apply("-", up, one),
        "log2": apply("/", apply("log", u), apply("log", two)),
        "log10": apply("/", apply("log", u), apply("log", number(10))),
        "log1p": apply("log", apply("+", one, u)),
        "softplus": apply("log1p", up),
        "sigmoid": apply("/", one, apply("+", one, down)),
        "silu": apply("*", u, apply("sigmoid", u)),
        "sinh": apply("/", apply("-", up, down), two),
        "cosh": apply("/", apply("+", up, down), two),
        "tanh": apply("/", sine, cosine),
        "coth": apply("/", cosine, sine),
        "sech": apply("/", one, cosine),
        "csch": apply("/", one, sine),
        "sinc": apply("/", apply("sin", u), u),
        "cot": apply("/", apply("cos", u), apply("sin", u)),
        "tan": apply("/", apply("sin", u), apply("cos", u)),
        "tanpi": apply("/", apply("sinpi", u), apply("cospi", u)),
        "csc": apply("/", one, apply("sin", u)),
        "sec": apply("/", one, apply("cos", u)),
        "erfc": apply("*", gauss, apply("erfcx", u)),
    }.get(name)


class Approach:
    """The points t that lie within `distance` of a finite end, or beyond it towards infinity."""

    def __init__(self, end: End, side: int, distance: arb, x: acb = analytic.UNKNOWN) -> None:
        """`side` is +1 if the points lie right of the end, and -1 if left. `distance` is exact."""
        self.end, self.side, self.x = end, side, x
        if isinstance(end, Fraction):
            self.start = (1 / distance).lower()
            inner = ball(end) + side * distance
            self.points = spanning(*sorted((ball(end), inner), key=arb.mid))
        else:
            self.start = distance
            self.points = Range(distance, _UP) if end > 0 else Range(-_UP, -distance)
        self._log = self.start.log()

    def bound(self, integrand: Expr) -> arb:
        """On the integral of the modulus over these points. Not finite if none is found."""
        found = self._in_s(integrand)
        if found is None or not (found.rate.high <= 0 and found.power.high.is_finite()):
            return NAN
        rate, power = found.rate.high, found.power.high
        if not rate.is_finite():
            return NAN
        at_start = found.factor.abs_upper() * (rate * self.start + power * self._log).exp()
        # s^power <= S^power * exp(power*(s - S)/S), for a power above 0
        decay = rate + max(power, ZERO) / self.start
        if decay < 0:
            return (at_start / -decay).upper()
        return (at_start * self.start / (-power - 1)).upper() if power < -1 else NAN

    def diverges(self, integrand: Expr) -> bool:
        """Whether the integrand keeps one sign and falls no faster than 1/s, for a real x."""
        found = self._in_s(integrand)
        if found is None or not (found.is_right_of_zero or _negated(found).is_right_of_zero):
            return False
        rate, power = found.rate.low, found.power.low
        return bool((rate > 0 and power.is_finite()) or (rate >= 0 and power >= -1))

    def _in_s(self, integrand: Expr) -> Growth | None:
        """With dt/ds."""
        if not self.start >= LEAST_START:
            return None
        try:
            found = self._of(integrand)
        except _UnknownError:
            return None
        if isinstance(self.end, Fraction):
            return found._replace(power=add(found.power, _point(-2)))
        return found

    def _of(self, node: Expr) -> Growth:
        if not node.holds(T):
            if analytic.missing_function(node):
                raise _UnknownError
            return _constant(analytic.on_boxes(node)(analytic.UNKNOWN, self.x))
        if node.holds(X):
            return self._by_operation(node)
        in_x = node.substitute(X, "t")
        if isinstance(self.end, Fraction) and (found := self._by_series(in_x, self.end)):
            return found
        try:
            return self._by_operation(node)
        except _UnknownError:
            self._require_real(in_x)
            return _constant(acb(enclose(in_x, self.points).ball()))

    def _require_real(self, tree: Expr) -> None:
        """A range passes over the points without a value, and a tail of those would be dropped."""
        if not isinstance(self.end, Fraction):
            far = -self.side * self.start * _FAR
            if any(enclose(each, Range(far, far)).high < 0 for each in domain_conditions(tree)):
                raise _UnknownError

    def _by_series(self, tree: Expr, end: Fraction) -> Growth | None:
        """With a zero of order k at the end, it is (t - end)^k times its own coefficient k."""
        terms = taylor_at(tree, end, _MAX_ORDER)
        order = next((k for k, term in enumerate(terms) if not term.is_zero()), 0)
        if not terms[order].is_finite():
            return None
        over = taylor_near(tree, self.points.ball(), order + 2, [end])[order]
        if not over.is_finite():
            return None
        return Growth(_NONE, _point(-order), acb(over * self.side**order))

    def _by_operation(self, node: Expr) -> Growth:
        if node == T and not isinstance(self.end, Fraction):
            return Growth(_NONE, _point(1), acb(-self.side))
        if node.op in COMPARISONS:
            return self._of(node.args[2 if self._sign(margin(node)) > 0 else 3])
        if node.op == "abs":
            found = self._of(node.args[0])
            return found if self._sign(node.args[0]) > 0 else _negated(found)
        if node.op == "^":
            return self._power(node)
        if node.op == "neg":
            return _negated(self._of(node.args[0]))
        if node.op in ("+", "-", "*", "/"):
            a, b = map(self._of, node.args)
            if node.op in "+-":
                return self._sum(a, b if node.op == "+" else _negated(b))
            return _product(a, b if node.op == "*" else _reciprocal(b))
        if node.definition or node.op not in FUNCTIONS:
            raise _UnknownError
        return self._bessel(node) if len(node.args) == 2 else self._call(node)

    def _sign(self, node: Expr) -> int:
        found = self._of(node)
        if not (found.is_right_of_zero or _negated(found).is_right_of_zero):
            raise _UnknownError
        return 1 if found.is_right_of_zero else -1

    def _size(self, rate: Range, power: Range) -> Range:
        """Of exp(rate*s)*s^power. Its logarithm is also s*(rate + power*log(s)/s)."""
        all_s = Range(self.start, _UP)
        apart = add(_times(rate, all_s), _times(power, Range(self._log.lower(), _UP)))
        slope = add(rate, _times(power, spanning(ZERO, self._log / self.start)))
        joined = _times(slope, all_s)
        low, high = max(apart.low, joined.low), min(apart.high, joined.high)
        least = max(low.exp().lower(), ZERO) if low.is_finite() else ZERO
        return Range(least, spanning(ZERO, high.exp()).high)

    def _box(self, a: Growth) -> acb:
        """All its values; not finite if they are unbounded."""
        size = self._size(a.rate, a.power)
        if not size.is_bounded:
            return analytic.UNKNOWN
        return size.ball() * (
            a.factor.abs_upper() * analytic.ANY_PHASE if a.has_phase else a.factor
        )

    def _sum(self, a: Growth, b: Growth) -> Growth:
        """As a multiple of the larger term, or else of a bound on both."""
        for large, small in ((a, b), (b, a)):
            scale = Growth(negate(large.rate), negate(large.power), acb(1), large.has_phase)
            rest = self._box(_product(small, scale))
            if rest.is_finite():
                return large._replace(factor=large.factor + rest)
        rate, power = max(a.rate.high, b.rate.high), max(a.power.high, b.power.high)
        if not (rate.is_finite() and power.is_finite()):
            raise _UnknownError
        modulus = a.factor.abs_upper() + b.factor.abs_upper()
        return Growth(_point(rate), _point(power), modulus * analytic.ANY_PHASE)

    def _power(self, node: Expr) -> Growth:
        base, whole = self._of(node.args[0]), integer_exponent(node)
        if whole is not None:
            base = base if whole >= 0 else _reciprocal(base)
            count = _point(abs(whole))
            factor = integer_power(base.factor, abs(whole)) if whole else acb(1)
            return Growth(
                _times(base.rate, count), _times(base.power, count), factor, base.has_phase
            )
        exponent = self._of(node.args[1])
        box = self._box(exponent)
        if not (base.is_right_of_zero and box.is_finite()):
            return self._exp(_product(exponent, self._logarithm(base)))
        real, factor = _point(box.real), (box * base.factor.log()).exp()
        has_phase = not box.imag.is_zero()
        return Growth(_times(base.rate, real), _times(base.power, real), factor, has_phase)

    def _exp(self, u: Growth) -> Growth:
        """The real part of u goes into the rate, or if it is less than linear into the power."""
        if (box := self._box(u)).is_finite():
            return _constant(box.exp())
        if u.has_phase:
            raise _UnknownError
        real, has_phase = _point(u.factor.real), not u.factor.imag.is_zero()
        least = u.power.low
        if u.rate == _NONE and u.power.high < 1 and least * self._log >= 1 and real.excludes_zero:
            # From there on, s^least/log(s) rises.
            share = Range(((least * self._log).exp() / self._log).lower(), _UP)
            return Growth(_NONE, _times(share, real), acb(1), has_phase)
        rate = _times(self._size(u.rate, add(u.power, _point(-1))), real)
        return Growth(rate, _NONE, acb(1), has_phase)

    def _logarithm(self, u: Growth) -> Growth:
        """rate*s + power*log(s) + log(factor), where log(s) is a small power of s."""
        if not u.is_right_of_zero:
            raise _UnknownError
        found = _constant(u.factor.log())
        if u.power != _NONE:
            small = spanning(ZERO, self._log.log() / self._log)
            factor = u.power.ball() + found.factor * ZERO.union(1 / self._log)
            found = _constant(factor)._replace(power=small)
        if u.rate != _NONE:
            found = self._sum(_constant(acb(u.rate.ball()))._replace(power=_point(1)), found)
        return found

    def _call(self, node: Expr) -> Growth:
        name, u = node.op, self._of(node.args[0])
        box = self._box(u)
        if name == "exp":
            return self._exp(u)
        if box.abs_upper() <= _DISK / 4 and (quotient := _over_argument(name, box)).is_finite():
            return u._replace(factor=u.factor * quotient)
        if (
            name not in ("sqrt", "rsqrt", "cbrt")
            and (value := analytic.call(name, box)).is_finite()
        ):
            return _constant(value)
        if name == "log":
            return self._logarithm(u)
        if name in ("sin", "cos", "sinpi", "cospi") and node.holds(X):
            return self._wave(u._replace(factor=u.factor * (arb.pi() if "pi" in name else ONE)))
        rewritten = _rewritten(name, node.args[0])
        if rewritten is None:
            raise _UnknownError
        return self._by_operation(rewritten)

    def _wave(self, u: Growth) -> Growth:
        """A sine or a cosine is at most the larger of |exp(iu)| and |exp(-iu)|."""
        forward = self._exp(u._replace(factor=u.factor * acb(0, 1)))
        backward = self._exp(u._replace(factor=u.factor * acb(0, -1)))
        return self._sum(_as_bound(forward), _as_bound(backward))

    def _bessel(self, node: Expr) -> Growth:
        """For a real argument, exp(u)*K(u) falls and exp(-u)*I(u) is at most 1."""
        order, u = self._of(node.args[0]).factor.real, node.args[1]
        if (value := analytic.bessel(node.op, order, self._box(self._of(u)))).is_finite():
            return _constant(value)
        least = ZERO if u.holds(X) else enclose(u.substitute(X, "t"), self.points).low
        if least > 0 and node.op == "besselk":
            scaled = ZERO.union(least.bessel_k(order) * least.exp())
            return _product(self._of(apply("exp", apply("neg", u))), _constant(acb(scaled)))
        if least > 0 and node.op == "besseli" and order >= 0:
            return _product(self._of(apply("exp", u)), _constant(acb(ZERO.union(ONE))))
        raise _UnknownError


def _over_argument(name: str, u: acb) -> acb:
    """f(u)/u for a small u, if f(0) = 0. Cauchy's estimate bounds the terms after the first."""
    at_zero, slope = taylor(apply(name, X), ZERO, 2)
    if not at_zero.is_zero():
        return analytic.UNKNOWN
    size, most = u.abs_upper(), analytic.call(name, _DISK * analytic.ANY_PHASE).abs_upper()
    return slope + most * size / (_DISK * (_DISK - size)) * analytic.ANY_PHASE
