"""Short ranges whose proofs take little time, and mostly tell how that of a long one will end."""

import math
from fractions import Fraction

import numpy as np

from cfgen.balls import precision
from cfgen.formats import Format
from cfgen.problem.problem import Problem
from cfgen.problem.taylor import taylor_at
from cfgen.program.interpreter import trace
from cfgen.program.ops import Program
from cfgen.proof.strategy import Strategy
from cfgen.steps.tree import Tree

Range = tuple[float, float]

_NEAR = 2.0**12  # the near part holds the arguments within this factor of 1,
_FEW_RUNS = 40  # and no more than so many values of a reduction's count
_POINTS = 96
_DEEP = 2.0**150  # so far from 1, a double's errors repeat from one binade to the next
_MANY_EXPONENTS = 500


def has_long_proof(tree: Tree) -> bool:
    """Whether the checker must take a thousand exponents one by one, or each with a table."""
    from cfgen.steps.formula import ByFormula

    if any(step.has_table for step in tree.steps):
        return True
    has_formula = any(isinstance(step, ByFormula) for step in tree.steps)
    is_wide = max(map(abs, tree.goal.span)) > _FEW_RUNS or min(map(abs, tree.goal.span)) < 1 / _DEEP
    return has_formula and is_wide and tree.goal.dtype.max_exponent > _MANY_EXPONENTS


def sides(problem: Problem, dtype: Format, low: float, high: float) -> list[Range]:
    """The range; without 0, if f is singular there, since each binade would then need patches."""
    tree, tiny = problem.f.tree, dtype.next(0.0, 1)
    if tree is None or not low <= 0 <= high or low == high:
        return [(low, high)]
    with precision(128):
        if taylor_at(tree, Fraction(0), 2)[-1].is_finite():
            return [(low, high)]
    return [side for side in ((low, -tiny), (tiny, high)) if side[0] < side[1]]


def starts_near(low: float, high: float) -> bool:
    """Whether a range begins well within the near part of the whole line."""
    return min(abs(low), abs(high)) < _FEW_RUNS and max(abs(low), abs(high)) > 1 / _FEW_RUNS


def near_part(program: Program, low: float, high: float, reach: float = _NEAR) -> Range:
    """The arguments of a range within this factor of 1, or of its end that is nearest to 1."""
    if high <= 0:
        return _near_end(program, high, low, reach), _from_zero(high, low, reach)
    if low >= 0:
        return _from_zero(low, high, reach), _near_end(program, low, high, reach)
    return _near_end(program, 0.0, low, reach), _near_end(program, 0.0, high, reach)


def scouted_ranges(program: Program, low: float, high: float) -> list[Range]:
    """The near part of a range, and a binade of its tiny and of its vast arguments."""
    near = near_part(program, low, high)
    found = [near]
    for x in (1 / _DEEP, _DEEP, -2 / _DEEP, -2 * _DEEP):
        first, last = (x, 2 * x) if x > 0 else (x, x / 2)
        is_left_out = low <= first and last <= high and not near[0] <= first <= near[1]
        if is_left_out and program.format.max_exponent > _MANY_EXPONENTS:
            found.append((first, last))
    return found


def _from_zero(near: float, far: float, reach: float) -> float:
    """The end that is nearer to 0. Unless it is 0, its most extreme binades are left out."""
    return near and math.copysign(max(abs(near), min(abs(far), 1.0) / reach), far)


def _near_end(program: Program, near: float, far: float, reach: float) -> float:
    """The last argument on the way to `far` that is not vast, and that takes few runs to reach."""
    start = max(abs(near), min(abs(far), 1.0))
    is_near = np.ones(_POINTS, dtype=bool)
    with np.errstate(all="ignore"):
        sizes = np.minimum(start * reach ** np.linspace(0, 1, _POINTS), abs(far))
        x = np.copysign(sizes, far).astype(program.format.name)
        values = trace(program, x)
        for index in Strategy(program, None).rounders:
            is_near &= ~(np.abs(values[index] - values[index][0]) > _FEW_RUNS)
    return float(x[max(np.flatnonzero(is_near)[-1], 1)])
