"""Where a command's product goes."""

import json
import sys
from pathlib import Path

from cfgen.errors import InputError
from cfgen.files import write_file


def as_json(report: object) -> str:
    return json.dumps(report, indent=2, allow_nan=False) + "\n"


def deliver(text: str, path: Path | None = None) -> None:
    """To the file, or to standard output if there is none."""
    if path is not None and str(path) != "-":
        write_file(path, text)
        return
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None
