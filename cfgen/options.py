"""The keywords of the API, which are also the flags of the commands and the keys of a manifest.

The TypedDicts say what a caller may write. `read_options` and `read_claim_options` check that,
and return it as a record.
"""

import difflib
import numbers
import re
import shlex
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from cfgen import formats
from cfgen.choices import (
    Algorithm,
    Basis,
    InstructionSet,
    Measure,
    Objective,
    Outside,
    Parity,
    Scheme,
)
from cfgen.errors import InputError
from cfgen.formats import FLOAT32, FLOAT64, FORMATS, Format
from cfgen.formats.small import Encoding, small_format
from cfgen.languages.language import Language
from cfgen.languages.registry import LANGUAGES
from cfgen.problem.expression import Expr
from cfgen.problem.interval import constant, constant_value
from cfgen.problem.powers import read_powers
from cfgen.problem.shape import (
    MAX_DEGREE_IN_POWERS,
    MAX_DENOMINATOR_DEGREE,
    MAX_NUMERATOR_DEGREE,
    require_degree,
)
from cfgen.problem.shape_options import ShapeOptions, read_fixed, read_points

MAX_TERMS = 100_000
MAX_PIECES = 4096
DEFAULT_PIECES = 512
NAMED_MEASURES = (Measure.ABSOLUTE, Measure.RELATIVE)
"""Those that --error takes. The weighted error comes with --weight."""

FORMAT_WORDS = (*FORMATS, "float16", "bfloat16", "qI.F")

_NEEDS_METHOD = {"terms": Algorithm.CF, "step": Algorithm.FRANKE, "system": Algorithm.FRANKE}

Reader = Callable[[Any, str], object]
"""From a value as the user gave it, and its keyword, to the checked value."""


class TableOptions(TypedDict, total=False):
    """What `table` takes beside the function and the interval."""

    disk: object
    m: int | None
    n: int | None
    terms: int | None


class _SolverOptions(TableOptions, total=False):
    """What `fit` and `build` share."""

    error: str | None
    weight: object
    method: str | None
    step: float | None
    system: int | None
    parity: str | None
    powers: object
    den_powers: object
    fix: object
    den_fix: object
    exact_at: object


class FitOptions(_SolverOptions, total=False):
    """What `fit` takes beside the function and the interval."""

    tol: float | None
    bits: float | None
    basis: str | None


class BuildOptions(_SolverOptions, total=False):
    """What `build` takes beside the function and the interval."""

    lang: str | None
    dtype: str | None
    out_dtype: str | None
    arithmetic: str | None
    scheme: str | None
    fma: bool | None
    tol: float | None
    bits: float | None
    ulp: float | None
    optimize: str | None
    target: str | None
    max_pieces: int | None
    outside: str | None
    name: str | None
    templates: str | PathLike[str] | None


class ProveOptions(TypedDict, total=False):
    """What `prove` takes beside the file."""

    symbol: str | None
    function: object
    interval: object
    dtype: str | None
    out_dtype: str | None
    error: str | None
    weight: object
    tol: float | None
    bits: float | None
    ulp: float | None


class VerifyOptions(ProveOptions, total=False):
    """What `verify` takes beside the file."""

    exhaustive: bool | None
    cflags: str | None
    runner: str | PathLike[str] | None


def _as_given(value: object, key: str) -> object:
    return value


def _switch(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} is true or false, not {value!r}")
    return value


def _command(value: object, key: str) -> str:
    """A command line. A path stands for that program alone."""
    if isinstance(value, PathLike):
        return shlex.quote(str(Path(value).absolute()))
    if not isinstance(value, str):
        raise InputError(f"{key} is a command in one string, such as 'qemu-aarch64', not {value!r}")
    return value


def _positive(value: object, key: str) -> float:
    number = constant_value(constant(value, flag(key)))
    if not 1e-320 < number < 1e300:
        raise InputError(f"{flag(key)} must be a positive number, not {value}")
    return float(number)


def _digits_as_int(value: Any) -> Any:
    return int(value) if re.fullmatch(r"\s*[-+]?[0-9]{1,30}\s*", str(value)) else value


def _degree(limit: int) -> Reader:
    def read(value: object, key: str) -> int:
        degree = _digits_as_int(value)
        if key == "m" and isinstance(degree, numbers.Integral) and int(degree) > limit:
            raise InputError(
                f"the degree m = {degree} is above the limit of {limit} for fitting a polynomial, "
                f"and of {MAX_DEGREE_IN_POWERS} for all else"
            )
        require_degree(key, degree, limit)
        return int(degree)

    return read


def _count(most: int) -> Reader:
    def read(value: object, key: str) -> int:
        count = _digits_as_int(value)
        is_whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
        if not is_whole or not 1 <= count <= most:
            raise InputError(
                f"{flag(key)} must be a whole number from 1 to the limit of {most}, not {count!r}"
            )
        return int(count)

    return read


def _word(value: object) -> str:
    """A class, such as numpy.float32, stands for its name."""
    return str(getattr(value, "__name__", value)).strip().lower()


def _choose(
    value: object, key: str, choices: Mapping[str, object], synonyms: Mapping[str, object]
) -> object:
    word = _word(value)
    known = {**synonyms, **choices}
    if word not in known:
        raise InputError(f"{flag(key)} is one of {', '.join(choices)}, not {value!r}")
    return known[word]


def _member(*members: StrEnum, **synonyms: StrEnum) -> Reader:
    choices = {each.value: each for each in members}
    return lambda value, key: _choose(value, key, choices, synonyms)


def _format(value: object, key: str) -> object:
    if value is float:  # Python's, where the word "float" is C's
        return FLOAT64
    word = _word(value)
    found = FORMATS.get(word) or formats.SYNONYMS.get(word) or small_format(word)
    if found is None:
        raise InputError(f"{flag(key)} is one of {', '.join(FORMAT_WORDS)}, not {value!r}")
    return found


def _arithmetic(value: object, key: str) -> object:
    synonyms = {word: each for word, each in formats.SYNONYMS.items() if each == FLOAT32}
    return _choose(value, key, {FLOAT32.name: FLOAT32}, synonyms)


def _language(value: object, key: str) -> object:
    synonyms = {word: each for each in LANGUAGES.values() for word in each.synonyms}
    return _choose(value, key, LANGUAGES, synonyms)


def _powers(value: object, key: str) -> object:
    return read_powers(value, flag(key))


def _fixed(value: object, key: str) -> object:
    return read_fixed(value, flag(key))


def _option(read: Reader = _as_given, default: object = None) -> Any:
    """A field of a record of options. It keeps its default unless the user gives it."""
    return field(default=default, metadata={"read": read})


@dataclass(frozen=True, eq=False)
class _ErrorOptions:
    """How the error is measured, and how large it may be."""

    error: Measure | None = _option(
        _member(*NAMED_MEASURES, abs=Measure.ABSOLUTE, rel=Measure.RELATIVE)
    )
    weight: object = _option()
    tol: float | None = _option(_positive)
    bits: float | None = _option(_positive)
    ulp: float | None = _option(_positive)

    @property
    def has_budget(self) -> bool:
        return any(limit is not None for limit in (self.tol, self.bits, self.ulp))

    @property
    def error_limit(self) -> float | None:
        """What --tol or --bits allows."""
        return self.tol if self.bits is None else 2.0**-self.bits

    def require_one_limit(self) -> None:
        if self.tol is not None and self.bits is not None:
            raise InputError("give either --tol or --bits: both bound the same error")
        if self.bits is not None and (self.error is Measure.ABSOLUTE or self.weight is not None):
            raise InputError("--bits bounds the relative error; use --tol for any other")


@dataclass(frozen=True, eq=False)
class Options(_ErrorOptions):
    """The keywords of `table`, `fit` and `build`, checked.

    No default is filled in, because a header's command repeats only what was given.
    """

    disk: object = _option()
    m: int | None = _option(_degree(MAX_NUMERATOR_DEGREE))
    n: int | None = _option(_degree(MAX_DENOMINATOR_DEGREE))
    terms: int | None = _option(_count(MAX_TERMS))
    method: Algorithm | None = _option(_member(*Algorithm))
    step: float | None = _option(_positive)
    system: int | None = _option(_count(2))
    parity: Parity | None = _option(_member(*Parity))
    powers: tuple[int, ...] | None = _option(_powers)
    den_powers: tuple[int, ...] | None = _option(_powers)
    fix: tuple[tuple[int, Expr], ...] = _option(_fixed, ())
    den_fix: tuple[tuple[int, Expr], ...] = _option(_fixed, ())
    exact_at: tuple[Expr, ...] = _option(lambda value, key: read_points(value), ())
    basis: Basis | None = _option(_member(*Basis, partial_fractions=Basis.PARTIAL_FRACTIONS))
    lang: Language | None = _option(_language)
    dtype: Format | Encoding | None = _option(_format)
    out_dtype: Format | Encoding | None = _option(_format)
    arithmetic: Format | None = _option(_arithmetic)
    scheme: Scheme | None = _option(_member(*Scheme))
    fma: bool = _option(_switch, False)
    optimize: Objective | None = _option(_member(*Objective))
    target: InstructionSet | None = _option(
        _member(*InstructionSet, **{"avx-512": InstructionSet.AVX512})
    )
    max_pieces: int | None = _option(_count(MAX_PIECES))
    outside: Outside | None = _option(_member(*Outside))
    name: object = _option()
    templates: Path | None = _option(lambda value, key: Path(str(value)))

    @property
    def shape(self) -> ShapeOptions:
        return ShapeOptions(
            **{each.name: getattr(self, each.name) for each in fields(ShapeOptions)}
        )

    def given(self) -> list[tuple[str, object]]:
        """The keywords that were given, with their values, in the order of `BuildOptions`.

        A header's command has this order, and its seal depends on that.
        """
        pairs = [(key, getattr(self, key)) for key in BuildOptions.__annotations__]
        return [(key, value) for key, value in pairs if _is_given(value)]


@dataclass(frozen=True, eq=False)
class ClaimOptions(_ErrorOptions):
    """The keywords of `prove` and `verify`, checked."""

    symbol: object = _option()
    function: object = _option()
    interval: object = _option()
    dtype: Format | Encoding | None = _option(_format)
    out_dtype: Format | Encoding | None = _option(_format)
    exhaustive: bool = _option(_switch, False)
    cflags: str | None = _option()
    runner: str | None = _option(_command)


def read_options(keywords: Mapping[str, Any], allowed: type = BuildOptions) -> Options:
    """`allowed` is the TypedDict of the command."""
    values = _read(keywords, allowed, Options)
    options = Options(**values)
    if "method" in allowed.__annotations__:
        for key, method in _NEEDS_METHOD.items():
            if key in values and options.method is not method:
                raise InputError(
                    f"{flag(key)} belongs to --method {method}; add that, or drop {flag(key)}"
                )
    options.require_one_limit()
    return options


def read_claim_options(keywords: Mapping[str, Any], allowed: type = VerifyOptions) -> ClaimOptions:
    """`allowed` is the TypedDict of the command."""
    options = ClaimOptions(**_read(keywords, allowed, ClaimOptions))
    options.require_one_limit()
    return options


def _read(keywords: Mapping[str, Any], allowed: type, record: type) -> dict[str, Any]:
    """The checked values of the record's fields, for those that were given."""
    known = list(allowed.__annotations__)
    for key in keywords:
        if key not in known:
            raise InputError(f"unknown option {key!r}; {near_match(key, known)}")
    readers = {each.name: each.metadata["read"] for each in fields(record)}
    values = {
        key: readers[key](keywords[key], key) for key in known if keywords.get(key) is not None
    }
    return {key: value for key, value in values.items() if _is_given(value)}


def _is_given(value: object) -> bool:
    """A switch that is off, and an empty list, say nothing."""
    if isinstance(value, tuple):
        return bool(value)
    return value is not None and value is not False


def flag(key: str) -> str:
    """The command-line spelling of a keyword."""
    return f"-{key}" if len(key) == 1 else "--" + key.replace("_", "-")


def words(key: str, value: Any) -> list[str]:
    """A checked option as it is typed."""
    if key in ("fix", "den_fix"):
        return [word for power, number in value for word in (flag(key), f"{power}={number}")]
    if key == "exact_at":
        return [word for point in value for word in (flag(key), str(point))]
    if isinstance(value, Path):  # its last part only: a header holds no path of the machine
        return [flag(key), re.sub(r"[^\w.-]", "_", value.resolve().name, flags=re.ASCII)]
    if isinstance(value, Format):
        return [flag(key), value.name.value]
    if isinstance(value, tuple):
        return [flag(key), ",".join(map(str, value))]
    return [flag(key)] if value is True else [flag(key), str(value).removesuffix(".0")]


def near_match(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word."""
    near = difflib.get_close_matches(word, list(known), n=1)
    return f"did you mean {near[0]}?" if near else f"the known ones are {', '.join(known)}"
