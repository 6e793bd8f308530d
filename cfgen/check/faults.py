"""Why a run of the code under test failed, in words."""

import re
import signal
from collections.abc import Sequence

from cfgen.check.forms import SCALAR, Call, Form
from cfgen.errors import NotMetError

_NOTE = re.compile(r"^cfgen-fault (\d+) ([01]) (\d+) (\S+) (\d+)$", re.MULTILINE)
"""What `fail` in runner_forms.c writes."""
_STRAYS = {
    "past-x": "reads past the end of x",
    "before-x": "reads before the start of x",
    "past-y": "writes or reads past the end of y",
    "before-y": "writes or reads before the start of y",
    "overrun": "writes outside the n elements of y",
    "changed-x": "writes to x",
}


class CrashError(NotMetError):
    """The code under test did not run to its end."""


def describe_failure(status: int, complaint: str, forms: Sequence[Form], culprit: str) -> str:
    """`forms` are in the order of their numbers. `culprit` is blamed if the run left no note."""
    note = _NOTE.search(complaint)
    if note is None:
        return f"{culprit} failed when run {describe_exit(status, complaint)}"
    number, in_place, length, what, signal_number = note.groups()
    form = forms[int(number)]
    call = Call(form, in_place == "1", None if form == SCALAR else int(length))
    if what in _STRAYS:
        return f"the {call} {_STRAYS[what]}"
    how = describe_exit(-int(signal_number), complaint[: note.start()])
    return f"the {call} failed when run {how}"


def describe_exit(status: int, complaint: str) -> str:
    """The signal or exit status in brackets, and the last line that the process wrote."""
    how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return ": ".join([f"({how})", *complaint.strip().splitlines()[-1:]])
