"""The fixed-point programs that might meet a budget, from the cheapest up."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from cfgen.choices import Objective, Outside
from cfgen.program.ops import Program
from cfgen.small.fixed import mirror, period, ramp, scaling
from cfgen.small.fixed.cost import cost, least_cost
from cfgen.small.fixed.curve import Curve
from cfgen.small.fixed.fitting import MAX_DEGREE, Fitter
from cfgen.small.fixed.horner import Care, Horner, Width
from cfgen.small.fixed.leaf import Leaf
from cfgen.small.fixed.partitions import Partition, Uniform, partitions_of
from cfgen.small.fixed.table import Interpolated
from cfgen.small.fixed.task import FixedTask

_USABLE = 1.1  # of the room: the last rounding is not at its worst everywhere
_AMPLE = 0.1  # of the room: from a smaller error on, a higher degree is of no use
_GUARD_BITS = (0, 2, 6)
_NARROW_BITS = (15, 14, 12)  # of the variable; what it gives up, the sums gain


class Candidate(NamedTuple):
    cost: float
    leaf: Leaf
    program: Program


class _Rung(NamedTuple):
    """A degree on a partition, which is not fitted yet."""

    partition: Partition
    fitter: Fitter | None
    degree: int


def _curves(task: FixedTask) -> list[Curve]:
    """f itself, and what each step that applies leaves of it."""
    root, ends, settings = task.root, task.ends, task.settings
    found: list[Curve] = [root]
    if (root.low, root.high) == ends:
        found += period.propose(root, must_clamp=settings.outside is Outside.CLAMP)
    for curve in list(found):
        found += mirror.propose(curve, ends if curve is root else (curve.low, curve.high))
    found += ramp.propose(root)
    for curve in list(found):
        found += scaling.propose(curve)
    return found


def leaves_of(fitter: Fitter, degree: int, task: FixedTask) -> Iterator[Leaf]:
    partition = fitter.partition
    for guard_bits in _GUARD_BITS:
        cares = [Care(Width.NARROW, guard_bits, bits) for bits in _NARROW_BITS]
        cares += [Care(width, guard_bits) for width in (Width.WIDE, Width.LONG)]
        leaves: list[Leaf] = [Horner(fitter, degree, care, task.is_enclosed) for care in cares]
        if degree == 1 and isinstance(partition, Uniform):
            leaves.append(Interpolated(fitter, partition, guard_bits))
        yield from (leaf for leaf in leaves if leaf.is_possible)


def candidates(task: FixedTask) -> Iterator[Candidate]:
    """Nothing is fitted before the search reaches the least that it could cost."""
    settings = task.settings
    objective, given, serial = settings.objective, settings.shape.m, count()
    queue: list[tuple[float, int, _Rung | Candidate]] = []
    for curve in _curves(task):
        for partition in partitions_of(curve, settings.max_pieces):
            rung = _Rung(partition, None, given or 0)
            queue.append((_least(rung, objective), next(serial), rung))
    heapq.heapify(queue)
    seen = set()
    while queue:
        entry = heapq.heappop(queue)[2]
        if isinstance(entry, Candidate):
            yield entry
            continue
        fitter = entry.fitter or Fitter(entry.partition)
        if not fitter.is_possible:
            continue
        share = fitter.fit(entry.degree).shares.max()
        for leaf in leaves_of(fitter, entry.degree, task) if share < _USABLE else ():
            program = task.written(leaf)
            code = tuple((op.code, op.args, op.value) for op in program.ops)
            if code not in seen:
                seen.add(code)
                found = Candidate(cost(program, objective), leaf, program)
                heapq.heappush(queue, (found.cost, next(serial), found))
        if given is None and not share < _AMPLE and entry.degree < MAX_DEGREE:
            stride = (
                2 if entry.partition.parity > 0 or (entry.partition.parity and entry.degree) else 1
            )
            rung = _Rung(entry.partition, fitter, entry.degree + stride)
            heapq.heappush(queue, (_least(rung, objective), next(serial), rung))


def _least(rung: _Rung, objective: Objective) -> float:
    products = rung.degree // (2 if rung.partition.parity else 1)
    return least_cost(products, rung.partition.count, objective)
