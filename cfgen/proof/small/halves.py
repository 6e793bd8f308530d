"""The results that a kernel for a 16-bit float can give at each input, however it is fused."""

from typing import NamedTuple

import numpy as np

from cfgen.formats import FORMATS, Type
from cfgen.formats.small import Doubles, Raw, Signature
from cfgen.program.ops import Code, Op, Program
from cfgen.proof import floats
from cfgen.proof.arrays import Mask
from cfgen.proof.computed import Computed, may_be_undefined
from cfgen.proof.errors import UnprovedError
from cfgen.proof.normal import normal_form
from cfgen.proof.patterns import Patterns
from cfgen.proof.runs import Runs
from cfgen.proof.small.normal import tail_after

_CHUNK = 8192  # arguments at a time, so that the values of a long program stay in the cache
_SIGN, _MAGNITUDE = 0x8000, 0x7FFF  # of a bfloat16


class Results(NamedTuple):
    """For each argument, the least and the greatest result. Both are NaN if it may be NaN."""

    least: Doubles
    greatest: Doubles
    is_nan: Mask
    """Where it surely is."""


def results(program: Program, signature: Signature, raw: Raw) -> Results:
    """The program takes a float32, or the bits of a bfloat16; and likewise returns either.

    Raises UnprovedError if an operation may be undefined.
    """
    found = unrounded(program, signature, raw)
    rounded = signature.result.rounded
    return found._replace(least=rounded(found.least), greatest=rounded(found.greatest))


def unrounded(program: Program, signature: Signature, raw: Raw) -> Results:
    """The same before a float32 result is narrowed."""
    x = signature.widened(raw)
    if program.is_on_integers:  # the bits pass through a float32, which is all that a run can hold
        x = raw.astype(np.int32).view(np.float32)
        later = [op._replace(args=tuple(k + 1 for k in op.args)) for op in program.ops[1:]]
        program = Program((Op(Code.INPUT, Type.FLOAT32), Op(Code.CAST, Type.INT32, (0,)), *later))
    program, keys = normal_form(program), floats.keys_of(x)
    parts = [
        _of_chunk(program, signature, keys[start : start + _CHUNK], raw[start : start + _CHUNK])
        for start in range(0, len(keys), _CHUNK)
    ]
    return Results(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _of_chunk(program: Program, signature: Signature, keys: Raw, raw: Raw) -> Results:
    computed = Computed(program, Runs(keys, keys))
    for index, op in enumerate(program.ops):
        if may_be_undefined(program, op) and computed.is_faulty(index).any():
            x = signature.argument.decode(raw[computed.is_faulty(index)])[0]
            where = f" in line {op.line}" if op.line else ""
            raise UnprovedError(f"an operation{where} may be undefined at {float(x)!r}")
    found = computed[len(program.ops) - 1]
    if program.ops[-1].type is Type.FLOAT32:
        least, greatest = (each.astype(float) for each in floats.ends(found))
        is_nan, may_be_nan = floats.is_nan(found), floats.may_be_nan(found)
    else:
        least, greatest, is_nan, may_be_nan = _from_bits(found, signature)
        if across := _across_zero(computed, signature):
            rows = across[0]
            least[rows], greatest[rows] = across[1:]
            may_be_nan[rows] = np.isnan(least[rows]) | np.isnan(greatest[rows])
    return Results(
        np.where(may_be_nan, np.nan, least), np.where(may_be_nan, np.nan, greatest), is_nan
    )


def _across_zero(computed: Computed, signature: Signature) -> tuple[Mask, Doubles, Doubles] | None:
    """Where the last float may have either sign, and the results there. Each sign is narrowed
    on its own, as the patterns of the two lie far apart.
    """
    program = computed.program
    last = max(k for k, op in enumerate(program.ops) if op.type in FORMATS)
    y, tail = computed[last], tail_after(program, last)
    rows = (y.low < 0) & (y.high >= 0) & ~floats.may_be_nan(y)
    if tail is None or not rows.any():
        return None
    zero, ends = np.zeros_like(y.low[rows]), []
    for runs in (Runs(y.low[rows], ~zero), Runs(zero, y.high[rows])):
        least, greatest, _, may_be_nan = _from_bits(
            Computed(tail, runs)[len(tail.ops) - 1], signature
        )
        ends += [np.where(may_be_nan, np.nan, least), greatest]
    ordered = np.array(ends)
    # Among equals the first is taken, so that -0 is the least and +0 the greatest.
    columns = np.arange(ordered.shape[1])
    least = ordered[ordered.argmin(axis=0), columns]
    return rows, least, ordered[::-1][ordered[::-1].argmax(axis=0), columns]


def _from_bits(found: Patterns, signature: Signature) -> tuple[Doubles, Doubles, Mask, Mask]:
    """Patterns of one sign are ordered as their moduli are. Any other range may hold a NaN."""
    low, high = found.low, found.high
    first, last = (signature.result.decode(each.astype(np.uint16)) for each in (low, high))
    has_one_sign = (low >= 0) & (high <= _SIGN + _MAGNITUDE) & ((low ^ high) & _SIGN == 0)
    is_negative = low >= _SIGN
    least, greatest = np.where(is_negative, last, first), np.where(is_negative, first, last)
    return least, greatest, has_one_sign & np.isnan(first), ~has_one_sign | np.isnan(last)
