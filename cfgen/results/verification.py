"""The result that `verify` returns."""

from typing import Any

from cfgen.check.verify import Findings
from cfgen.program.accuracy import Sample
from cfgen.results.judgement import Judgement, describe_sample, spell_expected, spell_input
from cfgen.results.reports import finite, json_number


class Verification(Judgement):
    """Whether code kept its claim. `str` tells the worst inputs; its truth value is `passed`."""

    def __init__(self, findings: Findings) -> None:
        has_failed = (
            findings.crash or findings.wrong or findings.breaks_error or findings.breaks_ulp
        )
        super().__init__(findings.subject, passed=not has_failed)
        self._findings = findings

    @property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON. An error is None where the result was not finite."""
        found, subject = self._findings, self._findings.subject
        worst, worst_ulp = found.worst, found.worst_ulp
        return {
            **self._opening_keys(),
            "exhaustive": found.exhaustive,
            "claim": {"error": subject.error, "ulp": subject.ulp},
            "measured": {
                "error": worst and finite(worst[0].error),
                "ulp": worst_ulp and finite(worst_ulp[0].ulp),
                "worst_input": worst and json_number(worst[0].x),
                "samples": found.samples,
            },
            "worst": worst and _details(*worst),
            "worst_ulp": _details(*worst_ulp) if worst_ulp and subject.has_ulps else None,
            "message": str(self),
        }

    def __str__(self) -> str:
        found, subject = self._findings, self._findings.subject
        count = f"all {found.samples}" if found.exhaustive else str(found.samples)
        lines = [
            f"{self._headline()}, {count} inputs",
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


def _details(sample: Sample, form: str) -> dict[str, Any]:
    return describe_sample(sample) | {"form": form}


def _explained(title: str, claim: float, is_broken: bool, sample: Sample, form: str) -> list[str]:
    return [
        f"  {title}, {'ABOVE' if is_broken else 'within'} the claim of {claim:.6g}",
        f"    worst input {spell_input(sample.x)}, {form} form",
        f"    obtained    {sample.obtained!r}",
        f"    expected    {spell_expected(sample)}",
    ]
