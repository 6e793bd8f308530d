"""A source file with what it is claimed to compute: from its header, from options, or both."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cfgen.approx.any_domain import AnyProblem
from cfgen.choices import Measure, Outside
from cfgen.disk.accuracy import disk_inputs
from cfgen.disk.problem import DiskProblem, pose_disk
from cfgen.errors import InputError
from cfgen.formats import DEFAULT_FORMAT, FLOAT32, FORMATS, Format, Type
from cfgen.formats.small import Signature, signature_of, small_format
from cfgen.languages.claim import has_claim, read_claim, stated_outside
from cfgen.languages.language import Language
from cfgen.languages.registry import LANGUAGES, language_of, one_of
from cfgen.options import ClaimOptions
from cfgen.problem.expression import X
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import Problem, pose
from cfgen.program.interpreter import Array
from cfgen.proof.realness import Numbers
from cfgen.proof.scope import (
    EVERYWHERE,
    Ends,
    Scope,
    interval_range,
    results_at_poles,
    scope_of,
    served_range,
    stated_range,
)

Record = Mapping[str, Any]
"""The claim in a header, as its JSON has it; empty if there is no header."""

_EXAMPLE = "--symbol my_exp --function exp --interval 0 1 --dtype float32 --ulp 1"
_NO_OPTIONS = ClaimOptions()
_TYPICAL = 10.0  # towards an infinite end, typical arguments reach this far
_DISTINCT_ON_DISK = 2048  # typical arguments, which are then repeated: each is placed exactly


@dataclass(frozen=True)
class Subject(ABC):
    path: Path
    text: str
    language: Language
    symbol: str
    dtype: Format
    """For a small format, float32."""
    problem: AnyProblem
    error: float | None
    """The claim in the problem's measure."""
    ulp: float | None

    @property
    @abstractmethod
    def number_type(self) -> Type:
        """The type of the argument."""

    @property
    def result_type(self) -> Type:
        return self.number_type

    @property
    def dtypes(self) -> dict[str, str]:
        """As they stand in reports."""
        return {"dtype": self.dtype.name.value}

    @abstractmethod
    def typical_inputs(self, count: int) -> Array:
        """Arguments that are spread over the domain."""

    @property
    def bare_function(self) -> str | None:
        """The name of f, if it is one real function applied to x itself."""
        return None

    @property
    def has_ulps(self) -> bool:
        return not self.number_type.is_complex

    @property
    def has_array_form(self) -> bool:
        """Whether the file has SYMBOL_array, as cfgen's do."""
        return has_claim(self.text) and bool(re.search(rf"\b{self.symbol}_array\b", self.text))


@dataclass(frozen=True)
class IntervalSubject(Subject):
    problem: Problem
    valid: tuple[float, float]
    """The first and last argument that the claim covers."""
    specials: tuple[tuple[float, float], ...]
    outside: Outside
    """What an argument beyond `served` gets."""
    served: tuple[float, float]
    """The arguments that the guard passes on. It keeps the range of the header, whatever interval
    the options ask for.
    """
    domain: tuple[float, float]
    """Without a guard, the header promises NaN beyond these ends."""

    @property
    def numbers(self) -> Numbers:
        """The format of the argument."""
        return self.dtype

    @cached_property
    def scope(self) -> Scope:
        """The arguments that the claim covers. Raises InputError where f is not real."""
        return scope_of(self.problem, self.numbers, self.valid)

    @property
    def leaves_out_a_point(self) -> bool:
        """Whether 0 or an end of the interval has neither a bound nor a special value."""
        ends = interval_range(self.problem, self.numbers)
        points = [end for end, last in zip(ends, self.valid, strict=True) if end != last]
        points += [0.0] if self.scope.skips_zero else []
        return any(x not in dict(self.specials) for x in points)

    @property
    def guard(self) -> tuple[Outside, Ends]:
        """What the arguments beyond some ends must get, and those ends."""
        if self.outside is Outside.UNCHECKED and self.domain != EVERYWHERE:
            return Outside.NAN, self.domain
        return self.outside, self.served

    @property
    def guard_source(self) -> str:
        """What makes that promise, for a message."""
        return "its header" if self.outside is Outside.UNCHECKED else f"--outside {self.outside}"

    @property
    def number_type(self) -> Type:
        return self.dtype.name

    def typical_inputs(self, count: int) -> Array:
        return self._typical_numbers(count).astype(self.dtype.name)

    def _typical_numbers(self, count: int) -> Array:
        (low, high), interval = self.valid, self.problem.interval
        low = low if interval.start else min(high, 0) - _TYPICAL
        high = high if interval.end else max(low, 0) + _TYPICAL
        shares = np.random.default_rng(0).random(count)
        return np.asarray(low * (1 - shares) + high * shares)

    @property
    def bare_function(self) -> str | None:
        tree = self.problem.f.tree
        return tree.op if tree is not None and tree.args == (X,) else None


@dataclass(frozen=True)
class SmallSubject(IntervalSubject):
    """A kernel in a small format."""

    signature: Signature
    exceeds_range: bool
    """Whether a value beyond the result's range counts as its limit."""

    @property
    def numbers(self) -> Numbers:
        return self.signature.argument

    @property
    def number_type(self) -> Type:
        return self.signature.argument.storage

    @property
    def result_type(self) -> Type:
        return self.signature.result.storage

    @property
    def dtypes(self) -> dict[str, str]:
        return self.signature.describe()

    def typical_inputs(self, count: int) -> Array:
        return self.signature.argument.encode(np.clip(self._typical_numbers(count), *self.valid))


@dataclass(frozen=True)
class DiskSubject(Subject):
    problem: DiskProblem

    @property
    def number_type(self) -> Type:
        return self.dtype.complex

    def typical_inputs(self, count: int) -> Array:
        return np.resize(disk_inputs(self.problem, self.dtype, _DISTINCT_ON_DISK), count)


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
