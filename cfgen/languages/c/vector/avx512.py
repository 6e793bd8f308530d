"""A program in AVX-512, with its extensions DQ and VL. Conditions are held in mask registers."""

from cfgen.formats import FORMATS, Type
from cfgen.languages.c.vector.x86 import SUFFIXES, X86Listing
from cfgen.program.ops import Code, Op

_PREDICATES = {Code.LESS: ("_CMP_LT_OQ", "lt"), Code.EQUAL: ("_CMP_EQ_OQ", "eq")}
# A digit for each class of x, from the last: two kinds of NaN, 0, 1, -inf, inf, negative, positive.
# 0 leaves the result, 1 gives x, 2 and 3 give NaN, 4 gives -inf and 5 gives inf.
_CASES = {Code.LOG_CASES: "0x03530422", Code.ROOT_CASES: "0x03530122"}


class Avx512Listing(X86Listing):
    title = "AVX-512"

    def register(self, kind: Type) -> str:
        return f"__mmask{self.unit.lanes}" if kind is Type.BOOL else super().register(kind)

    def spell_own(self, op: Op, args: list[str]) -> str | None:
        if op.type is Type.BOOL:
            return self._condition(op, args)
        if op.code is Code.SELECT:
            return self.typed(op.type, "mask_blend", args[0], args[2], args[1])
        if op.code is Code.SIGNIFICAND:
            return self.typed(
                op.type, "getmant", *args, "_MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_zero"
            )
        if op.code in _CASES:
            cases = self.splat(_CASES[op.code], FORMATS[op.type].integer)
            return self.typed(op.type, "fixupimm", *args, cases, 0)
        stem = {Code.SCALE: "scalef", Code.EXPONENT: "getexp"}.get(op.code)
        return stem and self.typed(op.type, stem, *args)

    def _condition(self, op: Op, args: list[str]) -> str:
        if op.code not in _PREDICATES:
            return f"_k{op.code}_mask{self.unit.lanes}({', '.join(args)})"
        kind, (for_floats, for_integers) = self.operand_type(op), _PREDICATES[op.code]
        if kind in FORMATS:
            return self.intrinsic(kind, f"cmp_{SUFFIXES[kind]}_mask", *args, for_floats)
        return self.intrinsic(kind, f"cmp{for_integers}_{SUFFIXES[kind]}_mask", *args)

    def permuted(self, kind: Type, first: int, size: int) -> str:
        low = self.row(kind, first)
        if size == self.unit.lanes:
            return self.typed(kind, "permutexvar", "j", low)
        return self.typed(kind, "permutex2var", low, "j", self.row(kind, first + self.unit.lanes))

    def by_bit(self, kind: Type, bit: int, if_clear: str, if_set: str) -> str:
        index = FORMATS[kind].integer
        is_set = self.intrinsic(
            index, f"test_{SUFFIXES[index]}_mask", "j", self.literal(bit, index)
        )
        return self.typed(kind, "mask_blend", is_set, if_clear, if_set)

    def gathered(self, kind: Type, table: str, index: str) -> str:
        order = (index, table) if self.bits(kind) == 512 else (table, index)
        return self.typed(kind, f"i{kind.width}gather", *order, kind.width // 8)

    def any_of(self, condition: str) -> str:
        return condition

    @property
    def _mask(self) -> str:
        return f"({self.register(Type.BOOL)})((1u << (n - i)) - 1)"

    def load_lines(self) -> list[str]:
        kind = self.unit.argument
        masked = self.typed(kind, "mask_loadu", "first", self._mask, "x + i")
        return [
            f"if (i + {self.unit.lanes} <= n)",
            f"    return {self.typed(kind, 'loadu', 'x + i')};",
            f"const {self.register(kind)} first = {self.splat('x[0]', kind)};",
            f"return i < n ? {masked} : first;",
        ]

    def store_lines(self) -> list[str]:
        kind = self.unit.argument
        return [
            f"if (i + {self.unit.lanes} <= n)",
            f"    {self.typed(kind, 'storeu', 'y + i', 'value')};",
            "else if (i < n)",
            f"    {self.typed(kind, 'mask_storeu', 'y + i', self._mask, 'value')};",
        ]
