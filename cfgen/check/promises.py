"""What a header promises beside its figures: special values, and the `--outside` guard."""

import numpy as np

from cfgen.check.executable import Executable
from cfgen.check.subject import IntervalSubject
from cfgen.choices import Outside
from cfgen.program.interpreter import Array
from cfgen.program.samples import sample_inputs

_RANDOM = 500  # arguments on each side of the guard's range
_NEIGHBOURS = 4  # of each end of that range


def broken_promises(subject: IntervalSubject, executable: Executable) -> list[str]:
    """A sentence for each way in which the code fails them."""
    found = _wrong_specials(subject, executable) if subject.specials else []
    if subject.outside is not Outside.UNCHECKED:
        found += _wrong_outside(subject, executable) + _wrong_at_open_ends(subject, executable)
    return found


def _wrong_specials(subject: IntervalSubject, executable: Executable) -> list[str]:
    arguments, expected = np.array(subject.specials, dtype=subject.dtype.name).T
    found = []
    for form, results in executable.values(arguments).items():
        for x, y, right in zip(
            arguments.tolist(), results.tolist(), expected.tolist(), strict=True
        ):
            if repr(y) != repr(right):  # unlike ==, this tells -0 from 0 and matches NaN
                found.append(f"the {form} form gives {y} at {x}, not {right}")
    return found


def _wrong_outside(subject: IntervalSubject, executable: Executable) -> list[str]:
    """The first argument, for each form, that the guard does not treat as it should."""
    x = _outside_inputs(subject)
    results = executable.values(x)
    expected = {form: np.full_like(x, np.nan) for form in results}
    if subject.outside is Outside.CLAMP:
        # Each end is run at the same place in the array, where the compiler has fused the same.
        at_ends = executable.values(np.where(np.isnan(x), x, np.clip(x, *subject.served)))
        expected = {form: np.where(np.isnan(x), np.nan, at_ends[form]) for form in results}
    found = []
    for form, y in results.items():
        right = expected[form]
        is_right = (y == right) | (np.isnan(y) & np.isnan(right))
        if not is_right.all():
            k = int(np.argmin(is_right))
            found.append(
                f"the {form} form gives {y[k]} at {x[k]}, "
                f"where --outside {subject.outside} promises {right[k]}"
            )
    return found


def _wrong_at_open_ends(subject: IntervalSubject, executable: Executable) -> list[str]:
    """An infinite end is within the guard's range. It gives NaN only if the header says so."""
    promised = [argument for argument, _ in subject.specials]
    ends = [end for end in subject.served if np.isinf(end) and end not in promised]
    x = np.array(ends, dtype=subject.dtype.name)
    if not x.size:
        return []
    return [
        f"the {form} form gives nan at {end}, which is within the interval"
        for form, y in executable.values(x).items()
        for end in x[np.isnan(y)].tolist()
    ]


def _outside_inputs(subject: IntervalSubject) -> Array:
    """Numbers on both sides of the guard's range, infinities among them, and every kind of NaN."""
    dtype, (low, high) = subject.dtype, subject.served
    largest = float(dtype.largest)
    parts = [np.array([-np.inf, np.inf], dtype=dtype.name)]
    for first, last in ((-largest, low), (high, largest)):
        if first < last:
            parts.append(sample_inputs(first, last, dtype, _RANDOM, [], _NEIGHBOURS))
    parts.append(np.array([-0.0, 0.0], dtype=dtype.name))
    numbers = np.concatenate(parts)
    infinity, quiet, sign = dtype.bits(np.inf), dtype.bits(np.nan), dtype.bits(-0.0)
    patterns = np.array([quiet, infinity + 1, ~sign], dtype=dtype.integer)
    nans = np.concatenate([patterns, patterns | sign]).view(dtype.name)
    return np.concatenate([numbers[(numbers < low) | (numbers > high)], nans])
