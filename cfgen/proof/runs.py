"""Runs of consecutive arguments, each with what is assumed of the program's values on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cfgen.formats import Format
from cfgen.proof.arrays import Array
from cfgen.proof.floats import keys_of, values_of
from cfgen.proof.patterns import Patterns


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

    @staticmethod
    def at(x: float, dtype: Format) -> "Runs":
        """One run of one argument, whose sign counts even if it is 0."""
        key = keys_of(np.array([x], dtype=dtype.name))
        return Runs(key, key)

    def __len__(self) -> int:
        return len(self.first)

    @property
    def low(self) -> Array:
        """The first argument of each, as a double."""
        return values_of(self.first).astype(float)

    @property
    def high(self) -> Array:
        """The last argument of each, as a double."""
        return values_of(self.last).astype(float)

    @property
    def whole(self) -> "Parts":
        """Each run as one part of itself."""
        return Parts(np.arange(len(self)), self.first, self.last)

    def take(self, rows: Array) -> "Runs":
        assumed = {index: values.take(rows) for index, values in self.assumed.items()}
        return Runs(self.first[rows], self.last[rows], assumed, self.counter)

    def parts(self, parts: "Parts") -> "Runs":
        """Parts of these runs, which keep their assumptions."""
        kind, whole = self.first.dtype, self.take(parts.row)
        return Runs(parts.first.astype(kind), parts.last.astype(kind), whole.assumed, self.counter)

    def assuming(self, index: int, values: Patterns) -> "Runs":
        """A new assumption about the counter replaces that of its remainder."""
        counter = None if self.counter and self.counter.operation == index else self.counter
        return replace(self, assumed={**self.assumed, index: values}, counter=counter)


class Parts(NamedTuple):
    """Ranges of integers, each with the row that it is a part of."""

    row: Array
    first: Array
    last: Array

    @property
    def size(self) -> int:
        """How many ranges there are."""
        return len(self.row)

    def take(self, rows: Array | slice) -> "Parts":
        return Parts(self.row[rows], self.first[rows], self.last[rows])

    @staticmethod
    def joined(groups: Sequence["Parts"]) -> "Parts":
        return Parts(
            np.concatenate([group.row for group in groups]),
            np.concatenate([group.first for group in groups]),
            np.concatenate([group.last for group in groups]),
        )


def cut_at(ranges: Parts, owners: Array, starts: Array) -> Parts:
    """The ranges cut so that a part of range owners[i] begins at starts[i].

    The parts cover their range exactly, and keep its row, whatever `starts` holds.
    """
    first, last = ranges.first.astype(np.int64), ranges.last.astype(np.int64)
    is_inside = (starts > first[owners]) & (starts <= last[owners])
    owners = np.concatenate([np.arange(ranges.size), owners[is_inside]])
    starts = np.concatenate([first, starts[is_inside]])
    order = np.lexsort((starts, owners))
    owners, starts = owners[order], starts[order]
    ends = last[owners]
    has_next = owners[:-1] == owners[1:]
    ends[:-1][has_next] = starts[1:][has_next] - 1
    is_repeated = np.append(has_next & (starts[:-1] == starts[1:]), values=False)
    return Parts(ranges.row[owners], starts, ends).take(~is_repeated[: len(starts)])


def cut_each_at(ranges: Parts, starts: Array) -> Parts:
    """Each range cut so that a part begins at each number in its row of `starts`."""
    return cut_at(ranges, np.arange(ranges.size).repeat(starts.shape[1]), starts.ravel())


def even_steps(first: Array, last: Array, count: int) -> Array:
    """For each range, a row of count - 1 rising numbers in it that divide it about evenly."""
    low = first.astype(np.int64)
    size = (last.astype(np.int64) - low).view(np.uint64)
    step = np.maximum(size // np.uint64(count), np.uint64(1))
    offsets = np.minimum(step[:, None] * np.arange(1, count, dtype=np.uint64), size[:, None])
    return np.asarray(low[:, None] + offsets.view(np.int64))
