"""What a compiler may do to emitted code must be refused, or must leave its results alone."""

import ctypes
import platform
import subprocess
from functools import cache

import numpy as np
import pytest

import cfgen
from tests import compilers
from tests.closeness import close_to

C99, CXX17 = ["-std=c99"], ["-xc++", "-std=c++17"]
FUSING = ["-march=native", "-ffp-contract=fast"]
X87 = ["-mfpmath=387", "-mfpmath=both"] if platform.machine() == "x86_64" else []
UNSAFE = {
    "gcc": ["-ffast-math", "-funsafe-math-optimizations", "-freciprocal-math", "-fno-signed-zeros",
            "-ffinite-math-only", "-fsingle-precision-constant", "-D_M_FP_FAST", *X87],
    "clang": ["-ffp-model=fast", "-funsafe-math-optimizations", "-freciprocal-math",
              "-fassociative-math -fno-signed-zeros", "-ffinite-math-only", "-fno-honor-nans",
              "-fno-honor-infinities"],
}  # fmt: skip


@cache
def whole_exp():
    return cfgen.build("exp", "-inf inf", ulp=2, name="k")


@cache
def log_near_one():
    """It starts with the sum x - 1, and ends in a product."""
    return cfgen.build("log", (0.9, 1.1), m=4, error="relative", dtype="float32", name="k")


def compile_only(cc, flags, source, folder):
    (folder / "unit.c").write_text(source)
    command = [compilers.tool(cc), *flags, "-c", "unit.c"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("cc", "flags"), [(cc, flags) for cc in UNSAFE for flags in UNSAFE[cc]])
def test_unsafe_arithmetic_needs_the_macro(cc, flags, tmp_path):
    for language, header_only in ((C99, False), (CXX17, True)):
        source = whole_exp().source("c", header_only=header_only)
        done = compile_only(cc, [*language, "-O1", *flags.split()], source, tmp_path)
        assert (done.returncode, "CFGEN_ALLOW_FAST_MATH" in done.stderr) == (1, True)
    allowed = ["-O1", "-fsyntax-only", "-DCFGEN_ALLOW_FAST_MATH", *flags.split()]
    assert compile_only(cc, allowed, source, tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("method", "is_safe"), [(-1, False), (0, True), (1, False), (16, True), (32, True), (64, False)]
)
def test_float_and_double_must_be_evaluated_in_their_own_type(method, is_safe, tmp_path):
    prelude = f"#include <float.h>\n#undef FLT_EVAL_METHOD\n#define FLT_EVAL_METHOD {method}\n"
    done = compile_only("gcc", ["-fsyntax-only"], prelude + whole_exp().source("c"), tmp_path)
    assert (done.returncode == 0) == is_safe


@pytest.mark.parametrize("cc", ["gcc", "clang"])
@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_safe_flags_raise_no_warning(cc, level, tmp_path):
    (tmp_path / "k.h").write_text(log_near_one().source("c", header_only=True))
    flags = [level, *compilers.WARNINGS, *FUSING, "-fno-trapping-math", "-fno-math-errno"]
    for language, source in ((C99, '#include "k.h"\n'), (CXX17, 'extern "C" {\n#include "k.h"\n}')):
        assert compile_only(cc, [*language, *flags], source, tmp_path).stderr == ""


def test_no_pragma_reaches_the_includer(tmp_path):
    own = "double mine(double a, double b) { return a * b + 1; }\n"
    bodies = []
    for source in (own, whole_exp().source("c", header_only=True) + own):
        (tmp_path / "unit.c").write_text(source)
        command = [compilers.tool("clang"), "-O2", "-S", "-emit-llvm", "unit.c", "-o", "-"]
        code = compilers.call(*command, "-ffp-contract=off", cwd=tmp_path)
        bodies.append(code.partition("@mine")[2].partition("{")[2].partition("}")[0])
    assert "fmul" in bodies[0]
    assert bodies[0] == bodies[1]


_C_CALLERS = """
void plain(const float *x, float *y) { k_array(x, y, 512); }
void scalar_form(const float *a, const float *b, const float *c, float *y)
{
    for (int i = 0; i < 512; i++)
        y[i] = k(a[i] * b[i]) - c[i];
}
void array_form(const float *a, const float *b, const float *c, float *y)
{
    for (int i = 0; i < 512; i++) {
        float x = a[i] * b[i], result;
        k_array(&x, &result, 1);
        y[i] = result - c[i];
    }
}
"""
_PROTOTYPES = "#include <stddef.h>\nfloat k(float);\nvoid k_array(const float *, float *, size_t);"


def assert_callers_are_kept_apart(path, ulps=0):
    """k(a*b) - k(x) is 0 where x is the rounded product, unless a product crosses the call."""
    library = ctypes.CDLL(str(path))
    a = np.random.default_rng(0).uniform(0.5, 2, 512).astype(np.float32)
    b = np.linspace(0.999, 1.001, 512, dtype=np.float32) / a
    x, c, y = a * b, np.empty_like(a), np.empty_like(a)
    library.plain(*(ctypes.c_void_p(each.ctypes.data) for each in (x, c)))
    assert c == close_to(np.log(x.astype(float)), rel=1e-5)
    for entry in (library.scalar_form, library.array_form):
        entry(*(ctypes.c_void_p(each.ctypes.data) for each in (a, b, c, y)))
        assert (abs(y) <= ulps * np.spacing(abs(c))).all()


@pytest.mark.parametrize("level", ["-O2", "-O3"])
@pytest.mark.parametrize(
    ("cc", "form"),
    [("gcc", "k.h"), ("gcc", "k.c"), ("gcc", "lto"), ("clang", "k.h"), ("clang", "k.c")],
)
def test_c_callers_are_not_fused_with_the_kernel(cc, form, level, tmp_path):
    (tmp_path / "k.h").write_text(log_near_one().source("c", header_only=True))
    (tmp_path / "k.c").write_text(log_near_one().source("c"))
    prelude, more = (_PROTOTYPES, ["-flto", "k.c"]) if form == "lto" else (f'#include "{form}"', [])
    (tmp_path / "use.c").write_text(prelude + _C_CALLERS)
    shared = ["-shared", "-fPIC", "-fno-semantic-interposition", "-o", "use.so"]
    compilers.call(compilers.tool(cc), level, *FUSING, *shared, "use.c", *more, cwd=tmp_path)
    assert_callers_are_kept_apart(tmp_path / "use.so")


_FORTRAN_CALLERS = """
subroutine plain(x, y) bind(c)
  use k_mod
  real :: x(512), y(512)
  call k_array(x, y)
end subroutine
subroutine scalar_form(a, b, c, y) bind(c)
  use k_mod
  real :: a(512), b(512), c(512), y(512)
  y = k(a * b) - c
end subroutine
subroutine array_form(a, b, c, y) bind(c)
  use k_mod
  real :: a({n}, 512 / {n}), b({n}, 512 / {n}), c({n}, 512 / {n}), y({n}, 512 / {n})
  real :: x({n}), results({n})
  do i = 1, 512 / {n}
    x = a(:, i) * b(:, i)
    call k_array(x, results)
    y(:, i) = results - c(:, i)
  end do
end subroutine
"""


@pytest.mark.parametrize("level", ["-O2", "-O3"])
@pytest.mark.parametrize("length", [8, 16])  # too short for the vector loop, and long enough
def test_fortran_callers_are_not_fused_with_the_kernel(length, level, tmp_path):
    callers = _FORTRAN_CALLERS.format(n=length)
    (tmp_path / "use.f90").write_text(log_near_one().source("fortran") + callers)
    inlining = ["-fno-semantic-interposition", "--param=max-inline-insns-auto=500"]
    flags = [level, *FUSING, *inlining, "-shared", "-fPIC"]
    compilers.call(compilers.tool("gfortran"), *flags, "use.f90", "-o", "use.so", cwd=tmp_path)
    # The scalar and the vector code fuse the kernel's own sums differently, by an ulp or two.
    assert_callers_are_kept_apart(tmp_path / "use.so", ulps=4)


@pytest.mark.parametrize("level", ["-O2", "-O2 -march=native", "-O3 -march=native"])
def test_fortran_does_not_rely_on_statement_boundaries(level, tmp_path):
    loose = "-fassociative-math -fno-signed-zeros -fno-trapping-math -fprotect-parens"
    flags = f"{level} {loose} -ffp-contract=off".split()
    x = np.linspace(-700, 700, 1001)
    for y in compilers.outputs(whole_exp(), "fortran", x, tmp_path, flags):
        assert y.tobytes() == whole_exp()(x).tobytes()
        assert y == close_to(np.exp(x), rel=1e-15)


def test_the_fortran_array_form_vectorises(tmp_path):
    (tmp_path / "k.f90").write_text(whole_exp().source("fortran"))
    target = ["-march=haswell"] if platform.machine() == "x86_64" else []
    command = [compilers.tool("gfortran"), "-O3", *target, "-fopt-info-vec", "-c", "k.f90"]
    assert "loop vectorized" in compilers.call(*command, cwd=tmp_path)


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_a_loop_over_the_header_vectorises(cc, tmp_path):
    loop = "void f(float *x, int n) { for (int i = 0; i < n; i++) x[i] = k(x[i]); }"
    (tmp_path / "use.c").write_text(log_near_one().source("c", header_only=True) + loop)
    assembly = compilers.call(compilers.tool(cc), "-O3", "-S", "use.c", "-o", "-", cwd=tmp_path)
    assert ("mulps" if platform.machine() == "x86_64" else ".4s") in assembly


def test_the_header_keeps_the_sign_of_zero(tmp_path):
    kernel = cfgen.build("sin", (-1, 1), m=5, error="relative", name="k")
    main = "int main(void) { volatile double z = 0; return !signbit(k(-z)) || signbit(k(z)); }"
    (tmp_path / "use.c").write_text(kernel.source("c", header_only=True) + main)
    compilers.call(compilers.tool("gcc"), "-O2", "use.c", cwd=tmp_path)
    compilers.call("./a.out", cwd=tmp_path)


@pytest.mark.parametrize(("second", "compiles"), [("k", False), ("K", True)])
def test_two_headers_cannot_share_a_name(second, compiles, tmp_path):
    (tmp_path / "a.h").write_text(whole_exp().source("c", header_only=True))
    other = cfgen.build("cos", (0, 1), m=2, name=second)
    (tmp_path / "b.h").write_text(other.source("c", header_only=True))
    source = (
        '#include "a.h"\n#include "b.h"\n' * 2 + f"int main(void) {{ return {second}(0) > 0; }}"
    )
    done = compile_only("gcc", compilers.STRICT_C, source, tmp_path)
    assert (done.returncode == 0, "redefinition" in done.stderr) == (compiles, not compiles)
