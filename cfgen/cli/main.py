"""The `cfgen` command: dispatch, and the exit status."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from cfgen.cli.arguments import repaired
from cfgen.errors import CfgenError
from cfgen.float_mode import default_mode
from cfgen.version import __version__

COMMANDS = ("fit", "build", "verify", "prove", "make", "table", "bench", "functions")
"""Each is the function `command` of the module of that name."""

_OBJECTS_PER_COLLECTION = 200_000  # at the default of 700, collecting slows the imports


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cfgen {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Best rational approximants, as C, Python or Fortran with a proved error.

    \b
    cfgen build exp --interval 0 1 -m 4 -n 2 --lang c
    cfgen build erf --interval 0 4 --tol 1e-12 -o erf_approx.c --verify
    cfgen fit 'sin(x)/x' --interval 0 pi/2 -m 8
    """


@default_mode()
def run(words: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    # Only the command that runs is imported and set up.
    for name in [name for name in words[:1] if name in COMMANDS] or COMMANDS:
        app.command(name)(import_module(f"cfgen.cli.{name}").command)
    try:
        app(repaired(words), prog_name="cfgen")
    except SystemExit as done:
        return int(done.code or 0)
    except CfgenError as error:
        print(f"cfgen: {error}", file=sys.stderr)
        return error.status
    except OSError as error:
        print(
            f"cfgen: {error.filename or 'cannot go on'}: {error.strerror or error}", file=sys.stderr
        )
        return 2
    return 0


def main() -> None:
    # Small matrices gain nothing from threads, and their number must not change the output.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    gc.freeze()  # or Python looks through every module for garbage on its way out
    sys.exit(status)
