"""Reads a source file and its claim: from its header, from options, or both."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cfgen.check.subject import DiskSubject, IntervalSubject, SmallSubject
from cfgen.choices import Measure, Outside
from cfgen.disk.problem import pose_disk
from cfgen.errors import InputError
from cfgen.formats import DEFAULT_FORMAT, FLOAT32, FORMATS, Format
from cfgen.formats.small import signature_of, small_format
from cfgen.languages.claim import has_claim, read_claim, stated_outside
from cfgen.languages.language import Language
from cfgen.languages.registry import LANGUAGES, language_of, one_of
from cfgen.options import ClaimOptions
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import Problem, pose
from cfgen.proof.scope import (
    EVERYWHERE,
    Ends,
    results_at_poles,
    served_range,
    stated_range,
)

Record = Mapping[str, Any]
"""The claim in a header, as its JSON has it; empty if there is no header."""

_EXAMPLE = "--symbol my_exp --function exp --interval 0 1 --dtype float32 --ulp 1"
_NO_OPTIONS = ClaimOptions()


def read_subject(path: Path, options: ClaimOptions = _NO_OPTIONS) -> IntervalSubject | DiskSubject:
    """Options take the place of what the header says; without a header they must say it all."""
    try:
        text = path.read_bytes().decode("utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    language = language_of(path)
    if language is None:
        suffixes = [suffix for each in LANGUAGES.values() for suffix in each.suffixes]
        raise InputError(f"cannot tell the language of {path}; name it {one_of(suffixes)}")
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 or ASCII text, which compilers need; save it so")
    if has_claim(text):
        record = read_claim(text, str(path))
    elif all(each is not None for each in (options.symbol, options.function, options.interval)):
        record = {}
    else:
        raise InputError(
            f"{path} has no cfgen header, or a damaged one. For code that cfgen did not write, "
            f"state the claim, as in: {_EXAMPLE}"
        )
    try:
        subject = _subject(path, text, language, record, options)
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"the header of {path} is damaged: its claim lacks or misstates {error}"
        ) from None
    if not re.fullmatch(r"[A-Za-z_]\w*", subject.symbol, re.ASCII):
        raise InputError(f"the symbol {subject.symbol!r} is no identifier")
    return subject


def _subject(
    path: Path, text: str, language: Language, record: Record, options: ClaimOptions
) -> IntervalSubject | DiskSubject:
    function = record.get("function") if options.function is None else options.function
    if function is None:
        raise InputError(
            f"{path} was built from a Python function, which no header can hold; give --function"
        )
    stated = _formats(record.get("dtype", DEFAULT_FORMAT.name), record.get("out_dtype"))
    given = options.dtype or stated[0]
    signature = signature_of(
        given, options.out_dtype or (stated[1] if given == stated[0] else None)
    )
    dtype = given if isinstance(given, Format) else FLOAT32
    symbol = str(record.get("name") if options.symbol is None else options.symbol)
    error, ulp = options.error_limit, options.ulp
    if record and not options.has_budget:
        error, ulp = record["total_error"]["value"], record["ulp_error"]["value"]
    if "disk" in record:
        disk = pose_disk(function, record["disk"])
        return DiskSubject(path, text, language, symbol, dtype, disk, error, None)

    problem = _problem(path, function, record, options)
    named = tuple((float(x), float(y)) for x, y in record.get("special", ()))
    numbers = signature.argument if signature else dtype
    is_own_dtype = bool(record) and given.name == record["dtype"]
    if options.interval is None and is_own_dtype:
        valid = _ends(record["valid"])
        if not -math.inf < valid[0] < valid[1] < math.inf:
            raise KeyError("valid")
        # What the header's own ends get is for the header to say.
        at_poles = results_at_poles(problem, numbers, valid)
        at_poles = tuple((x, y) for x, y in at_poles if valid[0] <= x <= valid[1])
    else:
        valid = stated_range(problem, numbers)
        at_poles = results_at_poles(problem, numbers, valid)
    specials = tuple({repr(pair): pair for pair in (*named, *at_poles)}.values())
    outside, served, domain = Outside.UNCHECKED, valid, EVERYWHERE
    if is_own_dtype:
        outside, domain = stated_outside(text, record), _ends(record.get("domain", EVERYWHERE))
        served = served_range(parse_interval(record["interval"]), _ends(record["valid"]), named)
    promises = specials, outside, served, domain
    found = IntervalSubject(
        path, text, language, symbol, dtype, problem, error, ulp, valid, *promises
    )
    if signature is None:
        return found
    # Infinity is a float's usual answer to overflow. Saturation is excused only by a header.
    exceeds_range = record.get("exceeds_range") is True if record else not signature.is_fixed
    return SmallSubject(**vars(found), signature=signature, exceeds_range=exceeds_range)


def _formats(*names: str | None) -> list[Any]:
    """Those that a record names, or None for None. Raises KeyError for an unknown one."""
    return [name and (small_format(name) or FORMATS[name]) for name in names]


def _problem(path: Path, function: object, record: Record, options: ClaimOptions) -> Problem:
    """The header's measure holds unless the options give a measure or a budget."""
    measure, weight = options.error, options.weight
    if options.bits is not None:
        measure = Measure.RELATIVE
    elif measure is None and weight is None and not options.has_budget and record:
        weight = record["weight"]
        measure = None if record["error"] == Measure.WEIGHTED else record["error"]
        if record["error"] == Measure.WEIGHTED and weight is None:
            raise InputError(f"the weight of {path} was a Python function; give --weight")
    interval = record.get("interval") if options.interval is None else options.interval
    return pose(function, parse_interval(interval), measure, weight)


def _ends(texts: Sequence[str]) -> Ends:
    return float(texts[0]), float(texts[1])
