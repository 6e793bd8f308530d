"""Odd functions that rise to 1: fitted for |x| up to where 1 itself is within the budget.

Either one core serves all of that, or one serves small |x| and another gives f - 1 for the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from flint import arb

from cfgen.balls import float_above, precision
from cfgen.design.budget import Budget
from cfgen.design.candidates import Candidate, Deferred, Family, Task
from cfgen.design.reductions.recipe import Recipe
from cfgen.design.search import cheapest
from cfgen.design.single import Trial
from cfgen.problem.interval import Interval
from cfgen.problem.problem import as_target, pose
from cfgen.program.builder import Builder
from cfgen.program.wrappers import unless, with_symmetry

_TAILS = {"tanh": "-2*sigmoid(-2*x)", "erf": "-erfc(x)"}
_JOINS = (Fraction(3, 4), Fraction(1), Fraction(5, 4), Fraction(3, 2))  # f is over 1/2 from each on
_STEP = Fraction(1, 32)
_COARSEST = 0.01  # of an error near 1, whatever the budget allows
_MARGIN = 0.999  # the bound of the whole is found anew, and may come out slightly higher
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
                    inner,
                    problem=problem,
                    valid=(-float(join), float(join)),
                    own_room=relative_room,
                ),
                ceiling,
            )

        def tail(join: Fraction, ceiling: float) -> Trial | None:
            problem = pose(_TAILS[self.name], Interval.between(join, end), None, None)
            left = (task.budget.error or math.inf) * (1 - self._gap(join))
            room = (min(left, allowed) - task.style.dtype.roundoff / 2) * _MARGIN
            return (
                cheapest(
                    replace(
                        inner,
                        problem=problem,
                        valid=(float(join), float(end)),
                        budget=Budget(room, None),
                        own_room=room,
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
                candidate = self._candidate(task, first, second, join, end)
                if candidate.cost < best:
                    best = best if candidate.attempt().verdict else candidate.cost
                    yield iter([candidate])

    def _candidate(
        self, task: Task, head: Trial, tail: Trial | None, join: Fraction, end: Fraction
    ) -> Candidate:
        builder = Builder(task.style.dtype.name)
        a = builder.x
        y = builder.inline(head.program, a).named("y")
        outline = "symmetry, saturation and a "
        if tail is not None:
            far = (builder.inline(tail.program, a, "tail_") + 1).named("far")
            y = unless(a.like(join, "join").less(a), far, y)
            outline = (
                f"symmetry and saturation; from {float(join)} on, 1 plus a {tail.method}; below, a "
            )
        y = unless(y.like(1).less(y), 1.0, unless(a.like(end, "end").less(a), 1.0, y).named("y"))
        program = with_symmetry(builder.finish(y), 1)
        pieces = (*head.pieces, *(tail.pieces if tail else ()))
        attempt = cache(partial(self.judged, task, program, pieces, head.style, outline))
        return Candidate(task.cost(program), outline + head.method, attempt)


RECIPE = Saturating
