"""Fortran 2008."""

import math
import textwrap
from types import MappingProxyType

from cfgen.emit.listing import OTHER, SUM, Listing, Statement, Text, shortest_decimal
from cfgen.program.formats import FORMATS
from cfgen.program.ops import Op, Program

_WIDTH = 96  # of an expression's line: with its name and indent it stays within Fortran's 132
_KINDS = {"float32": "real32", "float64": "real64", "int32": "int32", "int64": "int64"}
_COMPARISONS = {"less": "<", "equal": "=="}
_FUNCTIONS = {
    "and": "iand",
    "or": "ior",
    "xor": "ieor",
    "shl": "shiftl",
    "shr": "shifta",
    "imag": "aimag",
}


class FortranListing(Listing):
    types = MappingProxyType(
        {
            "float32": "real(real32)",
            "float64": "real(real64)",
            "int32": "integer(int32)",
            "int64": "integer(int64)",
            "complex64": "complex(real32)",
            "complex128": "complex(real64)",
            "bool": "logical",
        }
    )

    def __init__(self, program: Program, name: str) -> None:
        super().__init__(program, [name, "y"])

    def literal(self, value: float | int, kind: str) -> str:
        if kind not in FORMATS:
            bits = int(kind[3:])  # the most negative integer has no literal
            return (
                f"ibset(0_{kind}, {bits - 1})" if value == -(1 << bits - 1) else f"{value}_{kind}"
            )
        dtype = FORMATS[kind]
        if math.isfinite(value) and (value == 0 or abs(value) >= 2.0**dtype.min_exponent):
            return f"{shortest_decimal(value, kind)}_{_KINDS[kind]}"
        pattern = dtype.bits(value)
        return f"transfer({pattern}_{dtype.integer}, 0.0_{_KINDS[kind]})"

    def call(self, op: Op, args: list[Text]) -> Text:
        texts = [argument.text for argument in args]
        if op.code in _COMPARISONS:
            return Text(
                f"{args[0].within(SUM)} {_COMPARISONS[op.code]} {args[1].within(SUM)}", OTHER
            )
        if op.code == "umin":
            return Text(f"merge({texts[0]}, {texts[1]}, blt({texts[0]}, {texts[1]}))")
        if op.code == "select":
            return Text(f"merge({texts[1]}, {texts[2]}, {texts[0]})")
        if op.code == "convert":
            return Text(f"{'real' if op.type in FORMATS else 'int'}({texts[0]}, {_KINDS[op.type]})")
        if op.code == "cast":
            return Text(f"transfer({texts[0]}, {self.literal(0, op.type)})")
        if op.code == "complex":
            return Text(f"cmplx({', '.join(texts)}, {_KINDS[self.program.format.name]})")
        if op.code == "lookup":
            return Text(f"{op.table}({texts[0]})")
        if op.code in ("shl", "shr"):
            texts[1] = texts[1].partition("_")[0]
        function = f"c_fma{op.type[5:]}" if op.code == "fma" else _FUNCTIONS.get(op.code, op.code)
        return Text(f"{function}({', '.join(texts)})")

    def context(self) -> dict[str, object]:
        ops = self.program.ops
        variables: dict[str, list[str]] = {}
        for statement in self.statements():
            if statement.is_first:
                variables.setdefault(statement.type, []).append(statement.name)
        kinds = {op.type for op in ops} & set(_KINDS)
        spelled = " ".join(self.literal(value, op.type) for op in ops for value in op.floats)
        kinds |= {kind for kind in ("int32", "int64") if kind in spelled}
        return super().context() | {
            "kinds": sorted(_KINDS[kind] for kind in kinds),
            "variables": [
                {"type": kind, "names": _wrapped(", ".join(names))}
                for kind, names in variables.items()
            ],
            "statements": list(map(_continued, self.statements())),
            "result": _continued(self.result()),
            "fmas": [
                {"name": f"c_fma{kind[5:]}", "symbol": symbol, "kind": c_kind}
                for kind, symbol, c_kind in (
                    ("float32", "fmaf", "c_float"),
                    ("float64", "fma", "c_double"),
                )
                if any(op.code == "fma" and op.type == kind for op in ops)
            ],
        }


def _wrapped(text: str) -> str:
    return " &\n        ".join(
        textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
    )


def _continued(statement: Statement) -> Statement:
    return statement._replace(expression=_wrapped(statement.expression))
