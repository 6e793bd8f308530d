"""The processor's floating-point mode, which each thread has for itself.

cfgen's arithmetic, and so every proof, needs rounding to nearest, with subnormals. A host may have
another mode without knowing it: loading a library that was linked with -ffast-math is enough.
"""

import ctypes
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

from cfgen.errors import ToolError

_Environment = ctypes.c_uint64 * 32  # room for any system's fenv_t
_DEFAULTS = ("__fe_dfl_env", "_FE_DFL_ENV")
"""The objects that FE_DFL_ENV points to: in glibc on POWER and in Android, and in macOS."""
_WITH_MINUS_ONE = ("x86_64", "i386", "i586", "i686", "aarch64", "arm", "riscv", "s390")
"""How the names of the processors start on which Linux has -1 for FE_DFL_ENV."""


class _Fenv(NamedTuple):
    """Of C's <fenv.h>: fegetenv, fesetenv and FE_DFL_ENV."""

    get: Any
    set: Any
    default: Any


@cache
def _fenv() -> _Fenv | None:
    """None on a system whose FE_DFL_ENV is not known here."""
    if sys.platform not in ("linux", "darwin"):
        return None
    for name in (None, "libm.so.6"):
        try:
            library = ctypes.PyDLL(name)
            get, set_ = library.fegetenv, library.fesetenv
        except (AttributeError, OSError):
            continue
        default = _default_environment(library)
        return None if default is None else _Fenv(get, set_, default)
    return None


def _default_environment(library: ctypes.CDLL) -> Any:
    """Return FE_DFL_ENV, or None where it is not known: fesetenv would read through a wrong one."""
    for name in _DEFAULTS:
        with suppress(ValueError):
            return ctypes.byref(ctypes.c_char.in_dll(library, name))
    if sys.platform == "linux" and os.uname().machine.startswith(_WITH_MINUS_ONE):
        return ctypes.c_void_p(-1)
    return None


@contextmanager
def default_mode() -> Iterator[None]:
    """Compute in IEEE 754's default mode, then restore the caller's.

    Raises ToolError if the mode is another, and cannot be set.
    """
    fenv, saved = _fenv(), _Environment()
    if fenv is None or fenv.get(saved):
        _require_default()
        yield
        return
    try:
        fenv.set(fenv.default)
        _require_default()
        yield
    finally:
        fenv.set(saved)


def _require_default() -> None:
    found = departure()
    if found:
        raise ToolError(
            f"this thread's processor {found}, and cfgen cannot change that here. A library that "
            "was built with -ffast-math, or a call of fesetround, can be the cause; use cfgen "
            "before that, or in a process of its own"
        )


def departure() -> str | None:
    """How this thread's arithmetic differs from the default, if it does."""
    # No literal is inexact or subnormal, since the mode may be the one that compiles this file.
    least_normal, epsilon = sys.float_info.min, sys.float_info.epsilon
    if not any(struct.pack("d", least_normal / 2)):  # a comparison could take it for 0
        return "flushes subnormal results to zero"
    if least_normal / 2 * 2 != least_normal:
        return "takes subnormal operands for zero"
    if 1 + epsilon / 4 != 1 or 1 + 3 * epsilon / 4 == 1:
        return "does not round to nearest"
    return None
