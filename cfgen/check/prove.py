"""A C file's claim, given to the checker with the program that the file holds."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from cfgen.check.counterexample import worst_found, worst_small
from cfgen.check.subject import IntervalSubject, SmallSubject, Subject
from cfgen.errors import InputError
from cfgen.languages.c import C
from cfgen.languages.claim import allows_overflow
from cfgen.problem.problem import Problem
from cfgen.problem.singularities import JumpError
from cfgen.program.accuracy import Measurement
from cfgen.proof.checker import Claim, Verdict, check
from cfgen.proof.small.checker import check as check_small
from cfgen.reader.read import read_program


@dataclass(frozen=True)
class Attempt:
    """What came of trying to prove a file."""

    subject: IntervalSubject
    verdict: Verdict
    passed: bool
    measured: Measurement | None = None
    """The worst inputs that a search found. It is made only if a bound exceeds its claim."""


def is_within(figure: float, claim: float | None) -> bool:
    return claim is None or (figure <= claim and math.isfinite(figure))


def _meets(verdict: Verdict, claim: Claim) -> bool:
    return is_within(verdict.error.value, claim.error) and is_within(verdict.ulp.value, claim.ulp)


def prove_subject(subject: Subject) -> Attempt:
    path = subject.path
    if subject.language is not C:
        raise InputError(f"prove reads only C, and {path} is {subject.language.title}; use verify")
    if not isinstance(subject, IntervalSubject):
        raise InputError(f"{path} is a kernel on a disk, which prove does not read; use verify")
    problem = subject.problem
    if problem.is_written and not problem.is_formula:
        raise InputError(f"nothing can be proved, since {problem.obstacle}; use verify")
    if not problem.is_formula:
        raise InputError("a proof needs the function and the weight as expressions, not as code")
    if subject.error is None and subject.ulp is None:
        raise InputError(f"there is no claim to prove of {path}; give --ulp, --tol or --bits")
    if isinstance(subject, SmallSubject):
        return _prove_small(subject)
    program = read_program(subject.text, subject.symbol, path)
    if program.format != subject.dtype:
        raise InputError(
            f"{path}, line {program.ops[0].line}: {subject.symbol} takes {program.format.name}, "
            f"and the claim is for {subject.dtype.name}; give --dtype {program.format.name}"
        )
    _ = subject.scope
    claim = _claim(subject, overflows=allows_overflow(subject.text))
    verdict = check(program, claim)
    if _meets(verdict, claim):
        return Attempt(subject, verdict, passed=not verdict.broken)
    serves_pole = subject.scope.skips_zero and not verdict.broken
    if problem.interval.is_finite and math.isinf(verdict.error.value) and not serves_pole:
        _require_continuous(problem, subject.valid)
    peaks = [verdict.error.peak, verdict.ulp.peak]
    measured = worst_found(program, problem, subject.valid, peaks)
    return Attempt(subject, verdict, passed=False, measured=measured)


def _claim(subject: IntervalSubject, *, overflows: bool) -> Claim:
    outside, served = subject.guard
    return Claim(
        subject.problem,
        subject.valid,
        error=subject.error,
        ulp=subject.ulp,
        specials=subject.specials,
        outside=outside,
        served=served,
        overflows=overflows,
    )


def _prove_small(subject: SmallSubject) -> Attempt:
    signature = subject.signature
    program = read_program(subject.text, subject.symbol, subject.path, signature)
    _ = subject.scope
    claim = _claim(subject, overflows=subject.exceeds_range)
    verdict = check_small(program, signature, claim)
    if _meets(verdict, claim):
        return Attempt(subject, verdict, passed=not verdict.broken)
    measured = worst_small(program, subject, [verdict.error.peak, verdict.ulp.peak])
    return Attempt(subject, verdict, passed=False, measured=measured)


def _require_continuous(problem: Problem, valid: tuple[float, float]) -> None:
    """Raise InputError if f has a pole or no limit there: then the claim is at fault."""
    with suppress(JumpError):  # code can jump too
        _ = problem.on(Fraction(valid[0]), Fraction(valid[1])).singularities
