"""The array form is not proved. It is skipped, once it is clear that it changes nothing else.

It may only define static functions and NAME_array, with a few harmless attributes. The scalar
function cannot call them, since the reader never learns of them.
"""

import re
from collections.abc import Sequence

from cfgen.reader.blocks import block, block_at, starts_at
from cfgen.reader.refusal import RefusalError
from cfgen.reader.tokens import DIRECTIVE, Token

OPENING = block("""
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif
""")
_CLOSING = block("#ifdef __clang__\n#pragma clang diagnostic pop\n#endif")
_CONDITIONS = (block("#ifdef CFGEN_X86_64"), block("#ifdef CFGEN_AARCH64"))
_END = block("#endif")
_INCLUDES = (block("#include <immintrin.h>"), block("#include <arm_neon.h>"))
_TEST_OF_F16C = """
#ifdef CFGEN_X86_64
static int NAME_has_f16c(void)
{
    static unsigned known;
    unsigned a = 1, b, c = __atomic_load_n(&known, __ATOMIC_RELAXED), d;
    if (c == 0) {
        __asm__("cpuid" : "+a"(a), "=b"(b), "+c"(c), "=d"(d));
        __atomic_store_n(&known, c, __ATOMIC_RELAXED);
    }
    return (c >> 29) & 1;
}
#endif
"""
_WHOLE = (
    block(_TEST_OF_F16C),
    block("#ifdef __GNUC__\n__attribute__((always_inline))\n#endif"),
    block("#ifdef __GNUC__\n__attribute__((noinline))\n#endif"),
    block("#ifdef __GNUC__\n__attribute__((noinline, unused))\n#else\ninline\n#endif"),
    block('#define CFGEN_EACH(count) _Pragma("GCC unroll 8") for (size_t v = 0; v < count; v++)'),
    block("""
#if defined(__cplusplus) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
"""),
    block("#if defined(__cplusplus) && !defined(__clang__)\n#pragma GCC diagnostic pop\n#endif"),
    block("""
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
"""),
)
_ATTRIBUTES = tuple(
    block(f"__attribute__(({text}))")
    for text in (
        'target("message")',
        'target("message"), always_inline',
        'target("message"), noinline',
        "always_inline",
        "noinline",
    )
)
"""Those of a function. Within braces they could stand on a new declaration of one that is read."""
_ALIGNED = block("__attribute__((aligned(64)))")
_HEAD = re.compile(r"(?:static (?:\w+ )*(\w+)|void (\w+_array)) \( [^()]* \)")
_HARMLESS = re.compile(
    r"__m(mask)?\d+[di]?|__builtin_(cpu_supports|expect)|_(CMP|MM_MANT|MM_FROUND)_\w+|_Float16"
)
_EXTENSION = re.compile(r"asm|extern|_mm_setcsr|__\w*|_[A-Z]\w*|##?")
_FEATURE = re.compile(r'"\w+"')  # any other string could open a raw one, which ends elsewhere


def skipped(tokens: Sequence[Token], position: int) -> tuple[int, list[Token]]:
    """Return the position after the array form that opens at this one, and its static functions."""
    code: list[Token] = []
    opened: list[int] = []  # for each open condition, the depth of braces at its start
    depth, start = 0, tokens[position].line
    position += len(OPENING)
    while position < len(tokens):
        token = tokens[position]
        if token.text != DIRECTIVE:
            position += _take(tokens, position, code, depth)
            depth += (token.text == "{") - (token.text == "}")
            if depth < max(opened, default=0):
                raise RefusalError("this } closes nothing", token.line)
            continue
        is_between = not depth and (not code or code[-1].text == "}")
        blocks = [*_WHOLE, *_CONDITIONS, *_INCLUDES] if is_between else [*_WHOLE]
        if depth:
            blocks += _CONDITIONS
        if opened and opened[-1] == depth and (depth or is_between):
            blocks.append(_END)
        elif is_between:
            blocks.append(_CLOSING)
        found = block_at(tokens, position, blocks)
        position += len(found)
        if found is _CLOSING:
            return position, _static_functions(code)
        if found in _CONDITIONS:
            opened.append(depth)
        elif found is _END:
            opened.pop()
    raise RefusalError("the array form that starts here never ends", start)


def _take(tokens: Sequence[Token], position: int, code: list[Token], depth: int) -> int:
    """Add one token to the code, or pass over an attribute. Returns how many tokens that was."""
    token = tokens[position]
    if token.text == "__attribute__":
        for attribute in (_ALIGNED,) if depth else _ATTRIBUTES:
            if starts_at(tokens, position, attribute):
                return len(attribute)
    if token.text.startswith('"') and not _FEATURE.fullmatch(token.text):
        raise RefusalError("strings are not read", token.line)
    is_attribute = token.text == "[" and bool(code) and code[-1].text == "["
    if is_attribute or (_EXTENSION.fullmatch(token.text) and not _HARMLESS.fullmatch(token.text)):
        raise RefusalError(f"{token.text} is not read", token.line)
    code.append(token)
    return 1


def _static_functions(code: Sequence[Token]) -> list[Token]:
    """Return their names. Each item must define one, or NAME_array. Each name must start with
    NAME_, so that none stands in for a function of the library.
    """
    head: list[str] = []
    names: list[Token] = []
    depth = 0
    for token in code:
        if not depth and token.text in ("{", ";"):
            found = _HEAD.fullmatch(" ".join(head))
            if token.text == ";" or found is None:
                raise RefusalError("the array form may define only static functions", token.line)
            names.append(Token(found[1] or found[2], token.line))
            head = []
        elif not depth:
            head.append(token.text)
        depth += (token.text == "{") - (token.text == "}")
    array = next((each.text for each in names if each.text.endswith("_array")), "_array")
    for each in names:
        if not each.text.startswith(array.removesuffix("array")):
            raise RefusalError(f"{each.text} is no part of the array form", each.line)
    return [each for each in names if each.text != array]
