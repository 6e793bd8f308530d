"""Cutting runs until an operation is constant on each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfgen.program.ops import Program
from cfgen.proof.computed import Computed
from cfgen.proof.errors import UnprovedError
from cfgen.proof.patterns import Array, Mask, Patterns
from cfgen.proof.runs import Parts, Runs, cut_evenly

MAX_RUNS = 20_000
"""The work limit: enough for 4,096 pieces, or for each exponent of a double several times."""

_BATCH = 1024  # below this many runs, a NumPy call costs the same whatever their number
_LEAST_PARTS, _MOST_PARTS = 4, 64
_FEW_PARTS = 16  # that stay open around the crossings of a condition that is easy to decide
_MAX_CHOICES = 4  # of a value that no cutting settles


class Choice(NamedTuple):
    """The bits of an operation's value, or of a float's key, without the last `dropped`."""

    operation: int
    dropped: int = 0


def at_line(program: Program, index: int, text: str) -> UnprovedError:
    line = program.ops[index].line
    return UnprovedError(f"line {line}: {text}" if line else text)


def _cut_while(
    program: Program, runs: Runs, is_open: Callable[[Computed], Mask], limit: int = MAX_RUNS
) -> tuple[Parts, Mask]:
    """Parts that cover the runs, and which of them are still open.

    A part stays open if it is a single argument, or if more than `limit` are open.
    """
    parts = Parts(np.arange(len(runs)), runs.first, runs.last)
    done: list[tuple[Array, ...]] = []
    while len(parts.row):
        still_open = is_open(Computed(program, runs.parts(*parts)))
        goes_on = still_open & (parts.first < parts.last)
        goes_on &= goes_on.sum() <= limit
        done.append((*parts.take(~goes_on), still_open[~goes_on]))
        parts = parts.take(goes_on)
        count = int(np.clip(_BATCH // max(len(parts.row), 1), _LEAST_PARTS, _MOST_PARTS))
        smaller = cut_evenly(parts.first, parts.last, count)
        parts = smaller._replace(row=parts.row[smaller.row])
    row, first, last, still_open = map(np.concatenate, zip(*done, strict=True))
    return Parts(row, first, last), still_open


def first_failure(
    program: Program, runs: Runs, may_fail: Callable[[Computed], Mask]
) -> float | None:
    """An argument at which `may_fail` stays true however the runs are cut, if there is one."""
    parts, still_open = _cut_while(program, runs, may_fail)
    if not still_open.any():
        return None
    return float(runs.parts(*parts.take(still_open)).ends[0][0])


def decided(program: Program, runs: Runs, choice: Choice) -> Runs:
    """The same executions, in runs on each of which the choice is assumed to have one value.

    Where fusing or looseness leaves several values open, the run is repeated for each.
    """

    def extremes(computed: Computed) -> tuple[Array, Array]:
        values = computed[choice.operation]
        return values.low >> choice.dropped, values.high >> choice.dropped

    parts, _ = _cut_while(program, runs, lambda computed: np.not_equal(*extremes(computed)))
    least, most = extremes(Computed(program, runs.parts(*parts)))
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
    return runs.parts(*parts).assuming(choice.operation, Patterns.between(low, high))


def separated(program: Program, runs: Runs, condition: int, value: int) -> Runs:
    """The same executions, with runs of their own where little work shows a condition to have
    this value. The other runs assume nothing, and record just that.
    """
    parts, _ = _cut_while(program, runs, lambda each: ~each[condition].is_single, _FEW_PARTS)
    found = Computed(program, runs.parts(*parts))[condition]
    parts, is_sure = _joined(parts, found.is_single & (found.low == value))
    low, high = np.where(is_sure, value, 0), np.where(is_sure, value, 1)
    values = Patterns.between(low.astype(np.int32), high.astype(np.int32))
    return runs.parts(*parts).assuming(condition, values)


def _joined(parts: Parts, values: Array) -> tuple[Parts, Array]:
    """Neighbouring parts of one run with one value become one part."""
    order = np.lexsort((parts.first, values, parts.row))
    parts, values = parts.take(order), values[order]
    continues = (parts.row[1:] == parts.row[:-1]) & (values[1:] == values[:-1])
    continues &= parts.first[1:] - 1 == parts.last[:-1]
    starts, ends = np.append(True, ~continues), np.append(~continues, True)
    return Parts(parts.row[starts], parts.first[starts], parts.last[ends]), values[starts]
