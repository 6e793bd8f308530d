"""The best approximant: a short list of starts, each refined until the check accepts one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice, pairwise

from flint import arb

from cfgen.approx.best import barycentric, crowding, high_degree, starts
from cfgen.approx.best.correction import corrections
from cfgen.approx.best.iterate import Iterate, through
from cfgen.approx.best.refine import precisely, refine
from cfgen.approx.curve import Curve
from cfgen.approx.equioscillation import LEVELLED, Evidence, check
from cfgen.approx.ratio import Member, Ratio
from cfgen.approx.setting import Setting
from cfgen.approx.space import Space
from cfgen.balls import ONE

_START_TOLERANCE = 1e-4  # of the extrema of a first guess
_TRIES = 3  # starts of one kind
_FEW_TERMS = 5  # of a denominator, up to which differential correction is quick
_MOST_CF_TERMS = 13  # of a denominator; the cost of CF grows with their cube
_ROUGHLY_LEVEL = 0.2  # a spread at which the zeros are close to their last places
_CREST = 0.7  # of the largest sample: one so large is near the crest of a wave
_MAX_RECHECKS = 12  # rounds in which the check shows the solver an extremum that it missed
_FIRST_SPREAD = 3.0  # from here on, exchanges are likely to finish what corrections began


@dataclass
class BestSoFar:
    """The least error and the highest lower bound that any attempt has shown."""

    ratio: Member | None = None
    evidence: Evidence | None = None
    lower_bound: arb | None = None
    eigenvalue: arb | None = None
    iterations: int = 0
    notes: list[str] = field(default_factory=list)
    failure: str = ""

    def record(self, ratio: Member, evidence: Evidence) -> None:
        if self.evidence is None or evidence.converged or evidence.error < self.evidence.error:
            self.ratio, self.evidence = ratio, evidence
        bounds = [bound for bound in (self.lower_bound, evidence.lower_bound) if bound is not None]
        self.lower_bound = max(bounds, default=None)

    @property
    def converged(self) -> bool:
        return self.evidence is not None and self.evidence.converged


def best(setting: Setting, hints: Sequence[arb], is_quick: bool) -> BestSoFar:
    """`hints` are places where the error curve may hide a narrow peak."""
    try:
        return _Solver(setting, hints, is_quick).run()
    except _AsymmetryError as found:
        return _Solver(replace(setting, odd=None), [*hints, found.x], is_quick).run()


class _AsymmetryError(Exception):
    """The function's parity was guessed from samples, and it does not hold at x."""

    def __init__(self, x: arb) -> None:
        self.x = x


class _Solver:
    def __init__(self, setting: Setting, hints: Sequence[arb], is_quick: bool) -> None:
        self.setting, self.hints = setting, list(hints)
        self.is_quick = is_quick
        self.so_far = BestSoFar()
        self.rungs: dict[Space, Iterate | None] = {}
        """The lower types that were roughly levelled as starts, or could not be."""
        self.curve, self.space = setting.curve, setting.space
        self.is_mirrored = setting.odd is not None and self.space.is_plain
        if self.is_mirrored:
            # The best approximant is unique, so it has f's parity: solve on the right half.
            self.curve = Curve(self.curve.problem, self.space.frame.centre)
            self.space = self.space.with_parity(bool(setting.odd))

    def run(self) -> BestSoFar:
        if self.setting.space.is_plain and self._oscillates():
            self._solve(replace(self.space, powers=()))
        if not self.so_far.converged:
            self._solve(self.space)
        return self.so_far

    def _oscillates(self) -> bool:
        """Whether f has so many waves of one height that 0 may be best. No exchange finds that."""
        expansion = self.setting.expansion
        height = expansion.size * _CREST
        crests = [value > 0 for value in expansion.values if abs(value) > height]
        return sum(a != b for a, b in pairwise(crests)) > max(self.space.m // 4, 3)

    def _solve(self, space: Space) -> Iterate | None:
        """The least error found in `space`, which is the whole space or a lower type."""
        if not space.powers:
            return self._finish(Iterate(self.curve, space, Ratio.of(space.frame, [], [ONE]), ()))
        found: list[Iterate] = []
        for start in self._starts(space, found):
            if start is not None:
                found.append(self._finish(start))
                if self.so_far.converged or (space != self.space and found[-1].spread < LEVELLED):
                    break
        return _least(found)

    def _starts(self, space: Space, found: list[Iterate]) -> Iterator[Iterate | None]:
        """Each is made only if those before it have failed; `found` holds what they led to."""
        curve = self.curve
        if not space.is_of_high_degree:
            yield from self._interpolants(space)
            if self.is_quick:
                return
        # 7. A polynomial's exchanges on samples converge from any start. For all else, so does
        # differential correction, which never leaves the functions without a pole.
        if space.progression is not None:
            yield precisely(partial(high_degree.start, curve, space, _START_TOLERANCE))
            return
        yield from self._corrected(space, _least(found), curve.rough)
        # 8. The type below: it is best here too if there is a defect, and else nearly so.
        if space.is_full and space.n:
            lower = self._solve(space.lowered())
            if not self.so_far.converged:
                yield from self._corrected(space, lower, curve.fences)

    def _interpolants(self, space: Space) -> Iterator[Iterate | None]:
        """The starts that cost little."""
        curve, terms = self.curve, len(space.den_powers)
        is_high = barycentric.suits(space)
        # 1. For a high type, nodes about a cusp or a steep step.
        if is_high:
            yield from self._without_pole(space, crowding.two_sided_nodes(curve, space))
        # 2. Nodes that crowd at kinks and cusps, where a Chebyshev series says little.
        if curve.rough and space.n:
            yield from self._without_pole(space, crowding.tapered_nodes(curve, space))
        # 3. The zeros of a lower type, where CF would need a large eigenproblem in many digits.
        if terms > _MOST_CF_TERMS:
            yield from self._continued(space, terms // 6 * 2)
        # 4. The zeros of the CF error curve.
        if self.setting.space.is_plain and terms <= 2 * _MOST_CF_TERMS:
            yield self._through(space, self._cf_nodes(space))
        # 5. Chebyshev zeros.
        yield self._through(space, starts.chebyshev_nodes(curve, space))
        if self.is_quick or not space.n:
            return
        if not is_high:
            yield from self._without_pole(space, crowding.two_sided_nodes(curve, space))
        # 6. The zeros of the types just below.
        if terms > _FEW_TERMS:
            yield from self._continued(space, 2)
            yield from self._continued(space, 1)

    def _without_pole(self, space: Space, guesses: Iterator[list[arb]]) -> Iterator[Iterate]:
        """The first few interpolants. Those of a high type must alternate, or each step is slow."""
        found = filter(None, (self._through(space, nodes) for nodes in guesses))
        is_high = barycentric.suits(space)
        return islice((each for each in found if each.is_complete or not is_high), _TRIES)

    def _continued(self, space: Space, drop: int) -> Iterator[Iterate]:
        """From the type with so many terms fewer."""
        if not space.is_full:
            return
        lower = replace(space.lowered(drop), powers=space.powers[:-drop] or space.powers[:1])
        if lower not in self.rungs:
            self.rungs[lower] = self._roughly_level(lower)
        if rung := self.rungs[lower]:
            yield from self._without_pole(space, starts.continued_nodes(rung, space.freedom))

    def _roughly_level(self, space: Space) -> Iterate | None:
        guesses = self._interpolants(space)
        if len(space.den_powers) <= _FEW_TERMS and not self.is_quick:
            guesses = chain(guesses, self._corrected(space, None, self.curve.rough))
        for start in filter(None, guesses):
            levelled, steps = refine(start, _ROUGHLY_LEVEL)
            self.so_far.iterations += steps
            if levelled.spread <= _ROUGHLY_LEVEL:
                return levelled
        return None

    def _cf_nodes(self, space: Space) -> list[arb] | None:
        setting = self.setting
        m = setting.space.m - (self.space.m - space.m)
        n = setting.space.n - (self.space.n - space.n)
        pair, is_resolved = starts.cf_eigenpair(setting, m, n)
        if is_resolved and space == self.space:
            self.so_far.eigenvalue = abs(pair.value)
        return starts.cf_nodes(setting.expansion, pair, self.curve, space.freedom)

    def _through(self, space: Space, nodes: Sequence[arb] | None) -> Iterate | None:
        if nodes is None:
            return None
        return precisely(lambda: through(self.curve, space, nodes, _START_TOLERANCE))

    def _corrected(
        self, space: Space, start: Iterate | None, edges: Sequence[arb]
    ) -> Iterator[Iterate]:
        """Those corrections that are enough closer to level to be worth refining, and the last."""
        curve = self.curve
        knots = [*starts.chebyshev_nodes(curve, space), *starts.edge_knots(curve, edges)]
        knots += [x for x in self.hints if curve.low < x < curve.high]
        knots += [each.x for each in start.extrema] if start else []
        wanted, untried = _FIRST_SPREAD, None
        for untried in corrections(curve, space, start.ratio if start else None, knots):
            self.so_far.iterations += 1
            if untried.spread < wanted:
                yield untried
                wanted, untried = untried.spread / 4, None
        if untried is not None:
            yield untried

    def _finish(self, current: Iterate) -> Iterate:
        """Refine, check, and go on from any higher peak that the check finds."""
        curve, whole = self.curve, self.setting.curve
        for _ in range(_MAX_RECHECKS):
            if current.space.powers:
                current, steps = refine(current)
                self.so_far.iterations += steps
            seen = [each.x for each in current.extrema]
            if self.is_mirrored:
                seen += [(2 * curve.low - x).mid() for x in seen]
            hints = [x for x in (*seen, *self.hints) if whole.low < x < whole.high]
            evidence = precisely(partial(check, whole, self.setting.space, current.ratio, hints))
            if evidence is None:
                break
            self.so_far.record(current.ratio, evidence)
            is_news = evidence.error > current.error * (1 + LEVELLED / 10)
            if self.is_mirrored and not evidence.converged:
                self._require_symmetry(current.ratio, evidence)
            if evidence.converged or not is_news:
                break
            extrema = [each for each in evidence.extrema if each.x >= curve.low]
            self.hints.append(max(evidence.extrema, key=lambda each: each.size).x)
            current = replace(current, extrema=extrema, nodes=())
        return current

    def _require_symmetry(self, ratio: Member, evidence: Evidence) -> None:
        """Raise unless the error is as large at the mirror image of each peak."""
        whole = self.setting.curve
        slack = evidence.error * (LEVELLED / 10 + 8 * evidence.noise)
        for peak in evidence.extrema:
            image = min(max((2 * self.curve.low - peak.x).mid(), whole.low), whole.high)
            if abs(abs(whole.error(ratio, image)) - peak.size) > slack:
                raise _AsymmetryError(peak.x)


def _least(found: Sequence[Iterate]) -> Iterate | None:
    return min(found, key=lambda iterate: iterate.error, default=None)
