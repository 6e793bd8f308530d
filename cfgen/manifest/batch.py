"""All the kernels of a manifest."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from cfgen import progress
from cfgen.errors import CfgenError, NotMetError
from cfgen.files import write_file
from cfgen.machine import cores
from cfgen.manifest.products import Entry, Products
from cfgen.manifest.read import read_manifest

Contents = dict[Path, str | bytes]


class Made(NamedTuple):
    """What became of one file of a manifest."""

    path: Path
    state: str
    """current, built or failed; under `check` also missing, stale, edited or foreign."""
    error: CfgenError | None = None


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
    for number, entry in enumerate(entries):
        try:
            products = Products(entry)
            states = [Made(file, state) for file, state in products.states()]
            if check or (not force and all(each.state == "current" for each in states)):
                results[number] = states
            elif not force:
                products.require_replaceable()
        except CfgenError as error:
            results[number] = [Made(entry.outputs[0], "failed", error)]
    pending = [number for number in range(len(entries)) if number not in results]
    for done, (index, built) in enumerate(_built([entries[number] for number in pending]), 1):
        results[pending[index]] = _written(entries[pending[index]], built)
        progress.report("kernels built", done, len(pending))
    return [made for number in sorted(results) for made in results[number]]


def _written(entry: Entry, built: Contents | CfgenError) -> list[Made]:
    if isinstance(built, CfgenError):
        return [Made(entry.outputs[0], "failed", built)]
    made: list[Made] = []
    for path, content in built.items():
        try:
            write_file(path, content)
        except CfgenError as error:
            return [*made, Made(path, "failed", error)]
        made.append(Made(path, "built"))
    return made


def _contents(entry: Entry) -> Contents | CfgenError:
    try:
        with progress.listening(None):
            return Products(entry).build().files
    except CfgenError as error:
        return type(error)(str(error))  # without the approximant, which cannot cross processes


def _built(entries: Sequence[Entry]) -> Iterator[tuple[int, Contents | CfgenError]]:
    """Workers only compute, so that killing them, or this process, leaves no file half written."""
    workers = min(cores(), len(entries))
    if workers < 2 or sys.platform == "win32":
        yield from enumerate(map(_contents, entries))
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(
        workers, multiprocessing.get_context("fork"), _serve, (os.getpid(),)
    ) as pool:
        try:
            futures = {pool.submit(_contents, entry): index for index, entry in enumerate(entries)}
            for future in as_completed(futures):
                try:
                    yield futures[future], future.result()
                except BrokenExecutor:
                    yield (
                        futures[future],
                        NotMetError("the process that was building it was killed"),
                    )
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
