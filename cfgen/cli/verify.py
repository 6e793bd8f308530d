"""`cfgen verify`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

from cfgen import api
from cfgen.cli import claims, flags
from cfgen.cli.flags import Flag
from cfgen.languages.registry import LANGUAGES, one_of

_TITLES = [title for each in LANGUAGES.values() for title in (each.title, *each.dialects)]
_RUN: flags.Group = (
    "Run",
    {
        "exhaustive": Flag("", "Run every float32 of the interval.", bool),
        "cflags": flags.CFLAGS,
        "runner": flags.RUNNER,
    },
)


@flags.takes(_RUN, claims.OUTPUT, claims.CLAIM)
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help=f"{one_of(_TITLES)}.")],
    **options: Any,
) -> None:
    """Compile and run code, and check it against its claim. This executes the files' code.

    \b
    cfgen verify exp_approx.c --junit results.xml
    cfgen verify mine.c --symbol my_exp --function exp --interval 0 1 --dtype float32 --ulp 1
    """
    raise Exit(claims.check_files(api.verify, "cfgen verify", files, options))
