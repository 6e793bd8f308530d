"""Bounds on the error of a kernel in a small format, from the program and the problem."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from cfgen.choices import Outside
from cfgen.formats.small import FEW_BITS, Doubles, Encoding, Fixed, Signature
from cfgen.problem.problem import Problem
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof.arrays import Mask
from cfgen.proof.claim import Bound, Claim, Verdict
from cfgen.proof.errors import UnenclosedError, UnprovedError
from cfgen.proof.scope import is_covered
from cfgen.proof.small import halves
from cfgen.proof.small.cells import CellBounder
from cfgen.proof.small.cutting import TooManyCellsError, UndefinedError, cells_of
from cfgen.proof.small.normal import Capped, normal_form
from cfgen.proof.small.period import Axis, axes_of, phase_of
from cfgen.proof.small.ranges import Span, exact, steps_of
from cfgen.proof.small.truth import Truth


def check(
    program: Program, signature: Signature, claim: Claim, *, gives_up: bool = False
) -> Verdict:
    """Bound the error for every argument in `claim.valid`, and check the claim's promises.

    No operation may be undefined for any argument of the type. With `gives_up`, the bounds are left
    coarse once the claim's limits seem out of reach.
    """
    try:
        if signature.is_fixed:
            return _of_fixed(program, signature, claim, gives_up=gives_up)
        return _of_half(program, signature, claim)
    except UndefinedError as error:
        x = float(signature.argument.decode(np.array(error.integer)))
        where = f" in line {error.line}" if error.line else ""
        return Verdict(reason=f"an operation{where} is undefined at {x!r}")
    except UnprovedError as obstacle:
        is_enclosed = not isinstance(obstacle, UnenclosedError | TooManyCellsError)
        return Verdict(reason=str(obstacle), is_enclosed=is_enclosed)


def has_few_arguments(dtype: Encoding, valid: tuple[float, float]) -> bool:
    """Whether they are taken one by one."""
    return not isinstance(dtype, Fixed) or (valid[1] - valid[0]) / dtype.unit <= 1 << FEW_BITS


@lru_cache(maxsize=2)
def every_truth(problem: Problem, signature: Signature, valid: tuple[float, float]) -> Truth:
    """At each argument of the range but a pole at 0. For a float, in the order of their bits."""
    dtype, (low, high) = signature.argument, valid
    if isinstance(dtype, Fixed):
        x = dtype.decode(np.arange(round(low / dtype.unit), round(high / dtype.unit) + 1))
    else:
        x = dtype.decode(dtype.every_raw())
        x = x[is_covered(problem, x, valid)]
    return Truth(problem, signature.result, x)


def _one_by_one(truth: Truth, least: Doubles, greatest: Doubles, claim: Claim) -> Verdict:
    bounds = []
    for column in truth.bounds(least, greatest, overflows=claim.overflows):
        k = int(np.argmax(column))
        bounds.append(Bound(float(column[k]), float(truth.x[k]), float(column[k])))
    error, ulp = bounds
    if not claim.problem.is_formula:
        return Verdict(error, ulp, claim.problem.obstacle, is_enclosed=False)
    reason = ""
    if math.isinf(error.value):
        reason = f"the result or the function may not be a finite number at {error.peak!r}"
    return Verdict(error, ulp, reason)


def _of_half(program: Program, signature: Signature, claim: Claim) -> Verdict:
    raw = signature.argument.every_raw()
    x, found = signature.argument.decode(raw), halves.results(program, signature, raw)
    is_inside = is_covered(claim.problem, x, claim.valid)
    truth = every_truth(claim.problem, signature, claim.valid)
    verdict = _one_by_one(truth, found.least[is_inside], found.greatest[is_inside], claim)
    return verdict._replace(broken=tuple(_broken_by_half(x, found, claim)))


def _broken_by_half(x: Doubles, found: halves.Results, claim: Claim) -> Iterator[str]:
    for point, y in claim.specials:
        is_there = is_number(x, point)
        gives = (
            found.is_nan
            if math.isnan(y)
            else is_number(found.least, y) & is_number(found.greatest, y)
        )
        if (is_there & ~gives).any():
            yield f"the result at {point!r} may not be {y!r}"
    if claim.outside is Outside.UNCHECKED:
        return
    low, high = claim.served or claim.valid
    is_wrong = ~((low <= x) & (x <= high)) & ~found.is_nan
    if claim.outside is Outside.CLAMP:
        is_wrong = np.isnan(x) & ~found.is_nan
        for is_beyond, end in ((x < low, low or -0.0), (x > high, high or 0.0)):
            k = np.argmax(is_number(x, end))
            is_same = (found.least == found.least[k]) & (found.greatest == found.greatest[k])
            is_wrong |= is_beyond & ~(is_same | (found.is_nan & found.is_nan[k]))
    if is_wrong.any():
        yield f"the result at {float(x[is_wrong][0])!r} may not be what --outside promises"


def is_number(values: Doubles, number: float) -> Mask:
    """Unlike ==, this tells the two zeros apart, and finds NaN."""
    if math.isnan(number):
        return np.asarray(np.isnan(values))
    return np.asarray((values == number) & (np.signbit(values) == np.signbit(number)))


def _of_fixed(program: Program, signature: Signature, claim: Claim, *, gives_up: bool) -> Verdict:
    argument, result = signature
    code = normal_form(program, result.storage)
    _require_defined(code, *argument.storage.integers)
    broken = tuple(_broken_by_fixed(code, signature, claim))
    if has_few_arguments(argument, claim.valid):
        truth = every_truth(claim.problem, signature, claim.valid)
        y = result.decode(run(code.program, argument.encode(truth.x)))
        return _one_by_one(truth, y, y, claim)._replace(broken=broken)
    if not claim.problem.is_formula:
        return Verdict(reason=claim.problem.obstacle, broken=broken, is_enclosed=False)
    error, ulp = _on_cells(code, signature, claim, gives_up=gives_up)
    reason = f"the function cannot be enclosed near {error.peak:.6g}"
    return Verdict(error, ulp, reason if math.isinf(error.value) else "", broken)


def _require_defined(code: Capped, first: int, last: int) -> None:
    """What follows a phase is taken for each value of that, and not for each period."""
    phase = phase_of(code.program, first, last)
    if phase is not None:
        with suppress(UnprovedError):  # it may be at a value that the phase never has
            cells_of(
                code._replace(program=phase.tail, inner=0, tail=frozenset()),
                phase.first,
                phase.last,
                decides=False,
            )
            head = Program(code.program.ops[: phase.operation + 1])
            code = code._replace(program=head, inner=0, tail=frozenset())
    cells_of(code, first, last, decides=False)


def _on_cells(
    code: Capped, signature: Signature, claim: Claim, *, gives_up: bool
) -> tuple[Bound, Bound]:
    argument, result = signature
    assert isinstance(argument, Fixed) and isinstance(result, Fixed)
    first, last = argument.encode(claim.valid).tolist()
    axes: Sequence[Axis | Fixed] = [argument]
    phase = phase_of(code.program, first, last)
    if phase and (folded := axes_of(phase, claim.problem, max(-first, last), argument.unit)):
        code, first, last, axes = (
            normal_form(phase.tail, result.storage),
            phase.first,
            phase.last,
            folded,
        )
    cells = cells_of(code, first, last, decides=True)
    found = [CellBounder(code, result, claim, axis).run(*cells, gives_up=gives_up) for axis in axes]
    error, ulp = (max(column, key=lambda bound: bound.value) for column in zip(*found, strict=True))
    return error, ulp


def _broken_by_fixed(code: Capped, signature: Signature, claim: Claim) -> Iterator[str]:
    argument, result = signature
    for x, y in claim.specials:
        if result.decode(run(code.program, argument.encode(x)))[0] != y:
            yield f"the result at {x!r} is not {y!r}"
    if claim.outside is Outside.UNCHECKED:
        return
    (least, greatest), (first, last) = (
        argument.storage.integers,
        argument.encode(claim.served or claim.valid).tolist(),
    )
    for low, high, end in ((least, first - 1, first), (last + 1, greatest, last)):
        if low <= high:
            cells = Span(*map(exact, cells_of(code, low, high, decides=True)))
            found, wanted = steps_of(code.program, cells)[-1].span, int(run(code.program, end)[0])
            if (
                claim.outside is Outside.NAN
                or (found.low != wanted).any()
                or (found.high != wanted).any()
            ):
                x = float(argument.decode(np.array(end)))
                yield f"a result beyond {x!r} may not be that at this end"
