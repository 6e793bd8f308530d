"""The search for an input that breaks a claim, with the interpreter in place of a compiler."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cfgen.check.inputs import closer_inputs, first_inputs
from cfgen.check.small import some_inputs
from cfgen.check.subject import SmallSubject
from cfgen.formats import FORMATS, Format, Type
from cfgen.formats.small import FEW_BITS
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement, Reference, Sample
from cfgen.program.interpreter import Array, run
from cfgen.program.ops import Code, Program
from cfgen.program.samples import sample_inputs, spread_shares
from cfgen.proof.scope import is_covered
from cfgen.proof.small.truth import Truth

_NEIGHBOURS = 4  # on each side of a constant or a peak
_BESIDE_PEAK = 2000  # consecutive integers on each side of a peak, in fixed point
_PER_SCALE = 32  # inputs around a peak, for each power of two of their distance from it


def worst_found(
    program: Program, problem: Problem, valid: tuple[float, float], peaks: Sequence[float]
) -> Measurement | None:
    """The worst of a sample, of the inputs near `peaks`, and of those that the program singles out.

    None if the program cannot be run on any, because an index leaves its table.
    """
    dtype = program.format
    peaks = [peak for peak in peaks if valid[0] <= peak <= valid[1]]
    marks = [*peaks, *_thresholds(program)]
    groups = [
        first_inputs(problem, dtype, valid),
        sample_inputs(*valid, dtype, 0, marks, _NEIGHBOURS),
        *(_around(peak, dtype, valid) for peak in peaks),
    ]
    samples = _samples(program, problem, np.unique(np.concatenate(groups)))
    if not samples:
        return None
    samples += _samples(program, problem, closer_inputs(problem, dtype, samples))
    return Measurement.of(samples)


def worst_small(
    program: Program, subject: SmallSubject, peaks: Sequence[float]
) -> Measurement | None:
    """The same for a small format."""
    signature, (argument, result) = subject.signature, subject.signature
    raw, steps = some_inputs(subject), np.arange(-_BESIDE_PEAK, _BESIDE_PEAK)
    for peak in filter(math.isfinite, peaks) if argument.width > FEW_BITS else ():
        raw = np.concatenate([raw, argument.encode(peak + steps * argument.ulp(peak))])
    raw = raw[is_covered(subject.problem, argument.decode(raw), subject.valid)]
    try:
        values = run(program, raw if program.is_on_integers else signature.widened(raw))
    except IndexError:
        return None
    is_raw = program.ops[-1].type is not Type.FLOAT32
    y = result.decode(values.astype(result.storage)) if is_raw else result.rounded(values)
    truth = Truth(subject.problem, result, argument.decode(raw))
    return Measurement(*truth.worst(y, overflows=subject.exceeds_range), len(y))


def _samples(program: Program, problem: Problem, inputs: Array) -> list[Sample]:
    with suppress(IndexError):
        results = run(program, inputs)
        return Reference(problem, program.format, inputs).samples(results)
    return []


def _around(peak: float, dtype: Format, valid: tuple[float, float]) -> Array:
    first, centre, last = dtype.ordinals([valid[0], peak, valid[1]]).tolist()
    shares = (2 * spread_shares(_PER_SCALE * dtype.digits) - 1).tolist()
    steps = [int(share * 2 ** (k % dtype.digits + 1)) for k, share in enumerate(shares)]
    return dtype.from_ordinals([min(max(centre + step, first), last) for step in steps])


def _thresholds(program: Program) -> list[float]:
    """The constants that the program compares with, of either sign.

    An integer is taken as the bits of a number, and in float64 also as the upper half of them.
    """
    dtype = program.format
    compared = [
        program.ops[index]
        for op in program.ops
        if op.code in (Code.LESS, Code.EQUAL)
        for index in op.args
    ]
    found = []
    for op in compared:
        if op.code != Code.CONST or isinstance(op.value, tuple):
            continue
        found.append(float(op.value))
        if op.type not in FORMATS:
            for shift in {0, dtype.width - 32}:
                bits = (int(op.value) << shift) % (1 << dtype.width - 1)
                found.append(float(dtype.from_ordinals(bits)))
    return [sign * value for value in found if math.isfinite(value) for sign in (1, -1)]
