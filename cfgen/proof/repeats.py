"""Guesses at how the runs of a branch repeat one another. A wrong guess only costs time."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from cfgen.proof.arrays import Array, Floats
from cfgen.proof.cells import Bounder
from cfgen.proof.copies import Copier
from cfgen.proof.likeness import Likeness, UnlikeError
from cfgen.proof.linear import Line, entry, shortened
from cfgen.proof.patches import Patch, Patches, Span

_FEW_RUNS = 12  # with fewer, making each patch is as quick
_PATCH_COUNTS = (1, 2, 4, 8)  # that are tried for the reference run
_OVERLAP = 2.0**-10  # of a patch, with its neighbours: the copies must end at floats


def copied_patches(bounder: Bounder, is_sharp: Callable[[Patch], bool]) -> list[Patches]:
    """Patches that cover some of the runs entirely. The other runs get none."""
    copier = _copier(bounder)
    if copier is None:
        return []
    low, high = _common_range(copier, *bounder.spans)
    if not 0 < high - low < np.inf:
        return []
    for count in _PATCH_COUNTS:
        edges = np.linspace(low, high, count + 1).tolist()
        spans = [_overlapping(*pair) for pair in pairwise(edges)]
        patches = [bounder.modeller.patch(copier.reference, span) for span in spans]
        if all(is_sharp(patch) and not patch.is_stand_in for patch in patches):
            return _copies(bounder, copier, patches, edges[1:-1])
    return []


def _copier(bounder: Bounder) -> Copier | None:
    """The arguments that give the reduced argument the same value are taken to be alike."""
    if bounder.folding or len(bounder.branch.runs) < _FEW_RUNS:
        return None
    reduced = _reduced_argument(bounder)
    if reduced is None:
        return None
    # Near 1 a logarithm is smallest, and needs the sharpest models. An exponential is in range.
    lows, highs = bounder.spans
    reference = int(np.argmin(np.abs(np.log(np.abs(lows / 2 + highs / 2)))))
    gain = entry(reduced.per_x, reference) / reduced.per_x
    offset = (entry(reduced.constant, reference) - reduced.constant) / reduced.per_x
    x = Likeness(shortened(gain), shortened(offset))
    try:
        return Copier(bounder.modeller, bounder.lines, reference, x)
    except UnlikeError:
        return None


def _reduced_argument(bounder: Bounder) -> Line | None:
    """The first linear function of x that the branch uses in a way that is not linear."""
    lines = bounder.lines
    for index in bounder.modeller.exact.needed:
        if index not in lines:
            for operand in bounder.branch.nodes[index].args:
                if operand in lines and all(lines[operand].per_x):
                    return lines[operand]
    return None


def _common_range(copier: Copier, lows: Floats, highs: Floats) -> tuple[float, float]:
    """The arguments of the reference run that all runs are like, outliers aside."""
    runs = np.arange(len(lows))
    ends = np.array([*copier.on_reference(runs, lows), *copier.on_reference(runs, highs)])
    low, high = ends.min(axis=0), ends.max(axis=0)
    usual_low, usual_high = np.sort(low)[len(runs) // 2], np.sort(high)[len(runs) // 2]
    margin = (usual_high - usual_low) / 2
    return float(max(low.min(), usual_low - margin)), float(min(high.max(), usual_high + margin))


def _overlapping(low: float, high: float) -> Span:
    margin = (high - low) * _OVERLAP
    return Span(low - margin, high + margin, centre=low / 2 + high / 2)


def _copies(
    bounder: Bounder, copier: Copier, patches: list[Patch], edges: list[float]
) -> list[Patches]:
    """Each run is cut at its likes of the edges between the patches."""
    lows, highs = bounder.spans
    runs = np.arange(len(lows))
    first, last = bounder.grid.ordinals(lows), bounder.grid.ordinals(highs)
    cuts = [np.clip(_ordinals_like(bounder, copier, edge), first, last + 1) for edge in edges]
    is_reversed = copier.x.gain.low < 0
    starts, stops = np.where(is_reversed, last + 1, first), np.where(is_reversed, first, last + 1)
    # A run that holds 0 needs a patch that is centred there.
    is_served = (lows > 0) | (highs < 0)
    shares = []
    for patch, (a, b) in zip(patches, pairwise([starts, *cuts, stops]), strict=True):
        low = bounder.grid.from_ordinals(np.minimum(a, b)).astype(float)
        high = bounder.grid.from_ordinals(np.maximum(a, b) - 1).astype(float)
        is_served &= (a == b) | copier.holds(patch, runs, low, high)
        shares.append((patch, a != b, low, high))
    found = []
    for patch, has_share, low, high in shares:
        chosen = np.flatnonzero(is_served & has_share)
        if len(chosen):
            found.append(copier.copies(patch, chosen, low[chosen], high[chosen]))
    return found


def _ordinals_like(bounder: Bounder, copier: Copier, x: float) -> Array:
    """On each run, about the argument that is like this one of the reference run."""
    like, _ = copier.x.at(x).in_units(0)
    return bounder.grid.ordinals(like)
