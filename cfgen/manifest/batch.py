"""All the kernels of a manifest."""

from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from cfgen import progress
from cfgen.errors import CfgenError
from cfgen.files import write_file
from cfgen.host import isolated, own_settings_if_free, thread_settings
from cfgen.machine import cores
from cfgen.manifest.products import Entry, Products
from cfgen.manifest.read import read_manifest
from cfgen.manifest.workers import shared

Contents = dict[Path, str | bytes]


class Made(NamedTuple):
    """What became of one file of a manifest."""

    path: Path
    state: str
    """current, built or failed; under `check` also missing, stale, edited or foreign."""
    error: CfgenError | None = None


Outcome = list[Made] | Contents | CfgenError
"""Of a kernel: the states of files that stay as they are, what to write, or why that failed."""


@thread_settings()
def make(
    manifest: str | PathLike[str] = "cfgen.toml", *, check: bool = False, force: bool = False
) -> list[Made]:
    """Build the kernels of a manifest that are not current, in parallel.

    A kernel that fails does not stop the others: look at each result's `state`. With `check`
    nothing is written. With `force` everything is rebuilt, over files that cfgen did not write too.
    """
    path = Path(manifest)
    entries = read_manifest(path / "cfgen.toml" if path.is_dir() else path)
    results: dict[int, list[Made]] = {}
    with closing(_outcomes(entries, check=check, force=force)) as outcomes:
        for number, outcome in outcomes:
            results[number] = _written(entries[number], outcome)
    return [made for number in sorted(results) for made in results[number]]


def _outcomes(
    entries: Sequence[Entry], *, check: bool, force: bool
) -> Generator[tuple[int, Outcome], None, None]:
    """Each entry's number with its outcome. While another thread is in cfgen, workers do it all.

    Workers only compute, so that killing them, or this process, leaves no file half written.
    """
    outcome_of = partial(_outcome, check=check, force=force)
    known: dict[int, Outcome] = {}
    pending = list(range(len(entries)))
    with own_settings_if_free() as is_free:
        if is_free:
            for number, entry in enumerate(entries):
                if found := _without_building(entry, check=check, force=force):
                    known[number] = found
            pending = [number for number in pending if number not in known]
    yield from known.items()
    workers = min(cores(), len(pending))
    if is_free and workers == 1:
        workers = 0
    with closing(shared(outcome_of, [entries[number] for number in pending], workers)) as built:
        for done, (index, outcome) in enumerate(built, 1):
            yield pending[index], outcome
            progress.report("kernels built", done, len(pending))


def _without_building(entry: Entry, *, check: bool, force: bool) -> Outcome | None:
    """None if the kernel must be built."""
    try:
        products = Products(entry)
        states = [Made(file, state) for file, state in products.states()]
        if check or (not force and all(each.state == "current" for each in states)):
            return states
        if not force:
            products.require_replaceable()
    except CfgenError as error:
        return error
    return None


@isolated
def _outcome(entry: Entry, *, check: bool, force: bool) -> Outcome:
    if found := _without_building(entry, check=check, force=force):
        return found
    try:
        with progress.listening(None):
            return Products(entry).build().files
    except CfgenError as error:
        return error


def _written(entry: Entry, outcome: Outcome) -> list[Made]:
    if isinstance(outcome, CfgenError):
        return [Made(entry.outputs[0], "failed", outcome)]
    if isinstance(outcome, list):
        return outcome
    made: list[Made] = []
    for path, content in outcome.items():
        try:
            write_file(path, content)
        except CfgenError as error:
            return [*made, Made(path, "failed", error)]
        made.append(Made(path, "built"))
    return made
