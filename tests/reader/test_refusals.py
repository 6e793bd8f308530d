"""Code outside the subset is refused, with its line."""

import pytest

from cfgen import InputError
from cfgen.reader.read import read_program

TOP = "#include <math.h>\n#include <stdint.h>\n#include <string.h>\n"
KERNEL = "double f(double x) { return x; }\n"


def refusal(text, path="k.c"):
    with pytest.raises(InputError) as caught:
        read_program(text, "f", path)
    return str(caught.value)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("for (int i = 0; i < 2; i++) x *= x;", "loop"),
        ("while (x > 1) x /= 2;", "loop"),
        ("goto end; end: ;", "goto"),
        ("switch ((int)x) { default: ; }", "switch"),
        ("x = exp(x);", "exp is not declared"),
        ("x = M_PI;", "M_PI is not declared"),
        ("x = DBL_MAX;", "<float.h>"),
        ("x = x * 0.1L;", "0.1L"),
        ("long double y = x;", "long double"),
        ("unsigned long k = 1;", "unsigned long"),
        ("x = 1L << 31;", "long"),
        ("char c = 200;", "char"),
        ("size_t n = 1;", "size_t"),
        ("x = 1e999;", "too large"),
        ("x = 1e999999999;", "1e999999999"),
        ("x = 99999999999999999999;", "too large"),
        ("x = 0b11;", "0b11"),
        ("x = 'a';", "character"),
        ('x = "a"[0];', "strings"),
        ("double y; x += y;", "before it is set"),
        ("double y; if (x > 0) y = 1; x = y;", "before it is set"),
        ("{ double x = x; }", "before it is set"),
        ("union { double d; int64_t i; } u; x = u.d;", "before it is set"),
        ("double y = x = 2;", "statement of its own"),
        ("int k = 0; x = k++;", "statement of its own"),
        ("x = (x, 1);", "comma"),
        ("x > 0 && (x = 1);", "statement of its own"),
        ("x = ({ 1; });", "not read"),
        ("x = *(int64_t *)&x;", "pointers"),
        ("double *p = &x;", "pointers"),
        ("struct { double a; } s = {x};", "structs"),
        ("enum { a = 1 };", "union"),
        ("volatile double y = x;", "volatile"),
        ("static double y = 1;", "const"),
        ("extern const double y;", "elsewhere"),
        ("double t[2] = {1, 2};", "const"),
        ("const double t[2] = {x, 2};", "constant"),
        ("const double t[1] = {0.1 * 3 - 0.3};", "static"),
        ("static const double t[2] = {[1] = 2};", "designator"),
        ("static const double t[1] = {1, 2};", "excess"),
        ("static const double t[2][2] = {1, 2};", "braces"),
        ("static const double t[2] = {1, 2}; x = t[-1];", "outside"),
        ("static const double t[2] = {1, 2}; t[0] = x;", "variable"),
        ("static const double t[1 << 30] = {1};", "at most"),
        ("static const double y = 0.0 / 0.0;", "NaN"),
        ("const double y = 1; y = x;", "constant"),
        ("union { double d; int32_t half[2]; } u = {x};", "arrays"),
        ("union { double d; float f; } u = {x};", "32 bits"),
        ("union { float f; int k : 3; } u = {x};", "plain number"),
        ("float y; memcpy(&y, &x, sizeof y);", "memcpy"),
        ("int64_t k; memcpy(&k, &x, 4);", "memcpy"),
        ("int k = x; x = k / 2;", "between constants"),
        ("x = 1 / 0;", "zero"),
        ("x = 2147483647 + 1;", "overflows"),
        ("x = -INT32_MIN;", "overflows"),
        ("x = 1 << 32;", "shift"),
        ("x = (int)1e10;", "undefined"),
        ("x = (short)x;", "to int before"),
        ("x = x % 2;", "integers"),
        ("x = sqrt(x, x);", "arguments"),
        ("x = f(x);", "static"),
        ("double sqrt = 1;", "standard library"),
        ("double x = 1;", "twice"),
        ("return;", "no value"),
        ("x = x +* ;", "parse"),
        ("x = \N{MINUS SIGN}x;", "u2212"),
        ("<% x = 1; %>", "digraphs"),
        ("x = 1 ??! 2;", "trigraphs"),
        ("// ??/", "trigraph"),
        ("// \\ ", "backslash"),
        ("/* open", "never ends"),
        ('_Pragma("STDC FENV_ROUND FE_UPWARD")', "_Pragma"),
        ("double y __attribute__((cleanup(g))) = 1;", "__attribute__"),
        ("[[maybe_unused]] double y;", "attributes"),
        ("#line 1", "#line"),
        ("# 7", "#7"),
        ("#define x 1", "macro"),
        ("/* */ #if 0", "#if"),
        ("#ifdef __cplusplus\n}\n#endif", "#ifdef"),
        ("x = " + "(" * 5000 + "x" + ")" * 5000 + ";", "deeply"),
        ("x = x" + " + x" * 5000 + ";", "deeply"),
        ("x = x * x + x;" * 10_001, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_in_a_function(statement, cause):
    message = refusal(f"{TOP}double f(double x) /* two\nlines */ {{\n{statement}\nreturn x; }}")
    assert message.startswith("k.c, line 6: ")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("#define HALF 0.5\n" + KERNEL, 1, "macro"),
        ('#include "math.h"\n' + KERNEL, 1, "included"),
        ("#include <tgmath.h>\n" + KERNEL, 1, "included"),
        (KERNEL + "#include <math.h>", 2, "before the code"),
        ("#pragma STDC FP_CONTRACT ON\n" + KERNEL, 1, "#pragma"),
        ("#if 1\n" + KERNEL + "#endif", 1, "#if"),
        ("#ifndef K_H\n#define K_H\ndouble f(double K_H) { return 1; }\n#endif", 1, "#ifndef"),
        ("#ifndef K_H\n#define K_H\n" + KERNEL + "#else\n#endif", 4, "#else"),
        ("#ifndef K_H\n#define K_H\n#endif\n#ifndef L_H\n" + KERNEL + "#endif", 3, "#endif"),
        ("#ifndef _MATH_H\n#define _MATH_H\n" + KERNEL + "#endif", 1, "#ifndef"),
        ('#ifdef __GNUC__\n__attribute__((optimize("Ofast")))\n#endif\n' + KERNEL, 2, "cfgen"),
        ("\ndouble c = 1;\n" + KERNEL, 2, "const"),
        ("const double c;\n" + KERNEL, 1, "have a value"),
        ("double f(double x) { return c; }\nconst double c = 1;", 1, "not declared"),
        ("double f(double x) {\nreturn sqrt(x); }", 2, "<math.h>"),
        ("static double fabs(double x) { return x; }\n" + KERNEL, 1, "standard library"),
        ("double g(double x) { return x; }\ndouble f(double x) { return g(x); }", 2, "static"),
        ("static double g(double);\ndouble f(double x) { return g(x); }", 2, "not defined"),
        ("static double f(double x) {\nreturn x < 1 ? x : f(x / 2); }", 2, "recursion"),
        ("\ndouble f(double x) {\nif (x < 1) return x;\n}", 2, "without a return"),
        ("double f();\n" + KERNEL, 1, "prototype"),
        ("double f(x) double x; { return x; }", 1, "prototype"),
        ("double f(float);\n" + KERNEL, 2, "disagree"),
        ("\nfloat f(double x) { return x; }", 2, "one float"),
        ("int f(int x) { return x; }", 1, "one float"),
        ("inline " + KERNEL, 1, "static"),
        (KERNEL + KERNEL, 2, "twice"),
        (KERNEL + "void g(void) { asm(0); }", 2, "asm"),
        (KERNEL + "\n}", 3, "closes nothing"),
        (KERNEL + "void g(void) {\nint", 3, "parse"),
    ],
)
def test_in_a_file(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"k.c, line {line}: ")
    assert cause in message


def test_exponential_inlining_meets_a_limit():
    text = "static double g0(double x) { return x; }\n"
    for k in range(40):
        text += f"static double g{k + 1}(double x) {{ return g{k}(g{k}(x)); }}\n"
    assert "limit" in refusal(text + "double f(double x) { return g40(x); }")


def test_a_header_must_mean_the_same_in_cpp():
    text = TOP + "float f(float x) { return sqrt(x) * x; }"
    assert read_program(text, "f", "k.c").ops[2].type == "float64"
    assert "sqrtf" in refusal(text, "k.h")


def test_a_missing_function():
    assert "no function f" in refusal("double f(double x);")
