"""Writing files so that a failure never leaves part of one."""

import contextlib
import errno
import json
import os
import stat
from collections.abc import Iterator
from pathlib import Path

from cfgen.errors import InputError


def as_json(report: object) -> str:
    return json.dumps(report, indent=2, allow_nan=False) + "\n"


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file in one step: a reader sees the old content or the new, whatever happens."""
    data = content.encode() if isinstance(content, str) else content
    with _naming_failure(path):
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device; a folder raises
        else:
            _replace(path.resolve(), data)


def require_writable(*paths: Path | None) -> None:
    """Raise the error that `write_file` would, as far as can be told before any work is done.

    None and "-", which is standard output, are passed over. Nothing is left behind.
    """
    for path in paths:
        if path is not None and str(path) != "-":
            with _naming_failure(path):
                _try_writing(path)


def _try_writing(path: Path) -> None:
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if path.exists() and not path.is_file():
        return  # to open a pipe would wait for its reader
    folder = next(each for each in Path(os.path.realpath(path)).parents if each.exists())
    with contextlib.suppress(FileNotFoundError):
        path.stat()  # this fails for a loop of links, and for a file in the place of a folder
    draft = _draft_in(folder)
    draft.touch(exist_ok=False)
    draft.unlink()


@contextlib.contextmanager
def _naming_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _draft_in(folder: Path) -> Path:
    return folder / f".cfgen-{os.urandom(6).hex()}.tmp"


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_in(path.parent)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    except BaseException:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise
