"""The CF approximant as a method of its own: choosing the series, and the precision."""

from typing import NamedTuple

from flint import arb

from cfgen.approx.cf.blocks import Eigenpair, eigenpair
from cfgen.approx.cf.hankel import first_row
from cfgen.approx.cf.truncation import error_zeros, truncate
from cfgen.approx.chebyshev import long_series, with_parity
from cfgen.approx.curve import raise_precision
from cfgen.approx.pade import chebyshev_pade
from cfgen.approx.ratio import Ratio, negligible
from cfgen.approx.setting import Setting
from cfgen.balls import largest, log2_size
from cfgen.errors import NotMetError

DEFAULT_TERMS = 1000
"""For a function whose Chebyshev series does not converge quickly."""

_MAX_DEGREE = 4096  # of an expansion in Arb
_RESOLVED = 1e-13  # the neglected tail, as a share of the eigenvalue
_SHORT = 200  # a series of fewer terms is cheap enough to treat beyond double precision
_ACCURACY = {True: 1e-20, False: 1e-9}  # of the eigenpair, for short and for long series
_DOUBLE_ACCURACY = 1e-3  # all that a double-precision series may allow
_WELL_CONDITIONED = 1e-5  # condition number times accuracy: what the error curve may lose


class CfResult(NamedTuple):
    ratio: Ratio
    eigenvalue: arb
    hints: list[arb]
    notes: list[str]


class Series(NamedTuple):
    coefficients: list[arb]
    noise: arb
    notes: list[str]


def cf_series(setting: Setting, terms: int | None, level: arb) -> Series:
    """a_0..a_M: with M = `terms`, or else all that matter beside an eigenvalue of size `level`."""
    expansion, curve = setting.expansion, setting.curve
    floor = expansion.size * (arb(4e-16) if curve.problem.in_double else negligible(24))
    wanted = max((level * _RESOLVED).mid(), floor)
    limit = 256 if curve.rough else _MAX_DEGREE
    while expansion.tail > wanted and expansion.degree < limit:
        expansion.double()
    if expansion.tail <= wanted:
        series = expansion.chopped(wanted)[: None if terms is None else terms + 1]
        return Series(with_parity(series, setting.odd), floor, [])
    count = terms or max(DEFAULT_TERMS, 4 * setting.space.m)
    note = (
        f"the Chebyshev series converges slowly and was cut at {count} terms; --terms changes that"
    )
    series = with_parity(long_series(curve, expansion.frame, count), setting.odd)
    return Series(series, expansion.size * 1e-15, [] if terms else [note])


def eigenvalue_accuracy(setting: Setting, series: Series) -> float:
    if setting.curve.problem.in_double:
        return _DOUBLE_ACCURACY
    return _ACCURACY[len(series.coefficients) < _SHORT]


def cf_approximant(setting: Setting, terms: int | None) -> CfResult:
    """Van Deun and Trefethen's robust method, with more precision where they can only warn."""
    m, n, frame = setting.space.m, setting.space.n, setting.expansion.frame
    series, pair, accuracy = resolved_eigenpair(setting, terms)
    notes = list(series.notes)
    if not abs(pair.value) > series.noise:
        notes.append(
            "the series is numerically rational of this type, so Chebyshev-Padé replaced CF"
        )
        pade = chebyshev_pade(frame, series.coefficients, m, n, 16 * series.noise)
        return CfResult(pade.ratio, abs(pair.value), [], notes)
    result = truncate(frame, series.coefficients, pair, m, n, accuracy)
    if (
        result is not None
        and result.condition * accuracy > _WELL_CONDITIONED
        and len(pair.vector) < 2500
    ):
        notes.append(
            f"the Toeplitz system is ill-conditioned ({float(result.condition):.0e}), "
            "so the precision was raised"
        )
        raise_precision(2 * log2_size(result.condition))
        accuracy = min(1e-14, max(float(_WELL_CONDITIONED / result.condition), 1e-250))
        pair = eigenpair(series.coefficients, m, n, setting.odd, accuracy)
        result = truncate(frame, series.coefficients, pair, m, n, accuracy)
    curve = setting.curve
    if result is None or result.ratio.has_pole(curve.low, curve.high):
        raise NotMetError(
            f"the CF approximant of type ({m}, {n}) has a pole on the interval; use --method best"
        )
    if (pair.m, pair.n) != (m, n):
        notes.append(
            f"type ({m}, {n}) lies in a block of the CF table; "
            f"its corner ({pair.m}, {pair.n}) was used"
        )
    if result.poles_found > n:
        notes.append(
            f"{result.poles_found - n} spurious pole(s) of the extended approximant were dropped"
        )
    return CfResult(result.ratio, abs(pair.value), [frame.x(t) for t in error_zeros(pair)], notes)


def resolved_eigenpair(setting: Setting, terms: int | None) -> tuple[Series, Eigenpair, float]:
    """Lengthen the series until its tail is nothing beside the eigenvalue that it gives."""
    m, n = setting.space.m, setting.space.n
    level = largest(first_row(setting.expansion.coefficients, m + n, 0))
    while True:
        series = cf_series(setting, terms, level)
        accuracy = eigenvalue_accuracy(setting, series)
        pair = eigenpair(series.coefficients, m, n, setting.odd, accuracy)
        size = abs(pair.value).mid()
        if size > level / 100 or not level * _RESOLVED > series.noise or series.notes or terms:
            return series, pair, accuracy
        level = size
