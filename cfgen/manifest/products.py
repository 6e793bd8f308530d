"""The files of one kernel: which are there, whether they may be replaced, and their content."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cfgen import api
from cfgen.errors import InputError, NotMetError
from cfgen.files import as_json, require_writable, write_file
from cfgen.languages import seal
from cfgen.languages.claim import has_claim
from cfgen.languages.language import FileKind
from cfgen.languages.registry import language_of
from cfgen.options import read_options
from cfgen.request import Request
from cfgen.results.display import PLOT_FORMATS, is_own_picture, picture, require_plottable

if TYPE_CHECKING:
    from cfgen.results.kernel import Kernel

STANDARD_OUTPUT = Path("-")


@dataclass(frozen=True)
class Entry:
    """One kernel and its files, from a [[kernel]] with its defaults or from the command line."""

    function: object
    interval: object
    options: Mapping[str, Any]
    outputs: tuple[Path, ...]
    report: Path | None = None
    plot: Path | None = None
    verifies: bool = False
    cflags: str | None = None
    runner: str | None = None


class Built(NamedTuple):
    kernel: "Kernel"
    files: dict[Path, str | bytes]
    """What each file is to hold, the code last."""
    checks: list[str]
    """What `verify` found, if it was asked for."""


class Products:
    """Raises InputError at once for what can be seen to be wrong without building."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.request = Request(entry.function, entry.interval, read_options(entry.options))
        for path in entry.outputs:
            self.request.require_emittable(self._kind(path).language)
        if entry.plot is not None:
            require_plottable(entry.plot)

    def _kind(self, path: Path) -> FileKind:
        by_suffix, chosen = language_of(path), self.request.options.lang
        if by_suffix and chosen and by_suffix != chosen:
            raise InputError(
                f"{path.name} is named as {by_suffix} source, "
                f"but the language is {chosen}; change one of them"
            )
        language = by_suffix or self.request.language
        return FileKind(language, header_only=path.suffix.lower() in language.header_suffixes)

    def states(self) -> Iterator[tuple[Path, str]]:
        """Each file as current, missing, stale, edited or foreign. A report and a plot age
        with the code.
        """
        entry, code = self.entry, "current"
        for path in filter(None, (*entry.outputs, entry.report, entry.plot)):
            data = _content(path)
            text = data.decode("utf-8-sig", errors="replace")
            if not data:
                state = "missing"
            elif path in entry.outputs:
                state = (
                    seal.state(text, self.request.edition(self._kind(path)).recipe)
                    if has_claim(text)
                    else "foreign"
                )
                code = "stale" if state != "current" else code
            elif path == entry.report:
                state = _report_state(text) or code
            else:
                state = code if is_own_picture(data) else "foreign"
            yield path, state

    def require_replaceable(self) -> None:
        for path, state in self.states():
            if state == "foreign":
                raise InputError(
                    f"{path} was not written by cfgen, so it is left alone; --force overwrites it"
                )

    def build(self) -> Built:
        """Raises NotMetError if the code fails its check. Nothing is written."""
        entry = self.entry
        require_writable(*entry.outputs, entry.report, entry.plot)
        kinds = [self._kind(path) for path in entry.outputs]
        kernel, sources = api.generate(self.request, kinds)
        files: dict[Path, str | bytes] = {}
        if entry.report is not None:
            files[entry.report] = as_json(kernel.report)
        if entry.plot is not None:
            files[entry.plot] = picture(kernel, PLOT_FORMATS[entry.plot.suffix.lower()])
        checks = []
        for path, kind, source in zip(entry.outputs, kinds, sources, strict=True):
            files[path] = source
            if entry.verifies:
                name = kernel.name + kind.language.suffixes[0]
                checks.append(_verified(source, name, entry))
        return Built(kernel, files, checks)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes() if path != STANDARD_OUTPUT and path.is_file() else b""
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _report_state(text: str) -> str | None:
    try:
        report = json.loads(text)
    except (ValueError, RecursionError):
        return "edited" if '"coefficient_error"' in text else "foreign"
    if not isinstance(report, dict) or not {"format", "problem"} <= report.keys():
        return "foreign"
    return None if report.pop("digest", None) == seal.digest([json.dumps(report)]) else "edited"


def _verified(source: str, name: str, entry: Entry) -> str:
    with tempfile.TemporaryDirectory(prefix="cfgen-") as folder:
        write_file(Path(folder, name), source)
        result = api.verify(Path(folder, name), cflags=entry.cflags, runner=entry.runner)
    text = str(result).replace(str(Path(folder, name)), name)
    if not result.passed:
        raise NotMetError(f"the code failed its check, so nothing was written\n{text}")
    return text
