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
    try:
        for path in files:
            report, file_status = _checked(path, options)
            reports.append(report)
            status = max(status, file_status)
            if "measured" not in report:
                say(f"cfgen: {report['message']}")
            elif json:
                say(report["message"])
            else:
                deliver(report["message"] + "\n")
    finally:  # however the run ends, CI must find no file missing and none left from before
        if junit_path is not None:
            rest = [_unchecked(path, "the run ended early") for path in files[len(reports) :]]
            deliver(junit([*reports, *rest], "cfgen verify"), junit_path)
    if json:
        deliver(as_json({"format": REPORT_FORMAT, "passed": status == 0, "files": reports}))
    raise Exit(status)


def _checked(path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], int]:
    """The report on one file, and the exit status that it calls for."""
    try:
        with progress_bar():
            result = api.verify(path, **options)
    except CfgenError as error:
        return _unchecked(path, str(error)), error.status
    return result.report, int(not result.passed)


def _unchecked(path: Path, message: str) -> dict[str, Any]:
    return {"file": str(path), "passed": False, "message": message}
