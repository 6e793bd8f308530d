"""A goal: what one part of a kernel has to compute, from what argument and how well."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from cfgen.approx.solve import Method
from cfgen.balls import precision
from cfgen.choices import InstructionSet, Measure, Objective, Scheme
from cfgen.formats import FLOAT64, Format
from cfgen.problem.asymptotics import End
from cfgen.problem.expression import Expr, X
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.kinks import without_kinks
from cfgen.problem.problem import Problem
from cfgen.problem.shape_options import ShapeOptions
from cfgen.problem.target import Formula, Target

MAGNITUDE = "a"
"""What identities call |x|."""

_WEIGHT_SAMPLES = 32
_ANY = -math.inf, math.inf


class Tolerance(NamedTuple):
    """Errors in the measure of the goal's problem. They only steer the search."""

    approximation: float = math.inf
    """About the largest error of an approximant that can pass."""
    total: float = math.inf
    """The same for a value that is not rounded afterwards. A budget in ulps leaves it more."""

    @property
    def is_in_ulps(self) -> bool:
        return self.total > self.approximation

    def times(self, factor: float) -> "Tolerance":
        return Tolerance(self.approximation * factor, self.total * factor)

    def rules_out(self, error: float) -> bool:
        """Whether an approximant with this error must fail, however it is evaluated."""
        # An ulp is a share of the value that varies twofold, and the tolerance takes the least.
        return error > self.approximation * (2 if self.is_in_ulps else 1)


@dataclass(frozen=True)
class Plateau:
    """From `start` outwards, f is slope*x + value to within the tolerance."""

    side: int
    """+1 towards infinity, and -1 towards minus infinity."""
    start: float
    value: float
    cap: int = 0
    """+1 if f never exceeds the value, and -1 if it never falls below it."""
    slope: float = 0.0
    is_extreme: bool = False
    """Whether f underflows or overflows there."""


@dataclass(frozen=True, eq=False)
class Goal:
    problem: Problem
    span: tuple[float, float]
    """The first and the last argument."""
    dtype: Format
    """The format of the argument and the result."""
    tolerance: Tolerance = field(default_factory=Tolerance)

    arguments: tuple[float, float] = _ANY
    """The range of all that its code may be given, whether or not the result is then used."""
    has_low: bool = False
    """Whether the argument comes as hi + lo. Either way it may be inexact."""
    wants_pair: bool = False
    """Whether the result must be given as hi + lo, before its last rounding."""
    keeps_sign: bool = True
    """Whether an odd function must give -0 at -0."""
    allows_core: bool = True
    """False where one core would do as well without the step above."""
    plateaus: tuple[Plateau, ...] = ()
    """Those that the step above has cut from the ends of the span."""
    end: End | None = None
    """The singular end of which this goal is the zone."""
    ends_are_handled: bool = False
    """Whether the steps above have already dealt with all singular ends."""
    is_minor: bool = False
    """Whether it is one of many parts, so that its core deserves only a short search."""

    digits: int | None = None
    """Of the argument, if it has fewer than its format: it is then that of a 16-bit kernel."""

    name: str = "f"
    variable: str = "x"
    """What identities call the function and its argument."""

    # The user's choices, which hold for every core.
    fused: bool = False
    widens: bool = True
    is_single: bool = False
    scheme: Scheme = Scheme.AUTO
    objective: Objective = Objective.THROUGHPUT
    target: InstructionSet = InstructionSet.PORTABLE
    max_pieces: int = 1
    method: Method = field(default_factory=Method)
    shape: ShapeOptions = field(default_factory=ShapeOptions)

    def __str__(self) -> str:
        return f"{self.name}({self.variable})"

    def child(self, problem: Problem, **changes: Any) -> "Goal":
        """The goal that a step leaves. Exact values are the root's concern, and do not pass on."""
        dtype = changes.get("dtype", self.dtype)
        defaults: dict[str, Any] = {
            "span": _span(problem.interval, dtype),
            "shape": replace(self.shape, exact_at=()),
            "arguments": _ANY,
            "allows_core": True,
            "plateaus": (),
            "end": None,
            "ends_are_handled": False,
            "digits": None,
        }
        return replace(self, problem=problem, **defaults | changes)

    def on(self, low: float | Fraction, high: float | Fraction, **changes: Any) -> "Goal":
        """The same function on part of its range. An end beyond the span stays as it is."""
        interval = self.problem.interval
        part = Interval.between(Fraction(max(low, self.span[0])), Fraction(min(high, self.span[1])))
        start = interval.start if low <= self.span[0] else part.start
        end = interval.end if high >= self.span[1] else part.end
        span = float(max(low, self.span[0])), float(min(high, self.span[1]))
        problem = replace(self.problem, interval=Interval(start, end))
        problem = restated(problem, lambda f: without_kinks(f, *span))
        same = {"arguments": self.arguments, "digits": self.digits}
        return self.child(problem, span=span, **same, **changes)

    @property
    def is_free(self) -> bool:
        """Whether the user left the degrees and the shape to the search."""
        return replace(self.shape, exact_at=()) == ShapeOptions()

    @property
    def priced_for(self) -> InstructionSet:
        """The instructions whose costs count. One call costs the same whatever the target."""
        return InstructionSet.PORTABLE if self.objective is Objective.LATENCY else self.target

    @property
    def is_tuned(self) -> bool:
        """Whether it is for one call or for a target, and not for a compiler to vectorise."""
        return self.objective is Objective.LATENCY or self.target is not InstructionSet.PORTABLE

    @property
    def branches(self) -> bool:
        """Whether a branch serves rare arguments best. AVX-512 has instructions for them."""
        return self.is_tuned and self.priced_for is not InstructionSet.AVX512

    @property
    def bare_function(self) -> str | None:
        """The catalogue's name for f, if f is just that function of the argument."""
        return bare_function(self.problem)

    def end_on(self, side: int) -> float:
        """The last argument for a side of +1, and the first for -1."""
        return self.span[1] if side > 0 else self.span[0]

    @property
    def holds_zero(self) -> bool:
        return self.span[0] <= 0 <= self.span[1]

    @property
    def working_formats(self) -> list[Format]:
        """The formats that the arithmetic may use: the goal's own, and a wider one."""
        return list(dict.fromkeys([self.dtype, FLOAT64])) if self.widens else [self.dtype]

    def weights(self, *, over_f: bool = False) -> list[float]:
        """The size of the error's divisor across the span; with `over_f`, as a multiple of |f|."""
        problem, (low, high) = self.problem, self.span
        if problem.measure is (Measure.RELATIVE if over_f else Measure.ABSOLUTE):
            return [1.0]
        found = []
        with precision(64):
            for k in range(_WEIGHT_SAMPLES + 1):
                x = arb(low * (1 - k / _WEIGHT_SAMPLES) + high * (k / _WEIGHT_SAMPLES))
                weight = arb(1) if problem.weight is None else problem.weight.value(x)
                found.append(float(abs(weight / problem.f.value(x) if over_f else weight)))
        return [weight for weight in found if not math.isnan(weight)]


def bare_function(problem: Problem) -> str | None:
    """The catalogue's name for f, if f is just that function of x."""
    tree = problem.f.tree
    if tree is None or tree.definition or tree.args[-1:] != (X,):
        return None
    if tree.op == "^":
        return {"2^x": "exp2", "10^x": "exp10"}.get(str(tree))
    return tree.op if len(tree.args) == 1 and tree.op != "neg" else None


def restated(problem: Problem, rewrite: Callable[[Expr], Expr]) -> Problem:
    """The same problem with other expressions for f and the weight."""
    f = _restated(problem.f, rewrite)
    if problem.weight is None or problem.weight is problem.f:
        return replace(problem, f=f, weight=problem.weight and f)
    return replace(problem, f=f, weight=_restated(problem.weight, rewrite))


def _restated(target: Target, rewrite: Callable[[Expr], Expr]) -> Target:
    tree = target.tree and rewrite(target.tree)
    return target if tree is None or tree == target.tree else Formula(tree)


def _span(interval: Interval, dtype: Format) -> tuple[float, float]:
    largest = Fraction(dtype.largest)
    low = -largest if interval.start is None else max(constant_value(interval.start), -largest)
    high = largest if interval.end is None else min(constant_value(interval.end), largest)
    return float(dtype.round(low)), float(dtype.round(high))
