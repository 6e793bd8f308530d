"""Calls of one function, shared among Python processes that are started afresh.

`multiprocessing` does not suit a library. A fork copies the locks that other threads hold, its
other ways run the host's main module again, and none works within a pool's worker.
"""

import os
import pickle
import queue
import selectors
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, TypeVar

from cfgen.errors import NotMetError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}  # each worker has one core
_GREETING = b"cfgen worker "
_GRACE_SECONDS = 1  # for an interrupted worker to remove its temporary files


def shared(
    function: Callable[[_Task], _Result], tasks: Sequence[_Task], count: int
) -> Generator[tuple[int, _Result | NotMetError], None, None]:
    """Each task's index with its result, as they finish, from up to `count` processes.

    The result is a NotMetError if its process was killed. Tasks that no process can take are
    done in this one. Closing the generator stops the processes.
    """
    waiting = deque(range(len(tasks)))
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        started: list[_Worker] = []
        stack.callback(_stop, started)
        for _ in range(count if _has_interpreter() else 0):
            with suppress(OSError):
                started.append(_Worker())

        def employ(worker: _Worker) -> None:
            if waiting and worker.has_taken(function, tasks[waiting[0]]):
                selector.register(worker.replies, selectors.EVENT_READ, (worker, waiting.popleft()))

        for worker in filter(_Worker.is_ready, started):
            employ(worker)
        while selector.get_map():
            for key, _ in selector.select():
                worker, index = selector.unregister(key.fileobj).data
                try:
                    result, fault = pickle.load(worker.replies)
                except (EOFError, pickle.UnpicklingError):
                    yield index, NotMetError("the process that was building it was killed")
                    continue
                if fault is not None:
                    raise fault
                employ(worker)
                yield index, result
    for index in waiting:
        yield index, function(tasks[index])


def _has_interpreter() -> bool:
    """Where Python is embedded or frozen, sys.executable is the host itself."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False) and sys.platform != "win32"


def _greeting() -> bytes:
    """A worker must run the same cfgen as its parent, and spell file names in the same way."""
    return _GREETING + ascii((__file__, sys.getfilesystemencoding())).encode() + b"\n"


class _Worker:
    """It has a session of its own: Ctrl-C reaches only the parent, and a signal from the parent
    reaches the worker's compilers too.
    """

    def __init__(self) -> None:
        flags = ["-X", f"utf8={sys.flags.utf8_mode}"]
        if sys.flags.ignore_environment:
            flags.append("-E")
        if sys.flags.no_user_site:
            flags.append("-s")
        if sys.dont_write_bytecode:
            flags.append("-B")
        self.process = subprocess.Popen(
            [sys.executable, *flags, "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )
        assert self.process.stdin is not None and self.process.stdout is not None
        self.requests, self.replies = self.process.stdin, self.process.stdout

    def is_ready(self) -> bool:
        """Waits for it to start. What a site's start-up code prints is passed over."""
        greetings = (line for line in self.replies if line.startswith(_GREETING))
        return next(greetings, None) == _greeting()

    def has_taken(self, function: Callable[[_Task], object], task: _Task) -> bool:
        try:
            _send(self.requests, (function, task))
        except OSError:
            return False
        return True

    def send_signal(self, number: int) -> None:
        if self.process.poll() is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, number)


def _stop(workers: Sequence[_Worker]) -> None:
    try:
        for worker in workers:
            worker.send_signal(signal.SIGINT)
        deadline = time.monotonic() + _GRACE_SECONDS
        for worker in workers:
            with suppress(subprocess.TimeoutExpired):
                worker.process.wait(deadline - time.monotonic())
    finally:
        for worker in workers:
            worker.send_signal(signal.SIGKILL)
            with suppress(OSError), worker.process:  # closes its pipes, and waits for it
                pass


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """The whole life of a worker. It ends at SIGINT, or when its parent is gone."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever is printed stays out of the replies
    signal.signal(signal.SIGINT, signal.default_int_handler)
    requests: queue.SimpleQueue[tuple[Callable[[object], object], object]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os.killpg(0, signal.SIGINT)
            time.sleep(_GRACE_SECONDS)
            os.killpg(0, signal.SIGKILL)

    try:
        threading.Thread(target=listen, daemon=True).start()
        replies.write(b"\n" + _greeting())
        replies.flush()
        while True:
            function, task = requests.get()
            try:
                _send(replies, (function(task), None))
            except Exception as fault:
                fault.add_note(f"In the worker: {traceback.format_exc()}")
                _send(replies, (None, fault))
    finally:
        os._exit(0)
