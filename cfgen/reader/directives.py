"""The only preprocessor lines that are read: standard headers, include guards, and cfgen's own.

No condition is evaluated. Each block below is matched whole, token by token, and is dropped: none
changes what a function computes, whichever of its branches is active. The one that chooses among
copies of the scalar function is read as its last branch, which the others only compile anew. The
one that counts leading zeros is read as its first, with which the other agrees wherever that is
defined.
"""

import re
from collections.abc import Sequence

from cfgen.reader import plumbing
from cfgen.reader.blocks import block, block_at
from cfgen.reader.headers import HEADERS
from cfgen.reader.refusal import RefusalError
from cfgen.reader.tokens import DIRECTIVE, Token, tokenize

_GUARD_OF_0_1 = r"""
#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "message"
#endif
"""
_GUARD = r"""
#ifndef CFGEN_ALLOW_FAST_MATH
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    defined(__NO_SIGNED_ZEROS__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "message"
#endif
#if FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16 && FLT_EVAL_METHOD != 32
#error "message"
#endif
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wunknown-pragmas"
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma float_control(except, on, push)
#pragma float_control(pop)
#pragma clang diagnostic pop
#endif
#if defined(__OPTIMIZE__) && (defined(__clang__) || (defined(__GNUC__) && __GNUC__ < 12))
__attribute__((used)) static void NAME_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x))
        || __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. "
                "Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
"""
_BRACED_GUARD = re.sub(r"__asm__.*;", r"{ \g<0> }", _GUARD, flags=re.DOTALL)  # a formatter's work
_SINGLE_GUARDS = [
    each.replace("(double x)", "(float x)").replace("(1.0 / 3)", "(1.0f / 3)") + "#endif"
    for each in (_GUARD, _BRACED_GUARD)
]
_DOUBLE_CONSTANTS = "typedef char NAME_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1];\n"

_PLAIN_CHOICE = "static inline TYPE NAME_chosen(TYPE x) { return NAME_core(x); }"
_CHOICE_OF_FMA = f"""
#if defined(CFGEN_X86_64) && !defined(__FMA__)
__attribute__((target("fma"))) static inline TYPE NAME_fused(TYPE x) {{ return NAME_core(x); }}
__attribute__((noinline)) static TYPE NAME_unfused(TYPE x) {{ return NAME_core(x); }}
static inline TYPE NAME_chosen(TYPE x)
{{
    return __builtin_cpu_supports("fma") ? NAME_fused(x) : NAME_unfused(x);
}}
#else
{_PLAIN_CHOICE}
#endif
"""
_PROCESSORS = """
#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CUDACC__) && !defined(CFGEN_PLAIN)
#if defined(__x86_64__)
#define CFGEN_X86_64 1
#elif defined(__AARCH64EL__)
#define CFGEN_AARCH64 1
#endif
#endif
"""

_FREESTANDING = """
#if defined(__GNUC__) && !__STDC_HOSTED__
#define copysignf __builtin_copysignf
#define fabsf __builtin_fabsf
#define fmaf __builtin_fmaf
#define memcpy __builtin_memcpy
#define sqrtf __builtin_sqrtf
#ifndef NAN
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#endif
#else
#include <math.h>
#include <string.h>
#endif
"""
_END_OF_FREESTANDING = """
#if defined(__GNUC__) && !__STDC_HOSTED__
#undef copysignf
#undef fabsf
#undef fmaf
#undef memcpy
#undef sqrtf
#endif
"""
_HAS_FLOAT16 = """
#ifndef __FLT16_MANT_DIG__
#error "message"
#endif
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"
"""
_BUILT_IN_COUNT = (
    "static inline int32_t NAME_leading_zeros(uint32_t bits) { return __builtin_clz(bits); }"
)
_COUNT_OF_ZEROS = f"""
#if defined(__GNUC__) && __SIZEOF_INT__ == 4
{_BUILT_IN_COUNT}
#else
static inline int32_t NAME_leading_zeros(uint32_t bits)
{{
    int32_t count = 0;
    for (int step = 16; step > 0; step >>= 1) {{
        if (bits >> (32 - step) == 0) {{
            bits <<= step;
            count += step;
        }}
    }}
    return count;
}}
#endif
"""

_BEFORE_THE_CODE = (
    _FREESTANDING,
    _HAS_FLOAT16,
    *_SINGLE_GUARDS,
    _GUARD_OF_0_1,
    _GUARD + "#endif",
    _GUARD + _DOUBLE_CONSTANTS + "#endif",
    _BRACED_GUARD + "#endif",
    _BRACED_GUARD + _DOUBLE_CONSTANTS + "#endif",
    "#pragma once",
)
_BETWEEN_DECLARATIONS = (
    _PROCESSORS,
    _COUNT_OF_ZEROS,
    _END_OF_FREESTANDING,
    "#pragma GCC diagnostic pop",
    "#ifdef __GNUC__\ndouble sqrt(double) __attribute__((const));\n#endif",
    "#ifdef __GNUC__\nfloat sqrtf(float) __attribute__((const));\n#endif",
    '#ifdef __cplusplus\nextern "C" {\n#endif',
    "#ifdef __cplusplus\n}\n#endif",
    "#ifdef __GNUC__\n__attribute__((always_inline))\n#endif",
    "#ifdef __GNUC__\n__attribute__((noinline))\n#endif",
    # With its `static`, since `inline` alone would let another definition be called instead.
    "#ifdef __GNUC__\n__attribute__((noinline, unused))\n#else\ninline\n#endif\nstatic",
)
_MACROS = ("CFGEN_X86_64", "CFGEN_AARCH64", "CFGEN_PLAIN", "CFGEN_ALLOW_FAST_MATH")
_INCLUDE_GUARD = re.compile(r"[A-Z][A-Z0-9_]*_H_?")


def preprocess(tokens: Sequence[Token]) -> tuple[list[Token], list[str]]:
    """The code without its directives, and the headers that it includes."""
    tokens = _without_include_guard(tokens)
    includes = {block(f"#include <{header}>"): header for header in HEADERS}
    code: list[Token] = []
    headers: list[str] = []
    position = depth = 0
    is_past_plumbing = False
    while position < len(tokens):
        token = tokens[position]
        if token.text != DIRECTIVE:
            if is_past_plumbing:  # its macros, attributes and overloads could reach that far
                raise RefusalError("code after the array form is not read; move it up", token.line)
            if token.text in _MACROS:
                raise RefusalError(f"the macro {token.text} is not read", token.line)
            code.append(token)
            depth += (token.text == "{") - (token.text == "}")
            if depth < 0:
                raise RefusalError("this } closes nothing", token.line)
            position += 1
            continue
        blocks = []
        if not code:
            blocks = [*map(block, (*_BETWEEN_DECLARATIONS, *_BEFORE_THE_CODE)), *includes]
        elif depth == 0 and code[-1].text in (";", "}"):
            blocks = [*map(block, (*_BETWEEN_DECLARATIONS, _CHOICE_OF_FMA)), plumbing.OPENING]
        found = block_at(tokens, position, blocks)
        if found == plumbing.OPENING:
            position, is_past_plumbing = plumbing.skipped(tokens, position), True
            continue
        position += len(found)
        if found in includes:
            headers.append(includes[found])
        elif found == block(_FREESTANDING):
            headers += ["math.h", "string.h"]
        elif found == block(_COUNT_OF_ZEROS) and not is_past_plumbing:
            start = position - len(found) + found.index("static")
            code += tokens[start : start + len(block(_BUILT_IN_COUNT))]
        elif found == block(_CHOICE_OF_FMA):
            end = position - len(block("#endif"))
            code += tokens[end - len(block(_PLAIN_CHOICE)) : end]
    return code, headers


def _texts(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens]


def _without_include_guard(tokens: Sequence[Token]) -> Sequence[Token]:
    """The guard defines a macro, so its name must occur nowhere else."""
    texts = _texts(tokens)
    name = texts[2] if len(texts) > 2 else ""
    if not _INCLUDE_GUARD.fullmatch(name) or texts.count(name) != 2:
        return tokens
    opening = _texts(tokenize(f"#ifndef {name}\n#define {name}"))
    closing = _texts(tokenize("#endif"))
    if texts[: len(opening)] == opening and texts[-len(closing) :] == closing:
        return tokens[len(opening) : -len(closing)]
    return tokens
