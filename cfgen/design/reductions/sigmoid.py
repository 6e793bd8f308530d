"""sigmoid(x) = c/(c + c 2^k e^r), where -x = k log(2) + r, and the power of two c prevents
overflow.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from cfgen.design.candidates import Family, Task
from cfgen.design.reductions.bits import limited, passing_nan
from cfgen.design.reductions.exponential import FIRST_IS_ONE, Split, splits
from cfgen.design.reductions.recipe import Build, Core, Recipe
from cfgen.formats import Format
from cfgen.program.builder import Builder, Value
from cfgen.program.evaluation import Style, evaluate, evaluate_pair
from cfgen.program.form import Form
from cfgen.program.ops import Program


def _headroom(dtype: Format) -> int:
    """c is 2 to the minus this; and for k below minus this, the result is 1."""
    return dtype.digits + 6


class Sigmoid(Recipe):
    specials = ((math.nan, math.nan), (math.inf, 1.0), (-math.inf, 0.0), (0.0, 0.5), (-0.0, 0.5))
    is_at_most_one = True

    def trouble_spots(self, dtype: Format) -> list[tuple[float, float]]:
        return Split("exp", dtype, dtype, 1).trouble_spots()

    def families(self, task: Task) -> Iterator[Family]:
        dtype = task.style.dtype
        core = Core(self, task, "exp", Split("exp", dtype, dtype, 1).span, FIRST_IS_ONE)
        # A plain quotient never exceeds 1. A corrected one does not if it is within 2 ulp.
        is_corrected = task.style.fused and task.room < dtype.roundoff
        cares = [{}, *({"compensated": steps} for steps in (2, 3) if is_corrected)]
        yield core.families(
            [
                Build(
                    "range reduction to a quotient with a ",
                    style,
                    partial(_assemble, split),
                )
                for style in core.styles(cares)
                for split in splits("exp", task, style)
            ]
        )


def _assemble(split: Split, form: Form, style: Style) -> Program:
    dtype, working = split.dtype, split.working
    builder = Builder(dtype.name, style.fused)
    headroom = _headroom(dtype)
    x = limited(builder.x, split.argument(-split.most), split.argument(headroom))
    z, k, first, r = split.reduce(
        (-x).convert(working.name).named("w", "Beyond these limits the result is 0 or 1")
    )
    c = r.like(Fraction(1, 1 << headroom), "c")
    places = working.digits - 1
    scale = ((z.cast() << places) + working.bits(2.0**-headroom)).cast().named("s", "c*2^k")
    if not style.compensated:
        y = (c / scale.mul_add(evaluate([form], style, r).named("p"), c)).renamed("quotient")
    else:
        high, low = evaluate_pair(form, style, r)
        if split.parts[1]:
            lost = k.mul_add(r.like(-split.parts[1], "step_lo"), first - r).named(
                "r_lo", "What rounding r lost"
            )
            low = lost.mul_add(high, low).named("lo")
        y = _corrected_inverse(c, (scale * high).named("term"), scale, low).renamed("quotient") * c
    return builder.finish(passing_nan(builder.x, y.convert(dtype.name)))


def _corrected_inverse(c: Value, term: Value, scale: Value, low: Value) -> Value:
    """1/(c + term + scale*low): a quotient, and one Newton step with the exact residual."""
    total = (c + term).named("d")
    part = (total - c).named("part", "Knuth's sum: d + d_lo is the whole denominator")
    lost = scale.mul_add(low, (c - (total - part)) + (term - part)).named("d_lo")
    q = (c.like(1) / total).named("q")
    minus_q = (-q).named("minus_q")
    residual = minus_q.mul_add(lost, minus_q.mul_add(total, 1)).named("residual")
    return q.mul_add(residual, q)


RECIPE = Sigmoid
