"""What approximates a curve in the end, and its pieces as a report lists them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cfgen.formats.binary import hex_float
from cfgen.formats.small import Doubles
from cfgen.program.builder import Value
from cfgen.small.fixed.curve import Curve
from cfgen.small.fixed.fitting import Fitter
from cfgen.small.fixed.numbers import Scaled


class FixedPiece(NamedTuple):
    """In the curve's own variable, with values in the result's real numbers."""

    ends: tuple[float, float]
    centre: float
    scale: float
    terms: list[float]

    @property
    def readout(self) -> None:
        return None

    def describe(self, approximant: object) -> dict[str, object]:
        return {
            "interval": list(map(repr, self.ends)),
            "approximant": approximant,
            "basis": "monomial",
            "center": self.centre,
            "scale": self.scale,
            "numerator": list(map(hex_float, self.terms)),
            "denominator": [hex_float(1)],
        }


@dataclass(frozen=True, eq=False)
class Leaf(ABC):
    fitter: Fitter

    @property
    def is_possible(self) -> bool:
        return True

    @abstractmethod
    def write(self, v: Value) -> Scaled:
        """The operations that give the curve's value from its variable."""

    @property
    @abstractmethod
    def terms(self) -> Doubles:
        """The coefficients that its integers stand for, as the fitter has them."""

    @property
    @abstractmethod
    def phrase(self) -> str: ...

    @property
    def identity(self) -> str:
        return f"{self.curve} ~ {self.phrase}"

    @property
    def curve(self) -> Curve:
        return self.fitter.partition.curve

    @property
    def method(self) -> str:
        """How the whole kernel works, in a phrase."""
        return "; ".join([*self.curve.phrases, self.phrase])

    def pieces(self, result_unit: float) -> list[FixedPiece]:
        partition = self.fitter.partition
        rows = np.array(partition.layout).T * partition.curve.unit
        found = [
            FixedPiece((first, last), centre, 1 / radius, terms)
            for (first, last, centre, radius), terms in zip(
                rows.tolist(), (self.terms * result_unit).tolist(), strict=True
            )
        ]
        return sorted(found)
