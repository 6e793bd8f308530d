"""Random C functions that hide a product from a sum, compiled and compared with the checker.

python -m benchmarks.fusing_sweep [COUNT [FIRST_SEED]]

Each function makes a product, passes it through operations that a compiler may simplify away, and
lets a sum read it. Every compiled result must lie in the checker's enclosure at its argument, in
the enclosure on the whole range, and within the bound that the checker proves.
"""

import ctypes
import math
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template
from typing import NamedTuple

import numpy as np

from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof import floats
from cfgen.proof.arrays import Array
from cfgen.proof.checker import Claim, check
from cfgen.proof.computed import Computed
from cfgen.proof.normal import normal_form
from cfgen.proof.runs import Runs
from cfgen.reader.read import read_program
from tests import compilers

BUILDS = (
    "gcc -O1",
    "gcc -O2",
    "gcc -Os",
    "gcc -O3 -fno-trapping-math -fno-math-errno",
    "clang -O0",
    "clang -O2",
    "clang -O3 -fno-math-errno",
    "clang -O2 -ffp-contract=on",
)
_BATCH = 200  # functions in one file, so that starting a compiler costs little
_ARGUMENTS = 12  # for each function: nearly every one shows a skipped rounding

_PRELUDE = """#include <math.h>
#include <stdint.h>
#include <string.h>
static inline uint32_t bitsf(float a) { uint32_t b; memcpy(&b, &a, 4); return b; }
static inline uint64_t bits(double a) { uint64_t b; memcpy(&b, &a, 8); return b; }
static inline float realf(uint32_t b) { float a; memcpy(&a, &b, 4); return a; }
static inline double real(uint64_t b) { double a; memcpy(&a, &b, 8); return a; }
"""
# $T is the type, $f its suffix, $U the integer of its bits, $w their number, and $top the first.
_TYPES = {
    "float32": {"T": "float", "f": "f", "U": "uint32_t", "w": "32", "top": "0x80000000u"},
    "float64": {"T": "double", "f": "", "U": "uint64_t", "w": "64", "top": "(1ull << 63)"},
}
# Ways to write a number $v, on the arguments that are tried; `far` is false for all of them.
_CONSTANTS = (
    "$v",
    "(far ? 3 : $v)",
    "(far ? x : $v)",
    "($v * (0.5$f + 0.5$f))",
    "($v * ($T)(1 + far))",
    "($v * (1 - (0.1$f * 10 - 1)))",
    "($v * (0.1$f * 10))",
    "($v * ones[far])",
    "($v * sqrt$f(1))",
    "($v * fabs$f(copysign$f(1, x)))",
    "real$f(bits$f($v) + far)",
    "real$f((bits$f(x) & 0) | bits$f($v))",
    "(x == $low ? $v * (x / $low) : $v)",
    "(bits$f(x) == bits$f($low) ? $v * (real$f(bits$f(x)) / $low) : 3)",
)
_ZEROS = ("(0.1$f * 10 - 1)", "-fabs$f(0.1$f * 10 - 1)", "(x - x)", "(x * 0)", "($T)far")
_PRODUCTS = {
    "middle": (
        "x * x",
        "x * $low",
        "$low * $low",
        "(double)x * x",
        "(double)x * $low - $zero",
        "-x * -x",
        "fabs$f(x) * fabs$f(x)",
        "fma$f(x, x, $minus_zero)",
        "fma$f(x, x, $zero)",
        "far ? x * 3 : x * x",
        "(x + x) * (x / 2)",
    ),
    "huge": (
        "x + x",
        "x - -x",
        "x + x * $one",
        "x * $two",
        "x / $half",
        "(double)x + x",
        "(double)x * $two",
        "fma$f(x, $one, x)",
        "fma$f(x, $two, $minus_zero)",
        "x + real$f(bits$f(x) + far)",
    ),
    "tiny": ("x / $two", "x * $half", "(double)x / $two", "x / (far ? 3 : 4)", "x * 0.3$f"),
}
_DISGUISES = (
    "q * $one",
    "$one * q",
    "q / $one",
    "-(q * $minus_one)",
    "q - $zero",
    "q + $minus_zero",
    "q + $zero",
    "-($minus_zero - q)",
    "fma$f(q, $one, $minus_zero)",
    "fma$f($zero, -2, q)",
    "(q + q) * $half",
    "(double)q",
    "(double)q * $one",
    "(double)q - $zero",
    "fabs$f(q)",
    "copysign$f(q, q)",
    "copysign$f(q, $one)",
    "far ? 7 : q",
    "q < 0 ? -q : q",
    "q > 0 ? q : 0",
    "q == $square ? $square : q",
    "q != $square ? q : $square",
    "real$f(bits$f(q) == bits$f($square) ? bits$f($square) : bits$f(q))",
    "real$f(bits$f(q) > bits$f($square) ? bits$f(q) : bits$f($square))",
    "real$f((bits$f(q) & ~($U)1) | (bits$f(q) & 1))",
    "real$f((bits$f(q) & ~($U)1) | (bits$f(q) & 1 ? 1 : 0))",
    "real$f((bits$f(q) >> 8 << 8) + (bits$f(q) & 255))",
    "real$f(((uint64_t)bits$f(q) << (64 - $w)) >> (64 - $w))",
    "real$f(turned$f(turned$f(bits$f(q))))",
    "real$f(bits$f(q) + far)",
    "real$f(bits$f(q) * 3 - bits$f(q) * 2)",
    "real$f((bits$f(q) ^ bits$f(x)) ^ bits$f(x))",
    "real$f(~(0 - bits$f(q)) + 1)",
    "-real$f(bits$f(q) ^ $top)",
    "detour$f(q)",
    "either$f(q, q + 1e-30$f)",
)
_HELPERS = """
static inline uint32_t turnedf(uint32_t b) { return b << 16 | b >> 16; }
static inline uint64_t turned(uint64_t b) { return b << 32 | b >> 32; }
static inline float detourf(float a) { return realf((uint32_t)(double)bitsf(a)); }
static inline double detour(double a) { return (float)a; }
static inline float eitherf(float a, float b) { return bitsf(a) == bitsf(b) ? b : a; }
static inline double either(double a, double b) { return bits(a) == bits(b) ? b : a; }
"""
# $c is about as large as the product. The last three are exactly 0 unless something is fused.
_SUMS = (
    "q - $c",
    "$c - q",
    "-q + $c",
    "(double)q - $c",
    "fma$f(q, $one, -$c)",
    "fma$f($minus_one, $c, q)",
    "q - $c < 0 ? 1000 : 0",
    "far ? q + 5 : q - $c",
    "q == $c ? 0 : q - $c",
    "bits$f(q) == bits$f($c) ? 0 : q - $c",
    "x == $low ? 0 : q - $c",
    "((q - x) + x) - q",
    "(q - x) - (fma$f(q, 0.5$f, 0) * 2 - x)",
    "(((q + 3) - 3) + (q - ((q + 3) - 3))) - q",
)


class Specimen(NamedTuple):
    name: str
    text: str
    x: Array
    """The arguments that are tried, in rising order."""


def specimen(seed: int) -> Specimen:
    rng = random.Random(seed)
    dtype = rng.choice(["float32", "float32", "float64"])
    scale = rng.choice(["middle"] * 4 + ["huge", "tiny"])
    limits, words = np.finfo(dtype), _TYPES[dtype]
    start = rng.uniform(1.001, 1.3)
    unit = {"middle": 1, "huge": float(limits.max) / 2, "tiny": float(limits.tiny) / 1000}[scale]
    inner = sorted(rng.uniform(start, 1.01 * start) for _ in range(_ARGUMENTS - 1))
    x = (np.array([start, *inner]) * unit).astype(dtype)
    square = x[0] * x[0] if scale == "middle" else x[0]
    numbers = {"low": x[0], "square": square, "c": square, "beyond": x[-1] * 1.25}
    words = words | {name: float(value).hex() + words["f"] for name, value in numbers.items()}

    def spelled(text: str) -> str:
        values = {"one": 1.0, "minus_one": -1.0, "two": 2.0, "half": 0.5}
        values |= {"zero": 0.0, "minus_zero": -0.0}
        constants = {}
        for name, value in values.items():
            form = rng.choice(_CONSTANTS if value else _CONSTANTS + _ZEROS)
            constants[name] = Template(form).substitute(words, v=f"({value}{words['f']})")
        return Template(text).substitute(words | constants)

    steps = [rng.choice(_PRODUCTS[scale]), *rng.choices(_DISGUISES, k=rng.choice([0, 1, 1, 2, 3]))]
    lines = [
        "static const $T ones[2] = {1, 1};",
        "int far = x > $beyond;",
        "$T q;",
        *(["if (far) return 0;"] * rng.randint(0, 1)),
        *(f"q = {step};" for step in steps),
        rng.choice(["return {};", "if (!far) return {};\n    return x;"]).format(rng.choice(_SUMS)),
    ]
    body = "".join(f"    {spelled(line)}\n" for line in lines)
    return Specimen(f"f{seed}", f"{words['T']} f{seed}({words['T']} x) {{\n{body}}}\n", x)


def _compiled(specimens: Sequence[Specimen], build: str, folder: Path) -> Iterator[Array]:
    """Yield the results of each function under one compiler and its flags."""
    cc, *flags = build.split()
    (folder / "all.c").write_text(_PRELUDE + _HELPERS + "".join(s.text for s in specimens))
    path = folder / f"{len(list(folder.iterdir()))}.so"  # a loaded name is never loaded anew
    fusing = ["-march=native", "-ffp-contract=fast", *flags, "-w", "-shared", "-fPIC"]
    compilers.call(compilers.tool(cc), *fusing, "all.c", "-o", path, "-lm", cwd=folder)
    library = ctypes.CDLL(str(path))
    for each in specimens:
        function, kind = library[each.name], np.ctypeslib.as_ctypes_type(each.x.dtype)
        function.restype, function.argtypes = kind, [kind]
        yield np.array([function(x) for x in each.x.tolist()], dtype=each.x.dtype)


def _is_enclosed(program: Program, runs: Runs, results: Array) -> bool:
    found = Computed(normal_form(program), runs)
    values = found[len(found.program.ops) - 1]
    keys = floats.keys_of(results)
    is_between = (values.low <= keys) & (keys <= values.high) & ~floats.is_nan(values)
    return bool(np.where(np.isnan(results), floats.may_be_nan(values), is_between).all())


def _findings(each: Specimen, results: Array) -> Iterator[str]:
    """Yield words for what is seen of one function. Those of a fault begin with "false"."""
    program = read_program(_PRELUDE + _HELPERS + each.text, each.name, "f.c")
    plain = run(program, each.x)
    if not all(np.array_equal(row, plain, equal_nan=True) for row in results):
        yield "changed by fusing"
    keys, (low, high) = floats.keys_of(each.x), each.x[[0, -1]].tolist()
    if not _is_enclosed(program, Runs(keys, keys), results):
        yield "false at an argument"
    if not _is_enclosed(program, Runs(keys[:1], keys[-1:]), results):
        yield "false on the range"
    problem = pose("0", parse_interval((low, high)), "absolute", None)
    bound = check(program, Claim(problem, (low, high), overflows=False)).error.value
    if math.isfinite(bound):
        yield "bounded" if (np.abs(results.astype(float)) <= bound).all() else "false bound"


def sweep(seeds: range, builds: Sequence[str] = BUILDS) -> tuple[Counter[str], list[str]]:
    """Return how often each finding was made, and the text of each function with a fault."""
    counts: Counter[str] = Counter()
    faulty = []
    for start in range(0, len(seeds), _BATCH):
        specimens = [specimen(seed) for seed in seeds[start : start + _BATCH]]
        with tempfile.TemporaryDirectory() as folder:
            results = [list(_compiled(specimens, build, Path(folder))) for build in builds]
        for each, *rows in zip(specimens, *results, strict=True):
            found = list(_findings(each, np.array(rows)))
            counts.update(found)
            if faults := [word for word in found if word.startswith("false")]:
                faulty.append(f"// {', '.join(faults)}\n{each.text}")
    return counts, faulty


def main(count: int = 2000, first: int = 0) -> int:
    counts, faulty = sweep(range(first, first + count))
    print(*faulty, f"{count} functions under {len(BUILDS)} builds: {dict(counts)}", sep="\n")
    return 1 if faulty else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
