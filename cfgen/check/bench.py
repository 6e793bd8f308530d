"""The speed of a kernel, and of the system's own function on the same arguments."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cfgen.check.executable import C_TYPES, CrashError, Executable
from cfgen.check.subject import Subject
from cfgen.errors import ToolError
from cfgen.problem.disk import DiskProblem
from cfgen.problem.expression import X
from cfgen.program.disk_accuracy import disk_inputs
from cfgen.program.interpreter import Array

_COMPILED_SIZE = 2048  # elements: they stay in the first-level cache
_PYTHON_SIZE = 1 << 20
_TYPICAL = 10.0  # towards an infinite end, arguments reach this far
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
    x = _arguments(subject)
    with tempfile.TemporaryDirectory(prefix="cfgen-") as name:
        folder = Path(name)
        own = _speed(subject, subject.symbol, flags, x, folder)
        system = _system_function(subject, folder)
        try:
            return own, system and _speed(
                *system, flags if subject.lang == "c" else None, x, folder
            )
        except (ToolError, CrashError):  # this C library lacks it
            return own, None


def _speed(
    subject: Subject, name: str, flags: Sequence[str] | None, x: Array, folder: Path
) -> Speed:
    return Speed(name, *np.frombuffer(Executable(subject, flags, folder).run("times", x)).tolist())


def _arguments(subject: Subject) -> Array:
    size = _PYTHON_SIZE if subject.lang == "python" else _COMPILED_SIZE
    if isinstance(subject.problem, DiskProblem):
        return np.resize(disk_inputs(subject.problem, subject.dtype, _COMPILED_SIZE), size)
    assert subject.valid is not None
    (low, high), interval = subject.valid, subject.problem.interval
    low = low if interval.start else min(high, 0) - _TYPICAL
    high = high if interval.end else max(low, 0) + _TYPICAL
    shares = np.random.default_rng(0).random(size)
    return (low * (1 - shares) + high * shares).astype(subject.dtype.name)


def _system_function(subject: Subject, folder: Path) -> tuple[Subject, str] | None:
    """A file that calls the C library's function, or for Python NumPy's or SciPy's; and its
    name.
    """
    tree = None if isinstance(subject.problem, DiskProblem) else subject.problem.f.tree
    if tree is None or tree.args != (X,) or tree.op not in _C_FUNCTIONS:
        return None
    if subject.lang == "python":
        function = {"lgamma": "gammaln"}.get(tree.op, tree.op)
        module = "numpy" if hasattr(np, function) else "scipy.special"
        name, path = f"{module}.{function}", folder / "system.py"
        text = f"from {module} import {function} as system_function\n"
    else:
        kind = C_TYPES[subject.dtype.name]
        name, path = (
            {"gamma": "tgamma"}.get(tree.op, tree.op) + "f" * (kind == "float"),
            folder / "system.c",
        )
        text = (
            f"{kind} {name}({kind});\nstatic {kind} "
            f"system_function({kind} x) {{ return {name}(x); }}\n"
        )
    path.write_text(text)
    lang = "python" if subject.lang == "python" else "c"
    return replace(subject, path=path, text=text, lang=lang, symbol="system_function"), name
