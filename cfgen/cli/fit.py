"""`cfgen fit`."""

from typing import Any

from cfgen import api
from cfgen.cli import display, flags
from cfgen.cli.output import as_json, deliver
from cfgen.errors import NotMetError
from cfgen.results.approximant import Approximant


@flags.takes(flags.problem, flags.measure, flags.shape, flags.method, flags.series, flags.product)
def command(**options: Any) -> None:
    """Compute an approximant, and print it with the evidence for its error.

    \b
    cfgen fit exp --interval 0 1 -m 4 -n 2
    cfgen fit 'sin(x)/x' --interval 0 pi/2 -m 8 --error relative --json
    """
    json, output = options.pop("json"), options.pop("output")

    def show(result: Approximant) -> None:
        deliver(as_json(result.report) if json else display.approximant_text(result) + "\n", output)
        display.notes(result.notes)

    try:
        show(api.fit(**options))
    except NotMetError as error:
        if isinstance(error.best, Approximant) and output is None:
            show(error.best)
        raise
