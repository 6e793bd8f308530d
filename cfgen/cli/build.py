"""`cfgen build`."""

from pathlib import Path
from typing import Any

from cfgen import api
from cfgen.cli import display, flags
from cfgen.cli.output import as_json, deliver
from cfgen.cli.progress_bar import progress_bar
from cfgen.emit.render import HEADER_SUFFIXES, LANGUAGES, language_of
from cfgen.errors import NotMetError
from cfgen.files import write_file
from cfgen.options import normal

_OUTPUT: flags.Group = (
    "Output",
    {
        "output": flags.Flag("FILE", "Write the code here. FILE.h gets a header-only form.", Path),
        "report": flags.Flag("FILE.json", "Write the kernel's report here.", Path),
        "explain": flags.Flag("", "Show the search's candidates, and why the winner won.", bool),
        "verify": flags.Flag(
            "", "Compile and run the code first; write it only if it passes.", bool
        ),
        "cflags": flags.CFLAGS,
    },
)


@flags.takes(
    flags.problem,
    flags.measure,
    flags.budget,
    flags.search,
    flags.shape,
    flags.method,
    flags.series,
    flags.kernel,
    _OUTPUT,
)
def command(**options: Any) -> None:
    """Compute an approximant, and emit code that evaluates it.

    \b
    cfgen build exp --interval 0 1 -m 4 -n 2 --lang c
    cfgen build erf --interval 0 4 --tol 1e-12 -o erf_approx.f90
    cfgen build gamma --interval 1 2 --ulp 1 --fma --explain
    """
    output, report = options.pop("output"), options.pop("report")
    explains = options.pop("explain")
    verifies, cflags = options.pop("verify"), options.pop("cflags")
    options["lang"] = normal("lang", options["lang"] or (output and language_of(output)) or "c")
    with progress_bar():
        kernel = api.build(**options)
    source = kernel.source(
        header_only=output is not None and output.suffix.lower() in HEADER_SUFFIXES
    )
    summary = display.kernel_summary(kernel._design, kernel.name)
    if explains:
        summary = f"{display.explanation(kernel._design, options['optimize'])}\n{summary}"
    if verifies:
        summary += "\n" + _verified(
            source, kernel.name + LANGUAGES[options["lang"]].suffixes[0], cflags
        )
    if report is not None:
        deliver(as_json(kernel.report), report)
    deliver(source, output)
    display.say(summary)


def _verified(source: str, name: str, cflags: str | None) -> str:
    import tempfile

    with tempfile.TemporaryDirectory(prefix="cfgen-") as folder:
        write_file(Path(folder, name), source)
        result = api.verify(Path(folder, name), cflags=cflags)
    text = str(result).replace(str(Path(folder, name)), name)
    if not result.passed:
        raise NotMetError(f"the code failed its check, so nothing was written\n{text}")
    return text
