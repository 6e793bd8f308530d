"""A reference for every float32 of an interval: Taylor polynomials that runner_sweep.c
evaluates in double, or among many waves the formula of reference_waves.py.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb, arb_poly

from cfgen.balls import float_below, precision
from cfgen.check.reference_waves import MOST_WAVES, Waves
from cfgen.choices import Measure
from cfgen.errors import NotMetError
from cfgen.formats import FLOAT32
from cfgen.problem.problem import Problem
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.target import Target
from cfgen.problem.taylor import taylor_near
from cfgen.program.accuracy import resolved

TERMS = 10
INDEX_BITS = 22
CELL = np.dtype(
    [
        *((name, np.int64) for name in ("first", "count", "measure")),
        *((name, np.float64) for name in ("centre", "scale", "least", "most")),
        *((name, np.float64, TERMS) for name in ("f", "weight")),
        ("has_waves", np.int64),
        *((name, np.uint64, (MOST_WAVES, 2)) for name in ("phase", "step")),
    ]
)
"""`struct cell` of runner_sweep.c."""

_ACCURACY = 2.0**-38  # relative: 1e-4 ulp
_HORNER_ERROR = 2.0**-49  # of the sum of the terms' sizes
_FLOOR = 2.0**FLOAT32.min_exponent  # ulps get no smaller below this
_CEILING = 2.0**128
_MAX_CELLS = 400_000
_MEASURES = ("absolute", "relative", "weighted")
_NO_TURNS = [(0, 0)] * MOST_WAVES


def reference_cells(problem: Problem, waves: Waves, valid: tuple[float, float]) -> np.ndarray:
    """Cells of one sign and one binade, bisected until a polynomial is accurate on each."""
    first, last = FLOAT32.ordinals(valid).tolist()
    removable = problem.known_singularities.removable
    size, least = 1 << INDEX_BITS, int(problem.has_pole_at_zero)
    pending = []
    for sign, low, high in (
        (1, max(first, least), last),
        (-1, max(-last, least), -first if first < 0 else -1),
    ):
        starts = [low, *range((low // size + 1) * size, high + 1, size)] if low <= high else []
        pending += [(sign, start, min(start | size - 1, high)) for start in starts]
    cells = []
    with precision(192):
        while pending:
            sign, low, high = pending.pop()
            row = _wave_row(problem, waves, removable, sign, low, high)
            row = row or _row(problem, removable, sign, low, high)
            if row is not None:
                cells.append(row)
            elif len(cells) + len(pending) < _MAX_CELLS:
                pending += [(sign, low, (low + high) // 2), (sign, (low + high) // 2 + 1, high)]
            else:
                raise NotMetError(
                    f"an exhaustive reference for {problem.text} "
                    f"needs more than {_MAX_CELLS} polynomials"
                )
    return np.array(cells, dtype=CELL)


def _head(problem: Problem, sign: int, low: int, high: int) -> tuple[int, int, int]:
    """Return a cell's first bit pattern, its count and its measure."""
    return low | (1 << 31 if sign < 0 else 0), high - low + 1, _MEASURES.index(problem.measure)


def _wave_row(
    problem: Problem, waves: Waves, removable: tuple[Fraction, ...], sign: int, low: int, high: int
) -> tuple[object, ...] | None:
    """Return the cell with the phases of its waves, if it has many and the formula is accurate."""
    turns = waves.turns(sign * low, sign * high, _ACCURACY)
    if turns is None or problem.f.tree is None:
        return None
    ends = sorted(FLOAT32.from_ordinals([sign * low, sign * high]).tolist())
    centre, unused = (ends[0] + ends[1]) / 2, [0.0] * TERMS
    weight = unused
    if problem.measure is Measure.WEIGHTED and problem.weight:
        found = _polynomial(problem, problem.weight, removable, ends, centre)
        if found is None:
            return None
        weight = found[0]
    least, most = _sizes(enclose(problem.f.tree, Range(*map(arb, ends))))
    sizes = least, math.nextafter(most, 0)  # the top of a wave may only round to its bound
    head = _head(problem, sign, low, high)
    return *head, centre, _scale(ends), *sizes, unused, weight, True, *turns


def _row(
    problem: Problem, removable: tuple[Fraction, ...], sign: int, low: int, high: int
) -> tuple[object, ...] | None:
    ends = sorted(FLOAT32.from_ordinals([sign * low, sign * high]).tolist())
    for centre in _centres(problem.f, removable, ends):
        f = _polynomial(problem, problem.f, removable, ends, centre)
        weight = f
        if f is not None and problem.measure is Measure.WEIGHTED and problem.weight:
            weight = _polynomial(problem, problem.weight, removable, ends, centre)
        if f is not None and weight is not None:
            return (
                *_head(problem, sign, low, high),
                centre,
                _scale(ends),
                *f[1:],
                f[0],
                weight[0],
                False,
                _NO_TURNS,
                _NO_TURNS,
            )
    return None


def _centres(f: Target, removable: tuple[Fraction, ...], ends: list[float]) -> Iterator[float]:
    """The middle; then, if f has a zero, the number nearest to it, about which nothing cancels."""
    x = (ends[0] + ends[1]) / 2
    yield x
    if f.tree is not None and f.value(arb(ends[0])) * f.value(arb(ends[1])) <= 0:
        for _ in range(6):
            value, slope = taylor_near(f.tree, arb(x), 2, removable)
            x = float(x - value / slope)
            if not ends[0] <= x <= ends[1]:
                return
        yield float(np.float32(x))


def _polynomial(
    problem: Problem, f: Target, removable: tuple[Fraction, ...], ends: list[float], centre: float
) -> tuple[list[float], float, float] | None:
    """The coefficients, and the least and greatest |f|; None unless they are accurate enough."""
    assert f.tree is not None
    low, high = map(arb, ends)
    if low == high:
        return _constant(resolved(problem, f, low, FLOAT32))
    bounds = enclose(f.tree, Range(low, high))
    least, most = _sizes(bounds)
    if bounds.low > _CEILING or bounds.high < -_CEILING:
        return _constant(arb(_CEILING if bounds.low > 0 else -_CEILING))
    if bounds.is_bounded and bounds.ball().rad() < _ACCURACY * max(least, _FLOOR):
        return _constant(bounds.ball())[0], least, most
    t = (low - centre).union(high - centre)
    terms = taylor_near(f.tree, arb(centre), TERMS, removable)
    remainder = abs(taylor_near(f.tree, low.union(high), TERMS + 1, removable)[-1])
    reach = t.abs_upper()
    sizes = arb_poly([abs(term) * _HORNER_ERROR + term.rad() for term in terms] + [remainder])
    values, slopes = arb_poly(terms)(t), arb_poly(terms).derivative()(t)
    is_accurate = sizes(reach) < _ACCURACY * max(values.abs_lower(), arb(_FLOOR))
    if not is_accurate and 2 * abs(terms[0]) <= 1.1 * abs(terms[1]) * float(
        FLOAT32.ulp(Fraction(centre))
    ):
        # About a simple zero, both f and the polynomial's error grow with the distance from it.
        is_accurate = sizes.right_shift(1)(reach) < _ACCURACY * slopes.abs_lower() / 4
    if not is_accurate:
        return None
    spread = values + arb(0, (remainder * reach**TERMS).abs_upper())
    above, below = _sizes(Range(spread.lower(), spread.upper()))
    scaled = [float(term / arb(_scale(ends)) ** k) for k, term in enumerate(terms)]
    if not np.isfinite(scaled).all():
        return None
    return scaled, max(least, above), min(most, below)


def _scale(ends: list[float]) -> float:
    """A power of two that keeps the variable near 1 in size, and so the coefficients in range."""
    return math.ldexp(1.0, -math.frexp(ends[1] - ends[0])[1])


def _constant(value: arb) -> tuple[list[float], float, float]:
    value = max(min(value.mid(), arb(_CEILING)), arb(-_CEILING))
    return [float(value)] + [0.0] * (TERMS - 1), *_sizes(Range(value.mid(), value.mid()))


def _sizes(bounds: Range) -> tuple[float, float]:
    """Both are rounded down, so that a value just under a power of two keeps its smaller ulp."""
    least = max(float_below(bounds.low), float_below(-bounds.high), 0)
    return least, float_below(
        max(abs(bounds.low), abs(bounds.high)).mid()
    ) if bounds.is_bounded else np.inf
