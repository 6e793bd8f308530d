"""The code under test, built as it stands and run in processes of its own."""

import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cfgen.check.subject import Subject
from cfgen.errors import InputError, NotMetError, ToolError
from cfgen.languages.c.driver import C_COMPILER, C_TYPES
from cfgen.languages.toolchain import TUNED, Job, Objects, Script, run_compiler
from cfgen.program.interpreter import Array

_RUNNER = Path(__file__).with_name("runner.c")
_RUNNER_FLAGS = (*TUNED, "-std=c99", "-fno-trapping-math", "-fno-strict-aliasing")
_TIME_LIMIT = 120  # seconds for a batch of samples, which takes milliseconds unless the code hangs


class CrashError(NotMetError):
    """The code under test did not run to its end."""


class Executable:
    """Compiles the subject in `folder`. Flags are relative to the current folder, as the
    user wrote them.
    """

    def __init__(self, subject: Subject, flags: Sequence[str] | None, folder: Path) -> None:
        self.subject, self.folder = subject, folder
        self.flags = list(TUNED if flags is None else flags)
        self.runner = folder / "runner"
        job = Job(
            subject.path,
            subject.text,
            subject.symbol,
            subject.number_type,
            subject.has_array_form,
            self.flags,
            folder,
        )
        prepared = subject.language.prepare(job)
        self.is_script = isinstance(prepared, Script)
        if isinstance(prepared, Script):
            self.runs_in_place = False
            self._start = prepared.command
        else:
            self.runs_in_place = prepared.runs_in_place
            self._start = [self.runner]
            self._link(prepared)

    def _link(self, objects: Objects) -> None:
        runner = self.folder / "runner.o"
        self.compile_runner(["-c", "-o", runner])
        run_compiler(
            objects.linker,
            [*objects.files, runner, *self.flags, "-o", self.runner, "-lm"],
            str(self.subject.path),
        )

    def compile_runner(self, more: Sequence[str | Path]) -> None:
        flags = [
            *_RUNNER_FLAGS,
            f"-DCFGEN_TYPE={C_TYPES[self.subject.number_type]}",
            f"-DCFGEN_IN_PLACE={int(self.runs_in_place)}",
        ]
        run_compiler(C_COMPILER, [*flags, _RUNNER, *more], "cfgen's test driver")

    def command(self, mode: str, source: Path, target: Path) -> list[str]:
        return list(map(str, [*self._start, mode, source, target]))

    def run(self, mode: str, x: Array) -> bytes:
        source, target = self.folder / "inputs", self.folder / "outputs"
        source.write_bytes(x.tobytes())
        target.write_bytes(b"")  # for code that ends the process before anything is written
        try:
            done = subprocess.run(
                self.command(mode, source, target),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                timeout=_TIME_LIMIT,
            )
        except subprocess.TimeoutExpired:
            raise CrashError(f"the code was still running after {_TIME_LIMIT} s") from None
        except OSError as error:
            raise ToolError(
                f"cannot run the program that was built from {self.subject.path}: "
                f"{error.strerror}; check the compiler, its flags and TMPDIR"
            ) from None
        self.require_success(done.returncode, done.stderr)
        return target.read_bytes()

    def values(self, x: Array) -> dict[str, Array]:
        """The results of each form."""
        results = np.frombuffer(self.run("values", x), dtype=x.dtype)
        forms = ["scalar", "array"]
        if self.runs_in_place:
            forms.append("in-place array")
        if results.size != len(forms) * x.size:
            raise CrashError("the code ended the process before all results were written")
        return dict(zip(forms, np.split(results, len(forms)), strict=True))

    def require_success(self, status: int, complaint: bytes) -> None:
        if status:
            last = complaint.decode(errors="replace").strip().splitlines()[-1:]
            if last == [f"it defines no {self.subject.symbol}"]:
                raise InputError(f"{self.subject.path} defines no {self.subject.symbol}")
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise CrashError(": ".join([f"the code failed when run ({how})", *last]))
