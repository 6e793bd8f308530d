"""A program in AVX2. A condition is an integer as wide as the argument, with all bits alike."""

from cfgen.formats import FORMATS, Type
from cfgen.languages.c.vector.x86 import X86Listing
from cfgen.program.ops import Code, Op

_PREDICATES = {Code.LESS: "_CMP_LT_OQ", Code.EQUAL: "_CMP_EQ_OQ"}
_SIGN = -(1 << 63)


class Avx2Listing(X86Listing):
    title = "AVX2"

    @property
    def _mask_type(self) -> Type:
        return FORMATS[self.unit.argument].integer

    def register(self, kind: Type) -> str:
        return super().register(self._mask_type if kind is Type.BOOL else kind)

    def spell_own(self, op: Op, args: list[str]) -> str | None:
        if op.type is Type.BOOL:
            return self._condition(op, args)
        if op.code is Code.SELECT:
            return self._blended(op.type, *args)
        if op.type is Type.INT64 and op.code in (Code.MIN, Code.MAX, Code.UMIN):
            return f"{self._extremum(op.code)}({', '.join(args)})"
        if op.type is Type.INT64 and op.code is Code.SHR:
            return self._shifted_right(op, args[0])
        return None

    def converted(self, source: Type, kind: Type, value: str) -> str:
        if (source, kind) != (Type.INT64, Type.INT32):
            return super().converted(source, kind, value)
        low_halves = "_mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6)"
        return f"_mm256_castsi256_si128(_mm256_permutevar8x32_epi32({value}, {low_halves}))"

    def _resized(self, source: Type, kind: Type, mask: str) -> str:
        return mask if source is kind else self.converted(source, kind, mask)

    def _condition(self, op: Op, args: list[str]) -> str:
        if op.code not in _PREDICATES:
            return self.bitwise(self._mask_type, op.code.value, *args)
        kind = self.operand_type(op)
        if kind in FORMATS:
            mask = self.to_bits(kind, self.typed(kind, "cmp", *args, _PREDICATES[op.code]))
            return self._resized(FORMATS[kind].integer, self._mask_type, mask)
        stem = "cmpgt" if op.code is Code.LESS else "cmpeq"
        return self._resized(kind, self._mask_type, self.typed(kind, stem, *reversed(args)))

    def _blended(self, kind: Type, condition: str, if_true: str, if_false: str) -> str:
        if kind not in FORMATS:
            mask = self._resized(self._mask_type, kind, condition)
            return self._blended_bits(kind, mask, if_true, if_false)
        mask = self._resized(self._mask_type, FORMATS[kind].integer, condition)
        return self.typed(kind, "blendv", if_false, if_true, self.from_bits(kind, mask))

    def _blended_bits(self, kind: Type, mask: str, if_true: str, if_false: str) -> str:
        """As floats: under -funsigned-char, gcc 12 miscompiles the blend of bytes."""
        real = next(each.name for each in FORMATS.values() if each.integer is kind)
        operands = (self.from_bits(real, each) for each in (if_false, if_true, mask))
        return self.to_bits(real, self.typed(real, "blendv", *operands))

    def _extremum(self, code: Code) -> str:
        """The name of a function for it, as AVX2 has none for 64 bits."""
        a, b = "a", "b"
        if code is Code.UMIN:
            sign = self.literal(_SIGN, Type.INT64)
            a, b = f"_mm256_xor_si256(a, {sign})", f"_mm256_xor_si256(b, {sign})"
        order = ("a", "b") if code is Code.MAX else ("b", "a")
        lines = [
            f"const __m256i is_greater = _mm256_cmpgt_epi64({a}, {b});",
            f"return {self._blended_bits(Type.INT64, 'is_greater', *order)};",
        ]
        return self.helper(f"{code}_int64", Type.INT64, "__m256i a, __m256i b", lines)

    def _shifted_right(self, op: Op, value: str) -> str:
        """AVX2 shifts zeros in. The sign is then spread, unless those bits are never read."""
        count = self.shift_count(op)
        shifted = self.typed(op.type, "srli", value, count)
        readers = self.program.readers[self.program.ops.index(op)]
        if readers and all(self._ignores_first(count, self.program.ops[k]) for k in readers):
            return shifted
        sign = self.literal(1 << 63 - count, op.type)
        return self.typed(op.type, "sub", self.bitwise(op.type, "xor", shifted, sign), sign)

    def _ignores_first(self, count: int, reader: Op) -> bool:
        """Whether an operation gives the same whatever so many first bits of its operand are."""
        if reader.code is Code.SHL:
            return self.shift_count(reader) >= count
        if reader.code is Code.LOOKUP:
            assert isinstance(reader.value, tuple)
            return len(reader.value) <= 1 << 64 - count
        mask = self.program.ops[reader.args[-1]]
        is_mask = reader.code is Code.AND and mask.code is Code.CONST
        return is_mask and isinstance(mask.value, int) and 0 <= mask.value < 1 << 64 - count

    def permuted(self, kind: Type, first: int, size: int) -> str:
        row = self.row(kind, first)
        if self.bits(kind) == 128:
            return f"_mm_permutevar_ps({row}, j)"
        if kind is Type.FLOAT32:
            return f"_mm256_permutevar8x32_ps({row}, j)"
        lines = [
            "const __m256i twice = _mm256_shuffle_epi32(_mm256_add_epi64(j, j), 0xa0);",
            "return _mm256_or_si256(twice, _mm256_set1_epi64x(0x100000000));",
        ]
        halves = self.helper("halves", Type.INT64, "__m256i j", lines)
        return f"_mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps({row}), {halves}(j)))"

    def by_bit(self, kind: Type, bit: int, if_clear: str, if_set: str) -> str:
        at_sign = self.typed(FORMATS[kind].integer, "slli", "j", kind.width - bit.bit_length())
        return self.typed(kind, "blendv", if_clear, if_set, self.from_bits(kind, at_sign))

    def gathered(self, kind: Type, table: str, index: str) -> str:
        return self.typed(kind, f"i{kind.width}gather", table, index, kind.width // 8)

    def any_of(self, condition: str) -> str:
        return self.intrinsic(self._mask_type, "movemask_epi8", condition)

    def _mask_line(self) -> str:
        kind = self._mask_type
        setter = "setr_epi64x" if kind is Type.INT64 else "setr_epi32"
        lanes = self.intrinsic(kind, setter, *range(self.unit.lanes))
        mask = self.typed(kind, "cmpgt", self.splat("(int)(n - i)", kind), lanes)
        return f"const {self.register(kind)} mask = {mask};"

    def load_lines(self) -> list[str]:
        kind = self.unit.argument
        masked = self.typed(kind, "maskload", "x + i", "mask")
        return [
            f"if (i + {self.unit.lanes} <= n)",
            f"    return {self.typed(kind, 'loadu', 'x + i')};",
            f"const {self.register(kind)} first = {self.splat('x[0]', kind)};",
            "if (i >= n)",
            "    return first;",
            self._mask_line(),
            f"return {self._blended(kind, 'mask', masked, 'first')};",
        ]

    def store_lines(self) -> list[str]:
        kind = self.unit.argument
        return [
            f"if (i + {self.unit.lanes} <= n) {{",
            f"    {self.typed(kind, 'storeu', 'y + i', 'value')};",
            "} else if (i < n) {",
            f"    {self._mask_line()}",
            f"    {self.typed(kind, 'maskstore', 'y + i', 'mask', 'value')};",
            "}",
        ]
