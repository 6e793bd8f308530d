"""The choices in how a form is evaluated, which trade speed against rounding error."""

from dataclasses import dataclass
from enum import Enum

from cfgen.choices import Scheme
from cfgen.formats import FLOAT64, Format


class Summation(Enum):
    """The order in which terms are added. Each value is its name in prose."""

    HORNER = "Horner scheme"
    INTERLEAVED = "Estrin scheme of one level"
    ESTRIN = "Estrin scheme"
    CLENSHAW = "Clenshaw scheme"

    @property
    def scheme(self) -> Scheme:
        """What users call it."""
        return Scheme.ESTRIN if self is Summation.INTERLEAVED else Scheme[self.name]


@dataclass(frozen=True)
class Style:
    dtype: Format
    summation: Summation = Summation.HORNER
    fused: bool = False
    wide: bool = False
    """Whether the arithmetic is in float64, whatever the dtype."""
    split: int = 0
    """How many leading coefficients may have a high and a low part."""
    compensated: int = 0
    """How many of the last steps carry their rounding error along."""
    tail_apart: bool = False
    """Whether the terms beyond those steps go to the low part, which saves a step's cost."""
    exact_square: bool = False
    """Whether compensated steps in t^2 also carry that product's rounding error."""
    serial: int = 1
    """How many of the last steps are Horner's in any scheme, since they decide the accuracy."""

    @property
    def working(self) -> Format:
        """The format of the arithmetic."""
        return FLOAT64 if self.wide else self.dtype

    def __str__(self) -> str:
        steps = "step" if self.compensated == 1 else "steps"
        remarks = {
            "fused": self.fused,
            f"last {self.serial} steps serial": self.serial > 1,
            "leading term in the tree": not self.serial and self.summation is Summation.ESTRIN,
            "tail apart": self.tail_apart,
            "exact square": self.exact_square,
            "in float64": self.wide,
            "split constants": self.split,
            f"{self.compensated} compensated {steps}": self.compensated,
        }
        applying = [text for text, applies in remarks.items() if applies]
        return ", ".join([self.summation.value, *applying])
