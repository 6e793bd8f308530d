"""The speed of a kernel, and of the system's own function on the same arguments."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cfgen.check.executable import CrashError, Executable
from cfgen.check.subject import Subject
from cfgen.errors import ToolError
from cfgen.languages.c import C
from cfgen.languages.c.driver import library_peer
from cfgen.program.interpreter import Array

_PEER_SYMBOL = "system_function"
_C_FUNCTIONS = """sqrt cbrt exp exp2 exp10 expm1 log log2 log10 log1p sin cos tan asin acos atan
sinh cosh tanh asinh acosh atanh erf erfc lgamma gamma""".split()


class Speed(NamedTuple):
    name: str
    throughput: float
    """Nanoseconds for an element of an array."""
    latency: float
    """Nanoseconds for a call that waits for the one before, with one multiply-add between them."""


def bench_subject(subject: Subject, flags: Sequence[str] | None) -> tuple[Speed, Speed | None]:
    """The kernel's speed, and the system's where it has the function."""
    x = subject.typical_inputs(subject.language.bench_size)
    with tempfile.TemporaryDirectory(prefix="cfgen-") as name:
        folder = Path(name)
        own = _speed(subject, subject.symbol, flags, x, folder)
        system = _system_function(subject, folder)
        if system is None:
            return own, None
        peer, peer_name = system
        peer_flags = flags if peer.language is subject.language else None
        try:
            return own, _speed(peer, peer_name, peer_flags, x, folder)
        except (ToolError, CrashError):  # this C library lacks it
            return own, None


def _speed(
    subject: Subject, name: str, flags: Sequence[str] | None, x: Array, folder: Path
) -> Speed:
    return Speed(name, *np.frombuffer(Executable(subject, flags, folder).run("times", x)).tolist())


def _system_function(subject: Subject, folder: Path) -> tuple[Subject, str] | None:
    """A file that calls the language's own function, or else the C library's; and its name."""
    function = subject.bare_function
    if function is None or function not in _C_FUNCTIONS:
        return None
    language = subject.language
    peer = language.peer(function, subject.dtype, _PEER_SYMBOL)
    if peer is None:
        language, peer = C, library_peer(function, subject.dtype, _PEER_SYMBOL)
    path = folder / f"system{language.suffixes[0]}"
    path.write_text(peer.source)
    caller = replace(subject, path=path, text=peer.source, language=language, symbol=_PEER_SYMBOL)
    return caller, peer.name
