"""`cfgen verify`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

from cfgen import api
from cfgen.cli import flags
from cfgen.cli.flags import Flag
from cfgen.cli.junit import junit
from cfgen.cli.output import deliver, say
from cfgen.cli.progress_bar import progress_bar
from cfgen.errors import CfgenError
from cfgen.files import as_json
from cfgen.results.approximant import REPORT_FORMAT

_RUN: flags.Group = (
    "Run",
    {
        "exhaustive": Flag("", "Run every float32 of the interval.", bool),
        "cflags": flags.CFLAGS,
        "json": Flag("", "Print JSON.", bool),
        "junit": Flag("FILE", "Write JUnit XML here.", Path),
    },
)
_CLAIM: flags.Group = (
    "The claim, for code that cfgen did not write",
    {
        "symbol": Flag("NAME", "The function to call."),
        "function": Flag("FUNCTION", "What it should compute."),
        "interval": Flag("A B", "Where."),
        "dtype": flags.kernel[1]["dtype"],
        **flags.budget[1],
        "error": Flag("absolute|relative", "The measure of --tol."),
        "weight": Flag("W", "--tol applies to the error divided by W."),
    },
)


@flags.takes(_RUN, _CLAIM)
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="C, C++, Fortran or Python.")],
    **options: Any,
) -> None:
    """Compile and run code, and check it against its claim. This executes the files' code.

    \b
    cfgen verify exp_approx.c --junit results.xml
    cfgen verify mine.c --symbol my_exp --function exp --interval 0 1 --dtype float32 --ulp 1
    """
    json, junit_path = options.pop("json"), options.pop("junit")
    reports: list[dict[str, Any]] = []
    status = 0
    for path in files:
        try:
            with progress_bar():
                result = api.verify(path, **options)
        except CfgenError as error:
            say(f"cfgen: {error}")
            reports.append({"file": str(path), "passed": False, "message": str(error)})
            status = max(status, error.status)
            continue
        reports.append(result.report)
        status = max(status, int(not result.passed))
        (say if json else lambda text: deliver(text + "\n"))(str(result))
    if junit_path is not None:
        deliver(junit(reports), junit_path)
    if json:
        deliver(as_json({"format": REPORT_FORMAT, "passed": status == 0, "files": reports}))
    raise Exit(status)
