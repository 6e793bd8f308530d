"""The code under test, built as it stands and run in processes of its own."""

import re
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cfgen.check.subject import Subject
from cfgen.check.toolchain import TUNED, run_compiler
from cfgen.errors import InputError, NotMetError, ToolError
from cfgen.program.interpreter import Array

HERE = Path(__file__).parent
C_TYPES = {
    "float32": "float",
    "float64": "double",
    "complex64": "float _Complex",
    "complex128": "double _Complex",
}

_FORTRAN_TYPES = {
    "float32": "real(c_float)",
    "float64": "real(c_double)",
    "complex64": "complex(c_float)",
    "complex128": "complex(c_double)",
}
_CXX_SUFFIXES = (".cc", ".cpp", ".cxx", ".hpp")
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
        self.runs_in_place = subject.lang == "c" and subject.has_array_form  # Fortran forbids it
        if subject.lang == "c":
            self._build_c()
        elif subject.lang == "fortran":
            self._build_fortran()

    def _build_c(self) -> None:
        subject = self.subject
        kind = "c++" if subject.path.suffix.lower() in _CXX_SUFFIXES else "c"
        number = C_TYPES[subject.number_type] if subject.valid else f"{subject.symbol}_complex"
        defines = self._defines(number)
        adapter = self.folder / ("adapter.cpp" if kind == "c++" else "adapter.c")
        adapter.write_bytes((HERE / "adapter.c").read_bytes())
        included: list[str | Path] = [
            "-Dmain=cfgen_unused_main",
            "-include",
            subject.path.absolute(),
        ]
        included += ["-Werror=implicit-function-declaration"] if kind == "c" else []
        try:
            run_compiler(
                kind,
                [*self.flags, *defines, *included, "-c", adapter, "-o", self.folder / "adapter.o"],
                str(subject.path),
            )
        except ToolError as error:
            if not re.search(rf"\b{subject.symbol}\b", subject.text):
                raise InputError(f"{subject.path} defines no {subject.symbol}") from None
            if "cfgen_wrong_dtype" in str(error):
                raise InputError(
                    f"{subject.symbol} does not return {subject.dtype.name}; "
                    "check --symbol and --dtype"
                ) from None
            raise
        self._link(kind, ["adapter.o"])

    def _build_fortran(self) -> None:
        subject = self.subject
        defines = self._defines(_FORTRAN_TYPES[subject.number_type])
        for module, body in re.findall(
            r"(?ims)^\s*module\s+(\w+)\s*(?:!.*?)?$(.*?)^\s*end\s*module", subject.text
        ):
            if re.search(rf"(?i)\bfunction\s+{subject.symbol}\b", body):
                defines.append(f"-DCFGEN_MODULE={module}")
        # Fortran compilers write module files to the folder that they run in.
        for source, more, target in (
            (subject.path.absolute(), [], "code.o"),
            (HERE / "adapter.F90", defines, "adapter.o"),
        ):
            run_compiler(
                "fortran",
                [*self.flags, *more, "-c", source, "-o", target],
                str(subject.path),
                self.folder,
            )
        self._link("fortran", ["adapter.o", "code.o"])

    def _defines(self, number: str) -> list[str]:
        symbol = self.subject.symbol
        array = [f"-DCFGEN_ARRAY={symbol}_array"] if self.subject.has_array_form else []
        return [f"-DCFGEN_TYPE={number}", f"-DCFGEN_SYMBOL={symbol}", *array]

    def _link(self, kind: str, objects: Sequence[str]) -> None:
        self.compile_runner(["-c", "-o", self.folder / "runner.o"])
        files = [self.folder / name for name in (*objects, "runner.o")]
        run_compiler(kind, [*files, *self.flags, "-o", self.runner, "-lm"], str(self.subject.path))

    def compile_runner(self, more: Sequence[str | Path]) -> None:
        flags = [
            *_RUNNER_FLAGS,
            f"-DCFGEN_TYPE={C_TYPES[self.subject.number_type]}",
            f"-DCFGEN_IN_PLACE={int(self.runs_in_place)}",
        ]
        run_compiler("c", [*flags, HERE / "runner.c", *more], "cfgen's test driver")

    def command(self, mode: str, source: Path, target: Path) -> list[str]:
        subject = self.subject
        words: list[object] = [self.runner]
        if subject.lang == "python":
            words = [
                sys.executable,
                "-B",
                HERE / "python_runner.py",
                subject.path.absolute(),
                subject.symbol,
                subject.number_type,
            ]
        return list(map(str, [*words, mode, source, target]))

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
