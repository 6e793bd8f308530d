"""A source file with what it is claimed to compute: from its header, from options, or both."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import arb

from cfgen.errors import InputError
from cfgen.formats import FORMATS, Format
from cfgen.languages.claim import has_claim, read_claim, stated_outside
from cfgen.languages.render import language_of
from cfgen.problem.disk import DiskProblem, pose_disk
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import Problem, pose
from cfgen.program.accuracy import float_range, served_range

_EXAMPLE = "--symbol my_exp --function exp --interval 0 1 --dtype float32 --ulp 1"


@dataclass(frozen=True)
class Subject:
    path: Path
    text: str
    lang: str
    symbol: str
    dtype: Format
    problem: Problem | DiskProblem
    valid: tuple[float, float] | None
    """None on a disk."""
    error: float | None
    """The claim in the problem's measure."""
    ulp: float | None
    specials: tuple[tuple[float, float], ...] = ()
    outside: str = "unchecked"
    """What an argument beyond `served` gets: "unchecked", "clamp" or "nan"."""
    served: tuple[float, float] = (-math.inf, math.inf)
    """The arguments that the guard passes on: `valid`, with an infinite end of the interval as
    infinity. A guard keeps the range of the header, whatever interval the options ask for.
    """

    @property
    def number_type(self) -> str:
        return self.dtype.name if self.valid else self.dtype.complex

    @property
    def has_array_form(self) -> bool:
        """Whether the file has SYMBOL_array, as cfgen's do."""
        return has_claim(self.text) and bool(re.search(rf"\b{self.symbol}_array\b", self.text))


def read_subject(path: Path, options: Mapping[str, Any]) -> Subject:
    """Options take the place of what the header says; without a header they must say it all."""
    try:
        text = path.read_bytes().decode("utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    lang = language_of(path)
    if lang is None:
        raise InputError(f"cannot tell the language of {path}; name it .c, .h, .cpp, .f90 or .py")
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 or ASCII text, which compilers need; save it so")
    if has_claim(text):
        record = read_claim(text, str(path))
    elif all(key in options for key in ("symbol", "function", "interval")):
        record = {}
    else:
        raise InputError(
            f"{path} has no cfgen header, or a damaged one. For code that cfgen did not write, "
            f"state the claim, as in: {_EXAMPLE}"
        )
    try:
        subject = _subject(path, text, lang, record, options)
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise InputError(
            f"the header of {path} is damaged: its claim lacks or misstates {error}"
        ) from None
    if not re.fullmatch(r"[A-Za-z_]\w*", subject.symbol, re.ASCII):
        raise InputError(f"the symbol {subject.symbol!r} is no identifier")
    return subject


def _subject(
    path: Path, text: str, lang: str, record: Mapping[str, Any], options: Mapping[str, Any]
) -> Subject:
    function = options.get("function", record.get("function"))
    if function is None:
        raise InputError(
            f"{path} was built from a Python function, which no header can hold; give --function"
        )
    dtype = FORMATS[options.get("dtype", record.get("dtype", "float64"))]
    symbol = str(options.get("symbol", record.get("name")))
    has_budget = any(key in options for key in ("tol", "bits", "ulp"))
    error, ulp = (
        options.get("tol", 2.0 ** -options["bits"] if "bits" in options else None),
        options.get("ulp"),
    )
    if record and not has_budget:
        error, ulp = (record[key]["value"] for key in ("total_error", "ulp_error"))
    if "disk" in record:
        return Subject(
            path, text, lang, symbol, dtype, pose_disk(function, record["disk"]), None, error, None
        )

    measure, weight = options.get("error"), options.get("weight")
    if "bits" in options:
        measure = "relative"
    elif measure is None and weight is None and not has_budget and record:
        weight = record["weight"]
        measure = None if record["error"] == "weighted" else record["error"]
        if record["error"] == "weighted" and weight is None:
            raise InputError(f"the weight of {path} was a Python function; give --weight")
    problem = pose(
        function, parse_interval(options.get("interval", record.get("interval"))), measure, weight
    )
    specials = tuple((float(x), float(y)) for x, y in record.get("special", ()))
    if "interval" in options or dtype.name != record["dtype"]:
        valid = float_range(problem, dtype, dtype.largest)
        if (
            valid[0] == 0
            and problem.f.tree
            and problem.f.tree.op.startswith("log")
            and not problem.f.value(arb(0)).is_finite()
        ):
            valid = dtype.next(0.0, 1), valid[1]  # a logarithm is checked above 0
    else:
        valid = _recorded_range(record)
    outside, served = "unchecked", served_range(problem.interval, valid)
    if record and dtype.name == record["dtype"]:
        outside = stated_outside(text, record)
    if outside in ("clamp", "nan"):
        served = served_range(parse_interval(record["interval"]), _recorded_range(record))
    elif outside != "unchecked":
        raise KeyError("outside")
    return Subject(
        path, text, lang, symbol, dtype, problem, valid, error, ulp, specials, outside, served
    )


def _recorded_range(record: Mapping[str, Any]) -> tuple[float, float]:
    return float(record["valid"][0]), float(record["valid"][1])
