"""`cfgen fit`."""

import sys
from typing import Any

from cfgen import api
from cfgen.approx.fit import Fit
from cfgen.cli import flags
from cfgen.cli.output import deliver, say_notes
from cfgen.cli.progress_bar import progress_bar
from cfgen.errors import NotMetError
from cfgen.files import as_json, require_writable
from cfgen.results.approximant import Approximant
from cfgen.results.display import require_plottable
from cfgen.results.error_curve import text_curve


@flags.takes(
    flags.problem,
    flags.measure,
    flags.tolerance,
    flags.shape,
    flags.method,
    flags.series,
    flags.basis,
    flags.product,
    flags.plot,
)
def command(**options: Any) -> None:
    """Compute an approximant, and print it with the evidence for its error.

    \b
    cfgen fit exp --interval 0 1 -m 4 -n 2
    cfgen fit sqrt --interval 0 1 --tol 1e-6 --basis partial-fractions
    cfgen fit 'sin(x)/x' --interval 0 pi/2 -m 8 --error relative --json
    """
    json, output = options.pop("json"), options.pop("output")
    if plot := options.pop("plot"):
        require_plottable(plot)
    require_writable(output, plot)

    def show(result: Approximant) -> None:
        deliver(as_json(result.report) if json else f"{result}\n", output)
        if (
            sys.stdout.isatty()
            and not json
            and not output
            and isinstance(result._fit, Fit)
            and result.alternations
        ):
            deliver(f"error curve\n{text_curve(result._fit)}\n")
        say_notes(result.notes)
        if plot:
            result.plot(plot)

    try:
        with progress_bar():
            result = api.fit(**options)
        show(result)
    except NotMetError as error:
        if isinstance(error.best, Approximant) and output is None:
            show(error.best)
        raise
