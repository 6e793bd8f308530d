"""What a header promises beside its figures: special values, and what other arguments get."""

import numpy as np

from cfgen.check.executable import Executable
from cfgen.check.forms import Form, Results
from cfgen.check.subject import IntervalSubject
from cfgen.choices import Outside
from cfgen.program.interpreter import Array
from cfgen.program.samples import sample_inputs

_RANDOM = 500  # arguments on each side of the guard's range
_NEIGHBOURS = 4  # of each end of that range


def broken_promises(subject: IntervalSubject, executable: Executable) -> list[str]:
    """A sentence for each way in which the code fails them."""
    found = _wrong_specials(subject, executable) if subject.specials else []
    if subject.guard[0] is not Outside.UNCHECKED:
        found += _wrong_outside(subject, executable)
    if subject.outside is not Outside.UNCHECKED:
        found += _wrong_at_open_ends(subject, executable)
    return found


def _wrong_specials(subject: IntervalSubject, executable: Executable) -> list[str]:
    """The first wrong result of each form, for each special value."""
    x, expected = np.array(subject.specials, dtype=subject.dtype.name).T
    found: dict[tuple[Form, int], str] = {}
    for results in executable.values(x):
        y, right = results.values, expected[results.indices]
        has_right_sign = (np.signbit(y) == np.signbit(right)) | np.isnan(right)
        for place in _first_places(results, ~(_equal(y, right) & has_right_sign)):
            k = results.indices[place]
            found.setdefault(
                (results.form, k),
                f"the {results.call(place)} gives {float(y[place])} at {float(x[k])}, "
                f"not {float(right[place])}",
            )
    return list(found.values())


def _wrong_outside(subject: IntervalSubject, executable: Executable) -> list[str]:
    """The first argument, for each form, that the guard does not treat as it should."""
    x = _outside_inputs(subject)
    runs = executable.values(x)
    expected = [np.full_like(results.values, np.nan) for results in runs]
    if subject.outside is Outside.CLAMP:
        # Each end is run at the same place in an array of the same length and alignment, where
        # the compiler has fused the same.
        at_ends = executable.values(np.where(np.isnan(x), x, np.clip(x, *subject.served)))
        expected = [np.where(np.isnan(x[ends.indices]), np.nan, ends.values) for ends in at_ends]
    found: dict[Form, str] = {}
    for results, right in zip(runs, expected, strict=True):
        is_right = _equal(results.values, right)
        if not is_right.all():
            place = int(np.argmin(is_right))
            found.setdefault(
                results.form,
                f"the {results.call(place)} gives {results.values[place]} "
                f"at {x[results.indices[place]]}, "
                f"where {subject.guard_source} promises {right[place]}",
            )
    return list(found.values())


def _wrong_at_open_ends(subject: IntervalSubject, executable: Executable) -> list[str]:
    """An infinite end is within the guard's range. It gives NaN only if the header says so."""
    promised = [argument for argument, _ in subject.specials]
    ends = [end for end in subject.served if np.isinf(end) and end not in promised]
    if not ends:
        return []
    found: dict[tuple[Form, float], str] = {}
    for results in executable.values(np.array(ends, dtype=subject.dtype.name)):
        for place in _first_places(results, np.isnan(results.values)):
            end = ends[results.indices[place]]
            found.setdefault(
                (results.form, end),
                f"the {results.call(place)} gives nan at {end}, which is within the interval",
            )
    return list(found.values())


def _equal(y: Array, right: Array) -> Array:
    """Like ==, but NaN matches NaN."""
    return np.asarray((y == right) | (np.isnan(y) & np.isnan(right)))


def _first_places(results: Results, is_wrong: Array) -> list[int]:
    """For each argument that has a wrong result, the place of the first."""
    places = np.flatnonzero(is_wrong)
    _, firsts = np.unique(results.indices[places], return_index=True)
    return [int(place) for place in places[firsts]]


def _outside_inputs(subject: IntervalSubject) -> Array:
    """Numbers on both sides of the guard's range, infinities among them, and every kind of NaN."""
    dtype, (low, high) = subject.dtype, subject.guard[1]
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
