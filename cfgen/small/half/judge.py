"""Steering the search for a float32 program by its results at the arguments of a 16-bit kernel."""

from collections.abc import Sequence

import numpy as np

from cfgen.errors import NotMetError
from cfgen.formats.small import Doubles, Floating
from cfgen.problem.evaluate import Floats
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.proof import figures
from cfgen.proof.claim import Bound, Claim, Verdict
from cfgen.proof.figures import Figure
from cfgen.proof.small.truth import Truth
from cfgen.search.certify import Judge
from cfgen.small.budget import middles
from cfgen.steps.fitted_piece import Piece

_REASON = "it was only run"
_VAST = 1e30  # times the budget: stands for a result that is no number


class FewArguments(Judge):
    """A program passes if it is within `room` of f at each argument. That proves nothing yet."""

    def __init__(self, truth: Truth, argument: Floating, room: Doubles) -> None:
        self.digits, self._argument = argument.digits, argument
        self._x, self._room, self._limits = truth.x, room, truth.result.limits
        self._f = middles(truth, overflows=True)

    def arguments_near(self, x: Floats) -> Floats:
        return np.clip(self._argument.rounded(x), self._x.min(), self._x.max())

    def verdict(self, program: Program, claim: Claim) -> Verdict:
        """Its error is the claim's limit, times the largest share of the room that is taken."""
        assert claim.error is not None
        is_inside = (claim.valid[0] <= self._x) & (self._x <= claim.valid[1])
        if not is_inside.any():
            return Verdict(Bound(0, claim.valid[0], 0), Bound(0, claim.valid[0], 0))
        try:
            y = run(program, self._x[is_inside]).astype(float)
        except IndexError:
            raise NotMetError("an index leaves its table") from None
        miss = np.abs(np.clip(y, *self._limits) - self._f[is_inside])
        shares = np.fmin(miss / self._room[is_inside], _VAST)
        k = int(np.argmax(shares))
        error = float(shares[k]) * claim.error
        bound = Bound(error, float(self._x[is_inside][k]), error)
        return Verdict(bound, bound, _REASON, is_enclosed=False)

    def glance(self, program: Program, claim: Claim) -> Verdict:
        return self.verdict(program, claim)

    def figures(
        self, program: Program, claim: Claim, verdict: Verdict, pieces: Sequence[Piece]
    ) -> tuple[Figure, Figure]:
        return figures.measured(verdict.error.value, _REASON), Figure(None)
