"""Runs the copy of an emitted array form that is written in a target's instructions."""

import platform
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests import compilers

TARGETS = ("avx2", "avx512", "neon")
_FEATURES = {"avx2": "avx2", "avx512": "avx512dq"}
_MAIN = """
#include <stdio.h>
#include <stdlib.h>
#define RUN(function, kind, n) {{ \\
    kind *x = malloc(n * sizeof(kind)), *y = malloc(n * sizeof(kind)); \\
    if (fread(x, sizeof(kind), n, stdin) != n) return 1; \\
    function(x, y, n); \\
    fwrite(y, sizeof(kind), n, stdout); }}
int main(void) {{ {runs} return 0; }}
"""


def _tools(target, cc):
    """The compiler's command, and what runs its programs."""
    is_arm = platform.machine() in ("aarch64", "arm64")
    if target == "neon" and not is_arm:
        cross = compilers.tool("aarch64-linux-gnu-gcc")
        return [cross, "-static"], [compilers.tool("qemu-aarch64")]
    if target != "neon" and is_arm:
        pytest.skip(f"{target} is for x86-64")
    return [compilers.tool(cc)], []


def can_run(target):
    return target == "neon" or _FEATURES[target] in Path("/proc/cpuinfo").read_text().split()


def results(target, jobs, folder, cc="gcc", flags=("-O1", "-ffp-contract=off", "-funsigned-char")):
    """For each (name, source, x), what NAME_array gives. That runs the target's copy if the
    processor can, and else another. The target's is compiled in any case.
    """
    command, runner = _tools(target, cc)
    kinds = {"float32": "float", "float64": "double"}
    runs = [f"RUN({name}_array, {kinds[x.dtype.name]}, {x.size})" for name, _, x in jobs]
    text = "".join(source for _, source, _ in jobs) + _MAIN.format(runs=" ".join(runs))
    (folder / "all.c").write_text(text)
    compilers.call(*command, *compilers.STRICT_C, *flags, "all.c", "-o", "all", "-lm", cwd=folder)
    given = b"".join(x.tobytes() for _, _, x in jobs)
    done = subprocess.run([*runner, folder / "all"], input=given, capture_output=True, check=True)
    starts = np.cumsum([0, *(x.nbytes for _, _, x in jobs)])
    return [
        np.frombuffer(done.stdout, x.dtype, x.size, start)
        for (_, _, x), start in zip(jobs, starts, strict=False)
    ]


def edges(dtype, count=2000):
    """Special numbers, the neighbours of each power of two and of 3/2 times it, and random bits."""
    info, rng = np.finfo(dtype), np.random.default_rng(0)
    bits = f"uint{info.bits}"
    powers = np.ldexp(1.0, np.arange(info.minexp - info.nmant, info.maxexp))
    marks = np.concatenate([powers, 1.5 * powers, [0, np.inf]]).astype(dtype).view(bits)
    near = np.concatenate([marks - 1, marks, marks + 1]).view(dtype)
    anywhere = rng.integers(0, 2**info.bits, count, dtype=bits).view(dtype)
    ordinary = np.outer([1, 30, 800], rng.uniform(-1, 1, count)).ravel().astype(dtype)
    return np.concatenate([near, -near, anywhere, ordinary, np.array([np.nan], dtype)])


def first_difference(x, y, expected):
    """An argument at which the bits differ, NaN payloads aside; None if there is none."""
    bits = f"uint{8 * x.itemsize}"
    differs = (y.view(bits) != expected.view(bits)) & ~(np.isnan(y) & np.isnan(expected))
    return x[differs][0] if differs.any() else None
