"""The code under test, built as it stands and run in processes of its own."""

import io
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from cfgen.check.faults import CrashError, describe_exit, describe_failure
from cfgen.check.forms import (
    ARRAY,
    FIRST_COPY,
    SCALAR,
    CopyRun,
    CopyState,
    Form,
    Results,
    short_array_indices,
)
from cfgen.check.subject import Subject
from cfgen.errors import InputError, ToolError
from cfgen.formats import Type
from cfgen.languages.c.driver import C_COMPILER
from cfgen.languages.c.shell import C_TYPES
from cfgen.languages.toolchain import TUNED, UNTUNED, ArrayCopy, Job, Objects, Script, run_compiler
from cfgen.program.interpreter import Array

_DRIVER = Path(__file__).with_name("runner.c")
_DRIVER_FLAGS = ("-std=c99", "-fno-trapping-math", "-fno-strict-aliasing")
_TIME_LIMIT = 120  # seconds for a batch of samples, which takes milliseconds unless the code hangs
_COUNTED = 1 << 15  # as in runner_count.c; so many arguments and their errors stay in the cache
_GREETING = np.int32(0x01020304).tobytes()  # with which a probe's answer starts
_NEEDS_POSIX = (
    "verify and bench run compiled code only under POSIX, with <sys/mman.h>, so not on Windows or "
    "bare metal; use Linux, macOS or WSL, or check a C file with cfgen prove"
)


class Executable:
    """Compiles the subject in `folder`. Flags are relative to the current folder, as the
    user wrote them. `runner` is the command of --runner, which goes before the program's.
    """

    def __init__(
        self,
        subject: Subject,
        flags: Sequence[str] | None,
        folder: Path,
        runner: Sequence[str] = (),
        *,
        is_brief: bool = False,
    ) -> None:
        """With `is_brief`, so little is run that optimising the driver would take longer."""
        self.subject, self.folder, self.runner = subject, folder, runner
        tuning = UNTUNED if runner else TUNED
        self.flags = list(tuning if flags is None else flags)
        self._tuning = () if is_brief else tuning
        self.program = folder / "runner"
        self.runs_in_place = False
        self.forms = [SCALAR, ARRAY]
        """All that the file has, in the order of their numbers."""
        self._copies: Sequence[ArrayCopy] = ()
        self._states: list[CopyState] = []
        self._started: set[Form] = set()
        job = Job(
            subject.path,
            subject.text,
            subject.symbol,
            subject.number_type,
            subject.result_type,
            subject.has_array_form,
            self.flags,
            folder,
        )
        if sys.platform == "win32" and subject.language.is_compiled and not runner:
            raise ToolError(_NEEDS_POSIX)
        prepared = subject.language.prepare(job)
        self.is_script = isinstance(prepared, Script)
        if isinstance(prepared, Script):
            if runner:
                raise InputError(
                    f"--runner runs what a cross compiler built, but {subject.path} is "
                    f"{subject.language.title}, which is not compiled; drop --runner for this file"
                )
            self._start = prepared.command
        else:
            self.runs_in_place, self._copies = prepared.runs_in_place, prepared.copies
            self.forms += [Form(k, copy.name) for k, copy in enumerate(self._copies, FIRST_COPY)]
            self._start = [*runner, self.program]
            self._link(prepared)
            self._states = self._probe()

    def _link(self, objects: Objects) -> None:
        """For a runner the program is static if it can be: an emulator knows no libraries."""
        # `bench` builds several programs in one folder, and its peers can share this object.
        settings = "".join(map(str, self._driver_settings().values())).replace(" ", "")
        driver = self.folder / f"driver_{settings}.o"
        if not driver.exists():
            self.compile_driver(["-c", "-o", driver])
        arguments: list[str | Path] = [*objects.files, driver, *self.flags]
        arguments += ["-o", self.program, "-lm"]
        if self.runner:
            with suppress(ToolError):
                run_compiler(objects.linker, [*arguments, "-static"], str(self.subject.path))
                return
        run_compiler(objects.linker, arguments, str(self.subject.path))

    def _driver_settings(self) -> dict[str, int | str]:
        """The driver only moves a float16, so there it is an integer, which every compiler has."""
        types = C_TYPES | {Type.FLOAT16: "uint16_t"}
        return {
            "CFGEN_TYPE": types[self.subject.number_type],
            "CFGEN_RESULT": types[self.subject.result_type],
            "CFGEN_IN_PLACE": int(self.runs_in_place),
            "CFGEN_HAS_ARRAY": int(self.subject.has_array_form),
            "CFGEN_COPIES": len(self._copies),
        }

    def compile_driver(self, more: Sequence[str | Path]) -> None:
        flags = [*self._tuning, *_DRIVER_FLAGS]
        flags += [f"-D{macro}={value}" for macro, value in self._driver_settings().items()]
        try:
            run_compiler(C_COMPILER, [*flags, _DRIVER, *more], "cfgen's test driver")
        except ToolError as error:
            if "sys/mman.h" in str(error) or (sys.platform == "win32" and not self.runner):
                raise ToolError(_NEEDS_POSIX) from None
            raise

    def _probe(self) -> list[CopyState]:
        """The state of each copy. This calls no form, so a failure is that of the tools."""
        try:
            answer = self.run("probe", np.array([]))
        except CrashError as error:
            if not self.runner and not _is_foreign(self.program):
                raise
            raise self._cannot_run(str(error)) from None
        if answer.startswith(_GREETING[::-1]):
            raise self._cannot_run("its byte order is not that of this machine")
        if not answer.startswith(_GREETING):
            raise self._cannot_run("it ended without writing anything")
        return [CopyState(state) for state in np.frombuffer(answer, np.int32)[1:].tolist()]

    def _cannot_run(self, cause: str) -> ToolError:
        program = f"the program that was built from {self.subject.path}"
        if self.runner:
            return ToolError(
                f"the runner {Path(self.runner[0]).name} cannot run {program}: {cause}; "
                "check that --runner suits the compiler in CC"
            )
        if _is_foreign(self.program):
            return ToolError(
                f"{program} is for another kind of processor; "
                "give verify a command that runs it, as in --runner qemu-aarch64"
            )
        return ToolError(
            f"cannot run {program}: {cause}; check the compiler, its flags and TMPDIR. "
            "What a cross compiler built needs verify's --runner"
        )

    @property
    def copies(self) -> list[CopyRun]:
        """What has become of each copy so far."""
        return [
            CopyRun(copy, state, has_run=form in self._started)
            for copy, state, form in zip(
                self._copies, self._states, self.forms[FIRST_COPY:], strict=True
            )
        ]

    def command(self, mode: str, source: Path, target: Path) -> list[str]:
        return list(map(str, [*self._start, mode, source, target]))

    def run(self, mode: str, x: Array, form: Form | None = None) -> bytes:
        source, target = self.folder / "inputs", self.folder / "outputs"
        source.write_bytes(x.tobytes())
        target.write_bytes(b"")  # for code that ends the process before anything is written
        command, culprit = self.command(mode, source, target), "the code"
        if form is not None:
            self._started.add(form)
            command.append(str(form.number))
            culprit = f"the {form}"
        try:
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                timeout=_TIME_LIMIT,
            )
        except subprocess.TimeoutExpired:
            raise CrashError(f"{culprit} was still running after {_TIME_LIMIT} s") from None
        except OSError as error:
            raise self._cannot_run(str(error.strerror)) from None
        if mode == "probe" and self.runner and done.returncode:
            how = describe_exit(done.returncode, done.stderr.decode(errors="replace"))
            raise self._cannot_run(f"it failed {how}")
        self.require_success(done.returncode, done.stderr, culprit)
        return target.read_bytes()

    def values(self, x: Array) -> list[Results]:
        """The results of each form that can be run, those of the scalar form first.

        The copies come before the array form, which calls one of them, so that a fault is met
        first in its copy.
        """
        every = np.arange(x.size)
        if self.is_script:
            scalar, array = self._split(self.run("values", x), x, 2, "the code")
            return [Results(SCALAR, False, every, scalar), Results(ARRAY, False, every, array)]
        found = self._results(SCALAR, x, every, is_short=False)
        shuffled = short_array_indices(x.size)
        for form in (*self._runnable, ARRAY):
            # The short arrays run first, so that a stray access is told at its least length.
            short = []
            if self.subject.has_array_form:
                short = self._results(form, x, shuffled, is_short=True)
            found += self._results(form, x, every, is_short=False) + short
        return found

    def counted(self, start: int, stop: int) -> Iterator[tuple[Array, list[Array]]]:
        """The integers from `start` up to `stop` in blocks, each with the different lists of
        results that the forms give for it.
        """
        kind = self.subject.number_type
        if self.is_script:
            every = np.arange(start, stop).astype(kind)
            [results] = self._split(self.run("array", every), every, 1, "the code")
            for k in range(0, every.size, _COUNTED):
                yield every[k : k + _COUNTED], [results[k : k + _COUNTED]]
            return
        stream = io.BytesIO(self.run("count", np.array([start, stop], np.int64)))
        width = np.dtype(self.subject.result_type).itemsize
        for first in range(start, stop, _COUNTED):
            x = np.arange(first, min(first + _COUNTED, stop), dtype=kind)
            count = max(int.from_bytes(stream.read(4), sys.byteorder), 1)
            yield x, self._split(stream.read(count * x.size * width), x, count, "the code")

    @property
    def _runnable(self) -> list[Form]:
        copies = zip(self.forms[FIRST_COPY:], self._states, strict=True)
        return [form for form, state in copies if state is CopyState.RUNNABLE]

    def _results(self, form: Form, x: Array, indices: Array, *, is_short: bool) -> list[Results]:
        ways = [False, True] if self.runs_in_place and form != SCALAR else [False]
        inputs = x[indices]
        data = self.run("short" if is_short else "whole", inputs, form)
        parts = self._split(data, inputs, len(ways), f"the {form}")
        return [
            Results(form, in_place, indices, values, is_short)
            for in_place, values in zip(ways, parts, strict=True)
        ]

    def require_success(self, status: int, complaint: bytes, culprit: str = "the code") -> None:
        if status:
            text = complaint.decode(errors="replace")
            if text.strip().splitlines()[-1:] == [f"it defines no {self.subject.symbol}"]:
                raise InputError(f"{self.subject.path} defines no {self.subject.symbol}")
            raise CrashError(describe_failure(status, text, self.forms, culprit))

    def _split(self, data: bytes, x: Array, count: int, culprit: str) -> list[Array]:
        """`data` as `count` arrays of results for x."""
        kind = np.dtype(self.subject.result_type)
        if len(data) != count * x.size * kind.itemsize:
            raise CrashError(f"{culprit} ended the process before all results were written")
        return np.split(np.frombuffer(data, dtype=kind), count)


def _is_foreign(program: Path) -> bool:
    """Whether it is known to be for another processor than Python itself is."""
    theirs, ours = _elf_machine(program), _elf_machine(Path(sys.executable))
    return bool(theirs and ours) and theirs != ours


def _elf_machine(program: Path) -> bytes:
    """The field e_machine of an ELF file; empty for any other."""
    try:
        with program.open("rb") as file:
            header = file.read(20)
    except OSError:
        return b""
    return header[18:] if header.startswith(b"\x7fELF") else b""
