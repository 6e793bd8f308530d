"""The 16-bit array forms at 1 ulp, beside widening, calling libmvec and narrowing.

python -m benchmarks.halves
"""

import numpy as np

import cfgen
from benchmarks.common import geometric_mean, print_table, verdict
from benchmarks.native import PLAIN, Array, Native, nanoseconds, random_arguments
from benchmarks.peers import vector_widths
from benchmarks.targets import LIBRARY, WIDEST
from tests.small_kernels import HALVES, values

FUNCTIONS = ("exp", "log", "tanh", "erf")
_RANGES = {**LIBRARY, "exp": (-9, 9)}  # the results are normal numbers of float16

_PEER = """
#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>
typedef uint32_t words __attribute__((vector_size({bits} / 8)));
typedef __m{half}i halves __attribute__((aligned(1)));
__m{bits} {symbol}(__m{bits});
void loop(const uint16_t *x, uint16_t *y, size_t n)
{{
    for (size_t i = 0; i < n; i += {bits} / 32) {{
        const __m{half}i h = *(const halves *)(x + i);
        const __m{bits} v = {symbol}({widen});
        const words w = (words)v, top = (w + 0x7fff + (w >> 16 & 1)) >> 16;
        *(halves *)(y + i) = {narrow};
    }}
}}
"""


def peer(function: str, dtype: str, bits: int) -> Native:
    """It converts in registers, and takes no care of NaN."""
    prefix = f"_mm{bits}_"
    widen, narrow = f"{prefix}cvtph_ps(h)", f"{prefix}cvtps_ph(v, _MM_FROUND_TO_NEAREST_INT)"
    if dtype == "bfloat16":
        widen = f"(__m{bits})((words){prefix}cvtepu16_epi32(h) << 16)"
        narrow = "_mm512_cvtepi32_epi16((__m512i)top)"
        if bits == 256:
            parts = (f"_mm256_extracti128_si256((__m256i)top, {k})" for k in (0, 1))
            narrow = f"_mm_packus_epi32({', '.join(parts)})"
    symbol = f"_ZGV{'e' if bits == 512 else 'd'}N{bits // 32}v_{function}f"
    source = _PEER.format(bits=bits, half=bits // 2, symbol=symbol, widen=widen, narrow=narrow)
    return Native(source, "loop", dtype, ["-lmvec"])


def arguments(function: str, dtype: str) -> Array:
    x = random_arguments(*_RANGES[function], "float32")
    if dtype == "float16":
        return x.astype(np.float16).view(np.uint16)
    return (x.view(np.uint32) >> 16).astype(np.uint16)


def main() -> None:
    targets = ("portable", WIDEST)
    gains: dict[tuple[str, str], list[float]] = {(d, t): [] for d in HALVES for t in targets}
    rows = []
    for function in FUNCTIONS:
        row = [function]
        for dtype in HALVES:
            x = arguments(function, dtype)
            peers = [peer(function, dtype, bits) for bits in vector_widths()]
            for target in targets:
                built = cfgen.build(function, dtype=dtype, ulp=1, fma=True, target=target, name="k")
                kernel = Native(built.source("c"), "k_array", dtype, tuning=PLAIN)
                for each in peers:  # both sides compute the same thing
                    results = (values(code(x), dtype) for code in (kernel, each))
                    np.testing.assert_allclose(*results, rtol=2.0 ** (2 - HALVES[dtype][0]))
                own, *others = nanoseconds([kernel, *peers], x, rounds=400)
                gains[dtype, target].append(min(others) / own)
                row.append(f"{own:.3g} ({min(others) / own:.2f})")
        rows.append(row)
    print_table(["function", *map(", ".join, gains)], rows)
    for column, each in gains.items():
        verdict(", ".join(column), geometric_mean(each), at_least=1.3)


if __name__ == "__main__":
    main()
