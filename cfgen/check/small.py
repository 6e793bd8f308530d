"""A kernel in a small format, run against its claim."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cfgen import progress
from cfgen.check.executable import Executable
from cfgen.check.findings import Findings
from cfgen.check.forms import Results
from cfgen.check.subject import SmallSubject
from cfgen.choices import Measure, Outside
from cfgen.errors import InputError
from cfgen.formats.small import FEW_BITS, Doubles, Raw
from cfgen.program.samples import fixed_inputs
from cfgen.proof.arrays import Mask
from cfgen.proof.scope import is_covered
from cfgen.proof.small.checker import has_few_arguments, is_number
from cfgen.proof.small.truth import Truth

_SAMPLES = 30_000  # of a 32-bit type, within the range
_OUTSIDE_SAMPLES = 2_000
_CHUNK = 1 << 22  # arguments at a time, in an exhaustive run of a 32-bit type
_SUSPECTS = 16  # of each chunk: the worst in doubles of its worst blocks, for a closer look


def some_inputs(subject: SmallSubject) -> Raw:
    """Every argument of 16 bits. Of 32 bits, some within the range and some beyond."""
    dtype = subject.signature.argument
    if dtype.width <= FEW_BITS:
        return dtype.every_raw()
    first, last = dtype.encode(subject.valid).tolist()
    count = 1 << FEW_BITS if has_few_arguments(dtype, subject.valid) else _SAMPLES
    marks = dtype.encode([*subject.served, *(x for x, _ in subject.specials)])
    parts = (
        fixed_inputs(first, last, count),
        fixed_inputs(*dtype.storage.integers, _OUTSIDE_SAMPLES),
        marks,
    )
    return np.unique(np.concatenate(parts)).astype(dtype.storage)


def run_small(
    subject: SmallSubject, executable: Executable, findings: Findings, *, exhaustive: bool
) -> None:
    dtype = subject.signature.argument
    _judge(subject, executable, findings, some_inputs(subject))
    findings.exhaustive = has_few_arguments(dtype, subject.valid)
    if exhaustive and not findings.exhaustive:
        _judge(subject, executable, findings, _suspects(subject, executable))
        first, last = dtype.encode(subject.valid).tolist()
        findings.samples, findings.exhaustive = last - first + 1, True


def _judge(subject: SmallSubject, executable: Executable, findings: Findings, raw: Raw) -> None:
    """Each form's results for these arguments."""
    argument, result = subject.signature
    x = argument.decode(raw)
    is_judged = is_covered(subject.problem, x, subject.valid)
    truth = Truth(subject.problem, result, x[is_judged])
    if np.isnan(truth.low).any():
        where = float(truth.x[np.isnan(truth.low)][0])
        raise InputError(f"{subject.problem.text} has no finite real value at {where!r}")
    rows = np.cumsum(is_judged) - 1
    findings.samples += len(truth.x)
    wrong: dict[object, str] = {}
    for results in executable.values(raw):
        y = result.decode(results.values)
        places = np.flatnonzero(is_judged[results.indices])
        part = truth.take(rows[results.indices[places]])
        errors = part.errors(y[places], overflows=subject.exceeds_range)
        for k in {int(np.argmax(column)) for column in errors}:
            findings.add(part.sample(k, y[places], errors), results.call(int(places[k])))
        for promise, text in enumerate(_broken(subject, results, x[results.indices], y)):
            if text:
                wrong.setdefault((results.form, promise), text)
    findings.wrong += wrong.values()


def _broken(subject: SmallSubject, results: Results, x: Doubles, y: Doubles) -> Iterator[str]:
    """For each promise, a sentence on the first result that breaks it, or nothing."""

    def first(is_wrong: Mask, wanted: str) -> str:
        k = int(np.argmax(is_wrong))
        text = f"the {results.call(k)} gives {float(y[k])} at {float(x[k])}, {wanted}"
        return text if is_wrong[k] else ""

    for point, value in subject.specials:
        yield first(is_number(x, point) & ~is_number(y, value), f"not {value}")
    outside, (low, high) = subject.guard
    if outside is Outside.UNCHECKED:
        return
    is_wrong = np.isnan(x) & ~np.isnan(y)
    for is_beyond, end in ((x < low, low), (x > high, high)):
        wanted = y[x == end] if outside is Outside.CLAMP else np.array([math.nan])
        if len(wanted):
            is_wrong |= is_beyond & ~(np.isin(y, wanted) | (np.isnan(y) & np.isnan(wanted).any()))
    yield first(is_wrong, f"against {subject.guard_source}")


def _suspects(subject: SmallSubject, executable: Executable) -> Raw:
    """Of all the arguments of a 32-bit type, those at which some form seems to err most."""
    argument = subject.signature.argument
    first, last = argument.encode(subject.valid).tolist()
    found: list[int] = []
    for start in range(first, last + 1, _CHUNK):
        progress.report("inputs run", start - first, last - first + 1)
        peaks: dict[Measure, list[tuple[float, int]]] = defaultdict(list)
        lost: list[int] = []
        for raw, lists in executable.counted(start, min(start + _CHUNK, last + 1)):
            for kind, errors in _rough_errors(subject, raw, lists):
                k = int(np.argmax(errors))
                if not math.isfinite(errors[k]):  # f in doubles may be at fault, and hide the rest
                    lost.append(int(raw[k]))
                    errors[~np.isfinite(errors)] = 0
                    k = int(np.argmax(errors))
                peaks[kind].append((float(errors[k]), int(raw[k])))
        found += lost[:_SUSPECTS]
        found += [x for each in peaks.values() for _, x in heapq.nlargest(_SUSPECTS, each)]
    return np.unique(np.array(found, argument.storage))


def _rough_errors(
    subject: SmallSubject, raw: Raw, lists: list[Raw]
) -> list[tuple[Measure, Doubles]]:
    """For each list of results, its errors against f in doubles."""
    (argument, result), problem = subject.signature, subject.problem
    x = argument.decode(raw)
    with np.errstate(all="ignore"):
        f = problem.f.floats(x)
        f = np.clip(f, *result.limits) if subject.exceeds_range else f
        misses = [np.abs(result.decode(values) - f) for values in lists]
        found = [(Measure.ABSOLUTE, each) for each in misses]
        if problem.weight is not None:
            weight = f if problem.weight is problem.f else problem.weight.floats(x)
            divisor = np.maximum(np.abs(weight), result.least_divisor)
            found += [(Measure.WEIGHTED, each / divisor) for each in misses]
    return found
