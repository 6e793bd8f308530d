"""Cutting runs until an operation is constant on each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cfgen.program.ops import Program
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.computed import Computed
from cfgen.proof.crossings import changes_between_ends, cut_at_crossings
from cfgen.proof.errors import UnprovedError
from cfgen.proof.patterns import Patterns
from cfgen.proof.runs import Parts, Runs, cut_each_at, even_steps

MAX_RUNS = 80_000
"""The work limit: enough for each exponent of a double with each entry of a table of 32."""

_BATCH = 1024  # below this many runs, a NumPy call costs the same whatever their number
_LEAST_PARTS, _MOST_PARTS = 4, 64
_FEW_PARTS = 16  # that stay open around the crossings of a condition that is easy to decide
_CHUNK = 4096  # runs at a time, so that the values of a long program stay small in memory
_OVERLAP_BITS = 24  # runs that overlap by 2^-24 of x stay within the margins of a reduction
_MAX_CHOICES = 4  # of a value that no cutting settles


class Choice(NamedTuple):
    """The bits of an operation's value, or of a float's key, without the last `dropped`."""

    operation: int
    dropped: int = 0


def at_line(program: Program, index: int, text: str) -> UnprovedError:
    """The error to raise about an operation, with its line if it was read from a file."""
    line = program.ops[index].line
    return UnprovedError(f"line {line}: {text}" if line else text)


def _finer(parts: Parts) -> Parts:
    count = min(max(_BATCH // parts.size, _LEAST_PARTS), _MOST_PARTS)
    return cut_each_at(parts, even_steps(parts.first, parts.last, count))


def _cut_while(
    program: Program,
    runs: Runs,
    parts: Parts,
    is_open: Callable[[Computed], Mask],
    limit: int = MAX_RUNS,
) -> tuple[Parts, Mask]:
    """Smaller parts that cover these parts of the runs, and which of them are still open.

    A part stays open if it is a single argument, or if more than `limit` are open.
    """
    finished: list[Parts] = []
    left_open: list[Mask] = []
    while True:
        still_open = is_open(Computed(program, runs.parts(parts)))
        goes_on = still_open & (parts.first < parts.last)
        if not 0 < goes_on.sum() <= limit:
            return Parts.joined([*finished, parts]), np.concatenate([*left_open, still_open])
        finished.append(parts.take(~goes_on))
        left_open.append(still_open[~goes_on])
        parts = _finer(parts.take(goes_on))


def first_failure(
    program: Program, runs: Runs, may_fail: Callable[[Computed], Mask]
) -> float | None:
    """An argument at which `may_fail` stays true however the runs are cut, if there is one."""
    parts, still_open = _cut_while(program, runs, runs.whole, may_fail)
    if not still_open.any():
        return None
    return float(runs.parts(parts.take(still_open)).low[0])


def _extremes(choice: Choice, computed: Computed) -> tuple[Array, Array]:
    values = computed[choice.operation]
    return values.low >> choice.dropped, values.high >> choice.dropped


def _varies(choice: Choice, computed: Computed) -> Mask:
    least, most = _extremes(choice, computed)
    return np.asarray(least != most)


class _Valued(NamedTuple):
    """Parts, with the least and the greatest value of a choice on each."""

    parts: Parts
    least: Array
    most: Array

    def take(self, rows: Array) -> "_Valued":
        return _Valued(self.parts.take(rows), self.least[rows], self.most[rows])

    @staticmethod
    def joined(groups: Sequence["_Valued"]) -> "_Valued":
        return _Valued(
            Parts.joined([group.parts for group in groups]),
            np.concatenate([group.least for group in groups]),
            np.concatenate([group.most for group in groups]),
        )


def _valued(program: Program, runs: Runs, parts: Parts, choice: Choice) -> _Valued:
    chunks = [parts.take(slice(start, start + _CHUNK)) for start in range(0, parts.size, _CHUNK)]
    return _Valued.joined(
        [_Valued(each, *_extremes(choice, Computed(program, runs.parts(each)))) for each in chunks]
    )


def _cut_to_values(program: Program, runs: Runs, choice: Choice, margin: int) -> _Valued:
    """Parts that cover the runs. As far as cutting goes, each has one value of the choice; or two,
    within `margin` arguments of a change.
    """
    parts = cut_at_crossings(program, runs.whole, *choice, MAX_RUNS, margin)
    finished: list[_Valued] = []
    while True:
        found = _valued(program, runs, parts, choice)
        goes_on = (found.least != found.most) & (parts.first < parts.last)
        if margin and not finished:
            may_stay = (parts.last - 2 * margin < parts.first) & (found.most - 1 == found.least)
            goes_on &= ~(may_stay & changes_between_ends(program, parts, choice.operation))
        if not 0 < goes_on.sum() <= MAX_RUNS:
            return _Valued.joined([*finished, found])
        finished.append(found.take(~goes_on))
        parts = _finer(parts.take(goes_on))


def decided(program: Program, runs: Runs, choice: Choice, *, may_overlap: bool = False) -> Runs:
    """The same executions, in runs on each of which the choice is assumed to have one value.

    Where fusing or looseness leaves several values open, the run is repeated for each.
    `may_overlap` says that the code should be as good just beyond a change of the value.
    """
    spare_bits = program.format.digits - _OVERLAP_BITS
    margin = 1 << spare_bits if may_overlap and spare_bits > 0 else 0
    parts, least, most = _cut_to_values(program, runs, choice, margin)
    spread = (most - least).astype(np.uint64)
    if spread.max() >= _MAX_CHOICES:
        raise at_line(program, choice.operation, "this takes too many values to try each")
    counts = spread.astype(np.int64) + 1
    rows = np.repeat(np.arange(len(counts)), counts)
    steps = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    parts, values = _joined(parts.take(rows), least[rows] + steps.astype(least.dtype))
    if len(values) > MAX_RUNS:
        raise at_line(program, choice.operation, "this takes too many values to try each")
    low = values << choice.dropped
    high = low | ((1 << choice.dropped) - 1)
    return runs.parts(parts).assuming(choice.operation, Patterns.between(low, high))


def separated(program: Program, runs: Runs, condition: int, value: int) -> Runs:
    """The same executions, with runs of their own where little work shows a condition to have
    this value. The other runs assume nothing, and record just that.
    """
    varies = partial(_varies, Choice(condition))
    parts, _ = _cut_while(program, runs, runs.whole, varies, _FEW_PARTS)
    found = Computed(program, runs.parts(parts))[condition]
    parts, is_sure = _joined(parts, found.is_single & (found.low == value))
    low, high = np.where(is_sure, value, 0), np.where(is_sure, value, 1)
    values = Patterns.between(low.astype(np.int32), high.astype(np.int32))
    return runs.parts(parts).assuming(condition, values)


def _joined(parts: Parts, values: Array) -> tuple[Parts, Array]:
    """Neighbouring parts of one run with one value become one part."""
    order = np.lexsort((parts.first, values, parts.row))
    parts, values = parts.take(order), values[order]
    continues = (parts.row[1:] == parts.row[:-1]) & (values[1:] == values[:-1])
    continues &= parts.first[1:] - 1 == parts.last[:-1]
    starts, ends = np.append([True], ~continues), np.append(~continues, [True])
    return Parts(parts.row[starts], parts.first[starts], parts.last[ends]), values[starts]
