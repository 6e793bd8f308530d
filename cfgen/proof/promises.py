"""The promises beside the bounds: special values, and what arguments outside the range get."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from cfgen.choices import Outside
from cfgen.formats import Format
from cfgen.program.ops import Program
from cfgen.proof import floats
from cfgen.proof.arrays import Array, Mask
from cfgen.proof.branches import require_defined
from cfgen.proof.claim import Claim
from cfgen.proof.computed import Computed, ancestors
from cfgen.proof.cutting import first_failure
from cfgen.proof.errors import UnprovedError
from cfgen.proof.products import EXACT
from cfgen.proof.runs import Runs


def broken_promises(program: Program, claim: Claim) -> Iterator[str]:
    """A sentence for each promise that is not proved, for a program in normal form."""
    dtype = program.format
    if claim.specials and not _plainly_kept(program, claim.specials):
        for x, y in claim.specials:
            yield from _unless_it_gives(program, _arguments(x, dtype), y)
    if claim.outside == Outside.UNCHECKED:
        return
    yield from _unless_it_gives(program, _nans(dtype), math.nan)
    yield from broken_beyond(program, claim.outside, claim.served or claim.valid)


def broken_beyond(program: Program, outside: Outside, served: tuple[float, float]) -> Iterator[str]:
    """Yield a sentence for each side of `served` whose numbers may not get what `outside` says."""
    dtype = program.format
    inside, numbers = Runs.between(*served, dtype), Runs.between(-math.inf, math.inf, dtype)
    below, above = Runs(numbers.first, inside.first - 1), Runs(inside.last + 1, numbers.last)
    for runs, end in ((below, inside.first), (above, inside.last)):
        if runs.first[0] > runs.last[0]:
            continue
        if outside == Outside.NAN:
            yield from _unless_it_gives(program, runs, math.nan)
        else:
            yield from _unless_it_clamps(program, runs, Runs(end, end))


def _plainly_kept(program: Program, specials: Sequence[tuple[float, float]]) -> bool:
    """Whether one pass over the program shows all special values, without any cutting."""
    arguments = [_arguments(x, program.format) for x, _ in specials]
    wanted = np.repeat([y for _, y in specials], list(map(len, arguments)))
    first = np.concatenate([runs.first for runs in arguments])
    computed = Computed(program, Runs(first, np.concatenate([runs.last for runs in arguments])))
    is_faulty = any(computed.is_faulty(k).any() for k in reversed(range(len(program.ops))))
    return not (is_faulty or _may_differ(wanted, computed).any())


def _may_differ(wanted: Array, computed: Computed) -> Mask:
    """Where the result may have other bits than wanted. Any NaN is as good as another."""
    result = computed[len(computed.program.ops) - 1]
    key = floats.keys_of(wanted.astype(computed.program.format.name))
    is_other = (result.low != key) | (result.high != key)
    return np.where(np.isnan(wanted), ~floats.is_nan(result), is_other)


def _arguments(x: float, dtype: Format) -> Runs:
    return _nans(dtype) if math.isnan(x) else Runs.at(x, dtype)


def _nans(dtype: Format) -> Runs:
    """Two runs: the NaNs of each sign."""
    top, limits = dtype.bits(math.inf), np.iinfo(dtype.integer)
    first = np.array([limits.min, top + 1], dtype=dtype.integer)
    return Runs(first, ~first[::-1])


def _unless_it_gives(program: Program, runs: Runs, y: float) -> Iterator[str]:
    x = first_failure(program, runs, partial(_may_differ, np.array([y])))
    if x is not None:
        yield f"the result at {x!r} may not be {y!r}"
    yield from _unless_defined(program, runs)


def _unless_it_clamps(program: Program, runs: Runs, end: Runs) -> Iterator[str]:
    x = first_failure(program, runs, partial(_may_differ_from_end, Computed(program, end)))
    if x is not None:
        yield f"the result at {x!r} may not be that at {float(end.low[0])!r}"
    yield from _unless_defined(program, runs)


def _may_differ_from_end(at_end: Computed, computed: Computed) -> Mask:
    """An operation has the value that it has at the end if its operands do, or if both values are
    one known number that no sum can read unrounded.
    """
    program = computed.program
    last = len(program.ops) - 1
    is_same: dict[int, Mask] = {}
    for k in ancestors(program, last):
        here, there, args = computed[k], at_end[k], program.ops[k].args
        is_same[k] = here.is_single & there.is_single & (here.low == there.low)
        if k != last:
            digits = np.minimum(computed.products.carried[k], at_end.products.carried[k])
            is_same[k] &= digits >= EXACT
        if args:
            is_same[k] |= np.all([is_same[argument] for argument in args], axis=0)
    return ~is_same[last]


def _unless_defined(program: Program, runs: Runs) -> Iterator[str]:
    try:
        require_defined(Computed(program, runs))
    except UnprovedError as error:
        yield str(error)
