"""Kernels in small formats, compiled and compared with mpmath without cfgen's own conversions."""

import re
import shlex

import mpmath as mp
import numpy as np

import cfgen
from tests import compilers, oracle

HALVES = {"float16": (11, -24, 16), "bfloat16": (8, -133, 128)}
"""The digits, and the exponents of the least subnormal and of overflow."""
SANITISE = ("-O1", "-fsanitize=undefined", "-fno-sanitize-recover=all")

_MAIN = """
#include <stdio.h>
#pragma GCC diagnostic ignored "-Wpedantic" // of _Float16
int main(void)
{{
    {argument} x;
    while (fread(&x, sizeof x, 1, stdin)) {{
        {result} y[2] = {{k(x)}};
        k_array(&x, y + 1, 1);
        fwrite(y, sizeof y, 1, stdout);
    }}
    return 0;
}}
"""


def build(case, **more):
    words, options = shlex.split(case["flags"]), {}
    while words:
        key = words.pop(0).lstrip("-").replace("-", "_")
        options[key] = key == "fma" or words.pop(0)
    options |= {key: case[key] for key in ("dtype", "out_dtype") if key in case}
    return cfgen.build(case["function"], case["interval"], name="k", **options, **more)


def fixed(dtype):
    """The width, and the bits after the point."""
    whole, part = re.fullmatch(r"q(?:(\d+)\.)?(\d+)", dtype).groups("1")
    return int(whole) + int(part), int(part)


def raw_type(dtype):
    return np.dtype("uint16" if dtype in HALVES else f"int{fixed(dtype)[0]}")


def values(raw, dtype):
    with np.errstate(invalid="ignore"):
        if dtype == "float16":
            return raw.view(np.float16).astype(float)
        if dtype == "bfloat16":
            return (raw.astype(np.uint32) << 16).view(np.float32).astype(float)
    return np.ldexp(raw.astype(float), -fixed(dtype)[1])


def arguments(dtype):
    """Every number of a 16-bit type, or 32-bit numbers of every size."""
    raw = raw_type(dtype)
    if raw.itemsize < 4:
        return np.arange(256**raw.itemsize).astype(raw)
    random = np.random.default_rng(0)
    drawn = random.integers(-(2**31), 2**31, 20_000)
    edges = [s * 2**k + d for s in (1, -1) for k in range(32) for d in (-1, 0, 1)]
    return np.concatenate([drawn, drawn >> random.integers(0, 31, drawn.size), edges]).astype(raw)


def run(kernel, case, raw, folder, flags=SANITISE, cc="gcc"):
    """The raw results of the scalar form and of the array form."""
    dtypes = case["dtype"], case.get("out_dtype", case["dtype"])
    argument, result = ("_Float16" if d == "float16" else f"{raw_type(d)}_t" for d in dtypes)
    (folder / "k.c").write_text(kernel.source("c") + _MAIN.format(argument=argument, result=result))
    raw.tofile(folder / "x")
    strict = compilers.STRICT_C
    compilers.call(compilers.tool(cc), *strict, *flags, "k.c", "-o", "k", "-lm", cwd=folder)
    compilers.call("sh", "-c", "./k <x >y", cwd=folder)
    return np.fromfile(folder / "y", raw_type(dtypes[1])).reshape(-1, 2).T


def worst_errors(case, raw, results):
    """The largest error within the interval: absolute, relative, and in ulps."""
    text, dtype = case.get("reference", case["function"]), case.get("out_dtype", case["dtype"])
    f = oracle.function(text + "(x)" * text.isidentifier())
    low, high = (float(end if "inf" in end else oracle.constant(end)) for end in case["interval"])
    x, y, flat = values(raw, case["dtype"]), values(results, dtype), case.get("flat", np.inf)
    inside = np.isfinite(x) & (x >= low) & (x <= high)
    assert inside.any()
    assert not np.isnan(y[inside]).any()
    worst = [0.0, 0.0, 0.0]
    with mp.workprec(200):
        for at, got in zip(np.clip(x[inside], -flat, flat), y[inside], strict=True):
            exact = f(float(at))
            if dtype in HALVES:
                digits, least, top = HALVES[dtype]
                exact, got = (max(min(v, 2.0**top), -(2.0**top)) for v in (exact, float(got)))
                unit = mp.ldexp(1, max(mp.frexp(exact)[1] - digits, least) if exact else least)
            else:
                unit = 2.0 ** -fixed(dtype)[1]
            miss = abs(float(got) - exact)
            errors = miss, miss / max(abs(exact), 1e-300), miss / unit
            worst = [max(old, float(new)) for old, new in zip(worst, errors, strict=True)]
    return worst
