"""What `verify` and `prove` share: the flags that state a claim, and the loop over files."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cfgen.cli import flags
from cfgen.cli.flags import Flag
from cfgen.cli.junit import junit
from cfgen.cli.output import deliver, say
from cfgen.cli.progress_bar import progress_bar
from cfgen.errors import CfgenError
from cfgen.files import as_json, require_writable
from cfgen.results.reports import REPORT_FORMAT

if TYPE_CHECKING:
    from cfgen.results.proof import Proof
    from cfgen.results.verification import Verification

Check = Callable[..., "Verification | Proof"]

OUTPUT: flags.Group = (
    "Output",
    {
        "json": Flag("", "Print JSON.", bool),
        "junit": Flag("FILE", "Write JUnit XML here.", Path),
    },
)
CLAIM: flags.Group = (
    "The claim, for code that cfgen did not write",
    {
        "symbol": Flag("NAME", "The function in the file."),
        "function": Flag("FUNCTION", "What it should compute."),
        "interval": Flag("A B", "Where."),
        "dtype": flags.kernel[1]["dtype"],
        "out_dtype": flags.kernel[1]["out_dtype"],
        **flags.budget[1],
        "error": Flag(flags.measure[1]["error"].value, "The measure of --tol."),
        "weight": Flag("W", "--tol applies to the error divided by W."),
    },
)


def check_files(
    check: Check,
    suite_name: str,
    files: Sequence[Path],
    given: Mapping[str, Any],
) -> int:
    """Check each file, whatever became of the others, and return the worst exit status."""
    options = dict(given)
    json, junit_path = options.pop("json"), options.pop("junit")
    require_writable(junit_path)
    reports: list[dict[str, Any]] = []
    status = 0
    try:
        for path in files:
            report, file_status = _checked(check, path, options)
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
            deliver(junit([*reports, *rest], suite_name), junit_path)
    if json:
        deliver(as_json({"format": REPORT_FORMAT, "passed": status == 0, "files": reports}))
    return status


def _checked(check: Check, path: Path, options: Mapping[str, Any]) -> tuple[dict[str, Any], int]:
    """The report on one file, and the exit status that it calls for."""
    try:
        with progress_bar():
            result = check(path, **options)
    except CfgenError as error:
        return _unchecked(path, str(error)), error.status
    return result.report, int(not result.passed)


def _unchecked(path: Path, message: str) -> dict[str, Any]:
    return {"file": str(path), "passed": False, "message": message}
