"""`cfgen build`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from cfgen import api
from cfgen.cli import display, flags
from cfgen.cli.output import as_json, deliver
from cfgen.emit.render import HEADER_SUFFIXES, language_of


@flags.takes(flags.problem, flags.measure, flags.method, flags.kernel)
def command(
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            rich_help_panel="Output",
            help="Write the code here; FILE.h is header-only.",
        ),
    ] = None,
    report: Annotated[
        Path | None,
        Option(
            metavar="FILE.json", rich_help_panel="Output", help="Write the kernel's report here."
        ),
    ] = None,
    **options: Any,
) -> None:
    """Compute an approximant, and emit code that evaluates it.

    \b
    cfgen build exp --interval 0 1 -m 4 -n 2 --lang c
    cfgen build erf --interval 0 2 -m 9 --dtype float32 -o erf_approx.f90
    """
    options["lang"] = options["lang"] or (output and language_of(output)) or "c"
    kernel = api.build(**options)
    source = kernel.source(
        header_only=output is not None and output.suffix.lower() in HEADER_SUFFIXES
    )
    if report is not None:
        deliver(as_json(kernel.report), report)
    deliver(source, output)
    display.say(display.kernel_summary(kernel._design, kernel.name))
