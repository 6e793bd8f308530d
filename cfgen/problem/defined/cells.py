"""The dyadic intervals on which an integral is expanded, each once and only when it is needed."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb

from cfgen.balls import log2_size, power_of_two, precision

CORE_EXPONENTS = (0, -1, -2, -3, -4, -6, -8, -12, -20)
"""Of the radii that are tried for a cell about 0. If none does, 0 counts as singular."""


class Cell(NamedTuple):
    """From (place - 1)*2^exponent to (place + 1)*2^exponent. The place is odd, or 0."""

    place: int
    exponent: int

    @staticmethod
    def binade(exponent: int, sign: int) -> "Cell":
        """The numbers of this sign whose size is from 2^exponent to twice that."""
        return Cell(3 * sign, exponent - 1)

    @staticmethod
    def binade_of(x: arb) -> "Cell":
        return Cell.binade(log2_size(x) - 1, 1 if x > 0 else -1)

    @property
    def centre(self) -> arb:
        return _centre(self)

    @property
    def radius(self) -> arb:
        return power_of_two(self.exponent)

    @property
    def depth(self) -> int:
        """About how often its binade was halved to give it."""
        return self.place.bit_length()

    def point(self, side: int) -> Fraction:
        """The left end for -1, the centre for 0, and the right end for 1."""
        return (self.place + side) * Fraction(2) ** self.exponent

    def half(self, side: int) -> "Cell":
        return Cell(2 * self.place + side, self.exponent - 1)

    def half_with(self, x: arb) -> "Cell":
        return self.half(1 if x > self.centre else -1)


@lru_cache(maxsize=4096)
def _centre(cell: Cell) -> arb:
    with precision(cell.depth + 2):
        return arb((cell.place, cell.exponent))
