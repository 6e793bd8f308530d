"""What the steps share that use a function's own law to bring any argument into a short range."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from cfgen.choices import InstructionSet, Measure, Parity, Scheme
from cfgen.formats import FLOAT32, FLOAT64, Format
from cfgen.problem.expression import number
from cfgen.problem.interval import Interval, constant, constant_value
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape_options import ShapeOptions
from cfgen.program.targets import REGISTERS
from cfgen.steps.goal import Goal, Tolerance
from cfgen.steps.tree import Step

REDUCED = "exp exp2 exp10 log log2 log10 sigmoid sin cos sinpi cospi".split()
"""The functions that have such a step. The general rules leave them to it."""

_COARSEST = 0.25  # relatively: a core that errs by more may have the wrong sign
# The bits of an index into a table in memory. The checker takes each entry with each exponent.
_PLACES_IN_MEMORY = {FLOAT32: 6, FLOAT64: 5}


class Reduction(Step):
    """Such a kernel serves every argument, and is not capped: its ends are as exact as its core."""

    is_whole = True
    keeps_range = True

    @property
    def is_only_way(self) -> bool:
        return not self.goal.problem.interval.is_finite

    def widened(self, working: Format) -> str:
        """The end of the step's phrase, if its arithmetic is wider than its goal."""
        return "" if working == self.goal.dtype else f", in {working.name}"


@cache
def value_of(text: str) -> Fraction:
    """A constant such as log(2), far more closely than any format holds it."""
    return constant_value(constant(text, "the constant"))


@cache
def relative_problem(function: str, low: Fraction, high: Fraction) -> Problem:
    """One object for all the goals that pose it, so that they share their fits."""
    return pose(function, Interval.between(low, high), "relative", None)


def table_places(goal: Goal, working: Format) -> int:
    """The bits of the index of the table that is worth trying; 0 if none is."""
    if goal.max_pieces == 1:
        return 0
    if goal.priced_for is InstructionSet.PORTABLE:
        return _PLACES_IN_MEMORY[working]
    return REGISTERS[goal.priced_for].entries(working.name).bit_length() - 1


def capped_tolerance(goal: Goal, factor: float) -> Tolerance:
    """The goal's tolerance times the factor that makes it relative to the core."""
    return goal.tolerance.times(min(factor, _COARSEST / goal.tolerance.approximation))


def relative_tolerance(goal: Goal) -> Tolerance:
    """For a core whose relative error is that of a result no larger than 1."""
    if goal.problem.measure is Measure.RELATIVE:
        return goal.tolerance
    return capped_tolerance(goal, min(goal.weights()))


def reduced_goal(
    goal: Goal, problem: Problem, working: Format, tolerance: Tolerance, shape: ShapeOptions
) -> Goal:
    """A goal of one core, in the variable r, with a plain argument and a plain result."""
    return goal.child(
        problem,
        dtype=working,
        tolerance=tolerance,
        shape=shape,
        has_low=False,
        wants_pair=False,
        keeps_sign=False,
        max_pieces=1,
        variable="r",
    )


def core_shape(goal: Goal, unit_power: int | None, parity: Parity | None = None) -> ShapeOptions:
    """The user's shape, with this parity and with the coefficient 1 at `unit_power` if it allows.

    That coefficient makes the kernel exact where the reduced argument is 0, and saves a rounding.
    """
    shape = replace(goal.shape, exact_at=())
    if parity and not (shape.parity or shape.powers or shape.den_powers):
        shape = replace(shape, parity=parity)
    if unit_power is None or goal.scheme is Scheme.CLENSHAW or shape.den_fix:
        return shape
    if unit_power not in (shape.powers or [unit_power]):
        return shape
    fixed = {unit_power: number(1)} | dict(shape.fix)
    return replace(shape, fix=tuple(sorted(fixed.items())))
