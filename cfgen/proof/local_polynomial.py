"""A polynomial of high degree on ever smaller cells, where ever fewer of its terms matter."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly

from cfgen.balls import ZERO, log2_size, precision
from cfgen.proof.models import Cell

_GUARD_BITS = 32
_BOUND_BITS = 32


class LocalPolynomial(NamedTuple):
    """At each point of the cell, some polynomial in s within these balls has the true value."""

    cell: Cell
    poly: arb_poly
    noise: arb
    """What each restriction may add to the radii."""

    @staticmethod
    def of(poly: arb_poly, cell: Cell, noise: arb) -> "LocalPolynomial":
        """From a polynomial in x. The current precision must cover what its powers cancel."""
        return LocalPolynomial(cell, _shortened(poly(cell.line), noise), noise)

    def on(self, part: Cell) -> "LocalPolynomial":
        """The same on a part of the cell. No term grows in this, so neither does a radius."""
        with precision(_BOUND_BITS):
            size = sum((term.abs_upper() for term in self.poly.coeffs()), ZERO)
        with precision(max(log2_size(size) - log2_size(self.noise), 0) + _GUARD_BITS):
            radius = self.cell.radius
            line = arb_poly([(part.middle - self.cell.middle) / radius, part.radius / radius])
            return LocalPolynomial(part, _shortened(self.poly(line), self.noise), self.noise)

    def between(self, cuts: Sequence[arb]) -> list["LocalPolynomial"]:
        """On each gap between the cuts, of which the first and last are the cell's ends."""
        if len(cuts) == 2:
            return [self]
        half = len(cuts) // 2
        return [
            piece
            for part in (cuts[: half + 1], cuts[half:])
            for piece in self.on(Cell.between(part[0], part[-1])).between(part)
        ]


def _shortened(poly: arb_poly, noise: arb) -> arb_poly:
    """The highest terms go into the radius of the constant one, while they sum to under `noise`."""
    length, dropped = poly.length(), ZERO
    with precision(_BOUND_BITS):
        while length > 1 and (more := dropped + poly[length - 1].abs_upper()) < noise:
            length, dropped = length - 1, more
    return poly.truncate(length) + arb(0, dropped.upper())
