"""Where to cut cells. No bound rests on this, since the cover is verified later."""

import math
from functools import cache, partial

import numpy as np
from flint import arb

from cfgen.balls import ZERO, log2_size, power_of_two, precision
from cfgen.formats import Format
from cfgen.proof.arrays import Array
from cfgen.proof.cells import Bounder
from cfgen.proof.runs import Parts, cut_at, cut_each_at

FEW_ARGUMENTS = 8
"""So few are taken one by one."""

WIDE = 4.0
"""The ratio of the ends from which a range is cut by exponent and not by value."""

OFF_CENTRE = 0.381966
"""A share of a range at which nothing special happens."""

_DISTANCES = 4 ** np.arange(26)  # in floats, up to a binade of doubles
_CLOSING_IN = np.concatenate([-_DISTANCES, [0], _DISTANCES + 1, [1]])
_MOST_BINADES = 70  # into which a cell is cut at once; a double has 53 below any zero of f
_SECANT_STEPS = 8  # enough to reach the nearest double from a narrow cell


def cut_by_value(bounder: Bounder, cells: Parts, count: int) -> Parts:
    """Each cell in about `count` parts of equal width, and at 0."""
    return cut_each_at(cells, _starts_by_value(bounder, cells, count))


def _starts_by_value(bounder: Bounder, cells: Parts, count: int) -> Array:
    """A row for each cell."""
    low, high = bounder.ends(cells)
    shares = np.arange(1, count) / count
    starts = bounder.grid.ordinals(low[:, None] * (1 - shares) + high[:, None] * shares)
    # Rounding may leave a cell of a few arguments whole, unless it is also cut by their number.
    halfway = (cells.first >> 1) + (cells.last >> 1) + 1
    if_small = np.where(cells.last - cells.first < count, halfway, cells.first)
    zero = np.zeros_like(halfway)
    return np.column_stack([starts, if_small, zero, zero + 1])


def cut_further(bounder: Bounder, cells: Parts, count: int) -> Parts:
    """As `cut_by_value`, but a cell that spans several binades is cut by those."""
    return cut_at(cells, *_further_starts(bounder, cells, count))


def _further_starts(bounder: Bounder, cells: Parts, count: int) -> tuple[Array, Array]:
    """The owners and the starts that `cut_at` takes."""
    low, high = bounder.ends(cells)
    near, far = np.minimum(np.abs(low), np.abs(high)), np.maximum(np.abs(low), np.abs(high))
    is_wide = (far / WIDE > near) & (cells.last - cells.first > count)
    narrow, wide = np.flatnonzero(~is_wide), np.flatnonzero(is_wide)
    starts = _starts_by_value(bounder, cells.take(narrow), count)
    owners, starts = narrow.repeat(starts.shape[1]), starts.ravel()
    if not len(wide):
        return owners, starts
    wide_owners, wide_starts = _starts_by_binade(bounder, cells.take(wide))
    return np.concatenate([owners, wide[wide_owners]]), np.concatenate([starts, wide_starts])


def cut_at_spikes(bounder: Bounder, cells: Parts, count: int) -> Parts:
    """As `cut_further`, and ever finer towards the places where a bound may jump.

    Those are the ends of a cell, unless f passes 0 or a power of two within it. Cutting by value
    alone would take many rounds to close in on them.
    """
    lows, highs = bounder.ends(cells)
    found = []
    for k, run in enumerate(bounder.patches.run[cells.row].tolist()):
        jump = _jump_of_ulp(bounder, run, float(lows[k]), float(highs[k]))
        spikes = [cells.first[k], cells.last[k]] if jump is None else bounder.grid.ordinals([jump])
        found.append(np.add.outer(spikes, _CLOSING_IN).ravel())
    spike_owners = np.arange(cells.size).repeat(list(map(len, found)))
    owners, starts = _further_starts(bounder, cells, count)
    return cut_at(cells, np.concatenate([owners, spike_owners]), np.concatenate([starts, *found]))


def _jump_of_ulp(bounder: Bounder, run: int, low: float, high: float) -> float | None:
    """About where f passes 0 or a single power of two, if it does, by the secant method."""
    f = partial(bounder.enclosures.value, bounder.claim.problem.f)
    with precision(bounder.modeller.bits):
        origin = bounder.modeller.origin(run)
        a, b = arb(low), arb(high)
        at_a, at_b = f(origin + a).mid(), f(origin + b).mid()
        if at_a * at_b < 0:
            goal = ZERO
        elif at_a * at_b > 0 and abs(log2_size(at_a) - log2_size(at_b)) == 1:
            goal = at_a.sgn() * power_of_two(max(log2_size(at_a), log2_size(at_b)) - 1)
        else:
            return None
        for _ in range(_SECANT_STEPS):
            t = float(b - (at_b - goal) * (b - a) / (at_b - at_a))
            if not low <= t <= high or t == float(b):
                break
            a, at_a = b, at_b
            b, at_b = arb(t), f(origin + t).mid()
        return float(b)


def _starts_by_binade(bounder: Bounder, cells: Parts) -> tuple[Array, Array]:
    """The first numbers of the binades within the cells, and the cell of each.

    Of very many, only every so many are taken: far from 1, most binades need no cell of their own.
    """
    edges = _binades(bounder.grid)
    owners, found = [], []
    for k, run in enumerate(bounder.patches.run[cells.row].tolist()):
        first, last = edges.searchsorted([cells.first[k], cells.last[k]], side="right")
        starts = edges[first:last]
        if bounder.folding:  # no argument lies within the gap
            starts = starts[
                np.abs(starts) >= bounder.grid.ordinals(bounder.folding.gap[run] / WIDE)
            ]
        starts = starts[:: len(starts) // _MOST_BINADES + 1]
        found.append(starts)
        owners.append(np.full(len(starts), k))
    return np.concatenate(owners), np.concatenate(found)


@cache
def _binades(grid: Format) -> Array:
    """The ordinal of the first number of each binade, in rising order."""
    powers = grid.ordinals(np.ldexp(1.0, np.arange(grid.tiniest_exponent, grid.max_exponent + 1)))
    return np.concatenate([1 - powers[::-1], powers])


def points_in(cells: Parts) -> Parts:
    """One ordinary point of each cell."""
    size = cells.last.astype(float) - cells.first.astype(float)
    place = np.minimum(cells.first + (size * OFF_CENTRE).astype(np.int64), cells.last)
    return Parts(cells.row, place, place)


def probes(bounder: Bounder, cells: Parts) -> Parts:
    """Points at which the bound is one that some argument has. A tiny cell may lie at a spike that
    running its arguments will remove, and a bundle's bound may be above those of its members.
    """
    is_large = cells.last.astype(float) - cells.first.astype(float) > FEW_ARGUMENTS**2
    return points_in(cells.take(~bounder.is_of_bundle(cells) if bounder.folding else is_large))


def argument_in(bounder: Bounder, cell: Parts) -> float:
    """An argument in one cell, or with a counter near one, to tell the user."""
    low, high = bounder.ends(cell)
    x = float(low[0] / 2 + high[0] / 2)
    if bounder.folding:
        run, runs = int(bounder.patches.run[cell.row[0]]), bounder.branch.runs
        if run >= len(runs):
            run = int(bounder.folding.twin[run])
        x += bounder.folding.quarters[run] * math.pi / 2
        periods = math.ceil((float(runs.low[run]) - x) / math.tau)
        x = min(x + periods * math.tau, float(runs.high[run]))
    return float(np.array(x).astype(bounder.program.format.name))
