"""The leaf of every tree: a polynomial or rational function that is fitted to its goal."""

from collections.abc import Sequence
from dataclasses import dataclass

from cfgen.approx.fit import Fit
from cfgen.program.evaluation import Evaluation
from cfgen.program.form import Form
from cfgen.program.pairs import Pair
from cfgen.program.style import Style
from cfgen.steps.fitted_piece import Piece
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Argument, Step, Tree


@dataclass(frozen=True, eq=False)
class Core(Step):
    style: Style
    forms: tuple[Form, ...]
    """One, or one for each piece."""
    fits: tuple[Fit, ...] = ()
    """The approximant behind each form. A sketch, whose coefficients are made up, has none."""

    @property
    def pieces(self) -> list[Piece]:
        return list(map(Piece, self.fits, self.forms))

    def build(self, x: Argument, children: Sequence[Tree]) -> Pair:
        keeps_sign = self.goal.keeps_sign
        evaluation = Evaluation(self.forms, self.style, x.pair, x.piece, keeps_sign=keeps_sign)
        if self.goal.wants_pair:
            return evaluation.pair(x.addend, x.addend_lo)
        return Pair(evaluation.value(x.addend))

    def identity(self, children: Sequence[Goal]) -> str:
        if not self.fits:
            return ""
        low, high = self.goal.span
        return f"{self.goal} ~ a {self._type}, for {self.goal.variable} in [{low:.6g}, {high:.6g}]"

    def phrase(self, children: Sequence[str]) -> str:
        form = self.forms[0]
        if form.variable.is_squared:
            return f"{self._type} in a shifted x^2, {self.style}"
        if form.lead:
            return f"{self._type} with its leading term added last, {self.style}"
        return f"{self._type}, {self.style}"

    @property
    def _type(self) -> str:
        return type_phrase(max(fit.m for fit in self.fits), max(fit.n for fit in self.fits))

    def reported(self, children: Sequence[Tree]) -> list[Piece]:
        return self.pieces


def type_phrase(m: int, n: int) -> str:
    return f"rational function of type ({m}, {n})" if n else f"polynomial of degree {m}"


def cores_of(tree: Tree) -> list[Core]:
    return [step for step in tree.steps if isinstance(step, Core)]
