"""Where to put patches and cells. No bound rests on this, since the cover is verified later."""

import math
from functools import cache

import numpy as np
from flint import arb

from cfgen.balls import ZERO, power_of_two, precision
from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.problem.evaluate import Floats
from cfgen.program.ops import Code
from cfgen.proof.cells import Bounder
from cfgen.proof.errors import UnenclosedError, UnprovedError
from cfgen.proof.patches import Patch
from cfgen.proof.patterns import Array
from cfgen.proof.runs import Parts, cut_at
from cfgen.proof.tables import UNKNOWN, Row

MAX_PATCHES = 12_000
"""The work limit, beyond _PATCHES_PER_RUN."""

_PATCHES_PER_RUN = 8
_MAX_FAILURES = 100  # patches of a few arguments each that have no model
_FEW = 8  # arguments, which are taken one by one
_SHARP = 1e-3  # of the error: the slack that a model may have
_WIDE = 4.0  # the ratio of the ends from which a range is cut by exponent and not by value
_OFF_CENTRE = 0.381966  # a share of a range at which nothing special happens
_MAX_EXTRA_BITS = 4000
_DEEP = 2.0**-16  # of a run's size: a patch this close to 0 is at a singularity
_VAST = 2.0**128  # beyond this there are too many binades to give each its own patches
_MAX_GUESSED_HALVINGS = 2
_RETRY_RUNS = 16  # every so many runs start from a single patch again

_Span = tuple[float, float]


def watched_nodes(bounder: Bounder) -> list[int]:
    """The nodes whose intervals would be loose, since their terms cancel.

    These are whole recurrences, the operands of quotients and roots, reduced arguments, and the
    rounding errors that a compensated sum carries along, which are 0 in exact arithmetic.
    """
    if bounder.folding:
        return bounder.drifting
    nodes, needed = bounder.branch.nodes, bounder.analysis.needed
    found, moving = set(bounder.analysis.recurrences), {0}
    for k in needed:
        if k in found or moving.intersection(nodes[k].args):
            moving.add(k)
    operands = {a for k in needed if nodes[k].code in (Code.DIV, Code.SQRT) for a in nodes[k].args}
    slopes = _slopes(bounder)
    for k in moving - {0}:
        is_sum = nodes[k].code in (Code.ADD, Code.SUB, Code.FMA)
        is_plain = all(nodes[a].code in (Code.INPUT, Code.CONST) for a in nodes[k].args)
        if is_plain and nodes[k].code != Code.FMA:
            continue
        if k in operands or (is_sum and k in slopes and (slopes[k] == 1 or slopes[k].contains(0))):
            found.add(k)
    return sorted(found)


def _slopes(bounder: Bounder) -> dict[int, arb]:
    """The size of each node's derivative, at an ordinary argument."""
    lows, highs = bounder.spans
    run = int(np.argmax(highs / 2 - lows / 2))
    x = float(lows[run]) * (1 - _OFF_CENTRE) + float(highs[run]) * _OFF_CENTRE
    step = math.ldexp(1.0, max(math.frexp(x)[1] - 30, -1074))
    with precision(bounder.modeller.bits):
        models = bounder.modeller.ideal(run, x, step) or {}
        return {k: abs(model[1]) / step for k, model in models.items()}


class Planner:
    """Covers ranges with patches whose models are sharp enough, for all branches of a program."""

    def __init__(self, dtype: Format, runs: int) -> None:
        self.dtype = dtype
        self.patches_left = MAX_PATCHES + _PATCHES_PER_RUN * runs
        self.failures = 0
        self.level = ZERO
        """The largest error seen so far, in the problem's measure."""

    def cover(self, bounder: Bounder) -> list[Patch]:
        """All runs of a branch. A patch may be coarse if its error is below what others reach."""
        found: list[Patch] = []
        halvings = 0  # a run is likely to need as many as the one before
        for run, span in enumerate(zip(*bounder.spans, strict=True)):
            spans = [(float(span[0]), float(span[1]))]
            for _ in range(halvings if run % _RETRY_RUNS else 0):
                spans = [half for each in spans for half in _halves(bounder, *each)]
            patches = self._cover(bounder, run, spans)
            halvings = min(len(patches).bit_length() - 1, _MAX_GUESSED_HALVINGS)
            found += patches
        return found

    def _cover(self, bounder: Bounder, run: int, pending: list[_Span]) -> list[Patch]:
        """A patch that holds 0 is centred there, so that its models keep a zero at 0 exactly."""
        found, reach = [], max(-pending[0][0], pending[-1][1])
        while pending:
            low, high = pending.pop()
            centre = 0.0 if low <= 0 <= high else low / 2 + high / 2
            self._spend(low)
            far = max(abs(low), abs(high))
            bits = _extra_bits(far) if far < reach * _DEEP else 0
            patch = bounder.modeller.patch(run, low, high, centre, bits)
            if (patch.is_known and self._is_sharp(bounder, patch)) or _is_tiny(bounder, low, high):
                found.append(self._counted(patch))
            elif high > _VAST:  # the near half first: it sets the level that the far one needs
                pending += reversed(_halves(bounder, low, high))
            else:
                pending += _halves(bounder, low, high)
        return found

    def sharper(self, bounder: Bounder, cells: Parts) -> list[Patch]:
        """A patch for each cell."""
        assert bounder.patches is not None
        lows, highs = bounder.ends(cells.first, cells.last)
        found = []
        for row, low, high in zip(cells.row, lows.tolist(), highs.tolist(), strict=True):
            near, far = sorted((abs(low), abs(high)))
            stays_at_zero = bounder.patches.centre[row] == 0 and far > _WIDE * near
            centre = 0.0 if stays_at_zero or low <= 0 <= high else low / 2 + high / 2
            self._spend(low)
            run = int(bounder.patches.run[row])
            found.append(bounder.modeller.patch(run, low, high, centre, _extra_bits(far)))
        return found

    def _spend(self, x: float) -> None:
        self.patches_left -= 1
        if self.patches_left < 0:
            raise UnenclosedError(f"the proof passed its work limit near {x:.6g}")

    def _counted(self, patch: Patch) -> Patch:
        self.failures += not patch.is_known
        if self.failures <= _MAX_FAILURES:
            return patch
        if UNKNOWN in (patch.f, patch.weight):
            raise UnenclosedError(
                f"ball arithmetic cannot enclose the function near {patch.low:.6g}"
            )
        raise UnprovedError(f"the code may overflow or divide by zero near {patch.low:.6g}")

    def _is_sharp(self, bounder: Bounder, patch: Patch) -> bool:
        error, slack = _size_and_slack(patch.error)
        f, f_slack = _size_and_slack(patch.f)
        f, least = max(f - f_slack, ZERO), power_of_two(self.dtype.min_exponent)
        claim = bounder.claim
        is_relative = claim.problem.measure is Measure.RELATIVE or (claim.ulp and not claim.error)
        weight = max(f if is_relative else _size_and_slack(patch.weight)[0], least)
        noise = max(f, least) * self.dtype.roundoff
        reached = self.level * weight
        if not (
            slack <= _SHARP * max(error, noise, reached) or error + slack <= max(noise, reached)
        ):
            return f > power_of_two(self.dtype.max_exponent + 1)
        self.level = max(self.level, (max(error - slack, noise) / weight).mid())
        return True


@cache
def _samples(terms: int) -> Floats:
    return np.vander(np.cos(np.pi * np.arange(12) / 11), terms, increasing=True)


def _size_and_slack(row: Row) -> tuple[arb, arb]:
    """About the largest value of a model, and its uncertainty."""
    unit, middle = power_of_two(row.exponent), np.array(row.middle)
    size = np.abs(_samples(len(middle)) @ middle).max()
    return unit * float(size), unit * (sum(row.radius) + float(np.abs(middle).sum()) * 2.0**-45)


def _extra_bits(size: float) -> int:
    """Near 0, a formula such as x - sin(x) cancels by a few times the exponent of x."""
    return min(max(-3 * math.frexp(size)[1], 0), _MAX_EXTRA_BITS)


def _is_tiny(bounder: Bounder, low: float, high: float) -> bool:
    first, last = bounder.grid.ordinals([low, high]).tolist()
    return bool(last - first < _FEW)


def _halves(bounder: Bounder, low: float, high: float) -> list[_Span]:
    """Two ranges that cover one: halves by value, or by exponent if it spans many binades."""
    if low == high:
        return [(low, high)]
    near, far = sorted((abs(low), abs(high)))
    sign = 1.0 if high > -low else -1.0
    middle = low / 2 + high / 2
    if low <= 0 <= high:
        middle = sign * min(far / 2, max(math.sqrt(far), far * 2.0**-64) if far > 1e6 else far)
    elif far > _WIDE * _WIDE * near:
        middle = sign * math.sqrt(near) * math.sqrt(far)
    first, cut, last = bounder.grid.ordinals([low, middle, high]).tolist()
    cut = min(max(cut, first), last - 1)
    left, right = bounder.grid.from_ordinals([cut, cut + 1]).tolist()
    return [(low, right if bounder.folding else left), (right, high)]


def cut_by_value(bounder: Bounder, cells: Parts, count: int) -> Parts:
    """Each cell in about `count` parts of equal width, and at 0."""
    low, high = bounder.ends(cells.first, cells.last)
    shares = np.arange(1, count) / count
    with np.errstate(all="ignore"):
        starts = bounder.grid.ordinals(low[:, None] * (1 - shares) + high[:, None] * shares)
    halfway = (cells.first >> 1) + (cells.last >> 1) + 1
    is_small = cells.last - cells.first < count
    others = [np.where(is_small, halfway, cells.first), np.zeros_like(halfway)]
    others.append(np.where(cells.first <= 0, 1, cells.first))
    starts = np.column_stack([starts, *others])
    is_inside = starts <= cells.last[:, None]
    return _cut(cells, np.where(is_inside, starts, cells.first[:, None]))


def cut_further(bounder: Bounder, cells: Parts, count: int) -> Parts:
    """As `cut_by_value`, but a cell that spans several binades is cut at each."""
    low, high = bounder.ends(cells.first, cells.last)
    near, far = np.minimum(np.abs(low), np.abs(high)), np.maximum(np.abs(low), np.abs(high))
    is_wide = (far / _WIDE > near) & (cells.last - cells.first > count)
    found = [cut_by_value(bounder, cells.take(~is_wide), count)]
    edges = _binades(bounder.grid)
    for k in np.flatnonzero(is_wide):
        starts = edges[(edges > cells.first[k]) & (edges <= cells.last[k])]
        if bounder.folding and bounder.patches:  # no argument lies within the gap
            gap = bounder.folding.gap[bounder.patches.run[cells.row[k]]]
            starts = starts[np.abs(starts) >= bounder.grid.ordinals(gap / 4)]
        found.append(_cut(cells.take(np.array([k])), starts[None]))
    return Parts(*map(np.concatenate, zip(*found, strict=True)))


@cache
def _binades(grid: Format) -> Array:
    powers = grid.ordinals(np.ldexp(1.0, np.arange(grid.tiniest_exponent, grid.max_exponent + 1)))
    return np.concatenate([1 - powers[::-1], powers])


def _cut(cells: Parts, starts: Array) -> Parts:
    parts = cut_at(cells.first, cells.last, starts)
    return parts._replace(row=cells.row[parts.row])


def probes(cells: Parts) -> Parts:
    """One ordinary point of each cell that is not tiny."""
    size = cells.last.astype(float) - cells.first.astype(float)
    cells, size = cells.take(size > _FEW * _FEW), size[size > _FEW * _FEW]
    place = np.minimum(cells.first + (size * _OFF_CENTRE).astype(np.int64), cells.last)
    return Parts(cells.row, place, place)


def argument_in(bounder: Bounder, cell: Parts) -> float:
    """An argument in one cell, or with a counter near one, to tell the user."""
    low, high = bounder.ends(cell.first, cell.last)
    x = float(low[0] / 2 + high[0] / 2)
    if bounder.folding and bounder.patches:
        run = int(bounder.patches.run[cell.row[0]])
        first, last = (float(end[run]) for end in bounder.branch.runs.ends)
        x += bounder.folding.quarters[run] * math.pi / 2
        x = min(x + math.ceil((first - x) / math.tau) * math.tau, last)
    return float(np.array(x).astype(bounder.program.format.name))
