"""`cfgen bench`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from cfgen import api
from cfgen.cli import flags
from cfgen.cli.output import deliver
from cfgen.files import as_json


@flags.takes(("Run", {"cflags": flags.CFLAGS}), flags.product)
def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A file that cfgen wrote.")], **options: Any
) -> None:
    """Time a kernel beside the system's own function. This executes the file's code.

    \b
    cfgen bench exp_approx.c
    cfgen bench exp_approx.c --cflags -O2 --json
    """
    report = api.bench(file, cflags=options["cflags"])
    rows = [report["kernel"], *filter(None, [report["system"]])]
    width = max(len(row["name"]) for row in rows)
    lines = [f"{'':{width}}  {'array, ns each':>14}  {'one call, ns':>12}"]
    lines += [
        f"{row['name']:{width}}  {row['throughput_ns']:14.3f}  {row['latency_ns']:12.2f}"
        for row in rows
    ]
    if report["system"]:
        speedup = report["speedup"]
        lines.append(
            f"{'speed-up':{width}}  {speedup['throughput']:13.1f}x  {speedup['latency']:11.1f}x"
        )
    else:
        lines.append("The system has no such function to compare with.")
    deliver(as_json(report) if options["json"] else "\n".join(lines) + "\n", options["output"])
