"""The arguments at which a program is most likely to be worse than on an even sample."""

from functools import cached_property

import numpy as np

from cfgen.formats import FORMATS
from cfgen.problem.evaluate import Floats
from cfgen.problem.expression import Expr
from cfgen.problem.waves import wave_angles
from cfgen.program.interpreter import Array, run, trace
from cfgen.program.ops import Code, Program
from cfgen.program.samples import spread_shares
from cfgen.proof.claim import Claim
from cfgen.search.strides import binade_of, closest_to_zeros, strides

_CHOICES = (Code.LESS, Code.MIN, Code.MAX, Code.UMIN)
_BINADE_SAMPLES = 1024  # shared among the binades, of which each gets one at least
_FEW_CHANGES = 8  # a state that changes more often among the samples shows itself in all of them
_SIGN_CHANGES = 48  # that are followed down to neighbouring floats
_PARTS = 16  # into which a gap is cut at once, since a run of the program costs more than a sample
_BESIDE_EDGES = 1200  # arguments that the edges share
_DESCENTS = 128  # towards zeros: one for each binade of float32 above 1
_MULTIPLES = np.array([0, -1, 1, -2, 2])  # of a stride: those in turn are up to 4 times as fine


class Suspects:
    """Finds such arguments within the range of a claim. It runs the program, and never f."""

    def __init__(self, program: Program, claim: Claim) -> None:
        self.program, self.dtype, self.valid = program, program.format, claim.valid
        self.first, self.last = self.dtype.ordinals(claim.valid).tolist()
        tree = claim.problem.f.tree
        self.angles: list[Expr] = list(dict.fromkeys(wave_angles(tree))) if tree else []

    def in_every_binade(self) -> Floats:
        """Return a few arguments of each binade."""
        binades = self._binades()
        count = max(_BINADE_SAMPLES, len(binades))
        with np.errstate(over="ignore"):
            x = np.clip(np.resize(binades, count) * (1 + spread_shares(count)), *self.valid)
        return np.asarray(x.astype(self.dtype.name))

    def beside_edges(self, x: Floats) -> Floats:
        """Return arguments at all distances from the ends, and from each place between the sorted
        samples where the code makes another choice, or a value leaves the normal range.
        """
        states = _states(self.program, x)
        changes = states[:, 1:] != states[:, :-1]
        changes &= changes.sum(axis=1, keepdims=True) <= _FEW_CHANGES
        rows, places = np.nonzero(changes)
        before = self._last_alike(x[places], x[places + 1], rows)
        edges = np.unique(np.concatenate([before, [self.first, self.last]]))
        count = max(_BESIDE_EDGES // (2 * len(edges)), 1)
        distances = (2.0 ** (self.dtype.digits * np.arange(count) / count) / 2).astype(np.int64)
        distances += np.arange(count)
        return self._moved(edges[:, None], np.concatenate([-distances, distances + 1])).ravel()

    def at_sign_changes(self, x: Floats) -> Floats:
        """Return the floats on both sides of some sign changes between the sorted samples."""
        is_negative = run(self.program, x) < 0
        is_one_sign = x[:-1] * np.sign(x[1:]) > 0
        places = np.flatnonzero((is_negative[:-1] != is_negative[1:]) & is_one_sign)
        places = places[:: len(places) // _SIGN_CHANGES + 1]
        before = self._last_alike(x[places], x[places + 1], np.full(len(places), -1))
        return self._moved(before[:, None], np.arange(2)).ravel()

    def hardest_to_reduce(self) -> Floats:
        """Return the floats of each binade that are closest to the zeros of the waves."""
        found = np.array(
            [
                x
                for angle in self.angles
                for binade in self._wavy_binades()
                for x in closest_to_zeros(angle, self.dtype, binade)
            ],
            dtype=self.dtype.name,
        )
        return np.asarray(found[(self.valid[0] <= found) & (found <= self.valid[1])])

    @cached_property
    def at_least_results(self) -> Floats:
        """These floats among the waves have the results closest to 0 that a descent finds."""
        binades = np.array(self._wavy_binades())
        if not (self.angles and len(binades)):
            return np.array([], dtype=self.dtype.name)
        chosen = binades[np.arange(_DESCENTS) * len(binades) // _DESCENTS]
        low, high = (np.clip(chosen * factor, *self.valid) for factor in (1.25, 1.75))
        x = np.asarray((low + (high - low) * spread_shares(_DESCENTS)).astype(self.dtype.name))
        for counts in self._strides(x).T:
            tried = self._moved(self.dtype.ordinals(x)[:, None], counts[:, None] * _MULTIPLES)
            sizes = np.abs(run(self.program, tried.ravel())).reshape(tried.shape)
            x = tried[np.arange(len(x)), sizes.argmin(axis=1)]
        return x

    def around(self, x: Floats, shares: Floats) -> Floats:
        """Return a row for each argument, with a move of it for each share in its row of those."""
        counts = self._strides(x)
        places, rest = np.divmod(shares * counts.shape[1], 1)
        moves = np.take_along_axis(counts, places.astype(int), axis=1)
        return self._moved(self.dtype.ordinals(x)[:, None], np.where(rest < 0.5, moves, -moves))

    def _strides(self, x: Floats) -> Array:
        """Return a row of strides for each argument. The arguments take the waves in turn."""
        angles: list[Expr | None] = [*self.angles] or [None]
        return np.array(
            [
                strides(angles[k % len(angles)], self.dtype, binade_of(point))
                for k, point in enumerate(x.tolist())
            ]
        )

    def _moved(self, ordinals: Array, counts: Array) -> Floats:
        moved = np.clip(ordinals + counts, self.first, self.last)
        return np.asarray(self.dtype.from_ordinals(moved))

    def _binades(self) -> Floats:
        dtype, (low, high) = self.dtype, self.valid
        powers = np.ldexp(1.0, np.arange(dtype.tiniest_exponent, dtype.max_exponent + 1))
        above, below = (
            (powers <= high) & (powers > low / 2),
            (powers <= -low) & (powers > -high / 2),
        )
        return np.concatenate([-powers[below], powers[above]])

    def _wavy_binades(self) -> list[float]:
        """Return the binades from 2^-digits up. Below, only a vast frequency has a zero."""
        return [each for each in self._binades().tolist() if abs(each) >= self.dtype.roundoff]

    def _last_alike(self, starts: Floats, ends: Floats, rows: Array) -> Array:
        """Return the ordinals after which these rows of the states change, between the floats."""
        first, last = self.dtype.ordinals(starts), self.dtype.ordinals(ends)
        each = np.arange(len(rows))
        while (last > first + 1).any():
            step = np.maximum(last // _PARTS - first // _PARTS, 1)
            grid = np.minimum(first[:, None] + step[:, None] * np.arange(_PARTS + 1), last[:, None])
            grid[:, -1] = last
            states = _states(self.program, self.dtype.from_ordinals(grid.ravel()))
            own = states.reshape(-1, *grid.shape)[rows, each]
            changed = (own != own[:, :1]).argmax(axis=1)
            first, last = grid[each, changed - 1], grid[each, changed]
        return np.asarray(first)


def _states(program: Program, x: Floats) -> Array:
    """Return a row of truths for each choice and each float's range. The last is the sign."""
    values, rows = trace(program, x), []
    for op, value in zip(program.ops, values, strict=True):
        if op.code in _CHOICES:
            rows.append(values[op.args[0]] < values[op.args[1]])
        elif op.type in FORMATS and op.code is not Code.CONST:
            size = np.abs(value)
            rows += [size < 2.0 ** FORMATS[op.type].min_exponent, size == 0, np.isfinite(size)]
    return np.array([*rows, values[-1] < 0])
