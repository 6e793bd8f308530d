"""What the code below the kernel makes compilers do at plain -O2, and what `prove` reads of it."""

import platform
import re
from functools import cache

import pytest

import cfgen
from cfgen.reader.read import read_program
from tests import compilers

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="the copies are for x86-64")


@cache
def source(target="portable", header_only=False):
    kernel = cfgen.build("exp", (0, 1), m=5, dtype="float32", fma=True, name="k", target=target)
    return kernel.source("c", header_only=header_only)


def assembly(cc, flags, folder):
    """The instructions of each function."""
    (folder / "k.c").write_text(source())
    text = compilers.call(compilers.tool(cc), *flags, "-S", "k.c", "-o", "-", cwd=folder)
    return dict(re.findall(r"^(\w+):(.*?)\.cfi_endproc", text, re.DOTALL | re.MULTILINE))


@on_x86
@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_each_copy_is_vectorised_and_fused_at_o2(cc, tmp_path):
    functions = assembly(cc, ["-O2"], tmp_path)
    assert re.search(r"vfmadd\d+ps.*zmm", functions["k_avx512"])
    assert re.search(r"vfmadd\d+ps.*ymm", functions["k_avx2"]) and "zmm" not in functions["k_avx2"]
    assert "vfmadd" in functions["k_fused"] and "k_fused" in functions["k"]


@pytest.mark.parametrize("flag", ["-DCFGEN_PLAIN", "-U__GNUC__"])
def test_the_plumbing_falls_away(flag, tmp_path):
    (tmp_path / "k.c").write_text(source("avx512"))
    code = compilers.call(compilers.tool("gcc"), flag, "-E", "-P", "k.c", cwd=tmp_path)
    code = code.partition("k_core")[2]  # what the standard headers hold comes before
    assert "k_array" in code
    assert not re.search(r"__builtin|target\(|_mm\d|#pragma", code)


@on_x86
@pytest.mark.parametrize("cc", ["g++", "clang++"])
def test_a_target_s_header_is_clean_as_cpp(cc, tmp_path):
    (tmp_path / "use.cc").write_text(source("avx512", header_only=True) + "auto f = k;")
    flags = ["-O2", *compilers.STRICT_CPP]
    assert compilers.call(compilers.tool(cc), *flags, "-c", "use.cc", cwd=tmp_path) == ""


_LOOP = "static inline void k_loop("


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("k_fused(float x) { return k_core(x); }", "k_fused(float x) { return 2 * k_core(x); }"),
        ("k_unfused(float x) { return k_core(x); }", "k_unfused(float x) { return j_core(x); }"),
        ("inline float k_fused(float x)", "inline float k_fused(double x)"),
        (_LOOP, "float fmaf(float a, float b, float c) { return a; }\n" + _LOOP),
        (_LOOP, "static float fabsf(float a) { return a; }\n" + _LOOP),
        (_LOOP, "static void k_up(void) { _MM_SET_ROUNDING_MODE(0); }\n" + _LOOP),
        ("#ifdef __cplusplus\n}", "float later(float x) { return x; }\n#ifdef __cplusplus\n}"),
        ("    return k_chosen(x);", "    return k_chosen(x) + CFGEN_X86_64;"),
        (_LOOP, "static int unused;\n" + _LOOP),
        (_LOOP, "__attribute__((constructor)) static void start(void) {}\n" + _LOOP),
        (_LOOP, 'static void start(void) { __asm__("nop"); }\n' + _LOOP),
        (
            "    k_loop(x, y, n);\n}\n\n#ifdef __clang__",
            "#ifdef CFGEN_X86_64\n}\n#endif\n#ifdef __clang__",
        ),
        ("#include <immintrin.h>", "#include <mine.h>"),
    ],
)
def test_plumbing_that_could_change_the_scalar_function_is_refused(old, new):
    text = source("avx2")
    assert read_program(text, "k", "k.c").uses_fma and old in text
    with pytest.raises(cfgen.InputError, match="line"):
        read_program(text.replace(old, new), "k", "k.c")
