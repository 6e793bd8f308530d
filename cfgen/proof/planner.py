"""Where to put patches. No bound rests on this, since the cover is verified later."""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from flint import arb

from cfgen import progress
from cfgen.balls import ONE, ZERO, power_of_two, precision
from cfgen.choices import Measure
from cfgen.formats import Format
from cfgen.program.ops import Code
from cfgen.proof import repeats
from cfgen.proof.arrays import Array, Floats, Mask
from cfgen.proof.cells import Bounder
from cfgen.proof.coverage import FEW_ARGUMENTS, OFF_CENTRE, WIDE
from cfgen.proof.errors import UnenclosedError, UnprovedError
from cfgen.proof.patches import Patch, Patches, Span
from cfgen.proof.rows import ROUNDING, UNIT, UNKNOWN, Row
from cfgen.proof.runs import Parts

MAX_PATCHES = 12_000
"""The work limit, beyond _PATCHES_PER_RUN."""

_PATCHES_PER_RUN = 8
_MAX_FAILURES = 100  # patches of a few arguments each that have no model
_STALLED, _FAR_OUT = 150, 16.0  # so many patches for a binade, beyond this size, will only grow
_SHARP = 1e-3  # of the error: the slack that a model may have
_LOOSE = 0.01  # the same, where the error is below that of other patches
_DEEP = 2.0**-16  # of a run's size: a patch this close to 0 is at a singularity
_CANCELLED_POWER, _MAX_EXTRA_BITS = 3, 4000  # near 0, x - sin(x) is about x^3
_NARROW = 2.0**-8  # of a patch: on so small a part, a model is sharper by many digits
_MAX_GUESSED_CUTS = 7
_SHORT_MODELS = (8, 19)  # terms: for a run on which little changes, and for one of an exponential
_RETRY_RUNS = 32  # every so many runs start from a single patch again
_FEW_BITS = 256  # up to so many extra bits cost less than finding out whether they are needed
_ADVANCE, _RETREAT = 1.04, 0.7  # of a stride, after a patch that was sharp and one that was not
_LEAST_STRIDE, _LONG_STRIDE = 0.25, 2.0  # binades: only between these does a power law show
_SLIVER = 1.3  # strides: a span that is no wider is taken whole
_LARGE = 1e6  # a range from 0 to beyond this is cut by exponent,
_LONGEST_STEP = 2.0**-64  # though at no less than this share of its size
_ALL_BUT_ZERO = 2.0**-50  # of a run's size: no model about its middle tells this from 0
_SLOPE_STEP_BITS = 30  # a slope is taken over 2^-30 of the argument, where any model converges
_SAMPLES = 12  # of a model, to estimate its size


def watched_nodes(bounder: Bounder) -> list[int]:
    """The nodes whose intervals would be loose, since their terms cancel.

    These are whole recurrences, the operands of quotients and roots, reduced arguments, and the
    rounding errors that a compensated sum carries along, which are 0 in exact arithmetic.
    """
    if bounder.folding:
        return bounder.drifting
    nodes, needed = bounder.branch.nodes, bounder.analysis.needed
    found, moving = set(bounder.analysis.recurrences), {0}
    for k in needed:
        if k in found or moving.intersection(nodes[k].args):
            moving.add(k)
    operands = {a for k in needed if nodes[k].code in (Code.DIV, Code.SQRT) for a in nodes[k].args}
    slopes = _slopes(bounder)
    for k in moving - {0}:
        is_sum = nodes[k].code in (Code.ADD, Code.SUB, Code.FMA)
        is_plain = all(nodes[a].code in (Code.INPUT, Code.CONST) for a in nodes[k].args)
        if is_plain and nodes[k].code != Code.FMA:
            continue
        if k in operands or (is_sum and k in slopes and (slopes[k] == 1 or slopes[k].contains(0))):
            found.add(k)
    return sorted(found)


def _slopes(bounder: Bounder) -> dict[int, arb]:
    """The size of each node's derivative, at an ordinary argument; none for a plain constant."""
    lows, highs = bounder.spans
    run = int(np.argmax(highs / 2 - lows / 2))
    x = float(lows[run]) * (1 - OFF_CENTRE) + float(highs[run]) * OFF_CENTRE
    _, exponent = math.frexp(x)
    step = max(math.ldexp(1.0, exponent - _SLOPE_STEP_BITS), math.ulp(0.0))
    with precision(bounder.modeller.bits):
        models = bounder.modeller.ideal(run, x, step, _SHORT_MODELS[0]) or {}
        is_flat = {k for k, model in models.items() if model.length() == 1 and model[0] != 0}
        return {k: abs(model[1]) / step for k, model in models.items() if k not in is_flat}


class Planner:
    """Covers ranges with patches whose models are sharp enough, for all branches of a program."""

    def __init__(self, dtype: Format, runs: int) -> None:
        self.dtype = dtype
        self.least_normal = power_of_two(dtype.min_exponent)
        self.patches_left = MAX_PATCHES + _PATCHES_PER_RUN * runs
        self.failures = self.sharpened = 0
        self._cancels: dict[tuple[Bounder, int], bool] = {}
        self.level = ZERO
        """The largest error seen so far, in the problem's measure."""

    def cover(self, bounder: Bounder) -> Patches:
        """Patches for all runs of a branch. One may be coarse if others have larger errors."""
        copied = repeats.copied_patches(bounder, partial(self._is_sharp, bounder))
        left = bounder.first_runs
        for group in copied:
            left = np.setdiff1d(left, group.run)
        lows, highs = bounder.spans
        found: list[Patch] = []
        shares: list[float] = []  # a run is likely to need the cuts that the one before did
        lengths: list[int] = []  # and to do with as few terms
        for count, run in enumerate(left.tolist()):
            progress.report("proving the bound, run by run", count, len(left))
            whole = _first_span(float(lows[run]), float(highs[run]))
            if count % _RETRY_RUNS == 0:
                shares, lengths = [], list(_SHORT_MODELS) if len(left) > _RETRY_RUNS else []
            patches = self._short_patch(bounder, run, whole, lengths)
            patches = patches or self._cover(bounder, run, _cut_by_shares(bounder, whole, shares))
            shares = _shares(whole, patches)
            found += patches
        return Patches.joined([*copied, Patches.of(found)] if found else copied)

    def _short_patch(
        self, bounder: Bounder, run: int, span: Span, lengths: list[int]
    ) -> list[Patch]:
        """One patch with the first of these lengths that does; those that do not are dropped."""
        while lengths:
            patch = bounder.modeller.patch(run, span._replace(most_terms=lengths[0]))
            if self._is_sharp(bounder, patch):
                return [patch]
            lengths.pop(0)
        return []

    def _cover(self, bounder: Bounder, run: int, pending: list[Span]) -> list[Patch]:
        """Patches for the spans of one run, which are cut until their models are sharp."""
        found: list[Patch] = []
        run_size = max(map(_size, pending))
        stride = math.inf  # in binades: along a power law, all patches are about as wide
        while pending:
            _require_progress(bounder, found)
            if len(found) > _STALLED:
                progress.report("patches in the proof of the bound", len(found))
            span = pending.pop()
            if _SLIVER * stride < _binades(span) < math.inf:
                span, rest = _first_stride(bounder, span, stride)
                pending.append(rest)
            self._spend(span.low)
            bits = self._bits_for(bounder, run, span) if _size(span) < run_size * _DEEP else 0
            patch = bounder.modeller.patch(run, span, bits)
            if bounder.folding and _size(span) < bounder.folding.gap[run]:
                found.append(patch)  # it holds no argument, and may hold a pole
            elif self._is_sharp(bounder, patch) or _is_tiny(bounder, span):
                found.append(self._counted(patch))
                stride = _next_stride(span, stride)
            else:  # the half nearer to 0 is taken first: it sets the level that the other needs
                pending += sorted(_halves(bounder, span), key=_size, reverse=True)
                stride = _RETREAT * _binades(span) if _binades(span) > _LEAST_STRIDE else math.inf
        return found

    def _bits_for(self, bounder: Bounder, run: int, span: Span) -> int:
        """The extra bits for a span near 0: none if a narrow patch there is sharp without them."""
        bits = _extra_bits(span)
        if bits < _FEW_BITS or bounder.folding or span.low <= 0 <= span.high:
            return bits
        key = bounder, bits // _FEW_BITS
        if key not in self._cancels:
            near, far = sorted((span.low, span.high), key=abs)
            narrow = _span(*sorted((near, near + math.copysign(abs(near) * _NARROW, far))))
            self._cancels[key] = not self._is_sharp(bounder, bounder.modeller.patch(run, narrow))
        return bits if self._cancels[key] else 0

    def sharper(self, bounder: Bounder, cells: Parts) -> tuple[Patches, Array]:
        """Smaller patches that hold the cells, and the number of the one for each cell."""
        ranges, places = _gathered(bounder, cells)
        lows, highs = bounder.ends(ranges)
        was_at_zero = bounder.patches.centre.magnitude.fraction[ranges.row] == 0
        found = []
        for k, run in enumerate(bounder.patches.run[ranges.row].tolist()):
            span = _span(float(lows[k]), float(highs[k]))
            if was_at_zero[k] and _size(span) > WIDE * min(abs(span.low), abs(span.high)):
                span = span._replace(centre=0.0)
            self._spend(span.low)
            patch = bounder.modeller.patch(run, span, self._bits_for(bounder, run, span))
            found.append(self._recentred(bounder, patch))
        self.sharpened += len(found)
        return Patches.of(found), places

    def _recentred(self, bounder: Bounder, patch: Patch) -> Patch:
        """The patch about 0 instead, if it all but reaches 0, f does too, and that is sharp.

        A line is sharp on any span, yet about the middle its small values drown in the large.
        """
        span = patch.span
        is_close = min(abs(span.low), abs(span.high)) < _size(span) * _ALL_BUT_ZERO
        if not (span.centre and is_close and patch.is_known) or bounder.folding:
            return patch
        if patch.f_least >= _estimate(patch.f).size * _ALL_BUT_ZERO:
            return patch
        centred = bounder.modeller.patch(patch.run, span._replace(centre=0.0))
        return centred if self._is_sharp(bounder, centred) else patch

    def _spend(self, x: float) -> None:
        self.patches_left -= 1
        if self.patches_left < 0:
            raise UnenclosedError(f"the proof passed its work limit near {x:.6g}")

    def _counted(self, patch: Patch) -> Patch:
        """The same patch. Raises UnprovedError if it is one too many without a model."""
        if not patch.is_known:
            self.failures += 1
        if self.failures <= _MAX_FAILURES:
            return patch
        place = f"{patch.span.low:.6g}"
        if patch.f is UNKNOWN or patch.weight is UNKNOWN:
            raise UnenclosedError(f"ball arithmetic cannot enclose the function near {place}")
        raise UnprovedError(f"the code may overflow or divide by zero near {place}")

    def _is_sharp(self, bounder: Bounder, patch: Patch) -> bool:
        """Whether a patch's slack is small beside its error, a rounding of f, or the level."""
        if not patch.is_known:
            return False
        error, f = _estimate(patch.error), _estimate(patch.f)
        f_size = max(f.size - f.slack, ZERO)
        if _holds_onset_of_overflow(bounder, patch, error, f):
            return False
        claim = bounder.claim
        is_relative = claim.problem.measure is Measure.RELATIVE or (claim.ulp and not claim.error)
        weight = max(f_size if is_relative else _estimate(patch.weight).size, self.least_normal)
        rounding = max(f_size, self.least_normal) * self.dtype.roundoff
        negligible = max(rounding, self.level * weight)
        is_sharp = error.slack <= _SHARP * max(error.size, negligible)
        # Where f is the weight, rounding is as large everywhere, and leaves no room for slack.
        has_room = error.slack <= _LOOSE * negligible or not is_relative
        if not (is_sharp or (has_room and error.size + error.slack <= negligible)):
            return f_size > bounder.modeller.ceiling  # then the result only needs to overflow
        self.level = max(self.level, (max(error.size - error.slack, rounding) / weight).mid())
        return True


def _require_progress(bounder: Bounder, patches: list[Patch]) -> None:
    """Raises UnenclosedError if one binade of a run takes very many, and many more are to come."""
    if len(patches) < _STALLED or len(patches) % _STALLED or bounder.folding:
        return
    before, now = _size(patches[-_STALLED].span), _size(patches[-1].span)
    farthest = max(np.abs(ends).max() for ends in bounder.spans)
    if _FAR_OUT < now < min(2 * before, farthest / WIDE):
        raise UnenclosedError(f"ball arithmetic cannot enclose the function beyond {now:.3g}")


def _gathered(bounder: Bounder, cells: Parts) -> tuple[Parts, Array]:
    """Ranges that hold the cells, and the number of the one for each cell.

    Neighbours share one if that is still far narrower than their patch, as around a zero of f.
    """
    order = np.lexsort((cells.first, cells.row))
    cells = cells.take(order)
    follows = (cells.row[1:] == cells.row[:-1]) & (cells.first[1:] - 1 == cells.last[:-1])
    starts = np.append([True], ~follows)
    low, high = bounder.ends(_merged(cells, starts))
    rows = cells.row[starts]
    is_narrow = high - low < (bounder.patches.high[rows] - bounder.patches.low[rows]) * _NARROW
    starts |= ~is_narrow[starts.cumsum() - 1]
    return _merged(cells, starts), (starts.cumsum() - 1)[np.argsort(order)]


def _merged(cells: Parts, starts: Mask) -> Parts:
    """One range from each start to the next."""
    return Parts(cells.row[starts], cells.first[starts], cells.last[np.roll(starts, -1)])


class _Estimate(NamedTuple):
    size: arb
    """About the largest value of a model."""
    slack: arb
    """Its uncertainty."""


def _holds_onset_of_overflow(
    bounder: Bounder, patch: Patch, error: _Estimate, f: _Estimate
) -> bool:
    """Whether the result is infinite, and f all but overflows. No model in doubles tells where."""
    ceiling = bounder.modeller.ceiling
    is_close = f.size + f.slack >= ceiling and not patch.is_stand_in
    return bool(bounder.claim.overflows and is_close and 2 * error.size > ceiling > patch.f_least)


@cache
def _sampled_powers(terms: int) -> Floats:
    """The powers of s at Chebyshev points."""
    return np.vander(np.cos(np.linspace(0, np.pi, _SAMPLES)), terms, increasing=True)


def _estimate(row: Row) -> _Estimate:
    if row is UNIT:
        return _Estimate(ONE, ZERO)
    unit = power_of_two(row.exponent)
    size = max(map(abs, _sampled_powers(len(row.middle)).dot(row.middle).tolist()))
    slack = sum(row.radius) + sum(map(abs, row.middle)) * ROUNDING
    return _Estimate(unit * size, unit * slack)


def _span(low: float, high: float) -> Span:
    """One that holds 0 is centred there, so that its models keep a zero at 0 exactly."""
    return Span(low, high, centre=0.0 if low <= 0 <= high else low / 2 + high / 2)


def _first_span(low: float, high: float) -> Span:
    """A run that all but reaches 0 is centred there too."""
    span = _span(low, high)
    is_close = min(abs(low), abs(high)) < _size(span) * _ALL_BUT_ZERO and _size(span) < _LARGE
    return span._replace(centre=0.0) if is_close else span


def _size(span: Span) -> float:
    return max(abs(span.low), abs(span.high))


def _extra_bits(span: Span) -> int:
    """Near 0, a formula may cancel by a few times the exponent of x."""
    _, exponent = math.frexp(_size(span))
    return min(max(-_CANCELLED_POWER * exponent, 0), _MAX_EXTRA_BITS)


def _is_tiny(bounder: Bounder, span: Span) -> bool:
    first, last = bounder.grid.ordinals([span.low, span.high]).tolist()
    return bool(last - first < FEW_ARGUMENTS)


def _binades(span: Span) -> float:
    """How many a span covers; infinitely many if it is centred at 0."""
    if span.centre == 0 or span.low <= 0 <= span.high:
        return math.inf
    return abs(math.log2(abs(span.high)) - math.log2(abs(span.low)))


def _next_stride(span: Span, stride: float) -> float:
    """After a sharp patch on this span."""
    width = _binades(span)
    if not _LEAST_STRIDE < width < _LONG_STRIDE:
        return max(2 * width, stride) if width > _LEAST_STRIDE else stride
    return _ADVANCE * (width if math.isinf(stride) else max(width, stride))


def _first_stride(bounder: Bounder, span: Span, stride: float) -> list[Span]:
    """The part of so many binades that is nearest to 0, and the rest."""
    near = min(span.low, span.high, key=abs)
    cut = math.copysign(2 ** (math.log2(abs(near)) + stride), near)
    return sorted(_cut_at(bounder, span, cut), key=_size)


def _shares(whole: Span, patches: list[Patch]) -> list[float]:
    """Where a run was cut, if that was only a few times."""
    if len(patches) > _MAX_GUESSED_CUTS + 1:
        return []
    ends = sorted(patch.span.high for patch in patches)[:-1]
    return [(end / 2 - whole.low / 2) / (whole.high / 2 - whole.low / 2) for end in ends]


def _cut_by_shares(bounder: Bounder, whole: Span, shares: list[float]) -> list[Span]:
    spans = [whole]
    for share in shares if whole.centre else ():
        if spans[-1].low < spans[-1].high:
            spans[-1:] = _cut_at(bounder, spans[-1], whole.low * (1 - share) + whole.high * share)
    return spans


def _halves(bounder: Bounder, span: Span) -> list[Span]:
    return [span] if span.low == span.high else _cut_at(bounder, span, _middle(span))


def _cut_at(bounder: Bounder, span: Span, place: float) -> list[Span]:
    """Two spans that cover one of several arguments."""
    first, cut, last = bounder.grid.ordinals([span.low, place, span.high]).tolist()
    cut = min(max(cut, first), last - 1)
    left, right = bounder.grid.from_ordinals([cut, cut + 1]).tolist()
    part = _first_span if span.centre == 0 and not span.low <= 0 <= span.high else _span
    return [part(span.low, right if bounder.folding else left), part(right, span.high)]


def _middle(span: Span) -> float:
    """By value, or by exponent if the span holds many binades."""
    low, high = span.low, span.high
    near, far = sorted((abs(low), abs(high)))
    sign = 1.0 if high > -low else -1.0
    if low <= 0 <= high:
        if far > _LARGE:
            return sign * max(math.sqrt(far), far * _LONGEST_STEP)
        return sign * far / 2
    if far > WIDE * WIDE * near:
        return sign * math.sqrt(near) * math.sqrt(far)
    return low / 2 + high / 2
