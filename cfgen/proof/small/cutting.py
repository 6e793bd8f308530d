"""Cutting a range of integers into cells on which a program is defined, and makes no choice.

Where to cut is only guessed, by running the program. Each cell is then enclosed.
"""

import numpy as np

from cfgen.program.interpreter import trace
from cfgen.program.ops import Code, Program
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.computed import ancestors
from cfgen.proof.errors import UnprovedError
from cfgen.proof.small.normal import Capped
from cfgen.proof.small.ranges import Span, exact, step, steps_of

MAX_CELLS = 300_000
_FINE, _FAULTY = -1, -2  # in place of the operation that a cell leaves open


class UndefinedError(UnprovedError):
    """C leaves an operation undefined at this integer."""

    def __init__(self, integer: int, line: int) -> None:
        super().__init__("an operation is undefined")
        self.integer, self.line = integer, line


class TooManyCellsError(UnprovedError):
    """The program makes its choices anew too often, as over countless periods."""


def cells_of(code: Capped, first: int, last: int, *, decides: bool) -> tuple[Array, Array]:
    """The first and the last integer of each cell. Without `decides`, choices may stay open."""
    low, high = np.array([first]), np.array([last])
    done: list[tuple[Array, Array]] = []
    count = 1
    while len(low):
        obstacles = _obstacles(code, low, high, decides=decides)
        is_fine = obstacles == _FINE
        done.append((low[is_fine], high[is_fine]))
        low, high, obstacles = low[~is_fine], high[~is_fine], obstacles[~is_fine]
        count += len(low)
        if count > MAX_CELLS:
            raise TooManyCellsError(f"the code takes more than {MAX_CELLS} cells of arguments")
        if (low == high).any():
            raise UnprovedError("the last conversion changes a result that was capped")
        cuts = (low + high) >> 1
        for index in np.unique(obstacles[obstacles >= 0]).tolist():
            chosen = obstacles == index
            cuts[chosen] = _changes(code.program, index, low[chosen], high[chosen])
        low, high = np.concatenate([low, cuts + 1]), np.concatenate([cuts, high])
    low, high = (np.concatenate(column) for column in zip(*done, strict=True))
    return low, high


def _obstacles(code: Capped, low: Array, high: Array, *, decides: bool) -> Array:
    """For each cell that is not done, the first operation whose choice is open there."""
    program = code.program
    steps = steps_of(program, Span(exact(low), exact(high)))
    needed = set(ancestors(program, code.inner))
    first_open = np.full(len(low), _FAULTY)
    is_faulty, is_open = np.zeros(len(low), dtype=bool), np.zeros(len(low), dtype=bool)
    for index, each in enumerate(steps):
        op = program.ops[index]
        if each.fault is not None:
            is_certain = each.fault & (low == high)
            if is_certain.any():
                raise UndefinedError(int(low[is_certain][0]), op.line)
            is_faulty |= each.fault
        if index in code.tail and op.code is Code.CONVERT and decides:
            is_faulty |= (each.choices[0].low != 0) | (each.choices[0].high != 0)
        for choice in each.choices if index not in code.tail else ():
            first_open = np.where((first_open < 0) & ~choice.is_single, index, first_open)
            is_open |= ~choice.is_single & (index in needed)
    return np.where(is_faulty | (is_open & decides), first_open, _FINE)


def _changes(program: Program, index: int, low: Array, high: Array) -> Array:
    """For each cell, an integer near its middle after which the operation's choices change.

    It is the middle itself if they are the same there as at both ends.
    """
    part = Program(program.ops[: max(program.ops[index].args) + 1])

    def choices(x: Array) -> list[Array]:
        op, values = program.ops[index], trace(part, x)
        args = [exact(values[k]) for k in op.args]
        return [each.low for each in step(program, op, [Span(a, a) for a in args]).choices]

    def differs(x: Array) -> Mask:
        return np.asarray(np.any([a != b for a, b in zip(choices(x), usual, strict=True)], axis=0))

    middle = (low + high) >> 1
    try:
        usual = choices(middle)
        is_above, is_below = differs(high), differs(low)
        same = middle
        other = np.where(is_above, high, np.where(is_below, low, middle + 1))
        while (np.abs(other - same) > 1).any():
            probe = (same + other) >> 1
            is_other = differs(probe)
            same, other = np.where(is_other, same, probe), np.where(is_other, probe, other)
    except IndexError:  # an index has left its table, which the enclosures will report
        return np.asarray(middle)
    return np.asarray(np.clip(np.minimum(same, other), low, high - 1))
