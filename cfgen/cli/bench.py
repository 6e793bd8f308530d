"""`cfgen bench`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from cfgen import api
from cfgen.cli import flags
from cfgen.cli.output import deliver
from cfgen.files import as_json, require_writable


@flags.takes(("Run", {"cflags": flags.CFLAGS}), flags.product)
def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A file that cfgen wrote.")], **options: Any
) -> None:
    """Time a kernel beside the system's own function. This executes the file's code.

    \b
    cfgen bench exp_approx.c
    cfgen bench exp_approx.c --cflags -O2 --json
    """
    require_writable(options["output"])
    report = api.bench(file, cflags=options["cflags"])
    deliver(as_json(report) if options["json"] else _table(report), options["output"])


def _table(report: dict[str, Any]) -> str:
    rows = [("", "array, ns each", "one call, ns")]
    for each in filter(None, [report["kernel"], report["system"]]):
        rows.append((each["name"], f"{each['throughput_ns']:.3f}", f"{each['latency_ns']:.2f}"))
    if speedup := report["speedup"]:
        rows.append(("speed-up", f"{speedup['throughput']:.1f}x", f"{speedup['latency']:.1f}x"))
    if libmvec := report["libmvec"]:
        title = f"libmvec, {libmvec['vector_bits']} bits"
        rows.append((title, f"{libmvec['throughput_ns']:.3f}", ""))
        rows.append(("speed-up", f"{libmvec['speedup']:.1f}x", ""))
    width = max(len(name) for name, _, _ in rows)
    lines = [f"{name:{width}}  {array:>14}  {call:>12}".rstrip() for name, array, call in rows]
    if not report["system"]:
        lines.append("The system has no such function to compare with.")
    return "\n".join(lines) + "\n"
