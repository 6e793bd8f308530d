"""Runs of consecutive arguments, each with what is assumed of the program's values on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.proof.floats import keys_of, values_of
from cfgen.proof.patterns import Array, Patterns


class Counter(NamedTuple):
    """An operation that counts periods, and of whose value only a remainder is assumed."""

    operation: int
    modulus: int


@dataclass(frozen=True)
class Runs:
    """Run i stands for the executions with x from key first[i] to key last[i] in which each
    operation in `assumed` has a value in its set i.
    """

    first: Array
    last: Array
    assumed: Mapping[int, Patterns] = field(default_factory=dict)
    counter: Counter | None = None

    @staticmethod
    def between(low: float, high: float, dtype: Format) -> "Runs":
        """One run. If it holds a zero, it holds both."""
        first = keys_of(np.array([low or -0.0], dtype=dtype.name))
        last = keys_of(np.array([high or 0.0], dtype=dtype.name))
        return Runs(first, last)

    def __len__(self) -> int:
        return len(self.first)

    @property
    def ends(self) -> tuple[Array, Array]:
        """The first and the last argument of each, as doubles."""
        return values_of(self.first).astype(float), values_of(self.last).astype(float)

    def take(self, rows: Array) -> "Runs":
        assumed = {index: values.take(rows) for index, values in self.assumed.items()}
        return Runs(self.first[rows], self.last[rows], assumed, self.counter)

    def parts(self, rows: Array, first: Array, last: Array) -> "Runs":
        """Parts of the runs `rows`, which keep their assumptions."""
        kind = self.first.dtype
        return replace(self.take(rows), first=first.astype(kind), last=last.astype(kind))

    def assuming(self, index: int, values: Patterns) -> "Runs":
        """A new assumption about the counter replaces that of its remainder."""
        counter = None if self.counter and self.counter.operation == index else self.counter
        return replace(self, assumed={**self.assumed, index: values}, counter=counter)


class Parts(NamedTuple):
    """Ranges of integers, each with the row that it is a part of."""

    row: Array
    first: Array
    last: Array

    def take(self, rows: Array) -> "Parts":
        return Parts(self.row[rows], self.first[rows], self.last[rows])


def cut_at(first: Array, last: Array, starts: Array) -> Parts:
    """Each range cut so that a part begins at each number in its row of `starts`.

    The parts cover their range exactly, whatever `starts` holds.
    """
    low, beyond = first.astype(np.int64)[:, None], last.astype(np.int64)[:, None]
    edges = np.sort(np.clip(np.column_stack([low, starts]), low, beyond), axis=1)
    ends = np.column_stack([edges[:, 1:] - 1, beyond])
    is_last_copy = np.column_stack([edges[:, 1:] > edges[:, :-1], np.ones(len(low), dtype=bool)])
    return Parts(np.nonzero(is_last_copy)[0], edges[is_last_copy], ends[is_last_copy])


def cut_evenly(first: Array, last: Array, count: int) -> Parts:
    """Each range in about `count` parts; in at least two, if it holds two numbers."""
    low = first.astype(np.int64)
    size = (last.astype(np.int64) - low).view(np.uint64)
    step = size // np.uint64(count) + np.uint64(1)
    offsets = np.minimum(step[:, None] * np.arange(1, count, dtype=np.uint64), size[:, None])
    starts = low[:, None] + offsets.view(np.int64)
    # An offset that was clipped would only cut off the last number.
    return cut_at(first, last, np.where(offsets % step[:, None] == 0, starts, low[:, None]))
