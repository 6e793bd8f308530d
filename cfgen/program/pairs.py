"""Numbers held as an unrounded sum hi + lo, which has about twice the digits of either part."""

from typing import NamedTuple

from cfgen.formats import Type
from cfgen.program.builder import Value


class Pair(NamedTuple):
    hi: Value
    lo: Value | None = None
    """None stands for 0, so that a plain number is a pair too."""

    def rounded(self) -> Value:
        return self.hi if self.lo is None else self.hi + self.lo

    def converted(self, kind: Type) -> "Pair":
        low = None if self.lo is None else self.lo.convert(kind)
        return Pair(self.hi.convert(kind).named("w"), low)

    def plus_small(self, small: Value | None) -> "Pair":
        """The sum with a number that is as small as a low part."""
        if small is None:
            return self
        return Pair(self.hi, small if self.lo is None else (self.lo + small).named("lo"))

    def times(self, factor: Value) -> "Pair":
        """The product. What rounding its high part loses is kept only if the builder fuses."""
        low = None if self.lo is None else factor * self.lo
        if not factor.builder.fused:
            return Pair((factor * self.hi).named("hi"), low)
        return two_product(factor, self.hi, "hi").plus_small(low)


def two_product(a: Value, b: Value, name: str) -> Pair:
    """a*b exactly, unless it underflows. The builder must fuse."""
    note = "Adding 0 keeps compilers from fusing this product into a later sum"
    high = a.mul_add(b, 0, literally=True).named(name, note)
    return Pair(high, a.mul_add(b, -high, literally=True).named(f"{name}_lo"))


def two_sum(a: Value, b: Value, name: str) -> Pair:
    """a + b exactly, whichever is larger (Knuth)."""
    total = (a + b).named(name)
    part = (total - a).named("part", f"Knuth's sum: {name} + {name}_lo is exact")
    return Pair(total, (a - (total - part)) + (b - part))


def fast_two_sum(a: Value, b: Value, name: str) -> Pair:
    """a + b exactly, if a is 0 or at least as large as b (Dekker)."""
    total = (a + b).named(name)
    return Pair(total, ((a - total) + b).named(f"{name}_lo"))
