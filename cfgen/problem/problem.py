"""A function on an interval, with the measure of error."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from flint import arb, fmpq_poly

from cfgen.balls import ONE, ball, precision, rational
from cfgen.choices import Measure
from cfgen.errors import InputError
from cfgen.formats import Format
from cfgen.problem.admission import as_target
from cfgen.problem.evaluate import shifted
from cfgen.problem.expression import apply, number, product_of
from cfgen.problem.infinite_weight import bounded_weight
from cfgen.problem.interval import Interval, constant_value, inside
from cfgen.problem.limits import limit
from cfgen.problem.singularities import Namer, Singularities, find_singularities, short
from cfgen.problem.stand_ins import for_search
from cfgen.problem.target import Formula, Target
from cfgen.problem.weight import Zero, settled, weight_zeros


@dataclass(frozen=True)
class Problem:
    """Make the largest |f - r| / |weight| on the interval small."""

    f: Target
    interval: Interval
    weight: Target | None = None
    """None for the absolute error, and `f` itself for the relative error."""
    name_point: Namer = field(default=short, compare=False)
    grid: Format | None = None
    """If all arguments are numbers of this format, the weight may be 0 between two of them."""

    @property
    def measure(self) -> Measure:
        if self.weight is None:
            return Measure.ABSOLUTE
        return Measure.RELATIVE if self.weight is self.f else Measure.WEIGHTED

    @property
    def text(self) -> str:
        return self.f.text

    @property
    def domain(self) -> str:
        return str(self.interval)

    @property
    def is_formula(self) -> bool:
        """Whether f and the weight are known as expressions that can be enclosed."""
        return all(target.tree for target in (self.f, self.weight) if target)

    @property
    def is_written(self) -> bool:
        """Whether f and the weight have a text that a file's header can hold."""
        return all(target.is_written for target in (self.f, self.weight) if target)

    @property
    def obstacle(self) -> str:
        """Why nothing can be proved, if it is no formula."""
        return self.f.obstacle if self.f.tree is None or not self.weight else self.weight.obstacle

    @property
    def bits(self) -> float:
        """How accurate the values of f get, however high the precision is."""
        return for_search(self.f).bits

    def refine(self) -> bool:
        """Raise `bits`, if that can be done."""
        return for_search(self.f).refine()

    @property
    def in_double(self) -> bool:
        return self.f.in_double or (self.weight is not None and self.weight.in_double)

    @cached_property
    def has_pole_at_zero(self) -> bool:
        """Whether 0 lies between the ends, and f is infinite on both sides of it."""
        start, end = self.interval.start, self.interval.end
        is_inside = not (start and constant_value(start) >= 0) and not (
            end and constant_value(end) <= 0
        )
        with precision(64):
            if not (is_inside and self.is_formula) or self.f.value(arb(0)).is_finite():
                return False
        return all(abs(limit(self.f, Fraction(0), side)) == math.inf for side in (-1, 1))

    @cached_property
    def singularities(self) -> Singularities:
        """Those of f and of the weight. Raises InputError unless both are continuous."""
        targets = [self.f] if self.weight in (None, self.f) else [self.f, self.weight]
        found = [find_singularities(t, *self.interval.inner, self.name_point) for t in targets if t]
        rough = {point for each in found for point in each.rough}
        removable = {point for each in found for point in each.removable}
        return Singularities(tuple(sorted(rough)), tuple(sorted(removable - rough)))

    @cached_property
    def known_singularities(self) -> Singularities:
        """The same, or none if the interval is infinite or has a pole, as a whole
        function's may.
        """
        try:
            return self.singularities if self.interval.is_finite else Singularities()
        except InputError:
            return Singularities()

    @cached_property
    def zeros(self) -> tuple[Zero, ...]:
        """The zeros of the weight. Raises InputError if one makes the error unbounded."""
        known = self.singularities
        if self.weight is None:
            return ()
        return weight_zeros(
            self.f, self.weight, self.interval.inner, known, self.name_point, self.grid
        )

    @property
    def order_at_zero(self) -> int:
        """The order of the weight's zero at x = 0; 0 if it has none there."""
        return next((zero.order for zero in self.zeros if not zero.point), 0)

    @cached_property
    def quotients(self) -> tuple[Target, Target | None]:
        """f and the weight, each divided by the polynomial that has the weight's zeros."""
        if not self.zeros:
            return self.f, self.weight
        assert self.weight is not None and self.weight.tree is not None and self.f.tree is not None
        f, weight = self.f.tree, self.weight.tree
        if any(zero.point in self.singularities.rough for zero in self.zeros):
            f, weight = (settled(t, self.interval.inner, self.singularities) for t in (f, weight))
        factors = [apply("^", shifted(z.exact or z.point), number(z.order)) for z in self.zeros]
        f, weight = (apply("/", each, product_of(factors)) for each in (f, weight))
        quotient = Formula(f)
        return quotient, quotient if self.weight is self.f else Formula(weight)

    @cached_property
    def factor(self) -> fmpq_poly:
        """The monic polynomial that has the weight's zeros, and so divides the numerator."""
        product = fmpq_poly([1])
        for zero in self.zeros:
            product *= fmpq_poly([rational(-zero.point), 1]) ** zero.order
        return product

    @cached_property
    def ends(self) -> tuple[arb, arb]:
        """The endpoints as exact balls within the interval."""
        low, high = self.interval.inner
        return inside(low, +1), inside(high, -1)

    def at(self, target: Target, x: arb) -> arb:
        """f or the weight at a point of the interval, by its limit where its formula fails.

        This is for the search: the ball may be an estimate.
        """
        value = for_search(target).value(x)
        if value.is_finite():
            return value
        ends = (self.interval.start, -1), (self.interval.end, 1)
        low, high = (
            x + side * (1 + abs(x)) if end is None else ball(constant_value(end))
            for end, side in ends
        )
        value = target.limit(x, high if (high - x).mid() > (x - low).mid() else low)
        if not value.is_finite():
            place = self.name_point(Fraction(float(x)))
            raise InputError(f"{target.text} is not a finite real number at {place}")
        return value

    def weight_at(self, point: Fraction) -> arb:
        """Roughly, the weight at a point of the interval."""
        if self.weight is None:
            return ONE
        with precision(64 + self.interval.narrowness):
            return self.at(self.weight, min(max(ball(point).mid(), self.ends[0]), self.ends[1]))

    def on(self, low: Fraction, high: Fraction) -> "Problem":
        """The same problem on another interval."""
        return replace(self, interval=Interval.between(low, high))

    def part(self, low: Fraction, high: Fraction) -> "Problem":
        """The same on part of the interval, with what is already known of that part."""
        problem = self.on(low, high)
        rough = tuple(point for point in self.singularities.rough if low <= point <= high)
        zeros = tuple(zero for zero in self.zeros if low <= zero.point <= high)
        # A 0/0 just outside still spoils plain ball arithmetic, so all of those are kept.
        vars(problem).update(
            singularities=Singularities(rough, self.singularities.removable), zeros=zeros
        )
        return problem

    def describe(self) -> dict[str, object]:
        """The problem as it stands in reports."""
        return {
            "function": self.f.text,
            "interval": list(self.interval.texts),
            "error": self.measure.value,
            "weight": self.weight.text
            if self.weight and self.measure is Measure.WEIGHTED
            else None,
        }


def pose(function: object, interval: Interval, error: str | None, weight: object) -> Problem:
    """The problem that the user's arguments describe."""
    if error not in (None, "absolute", "relative"):
        raise InputError(f"the error is 'absolute' or 'relative', not {error!r}")
    if weight is not None and error == "relative":
        raise InputError("give either a weight or the relative error, which is the weight f itself")
    f = as_target(function, interval)
    if weight is not None:
        return Problem(f, interval, bounded_weight(as_target(weight, interval), f, interval))
    return Problem(f, interval, f if error == "relative" else None)
