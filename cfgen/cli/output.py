"""Where a command's product goes."""

import sys
from collections.abc import Iterable
from pathlib import Path

from cfgen.errors import InputError
from cfgen.files import write_file


def say(text: str) -> None:
    """To standard error, which carries all but the product."""
    print(text, file=sys.stderr)


def say_notes(texts: Iterable[str]) -> None:
    for text in texts:
        say(f"note: {text}")


def deliver(text: str | bytes, path: Path | None = None) -> None:
    """To the file, or to standard output if there is none."""
    if path is not None and str(path) != "-":
        write_file(path, text)
        return
    assert isinstance(text, str)
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None
