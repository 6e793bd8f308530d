"""The error of code as it runs: approximation and rounding together, over every argument."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgen.problem.evaluate import Floats
from cfgen.problem.problem import Measure
from cfgen.program.formats import FORMATS, Format
from cfgen.program.ops import Program
from cfgen.proof import intervals
from cfgen.proof.intervals import Intervals
from cfgen.proof.rounding import UP, Rounding, rounding_error, scaled_product, ulp_exponent
from cfgen.proof.supnorm import Strips

Ordinals = NDArray[np.int64]

_PARTS = 8  # into which a cell that sets a bound is cut
_NEAR_WORST = 0.9  # cells above this share of the bound are cut together, to save rounds
_WILD = 1e4  # a bound this far above the usual is cut in any case
_WORTH_A_ROUND = 0.004  # the least gain for which cutting goes on
_UNDERFLOW = 4 * intervals.TINY  # what the few scalings of a bound may lose
_MAX_ROUNDS = 24
_MAX_CELLS = 40_000


class Envelope(NamedTuple):
    """|f - r| <= error*|w| on each strip, where w is the strip's weight times the x - root."""

    strips: Strips
    measure: Measure
    roots: tuple[float, ...] = ()


class Totals(NamedTuple):
    error: float
    """In the envelope's measure. Infinite where no bound exists or none was found."""
    ulp: float
    rounding: float
    """The rounding alone, as an absolute error."""


class Cells(NamedTuple):
    """Runs of consecutive numbers of the format, each within one strip."""

    first: Ordinals
    last: Ordinals
    strip: Ordinals


Inputs = Callable[[Intervals, Ordinals], Mapping[int, Intervals]]
"""The given values of a program, from the range of x and the strip of each cell."""


def total_error(
    program: Program,
    envelope: Envelope,
    valid: tuple[float, float],
    focus: Sequence[float] = (),
    inputs: Inputs = lambda x, strip: {0: x},
    enough: tuple[float, float] = (0.0, 0.0),
    between: tuple[int, int] = (0, -1),
) -> Totals:
    """Bounds over all arguments from valid[0] to valid[1]. Cells shrink towards each `focus`.

    Cells are cut for as long as that lowers a bound, unless it is below its part of `enough`.
    For part of a program, `between` gives the operations that are its argument and its result.
    """
    dtype = FORMATS[program.ops[between[0]].type]

    def bounds(cells: Cells) -> Floats:
        x = Intervals(*(dtype.from_ordinals(end).astype(np.float64) for end in cells[:2]))
        strips = Strips(*(column[cells.strip] for column in envelope.strips))
        return cell_bounds(
            program, envelope._replace(strips=strips), x, inputs(x, cells.strip), between[1]
        )

    return Totals(
        *_sharpened(
            cover(envelope.strips.low, envelope.strips.high, valid, focus, dtype),
            bounds,
            enough,
            dtype,
        )[:3]
    )


def cell_bounds(
    program: Program,
    envelope: Envelope,
    x: Intervals,
    given: Mapping[int, Intervals],
    result: int = -1,
) -> Floats:
    """The rows of `_combine`, for one cell in each strip."""
    with np.errstate(all="ignore"):
        found = _combine(
            rounding_error(program, given, result), x, envelope, FORMATS[program.ops[result].type]
        )
    return np.where(np.isnan(found), np.inf, found)


def coarsened(strips: Strips, count: int) -> Strips:
    """About `count` strips, each covering several neighbours with the worst of their bounds."""
    order = np.argsort(strips.low, kind="stable")
    starts = np.arange(0, len(order), -(-len(order) // count))
    picks = (np.minimum, np.maximum, np.maximum, np.minimum, np.maximum, np.minimum)
    return Strips(
        *(pick.reduceat(column[order], starts) for pick, column in zip(picks, strips, strict=True))
    )


def _sharpened(
    cells: Cells, bounds: Callable[[Cells], Floats], enough: tuple[float, float], dtype: Format
) -> list[float]:
    """The maximum of each row of `bounds`, after cutting the cells that set the first two.

    The last two rows are the parts of the first two that no cutting can remove.
    """
    found = bounds(cells)
    stalled = np.zeros(2, dtype=int)
    for _ in range(_MAX_ROUNDS):
        worst, floor = found[:2].max(axis=1), np.maximum(found[-2:].max(axis=1), enough)
        is_open = (worst > floor * (1 + _WORTH_A_ROUND)) & (
            stalled < np.where(np.isinf(worst), 8, 1)
        )
        usual = np.sort(found[:2], axis=1)[:, found.shape[1] // 50]
        threshold = np.fmin(worst * _NEAR_WORST, np.where(usual > 0, usual * _WILD, np.inf))
        high = found[:2] >= np.maximum(threshold, floor)[:, None]
        cut = (high & is_open[:, None]).any(axis=0) & (cells.last > cells.first)
        if cut.sum() * _PARTS > _MAX_CELLS:
            cut &= (found[:2] >= worst[:, None] * _NEAR_WORST).any(axis=0)
        if not 0 < cut.sum() * _PARTS <= _MAX_CELLS:
            break
        parts = _cut(Cells(*(column[cut] for column in cells)), dtype)
        cells = Cells(
            *(np.concatenate([old[~cut], new]) for old, new in zip(cells, parts, strict=True))
        )
        found = np.concatenate([found[:, ~cut], bounds(parts)], axis=1)
        stalled = np.where(found[:2].max(axis=1) < worst * (1 - _WORTH_A_ROUND), 0, stalled + 1)
    maxima: list[float] = found.max(axis=1).tolist()
    return maxima


def cover(
    low: Floats, high: Floats, valid: tuple[float, float], focus: Sequence[float], dtype: Format
) -> Cells:
    """The numbers of each strip, cut at 0 and at every distance 2^k from each focus."""
    with np.errstate(over="ignore"):
        low, high = np.maximum(low, valid[0]), np.minimum(high, valid[1])
        first, last = dtype.ordinals(low), dtype.ordinals(high)
        first += dtype.from_ordinals(first) < low
        last -= dtype.from_ordinals(last) > high
        distances = np.ldexp(1.0, np.arange(dtype.tiniest_exponent, dtype.max_exponent + 1))
        starts = [np.array([0, 1])]
        for centre in focus:
            starts += [
                dtype.ordinals(centre + np.append(distances, 0)),
                dtype.ordinals(centre - np.append(distances, 0)) + 1,
            ]
    edges = np.sort(np.concatenate(starts))
    edges = edges[np.append(True, edges[1:] != edges[:-1])]
    strip = np.flatnonzero(first <= last)
    _require_cover(first[strip], last[strip], *dtype.ordinals(valid).tolist())
    begin, end = (
        np.searchsorted(edges, first[strip], "right"),
        np.searchsorted(edges, last[strip], "right"),
    )
    counts = end - begin + 1
    strip, place = (
        np.repeat(strip, counts),
        np.repeat(begin - np.cumsum(counts) + counts, counts) + np.arange(counts.sum()),
    )
    padded = np.concatenate([[first.min()], edges, [last.max() + 1]])
    lowest = np.where(place > 0, np.maximum(padded[place], first[strip]), first[strip])
    highest = np.where(
        place < len(edges), np.minimum(padded[place + 1] - 1, last[strip]), last[strip]
    )
    return Cells(lowest, highest, strip)


def _require_cover(first: Ordinals, last: Ordinals, start: int, end: int) -> None:
    order = np.argsort(first, kind="stable")
    reach = np.maximum.accumulate(last[order])
    if first[order[0]] > start or reach[-1] < end or (first[order][1:] > reach[:-1] + 1).any():
        raise AssertionError("the strips leave out an argument")


def _cut(cells: Cells, dtype: Format) -> Cells:
    """Alternately at equal steps of the value and of the count, which differ across binades."""
    shares = np.arange(1, _PARTS) / _PARTS
    low, high = (dtype.from_ordinals(end).astype(np.float64)[:, None] for end in cells[:2])
    first, last = cells.first[:, None], cells.last[:, None]
    by_count = first + ((last - first) * shares).astype(np.int64) + 1
    by_value = dtype.ordinals(low * (1 - shares) + high * shares)
    is_wide = last - first > 1 << dtype.digits
    inner = np.where(is_wide & (np.arange(_PARTS - 1) % 2 == 0), by_value, by_count)
    edges = np.sort(np.clip(np.column_stack([first, inner, last + 1]), first, last + 1), axis=1)
    is_real = edges[:, 1:] > edges[:, :-1]
    return Cells(
        edges[:, :-1][is_real], edges[:, 1:][is_real] - 1, cells.strip[np.nonzero(is_real)[0]]
    )


def last_rounding_in_ulps(before: Floats, last: Floats) -> Floats:
    """What the last rounding adds to an error of `before` ulps, if it is at most `last` ulps.

    If the unrounded result is in f's binade or below, it adds half an ulp. If it is above, a
    power of two lies between them. Then rounding moves it by no more than `before`, and when
    that is under 1 ulp, moves it onto that power of two, which is closer to f.
    """
    return np.minimum(last, np.where(before < 1, 0.5, before))


def _combine(rounding: Rounding, x: Intervals, envelope: Envelope, dtype: Format) -> Floats:
    """Rows: the error, in ulps, the rounding alone, and the approximation's share of the
    first two.
    """
    value, scale, before, last = rounding
    strips = envelope.strips
    factor = intervals.point(np.ones_like(x.low))
    for root in envelope.roots:
        factor = intervals.multiply(factor, intervals.add(x, intervals.point(-root)))
    weight = intervals.multiply(factor, Intervals(strips.weight_low, strips.weight_high))
    f_low = (
        intervals.multiply(factor, intervals.point(strips.f_low)).least
        if envelope.roots
        else strips.f_low
    )
    error, normal = strips.error, 2.0**dtype.min_exponent

    if envelope.measure == "relative":  # |f - r| <= error*|f| places f better than the strip does
        ratio = Intervals((1 - error) / UP, (1 + error) * UP)
        f = intervals.divide(Intervals(value.least, value.magnitude), ratio)
        f_low = np.fmax(f_low, np.where(error < 0.5, f.least, 0))
        weight = Intervals(
            f_low, np.fmin(weight.magnitude, np.where(error < 0.5, f.magnitude, np.inf))
        )
    else:
        gap = intervals.multiply(weight, intervals.point(error)).magnitude
        f_low = np.fmax(f_low, intervals.widen(value, gap).least)

    unit = ulp_exponent(f_low, dtype)
    ideal_ulps = np.where(error > 0, scaled_product(error, weight.magnitude, -unit), 0) * UP
    if envelope.measure == "relative":
        ideal_ulps = np.minimum(ideal_ulps, error * 2.0**dtype.digits)
    ulps = (ideal_ulps + np.ldexp(before, scale - unit)) * UP
    ulps = (ulps + last_rounding_in_ulps(ulps, np.ldexp(last, scale - unit))) * UP

    absolute = np.where(
        before + last > 0, np.nextafter(np.ldexp((before + last) * UP, scale), np.inf), 0
    )
    if envelope.measure == "absolute":
        ideal = np.where(error > 0, gap, 0)
        total = ideal + absolute
    else:
        mantissa, exponent = np.frexp(np.maximum(weight.least, normal))
        ideal, total = error, error + np.ldexp(before / mantissa, scale - exponent)
        final = np.ldexp(last / mantissa, scale - exponent)
        total += (
            np.minimum(final, dtype.roundoff * (1 + total))
            if envelope.measure == "relative"
            else final
        )
    total, ulps = (v + np.where((error > 0) | (absolute > 0), _UNDERFLOW, 0) for v in (total, ulps))
    # Where f may vanish, narrower cells do not help the bound in ulps.
    hopeless = np.where((f_low == 0) & (ideal_ulps > 2.0**dtype.digits), ulps, 0)
    settled = np.where(
        np.isfinite(before), np.maximum(hopeless, np.where(ideal_ulps > 1e3, ideal_ulps, 0)), 0
    )
    return np.array([total * UP, ulps, absolute, ideal, settled])
