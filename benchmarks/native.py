"""Compiles array functions for this machine, and times them in turns on the same arguments."""

import ctypes
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
FLAGS = ("-O3", "-march=native")
PLAIN = ("-O2",)
SIZE = 2048  # arguments and results stay in the first-level cache
C_TYPES = {"float32": "float", "float64": "double", "float16": "uint16_t", "bfloat16": "uint16_t"}

_DRIVER = """
#include <stddef.h>
#include <stdint.h>
void {name}({type} const *, {type} *, size_t);
void repeat(const {type} *x, {type} *y, size_t n, size_t times)
{{ while (times--) {name}(x, y, n); }}
"""


class Native:
    """`void name(const T *x, T *y, size_t n)`, from source text."""

    def __init__(
        self,
        source: str,
        name: str,
        dtype: str,
        flags: Sequence[str] = (),
        compiler: str = "gcc",
        suffix: str = ".c",
        tuning: Sequence[str] = FLAGS,
    ) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, f"code{suffix}").write_text(source)
            Path(folder, "driver.c").write_text(_DRIVER.format(name=name, type=C_TYPES[dtype]))
            files = [f"code{suffix}", "driver.c", "-o", "code.so"]
            command = [compiler, *tuning, "-shared", "-fPIC", *files, *flags, "-lm"]
            subprocess.run(command, cwd=folder, check=True)
            self.repeat: Callable[..., None] = ctypes.CDLL(f"{folder}/code.so").repeat

    def __call__(self, x: Array, times: int = 1, y: Array | None = None) -> Array:
        y = np.empty_like(x) if y is None else y
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in (x, y))
        self.repeat(*pointers, ctypes.c_size_t(x.size), ctypes.c_size_t(times))
        return y


def libm_loop(function: str, dtype: str, flags: Sequence[str] = ()) -> Native:
    """A plain loop over the C library's function."""
    kind, call = C_TYPES[dtype], function + ("f" if dtype == "float32" else "")
    source = (
        "#define _GNU_SOURCE\n#include <math.h>\n#include <stddef.h>\n"
        f"void loop(const {kind} *x, {kind} *y, size_t n)\n"
        f"{{ for (size_t i = 0; i < n; i++) y[i] = {call}(x[i]); }}\n"
    )
    return Native(source, "loop", dtype, flags)


def dependent_calls(function: str, dtype: str, source: str = "") -> Native:
    """Calls of which each waits for the last: of a function in `source`, or else in the library."""
    kind = C_TYPES[dtype]
    loop = f"""
#include <stddef.h>
{kind} {function}({kind});
__attribute__((target("fma"))) void loop(const {kind} *x, {kind} *y, size_t n)
{{
    static volatile {kind} unknown;
    {kind} zero = unknown, last = 0;
    for (size_t i = 0; i < n; i++)
        last = {function}(x[i] + zero * last);
    y[0] = last;
}}
"""
    return Native(source + loop, "loop", dtype, tuning=PLAIN)


def random_arguments(low: float, high: float, dtype: str, size: int = SIZE) -> Array:
    return np.random.default_rng(0).uniform(low, high, size).astype(dtype)


def nanoseconds(functions: Sequence[Native], x: Array, rounds: int = 40) -> list[float]:
    """The best time for one element, of each function."""
    # Aligned to a cache line, and not a multiple of 4096 bytes apart.
    store = np.empty(2 * x.size + 1024, x.dtype)
    start = -store.ctypes.data % 64 // x.itemsize
    source, target = store[start:][: x.size], store[start + x.size + 256 :][: x.size]
    source[:] = x
    times = max(200_000 // x.size, 1)
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for index, function in enumerate(functions):
            began = time.perf_counter()
            function(source, times, target)
            best[index] = min(best[index], (time.perf_counter() - began) / (times * x.size) * 1e9)
    return best
