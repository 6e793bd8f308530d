"""Code run against its claim."""

import copy
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cfgen.check.executable import Executable
from cfgen.check.exhaustive import sweep_interval
from cfgen.check.faults import CrashError
from cfgen.check.findings import Findings
from cfgen.check.forms import SCALAR, Call, Results
from cfgen.check.inputs import closer_inputs, first_inputs
from cfgen.check.promises import broken_promises
from cfgen.check.small import run_small
from cfgen.check.subject import DiskSubject, IntervalSubject, SmallSubject
from cfgen.disk.accuracy import DiskReference, disk_inputs
from cfgen.errors import InputError, ToolError
from cfgen.formats import FLOAT32
from cfgen.program.accuracy import Reference, Sample
from cfgen.program.interpreter import Array

_DISK_SAMPLES = 8_000
_ZOOMS = 2


def verify_subject(
    subject: IntervalSubject | DiskSubject,
    flags: Sequence[str] | None,
    exhaustive: bool,
    runner: Sequence[str] = (),
) -> Findings:
    if subject.error is None and subject.ulp is None:
        raise InputError(
            f"there is no claim to check {subject.path} against; give --ulp, --tol or --bits"
        )
    is_small = isinstance(subject, SmallSubject)
    if (
        exhaustive
        and not is_small
        and (subject.number_type != FLOAT32.name or not subject.problem.is_formula)
    ):
        raise InputError(
            "--exhaustive needs a float32 function given as an expression, "
            f"and {subject.path} is {subject.number_type}"
        )
    if isinstance(subject, IntervalSubject):
        _ = subject.scope  # refuses a function that is not real throughout
    findings = Findings(subject)
    try:
        with tempfile.TemporaryDirectory(prefix="cfgen-") as folder:
            executable = Executable(subject, flags, Path(folder), runner, is_brief=not exhaustive)
            try:
                if isinstance(subject, DiskSubject):
                    _run_on_disk(subject, executable, findings)
                elif isinstance(subject, SmallSubject):
                    run_small(subject, executable, findings, exhaustive=exhaustive)
                else:
                    _run_on_interval(subject, executable, findings)
                    if exhaustive:
                        _run_every_input(subject, executable, findings)
            finally:
                findings.copies = executable.copies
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
    sweep = sweep_interval(executable, subject.problem, subject.valid)
    samples = Reference(subject.problem, subject.dtype, sweep.inputs).samples(sweep.results)
    for sample, call in zip(samples, sweep.calls, strict=True):
        findings.add(sample, call)
    findings.samples, findings.exhaustive = sweep.total, True


def _compare(
    executable: Executable, reference: Reference | DiskReference, findings: Findings
) -> list[Sample]:
    """Judge every form, and return the samples of the scalar form.

    The reference is slow, so a result is judged only in the first form that gives its bits.
    """
    scalar, *others = executable.values(reference.inputs)
    samples, scalar_call = reference.samples(scalar.values), Call(SCALAR)
    for sample in samples:
        findings.add(sample, scalar_call)
    findings.samples += len(samples)
    judged: set[tuple[int, bytes]] = set()
    for results in others:
        places = _new_places(results, scalar.values, judged)
        part = _part(reference, results.indices[places].tolist())
        for sample, place in zip(part.samples(results.values[places]), places, strict=True):
            findings.add(sample, results.call(place))
    return samples


def _new_places(results: Results, scalar: Array, judged: set[tuple[int, bytes]]) -> list[int]:
    """Those of the results that are neither the scalar form's nor in `judged`, which gains them."""
    raw = f"V{scalar.itemsize}"
    bits = results.values.view(raw)
    differing = np.flatnonzero(bits != scalar.view(raw)[results.indices])
    keys = zip(results.indices[differing].tolist(), bits[differing].tolist(), strict=True)
    places = []
    for place, key in zip(differing.tolist(), keys, strict=True):
        if key not in judged:
            judged.add(key)
            places.append(place)
    return places


def _part(reference: Reference | DiskReference, indices: list[int]) -> Reference | DiskReference:
    """The reference for some of its inputs, whose true values are not computed again."""
    part = copy.copy(reference)
    part.inputs = part.inputs[indices]
    if isinstance(part, Reference):
        part.rows = [part.rows[k] for k in indices]
    else:
        part.values = [part.values[k] for k in indices]
    return part
