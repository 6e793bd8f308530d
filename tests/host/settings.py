"""Settings that a host may have. Run as a script, it uses cfgen under them and prints all it gets.

python settings.py [odd]
"""

import ctypes
import decimal
import json
import locale
import random
import struct
import subprocess
import sys
import warnings
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import numpy as np

_MODES = """
#include <fenv.h>
#ifdef __x86_64__
static void set(unsigned bits) { __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | bits); }
void flush_to_zero(void) { set(0x8000); }
void denormals_are_zero(void) { set(0x40); }
#else
void flush_to_zero(void) { __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | 1 << 24); }
void denormals_are_zero(void) { flush_to_zero(); }
#endif
void upward(void) { fesetround(FE_UPWARD); }
void downward(void) { fesetround(FE_DOWNWARD); }
void toward_zero(void) { fesetround(FE_TOWARDZERO); }
void reset(void) { fesetenv(FE_DFL_ENV); }
"""


def mode_library(folder):
    """Its functions set the processor's floating-point mode."""
    path = Path(folder, "modes.so").absolute()
    command = ["gcc", "-shared", "-fPIC", "-xc", "-", "-o", path, "-lm"]
    subprocess.run(command, input=_MODES, text=True, check=True)
    return ctypes.CDLL(str(path))


def arithmetic():
    """Bits that differ from one floating-point mode to another."""
    tiniest = struct.unpack("<d", struct.pack("<Q", 1))[0]
    least, epsilon = sys.float_info.min, sys.float_info.epsilon
    return struct.pack("4d", least / 4, tiniest * 2**60, 1 + epsilon / 4, 1 + 3 * epsilon / 4).hex()


def make_odd():
    np.seterr(all="raise")
    np.set_printoptions(legacy="1.13", precision=2, floatmode="fixed", sign="+", threshold=2)
    warnings.simplefilter("error")
    for context in (decimal.getcontext(), decimal.DefaultContext):
        context.prec, context.rounding, context.Emin, context.Emax = 3, decimal.ROUND_DOWN, -9, 9
        context.capitals, context.clamp = 0, 1
        context.traps = dict.fromkeys(context.traps, True)
    mpmath.mp.prec, mpmath.mp.pretty, mpmath.mp.trap_complex = 10, True, True
    flint.ctx.prec, flint.ctx.cap, flint.ctx.pretty = 5, 1, False
    sys.set_int_max_str_digits(640)
    locale.setlocale(locale.LC_ALL, "")
    modes = mode_library(".")
    modes.flush_to_zero()
    modes.denormals_are_zero()
    modes.upward()


def settings():
    return (
        arithmetic(),
        np.geterr(),
        np.get_printoptions(),
        list(warnings.filters),
        repr(decimal.getcontext()),
        repr(decimal.DefaultContext),
        (mpmath.mp.prec, mpmath.mp.pretty, mpmath.mp.trap_complex),
        (flint.ctx.prec, flint.ctx.cap, flint.ctx.pretty),
        sys.get_int_max_str_digits(),
        locale.setlocale(locale.LC_ALL),
        random.getstate(),
        np.random.get_state()[1].tobytes(),
    )


def results(cfgen, points, ends):
    """Texts and plain data. Nothing here computes with floats, but through cfgen."""
    approximants = [
        cfgen.fit("exp", (0, 1), m=4, n=2),
        cfgen.fit(f"cos({'1' * 700}/1e699*x)", ends, m=3),
        cfgen.fit(lambda x: mpmath.exp(x) * mpmath.sqrt(x + 2), (0, 1), m=3),
        cfgen.fit(lambda x: mpmath.exp(float(x)), (0, 1), m=3),
        cfgen.fit("exp", disk=(0, 1), m=2, n=2),
    ]
    for r in approximants:
        yield from (str(r), repr(r), r.report, r.numerator, r.poles, r(points).tobytes())
    yield str(cfgen.table("cos", (-1, 1), m=2, n=2))
    kernels = [
        cfgen.build("exp", dtype="float32", ulp=4),
        cfgen.build("x/3", (0, "2^-1020"), ulp=1),
        cfgen.build("sin", (0, 1), dtype="q15", ulp=2),
    ]
    for kernel in kernels:
        yield from (str(kernel), kernel.report, kernel.source("c"), kernel.source("fortran"))
    yield kernels[1](points).tobytes()
    yield kernels[1].compile("-O0")(points).tobytes()
    Path("k.c").write_text(kernels[1].source("c"))
    for judgement in (cfgen.prove("k.c"), cfgen.verify("k.c", cflags="-O0")):
        assert judgement.passed, judgement
        yield from (str(judgement), judgement.report)
    Path("cfgen.toml").write_text(
        'kernel = [{function = "exp", interval = [0, 0.123456], tol = 1e-12, output = "m.py"}]'
    )
    assert [made.state for made in cfgen.make()] == ["built"]
    yield Path("m.py").read_text()


def main(words):
    points = np.array([0.1, 0.7, 3e-310])
    ends = (np.float64(0.1234567890123456), Fraction(4, 3))
    if words == ["odd"]:
        make_odd()
    before = settings()
    import cfgen

    found = list(results(cfgen, points, ends))
    assert settings() == before
    mode_library(".").reset()
    for each in found:
        print(json.dumps(each, default=repr))


if __name__ == "__main__":
    main(sys.argv[1:])
