"""What the seeded sweeps share: their processes, and a limit on each seed's time."""

import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import TypeVar

Result = TypeVar("Result")


class OutOfTime(BaseException):
    """No Exception, so that the code under test cannot catch it."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raises OutOfTime after that much processor time, whatever the machine's load."""

    def stop(*_: object) -> None:
        raise OutOfTime

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def swept(
    attempt: Callable[[int], Result], seeds: range, processes: int | None
) -> Iterator[Result]:
    """The result for each seed, as soon as it is known. By default each core gets a process."""
    if processes == 1 or len(seeds) == 1:
        yield from map(attempt, seeds)
        return
    with ProcessPoolExecutor(processes) as pool:
        try:
            for done in as_completed([pool.submit(attempt, seed) for seed in seeds]):
                yield done.result()
        finally:  # after a failure, the rest need not be waited for
            pool.shutdown(cancel_futures=True)
