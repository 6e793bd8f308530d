"""Finding and calling compilers, and the records that a language's driver takes and returns."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from cfgen.errors import InputError, ToolError
from cfgen.formats import FORMATS, Type

_NATIVE = "-march=native"
_SHOWN_LINES = 12  # of a compiler's complaint

TUNED = ("-O3", _NATIVE)
"""The default flags. The second is dropped for a compiler that does not know it."""
UNTUNED = ("-O3",)
"""The default flags under --runner, whose processor need not be this one."""


class Compiler(NamedTuple):
    title: str
    variable: str
    """The environment variable that names it."""
    usual: tuple[str, ...]
    """The commands that are tried without that variable."""
    advised: str
    """The one to install."""


class Job(NamedTuple):
    """A function in a source file, to be made ready to run."""

    path: Path
    text: str
    symbol: str
    number_type: Type
    """Of the argument."""
    result_type: Type
    has_array_form: bool
    flags: Sequence[str]
    folder: Path
    """Where what is built goes."""

    def defines(self, number: str, result: str) -> list[str]:
        """The macros that tell an adapter what to call, with the two types spelled so."""
        defines = [f"-DCFGEN_TYPE={number}", f"-DCFGEN_RESULT={result}"]
        defines.append(f"-DCFGEN_SYMBOL={self.symbol}")
        if self.number_type not in FORMATS and not self.number_type.is_complex:
            defines.append("-DCFGEN_SMALL")
        if self.has_array_form:
            defines.append(f"-DCFGEN_ARRAY={self.symbol}_array")
        return defines


class ArrayCopy(NamedTuple):
    """One of the functions among which a file's array form picks at run time."""

    name: str
    symbol: str
    processor: str = ""
    """The family of processors that it is compiled for; empty if it is for all."""
    features: tuple[str, ...] = ()
    """What it needs of such a processor."""


class Objects(NamedTuple):
    """Compiled files that define cfgen_scalar, cfgen_array and cfgen_chain for check/runner.c."""

    files: Sequence[Path]
    linker: Compiler
    runs_in_place: bool
    """Whether the array form may be given one array as both its argument and its result."""
    copies: Sequence[ArrayCopy] = ()
    """If there are any, the files also define cfgen_copy_state and cfgen_copy."""


class Script(NamedTuple):
    """A command that takes the arguments MODE IN OUT, as python/runner.py does."""

    command: Sequence[str | Path]


def split_flags(text: str | None, role: str) -> list[str] | None:
    """Words as a shell would split them; nothing is expanded."""
    try:
        return None if text is None else shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot read {role}: {str(error).lower()}") from None


def runner_command(text: str | None) -> list[str]:
    """The words of --runner, with the program's full path. There are none without a runner."""
    words = split_flags(text, "--runner")
    if not words:
        return []
    found = shutil.which(words[0])
    if not found:
        raise ToolError(
            f"the runner {words[0]!r}, named by --runner, was not found or is not executable; "
            "install it, or give its path"
        )
    return [str(Path(found).absolute()), *words[1:]]


def _command(compiler: Compiler) -> list[str]:
    """The command in its variable, or else the first usual one that exists."""
    title, variable, usual = compiler.title, compiler.variable, compiler.usual
    chosen = split_flags(os.environ.get(variable), variable)
    for command in [chosen] if chosen else [[name] for name in usual]:
        found = shutil.which(command[0])
        if found:
            return [str(Path(found).absolute()), *command[1:]]
    if chosen:
        raise ToolError(f"the {title} compiler {chosen[0]!r}, named by {variable}, was not found")
    raise ToolError(f"no {title} compiler was found; install {compiler.advised}, or set {variable}")


def run_compiler(
    compiler: Compiler, arguments: Sequence[str | Path], what: str, folder: Path | None = None
) -> None:
    """Raise ToolError, with the compiler's own words, unless it succeeds."""
    command = [*_command(compiler), *map(str, arguments)]
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            capture_output=True,
            text=True,
            errors="replace",
            stdin=subprocess.DEVNULL,
        )
    except OSError as error:
        raise ToolError(f"cannot run the compiler {command[0]}: {error.strerror}") from None
    if done.returncode and _NATIVE in arguments and "native" in done.stderr:
        run_compiler(compiler, [word for word in arguments if word != _NATIVE], what, folder)
    elif done.returncode:
        complaint = "\n".join((done.stderr + done.stdout).strip().splitlines()[:_SHOWN_LINES])
        raise ToolError(f"the compiler {Path(command[0]).name} failed on {what}:\n{complaint}")
