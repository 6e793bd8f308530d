"""f(x) is computed from a formula: one in x alone, or one around a fitted core.

The rules that find such formulas are in compose.py and in zones.py.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
from flint import arb

from cfgen.balls import ball, power_of_two, precision
from cfgen.errors import NotMetError
from cfgen.formats import Format
from cfgen.problem.evaluate import Floats, on_balls
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.limits import limit
from cfgen.problem.target import Formula, Target
from cfgen.program.pairs import Pair, fast_two_sum
from cfgen.program.primitives import limited, pair_unless
from cfgen.steps.arithmetic.definitions import CORE, NotElementaryError, elementary
from cfgen.steps.arithmetic.plan import Plan
from cfgen.steps.arithmetic.survey import Point, Survey
from cfgen.steps.ends.interpolated import BITS
from cfgen.steps.ends.substitution import Remainder
from cfgen.steps.goal import Goal
from cfgen.steps.log_table import LEAST_PLACES
from cfgen.steps.reduction import table_places
from cfgen.steps.tiny import with_tiny_case
from cfgen.steps.tree import Argument, Step, Tree

_SHARES = (1.0, 0.3, 0.04)  # of the tolerance: a rounding that would cost more is compensated
_EVEN_POINTS, _ORDINARY = 24, 48.0  # so many points lie evenly within this distance of 0
_DISTANCES = (1, 2, 3, 5, 8, 13, 20, 30, 50, 80, 125, 200, 350, 510, 700, 1020)  # in binades
_CORE_PIECES = 48  # what a formula leaves is tame, and never needs more
_SIMPLE = (0.0, 1.0, -1.0)  # where formulas tend to read 0/0
_DIGITS = 6  # of a constant in an identity
_MAX_TEXT = 70


@dataclass(frozen=True, eq=False)
class ByFormula(Step):
    plan: Plan
    written: Expr
    """The formula before its functions were replaced by their definitions."""
    remainder: Remainder | None
    """What is left for the core, which is then the last child."""
    summary: str
    gaps: tuple[tuple[float, float], ...]
    """Arguments at which the formula has no value, such as a 0/0, each with the result."""

    is_whole = True

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        working, dtype, high = self.plan.working.name, self.goal.dtype.name, x.hi
        points, (first, last) = self.plan.survey.points, self.goal.arguments
        has_parts = self.plan.cores or any(node.op == "sqrt" for node in self.plan.survey.values)
        if has_parts and not points[0].x <= first <= last <= points[-1].x:
            note = "Kept within the range, so that every later value is an ordinary number"
            high = limited(high, points[0].x, points[-1].x).named("w", note)
        argument = Pair(high, x.lo).converted(working)
        variable = self.plan.survey.variable
        core = partial(_core, children[-1], variable) if variable else None
        y = self.plan.write(argument, self.goal.dtype, core)
        if working != dtype:
            wide = y.hi.named("wide")
            y = Pair(wide.convert(dtype).named("y"))
            if self.goal.wants_pair:
                y = Pair(y.hi, (wide - y.hi.convert(working)).convert(dtype))
        for point, value in self.gaps:
            y = pair_unless(x.hi.equals(point), Pair(x.hi.like(value)), y)
        return y

    def identity(self, children: Sequence[Goal]) -> str:
        text = f"{self.goal} = {_spelled(self.written, self.goal.variable)}"
        if self.remainder is None:
            return text
        variable = _spelled(self.remainder.substitution.variable, self.goal.variable)
        return f"{text}, where u = {variable}"

    def phrase(self, children: Sequence[str]) -> str:
        care = " in pairs" if self.plan.pairs else ""
        if self.plan.working != self.goal.dtype:
            care = f" in {self.plan.working.name}"
        return f"{self.summary}{care}, with a {children[-1]}"

    def preimages(self, u: Floats) -> list[Floats]:
        assert self.remainder is not None
        return [self.remainder.arguments(u)]


def _core(tree: Tree, variable: Expr, u: Pair) -> Pair:
    if not tree.goal.has_low or u.lo is None:
        return tree.build(Argument(u.hi.named("u")))
    if any(node.op == "log" for node in variable.walk()):  # its low part is many ulps of the high
        u = fast_two_sum(u.hi.named("u"), u.lo.named("u_lo"), "u")
    return tree.build(Argument(u.hi.named("u"), u.lo))


def _spelled(node: Expr, variable: str) -> str:
    text = str(_shown(node, variable))
    return text if len(text) <= _MAX_TEXT else f"{text[:_MAX_TEXT]}..."


def _shown(node: Expr, variable: str) -> Expr:
    """The expression with its long constants cut short, and with names for its leaves."""
    if node in (X, CORE):
        return Expr(variable) if node == X else apply("g", Expr("u"))
    is_number = all(each.op in ("number", "/") for each in node.walk())
    if is_number and len(str(node)) > 2 * _DIGITS:
        with precision(64):
            return number(Fraction(f"{float(on_balls(node)(arb(0))):.{_DIGITS}g}"))
    return node._replace(args=tuple(_shown(each, variable) for each in node.args))


def variants(
    goal: Goal, written: Expr, summary: str, remainder: Remainder | None = None
) -> Iterator[Tree]:
    """The formula in each arithmetic that might do: plain, with more and more pairs, and wide."""
    arguments = probe_arguments(goal)
    try:
        sign = partial(_sign, arguments)
        root = elementary(written, sign)
        variable = elementary(remainder.substitution.variable, sign) if remainder else None
    except NotElementaryError:
        return
    survey = Survey(root, [_point(goal, x, remainder) for x in arguments], variable)
    gaps = _gaps(goal, survey)
    if gaps:
        survey = Survey(
            root, [each for each in survey.points if each.x not in dict(gaps)], variable
        )
    found: dict[object, Tree] = {}
    for working in goal.working_formats:
        for plan in _plans(goal, survey, working):
            try:
                children: list[Tree | Goal] = list(plan.cores.values())
            except NotMetError:
                continue
            if remainder is not None:
                children.append(_core_goal(goal, remainder, plan))
            if children:  # a report lists at least one core, and a rule for the ends gives one
                tree = Tree.of(ByFormula(goal, plan, written, remainder, summary, gaps), *children)
                has_tiny_case = plan.pairs - plan.by_table and not goal.ends_are_handled
                found.setdefault(_code(tree), with_tiny_case(tree) if has_tiny_case else tree)
    yield from found.values()


def _code(tree: Tree) -> object:
    """Plans that differ only in sums that are exact anyway give the same code."""
    last = tree.children[-1].goal
    return tree.program().ops, last.has_low, last.wants_pair


def _gaps(goal: Goal, survey: Survey) -> tuple[tuple[float, float], ...]:
    """The ends of the span, 0 and ±1, where f has a value and its formula has none."""
    found = []
    for k, point in enumerate(survey.points):
        if point.x in (*goal.span, *_SIMPLE) and not survey.is_defined_at(k):
            value = limit(goal.problem.f, Fraction(point.x), -1 if point.x == goal.span[1] else 1)
            if isinstance(value, Fraction) and abs(value) <= goal.dtype.largest:
                found.append((point.x, float(goal.dtype.round(value))))
    return tuple(found)


def _plans(goal: Goal, survey: Survey, working: Format) -> list[Plan]:
    tolerance, is_wide = goal.tolerance.approximation, working != goal.dtype
    wants_pair = goal.wants_pair and not is_wide
    found: dict[object, Plan] = {}
    tables = [0]
    if goal.is_tuned and goal.fused and table_places(goal, working) >= LEAST_PLACES:
        tables.append(table_places(goal, working))
    for share, places in product(_SHARES, tables):
        plan = Plan(
            survey,
            working,
            share * tolerance,
            fused=goal.fused,
            wants_pair=wants_pair,
            is_tuned=goal.is_tuned,
            places=places,
            digits=goal.digits,
        )
        if (plan.by_table or not places) and plan.is_possible(goal.tolerance.total):
            found.setdefault(_distinction(plan, is_last=share == _SHARES[-1]), plan)
    return list(found.values())


def _distinction(plan: Plan, *, is_last: bool) -> object:
    """What makes a plan worth offering beside the others: other pairs, or at last finer parts."""
    if is_last and plan.pairs:
        return plan.pairs, plan.by_table, tuple(plan.part_bits.values())
    return plan.pairs, plan.by_table


def _core_goal(goal: Goal, remainder: Remainder, plan: Plan) -> Goal:
    problem, factor = remainder.posed
    is_root = plan.survey.root == CORE
    return goal.child(
        problem,
        dtype=plan.working,
        tolerance=goal.tolerance.times(factor),
        has_low=plan.survey.variable in plan.pairs,
        wants_pair=plan.wants_pair if is_root else CORE in plan.pairs,
        keeps_sign=False,
        ends_are_handled=True,
        is_minor=True,
        max_pieces=min(goal.max_pieces, _CORE_PIECES),
        name="g",
        variable="u",
    )


def probe_arguments(goal: Goal) -> list[float]:
    """The ends of the span, points on every scale towards each end and 0, and ordinary ones."""
    low, high = goal.span
    origin = min(max(low, 0.0), high)
    ordinary = np.linspace(
        max(low, origin - _ORDINARY), min(high, origin + _ORDINARY), _EVEN_POINTS
    )
    sizes = [2.0 ** (sign * k) * 0.9 for k in _DISTANCES for sign in (-1, 1)]
    scaled = [
        start + sign * size for start in (low, 0.0, high) for sign in (-1, 1) for size in sizes
    ]
    neighbours = [goal.dtype.next(x, side) for x in (low, 0.0, high) for side in (-1, 1)]
    wanted = np.array([low, high, *_SIMPLE, *neighbours, *ordinary, *scaled])
    with np.errstate(all="ignore"):
        points = wanted.astype(goal.dtype.name).tolist()
    return sorted({x for x in points if low <= x <= high})


def _sign(arguments: Sequence[float], node: Expr) -> int:
    with precision(128):
        values = list(map(Formula(node).value, map(arb, arguments)))
    if not any(value < 0 for value in values):
        return 1
    return 0 if any(value > 0 for value in values) else -1


def _size(weight: Target, x: float) -> arb:
    """At a 0/0 any size will do, since the point is left out."""
    value = weight.value(arb(x))
    return abs(value).mid() if value.is_finite() else arb(1)


def _point(goal: Goal, x: float, remainder: Remainder | None) -> Point:
    problem = goal.problem
    with precision(BITS):
        weight = arb(1) if problem.weight is None else _size(problem.weight, x)
        weight = max(weight, power_of_two(goal.dtype.min_exponent))
        if remainder is None:
            return Point(x, weight)
        u = on_balls(remainder.substitution.variable)(arb(x)).mid()
        step = ball(remainder.ends[1] - remainder.ends[0]) * math.ulp(1.0)
        value = remainder.target.value(u)
        return Point(x, weight, value, (remainder.target.value(u + step) - value) / step)
