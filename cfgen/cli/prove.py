"""`cfgen prove`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

from cfgen import api
from cfgen.cli import claims, flags


@flags.takes(claims.OUTPUT, claims.CLAIM)
def command(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="C source.")],
    **options: Any,
) -> None:
    """Read C source and prove its claim. This needs no compiler, and executes nothing.

    \b
    cfgen prove exp_approx.c --junit results.xml
    cfgen prove mine.c --symbol my_exp --function exp --interval 0 1 --dtype float32 --ulp 1
    """
    raise Exit(claims.check_files(api.prove, "cfgen prove", files, options))
