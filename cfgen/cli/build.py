"""`cfgen build`."""

from pathlib import Path
from typing import Any

from cfgen import api
from cfgen.cli import display, flags
from cfgen.cli.output import as_json, deliver
from cfgen.emit.render import HEADER_SUFFIXES, language_of

_OUTPUT: flags.Group = (
    "Output",
    {
        "output": flags.Flag("FILE", "Write the code here. FILE.h gets a header-only form.", Path),
        "report": flags.Flag("FILE.json", "Write the kernel's report here.", Path),
    },
)


@flags.takes(flags.problem, flags.measure, flags.method, flags.series, flags.kernel, _OUTPUT)
def command(**options: Any) -> None:
    """Compute an approximant, and emit code that evaluates it.

    \b
    cfgen build exp --interval 0 1 -m 4 -n 2 --lang c
    cfgen build erf --interval 0 2 -m 9 --dtype float32 -o erf_approx.f90
    """
    output, report = options.pop("output"), options.pop("report")
    options["lang"] = options["lang"] or (output and language_of(output)) or "c"
    kernel = api.build(**options)
    source = kernel.source(
        header_only=output is not None and output.suffix.lower() in HEADER_SUFFIXES
    )
    if report is not None:
        deliver(as_json(kernel.report), report)
    deliver(source, output)
    display.say(display.kernel_summary(kernel._design, kernel.name))
