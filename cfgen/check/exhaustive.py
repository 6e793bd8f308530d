"""Every float32 of an interval, in compiled code on all cores."""

import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from cfgen import progress
from cfgen.check.executable import Executable
from cfgen.check.faults import CrashError
from cfgen.check.forms import Call
from cfgen.check.reference_cells import INDEX_BITS, reference_cells
from cfgen.check.reference_waves import Waves
from cfgen.machine import cores
from cfgen.problem.problem import Problem
from cfgen.program.interpreter import Array

_RECHECKED = 400  # the worst cells' worst inputs, of each error, go back to the exact reference
_RECORD = np.dtype(
    [
        ("worst", np.int64, 2),
        ("result", np.float32, 2),
        ("form", np.int32, 2),
        ("in_place", np.int32, 2),
    ]
)
"""`struct record` of runner_sweep.c."""


class Sweep(NamedTuple):
    """The inputs with the largest errors, each with its result and the call that gave it."""

    inputs: Array
    results: Array
    calls: list[Call]
    total: int
    """How many inputs were run."""


def sweep_interval(executable: Executable, problem: Problem, valid: tuple[float, float]) -> Sweep:
    """Run each form on every input."""
    waves = Waves(problem.f)
    cells = reference_cells(problem, waves, valid)
    cells = cells[np.argsort(-cells["count"], kind="stable")]
    shares = [cells[k :: cores()] for k in range(min(cores(), len(cells)))]
    total = int(cells["count"].sum())
    if executable.is_script:
        executable.compile_driver(["-DCFGEN_PIPED", "-o", executable.program, "-lm"])
    outputs = [executable.folder / f"worst{k}" for k in range(len(shares))]
    complaints = executable.folder / "complaints"
    with ExitStack() as stack:
        errors = stack.enter_context(complaints.open("wb"))
        processes = [
            process
            for share, output in zip(shares, outputs, strict=True)
            for process in _start(stack, executable, waves, share, output, errors)
        ]
        while any(process.poll() is None for process in processes):
            finished = (
                share["count"][: output.stat().st_size // _RECORD.itemsize].sum()
                for share, output in zip(shares, outputs, strict=True)
            )
            progress.report("running every input", int(sum(finished)), total)
            time.sleep(0.02)
        for process in processes:
            executable.require_success(process.returncode, complaints.read_bytes())
    records = np.concatenate([np.fromfile(output, dtype=_RECORD) for output in outputs])
    if len(records) != len(cells):
        raise CrashError("the code ended the process before all inputs were run")
    patterns = np.concatenate(shares)["first"][:, None] + records["worst"] % (1 << INDEX_BITS)
    order = np.argsort(-records["worst"], axis=0, kind="stable")[:_RECHECKED]

    def highest(pairs: Array) -> Array:
        return np.take_along_axis(pairs, order, axis=0).ravel()

    calls = [
        Call(executable.forms[form], bool(in_place))
        for form, in_place in zip(
            highest(records["form"]), highest(records["in_place"]), strict=True
        )
    ]
    inputs = highest(patterns).astype(np.uint32).view(np.float32)
    return Sweep(inputs, highest(records["result"]), calls, total)


def _start(
    stack: ExitStack,
    executable: Executable,
    waves: Waves,
    cells: Array,
    output: Path,
    errors: IO[bytes],
) -> list[subprocess.Popen[bytes]]:
    """The processes for one share of the cells. They are killed when `stack` unwinds."""

    def start(
        command: list[str], stdin: IO[bytes] | int | None, stdout: int
    ) -> subprocess.Popen[bytes]:
        process = stack.enter_context(
            subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=errors)
        )
        stack.callback(process.kill)
        return process

    table, ranges = output.with_suffix(".cells"), output.with_suffix(".ranges")
    table.write_bytes(waves.record() + cells.tobytes())
    output.touch()
    sweep = [*executable.runner, str(executable.program), "sweep", str(table), str(output)]
    if not executable.is_script:
        return [start(sweep, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)]
    ranges.write_bytes(np.column_stack([cells["first"], cells["count"]]).tobytes())
    producer = start(
        executable.command("stream", ranges, output),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
    )
    consumer = start(sweep, stdin=producer.stdout, stdout=subprocess.DEVNULL)
    assert producer.stdout is not None
    producer.stdout.close()
    return [producer, consumer]
