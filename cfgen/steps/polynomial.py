"""f is a polynomial of low degree, as a branch of a conditional often is.

A core for a short part of its range then serves all of it, however long that is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb

from cfgen.balls import precision
from cfgen.problem.evaluate import integer_exponent
from cfgen.problem.expression import Expr
from cfgen.problem.interval import Interval
from cfgen.program.pairs import Pair
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree

_MAX_DEGREE = 3


@dataclass(frozen=True, eq=False)
class Polynomial(Step):
    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        return children[0].build(x)

    def identity(self, children: Sequence[Goal]) -> str:
        return f"{self.goal} is a polynomial, so the fit on a part holds throughout"

    def phrase(self, children: Sequence[str]) -> str:
        return children[0]


def propose(goal: Goal) -> Iterator[Tree]:
    """Only where one core cannot be fitted at once: on an infinite range, or if f is 0."""
    problem, (low, high) = goal.problem, goal.span
    degree = None if problem.f.tree is None else _degree(problem.f.tree)
    if degree is None or degree > _MAX_DEGREE or not goal.is_free:
        return
    with precision(64):
        is_zero = degree == 0 and problem.f.value(arb(0)).is_zero()
    if is_zero:
        problem = replace(problem, weight=None)
    elif problem.interval.is_finite:
        return
    if not problem.interval.is_finite:
        near = Fraction(min(max(low, 0.0), high))
        near = Fraction(0) if abs(near) <= goal.dtype.next(0.0, 1) else near
        reach = max(abs(near), Fraction(1))
        start = near - reach if problem.interval.start is None else near
        end = near + reach if problem.interval.end is None else near
        problem = replace(problem, interval=Interval.between(start, end))
    shape = replace(goal.shape, m=degree, n=0, exact_at=())
    yield Tree.of(Polynomial(goal), goal.child(problem, shape=shape, max_pieces=1))


def _degree(node: Expr) -> int | None:
    if node.is_constant or node.op == "x":
        return int(node.op == "x")
    degrees = [degree for each in node.args if (degree := _degree(each)) is not None]
    if len(degrees) < len(node.args):
        return None
    if node.op in ("+", "-", "neg") or (node.op == "/" and not degrees[1]):
        return max(degrees)
    if node.op == "^" and (whole := integer_exponent(node)) is not None and whole >= 0:
        return degrees[0] * whole
    return sum(degrees) if node.op == "*" else None
