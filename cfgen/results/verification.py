"""The result that `verify` returns."""

from typing import Any

from cfgen.check.findings import Findings
from cfgen.check.forms import Call, CopyRun, CopyState
from cfgen.check.subject import IntervalSubject
from cfgen.program.accuracy import Sample
from cfgen.results.judgement import (
    Judgement,
    describe_sample,
    spell_expected,
    spell_input,
    spell_scope,
)
from cfgen.results.reports import finite, json_number

_EXAMPLES = {
    "AArch64": "CC=aarch64-linux-gnu-gcc and --runner qemu-aarch64",
    "x86-64": "CC=x86_64-linux-gnu-gcc and --runner qemu-x86_64",
}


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
            "copies": [_copy_details(run) for run in found.copies],
            "message": str(self),
        }

    def __str__(self) -> str:
        found, subject = self._findings, self._findings.subject
        count = f"all {found.samples}" if found.exhaustive else str(found.samples)
        lines = [
            f"{self._headline()}, {count} inputs",
            *(f"  {text}" for text in (found.crash, *found.wrong) if text),
        ]
        if isinstance(subject, IntervalSubject) and subject.leaves_out_a_point:
            lines.append(f"  {spell_scope(subject)}")
        if found.worst and subject.error is not None:
            title = f"{subject.problem.measure} error {found.worst[0].error:.6g}"
            lines += _explained(title, subject.error, found.breaks_error, *found.worst)
        if found.worst_ulp and subject.ulp is not None:
            lines += _explained(
                f"{found.worst_ulp[0].ulp:.6g} ulp", subject.ulp, found.breaks_ulp, *found.worst_ulp
            )
        return "\n".join([*lines, *_copy_lines(found.copies)])


def _details(sample: Sample, call: Call) -> dict[str, Any]:
    form = f"in-place {call.form.name}" if call.in_place else call.form.name
    return describe_sample(sample) | {"form": form, "length": call.length}


def _copy_details(run: CopyRun) -> dict[str, Any]:
    reason = None if run.has_run else _why_not_run(run)
    return {"name": run.copy.name, "symbol": run.copy.symbol, "ran": run.has_run, "reason": reason}


def _copy_lines(copies: list[CopyRun]) -> list[str]:
    names = [run.copy.name for run in copies if run.has_run]
    lines = [f"  copies of the array form that ran: {', '.join(names)}"] if names else []
    for run in copies:
        if not run.has_run:
            lines.append(f"  the {run.copy.name} copy was not run: {_why_not_run(run)}")
    return lines


def _why_not_run(run: CopyRun) -> str:
    copy = run.copy
    if run.state is CopyState.UNSUPPORTED:
        return (
            f"it needs a processor with {', '.join(copy.features)}; "
            "verify it on one, or give an emulator as --runner"
        )
    if run.state is CopyState.LEFT_OUT:
        return (
            f"it is compiled only for {copy.processor}; "
            f"CC and --runner can run it, as with {_EXAMPLES[copy.processor]}"
        )
    if run.state is CopyState.SWITCHED_OFF:
        return "CFGEN_PLAIN switches it off"
    return "the run ended before its turn"


def _explained(title: str, claim: float, is_broken: bool, sample: Sample, call: Call) -> list[str]:
    return [
        f"  {title}, {'ABOVE' if is_broken else 'within'} the claim of {claim:.6g}",
        f"    worst input {spell_input(sample.x)}, {call}",
        f"    obtained    {sample.obtained!r}",
        f"    expected    {spell_expected(sample)}",
    ]
