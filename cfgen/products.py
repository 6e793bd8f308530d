"""The files of one kernel: which are there, whether they may be replaced, and their content."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from cfgen import api
from cfgen.errors import InputError, NotMetError
from cfgen.files import as_json, write_file
from cfgen.languages import seal
from cfgen.languages.claim import has_claim
from cfgen.languages.render import HEADER_SUFFIXES, LANGUAGES, language_of, require_emittable
from cfgen.manifest import Entry
from cfgen.options import BuildOptions, checked
from cfgen.request import Request
from cfgen.results.figures import PLOT_FORMATS, is_own_picture, require_plottable

if TYPE_CHECKING:
    from cfgen.results.kernel import Kernel

STANDARD_OUTPUT = Path("-")


class Products:
    """Raises InputError at once for what can be seen to be wrong without building."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.request = Request(entry.function, entry.interval, checked(entry.options, BuildOptions))
        for path in entry.outputs:
            require_emittable(self.request.name, self._form(path)[0], "fma" in self.request.options)
        if entry.plot is not None:
            require_plottable(entry.plot)

    def _form(self, path: Path) -> tuple[str, bool]:
        """The language, and whether the file is a header."""
        by_suffix, chosen = language_of(path), self.request.options.get("lang")
        if by_suffix and chosen and by_suffix != chosen:
            raise InputError(
                f"{path.name} is named as {by_suffix} source, "
                f"but the language is {chosen}; change one of them"
            )
        return chosen or by_suffix or "c", path.suffix.lower() in HEADER_SUFFIXES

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
                    seal.state(text, self.request.recipe(*self._form(path)))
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

    def build(self) -> "Kernel":
        return api.kernel_for(self.request)

    def contents(self, kernel: "Kernel") -> tuple[dict[Path, str | bytes], list[str]]:
        """What each file is to hold, the code last; and what any checks found.

        Raises NotMetError if the code fails its check.
        """
        entry = self.entry
        files: dict[Path, str | bytes] = {}
        if entry.report is not None:
            files[entry.report] = as_json(kernel.report)
        if entry.plot is not None:
            from cfgen.results.plots import picture

            files[entry.plot] = picture(kernel, PLOT_FORMATS[entry.plot.suffix.lower()])
        checks = []
        for path in entry.outputs:
            lang, is_header = self._form(path)
            source = files[path] = kernel.source(lang, header_only=is_header)
            if entry.verifies:
                checks.append(
                    _verified(source, kernel.name + LANGUAGES[lang].suffixes[0], entry.cflags)
                )
        return files, checks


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


def _verified(source: str, name: str, cflags: str | None) -> str:
    with tempfile.TemporaryDirectory(prefix="cfgen-") as folder:
        write_file(Path(folder, name), source)
        result = api.verify(Path(folder, name), cflags=cflags)
    text = str(result).replace(str(Path(folder, name)), name)
    if not result.passed:
        raise NotMetError(f"the code failed its check, so nothing was written\n{text}")
    return text
