"""The error of what follows a remainder hi + lo, which may be any real number in a short range."""

import numpy as np

from cfgen.formats import FLOAT64, Type
from cfgen.program.ops import Code, Op, Program
from cfgen.proof import intervals
from cfgen.proof.arrays import Array
from cfgen.proof.branch import Branch
from cfgen.proof.branches import require_defined
from cfgen.proof.cells import Bounder
from cfgen.proof.claim import Claim
from cfgen.proof.computed import Computed
from cfgen.proof.decisions import Decider, Divergent, Undecided, Unseparated
from cfgen.proof.errors import UnprovedError
from cfgen.proof.intervals import Intervals
from cfgen.proof.linear import entry
from cfgen.proof.patches import Modeller
from cfgen.proof.patterns import Patterns
from cfgen.proof.period import Folding
from cfgen.proof.remainders import ERROR
from cfgen.proof.rounding import Analysis, Given
from cfgen.proof.runs import Runs
from cfgen.proof.specialise import specialised
from cfgen.proof.strategy import Strategy
from cfgen.proof.target import Enclosures

_INPUT = 0  # its node
_MARGIN = 1 + 2.0**-40  # the count may miss the nearest multiple by 2^-48 of their distance


def real_head(sign: int) -> list[Op]:
    """Operations that end in hi and lo: sign*input rounded to a double, and what that loses."""
    kind = Type.FLOAT64
    factor, zero, signed, hi = range(_INPUT + 1, _INPUT + 5)
    return [
        Op(Code.INPUT, kind),
        Op(Code.CONST, kind, value=float(sign)),
        Op(Code.CONST, kind, value=0.0),
        Op(Code.CONVERT if sign > 0 else Code.NEG, kind, (_INPUT,)),
        Op(Code.FMA, kind, (_INPUT, factor, zero)),
        Op(Code.SUB, kind, (signed, hi)),
    ]


class RemainderBounder(Bounder):
    """For x = origin*pi/2 + t plus periods, where the input of `tail` is t within ERROR."""

    def __init__(
        self,
        program: Program,
        tail: Program,
        origin: int,
        sizes: tuple[float, float],
        claim: Claim,
        enclosures: Enclosures,
    ) -> None:
        """`sizes` are bounds on |t|."""
        gap, reach = sizes
        branch = _only_branch(tail, reach * _MARGIN**2)
        super().__init__(program, branch, claim, enclosures)
        # The input is no float, so no lemma about sums of floats may take it for a term.
        self.analysis = Analysis(branch, branch.result)
        differences = self.analysis.differences.items()
        self.analysis.differences = {k: d for k, d in differences if _INPUT not in (d.a, d.b)}
        linear = [k for k in self.analysis.needed if k in self.lines]
        self.drifting = [k for k in linear if branch.nodes[k].code != Code.CONST]
        self.grid = FLOAT64
        self.folding = Folding(
            quarters=[origin],
            first_count=[0],
            low=np.array([-reach * _MARGIN]),
            high=np.array([reach * _MARGIN]),
            gap=np.array([gap]),
            argument=Intervals.of(branch.runs.low, branch.runs.high),
            counter=intervals.point(np.zeros(1)),
            periods=Intervals.of(np.array([-ERROR]), np.array([ERROR])),
            drift={k: _enclosed(float(entry(self.lines[k].per_x, 0))) for k in self.drifting},
            twin=np.zeros(1, dtype=int),
        )
        self.modeller = Modeller(branch, claim, enclosures, self.folding)

    def _given(self, runs: Array, t: Intervals, ideal: dict[int, Intervals]) -> Given:
        """The input is t + q*t with |q| <= ERROR, so q stands where a count of periods would."""
        folding = self.folding
        assert folding is not None
        drift = {k: intervals.multiply(each.take(runs), t) for k, each in folding.drift.items()}
        leaves = {_INPUT: folding.argument.take(runs)}
        return Given(runs, leaves, ideal, drift, folding.periods.take(runs))


def _enclosed(slope: float) -> Intervals:
    """An interval that holds a rational number, from a double within an ulp of it."""
    ends = np.array([[slope / _MARGIN], [slope * _MARGIN]])
    return Intervals.of(ends.min(axis=0), ends.max(axis=0))


def _only_branch(tail: Program, reach: float) -> Branch:
    """The run is never cut, since a narrow one would take the input for a double."""
    runs, strategy = Runs.between(-reach, reach, FLOAT64), Strategy(tail, None)
    either = Patterns.between(np.zeros(1, dtype=np.int32), np.ones(1, dtype=np.int32))
    while True:
        computed = Computed(tail, runs)
        try:
            branch = specialised(computed, Decider(strategy, computed).decisions())
        except Unseparated as cap:
            runs = runs.assuming(cap.condition, either)
        except (Divergent, Undecided):
            raise UnprovedError("the code makes a choice by the remainder of a large x") from None
        else:
            require_defined(computed)
            return branch
