"""The forms in which a file offers its function, and the arrays that they are run on."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cfgen.languages.toolchain import ArrayCopy
from cfgen.program.interpreter import Array

LONGEST = 70
"""Of the short arrays. A copy that takes more at a time fills a group only in whole arrays."""
FIRST_COPY = 2
"""The number of the first copy's form, as in runner_forms.c."""

_LENGTHS = np.repeat(np.arange(LONGEST + 1), np.arange(LONGEST + 1))  # at each place of a round
_PLACEMENTS = 3  # of an array within its pages; runner_arrays.c has a round for each
_FEW = 16  # up to this many arguments, as the special values are, each visits every place


class Form(NamedTuple):
    """The scalar function, the array form, or a copy of that."""

    number: int
    name: str

    def __str__(self) -> str:
        return f"{self.name} {'copy' if self.number >= FIRST_COPY else 'form'}"


SCALAR = Form(0, "scalar")
ARRAY = Form(1, "array")


class Call(NamedTuple):
    """How a result came about."""

    form: Form
    in_place: bool = False
    length: int | None = None
    """That of the array, where it may matter."""

    def __str__(self) -> str:
        text = f"in-place {self.form}" if self.in_place else str(self.form)
        return text if self.length is None else f"{text} at length {self.length}"


class Results(NamedTuple):
    """What one form gave for a list of arguments."""

    form: Form
    in_place: bool
    indices: Array
    """For each result, the index of its argument."""
    values: Array
    is_short: bool = False
    """Whether they come from short arrays, and not from one that held all the arguments."""

    def call(self, place: int) -> Call:
        """The call that gave values[place]."""
        length = int(_LENGTHS[place % _LENGTHS.size]) if self.is_short else None
        return Call(self.form, self.in_place, length)


class CopyState(IntEnum):
    """Whether a copy can be run, as adapter.c tells it."""

    RUNNABLE = 0
    UNSUPPORTED = 1
    LEFT_OUT = 2
    SWITCHED_OFF = 3


class CopyRun(NamedTuple):
    """What became of a copy."""

    copy: ArrayCopy
    state: CopyState
    has_run: bool


def short_array_indices(count: int) -> Array:
    """Which of `count` arguments stands at each place of the short arrays, laid end to end.

    A round has one array of each length. The order is shuffled, so that unlike arguments share a
    vector. It depends on `count` alone, so two lists of one size are laid out alike.
    """
    if count <= _FEW:
        rounds, stride = count, 1
    else:
        rounds, stride = math.ceil(count / _LENGTHS.size), _LENGTHS.size
    starts = stride * np.arange(max(rounds, _PLACEMENTS))
    places = np.add.outer(starts, np.arange(_LENGTHS.size)).ravel()
    shuffled = np.random.default_rng(0).permutation(count)
    return np.asarray(shuffled[places % count])
