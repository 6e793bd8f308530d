"""The error curve of a fit on an interval: as points, and in characters."""

from fractions import Fraction
from itertools import pairwise

from cfgen.approx.fit import Fit
from cfgen.balls import ball, precision
from cfgen.polynomials import as_balls

_POINTS = 600


def error_samples(fit: Fit) -> list[tuple[float, float]]:
    """x and the error there, from left to right, dense wherever the extrema are."""
    finite = fit.finite
    problem, marks = finite.problem, finite.landmarks
    parts = max(_POINTS // len(marks), 8 if len(marks) < _POINTS else 2)
    points = [
        *(a + (b - a) * Fraction(k, parts) for a, b in pairwise(marks) for k in range(parts)),
        marks[-1],
    ]
    f, weight = problem.quotients
    samples = []
    with precision(finite.bits + (finite.m + finite.n) * (problem.interval.narrowness + 3)):
        p, q = as_balls(finite.numerator // problem.factor), as_balls(finite.denominator)
        for point in points:
            place = fit.x_at(point)
            if place is None:
                continue
            x = min(max(ball(point).mid(), problem.ends[0]), problem.ends[1])
            error = (problem.at(f, x) - p(x) / q(x)) / (problem.at(weight, x) if weight else 1)
            samples.append((float(place), float(error)))
    return sorted(samples)


def text_curve(fit: Fit, width: int = 64, height: int = 9) -> str:
    """The error curve in characters. On a half line the samples are spaced evenly instead of x."""
    samples = error_samples(fit)
    low, high = samples[0][0], samples[-1][0]
    rows = [[" "] * width for _ in range(height)]
    rows[height // 2] = ["-"] * width
    cells = [
        (
            round(
                (k / (len(samples) - 1) if fit.mapped or low == high else (x - low) / (high - low))
                * (width - 1)
            ),
            round((1 - max(min(error / fit.error, 1), -1)) / 2 * (height - 1)),
        )
        for k, (x, error) in enumerate(samples)
    ]
    for column, row in cells:
        rows[row][column] = "*"
    labels = {0: f"{fit.error:+.2e}", height // 2: "0", height - 1: f"{-fit.error:+.2e}"}
    start, end = (text[: width // 2 - 1] for text in fit.problem.interval.texts)
    lines = [f"{labels.get(k, ''):>11} |{''.join(row)}".rstrip() for k, row in enumerate(rows)]
    return "\n".join([*lines, f"{'':13}{start}{end:>{width - len(start)}}"])
