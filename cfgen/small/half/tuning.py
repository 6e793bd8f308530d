"""Moving coefficients until each result lies in its rounding interval (Lim and others, RLIBM).

The results are all but linear in small changes of the coefficients. So each round is a linear
program over the arguments that are near a tie, which makes the sum of their misses least.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfgen.formats import FLOAT32
from cfgen.formats.small import Doubles, Signature
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.small import halves
from cfgen.steps.core import Core
from cfgen.steps.tree import Path, Tree

_MAX_COEFFICIENTS = 96
_ROUNDS = 8
_WATCHED = 600  # arguments nearest to a tie, which are the constraints
_SPREAD = 300  # others, which keep the result from drifting in between
_DRIFT = 4.0  # times the largest error: so far may a round move a result
_STEP = 2.0**-7  # of a coefficient, for the derivative with respect to it
_MARGINS = (0.6, 1.2, 0.3, 2.0)  # float32 ulps that a round keeps from each tie; they take turns


class Intervals(NamedTuple):
    """For each argument, the float32 results that round to the right one."""

    x: Doubles
    f: Doubles
    right: Doubles
    low: Doubles
    high: Doubles

    @staticmethod
    def around(x: Doubles, f: Doubles, signature: Signature) -> "Intervals":
        """An infinite result counts as the power of two after the largest number."""
        result = signature.result
        right = result.rounded(f)
        centre = np.clip(right, *result.limits)
        ends = []
        for side in (-1, 1):
            tie = centre + side * result.ulp(np.nextafter(centre, side * np.inf)) / 2
            with np.errstate(all="ignore"):
                inside = np.nextafter(tie.astype(np.float32), np.float32(-side * np.inf))
            end = np.where(result.rounded(tie) == right, tie, inside)
            ends.append(np.where(right == side * np.inf, right, end))
        return Intervals(x, f, right, *ends)

    def take(self, rows: Array) -> "Intervals":
        return Intervals(*(column[rows] for column in self))

    def results(self, program: Program, signature: Signature) -> halves.Results:
        return halves.unrounded(program, signature, signature.argument.encode(self.x))

    def misses(self, found: halves.Results) -> Mask:
        return np.asarray(~((self.low <= found.least) & (found.greatest <= self.high)))


class _Coefficient(NamedTuple):
    """Where one stands in a tree."""

    path: Path
    piece: int
    part: str
    """The field of its form: the numerator or the denominator."""
    power: int
    value: float


def _coefficients(tree: Tree) -> Iterator[_Coefficient]:
    """Those that are one float32 each, but for 0, and for the 1 of a denominator."""
    for path, node in tree.walk():
        for piece, form in enumerate(node.step.forms if isinstance(node.step, Core) else ()):
            for part in ("numerator", "denominator"):
                for power, value in enumerate(getattr(form, part)):
                    if value and FLOAT32.holds(value) and (part == "numerator" or value != 1):
                        yield _Coefficient(path, piece, part, power, float(value))


def _with(tree: Tree, changes: list[tuple[_Coefficient, float]]) -> Tree:
    for (path, piece, part, power, _), value in changes:
        node = tree.along(path)[-1]
        assert isinstance(node.step, Core)
        forms, terms = list(node.step.forms), list(getattr(node.step.forms[piece], part))
        terms[power] = FLOAT32.round(Fraction(value))
        forms[piece] = replace(forms[piece], **{part: tuple(terms)})  # type: ignore[arg-type]
        tree = tree.replaced(path, replace(node, step=replace(node.step, forms=tuple(forms))))
    return tree


def tuned(tree: Tree, intervals: Intervals, signature: Signature) -> Tree:
    """The tree with the coefficients that leave the fewest misses."""
    places = list(_coefficients(tree))
    found = intervals.results(tree.program(), signature)
    fewest, best = int(intervals.misses(found).sum()), tree
    if not fewest or not 0 < len(places) <= _MAX_COEFFICIENTS:
        return tree
    unit = signature.result.ulp(intervals.f)
    with np.errstate(all="ignore"):
        errors = np.abs(np.clip(found.least, *signature.result.limits) - intervals.f) / unit
        rows = _watched(intervals, unit, intervals.misses(found))
    drift = _DRIFT * float(np.nanmax(errors))
    part, unit = intervals.take(rows), unit[rows]
    slopes = np.array([_slopes(tree, place, part.x) / unit for place in places]).T
    values, near = (
        np.array([place.value for place in places]),
        part.results(tree.program(), signature),
    )
    least_near = int(part.misses(near).sum())
    for count in range(_ROUNDS):
        changes = _solved(slopes, part, near, unit, drift, _MARGINS[count % len(_MARGINS)])
        if changes is None:
            break
        values = (values + changes).astype(np.float32).astype(float)
        candidate = _with(tree, list(zip(places, values.tolist(), strict=True)))
        program = candidate.program()
        near = part.results(program, signature)
        if part.misses(near).sum() < least_near:
            misses = int(intervals.misses(intervals.results(program, signature)).sum())
            if misses < fewest:
                fewest, best, least_near = misses, candidate, int(part.misses(near).sum())
        if not fewest:
            break
    return best


def _watched(intervals: Intervals, unit: Doubles, is_missed: Mask) -> Array:
    distance = np.minimum(intervals.f - intervals.low, intervals.high - intervals.f) / unit
    nearest = np.argsort(np.where(is_missed, -1, distance))[:_WATCHED]
    is_varying = np.flatnonzero(
        (intervals.right != np.roll(intervals.right, 1)) & (intervals.right != intervals.x)
    )
    rows = np.union1d(nearest, is_varying[:: len(is_varying) // _SPREAD + 1])
    return np.asarray(rows[np.isfinite(intervals.right[rows])])


def _slopes(tree: Tree, place: _Coefficient, x: Doubles) -> Doubles:
    """The derivative of each result with respect to one coefficient."""
    above, below = (float(np.float32(place.value * (1 + side * _STEP))) for side in (1, -1))
    first, second = (run(_with(tree, [(place, value)]).program(), x) for value in (above, below))
    with np.errstate(all="ignore"):
        slopes = (first.astype(float) - second) / (above - below)
    return np.where(np.isfinite(slopes), slopes, 0.0)


def _solved(
    slopes: Doubles,
    part: Intervals,
    found: halves.Results,
    unit: Doubles,
    drift: float,
    margin: float,
) -> Doubles | None:
    """The changes of the coefficients. Every row is in units of the drift."""
    from scipy import sparse
    from scipy.optimize import linprog

    with np.errstate(all="ignore"):
        gap = margin * np.spacing(np.abs(found.least).astype(np.float32)).astype(float)
        up = np.nan_to_num((part.high - gap - found.greatest) / unit / drift, nan=1)
        down = np.nan_to_num((found.least - gap - part.low) / unit / drift, nan=1)
    sizes = np.abs(slopes).max(axis=0)
    sizes[sizes == 0] = np.inf
    matrix, misses = sparse.csr_array(slopes / sizes), -sparse.eye_array(len(up))
    count = len(sizes)
    # Each change is a difference of two positive parts, whose small cost keeps it from growing.
    solution = linprog(
        np.r_[np.full(2 * count, 1e-4), np.ones(len(up))],
        A_ub=sparse.block_array([[matrix, -matrix, misses], [-matrix, matrix, misses]]),
        b_ub=np.clip(np.r_[up, down], -1, 1),
        bounds=(0, None),
    )
    if not solution.success:
        return None
    return np.asarray((solution.x[:count] - solution.x[count : 2 * count]) * drift / sizes)
