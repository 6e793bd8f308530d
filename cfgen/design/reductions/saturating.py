"""Odd functions that rise to 1: fitted for |x| up to where 1 itself is within the budget.

Either one core serves all of that, or one serves small |x| and another gives f - 1 for the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import arb

from cfgen.balls import float_above, precision
from cfgen.design.budget import Budget
from cfgen.design.candidates import Candidate, Deferred, Family, Outcome, Task
from cfgen.design.reductions.bits import unless
from cfgen.design.reductions.recipe import Bound, Recipe
from cfgen.design.search import cheapest
from cfgen.design.single import Trial
from cfgen.problem.interval import Interval
from cfgen.problem.problem import as_target, pose
from cfgen.program.builder import Builder
from cfgen.program.formats import Format
from cfgen.program.wrappers import with_symmetry
from cfgen.proof.rounding import UP

_TAILS = {"tanh": "-2*sigmoid(-2*x)", "erf": "-erfc(x)"}
_JOINS = (Fraction(3, 4), Fraction(1), Fraction(5, 4), Fraction(3, 2))  # f is over 1/2 from each on
_STEP = Fraction(1, 32)
_COARSEST = 0.01  # of an error near 1, whatever the budget allows
_SATURATED = 0.9  # of the budget: the most that returning 1 may cost


class Saturating(Recipe):
    specials = ((math.nan, math.nan), (math.inf, 1.0), (-math.inf, -1.0), (0.0, 0.0), (-0.0, -0.0))
    is_at_most_one = True

    def _gap(self, x: Fraction) -> float:
        """1 - f(x), rounded up. It falls as x rises."""
        with precision(128):
            return float_above(
                -as_target(_TAILS[self.name], self.problem.interval).value(arb(float(x)))
            )

    def families(self, task: Task) -> Iterator[Family]:
        dtype, budget = task.style.dtype, task.budget
        allowed = min(
            budget.error or math.inf, (budget.ulp or math.inf) * dtype.roundoff, _COARSEST
        )
        end = _JOINS[-1] + _STEP
        while self._gap(end) > _SATURATED * allowed:
            end += _STEP
        if max(-task.valid[0], task.valid[1]) > end:
            yield iter([Deferred(0, partial(self._listed, task, end, allowed))])

    def _listed(self, task: Task, end: Fraction, allowed: float) -> Iterator[Family]:
        """Each core is the winner of a search of its own, which stops at the best cost so far."""
        inner = replace(task, max_pieces=1, reductions=None, is_direct=True)
        relative_room = min(task.room, allowed)

        def head(join: Fraction, ceiling: float) -> Trial | None:
            problem = pose(self.name, Interval.between(-join, join), "relative", None)
            return cheapest(
                replace(
                    inner, problem=problem, valid=(-float(join), float(join)), room=relative_room
                ),
                ceiling,
            )

        def tail(join: Fraction, ceiling: float) -> Trial | None:
            problem = pose(_TAILS[self.name], Interval.between(join, end), None, None)
            left = (task.budget.error or math.inf) * (1 - self._gap(join))
            room = (min(left, allowed) - task.style.dtype.roundoff / 2) / UP**4
            return (
                cheapest(
                    replace(
                        inner,
                        problem=problem,
                        valid=(float(join), float(end)),
                        budget=Budget(room, None),
                        room=room,
                    ),
                    ceiling,
                )
                if room > 0
                else None
            )

        best = math.inf
        for join in (end, *_JOINS) if task.style.dtype.digits < 53 or task.room > 1e-14 else _JOINS:
            first = head(join, best)
            second = tail(join, best - task.cost(first.program)) if first and join != end else None
            if first and (second or join == end):
                cost, outcome = self._outcome(task, first, second, join, end)
                best = best if outcome.verdict else min(best, cost)
                assert outcome.trial is not None
                yield iter(
                    [Candidate(cost, outcome.trial.method, partial(Outcome._replace, outcome))]
                )

    def _outcome(
        self, task: Task, head: Trial, tail: Trial | None, join: Fraction, end: Fraction
    ) -> tuple[float, Outcome]:
        dtype = task.style.dtype
        assert all(core.figures.total_error.proved for core in (head, tail) if core)
        builder = Builder(dtype.name)
        a = builder.x
        y = builder.inline(head.program, a).named("y")
        bounds = [
            Bound(head.error, head.figures.ulp_error.value or math.inf),
            _near_one(self._gap(end), self._gap(end), dtype),
        ]
        ideal, outline = head.figures.coefficient_error.value or 0.0, "symmetry, saturation and a "
        if tail is not None:
            # The sum is rounded by at most half of the ulp below 1; above 1, the cap undoes it.
            y = unless(
                a.like(join, "join").less(a),
                (builder.inline(tail.program, a, "tail_") + 1).named("far"),
                y,
            )
            bounds.append(_near_one(tail.error + dtype.roundoff / 2, self._gap(join), dtype))
            ideal = max(
                ideal, (tail.figures.coefficient_error.value or 0) / (1 - self._gap(join)) * UP
            )
            outline = (
                f"symmetry and saturation; from {float(join)} on, 1 plus a {tail.method}; below, a "
            )
        y = unless(y.like(1).less(y), 1.0, unless(a.like(end, "end").less(a), 1.0, y).named("y"))
        program = with_symmetry(builder.finish(y), 1)
        pieces = (*head.pieces, *(tail.pieces if tail else ()))
        outcome = self.judged(
            task, program, pieces, head.style, ideal, Bound.worst(bounds), outline
        )
        return task.cost(program), outcome


def _near_one(error: float, gap: float, dtype: Format) -> Bound:
    """An absolute error where f is between 1 - gap and 1."""
    return Bound(error / (1 - gap) * UP, error / dtype.roundoff * UP)


RECIPE = Saturating
