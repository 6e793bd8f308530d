"""A program in AArch64's NEON. A condition is an unsigned integer as wide as the argument."""

from cfgen.formats import FORMATS, Type
from cfgen.languages.c.listing import CListing
from cfgen.languages.c.vector.listing import VectorListing
from cfgen.program.ops import Code, Op
from cfgen.program.targets import REGISTERS

_STEMS = {
    Code.ADD: "add",
    Code.SUB: "sub",
    Code.SQRT: "sqrt",
    Code.ABS: "abs",
    Code.AND: "and",
    Code.OR: "orr",
    Code.XOR: "eor",
}
_SHIFTS = {Code.SHL: "shl", Code.SHR: "shr"}
_COMPARISONS = {Code.LESS: "clt", Code.EQUAL: "ceq"}
_LETTERS = {"f": "f", "i": "s", "u": "u"}


def _suffix(kind: Type) -> str:
    return f"{_LETTERS[kind[0]]}{kind.width}"


def _unsigned(kind: Type) -> Type:
    return Type(f"uint{kind.width}")


def _resized(mask: str, width: int, wanted: int) -> str:
    if wanted > width:
        return f"vreinterpretq_u64_s64(vmovl_s32(vreinterpret_s32_u32({mask})))"
    return f"vmovn_u64({mask})" if wanted < width else mask


class NeonListing(VectorListing):
    macro = "CFGEN_AARCH64"
    include = "arm_neon.h"
    title = "NEON"

    @property
    def _mask_type(self) -> Type:
        return _unsigned(self.unit.argument)

    def register(self, kind: Type) -> str:
        return f"{self._mask_type if kind is Type.BOOL else kind}x{self.unit.lanes}_t"

    def _q(self, kind: Type) -> str:
        """What marks an intrinsic for whole registers."""
        return "q" if kind.width * self.unit.lanes == 128 else ""

    def _typed(self, kind: Type, stem: str, *args: str | int, infix: str = "") -> str:
        return f"v{stem}{self._q(kind)}{infix}_{_suffix(kind)}({', '.join(map(str, args))})"

    def _cast(self, source: Type, kind: Type, value: str) -> str:
        return f"vreinterpret{self._q(kind)}_{_suffix(kind)}_{_suffix(source)}({value})"

    def splat(self, text: str, kind: Type) -> str:
        return self._typed(kind, "dup", text, infix="_n")

    def spell(self, op: Op, args: list[str]) -> str:
        if op.type is Type.BOOL:
            return self._condition(op, args)
        if op.code in _STEMS:
            return self._typed(op.type, _STEMS[op.code], *args)
        if op.code in _SHIFTS:
            return self._typed(op.type, _SHIFTS[op.code], args[0], self.shift_count(op), infix="_n")
        if op.code is Code.FMA:
            return self._typed(op.type, "fma", args[2], args[0], args[1])
        if op.code is Code.CAST:
            return self._cast(self.operand_type(op), op.type, *args)
        if op.code is Code.CONVERT:
            return self._converted(self.operand_type(op), op.type, *args)
        return self._chosen(op, args)

    def _converted(self, source: Type, kind: Type, value: str) -> str:
        if kind not in FORMATS:
            return f"vmov{'l' if kind.width > source.width else 'n'}_{_suffix(source)}({value})"
        if source not in FORMATS and source.width < kind.width:
            source, value = Type.INT64, self._converted(source, Type.INT64, value)
        q = self._q(kind) if source.width == kind.width else ""
        return f"vcvt{q}_{_suffix(kind)}_{_suffix(source)}({value})"

    def _condition(self, op: Op, args: list[str]) -> str:
        if op.code not in _COMPARISONS:
            return self._typed(self._mask_type, _STEMS[op.code], *args)
        kind = self.operand_type(op)
        mask = self._typed(kind, _COMPARISONS[op.code], *args)
        return _resized(mask, kind.width, self._mask_type.width)

    def _chosen(self, op: Op, args: list[str]) -> str:
        if op.code is Code.LOOKUP:
            return self._looked_up(op, *args)
        if op.code is not Code.SELECT:
            return f"{self._extremum(op.code, op.type)}({', '.join(args)})"
        mask = _resized(args[0], self._mask_type.width, op.type.width)
        return self._typed(op.type, "bsl", mask, *args[1:])

    def _extremum(self, code: Code, kind: Type) -> str:
        """The name of a function for it. NEON has none for 64 bits."""
        compared, a, b = kind, "a", "b"
        if code is Code.UMIN:
            compared = _unsigned(kind)
            a, b = self._cast(kind, compared, a), self._cast(kind, compared, b)
        if kind.width == 64:
            takes_a = self._typed(compared, "cgt" if code is Code.MAX else "clt", a, b)
            value = self._typed(kind, "bsl", takes_a, "a", "b")
        else:
            value = self._typed(compared, "max" if code is Code.MAX else "min", a, b)
            value = value if compared is kind else self._cast(compared, kind, value)
        vector = self.register(kind)
        return self.helper(f"{code}_{kind}", kind, f"{vector} a, {vector} b", [f"return {value};"])

    def _looked_up(self, op: Op, index: str) -> str:
        assert isinstance(op.value, tuple)
        kind, size, lanes = op.type, len(op.value), self.unit.lanes
        if REGISTERS[self.unit.target].permutations(size, lanes) is None:
            entries = ", ".join(f"table[j[{lane}]]" for lane in range(lanes))
            suffix, lines = (
                "gather",
                [f"const {self.register(kind)} y = {{{entries}}};", "return y;"],
            )
        else:
            suffix, lines = f"pick{size}", self._picking(kind, size)
        parameters = (
            f"const {CListing.types[kind]} *table, {self.register(FORMATS[kind].integer)} j"
        )
        function = self.helper(f"{suffix}_{kind}", kind, parameters, lines)
        return f"{function}({self.table_names[op.table]}, {index})"

    def _picking(self, kind: Type, size: int) -> list[str]:
        """The instruction picks bytes. So each byte of a lane gets the place of its own."""
        q, width, index = self._q(kind), kind.width // 8, FORMATS[kind].integer
        rows = size * width // 16
        words = f"vreinterpret{q}_u32_{_suffix(index)}(j)"
        if kind.width == 64:
            words = f"vtrn1q_u32({words}, {words})"
        within = "0x0706050403020100" if kind.width == 64 else "0x0302010003020100"
        offsets = f"vreinterpret{q}_u32_u64(vdup{q}_n_u64({within}))"
        table = f"vld1q_u8{f'_x{rows}' if rows > 1 else ''}((const uint8_t *)table)"
        places = f"vmla{q}_n_u32({offsets}, {words}, {width * 0x01010101:#x})"
        return [
            f"const uint8x{16 if q else 8}_t places = vreinterpret{q}_u8_u32({places});",
            f"return vreinterpret{q}_{_suffix(kind)}_u8(vqtbl{rows}{q}_u8({table}, places));",
        ]

    def any_of(self, condition: str) -> str:
        if self._mask_type is Type.UINT64:
            return f"vmaxvq_u32(vreinterpretq_u32_u64({condition})) != 0"
        return f"{self._typed(self._mask_type, 'maxv', condition)} != 0"

    def load_lines(self) -> list[str]:
        kind, lanes = self.unit.argument, self.unit.lanes
        return [
            f"if (i + {lanes} <= n)",
            f"    return {self._typed(kind, 'ld1', 'x + i')};",
            f"{CListing.types[kind]} part[{lanes}];",
            f"for (size_t k = 0; k < {lanes}; k++)",
            "    part[k] = x[i + k < n ? i + k : 0];",
            f"return {self._typed(kind, 'ld1', 'part')};",
        ]

    def store_lines(self) -> list[str]:
        kind, lanes = self.unit.argument, self.unit.lanes
        return [
            f"if (i + {lanes} <= n) {{",
            f"    {self._typed(kind, 'st1', 'y + i', 'value')};",
            "    return;",
            "}",
            f"{CListing.types[kind]} part[{lanes}];",
            f"{self._typed(kind, 'st1', 'part', 'value')};",
            "for (size_t k = i; k < n; k++)",
            "    y[k] = part[k - i];",
        ]
