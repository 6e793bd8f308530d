"""The speed of a kernel, and of the system's own function on the same arguments."""

import tempfile
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cfgen.check.executable import Executable
from cfgen.check.faults import CrashError
from cfgen.check.libmvec import LINK_FLAG, vector_peers
from cfgen.check.subject import IntervalSubject, SmallSubject, Subject
from cfgen.errors import ToolError
from cfgen.languages.c import C
from cfgen.languages.c.driver import library_peer
from cfgen.languages.language import Language
from cfgen.languages.toolchain import TUNED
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


class VectorSpeed(NamedTuple):
    name: str
    bits: int
    """The width of the vectors."""
    throughput: float


class Timings(NamedTuple):
    kernel: Speed
    system: Speed | None = None
    libmvec: VectorSpeed | None = None


def bench_subject(subject: Subject, flags: Sequence[str] | None) -> Timings:
    """The kernel's speed, and that of the system's libraries where they have the function."""
    x = subject.typical_inputs(subject.language.bench_size)
    with tempfile.TemporaryDirectory(prefix="cfgen-") as name:
        folder = Path(name)
        own = _speed(subject, subject.symbol, flags, x, folder)
        function = subject.bare_function
        if function is None or function not in _C_FUNCTIONS:
            return Timings(own)
        if isinstance(subject, SmallSubject):  # the peers take the same numbers as float32
            x = subject.signature.argument.decode(x).astype(np.float32)
            subject = IntervalSubject(
                *(getattr(subject, each.name) for each in fields(IntervalSubject))
            )
        system = _system_speed(subject, function, flags, x, folder)
        return Timings(own, system, _libmvec_speed(subject, function, x, folder))


def _speed(
    subject: Subject, name: str, flags: Sequence[str] | None, x: Array, folder: Path
) -> Speed:
    return Speed(name, *np.frombuffer(Executable(subject, flags, folder).run("times", x)).tolist())


def _system_speed(
    subject: Subject, function: str, flags: Sequence[str] | None, x: Array, folder: Path
) -> Speed | None:
    """That of the language's own function, or else of the C library's."""
    language = subject.language
    peer = language.peer(function, subject.dtype, _PEER_SYMBOL)
    if peer is None:
        language, peer = C, library_peer(function, subject.dtype, _PEER_SYMBOL)
    caller = _caller(subject, language, peer.source, folder)
    try:
        return _speed(caller, peer.name, flags if language is subject.language else None, x, folder)
    except (ToolError, CrashError):  # this C library lacks it
        return None


def _libmvec_speed(subject: Subject, function: str, x: Array, folder: Path) -> VectorSpeed | None:
    """That of its fastest width."""
    speeds = []
    for peer in vector_peers(function, subject.dtype, _PEER_SYMBOL):
        caller = _caller(subject, C, peer.source, folder)
        try:
            speed = _speed(caller, peer.name, [*TUNED, LINK_FLAG], x, folder)
        except (ToolError, CrashError):  # the library or the processor lacks it
            continue
        speeds.append(VectorSpeed(peer.name, peer.bits, speed.throughput))
    return min(speeds, key=lambda speed: speed.throughput, default=None)


def _caller(subject: Subject, language: Language, source: str, folder: Path) -> Subject:
    """The subject with a peer's file in place of its own."""
    path = folder / f"system{language.suffixes[0]}"
    path.write_text(source)
    return replace(subject, path=path, text=source, language=language, symbol=_PEER_SYMBOL)
