"""`cfgen make`."""

import os
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

from cfgen.cli import flags
from cfgen.cli.output import say
from cfgen.cli.progress_bar import progress_bar
from cfgen.manifest.batch import make

_RUN: flags.Group = (
    "Run",
    {
        "check": flags.Flag(
            "", "Write nothing; exit 1 if a file is missing, stale or edited.", bool
        ),
        "force": flags.Flag("", "Rebuild all, even over files that cfgen did not write.", bool),
    },
)


@flags.takes(_RUN)
def command(
    manifest: Annotated[Path, Argument(metavar="MANIFEST", help="The list of kernels.")] = Path(
        "cfgen.toml"
    ),
    **options: Any,
) -> None:
    """Build the kernels of a manifest that are not current.

    \b
    cfgen make
    cfgen make kernels/cfgen.toml --check
    """
    with progress_bar():
        results = make(manifest, check=bool(options["check"]), force=bool(options["force"]))
    for path, state, error in results:
        if state != "current":
            say(f"{state:8}{os.path.relpath(path)}" + (f": {error}" if error else ""))
    say(
        ", ".join(
            f"{count} {state}"
            for state, count in sorted(Counter(each.state for each in results).items())
        )
    )
    raise Exit(
        max(
            error.status if error else int(state not in ("current", "built"))
            for _, state, error in results
        )
    )
