"""The standard headers that may be included, and the names that are read from each."""

import math
from typing import NamedTuple

from cfgen.formats import FORMATS
from cfgen.program.ops import Code
from cfgen.reader.recorder import Value, constant
from cfgen.reader.scalars import BOOL, DOUBLE, FLOAT, HALF, INT, Scalar, integer, promoted


class MathFunction(NamedTuple):
    code: Code | None
    """None for copysign, which no single operation performs."""
    kind: Scalar
    arity: int


class LiteralMacro(NamedTuple):
    """A macro such as UINT64_C, which gives an integer literal a type."""

    kind: Scalar


class Memcpy:
    """The function of that name."""


class LeadingZeros:
    """GCC's __builtin_clz."""


Standard = LeadingZeros | Value | Scalar | MathFunction | LiteralMacro | Memcpy


def _math() -> dict[str, Standard]:
    names: dict[str, Standard] = {
        "INFINITY": constant(FLOAT, math.inf),
        "NAN": constant(FLOAT, math.nan),
        "HUGE_VAL": constant(DOUBLE, math.inf),
        "HUGE_VALF": constant(FLOAT, math.inf),
    }
    for suffix, kind in (("", DOUBLE), ("f", FLOAT)):
        names["fma" + suffix] = MathFunction(Code.FMA, kind, 3)
        names["sqrt" + suffix] = MathFunction(Code.SQRT, kind, 1)
        names["fabs" + suffix] = MathFunction(Code.ABS, kind, 1)
        names["copysign" + suffix] = MathFunction(None, kind, 2)
    return names


def _float() -> dict[str, Standard]:
    names: dict[str, Standard] = {}
    for prefix, kind in (("DBL", DOUBLE), ("FLT", FLOAT)):
        dtype = FORMATS[kind.held_as]
        names[f"{prefix}_MAX"] = constant(kind, dtype.largest)
        names[f"{prefix}_MIN"] = constant(kind, 2.0**dtype.min_exponent)
        names[f"{prefix}_EPSILON"] = constant(kind, 2 * dtype.roundoff)
        names[f"{prefix}_MANT_DIG"] = constant(INT, dtype.digits)
    return names


def _limits(prefix: str, width: int) -> dict[str, Standard]:
    signed, unsigned = integer(width, is_signed=True), integer(width, is_signed=False)
    return {
        f"{prefix}_MIN": constant(promoted(signed), signed.least),
        f"{prefix}_MAX": constant(promoted(signed), signed.greatest),
        f"U{prefix}_MAX": constant(promoted(unsigned), unsigned.greatest),
    }


def _stdint() -> dict[str, Standard]:
    names: dict[str, Standard] = {}
    for width in (8, 16, 32, 64):
        names |= _limits(f"INT{width}", width)
        for kind in (integer(width, is_signed=True), integer(width, is_signed=False)):
            names[kind.name] = kind
            names[kind.name.upper().replace("_T", "_C")] = LiteralMacro(promoted(kind))
    return names


HEADERS: dict[str, dict[str, Standard]] = {
    "float.h": _float(),
    "limits.h": _limits("INT", 32) | _limits("LLONG", 64),
    "math.h": _math(),
    "stdbool.h": {"bool": BOOL, "true": constant(INT, 1), "false": constant(INT, 0)},
    "stddef.h": {},
    "stdint.h": _stdint(),
    "string.h": {"memcpy": Memcpy()},
}
HEADER_OF = {name: header for header, names in HEADERS.items() for name in names}

BUILT_IN: dict[str, Standard] = {HALF.name: HALF, "__builtin_clz": LeadingZeros()}
"""What needs no header."""

_TYPES = [name for name, header in HEADER_OF.items() if isinstance(HEADERS[header][name], Scalar)]
TYPE_NAMES = (*_TYPES, HALF.name, "size_t", "ptrdiff_t", "uintptr_t", "float_t", "double_t")
"""What the parser must know to be types. Those of no fixed width are refused where they count."""

_OTHER_MACROS = """fpclassify isfinite isinf isnan isnormal signbit isgreater isgreaterequal isless
islessequal islessgreater isunordered issignaling issubnormal iszero iscanonical iseqsig
math_errhandling strdupa strndupa NULL""".split()
_CALLED_UNASKED = ("memset", "memmove", "bzero")  # by a compiler, to fill a table
RESERVED = frozenset(HEADER_OF).difference(_TYPES).union(_OTHER_MACROS, _CALLED_UNASKED, BUILT_IN)
"""Macros and built-in functions: a file's own definition of one might not mean what it says."""
