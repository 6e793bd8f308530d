"""A finished kernel: its program, what it was made from, and what is claimed of it."""

from dataclasses import dataclass
from typing import NamedTuple

from cfgen.approx.fit import Fit
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Measurement
from cfgen.program.evaluation import Style
from cfgen.program.form import Form
from cfgen.program.ops import Program


class Figure(NamedTuple):
    """An error, and how it is known."""

    value: float | None
    """None if it is unknown or unbounded."""
    proved: bool = False
    reason: str = ""
    """Why it is not proved."""


class Piece(NamedTuple):
    fit: Fit
    form: Form


@dataclass(frozen=True)
class Design:
    problem: Problem
    style: Style
    pieces: tuple[Piece, ...]
    program: Program
    valid: tuple[float, float]
    """The first and last argument that the figures cover."""
    coefficient_error: Figure
    total_error: Figure
    ulp_error: Figure
    measured: Measurement
    warnings: tuple[str, ...] = ()
