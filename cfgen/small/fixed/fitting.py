"""Nearly best polynomials for all the pieces of a partition at once, by Lawson's algorithm."""

from typing import NamedTuple

import numpy as np

from cfgen.formats.small import Doubles
from cfgen.small.fixed.partitions import Partition

MAX_DEGREE = 16

_NODES = 64  # on each piece
_ITERATIONS = 12
_PROMISING = 2.0  # times the room: Lawson gains no more than this on least squares
_SETTLED = 0.04  # of the room: a piece with a smaller error keeps its lower degree
_RIDGE = 1e-14  # keeps a piece of few integers from making the system singular


class Polynomials(NamedTuple):
    """In powers of t/2^bits, with a row for each piece."""

    terms: Doubles
    shares: Doubles
    """For each piece, the largest error as a share of the room."""


class Fitter:
    def __init__(self, partition: Partition) -> None:
        self.partition, layout = partition, partition.layout
        shares = (1 - np.cos(np.linspace(0, np.pi, _NODES))) / 2
        self.v = np.rint(layout.first[:, None] + (layout.last - layout.first)[:, None] * shares)
        self.t = (self.v - layout.centre[:, None]) / layout.radius[:, None]
        self.values, self.room = partition.curve.values(self.v), partition.curve.room(self.v)
        self._fits: dict[int, Polynomials] = {}

    @property
    def is_possible(self) -> bool:
        return bool(np.isfinite(self.values).all() and (self.room > 0).all())

    def powers(self, degree: int) -> list[int]:
        if self.partition.parity < 0:
            return [0, *range(1, degree + 1, 2)]
        return list(range(0, degree + 1, 1 + self.partition.parity))

    def errors(self, terms: Doubles) -> Doubles:
        """At the nodes, in ulps."""
        powers = self.t[:, :, None] ** np.arange(terms.shape[1])
        return np.asarray(np.abs((powers * terms[:, None, :]).sum(axis=2) - self.values))

    def fit(self, degree: int) -> Polynomials:
        if degree not in self._fits:
            terms = np.zeros((self.partition.count, degree + 1))
            is_open = np.ones(len(terms), dtype=bool)
            if degree and self.partition.count > 1:
                lower = self.fit(degree - 1)
                terms[:, :-1], is_open = lower.terms, lower.shares > _SETTLED
            if is_open.any():
                terms[np.ix_(is_open, np.array(self.powers(degree)))] = self._solved(
                    degree, is_open
                )
            self._fits[degree] = Polynomials(terms, (self.errors(terms) / self.room).max(axis=1))
        return self._fits[degree]

    def _solved(self, degree: int, rows: np.ndarray) -> Doubles:
        room = self.room[rows] / self.room[rows].min(axis=1, keepdims=True)
        basis = self.t[rows][:, :, None] ** np.array(self.powers(degree)) / room[:, :, None]
        targets, weights = self.values[rows] / room, np.ones(room.shape)
        for _ in range(_ITERATIONS):
            root = np.sqrt(weights)
            q, r = np.linalg.qr(basis * root[:, :, None])
            r += _RIDGE * np.eye(r.shape[1])
            terms = np.linalg.solve(r, q.transpose(0, 2, 1) @ (targets * root)[:, :, None])
            errors = np.abs((basis @ terms)[:, :, 0] - targets)
            if (errors * room / self.room[rows]).max() > _PROMISING:
                break
            weights *= errors + 1e-3 * errors.max(axis=1, keepdims=True) + 1e-300
            weights /= weights.max(axis=1, keepdims=True)
        return np.asarray(terms[:, :, 0])
