"""The inverse of a strictly monotone expression: values by bracketing, series by reversion."""

from functools import cached_property, lru_cache

from flint import arb, arb_poly, arb_series, ctx

from cfgen.balls import NAN, ZERO, fraction, precision, series_length
from cfgen.errors import InputError
from cfgen.problem import series
from cfgen.problem.defined.bracketing import Solver
from cfgen.problem.defined.monotone import Monotone, survey
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply
from cfgen.problem.function import Defined
from cfgen.problem.singularities import short
from cfgen.problem.target import Formula
from cfgen.problem.taylor import taylor_at, taylor_near

_SPARE_TERMS = 12  # over a wide ball, so many more terms are taken at its middle
_GUARD_BITS = 32
_SHOWN_BITS = 128


class Inverse(Defined):
    is_slow = True

    def __init__(self, forward: Expr, start: Expr, end: Expr) -> None:
        self.forward, self.start, self.end = Formula(forward), start, end

    @property
    def bits(self) -> float:
        return self.forward.bits

    def refine(self) -> bool:
        vars(self).pop("_solver", None)
        return self.forward.refine()

    @cached_property
    def _shape(self) -> Monotone:
        """Raises InputError unless the expression is continuous and strictly monotone."""
        return survey(self.forward, self.start, self.end)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.forward, self._shape)

    def spelled(self, argument: Expr) -> str:
        text = f"inverse({self.forward.text},{self.start},{self.end})"
        return text if argument == X else f"{text}({argument})"

    def conditions(self, u: Expr) -> tuple[Expr, ...]:
        least, most = self._shape.least, self._shape.most
        above = () if least is None else (apply("-", u, least),)
        return above if most is None else (*above, apply("-", most, u))

    def guards(self, u: Expr) -> tuple[Expr, ...]:
        return (*self.conditions(u), *(apply("-", u, value) for value in self._shape.critical))

    def require(self, u: arb) -> None:
        if not self._solver.between(u, u) and u.is_finite():
            raise InputError(
                f"{self.spelled(X)} has no value at {short(fraction(u))}: "
                f"{self.forward.text} {self._values_taken(u)}"
            )

    def _values_taken(self, missed: arb) -> str:
        """The range of values, or on a side that has no known limit, how far it was followed."""
        shape = self._shape
        outermost = [shape.knots[0].value, shape.knots[-1].value][:: shape.trend]
        is_above = missed > outermost[0]
        if (shape.most if is_above else shape.least) is None:
            last = outermost[1] if is_above else outermost[0]
            direction = "up" if is_above else "down"
            return f"could be followed only {direction} to {last.str(17, radius=False)}"
        if shape.least is None:
            return f"only takes values up to {_shown(shape.most)} there"
        if shape.most is None:
            return f"only takes values from {_shown(shape.least)} up there"
        return f"only takes the values from {_shown(shape.least)} to {_shown(shape.most)} there"

    def value(self, u: arb) -> arb:
        """A rounded argument that pokes out of the domain counts as its end."""
        if not u.is_finite():
            return NAN
        ends = series.ends(u)
        found = self._solver.between(ends[0], ends[-1])
        if found is None:
            return NAN
        return found[0] if found[0] is found[1] else found[0].union(found[1])

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        return self._solver.between(low, high, is_range=True) or (NAN, NAN)

    def terms(self, u: arb, length: int) -> list[arb]:
        """If g(y + e) = g(y) + G(e), the inverse at g(y) + d is y + G^-1(d)."""
        with precision(ctx.prec + _GUARD_BITS):
            y = self.value(u)
            if not y.is_finite():
                return [NAN] * length
            forward = self._forward_terms(y, max(length, 2))
            if not (forward[-1].is_finite() and (forward[1] > 0 or forward[1] < 0)):
                return [NAN] * length
            with series_length(len(forward)):
                reverted = arb_series([ZERO, *forward[1:]], prec=len(forward)).reversion()
        return [y, *series.terms(reverted)[1:length]]

    def _forward_terms(self, y: arb, length: int) -> list[arb]:
        """Over a wide ball also by Taylor's theorem, since reversion widens every radius."""
        tree, removable = self.forward.tree, self._shape.removable
        if y.is_zero():
            return taylor_at(tree, fraction(y), length)
        if not series.is_wide(y):
            return taylor_near(tree, y, length, removable)
        order = length + _SPARE_TERMS
        over = taylor_near(tree, y, order + 1, removable)
        at = taylor_near(tree, y.mid(), order, removable)
        if not (over[-1].is_finite() and at[-1].is_finite()):
            return over[:length]
        shifted = arb_poly([*at, over[-1]])(arb_poly([arb(0, y.rad()), 1]))
        return [series.tighter(over[k], shifted[k]) for k in range(length)]


def _shown(limit: Expr | None) -> str:
    """For a message. A limit that was read from values has hundreds of bits."""
    value = limit and exact_value(limit)
    return short(value) if value and value.numerator.bit_length() > _SHOWN_BITS else str(limit)


def inverse(forward: Expr, start: Expr, end: Expr, argument: Expr) -> Expr:
    """The node for the inverse of `forward` between two constants, which may be infinite."""
    return Expr("inverse", (argument,), definition=_definition(forward, start, end))


_definition = lru_cache(maxsize=32)(Inverse)
