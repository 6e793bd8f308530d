"""What the reader makes of a file must be, bit for bit, what a compiler makes of it."""

import ctypes
import random

import numpy as np
import pytest

from cfgen import InputError
from cfgen.program.interpreter import run, trace
from cfgen.reader.read import read_program
from tests import compilers

INCLUDES = "".join(
    f"#include <{name}.h>\n" for name in ("float", "limits", "math", "stdbool", "stdint", "string")
)
SHARED = """
typedef double real;
typedef union { double d; uint64_t u; int64_t i; } shape;
union small { float f; uint32_t u; };
static const real third = 1.0 / 3, none = 1 / 2, mixed = 0.1f * 3 + 0.1, also = 2 * third;
static const float halves[6] = {0.1, -0.0, 1.0 / 3, 16777217};
static const short steps[] = {-3, 70000, 2.9, -2.9};
static const double rows[2][3] = {{1, 2.5}, {-4, 5, 6e-320}};
const unsigned long long big = 0xfedcba9876543210;
static float narrow(float a, int k);
static int truncated(double a) { return a; }
static inline double pick(double a) { if (a < 0) return -1; a *= 2; return a; }
static double one(void) { return 1; }
static float narrow(float a, int k) { return a * k + third; }
"""
BODIES = [
    "return x * third + none + mixed * also + 1 / 2 + 1.0 / 3 + -7 / 2 + -7 % 3;",
    "float a = x; a *= 0.1; a += 1; a /= 3u; a -= 0.7f; return a;",
    "return fma(x, 0.1f, 1) + fmaf(x, 0.1, 1) + sqrtf(x) + sqrt((float)x);",
    "return copysign(x, -0.0) + copysignf(2, x) + fabsf(x) * fabs(-3) + copysign(1, -NAN);",
    "return (x <= 1) + 2 * (x >= 1) + 4 * (x != 1) + 8 * !(x < 1) + 16 * !x + 32 * (x > 1);",
    "return (-1 < 1u) + 2 * (-1LL < 1u) + 4 * (-1 < 0x80000000) + 8 * (-1 < 2147483648) + 010;",
    "return x > 0 ? 1u : -1;",
    "return x > 0 ? 16777217 : 0.5f;",
    "return x > 1 ? 0.0 : -0.0;",
    "return x < 0 ? 1.00000005960464477539062500001f : 0x1.000001000000000001p0f;",
    "return x < 0 ? 2.4703282292062328e-324 : x < 1 ? .5e1 : 0x.8p-1073 + 09.e-330;",
    "return (float)9007199791611905LL + (x < 0 ? (float)0x8000008000000001 : 0);",
    "if (fabs(x) < 100) { int k = x; if (k >= 0 && k < 6) return halves[k]; } return halves[5];",
    "return x >= 0 && x < 4 ? steps[(int)x] : steps[1];",
    "return !(x >= 0) || x > 1.5 || rows[(int)x][1] > 3 ? rows[1][2] : rows[0][x > 0.5];",
    "const double t[3] = {1.0 / 3, -2}; return t[(x > 0) + (x > 1)];",
    "double y = 1; { double x = 2; y += x; { float y = 5; y++; } } return x + y;",
    "double y; if (x < 0) y = 1; else if (x < 1) return 7; else { y = x; x = 2; } return x - y;",
    "double y; if (x > 1) { if (x > 2) return 1; y = 2; } else y = 3; return y;",
    "if (x > 1) return 1; else if (x < -1) { return 2; } else return x;",
    "if (x > 0) if (x > 1) x = 5; else x = 6; return x;",
    "if (!(fabs(x) < 1e9)) return 0; return narrow(x, x) + truncated(x) + pick(x) + x * one();",
    "shape s = {x}; s.u &= 0xffffffff00000000; if (x > 1) s.d = 3; else s.i ^= 1; return s.d;",
    "union small s = {.u = 1}; if (x < 0) s.f = x; return s.u >> 3;",
    "return ((union { double d; int64_t i; }){x}).i >> 52;",
    "uint64_t u; memcpy(&u, &x, sizeof u); u = ~u * big >> 12; memcpy(&x, &u, 8); return x;",
    "float f = x; int32_t i; memcpy(&i, &f, sizeof(float)); return (unsigned)i + (i >> 31);",
    "shape s = {x}; int8_t a = s.i; uint8_t b = s.u >> 4; uint16_t c = a; return a * b - c + ~b;",
    "shape s = {x}; unsigned char c = s.u; c += 200; c <<= 1; short h = s.i; h--; return c + -h;",
    "shape s = {x}; return (1u << (s.u & 31)) + (big >> (int)(s.i & 63)) + (-5 >> (s.u & 3));",
    "shape s = {x}; int k = s.i >> 32; if (k >= 0 && k < 32) return 1u << k; return -(unsigned)k;",
    "shape s = {x}; int k = s.i >> 32; return k > -9999 && k < 9999 ? -k * k - k : k < 0 && k + 1;",
    "bool b = x; _Bool c = 0.25; b += true; return b + c + (bool)(x - 1) + -(x > 0);",
    "return x < 0 ? INT32_MIN : x < 1 ? UINT32_MAX : x < 2 ? INT64_MAX : UINT64_C(1) << 63;",
    "return x < 0 ? DBL_MIN : x < 1 ? FLT_EPSILON / 3 : x < 2 ? -HUGE_VAL : -UINT16_MAX + FLT_MAX;",
    "(void)x; ; return 3;",
    "int unused = x > 0 && x < 9 ? (int)x : 0; return x;",
    "double y = x; // joined \\\n y = 0;\n ret\\\nurn y /* /* // */ + 1\\\n0;",
    "double y = x; /* *\\\n/ y = 0; /* */ // \r y += 2;\n return y;",
]


def inputs():
    edges = [0, 0.5, 1, 1.5, 2, 3.9, 5, 31, 0.1, 1e-320, 1e-40, 16777217, 3e9, 1e19, 1e39, np.inf]
    spread = np.random.default_rng(1).normal(size=60) * np.repeat([1, 5, 1000], 20)
    return np.concatenate([edges, np.negative(edges), [np.nan], spread])


def compiled(source, folder):
    (folder / "all.c").write_text(source, newline="")
    flags = ["-std=c99", "-w", "-ffp-contract=off", "-shared", "-fPIC"]
    compilers.call(compilers.tool("gcc"), *flags, "all.c", "-o", "all.so", "-lm", cwd=folder)
    return ctypes.CDLL(str(folder / "all.so"))


def results(library, name, x):
    function = library[name]
    function.restype = np.ctypeslib.as_ctypes_type(x.dtype)
    function.argtypes = [function.restype]
    return [repr(function(value)) for value in x.tolist()]


def is_defined(program, x):
    """For each input, whether every operation of the program is defined there."""
    values = trace(program, x)
    defined = np.ones(x.shape, dtype=bool)
    for op in program.ops:
        args = [values[index] for index in op.args]
        if op.code == "lookup":
            defined &= (args[0] >= 0) & (args[0] < len(op.value))
        if "int" not in op.type:
            continue
        limits = np.iinfo(op.type)
        exact = [argument.astype(object) for argument in args]
        if op.code in ("shl", "shr"):
            defined &= (args[1] >= 0) & (args[1] < limits.bits)
        elif op.code == "convert" and args[0].dtype.kind == "f":
            defined &= [limits.min - 1 < value < limits.max + 1 for value in exact[0]]
        elif op.code in ("add", "sub", "mul", "neg") and limits.min < 0:
            ufunc = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "neg": np.negative}
            defined &= [limits.min <= value <= limits.max for value in ufunc[op.code](*exact)]
    return defined


def function(name, body):
    return f"double {name}(double x) {{ {body} }}\n"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    functions = "".join(function(f"f{k}", body) for k, body in enumerate(BODIES))
    return compiled(INCLUDES + SHARED + functions, tmp_path_factory.mktemp("bodies"))


@pytest.mark.parametrize("number", range(len(BODIES)))
def test_written_by_hand(library, number):
    program = read_program(INCLUDES + SHARED + function("f", BODIES[number]), "f", "f.c")
    x = inputs()
    assert is_defined(program, x).all()
    assert list(map(repr, run(program, x).tolist())) == results(library, f"f{number}", x)
    assert all(op.line > 0 for op in program.ops)


@pytest.mark.parametrize(
    ("body", "good", "bad"),
    [
        ("int unused = x; return x;", 5, 3e9),
        ("double y = x * x; (void)(unsigned)x; return y;", -0.5, -1),
        ("int k = x; if (x > 0) k += INT_MAX; return 0;", -5, 5),
        ("int k = x; k = -k; return 1;", 5, -(2.0**31)),
        ("int k = x; return x < 40 ? 1u << k : 0;", 50, 32),
        ("long long k = x; return 1u << k;", 3, 2.0**32),
        ("if (x > 9) return 0; return 0 * halves[(int)x];", 10, -1),
        ("return x > 0 && truncated(x);", -3e9, 3e9),
    ],
)
def test_undefined_behaviour_stays_where_c_has_it(body, good, bad):
    program = read_program(INCLUDES + SHARED + function("f", body), "f", "f.c")
    assert is_defined(program, np.array([good, bad], dtype=float)).tolist() == [True, False]


INTEGERS = ["int", "unsigned", "long long", "uint64_t", "short", "uint8_t", "int8_t", "_Bool"]
WHOLE = ["i", "u", "w", "c", "3", "7u", "1", "0", "0x80000000", "2147483648", "5ull", "(-9)"]
REAL = ["x", "y", "x", "y", "0.1", "0.1f", "2.5e3f", "0x1.8p-2", "third"]
LOCALS = """shape s = {x}; float y = x; int i = s.i >> 50; unsigned u = s.u >> 20;
long long w = s.i >> 30; unsigned char c = s.u >> 45;"""


def whole(rng, depth):
    """A random expression of an integer type. Brackets are left out where the type allows."""
    if depth == 0:
        return rng.choice(WHOLE)
    a, b, c = (whole(rng, rng.randrange(depth)) for _ in range(3))
    p, q = real(rng, depth - 1), real(rng, rng.randrange(depth))
    sign = rng.choice("+ - * & | ^ < <= > >= == != && ||".split())
    return rng.choice(
        [
            f"{a} {sign} {b}",
            f"({a} {sign} {b})",
            f"({p} {rng.choice('< <= > >= == != && ||'.split())} {q})",
            f"({rng.choice(INTEGERS)})({a})",
            f"({rng.choice(INTEGERS[:4])})({p})",
            f"{rng.choice('-~!+')}({a})",
            f"(({a}) {rng.choice(['<<', '>>'])} (({b}) & 15))",
            f"({p} ? {b} : {c})",
        ]
    )


def real(rng, depth):
    """A random expression of any arithmetic type."""
    if depth == 0:
        return rng.choice(REAL)
    a, b, c = (real(rng, rng.randrange(depth)) for _ in range(3))
    k = whole(rng, depth - 1)
    return rng.choice(
        [
            f"{a} {rng.choice('+-*')} {b}",
            f"({a} {rng.choice('+-*')} ({k}))",
            f"({a}) / (float)({b})",
            f"({rng.choice(['float', 'double'])})({k})",
            f"({k} ? {a} : {whole(rng, depth - 1)})",
            f"{rng.choice(['fma', 'fmaf'])}({a}, {b}, {c})",
            f"{rng.choice(['sqrt', 'sqrtf', 'fabs', 'fabsf', '-'])}({a})",
            f"({k})",
        ]
    )


def test_random_code(tmp_path):
    rng, x = random.Random(11), inputs()
    programs, source = {}, INCLUDES + SHARED
    for number in range(200):
        body = f"""{LOCALS}
        if ({whole(rng, 2)}) {{ y {rng.choice("+-*/")}= {real(rng, 2)}; c ^= {whole(rng, 2)}; }}
        else if ({real(rng, 2)} > 1) return {whole(rng, 3)};
        return {real(rng, 4)};"""
        try:
            text = INCLUDES + SHARED + function("f", body)
            programs[f"f{number}"] = read_program(text, "f", "f.c")
        except InputError as error:
            assert "undefined" in str(error)
        source += function(f"f{number}", body)
    library = compiled(source, tmp_path)
    compared = 0
    for name, program in programs.items():
        defined = x[is_defined(program, x)]
        assert list(map(repr, run(program, defined).tolist())) == results(library, name, defined)
        compared += len(defined)
    assert compared > 150 * len(x)
