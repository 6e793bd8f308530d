"""Reading a cfgen.toml."""

import codecs
import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from cfgen.errors import InputError
from cfgen.manifest.products import Entry
from cfgen.options import BuildOptions, near_match

FORMAT = 1
_FILES = ("output", "report", "plot")
_CHECKS = ("verify", "cflags", "runner")
_KEYS = ("function", "interval", *_FILES, *_CHECKS, *BuildOptions.__annotations__)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BUDGET = ("tol", "bits", "ulp")
_LOOKALIKES = "\u00a0\u202f\u200b\u3000\u2018\u2019\u201c\u201d\u2212\uff1d"
_UNREADABLE = "\ufffd"


def read_manifest(path: Path) -> list[Entry]:
    """Raises InputError for anything wrong with the file as a whole, before any kernel is built."""
    document = _parse(path)
    _require_format(document.pop("format", FORMAT), path)
    kernels, shared = document.pop("kernel", None), document.pop("defaults", {})
    if not isinstance(shared, dict):
        raise InputError(f"{path}: write the shared keys under [defaults]")
    at_top = _keys(document, f"{path}", ("kernel", "defaults"))
    under_defaults = _keys(shared, f"{path}, [defaults]")
    defaults = at_top | under_defaults
    for key in ("interval", "disk"):
        if key in at_top and at_top[key] != defaults[key]:
            raise InputError(f"{path}: {key} is given twice, at the top and under [defaults]")
    if (
        not isinstance(kernels, list)
        or not kernels
        or not all(isinstance(each, dict) for each in kernels)
    ):
        raise InputError(f"{path} needs a [[kernel]] table, with double brackets, for each kernel")
    entries, claimed = [], {path.resolve()}
    for number, table in enumerate(kernels, 1):
        place = f"{path}, kernel {number}"
        own = _keys(table, place)
        # A kernel's own budget takes the place of the shared one, whatever its kind.
        inherited = {
            key: value
            for key, value in defaults.items()
            if key not in _BUDGET or not own.keys() & _BUDGET
        }
        entries.append(_entry(inherited | own, path.parent.resolve(), place))
        for file in filter(None, (*entries[-1].outputs, entries[-1].report, entries[-1].plot)):
            if file in claimed:
                raise InputError(f"{place}: {file.name} is already the manifest, or another output")
            claimed.add(file)
    return entries


def _require_format(given: object, path: Path) -> None:
    if given == FORMAT:
        return
    if isinstance(given, int) and given > FORMAT:
        raise InputError(f"{path} is of format {given}, for a newer cfgen; upgrade cfgen")
    quotes = ", without quotes" if isinstance(given, str) else ""
    raise InputError(f"{path}: {given!r} is no format's number; write format = {FORMAT}{quotes}")


def _parse(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # A byte of some legacy code page does no harm in a comment; in a value it is refused.
    text = (
        re.sub(r"\r\n?", "\n", data.decode(encoding, errors="replace"))
        .lstrip("\ufeff")
        .rstrip("\x1a\0")
    )
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        shown = "\n  " + text.split("\n")[int(line[1]) - 1][:100] if line else ""
        if odd := next((each for each in shown.partition("#")[0] if each in _LOOKALIKES), None):
            shown += f"\nThis line has a {unicodedata.name(odd).lower()}; retype it in ASCII."
        raise InputError(f"{path} is not valid TOML: {error}{shown}") from None


def _keys(table: Mapping[str, Any], place: str, others: tuple[str, ...] = ()) -> dict[str, Any]:
    """With the flags' hyphens as underscores."""
    found = {}
    for written, value in table.items():
        key = written.lstrip("-").replace("-", "_")
        if key not in _KEYS:
            known = [each.replace("_", "-") for each in (*_KEYS, *others)]
            raise InputError(
                f"{place}: unknown key {written!r}; {near_match(written.lower(), known)}"
            )
        if _UNREADABLE in str(value):
            raise InputError(
                f"{place}: the value of {written} is not UTF-8 or UTF-16; save the file as UTF-8"
            )
        if key in found:
            raise InputError(f"{place}: {written} is given twice")
        found[key] = value
    return found


def _entry(table: dict[str, Any], folder: Path, place: str) -> Entry:
    for key in ("function", "output"):
        if not table.get(key) and table.get(key) != 0:
            raise InputError(f"{place} has no {key}")
    names = table.pop("output")
    outputs = tuple(
        _within(folder, name, place) for name in (names if isinstance(names, list) else [names])
    )
    report, plot = (
        _within(folder, table.pop(key), place) if key in table else None for key in _FILES[1:]
    )
    if "templates" in table:
        table["templates"] = folder / _as_path(table["templates"], place)
    verifies, cflags = table.pop("verify", False), table.pop("cflags", None)
    if not isinstance(verifies, bool):
        raise InputError(f"{place}: verify is true or false, not {verifies!r}")
    runner = table.pop("runner", None)
    if runner is not None and not isinstance(runner, str):
        raise InputError(f"{place}: runner is a command in one string, not {runner!r}")
    function, interval = str(table.pop("function")), table.pop("interval", None)
    cflags = cflags and str(cflags)
    return Entry(function, interval, table, outputs, report, plot, verifies, cflags, runner)


def _as_path(name: object, place: str) -> Path:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError(
            f"{place}: {name!r} is no file name; write paths in quotes, with / between folders"
        )
    return Path(os.fsdecode(name.replace("\\", "/").encode()))  # UTF-8 in every locale


def _within(folder: Path, name: object, place: str) -> Path:
    try:
        path = (folder / _as_path(name, place)).resolve()
    except (OSError, RuntimeError) as error:
        raise InputError(f"{place}: cannot follow the path {name!r}: {error}") from None
    if folder not in path.parents or re.match(r"[A-Za-z]:", str(name)):
        raise InputError(
            f"{place}: {name!r} is not under the manifest's folder, where outputs must stay"
        )
    return path
