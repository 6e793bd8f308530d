"""What the user chose for a kernel, beside the problem and the budget."""

from dataclasses import dataclass

from cfgen.approx.solve import Method
from cfgen.choices import InstructionSet, Objective, Outside, Scheme
from cfgen.formats import Format
from cfgen.problem.shape_options import ShapeOptions


@dataclass(frozen=True)
class Settings:
    dtype: Format
    scheme: Scheme
    fused: bool
    """Whether the code may call fused multiply-add."""
    objective: Objective
    target: InstructionSet
    max_pieces: int
    method: Method
    shape: ShapeOptions
    """The degrees and the shape, as far as the user gave them."""
    outside: Outside
    widens: bool = True
    """Whether a float32 kernel may work in float64, for accuracy."""
    is_single: bool = False
    """Whether it must not use float64 at all, even to reduce a huge argument of a sine."""
