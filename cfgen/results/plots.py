"""What the pictures of approximants, kernels and tables show."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from cfgen.approx.any_domain import AnyFit, AnyProblem
from cfgen.approx.cf.table import Block, Entries
from cfgen.approx.fit import Fit
from cfgen.disk.plot import draw_circle
from cfgen.disk.solve import DiskFit
from cfgen.languages.header import spell_bound
from cfgen.problem.problem import Problem
from cfgen.program.accuracy import Reference
from cfgen.program.interpreter import run
from cfgen.program.samples import sample_inputs, spread_shares
from cfgen.proof.small.truth import Truth
from cfgen.results.error_curve import error_samples
from cfgen.search.design import Design

_DATA, _BOUND = "#1f5fa8", "#c2402a"
_SAMPLES = 6000
_CROWDED = 1e-3  # extrema closer than this share of the interval get a logarithmic axis
_FEW_ULPS = 1e3  # above this, the error in its own measure is the clearer picture
_LABELLED_CELLS = 200


def draw_fit(axes: Axes, fit: AnyFit) -> None:
    if isinstance(fit, DiskFit):
        _title(axes, fit.problem, draw_circle(axes, fit, _DATA, _BOUND))
    else:
        assert isinstance(fit, Fit)
        _curve(axes, fit)


def draw_kernel(axes: Axes, design: Design, name: str) -> None:
    """The errors of the code, if its arguments are real; else those of its fit."""
    if design.valid is None:
        assert design.pieces[0].readout is not None
        draw_fit(axes, design.pieces[0].readout.fit)
    else:
        _kernel(axes, design, name)


def _title(axes: Axes, problem: AnyProblem, detail: str) -> None:
    lines = (
        textwrap.shorten(text, 95, placeholder="...")
        for text in (f"{problem.text[:70]} on {problem.domain}", detail)
    )
    axes.set_title("\n".join(lines), fontsize=10)


def _scale(axes: Axes, marks: Sequence[float], low: float, high: float) -> None:
    """Logarithmic where the marks crowd towards 0."""
    sizes = sorted({abs(mark) for mark in marks if 0 < abs(mark) < math.inf})
    if len(sizes) > 3 and sizes[2] < _CROWDED * max(-low, high):
        axes.set_xscale("log") if low > 0 else axes.set_xscale(
            "symlog", linthresh=10.0 ** math.floor(math.log10(sizes[0]))
        )
    axes.set_xlim(low, high)
    axes.set_xlabel("x")


def _curve(axes: Axes, fit: Fit) -> None:
    x, errors = zip(*error_samples(fit), strict=True)
    peaks = [(float(place), error) for place, error in fit.extrema if x[0] <= float(place) <= x[-1]]
    axes.axhline(0, color="0.8", linewidth=0.8)
    axes.plot(x, errors, color=_DATA, linewidth=1.2, label="error")
    if peaks:
        axes.plot(
            *zip(*peaks, strict=True),
            "o",
            color=_DATA,
            markersize=4,
            clip_on=False,
            label=f"{len(fit.extrema)} alternations",
        )
    for sign in (1, -1):
        axes.axhline(
            sign * fit.error,
            color=_BOUND,
            linestyle="--",
            linewidth=1,
            label=f"±{fit.error:.5g}" * (sign > 0),
        )
    _scale(axes, [*(place for place, _ in peaks), *(x[::40] if fit.mapped else ())], x[0], x[-1])
    axes.set_ylabel(f"{fit.problem.measure} error")
    _title(axes, fit.problem, f"type ({fit.m}, {fit.n}), method {fit.method}")


def _kernel(axes: Axes, design: Design, name: str) -> None:
    problem = design.problem
    assert isinstance(problem, Problem) and design.valid is not None
    low, high = design.valid
    if not problem.interval.is_finite:  # where a whole function does more than saturate
        low, high = max(low, min(high, 0) - 20), min(high, max(low, 0) + 20)
    x, errors, in_ulps_at = _errors_at_samples(design, problem, low, high)
    ulps = design.figures.ulp_error
    in_ulps = ulps.value is not None and ulps.value < _FEW_ULPS
    bound = ulps if in_ulps else design.figures.total_error
    axes.plot(
        x,
        in_ulps_at if in_ulps else errors,
        ".",
        color=_DATA,
        markersize=2,
        rasterized=True,
        label="measured",
    )
    assert bound.value is not None
    axes.axhline(
        bound.value,
        color=_BOUND,
        linestyle="--",
        label=f"{'proved' if bound.proved else 'measured'} bound {spell_bound(bound.value)}",
    )
    axes.set_ylim(0, 1.08 * bound.value or 1)
    fits = [piece.readout.fit for piece in design.pieces[1:] if piece.readout]
    joins = [float(fit.problem.interval.inner[0]) for fit in fits if isinstance(fit, Fit)]
    _scale(axes, joins, low, high)
    axes.set_ylabel("error in ulps" if in_ulps else f"{problem.measure} error")
    _title(axes, problem, f"{name}, {design.dtypes['dtype']}: {design.method}")


def _errors_at_samples(
    design: Design, problem: Problem, low: float, high: float
) -> tuple[Any, Any, Any]:
    """Arguments from `low` to `high`, with the code's errors and ulps there."""
    marks, signature = np.linspace(low, high, 1000), design.signature
    if signature is None:
        dtype = design.program.format
        x = sample_inputs(low, high, dtype, _SAMPLES, marks.tolist(), reach=0)
        samples = Reference(problem, dtype, x).samples(run(design.program, x))
        return x, [each.error for each in samples], [each.ulp for each in samples]
    x = np.unique(
        signature.argument.rounded(np.r_[marks, low + (high - low) * spread_shares(_SAMPLES)])
    )
    y = run(design.program, signature.widened(signature.argument.encode(x)))
    truth, results = (
        Truth(problem, signature.result, x),
        signature.result.decode(signature.narrowed(y)),
    )
    return x, *truth.errors(results, overflows=design.exceeds_range)


def draw_table(axes: Axes, problem: AnyProblem, errors: Entries, blocks: Sequence[Block]) -> None:
    logs = np.array(
        [[math.log10(error) if error else math.nan for error in row] for row in errors]
    ).T
    image = axes.imshow(logs, cmap="viridis", aspect="auto")
    axes.figure.colorbar(image, label="log10 of the CF eigenvalue")
    middle = sum(image.get_clim()) / 2
    for (n, m), value in np.ndenumerate(logs) if logs.size <= _LABELLED_CELLS else ():
        text = f"{value:.1f}" if math.isfinite(value) else "exact" if errors[m][n] == 0 else "?"
        axes.text(
            m,
            n,
            text,
            ha="center",
            va="center",
            fontsize=8,
            color="white" if value < middle else "black",
        )
    for (m, last_m), (n, last_n) in blocks:
        axes.add_patch(
            Rectangle(
                (m - 0.5, n - 0.5),
                last_m - m + 1,
                last_n - n + 1,
                fill=False,
                color=_BOUND,
                linewidth=1.5,
            )
        )
    axes.set(xlabel="m", ylabel="n")
    axes.locator_params(integer=True)
    _title(
        axes,
        problem,
        "the CF table" + "; each box is a block of one approximant" * bool(blocks),
    )
