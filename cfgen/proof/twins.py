"""Runs of a branch with a counter that differ only in which periods they hold.

Such twins have the same Taylor models. A *bundle* of them is bounded as one more run, whose ranges
of x, z and q hold those of all its members. Its bound on a cell holds for each member.
"""

import numpy as np

from cfgen.proof import intervals
from cfgen.proof.arrays import Array
from cfgen.proof.branch import Branch
from cfgen.proof.intervals import Intervals
from cfgen.proof.period import Folding

_FEW_MEMBERS = 3  # a bundle costs about two runs


def bundled(branch: Branch, folding: Folding) -> Folding:
    """With each run's first twin noted, and with a bundle of each set of twins after the runs.

    The twin with the most periods stays out of its bundle: it is likely to set the bound.
    """
    first_twins = _first_twins(branch, folding)
    low, high = folding.low.copy(), folding.high.copy()
    most_periods = folding.periods.magnitude.in_units(0)
    bundles = []
    for first in np.unique(first_twins):
        twins = np.flatnonzero(first_twins == first)
        low[twins], high[twins] = low[twins].min(), high[twins].max()
        if len(twins) > _FEW_MEMBERS:
            bundles.append(np.delete(twins, most_periods[twins].argmax()))
    groups = [*np.arange(len(first_twins))[:, None], *bundles]
    twin = np.array([first_twins[members[0]] for members in groups])
    return folding._replace(
        low=low[twin],
        high=high[twin],
        gap=np.array([folding.gap[members].min() for members in groups]),
        argument=_with_hulls(folding.argument, bundles),
        counter=_with_hulls(folding.counter, bundles),
        periods=_with_hulls(folding.periods, bundles),
        drift={index: _with_hulls(each, bundles) for index, each in folding.drift.items()},
        twin=twin,
        bundles=tuple(bundles),
    )


def _first_twins(branch: Branch, folding: Folding) -> Array:
    """For each run, the first on its side of 0 that has the same origin, z0 and constants."""
    columns = [folding.quarters, folding.first_count, (branch.runs.first < 0).tolist()]
    for node in branch.nodes:
        columns += [each.tolist() for each in (node.values, node.exponents) if each is not None]
    columns += [limits.tolist() for limits in branch.caps or ()]
    first: dict[tuple[float, ...], int] = {}
    keys = zip(*columns, strict=True)
    return np.array([first.setdefault(key, run) for run, key in enumerate(keys)])


def _with_hulls(values: Intervals, bundles: list[Array]) -> Intervals:
    """The values of the runs, and then for each bundle an interval that holds its members'."""
    return intervals.joined([values, intervals.hulls(values, bundles)]) if bundles else values
