"""The keywords of the API, which are also the flags of the commands: their types and their
checks.
"""

import difflib
import numbers
import re
from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from cfgen.errors import InputError
from cfgen.problem.interval import constant, constant_value
from cfgen.problem.shape_options import read_fixed, read_points, read_powers

MAX_TERMS = 100_000
MAX_PIECES = 4096
DEFAULT_PIECES = 512


class TableOptions(TypedDict, total=False):
    """What `table` takes beside the function and the interval."""

    disk: object
    m: int | None
    n: int | None
    terms: int | None


class FitOptions(TableOptions, total=False):
    """What `fit` takes beside the function and the interval."""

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


class BuildOptions(FitOptions, total=False):
    """What `build` takes beside the function and the interval."""

    lang: str | None
    dtype: str | None
    scheme: str | None
    fma: bool | None
    tol: float | None
    bits: float | None
    ulp: float | None
    optimize: str | None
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
    error: str | None
    weight: object
    tol: float | None
    bits: float | None
    ulp: float | None


class VerifyOptions(ProveOptions, total=False):
    """What `verify` takes beside the file."""

    exhaustive: bool | None
    cflags: str | None


_CHOICES = {
    "error": ("absolute", "relative"),
    "method": ("best", "cf", "franke"),
    "lang": ("c", "python", "fortran"),
    "dtype": ("float64", "float32"),
    "scheme": ("auto", "horner", "clenshaw", "estrin"),
    "optimize": ("throughput", "latency"),
    "outside": ("unchecked", "clamp", "nan"),
    "parity": ("odd", "even"),
}
_SYNONYMS = {
    "abs": "absolute",
    "rel": "relative",
    "py": "python",
    "f90": "fortran",
    "double": "float64",
    "single": "float32",
    "float": "float32",
    "f64": "float64",
    "f32": "float32",
}
_COUNTS = {"terms": (1, MAX_TERMS), "system": (1, 2), "max_pieces": (1, MAX_PIECES)}
_POSITIVE = ("step", "tol", "bits", "ulp")
_SWITCHES = ("fma", "exhaustive")
_NEEDS_METHOD = {"terms": "cf", "step": "franke", "system": "franke"}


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
    if isinstance(value, tuple):
        return [flag(key), ",".join(map(str, value))]
    return [flag(key)] if value is True else [flag(key), str(value).removesuffix(".0")]


def near_match(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word."""
    near = difflib.get_close_matches(word, list(known), n=1)
    return f"did you mean {near[0]}?" if near else f"the known ones are {', '.join(known)}"


def checked(options: Mapping[str, Any], kind: type) -> dict[str, Any]:
    """The options that were given, in a fixed order and in one spelling each."""
    known = list(kind.__annotations__)
    for key in options:
        if key not in known:
            raise InputError(f"unknown option {key!r}; {near_match(key, known)}")
    given = {key: normal(key, options[key]) for key in known if options.get(key) is not None}
    given = {key: value for key, value in given.items() if value is not False and value != ()}
    for key, method in _NEEDS_METHOD.items():
        if (
            key in given
            and given.get("method", method if "method" not in known else "best") != method
        ):
            raise InputError(
                f"{flag(key)} belongs to --method {method}; add that, or drop {flag(key)}"
            )
    if "tol" in given and "bits" in given:
        raise InputError("give either --tol or --bits: both bound the same error")
    if "bits" in given and (given.get("error") == "absolute" or "weight" in given):
        raise InputError("--bits bounds the relative error; use --tol for any other")
    return given


def normal(key: str, value: Any) -> Any:
    """One option's value, checked and in its usual spelling."""
    if key in ("m", "n", *_COUNTS) and re.fullmatch(r"\s*[-+]?[0-9]{1,30}\s*", str(value)):
        value = int(value)
    if key in _CHOICES:
        word = str(getattr(value, "__name__", value)).strip().lower()
        word = "float64" if value is float else _SYNONYMS.get(word, word)
        if word not in _CHOICES[key]:
            raise InputError(f"{flag(key)} is one of {', '.join(_CHOICES[key])}, not {value!r}")
        return word
    if key in _COUNTS:
        least, most = _COUNTS[key]
        if (
            isinstance(value, bool)
            or not isinstance(value, numbers.Integral)
            or not least <= int(value) <= most
        ):
            raise InputError(
                f"{flag(key)} must be a whole number from {least} "
                f"to the limit of {most}, not {value!r}"
            )
        return int(value)
    if key in _SWITCHES and not isinstance(value, bool):
        raise InputError(f"{key} is true or false, not {value!r}")
    if key in ("powers", "den_powers"):
        return read_powers(value, flag(key))
    if key in ("fix", "den_fix"):
        return read_fixed(value, flag(key))
    if key == "templates":
        return Path(str(value))
    if key == "exact_at":
        return read_points(value)
    if key in _POSITIVE:
        number = constant_value(constant(value, flag(key)))
        if not 1e-320 < number < 1e300:
            raise InputError(f"{flag(key)} must be a positive number, not {value}")
        return float(number)
    return value
