"""Writing files so that a failure never leaves part of one."""

import contextlib
import json
import os
import stat
from pathlib import Path

from cfgen.errors import InputError


def as_json(report: object) -> str:
    return json.dumps(report, indent=2, allow_nan=False) + "\n"


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file in one step: a reader sees the old content or the new, whatever happens."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device; a folder raises
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".cfgen-{os.urandom(6).hex()}.tmp")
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
