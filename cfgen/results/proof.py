"""The result that `prove` returns."""

import math
from typing import Any

from cfgen.check.prove import Attempt, is_within
from cfgen.languages.header import spell_bound
from cfgen.program.accuracy import Sample
from cfgen.proof.checker import Bound
from cfgen.results.judgement import (
    Judgement,
    describe_sample,
    spell_expected,
    spell_input,
    spell_scope,
)
from cfgen.results.reports import finite

_DIGITS = 6  # as in a header's claim, so that a bound within a claim is not printed above it
_REFERENCE_NOISE = 1e-12  # of a claim: a measured error is a double, and may be rounded up


class Proof(Judgement):
    """Whether a file's claim was proved. `str` tells the bounds; its truth value is `passed`."""

    def __init__(self, attempt: Attempt) -> None:
        super().__init__(attempt.subject, passed=attempt.passed)
        self._attempt = attempt

    @property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON. A figure that is not known or not finite is None."""
        subject, verdict = self._attempt.subject, self._attempt.verdict
        measured = self._attempt.measured
        counterexample = self._counterexample()
        scope = subject.scope
        return {
            **self._opening_keys(),
            "covered": {
                "first": scope.valid[0],
                "last": scope.valid[1],
                "count": scope.size,
                "except": [0.0] if scope.skips_zero else [],
                "real": scope.is_shown_real,
            },
            "claim": {"error": subject.error, "ulp": subject.ulp},
            "bound": {"error": finite(verdict.error.value), "ulp": finite(verdict.ulp.value)},
            "peak": {"error": finite(verdict.error.peak), "ulp": finite(verdict.ulp.peak)},
            "measured": measured
            and {
                "error": finite(measured.worst.error),
                "ulp": finite(measured.worst_ulp.ulp),
                "worst_input": measured.worst.x,
                "samples": measured.samples,
            },
            "counterexample": counterexample and describe_sample(counterexample),
            "message": str(self),
        }

    def _counterexample(self) -> Sample | None:
        subject, measured = self._attempt.subject, self._attempt.measured
        if measured and _breaks(measured.worst_ulp.ulp, subject.ulp):
            return measured.worst_ulp
        if measured and _breaks(measured.worst.error, subject.error):
            return measured.worst
        return None

    def __str__(self) -> str:
        subject, verdict = self._attempt.subject, self._attempt.verdict
        lines = [spell_scope(subject)]
        if subject.error is not None:
            lines.append(_stated(f"{subject.problem.measure} error", verdict.error, subject.error))
        if subject.ulp is not None:
            lines.append(_stated("error in ulps", verdict.ulp, subject.ulp))
        if not self.passed:
            lines += [text for text in (verdict.reason, *verdict.broken) if text]
            lines += self._search()
        return "\n  ".join([self._headline(), *lines])

    def _search(self) -> list[str]:
        measured, sample = self._attempt.measured, self._counterexample()
        measure = self._attempt.subject.problem.measure
        if sample is not None:
            return [
                f"this input breaks the claim: {spell_input(sample.x.real)}",
                f"  obtained {sample.obtained!r}",
                f"  expected {spell_expected(sample)}",
                f"  {measure} error {sample.error:.6g}, {sample.ulp:.6g} ulp",
            ]
        if measured is not None:
            return [
                f"none of {measured.samples} inputs breaks the claim, so it may yet be true",
                f"  the worst reach {measure} error {measured.worst.error:.6g}, "
                f"{measured.worst_ulp.ulp:.6g} ulp",
            ]
        return []


def _breaks(found: float, claim: float | None) -> bool:
    return not is_within(found * (1 - _REFERENCE_NOISE), claim)


def _stated(title: str, bound: Bound, claim: float) -> str:
    peak = f" near {spell_input(bound.peak)}" if math.isfinite(bound.peak) else ""
    if not math.isfinite(bound.value):
        return f"{title}: NO BOUND{peak}; the claim is {claim:.6g}"
    text = f"{title} at most {spell_bound(bound.value, _DIGITS)} (proved)"
    if is_within(bound.value, claim):
        return f"{text}, within the claim of {claim:.6g}"
    return f"{text}, ABOVE the claim of {claim:.6g}" + (f"; it peaks{peak}" if peak else "")
