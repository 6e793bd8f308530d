"""Array loops over glibc, libmvec and SLEEF (the Debian package libsleef-dev), and measured
ulps.
"""

import re
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.native import C_TYPES, Array, Native, libm_loop
from tests import oracle

C_NAMES = {"gamma": "tgamma"}


@cache
def vector_widths() -> list[int]:
    """In bits. Each peer is timed at both, and counts at its better."""
    return [256, 512] if "avx512f" in Path("/proc/cpuinfo").read_text() else [256]


def _vector_loop(symbol: str, dtype: str, bits: int, library: str, definition: str = "") -> Native:
    kind = C_TYPES[dtype]
    source = f"""
#include <stddef.h>
typedef {kind} vector __attribute__((vector_size({bits // 8}), aligned(1)));
{definition}
vector {symbol}(vector);
void loop(const {kind} *x, {kind} *y, size_t n)
{{
    for (size_t i = 0; i < n; i += sizeof(vector) / sizeof *x)
        *(vector *)(y + i) = {symbol}(*(const vector *)(x + i));
}}
"""
    return Native(source, "loop", dtype, [f"-l{library}"])


@cache
def _exports(library: str) -> set[str]:
    path = subprocess.check_output(["gcc", f"-print-file-name={library}"], text=True).strip()
    return set(re.findall(r" [TiW] (\w+)", subprocess.check_output(["nm", "-D", path], text=True)))


def peer_loops(
    peer: str, function: str, dtype: str, widths: Sequence[int] | None = None
) -> list[Native]:
    """The forms that "glibc", "libmvec" or "sleef" has of the function; none if it lacks it."""
    name, single = C_NAMES.get(function, function), dtype == "float32"
    if peer == "glibc":
        return [libm_loop(name, dtype)] if name + "f" * single in _exports("libm.so.6") else []
    loops = []
    for bits in widths or vector_widths():
        lanes = bits // (32 if single else 64)
        if peer == "sleef":
            units = "avx512f" if bits == 512 else "avx2"
            bound = "u15" if name == "erfc" else "u10"  # its most accurate
            symbol = f"Sleef_{name}{'f' if single else 'd'}{lanes}_{bound}{units}"
        else:
            symbol = f"_ZGV{'e' if bits == 512 else 'd'}N{lanes}v_{name}{'f' * single}"
        library, file = ("sleef", "libsleef.so") if peer == "sleef" else ("mvec", "libmvec.so.1")
        loops += [_vector_loop(symbol, dtype, bits, library)] if symbol in _exports(file) else []
    return loops


def formula_loops(formula: str, dtype: str) -> list[Native]:
    """A formula in x on vectors of each width, with its functions taken from libmvec."""
    suffix, loops = "f" * (dtype == "float32"), []
    formula = re.sub(r"\d+\.\d+", rf"\g<0>{suffix}", formula)
    for bits in vector_widths():
        prefix = f"_ZGV{'e' if bits == 512 else 'd'}N{bits // 8 // np.dtype(dtype).itemsize}v_"
        body = re.sub(r"(\w+)\(", rf"{prefix}\1{suffix}(", formula)
        declared = "".join(f"vector {name}(vector);" for name in re.findall(r"_ZGV\w+", body))
        own = f"{declared} static inline vector formula(vector x) {{ return {body}; }}"
        loops.append(_vector_loop("formula", dtype, bits, "mvec", own))
    return loops


def measured_ulps(function: str, code: Native, x: Array) -> float:
    return oracle.worst_errors(f"{function}(x)", x, code(np.ascontiguousarray(x)), x.dtype.name)[1]
