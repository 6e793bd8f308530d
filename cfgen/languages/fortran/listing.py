"""A program in Fortran."""

import math
import textwrap
from types import MappingProxyType

from cfgen.formats import FORMATS, Type
from cfgen.languages.listing import OTHER, SUM, Listing, Statement, Text, shortest_decimal
from cfgen.program.ops import Code, Op, Program

_WIDTH = 96  # of an expression's line: with its name and indent it stays within Fortran's 132
_DECLARED = 250  # variables in one statement, which may have only 255 continuation lines
_KINDS = {Type.FLOAT32: "real32", Type.FLOAT64: "real64", Type.INT32: "int32", Type.INT64: "int64"}
_VAST = 1e30  # adding 1 to it changes nothing, in any precision that hardware has
_ROUNDING = (Code.ADD, Code.SUB, Code.MUL, Code.DIV)
# No variable or constant of the program may hide these, or be hidden by them.
_USED = """y abs aimag any cmplx iand ibset ieor int ior kind leadz max merge min not real shifta
shiftl sign size sqrt transfer element most rare_count xs ys""".split()
_SUFFIXES = ("mod", "core", "rounded", "array", "loop", "count_rare", "is_rare", "rare", "usual")
_COMPARISONS = {Code.LESS: "<", Code.EQUAL: "=="}
_FUNCTIONS = {
    Code.AND: "iand",
    Code.OR: "ior",
    Code.XOR: "ieor",
    Code.SHL: "shiftl",
    Code.SHR: "shifta",
    Code.LEADING_ZEROS: "leadz",
    Code.MIN: "min",
    Code.MAX: "max",
    Code.ABS: "abs",
    Code.SQRT: "sqrt",
    Code.REAL: "real",
    Code.IMAG: "aimag",
}


class FortranListing(Listing):
    types = MappingProxyType(
        {
            Type.FLOAT32: "real(real32)",
            Type.FLOAT64: "real(real64)",
            Type.INT32: "integer(int32)",
            Type.INT64: "integer(int64)",
            Type.COMPLEX64: "complex(real32)",
            Type.COMPLEX128: "complex(real64)",
            Type.BOOL: "logical",
        }
    )

    def __init__(self, program: Program, name: str) -> None:
        super().__init__(program, [name, *_USED, *(f"{name}_{each}" for each in _SUFFIXES)])

    def literal(self, value: float | int, kind: Type) -> str:
        if kind not in FORMATS:
            bits = kind.width  # the most negative integer has no literal
            return (
                f"ibset(0_{kind}, {bits - 1})" if value == -(1 << bits - 1) else f"{value}_{kind}"
            )
        dtype = FORMATS[kind]
        if math.isfinite(value) and (value == 0 or abs(value) >= 2.0**dtype.min_exponent):
            return f"{shortest_decimal(value, kind)}_{_KINDS[kind]}"
        pattern = dtype.bits(value)
        return f"transfer({pattern}_{dtype.integer}, 0.0_{_KINDS[kind]})"

    def expression(self, index: int) -> Text:
        """Each rounding stands in parentheses: a statement's end does not keep Fortran from
        rearranging arithmetic.
        """
        op, text = self.program.ops[index], super().expression(index)
        if op.code in _ROUNDING and op.type in FORMATS:
            return Text(f"({text.text})")
        return text

    def call(self, op: Op, args: list[Text]) -> Text:
        texts = [argument.text for argument in args]
        if op.code is Code.EQUAL and self.program.ops[op.args[0]].type in FORMATS:
            return self._equal_reals(op, args)
        if op.code in _COMPARISONS:
            return Text(
                f"{args[0].within(SUM)} {_COMPARISONS[op.code]} {args[1].within(SUM)}", OTHER
            )
        if op.code == Code.OR and op.type == Type.BOOL:
            return Text(f"{texts[0]} .or. {texts[1]}", OTHER)  # nothing binds more loosely
        if op.code == Code.UMIN:
            # Flipping the top bit turns the unsigned order into the signed one. Of `merge`,
            # gfortran would make a branch, and the loop would stay scalar.
            top = self.literal(-(1 << op.type.width - 1), op.type)
            return Text(f"ieor(min(ieor({texts[0]}, {top}), ieor({texts[1]}, {top})), {top})")
        if op.code == Code.SELECT:
            return Text(f"merge({texts[1]}, {texts[2]}, {texts[0]})")
        if op.code == Code.CONVERT:
            return Text(f"{'real' if op.type in FORMATS else 'int'}({texts[0]}, {_KINDS[op.type]})")
        if op.code == Code.CAST:
            return Text(f"transfer({texts[0]}, {self.literal(0, op.type)})")
        if op.code == Code.COMPLEX:
            return Text(f"cmplx({', '.join(texts)}, {_KINDS[self.program.format.name]})")
        if op.code == Code.LOOKUP:
            return Text(f"{self.table_names[op.table]}({texts[0]})")
        if op.code in (Code.SHL, Code.SHR) and self.program.ops[op.args[1]].code is Code.CONST:
            texts[1] = texts[1].partition("_")[0]
        function = f"c_fma{op.type.width}" if op.code == Code.FMA else _FUNCTIONS[op.code]
        return Text(f"{function}({', '.join(texts)})")

    def _equal_reals(self, op: Op, args: list[Text]) -> Text:
        """Without ==, of which compilers warn."""
        left, right = (argument.within(SUM) for argument in args)
        other = self.program.ops[op.args[1]]
        if op.args[0] == op.args[1]:
            return Text(f"{left} <= {right}", OTHER)  # false only for NaN
        if other.code is Code.CONST and other.value == 0:
            return Text(f"abs({args[0].text}) <= {right}", OTHER)
        # gfortran vectorises only the first of these beside an .or., and only the second elsewhere.
        readers = self.program.readers[self.program.ops.index(op)]
        if other.code is Code.CONST and any(self.program.ops[k].code is Code.OR for k in readers):
            mold = self.literal(0, FORMATS[other.type].integer)
            return Text(f"transfer({left}, {mold}) == transfer({right}, {mold})", OTHER)
        return Text(f"({left} <= {right} .neqv. {left} < {right})")

    def context(self) -> dict[str, object]:
        ops, dtype = self.program.ops, self.number_type
        variables: dict[str, list[str]] = {}
        statements = self.statements()
        for statement in statements:
            if statement.is_first:
                variables.setdefault(statement.type, []).append(statement.name)
        kinds = {Type.INT64, dtype, *(op.type for op in ops)} & set(_KINDS)
        spelled = " ".join(self.literal(value, op.type) for op in ops for value in op.floats)
        spelled += " ".join(statement.expression for statement in statements)
        kinds |= {kind for kind in (Type.INT32, Type.INT64) if kind in spelled}
        return super().context() | {
            "is_complex": ops[0].type.is_complex,
            "part_type": self.types[dtype],
            "one": self.literal(1.0, dtype),
            "vast": self.literal(_VAST, dtype),
            "kinds": sorted(_KINDS[kind] for kind in kinds),
            "variables": [
                {"type": kind, "names": _wrapped(", ".join(names[k : k + _DECLARED]))}
                for kind, names in variables.items()
                for k in range(0, len(names), _DECLARED)
            ],
            "statements": list(map(_continued, statements)),
            "result": _continued(self.result()),
            "fmas": [
                {"name": f"c_fma{kind.width}", "symbol": symbol, "kind": c_kind}
                for kind, symbol, c_kind in (
                    (Type.FLOAT32, "fmaf", "c_float"),
                    (Type.FLOAT64, "fma", "c_double"),
                )
                if any(op.code == Code.FMA and op.type == kind for op in ops)
            ],
        }


def _wrapped(text: str) -> str:
    return " &\n        ".join(
        textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
    )


def _continued(statement: Statement) -> Statement:
    return statement._replace(expression=_wrapped(statement.expression))
