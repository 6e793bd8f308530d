"""The special values of a whole function: at NaN, the infinities, the zeros and the ends."""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from cfgen.balls import fraction, precision
from cfgen.choices import Outside
from cfgen.formats import Format
from cfgen.problem.domain_rules import domain_conditions
from cfgen.problem.expression import X
from cfgen.problem.limits import limit, sign_near
from cfgen.problem.problem import Problem
from cfgen.problem.target import Target
from cfgen.proof.realness import fails_at
from cfgen.proof.scope import ends_left_out
from cfgen.steps.goal import bare_function

_NAMED_ZEROS = (1.0, 2.0)  # Annex F gives +0 there for log, acos, acosh and lgamma


class Special(NamedTuple):
    x: float
    y: float
    is_required: bool
    """Whether a kernel that misses it gets a guard. The others are promised only if they hold."""

    @property
    def pair(self) -> tuple[float, float]:
        return self.x, self.y


def special_values(
    problem: Problem, dtype: Format, valid: tuple[float, float], outside: Outside
) -> list[Special]:
    """Return the special values. Those within the interval are required.

    A zero or a finite value at 0 is required only of a named function, for which C prescribes it.
    """
    f, interval, (low, high) = problem.f, problem.interval, valid
    if f.tree is None or not problem.is_formula:
        return []
    is_named = bare_function(problem) is not None
    found = [Special(math.nan, math.nan, is_required=True)]
    for x, side, end in ((math.inf, -1, interval.end), (-math.inf, 1, interval.start)):
        found.append(Special(x, _limit_at(f, x, side, dtype), is_required=end is None))
    tiny = dtype.next(0.0, 1)
    left_out = dict(ends_left_out(problem, dtype, valid))
    is_inside = low <= tiny and high >= -tiny
    for x in (0.0, -0.0):
        y = _at_zero(f, x, dtype)
        if 0 in left_out:
            inner = _limit_at(f, 0.0, left_out[0], dtype)
            # At a pole a zero's sign tells the side, unless all beyond the end is clamped to it.
            has_sides = y is not None and math.isinf(y) and math.isinf(inner)
            y = y if has_sides and y and outside is not Outside.CLAMP else inner
            found.append(Special(x, y, is_required=True))
        elif y is not None:
            found.append(Special(x, y, is_required=is_inside and (is_named or math.isinf(y))))
    for x, side in left_out.items():
        if x != 0:
            found.append(Special(x, _limit_at(f, x, side, dtype), is_required=True))
    with precision(128):
        zeros = [x for x in _NAMED_ZEROS if f.value(arb(x)).is_zero()]
    found += [Special(x, 0.0, is_required=is_named and low <= x <= high) for x in zeros]
    conditions = list(domain_conditions(f.tree))
    unreal = [x for x in (-1.0, -tiny) if fails_at(conditions, x)]
    found += [Special(x, math.nan, is_required=False) for x in unreal]
    return _merged(found)


def _limit_at(f: Target, x: float, side: int, dtype: Format) -> float:
    """Return the rounded limit from one side of x, which may be infinite. NaN if there is none."""
    point = x if math.isinf(x) else Fraction(x)
    value = limit(f, point, side)
    if isinstance(value, float):
        return value
    if abs(value) > dtype.largest:
        return math.inf if value > 0 else -math.inf
    return float(dtype.round(value)) if value else _signed_zero(f, point, side)


def _merged(specials: list[Special]) -> list[Special]:
    """One for each argument. The first that is required counts."""
    found: dict[str, Special] = {}
    for special in sorted(specials, key=lambda each: not each.is_required):
        found.setdefault(repr(special.x), special)
    return list(found.values())


def _at_zero(f: Target, x: float, dtype: Format) -> float | None:
    """The limit from the side of this zero, or else from the other; None unless a float is it."""
    if f.tree is not None and f.tree.args == (X,) and f.tree.op in ("sqrt", "rsqrt"):
        return x if f.tree.op == "sqrt" else math.copysign(math.inf, x)  # as IEEE 754 has them
    side = int(math.copysign(1, x))
    with precision(128):
        direct = f.value(arb(0))
    if direct.is_finite():
        value: Fraction | float = fraction(direct) if direct.is_exact() else math.nan
    else:
        value = limit(f, Fraction(0), side)
        if isinstance(value, float) and math.isnan(value):
            side = -side
            value = limit(f, Fraction(0), side)
    if isinstance(value, float):
        return value if math.isinf(value) else None
    if not value:
        return _signed_zero(f, Fraction(0), side)
    return float(value) if dtype.holds(value) else None


def _signed_zero(f: Target, point: Fraction | float, side: int) -> float:
    return -0.0 if sign_near(f, point, side) < 0 else 0.0
