"""The outcome that `verify` returns."""

import math
from typing import Any

from flint import acb

from cfgen.check.verify import Findings
from cfgen.program.accuracy import Sample
from cfgen.results.approximant import finite, json_number


class Verification:
    """Whether code kept its claim. `str` tells the worst inputs; its truth value is `passed`."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.passed = not (
            findings.crash or findings.wrong or findings.breaks_error or findings.breaks_ulp
        )

    def __bool__(self) -> bool:
        return self.passed

    @property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON. An error is None where the result was not finite."""
        found, subject = self._findings, self._findings.subject
        worst, worst_ulp = found.worst, found.worst_ulp
        return {
            "file": str(subject.path),
            "name": subject.symbol,
            "problem": subject.problem.describe(),
            "dtype": subject.dtype.name,
            "passed": self.passed,
            "exhaustive": found.exhaustive,
            "claim": {"error": subject.error, "ulp": subject.ulp},
            "measured": {
                "error": worst and finite(worst[0].error),
                "ulp": worst_ulp and finite(worst_ulp[0].ulp),
                "worst_input": worst and json_number(worst[0].x),
                "samples": found.samples,
            },
            "worst": worst and _details(*worst),
            "worst_ulp": _details(*worst_ulp) if worst_ulp and subject.valid else None,
            "message": str(self),
        }

    def __str__(self) -> str:
        found, subject = self._findings, self._findings.subject
        count = f"all {found.samples}" if found.exhaustive else str(found.samples)
        lines = [
            f"{'PASS' if self.passed else 'FAIL'} {subject.path}: {subject.symbol} against "
            f"{subject.problem.text} on {subject.problem.domain}, {count} inputs",
            *(f"  {text}" for text in (found.crash, *found.wrong) if text),
        ]
        if found.worst and subject.error is not None:
            title = f"{subject.problem.measure} error {found.worst[0].error:.6g}"
            lines += _explained(title, subject.error, found.breaks_error, *found.worst)
        if found.worst_ulp and subject.ulp is not None:
            lines += _explained(
                f"{found.worst_ulp[0].ulp:.6g} ulp", subject.ulp, found.breaks_ulp, *found.worst_ulp
            )
        return "\n".join(lines)

    __repr__ = __str__


def _expected(sample: Sample) -> str:
    value = sample.expected.mid()
    if isinstance(value, acb):
        return f"{value.real.str(21, radius=False)} + {value.imag.str(21, radius=False)}i"
    return value.str(21, radius=False)


def _details(sample: Sample, form: str) -> dict[str, Any]:
    return {
        "input": json_number(sample.x),
        "obtained": repr(sample.obtained),
        "expected": _expected(sample),
        "form": form,
    }


def _explained(title: str, claim: float, is_broken: bool, sample: Sample, form: str) -> list[str]:
    exact = (
        f" ({sample.x.hex()})" if isinstance(sample.x, float) and math.isfinite(sample.x) else ""
    )
    return [
        f"  {title}, {'ABOVE' if is_broken else 'within'} the claim of {claim:.6g}",
        f"    worst input {sample.x!r}{exact}, {form} form",
        f"    obtained    {sample.obtained!r}",
        f"    expected    {_expected(sample)}",
    ]
