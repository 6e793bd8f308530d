"""The picture of the error on the circle."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from cfgen.disk.solve import DiskFit


def draw_circle(axes: Axes, fit: DiskFit, data_colour: str, bound_colour: str) -> str:
    """Draw the curve beside the circle of the lower bound, and return a caption."""
    curve = np.append(fit.curve, fit.curve[0]) * fit.error
    axes.plot(curve.real, curve.imag, color=data_colour, linewidth=1.2, label="f - r on the circle")
    label = f"lower bound {fit.lower_bound:.5g}"
    axes.add_patch(
        Circle(
            (0, 0),
            fit.lower_bound,
            fill=False,
            color=bound_colour,
            linestyle="--",
            zorder=3,
            label=label,
        )
    )
    axes.set(aspect="equal", xlabel="real part", ylabel="imaginary part")
    axes.locator_params(nbins=5)
    shape = (
        f", winding number {fit.winding_number}, circularity {fit.circularity:.2g}"
        if fit.circularity is not None
        else ""
    )
    return f"type ({fit.m}, {fit.n}), error {fit.error:.5g}{shape}"
