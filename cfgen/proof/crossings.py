"""Guesses at the arguments where an operation changes its value. No bound rests on them.

Running the program at single arguments is far cheaper than enclosing it on runs. So the changes
are found by bisection on single arguments, and the runs between them are then enclosed once.
"""

import numpy as np

from cfgen.formats import FORMATS
from cfgen.program import interpreter
from cfgen.program.ops import Program
from cfgen.proof import floats
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.computed import ancestors
from cfgen.proof.runs import Parts, cut_at, even_steps

_BATCH = 512  # below this many arguments, running a program costs the same whatever their number
_AROUND = np.arange(-2, 3)  # fusing moves a change by a float or two, so these stand alone


def cut_at_crossings(
    program: Program, ranges: Parts, index: int, dropped: int, limit: int, margin: int = 0
) -> Parts:
    """Ranges of keys, cut around each change of an operation's bits, the last `dropped` aside.

    With a `margin`, each change lies within a part of so many keys on each side. The ranges are
    left whole if there are more than `limit` changes.
    """
    try:
        changes = _changes(_up_to(program, index), dropped, ranges, limit)
    except IndexError:  # an index has left its table, which the enclosures will report
        return ranges
    around = np.array([-margin, margin]) if margin else _AROUND
    starts = changes.last[:, None] + around
    return cut_at(ranges, changes.row.repeat(len(around)), starts.ravel())


def changes_between_ends(program: Program, ranges: Parts, index: int) -> Mask:
    """Whether an operation has another value at the end of each range of keys than at its start."""
    at_ends = _leading_bits(_up_to(program, index), 0, np.array([ranges.first, ranges.last]))
    return np.asarray(at_ends[0] != at_ends[1])


def _up_to(program: Program, index: int) -> Program:
    """The program that computes this operation and no more."""
    kept = sorted({0, *ancestors(program, index)})
    places = {old: new for new, old in enumerate(kept)}
    ops = []
    for old in kept:
        op = program.ops[old]
        ops.append(op._replace(args=tuple(places[argument] for argument in op.args)))
    return Program(tuple(ops))


def _changes(program: Program, dropped: int, ranges: Parts, limit: int) -> Parts:
    """Pairs of neighbouring keys at which the results differ, each with the number of its range."""
    gaps = Parts(
        np.arange(ranges.size), ranges.first.astype(np.int64), ranges.last.astype(np.int64)
    )
    at_first = _leading_bits(program, dropped, gaps.first)
    at_last = _leading_bits(program, dropped, gaps.last)
    while (gaps.first < gaps.last - 1).any():
        inner = even_steps(gaps.first, gaps.last, max(_BATCH // gaps.size, 2))
        keys = np.column_stack([gaps.first, inner, gaps.last])
        values = np.column_stack([at_first, _leading_bits(program, dropped, inner), at_last])
        gap, place = np.nonzero(values[:, :-1] != values[:, 1:])
        gaps = Parts(gaps.row[gap], keys[gap, place], keys[gap, place + 1])
        at_first, at_last = values[gap, place], values[gap, place + 1]
        if gaps.size > limit:
            return gaps.take(slice(0))
    return gaps


def _leading_bits(program: Program, dropped: int, keys: Array) -> Array:
    results = interpreter.run(program, floats.values_of(keys.astype(program.format.integer)))
    if program.ops[-1].type in FORMATS:
        results = floats.keys_of(results)
    return np.asarray(results >> dropped)
