"""A program in C, which means the same whether int has 16 bits or 32.

Every literal is signed, and each operation on integers has an operand of its full width.
"""

import math
from types import MappingProxyType

from cfgen.formats import FORMATS, Type
from cfgen.formats.binary import hex_float
from cfgen.formats.types import narrowest_integer
from cfgen.languages.listing import ATOM, OTHER, SUM, Listing, Text, shortest_decimal
from cfgen.program.ops import Code, Op, Program

SUFFIXES = {Type.FLOAT32: "f", Type.FLOAT64: ""}
"""What ends the literals of each type, and the names of its functions in math.h."""

_LIBRARY = {Code.FMA: "fma", Code.ABS: "fabs", Code.SQRT: "sqrt"}
_PARTS = {Code.REAL: "real", Code.IMAG: "imag", Code.COMPLEX: "join"}
_BINARY = {
    Code.AND: "&",
    Code.OR: "|",
    Code.XOR: "^",
    Code.SHR: ">>",
    Code.LESS: "<",
    Code.EQUAL: "==",
}
_OPERATORS = (
    *(Code.ADD, Code.SUB, Code.MUL, Code.NEG),
    *(Code.AND, Code.OR, Code.XOR, Code.SHR, Code.MIN, Code.MAX),
)
"""The operations that C performs in the type of their operands."""
_CASTS = {
    Type.FLOAT32: "to_float",
    Type.FLOAT64: "to_double",
    Type.INT32: "float_bits",
    Type.INT64: "double_bits",
}
_HELPERS = (
    *_CASTS.values(),
    "min_uint32",
    "min_uint64",
    "is_rare",
    "rare",
    "usual",
    "complex",
    "real",
    "imag",
    "join",
    *"fused unfused chosen loop array avx2 avx512 neon group rare_group test load store".split(),
    *"widen narrow leading_zeros has_f16c llvm_fma llvm_fmaf".split(),
)


def own_names(name: str) -> list[str]:
    """Those that the file of this kernel uses for its functions."""
    library = [stem + suffix for stem in _LIBRARY.values() for suffix in SUFFIXES.values()]
    return [name, *(f"{name}_{helper}" for helper in _HELPERS), *library]


def literal(value: float | int, kind: Type) -> str:
    if kind not in FORMATS:
        return str(value) if abs(value) < 4096 else _large_integer(int(value), kind)
    if not math.isfinite(value):
        sign = "-" if value < 0 else ""
        cast = "(double)" if kind is Type.FLOAT64 else ""  # both macros are floats
        return sign + cast + ("NAN" if math.isnan(value) else "INFINITY")
    is_short = abs(value) < 1e6 and value * 64 % 1 == 0
    text = shortest_decimal(value, Type.FLOAT64) if is_short else hex_float(value)
    return text + SUFFIXES[kind]


class CListing(Listing):
    types = MappingProxyType(
        {
            Type.FLOAT32: "float",
            Type.FLOAT64: "double",
            Type.INT32: "int32_t",
            Type.INT64: "int64_t",
            Type.BOOL: "int",
        }
    )

    def __init__(self, program: Program, name: str) -> None:
        super().__init__(program, own_names(name))
        self.name = name
        if not program.is_on_integers:
            self.types = MappingProxyType(self.types | {program.format.complex: f"{name}_complex"})

    def literal(self, value: float | int, kind: Type) -> str:
        return literal(value, kind)

    def entry(self, value: float, kind: Type) -> str:
        return literal(value, kind) if kind in FORMATS or value == kind.integers[0] else str(value)

    def entry_type(self, op: Op) -> str:
        return self.types[op.type] if op.type in FORMATS else f"{narrowest_integer(op.floats)}_t"

    def operands(self, op: Op) -> list[Text]:
        args = super().operands(op)
        deciding = op.args[:1] if op.code is Code.SHR else op.args
        is_on_integers = op.type.is_signed_integer and op.code in _OPERATORS
        if is_on_integers and all(map(self._is_literal, deciding)):
            args[0] = Text(f"({self.types[op.type]}){args[0].within(ATOM)}")
        return args

    def _is_literal(self, index: int) -> bool:
        """Return whether a value is written as a literal, or as a choice among literals."""
        op = self.program.ops[index]
        if index in self.names:
            return False
        if index in self.chosen:
            return self._is_literal(self.chosen[index])
        if op.code is Code.SELECT:
            return all(map(self._is_literal, op.args[1:]))
        return op.code is Code.CONST

    def call(self, op: Op, args: list[Text]) -> Text:
        kind = self.types[op.type]
        tight = [argument.within(ATOM) for argument in args]
        if op.code in _LIBRARY:
            function = _LIBRARY[op.code] + SUFFIXES[op.type]
            return Text(f"{function}({', '.join(argument.text for argument in args)})")
        if op.code in _BINARY:
            return Text(f"{tight[0]} {_BINARY[op.code]} {tight[1]}", OTHER)
        if op.code in (Code.MIN, Code.MAX):
            a, b = tight
            return Text(f"{a} {'<' if op.code == Code.MIN else '>'} {b} ? {a} : {b}", OTHER)
        if op.code == Code.UMIN:
            # A function: written in place, gcc makes a branch of it and the loop stays scalar.
            a, b = (f"(u{kind}){text}" for text in tight)
            return Text(f"({kind}){self.name}_min_u{op.type}({a}, {b})")
        if op.code == Code.SELECT:
            is_joined = self.program.ops[op.args[0]].code is Code.OR  # clang asks for brackets
            test = tight[0] if is_joined else args[0].text
            return Text(f"{test} ? {args[1].within(SUM)} : {args[2].within(SUM)}", OTHER)
        if op.code == Code.SHL:  # shifting a negative number left is undefined
            return Text(f"({kind})((u{kind}){tight[0]} << {tight[1]})")
        if op.code == Code.LEADING_ZEROS:
            return Text(f"{self.name}_leading_zeros({args[0].text})")
        if op.code == Code.CONVERT:
            return Text(f"({kind}){tight[0]}")
        if op.code in _PARTS:
            helper = _PARTS[op.code]
            return Text(f"{self.name}_{helper}({', '.join(argument.text for argument in args)})")
        if op.code == Code.CAST:
            return Text(f"{self.name}_{_CASTS[op.type]}({args[0].text})")
        entry = f"{self.table_names[op.table]}[{args[0].text}]"
        return Text(entry if self.entry_type(op) == kind else f"({kind}){entry}")

    def context(self) -> dict[str, object]:
        ops = self.program.ops
        casts = {op.type: ops[op.args[0]].type for op in ops if op.code == Code.CAST}
        has_special = not all(math.isfinite(value) for op in ops for value in op.floats)
        has_calls = any(op.code in _LIBRARY for op in ops)
        needed = {
            "float.h": not self.program.is_on_integers,
            "math.h": has_special or has_calls,
            "stddef.h": True,
            "stdint.h": any(op.type.is_signed_integer for op in ops),
            "string.h": bool(casts),
        }
        dtype = self.number_type
        return super().context() | {
            "copysign": "copysign" + SUFFIXES.get(dtype, ""),
            "counts_zeros": any(op.code == Code.LEADING_ZEROS for op in ops),
            "has_double_constants": any(op.floats and op.type == Type.FLOAT64 for op in ops),
            "has_doubles": any(op.type in (Type.FLOAT64, Type.COMPLEX128) for op in ops),
            "part_type": self.types[dtype] if ops[0].type.is_complex else "",
            "includes": [header for header, is_needed in needed.items() if is_needed],
            "roots": self._called(Code.SQRT),
            "fmas": self._called(Code.FMA),
            "minima": sorted({f"u{op.type}" for op in ops if op.code == Code.UMIN}),
            "casts": [
                {
                    "name": f"{self.name}_{_CASTS[to]}",
                    "to": self.types[to],
                    "source": self.types[source],
                }
                for to, source in sorted(casts.items())
            ],
        }

    def _called(self, code: Code) -> list[dict[str, str]]:
        """Return the library's functions that perform an operation, the narrowest first."""
        kinds = sorted({op.type for op in self.program.ops if op.code is code})
        return [
            {"name": _LIBRARY[code] + SUFFIXES[kind], "type": self.types[kind]} for kind in kinds
        ]


def _large_integer(value: int, kind: Type) -> str:
    """A hexadecimal literal that has just 16 or 32 bits may be unsigned, so none is written."""
    bits = kind.width
    if abs(value).bit_length() == 16:
        return str(value)
    if bits == 64 and abs(value).bit_length() == 32:
        return f"{value:#x}LL"
    return f"INT{bits}_MIN" if value == -(1 << bits - 1) else f"{value:#x}"
