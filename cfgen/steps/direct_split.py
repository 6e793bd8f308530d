"""x = 2^e m with 3/4 <= m < 3/2, for a scalar or for a target's vectors.

Arguments that are no positive normal numbers are left to a branch, or to AVX-512's instructions.
"""

from collections.abc import Callable
from typing import NamedTuple

from cfgen.program import exponents
from cfgen.program.builder import Value
from cfgen.program.ops import Code


class DirectSplit(NamedTuple):
    x: Value
    e: Value
    m: Value
    bits: Value
    """An integer whose last bits are the fraction of m."""
    is_rare: Value | None = None

    @staticmethod
    def of(x: Value, *, branches: bool) -> "DirectSplit":
        if not branches:
            e, m = exponents.around_one(x)
            return DirectSplit(x, e.renamed("e"), m.named("m"), m.cast())
        dtype, bits = x.format, x.cast().named("bits")
        is_small = bits.less(dtype.bits(2.0**dtype.min_exponent))
        is_rare = is_small.apply(Code.OR, bits.like(dtype.bits(dtype.largest)).less(bits))
        is_rare = is_rare.named("is_irregular", "Anything but a positive normal number").rarely()
        normal = is_rare.select(exponents.normalised_bits(x), bits).named("normal")
        count, m = exponents.split_bits(normal, dtype, exponents.THREE_QUARTERS)
        e = exponents.as_float(count, dtype).named("e")
        return DirectSplit(x, e, m.named("m"), normal, is_rare)

    def finished(self, y: Value, with_cases: Callable[[Value, Value], Value]) -> Value:
        """y, or what `with_cases` gives where x is 0, negative, infinite or NaN."""
        full = with_cases(self.x, y)
        return full if self.is_rare is None else self.is_rare.select(full, y)
