"""Every float32 of an interval, in compiled code on all cores."""

import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np

from cfgen import progress
from cfgen.check.executable import CrashError, Executable
from cfgen.check.reference_cells import INDEX_BITS, reference_cells
from cfgen.machine import cores
from cfgen.problem.problem import Problem
from cfgen.program.interpreter import Array

_RECHECKED = 400  # the worst cells' worst inputs, of each error, go back to the exact reference
_RECORD = 16  # bytes that the runner writes for a cell


def worst_inputs(
    executable: Executable, problem: Problem, valid: tuple[float, float]
) -> tuple[Array, int]:
    """The inputs with the largest errors, and how many were run."""
    cells = reference_cells(problem, valid)
    cells = cells[np.argsort(-cells["count"], kind="stable")]
    shares = [cells[k :: cores()] for k in range(min(cores(), len(cells)))]
    total = int(cells["count"].sum())
    if executable.is_script:
        executable.compile_runner(["-DCFGEN_PIPED", "-o", executable.runner, "-lm"])
    outputs = [executable.folder / f"worst{k}" for k in range(len(shares))]
    complaints = executable.folder / "complaints"
    with ExitStack() as stack:
        errors = stack.enter_context(complaints.open("wb"))
        processes = [
            process
            for share, output in zip(shares, outputs, strict=True)
            for process in _start(stack, executable, share, output, errors)
        ]
        while any(process.poll() is None for process in processes):
            finished = (
                share["count"][: output.stat().st_size // _RECORD].sum()
                for share, output in zip(shares, outputs, strict=True)
            )
            progress.report("running every input", int(sum(finished)), total)
            time.sleep(0.02)
        for process in processes:
            executable.require_success(process.returncode, complaints.read_bytes())
    worst = np.concatenate([np.fromfile(output, dtype=np.int64) for output in outputs])
    if worst.size != 2 * len(cells):
        raise CrashError("the code ended the process before all inputs were run")
    worst = worst.reshape(-1, 2)
    patterns = np.concatenate(shares)["first"][:, None] + worst % (1 << INDEX_BITS)
    highest = np.take_along_axis(
        patterns, np.argsort(-worst, axis=0, kind="stable")[:_RECHECKED], axis=0
    )
    return np.sort(highest.ravel().astype(np.uint32).view(np.float32)), total


def _start(
    stack: ExitStack, executable: Executable, cells: Array, output: Path, errors: IO[bytes]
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
    table.write_bytes(cells.tobytes())
    output.touch()
    sweep = [str(executable.runner), "sweep", str(table), str(output)]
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
