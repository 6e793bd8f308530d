"""The only preprocessor lines that are read: standard headers, include guards, and cfgen's own.

No condition is evaluated. Each block below is matched whole, token by token, and is dropped: none
changes what a function computes, whichever of its branches is active. The one that chooses among
copies of the scalar function is read as its last branch, which the others only compile anew. The
one that counts leading zeros is read as its first, with which the other agrees wherever that is
defined. Nothing that is dropped may give a second meaning to a name that is read.
"""

import re
from collections.abc import Iterator, Sequence

from cfgen.reader import plumbing
from cfgen.reader.blocks import Block, block, block_at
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
_TRUE_FLOAT = """
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24
#error "message"
#endif
"""
_TRUE_DOUBLE = """
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "message"
#endif
"""
_CORRECTLY_ROUNDED_DOUBLE = r"""
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "message"
#elif defined(__GNUC__) && defined(__arm__) && \
    (defined(__ARM_ARCH_ISA_ARM) || __ARM_ARCH_ISA_THUMB == 2) && \
    !(defined(__ARM_FP) && (__ARM_FP & 8)) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "message"
#endif
"""
_FMAS = {"fmaf": ("float", 32), "fma": ("double", 64)}


def _true_fma(*names: str) -> str:
    """Return the block that puts the instruction in place of a doubtful library's functions."""
    for_gcc = for_clang = ""
    for name in names:
        kind, bits = _FMAS[name]
        for_gcc += f"#undef {name}\n#define {name} __builtin_{name}\n"
        for_clang += f'{kind} NAME_llvm_{name}({kind}, {kind}, {kind}) __asm__("llvm.fma.f{bits}");'
        for_clang += f"\n#undef {name}\n#define {name} NAME_llvm_{name}\n"
    _, widest = _FMAS[names[-1]]
    return rf"""
#if (!defined(__GLIBC__) || defined(__UCLIBC__)) && !defined(__APPLE__) && !defined(CFGEN_TRUST_FMA)
#if defined(__FP_FAST_{names[-1].upper()}) && !defined(__clang__)
{for_gcc}
#elif defined(__clang__) && (defined(__FMA__) || \
    (defined(__ARM_FEATURE_FMA) && (__ARM_FP & {widest // 8})) || \
    (defined(__riscv_flen) && __riscv_flen >= {widest}))
{for_clang}
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "message"
#endif
#endif
"""


_BEFORE_THE_CODE = (
    _TRUE_FLOAT,
    _TRUE_DOUBLE,
    _CORRECTLY_ROUNDED_DOUBLE,
    _true_fma("fmaf"),
    _true_fma("fma"),
    _true_fma("fmaf", "fma"),
    *(f'#pragma push_macro("{name}")' for name in _FMAS),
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
_AFTER_THE_CODE = (_END_OF_FREESTANDING, *(f'#pragma pop_macro("{name}")' for name in _FMAS))
_MACROS = "CFGEN_X86_64 CFGEN_AARCH64 CFGEN_PLAIN CFGEN_ALLOW_FAST_MATH CFGEN_TRUST_FMA".split()
_DROPPED_NAMES = """NAME_probe NAME_needs_double_constants NAME_fused NAME_unfused NAME_llvm_fma
NAME_llvm_fmaf""".split()
"""What the blocks define, and the reader never learns of."""
_INCLUDES = {block(f"#include <{header}>"): [header] for header in HEADERS}
_INCLUDES[block(_FREESTANDING)] = ["math.h", "string.h"]
_INCLUDE_GUARD = re.compile(r"[A-Z][A-Z0-9_]*_H_?")


def preprocess(tokens: Sequence[Token]) -> tuple[list[Token], list[str]]:
    """The code without its directives, and the headers that it includes."""
    tokens = _without_include_guard(tokens)
    code: list[Token] = []
    headers: list[str] = []
    dropped: list[Token] = []
    position = depth = 0
    has_ended = False
    while position < len(tokens):
        token = tokens[position]
        if token.text != DIRECTIVE:
            found: Block = (token.text,)
            kept = tokens[position : position + 1]
            if token.text in _MACROS:
                raise RefusalError(f"the macro {token.text} is not read", token.line)
            depth += (token.text == "{") - (token.text == "}")
            if depth < 0:
                raise RefusalError("this } closes nothing", token.line)
        else:
            found = block_at(tokens, position, _allowed_blocks(code, depth))
            if found == plumbing.OPENING:
                position, names = plumbing.skipped(tokens, position)
                dropped, has_ended = dropped + names, True
                continue
            spelled = tokens[position : position + len(found)]
            kept = _kept(found, spelled)
            dropped += [t for t, word in zip(spelled, found, strict=True) if word in _DROPPED_NAMES]
            headers += _INCLUDES.get(found, ())
            has_ended |= found in map(block, _AFTER_THE_CODE)
        if kept and has_ended:  # the macros, attributes and overloads above could reach this far
            raise RefusalError("code after the array form is not read; move it up", token.line)
        code += kept
        position += len(found)
    _require_one_meaning(code, dropped)
    return code, headers


def _allowed_blocks(code: Sequence[Token], depth: int) -> list[Block]:
    """Return the blocks that may follow this code."""
    if not code:
        return [*map(block, (*_BETWEEN_DECLARATIONS, *_BEFORE_THE_CODE)), *_INCLUDES]
    if depth == 0 and code[-1].text in (";", "}"):
        texts = (*_BETWEEN_DECLARATIONS, _CHOICE_OF_FMA, *_AFTER_THE_CODE)
        return [*map(block, texts), plumbing.OPENING]
    return []


def _kept(found: Block, spelled: Sequence[Token]) -> Sequence[Token]:
    """Return the tokens of a block that are read as code."""
    if found == block(_COUNT_OF_ZEROS):
        return spelled[found.index("static") :][: len(block(_BUILT_IN_COUNT))]
    if found == block(_CHOICE_OF_FMA):
        return spelled[: -len(block("#endif"))][-len(block(_PLAIN_CHOICE)) :]
    return []


def _require_one_meaning(code: Sequence[Token], dropped: Sequence[Token]) -> None:
    """In C++ a dropped function could overload one that is read, and be called in its place."""
    lines = {each.text: each.line for each in dropped}
    for token in _outside_braces(code):
        if token.text in lines:
            raise RefusalError(
                f"{token.text} is also defined on line {lines[token.text]}, in a part that is "
                "not read; rename one of the two",
                token.line,
            )


def _outside_braces(code: Sequence[Token]) -> Iterator[Token]:
    depth = 0
    for token in code:
        depth += (token.text == "{") - (token.text == "}")
        if not depth:
            yield token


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
