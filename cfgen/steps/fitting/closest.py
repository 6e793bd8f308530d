"""The closest point of a lattice in the maximum norm, by branching on linear programs."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from cfgen.problem.evaluate import Floats

_WORTH_FINDING = 0.001  # a branch must promise this share less than the best point so far
_NEGLIGIBLE = 1e-4  # of the error: a shorter lattice step is simply rounded
_MAX_PROGRAMS = 200
_OPTIMAL = 1e-9


def closest(
    basis: Floats, target: Floats, accept: Callable[[list[int]], bool] | None = None
) -> list[int] | None:
    """Integers k that make max|target - basis @ k| small, for an LLL-reduced basis.

    The coordinates are fixed from the last, whose steps are the longest. After each, the rest are
    refitted as real numbers, which also bounds all that the branch can reach.
    """
    q, r = np.linalg.qr(basis)
    if not (np.isfinite(r).all() and np.abs(np.diag(r)).min() > 0):
        return None
    search = _Branching(basis, q, r, accept)
    search.descend(target, [], None)
    return search.best


class _Branching:
    """A depth-first search. The basis is q @ r, with orthonormal q and triangular r."""

    def __init__(
        self, basis: Floats, q: Floats, r: Floats, accept: Callable[[list[int]], bool] | None
    ) -> None:
        self.basis, self.q, self.r, self.accept = basis, q, r, accept
        self.steps = np.abs(q * np.diag(r)).max(axis=0)
        self.best: list[int] | None = None
        self.least = math.inf
        self.programs_left = _MAX_PROGRAMS + len(r)

    def descend(self, rest: Floats, chosen: list[int], fit: Floats | None) -> bool:
        """Search below these last coordinates. Returns whether the branch was worth entering.

        `rest` is what they leave of the target, and `fit` the best real fit to it, if known.
        """
        free = len(self.r) - len(chosen)
        if fit is None:
            self.programs_left -= 1
            fit = minimax(self.q[:, :free], rest)
        error = float(np.abs(rest - self.q[:, :free] @ fit).max())
        if not self._promises(error):
            return False
        if free:
            self._branch(rest, chosen, fit, error)
        elif self.accept is None or self.accept(chosen):
            self.best, self.least = chosen, error
        return True

    def _promises(self, error: float) -> bool:
        return error < self.least * (1 - _WORTH_FINDING)

    def _branch(self, rest: Floats, chosen: list[int], fit: Floats, error: float) -> None:
        """Try each value of the next coordinate, from the real optimum outwards."""
        last, r = len(fit) - 1, self.r
        is_fine = self.steps[: last + 1].max() < _NEGLIGIBLE * error
        closed: set[int] = set()
        for value, side in _nearest_first(float(fit[last] / r[last, last])):
            if self.programs_left <= 0 or len(closed) == 2 or not self._promises(error):
                return
            if side in closed:
                continue
            if is_fine and side:
                self.programs_left -= 1
            kept = fit[:last] - r[:last, last] * value if is_fine else None
            is_worthwhile = self.descend(rest - self.basis[:, last] * value, [value, *chosen], kept)
            if side and not is_worthwhile:  # the bound is convex, so further values are worse
                closed.add(side)


def _nearest_first(value: float) -> Iterator[tuple[int, int]]:
    """The integers by their distance from `value`, each with its side; 0 for the nearest."""
    nearest = round(value)
    first = 1 if value > nearest else -1
    yield nearest, 0
    for distance in range(1, _MAX_PROGRAMS):
        yield from ((nearest + side * distance, side) for side in (first, -first))


def minimax(columns: Floats, target: Floats) -> Floats:
    """The y of least max|target - columns @ y|, for orthonormal columns, by Stiefel's exchange.

    This is the dual simplex method. SciPy's solver takes longer to import than a whole search.
    """
    count = columns.shape[1]
    fit: Floats = columns.T @ target
    if count == 0:
        return fit
    target = target - columns @ fit
    points = _independent_rows(np.column_stack([columns, target]))
    weights = np.linalg.svd(columns[points].T)[2][-1]
    signs = np.where(weights * (weights @ target[points] or 1) >= 0, 1.0, -1.0)
    rows = np.column_stack([columns[points] * signs[:, None], np.ones(count + 1)])
    best, least = np.zeros(count), np.abs(target).max()
    for _ in range(12 * count + 20):
        try:
            inverse = np.linalg.inv(rows)
        except np.linalg.LinAlgError:
            break
        solution = inverse @ (signs * target[points])
        residual = target - columns @ solution[:-1]
        worst = int(np.abs(residual).argmax())
        if abs(residual[worst]) < least:
            best, least = solution[:-1], abs(residual[worst])
        if abs(residual[worst]) <= solution[-1] * (1 + _OPTIMAL):
            break
        sign = math.copysign(1, residual[worst])
        entering = np.append(sign * columns[worst], 1.0)
        shares = entering @ inverse
        leaving = int(
            np.argmin(np.where(shares > 1e-11, inverse[-1], np.inf) / np.maximum(shares, 1e-11))
        )
        rows[leaving], points[leaving], signs[leaving] = entering, worst, sign
    return fit + best


def _independent_rows(matrix: Floats) -> list[int]:
    """As many rows as there are columns, by Gaussian elimination with partial pivoting."""
    rest = matrix.copy()
    chosen: list[int] = []
    for k in range(matrix.shape[1]):
        sizes = np.abs(rest[:, k])
        sizes[chosen] = -1
        chosen.append(int(sizes.argmax()))
        if sizes[chosen[-1]] > 0:
            rest -= np.outer(rest[:, k] / rest[chosen[-1], k], rest[chosen[-1]])
    return chosen
