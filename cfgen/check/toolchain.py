"""Finding and calling the compilers."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from cfgen.errors import InputError, ToolError

_COMPILERS = {
    "c": ("C", "CC", ("cc", "gcc", "clang")),
    "c++": ("C++", "CXX", ("c++", "g++", "clang++")),
    "fortran": ("Fortran", "FC", ("gfortran", "flang", "ifx")),
}
_NATIVE = "-march=native"
_SHOWN_LINES = 12  # of a compiler's complaint

TUNED = ("-O3", _NATIVE)
"""The default flags. The second is dropped for a compiler that does not know it."""


def split_flags(text: str | None, role: str) -> list[str] | None:
    """Words as a shell would split them; nothing is expanded."""
    try:
        return None if text is None else shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot read {role}: {str(error).lower()}") from None


def compiler(kind: str) -> list[str]:
    """The command in CC, CXX or FC, or else the first usual one that exists."""
    title, variable, usual = _COMPILERS[kind]
    chosen = split_flags(os.environ.get(variable), variable)
    for command in [chosen] if chosen else [[name] for name in usual]:
        found = shutil.which(command[0])
        if found:
            return [str(Path(found).absolute()), *command[1:]]
    if chosen:
        raise ToolError(f"the {title} compiler {chosen[0]!r}, named by {variable}, was not found")
    raise ToolError(
        f"no {title} compiler was found; "
        f"install {usual[0] if kind == 'fortran' else usual[1]}, or set {variable}"
    )


def run_compiler(
    kind: str, arguments: Sequence[str | Path], what: str, folder: Path | None = None
) -> None:
    """Raise ToolError, with the compiler's own words, unless it succeeds."""
    command = [*compiler(kind), *map(str, arguments)]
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
        run_compiler(kind, [word for word in arguments if word != _NATIVE], what, folder)
    elif done.returncode:
        complaint = "\n".join((done.stderr + done.stdout).strip().splitlines()[:_SHOWN_LINES])
        raise ToolError(f"the compiler {Path(command[0]).name} failed on {what}:\n{complaint}")
