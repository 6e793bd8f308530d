"""C99 that is also C++17."""

import math
from types import MappingProxyType

from cfgen.formats import FORMATS
from cfgen.formats.binary import hex_float
from cfgen.languages.listing import ATOM, OTHER, SUM, Listing, Text, shortest_decimal
from cfgen.program.ops import Op, Program

_BINARY = {
    "and": "&",
    "or": "|",
    "xor": "^",
    "shr": ">>",
    "less": "<",
    "equal": "==",
}
_CASTS = {
    "float32": "to_float",
    "float64": "to_double",
    "int32": "float_bits",
    "int64": "double_bits",
}
_HELPERS = (
    *_CASTS.values(),
    "min_uint32",
    "min_uint64",
    "complex",
    "real",
    "imag",
    "join",
)


class CListing(Listing):
    types = MappingProxyType(
        {
            "float32": "float",
            "float64": "double",
            "int32": "int32_t",
            "int64": "int64_t",
            "bool": "int",
        }
    )

    def __init__(self, program: Program, name: str) -> None:
        super().__init__(program, [name, *(f"{name}_{helper}" for helper in _HELPERS)])
        self.name = name
        self.types = MappingProxyType(self.types | {program.format.complex: f"{name}_complex"})

    def literal(self, value: float | int, kind: str) -> str:
        if kind not in FORMATS:
            return str(value) if abs(value) < 4096 else _hexadecimal(int(value), kind)
        if not math.isfinite(value):
            return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"
        is_short = abs(value) < 1e6 and value * 64 % 1 == 0
        text = shortest_decimal(value, "float64") if is_short else hex_float(value)
        return text + ("f" if kind == "float32" else "")

    def call(self, op: Op, args: list[Text]) -> Text:
        kind = self.types[op.type]
        tight = [argument.within(ATOM) for argument in args]
        if op.code in ("fma", "abs"):
            function = ("fma" if op.code == "fma" else "fabs") + ("f" if kind == "float" else "")
            return Text(f"{function}({', '.join(argument.text for argument in args)})")
        if op.code in _BINARY:
            return Text(f"{tight[0]} {_BINARY[op.code]} {tight[1]}", OTHER)
        if op.code in ("min", "max"):
            a, b = tight
            return Text(f"{a} {'<' if op.code == 'min' else '>'} {b} ? {a} : {b}", OTHER)
        if op.code == "umin":
            # A function: written in place, gcc makes a branch of it and the loop stays scalar.
            a, b = (f"(u{kind}){text}" for text in tight)
            return Text(f"({kind}){self.name}_min_u{kind[:-2]}({a}, {b})")
        if op.code == "select":
            return Text(f"{args[0].text} ? {args[1].within(SUM)} : {args[2].within(SUM)}", OTHER)
        if op.code == "shl":  # shifting a negative number left is undefined
            return Text(f"({kind})((u{kind}){tight[0]} << {tight[1]})")
        if op.code == "convert":
            return Text(f"({kind}){tight[0]}")
        if op.code in ("real", "imag", "complex"):
            helper = "join" if op.code == "complex" else op.code
            return Text(f"{self.name}_{helper}({', '.join(argument.text for argument in args)})")
        if op.code == "cast":
            return Text(f"{self.name}_{_CASTS[op.type]}({args[0].text})")
        return Text(f"{self.table_names[op.table]}[{args[0].text}]")

    def context(self) -> dict[str, object]:
        ops = self.program.ops
        casts = {op.type: ops[op.args[0]].type for op in ops if op.code == "cast"}
        has_special = not all(math.isfinite(value) for op in ops for value in op.floats)
        has_calls = any(op.code in ("fma", "abs") for op in ops)
        needed = {
            "float.h": True,
            "math.h": has_special or has_calls,
            "stddef.h": True,
            "stdint.h": any(op.type.startswith("int") for op in ops),
            "string.h": bool(casts),
        }
        dtype = self.program.format.name
        return super().context() | {
            "copysign": "copysignf" if dtype == "float32" else "copysign",
            "has_double_constants": any(op.floats and op.type == "float64" for op in ops),
            "part_type": self.types[dtype] if ops[0].type not in FORMATS else "",
            "includes": [header for header, is_needed in needed.items() if is_needed],
            "minima": sorted({f"u{op.type}" for op in ops if op.code == "umin"}),
            "casts": [
                {
                    "name": f"{self.name}_{_CASTS[to]}",
                    "to": self.types[to],
                    "source": self.types[source],
                }
                for to, source in sorted(casts.items())
            ],
        }


def _hexadecimal(value: int, kind: str) -> str:
    bits = int(kind[3:])
    return f"INT{bits}_MIN" if value == -(1 << bits - 1) else f"{value:#x}"
