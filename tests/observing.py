"""What a program is seen to do in the interpreter. Nothing here comes from the checker."""

import math
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgen.formats import FORMATS, Format
from cfgen.program.interpreter import trace
from cfgen.program.ops import Program
from cfgen.proof.claim import Claim
from tests.editing import fused, with_safe_indices
from tests.specimens import Specimen
from tests.true_errors import Errors, neighbours, spread, within

Array = NDArray[Any]

_SAMPLES = 400  # which all mutants of a specimen share
_SCREENED = {"float32": 40_000, "float64": 2_000}  # the interpreter's float64 fma is slow
_PICKED = 16  # of the screened inputs, for each measure of the change
_MAX_JOINS = 48
_AROUND_A_PEAK = 40
_EXACT = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "neg": operator.neg}


def results(program: Program, x: Array) -> tuple[Array, Array]:
    """The results, and where an index leaves its table or a signed integer overflows."""
    program = with_safe_indices(program)
    values = trace(program, x)
    is_undefined = np.zeros(len(x), dtype=bool)
    for op, value in zip(program.ops, values, strict=True):
        if op.code == "lookup":
            raised = program.ops[op.args[0]].args[0]
            is_undefined |= values[program.ops[raised].args[0]] != values[op.args[0]]
        elif op.code in _EXACT and op.type.startswith("int"):
            rough = _EXACT[op.code](*(values[k].astype(float) for k in op.args))
            is_undefined |= np.abs(rough - value) > np.iinfo(op.type).max
    return values[-1], is_undefined


def _defined_results(program: Program, x: Array) -> Array:
    """NaN, whose error is infinite, stands for an undefined result."""
    y, is_undefined = results(program, x)
    return np.where(is_undefined, np.nan, y)


def _choices(program: Program, x: Array) -> Array:
    """A row for each condition, index, shifted integer and side of a minimum or maximum."""
    values = trace(program, x)
    rows = [np.signbit(x)]
    for op, value in zip(program.ops, values, strict=True):
        if op.type == "bool":
            rows.append(value)
        elif op.code in ("lookup", "shl"):
            rows.append(values[op.args[0]])
        elif op.code in ("min", "max", "umin"):
            rows.append(value == values[op.args[0]])
    return np.array([row.astype(np.int64) for row in rows])


def joins(program: Program, inputs: Array) -> Array:
    """Pairs of adjacent floats between which a choice changes, by bisecting the sorted inputs."""
    program, dtype = with_safe_indices(program), program.format
    choices = _choices(program, inputs)
    gaps = np.flatnonzero((choices[:, 1:] != choices[:, :-1]).any(axis=0))
    if len(gaps) > _MAX_JOINS:
        gaps = gaps[np.linspace(0, len(gaps) - 1, _MAX_JOINS).astype(int)]
    low, high = dtype.ordinals(inputs[gaps]), dtype.ordinals(inputs[gaps + 1])
    while (low + 1 < high).any():
        middle = (low >> 1) + (high >> 1) + (low & high & 1)
        is_same = (_choices(program, dtype.from_ordinals(middle)) == choices[:, gaps]).all(axis=0)
        low, high = np.where(is_same, middle, low), np.where(is_same, high, middle)
    return dtype.from_ordinals(np.concatenate([low, high]))


def _constants(program: Program) -> list[float]:
    """The program's numbers, and the floats whose bits are its integers, with both signs."""
    dtype, found = program.format, []
    for op in program.ops:
        if op.code == "const" and op.type in FORMATS:
            found.append(op.value)
        elif op.code == "const" and op.type.endswith(dtype.integer):
            bits = op.value if op.value >= 0 else ~op.value
            found.append(float(dtype.from_ordinals(bits % (1 << dtype.width - 1))))
    return [*found, *(-value for value in found)]


def _most_changed(original: Program, program: Program, x: Array) -> Array:
    """The inputs at which the results differ most, absolutely and relatively."""
    with np.errstate(all="ignore"):
        before = _defined_results(original, x).astype(float)
        after = _defined_results(program, x).astype(float)
        change = np.where(before == after, 0, np.abs(after - before))
        relative = np.where(before == after, 0, change / np.abs(before))
    return np.concatenate([x[np.argsort(each)[-_PICKED:]] for each in (change, relative)])


def _sample(specimen: Specimen, program: Program, suspects: Sequence[float]) -> Array:
    dtype, valid = program.format, specimen.claim.valid
    marks = [*valid, 0.0, *_constants(program), *_constants(specimen.program)]
    shared = spread(valid, dtype, _SAMPLES, seed=0)
    screened = spread(valid, dtype, _SCREENED[dtype.name], seed=1)
    grid = within(np.concatenate([shared, neighbours(marks, dtype, 1)]), valid)
    parts = [
        grid,
        joins(program, grid),
        joins(specimen.program, grid),
        _most_changed(specimen.program, program, screened),
        neighbours(suspects, dtype, _AROUND_A_PEAK),
    ]
    return within(np.concatenate(parts), valid)


def measured(
    specimen: Specimen, program: Program, suspects: Sequence[float], bounds: tuple[float, float]
) -> Errors:
    """The worst errors of a program for the specimen's problem, fused and unfused."""
    x = _sample(specimen, program, suspects)
    plain, contracted = _defined_results(program, x), _defined_results(fused(program), x)
    differs = plain != contracted
    inputs, outputs = np.append(x, x[differs]), np.append(plain, contracted[differs])
    return specimen.reference.worst(inputs, outputs, bounds)


def _nans(dtype: Format) -> Array:
    """The first, a quiet one and the last, with both signs."""
    top = np.iinfo(dtype.integer).max
    bits = np.array([dtype.bits(math.inf) + 1, dtype.bits(math.nan), top], dtype=dtype.integer)
    return np.append(bits, bits | ~top).view(dtype.name)


def _misses(program: Program, x: Array, expected: float, *, signed: bool) -> Iterator[str]:
    """A sentence on the first input whose result is not the expected one."""
    y, is_undefined = results(program, x)
    is_right = np.isnan(y) if math.isnan(expected) else y == expected
    if signed and expected == 0:
        is_right = is_right & (np.signbit(y) == np.signbit(expected))
    for k in np.flatnonzero(is_undefined | ~is_right)[:1]:
        result = "undefined" if is_undefined[k] else repr(float(y[k]))
        yield f"the result at {float(x[k])!r} is {result}, not {expected!r}"


def broken_promises(program: Program, claim: Claim, suspects: Sequence[float]) -> Iterator[str]:
    """A sentence for each special value or outside promise that is seen to fail."""
    dtype = program.format
    for x, y in claim.specials:
        inputs = _nans(dtype) if math.isnan(x) else np.array([x], dtype=dtype.name)
        yield from _misses(program, inputs, y, signed=True)
    if claim.outside == "unchecked":
        return
    yield from _misses(program, _nans(dtype), math.nan, signed=False)
    low, high = claim.served or claim.valid
    marks = [low, high, -math.inf, math.inf, *suspects, *_constants(program)]
    anywhere = spread((-dtype.largest, dtype.largest), dtype, _SAMPLES, seed=0)
    x = np.concatenate([anywhere, neighbours(marks, dtype, 2)])
    for beyond, end in ((x[x < low], low or -0.0), (x[x > high], high or 0.0)):
        expected = math.nan
        if claim.outside == "clamp":
            expected = float(results(program, np.array([end], dtype=dtype.name))[0][0])
        yield from _misses(program, beyond, expected, signed=False)
