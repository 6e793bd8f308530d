"""Code run against its claim."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cfgen.check.executable import CrashError, Executable
from cfgen.check.exhaustive import worst_inputs
from cfgen.check.inputs import closer_inputs, first_inputs
from cfgen.check.promises import broken_promises
from cfgen.check.subject import DiskSubject, IntervalSubject, Subject
from cfgen.disk.accuracy import DiskReference, disk_inputs
from cfgen.errors import InputError, ToolError
from cfgen.formats import FLOAT32
from cfgen.program.accuracy import Reference, Sample
from cfgen.program.interpreter import Array

_DISK_SAMPLES = 8_000
_ZOOMS = 2
_REFERENCE_NOISE = 1e-12  # of a claim: errors are compared as doubles


@dataclass
class Findings:
    """The worst results so far, each with the form that gave it."""

    subject: Subject
    worst: tuple[Sample, str] | None = None
    worst_ulp: tuple[Sample, str] | None = None
    samples: int = 0
    exhaustive: bool = False
    crash: str = ""
    wrong: list[str] = field(default_factory=list)

    def add(self, samples: Sequence[Sample], form: str) -> None:
        by_error, by_ulp = max(samples, key=lambda s: s.error), max(samples, key=lambda s: s.ulp)
        if self.worst is None or by_error.error > self.worst[0].error:
            self.worst = by_error, form
        if self.worst_ulp is None or by_ulp.ulp > self.worst_ulp[0].ulp:
            self.worst_ulp = by_ulp, form

    @property
    def breaks_error(self) -> bool:
        return self.worst is not None and _exceeds(self.worst[0].error, self.subject.error)

    @property
    def breaks_ulp(self) -> bool:
        return self.worst_ulp is not None and _exceeds(self.worst_ulp[0].ulp, self.subject.ulp)


def _exceeds(found: float, claim: float | None) -> bool:
    return claim is not None and not found <= claim * (1 + _REFERENCE_NOISE)


def verify_subject(
    subject: IntervalSubject | DiskSubject, flags: Sequence[str] | None, exhaustive: bool
) -> Findings:
    if subject.error is None and subject.ulp is None:
        raise InputError(
            f"there is no claim to check {subject.path} against; give --ulp, --tol or --bits"
        )
    if exhaustive and (subject.number_type != FLOAT32.name or not subject.problem.is_formula):
        raise InputError(
            "--exhaustive needs a float32 function given as an expression, "
            f"and {subject.path} is {subject.number_type}"
        )
    findings = Findings(subject)
    try:
        with tempfile.TemporaryDirectory(prefix="cfgen-") as folder:
            executable = Executable(subject, flags, Path(folder))
            if isinstance(subject, DiskSubject):
                _run_on_disk(subject, executable, findings)
            else:
                _run_on_interval(subject, executable, findings)
                if exhaustive:
                    _run_every_input(subject, executable, findings)
    except CrashError as error:
        findings.crash = str(error)
    except OSError as error:
        raise ToolError(f"cannot check {subject.path}: {error}") from None
    return findings


def _run_on_disk(subject: DiskSubject, executable: Executable, findings: Findings) -> None:
    inputs = disk_inputs(subject.problem, subject.dtype, _DISK_SAMPLES)
    _compare(executable, DiskReference(subject.problem, inputs), findings)


def _run_on_interval(subject: IntervalSubject, executable: Executable, findings: Findings) -> None:
    problem, dtype = subject.problem, subject.dtype
    findings.wrong = broken_promises(subject, executable)
    inputs: Array = first_inputs(problem, dtype, subject.valid)
    seen = _compare(executable, Reference(problem, dtype, inputs), findings)
    for _ in range(_ZOOMS):
        inputs = np.setdiff1d(
            closer_inputs(problem, dtype, seen), [sample.x for sample in seen]
        ).astype(dtype.name)
        if inputs.size:
            seen += _compare(executable, Reference(problem, dtype, inputs), findings)
            seen.sort(key=lambda sample: sample.x.real)


def _run_every_input(subject: IntervalSubject, executable: Executable, findings: Findings) -> None:
    inputs, count = worst_inputs(executable, subject.problem, subject.valid)
    _compare(executable, Reference(subject.problem, subject.dtype, inputs), findings)
    findings.samples, findings.exhaustive = count, True


def _compare(
    executable: Executable, reference: Reference | DiskReference, findings: Findings
) -> list[Sample]:
    """Every form is compared, unless it agrees with the scalar form to the bit."""
    results = executable.values(reference.inputs)
    for form, values in results.items():
        if values.tobytes() != results["scalar"].tobytes():
            findings.add(reference.samples(values), form)
    samples = reference.samples(results["scalar"])
    findings.add(samples, "scalar")
    findings.samples += len(samples)
    return samples
