"""Complex rational CF approximation on a disk.

L. N. Trefethen, Rational Chebyshev approximation on the unit disk (1980): theorem 3.2 gives the
extended approximant f - b, and section 5 truncates it to a rational function.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_mat, acb_poly, arb, ctx

from cfgen.approx.cf.blaschke import factorise
from cfgen.approx.cf.blocks import Eigenpair, eigenpair
from cfgen.approx.cf.hankel import first_row, spectrum
from cfgen.approx.equioscillation import LEVELLED
from cfgen.balls import ball, float_above, float_below, fraction, largest, precision
from cfgen.disk.circle import ErrorCurve, TaylorSeries, error_curve, taylor_series
from cfgen.disk.problem import DiskProblem
from cfgen.errors import NotMetError

Complex = tuple[Fraction, Fraction]

_CLEAR = 1e12  # a singular value this far above the series' noise has all its printed digits
_PRECISIONS = (1, 2, 4)  # multiples of the first; a value that all of them miss is taken as 0
_SHORT = 200  # a series of fewer terms is cheap enough to treat beyond double precision


@dataclass(frozen=True)
class DiskFit:
    problem: DiskProblem
    numerator: tuple[Complex, ...]
    """In powers of z - centre."""
    denominator: tuple[Complex, ...]
    method: str
    error: float
    lower_bound: float
    """The singular value (theorem 3.3)."""
    winding_number: int | None
    circularity: float | None
    """(largest - smallest)/largest of the error's modulus on the circle (equation 1.1)."""
    curve: tuple[complex, ...]
    bits: int
    notes: tuple[str, ...]

    @property
    def m(self) -> int:
        return len(self.numerator) - 1

    @property
    def n(self) -> int:
        return len(self.denominator) - 1

    @property
    def converged(self) -> bool:
        return self.method == "pade" or self.lower_bound >= self.error * (1 - LEVELLED)


def first_bits(problem: DiskProblem, m: int, n: int) -> int:
    """A first precision, with the bits that centre + radius*w needs beyond those of w."""
    return 160 + 2 * (m + n) + int(max(map(abs, problem.centre)) / problem.radius).bit_length()


def clear_series(problem: DiskProblem, m: int, n: int) -> tuple[TaylorSeries, arb]:
    """The series, at a precision that shows the singular value of type (m, n); and that value.

    Raises the precision for the rest of the enclosing `precision` block.
    """
    for multiple in _PRECISIONS:
        ctx.prec = multiple * first_bits(problem, m, n)
        series = taylor_series(problem)
        row = first_row(series.coefficients, m, n, symmetric=False)
        sigma = abs(spectrum(row, n + 1, 1e-3).values[n]).mid()
        is_stuck = series.noise > largest(map(abs, series.coefficients)) * 2.0 ** (
            60 - min(ctx.prec, 1000)
        )
        if sigma > series.noise * _CLEAR or is_stuck or len(row) > 4 * _SHORT:
            break
    return series, sigma


def solve_disk(problem: DiskProblem, m: int, n: int, as_published: bool) -> DiskFit:
    """Equation 5.1 if `as_published`, else the better of the two truncations of section 5."""
    with precision(first_bits(problem, m, n)):
        series, sigma = clear_series(problem, m, n)
        c, notes, method = series.coefficients, [], "cf"
        if sigma > 1000 * series.noise:
            while not abs(c[-1]) > sigma * 1e-18:
                c = c[:-1]
            accuracy = 1e-20 if len(c) < _SHORT and problem.is_formula else 1e-9
            pair = eigenpair(c, m, n, None, accuracy, symmetric=False)
            sigma = abs(pair.value)
            candidates = list(_truncations(c, pair, m, n, accuracy))[: 1 if as_published else 2]
            if (pair.m, pair.n) != (m, n):
                notes.append(
                    f"type ({m}, {n}) lies in a block of the CF table; "
                    f"its corner ({pair.m}, {pair.n}) was used"
                )
        else:
            method, sigma, candidates = "pade", arb(0), [_pade(series, m, n)]
            notes.append("the series is numerically rational of this type, so Padé replaced CF")
        count = min(max(256, 16 * (m + n), len(c)), 4096)
        trials = [
            (error_curve(problem, p, q, count), p, q) for p, q in candidates if _is_free_of_poles(q)
        ]
        if not trials:
            raise NotMetError(
                f"the CF approximant of type ({m}, {n}) has a pole in the disk; try a nearby type"
            )
        curve, p, q = min(trials, key=lambda trial: trial[0].largest)
        if p is not candidates[0][0]:
            notes.append(
                "dropping the negative powers of the Laurent series did better than equation 5.1"
            )
        return _fit(problem, p, q, curve, method, sigma, notes)


def _truncations(
    c: list[acb], pair: Eigenpair, m: int, n: int, accuracy: float
) -> Iterator[tuple[acb_poly, acb_poly]]:
    """Drop the negative powers from the numerator of f - b (equation 5.1), or from f - b itself."""
    b, q = factorise(pair, range(-n, m + 1), accuracy)
    q = q[: n + 1]
    laurent = {k: (c[k] if 0 <= k < len(c) else 0) - term for k, term in b.items()}
    is_real = all(term.imag.is_zero() for term in c)
    for lowest in (-n, 0):
        p = [
            sum((laurent[k - j] * q_j for j, q_j in enumerate(q) if k - j >= lowest), acb(0))
            for k in range(m + 1)
        ]
        noise = abs(pair.value) * accuracy * 100
        yield _tidy(p, is_real, noise), _tidy(q, is_real, noise / largest(map(abs, c)))


def _tidy(coefficients: list[acb], is_real: bool, noise: arb) -> acb_poly:
    """With exact zeros where symmetry puts them."""
    parts = ((term.real, arb(0) if is_real else term.imag) for term in coefficients)
    return acb_poly(
        [acb(*(part.mid() if abs(part) > noise else 0 for part in pair)) for pair in parts]
    )


def _pade(series: TaylorSeries, m: int, n: int) -> tuple[acb_poly, acb_poly]:
    """Of the lowest denominator degree that reproduces the series."""
    c = [*series.coefficients, *[acb(0)] * (m + n + 1)]
    q = acb_poly([1])
    for degree in range(1, n + 1):
        if (
            not largest(map(abs, (acb_poly(c) * q).coeffs()[m + 1 : m + n + 2]))
            > 1e6 * series.noise
        ):
            break
        rows = [
            [c[k - j] if k >= j else 0 for j in range(degree + 1)]
            for k in range(m + 1, m + degree + 1)
        ]
        try:
            rest = acb_mat([row[1:] for row in rows]).solve(
                acb_mat([[-row[0]] for row in rows]), algorithm="approx"
            )
        except ZeroDivisionError:
            continue
        q = acb_poly([1, *rest.entries()])
    size = largest(map(abs, c)) if any(not term.is_zero() for term in c) else arb(1)
    p = (acb_poly(c) * q).coeffs()[: m + 1]
    return _tidy(p, False, 1e6 * series.noise), _tidy(q.coeffs(), False, 1e6 * series.noise / size)


def _is_free_of_poles(q: acb_poly) -> bool:
    """The Schur-Cohn test that q has no zero in the closed unit disk."""
    a = q.coeffs()
    while len(a) > 1:
        if not abs(a[0]) > abs(a[-1]):
            return False
        ratio = a[-1] / a[0].conjugate()
        a = [
            (low - ratio * high.conjugate()).mid()
            for low, high in zip(a[:-1], a[:0:-1], strict=True)
        ]
    return True


def _fit(
    problem: DiskProblem,
    p: acb_poly,
    q: acb_poly,
    curve: ErrorCurve,
    method: str,
    lower_bound: arb,
    notes: list[str],
) -> DiskFit:
    def in_z(poly: acb_poly) -> tuple[Complex, ...]:
        scaled = (
            term / ball(problem.radius) ** k for k, term in enumerate(poly.coeffs() or [acb(0)])
        )
        return tuple((fraction(term.real), fraction(term.imag)) for term in scaled)

    is_curve = method != "pade" and curve.largest > 0
    return DiskFit(
        problem,
        in_z(p),
        in_z(q),
        method,
        error=float_above(curve.largest),
        lower_bound=float_below(lower_bound),
        winding_number=curve.winding_number if is_curve else None,
        circularity=float(1 - curve.smallest / curve.largest) if is_curve else None,
        curve=tuple(curve.points),
        bits=ctx.prec,
        notes=tuple(notes),
    )
