"""`cfgen table`."""

from typing import Any

from cfgen import api
from cfgen.cli import flags
from cfgen.cli.output import deliver, say, say_notes
from cfgen.cli.progress_bar import progress_bar
from cfgen.files import as_json, require_writable
from cfgen.results.display import require_plottable


@flags.takes(flags.problem, flags.series, flags.product, flags.plot)
def command(**options: Any) -> None:
    """Estimate the best error of every type up to (m, n), and show which types tie.

    \b
    cfgen table exp --interval -1 1 -m 6 -n 4
    cfgen table 'tanh(10*x)' --interval -1 1 -m 7 -n 5 --json
    """
    json, output = options.pop("json"), options.pop("output")
    if plot := options.pop("plot"):
        require_plottable(plot)
    require_writable(output, plot)
    with progress_bar():
        table = api.table(**options)
    deliver(as_json(table.report) if json else f"{table}\n", output)
    meaning = "lower bounds on" if options["disk"] else "estimates of"
    say(
        f"CF eigenvalues: {meaning} the least absolute error. "
        "Types in one box share an approximant."
    )
    say_notes(table.notes)
    if plot:
        table.plot(plot)
