"""The small formats: floats of 16 bits, and fixed point. Their numbers are handled as doubles.

A *raw* array holds what emitted code takes and returns: float16, the bits of bfloat16, or integers.
"""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgen.errors import InputError
from cfgen.formats.floating import Format
from cfgen.formats.types import Type

Raw = NDArray[Any]
Doubles = NDArray[np.float64]

FIXED_WIDTHS = (8, 16, 32)
FEW_BITS = 16
"""A format of at most so many bits has few enough numbers to take one by one."""


@dataclass(frozen=True)
class Encoding(ABC):
    name: str
    storage: Type

    @property
    def width(self) -> int:
        return self.storage.width

    @property
    @abstractmethod
    def ends(self) -> tuple[float, float]:
        """The first and the last finite number."""

    @property
    @abstractmethod
    def least_divisor(self) -> float:
        """In a relative or weighted error, a smaller divisor counts as this."""

    @property
    @abstractmethod
    def limits(self) -> tuple[float, float]:
        """What a value beyond the range counts as, in a claim that allows such values."""

    @abstractmethod
    def ulp(self, values: Any) -> Doubles:
        """The spacing of the format at these values."""

    @abstractmethod
    def rounded(self, values: Any) -> Doubles:
        """To nearest, with ties to even."""

    @abstractmethod
    def decode(self, raw: Raw) -> Doubles: ...

    @abstractmethod
    def encode(self, values: Any) -> Raw:
        """The rounded values."""

    def next(self, value: float, direction: int) -> float:
        """The neighbouring number above (+1) or below (-1)."""
        return value + direction * float(self.ulp(math.nextafter(value, direction * math.inf)))

    def every_raw(self) -> Raw:
        """Each pattern of a format of few bits."""
        assert self.width <= FEW_BITS
        return np.arange(1 << self.width, dtype=f"uint{self.width}").view(self.storage)

    def raw(self, x: Any) -> Raw:
        """A caller's numbers as a raw array. Raises InputError where that would change them."""
        given = np.asarray(x)
        if self.storage in (Type.FLOAT16, Type.FLOAT32):
            return given.astype(self.storage)
        if given.dtype.name == self.name:  # the bfloat16 of ml_dtypes
            return given.view(self.storage)
        if given.size and (
            given.dtype.kind not in "iu" or (given.astype(self.storage) != given).any()
        ):
            raise InputError(
                f"a {self} kernel takes the {self.storage} integers that hold its numbers"
            )
        return given.astype(self.storage)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Floating(Encoding):
    """A binary format whose numbers are all float32."""

    digits: int
    max_exponent: int

    @property
    def ends(self) -> tuple[float, float]:
        largest = self.limits[1] * (1 - 2.0**-self.digits)
        return -largest, largest

    @property
    def least_divisor(self) -> float:
        return 2.0 ** (1 - self.max_exponent)

    @property
    def limits(self) -> tuple[float, float]:
        return -(2.0 ** (self.max_exponent + 1)), 2.0 ** (self.max_exponent + 1)

    def ulp(self, values: Any) -> Doubles:
        sizes = np.clip(np.abs(values, dtype=float), self.least_divisor, self.ends[1])
        return np.asarray(np.ldexp(1.0, np.frexp(sizes)[1] - self.digits))

    def rounded(self, values: Any) -> Doubles:
        with np.errstate(all="ignore"):
            exact, step = np.asarray(values, dtype=float), self.ulp(values)
            found = np.rint(exact / step) * step
            return np.asarray(np.where(np.abs(found) > self.ends[1], found * math.inf, found))

    def decode(self, raw: Raw) -> Doubles:
        if self.storage is Type.UINT16:
            raw = (raw.astype(np.uint32) << 16).view(np.float32)
        with np.errstate(all="ignore"):
            return np.asarray(raw, dtype=float)

    def encode(self, values: Any) -> Raw:
        with np.errstate(all="ignore"):
            single = self.rounded(values).astype(np.float32)
            if self.storage is Type.UINT16:
                return np.asarray(single.view(np.uint32) >> 16).astype(np.uint16)
            return single.astype(self.storage)


@dataclass(frozen=True)
class Fixed(Encoding):
    """The integer n stands for n*2^-places. Rounding saturates."""

    places: int

    @property
    def unit(self) -> float:
        return 2.0**-self.places

    @property
    def ends(self) -> tuple[float, float]:
        least, greatest = self.storage.integers
        return least * self.unit, greatest * self.unit

    @property
    def least_divisor(self) -> float:
        return self.unit

    @property
    def limits(self) -> tuple[float, float]:
        return self.ends

    def ulp(self, values: Any) -> Doubles:
        return np.full(np.shape(values), self.unit)

    def rounded(self, values: Any) -> Doubles:
        return np.asarray(np.rint(np.clip(values, *self.ends) / self.unit) * self.unit + 0.0)

    def decode(self, raw: Raw) -> Doubles:
        return np.asarray(raw * self.unit)

    def encode(self, values: Any) -> Raw:
        return np.asarray(self.rounded(values) / self.unit).astype(self.storage)


FLOAT16 = Floating("float16", Type.FLOAT16, 11, 15)
BFLOAT16 = Floating("bfloat16", Type.UINT16, 8, 127)
SINGLE = Floating("float32", Type.FLOAT32, 24, 127)
"""float32, as the result of a kernel for a 16-bit float."""

_WORDS = {"float16": FLOAT16, "half": FLOAT16, "f16": FLOAT16, "fp16": FLOAT16}
_WORDS |= {"_float16": FLOAT16, "bfloat16": BFLOAT16, "bf16": BFLOAT16}


def small_format(word: str) -> Encoding | None:
    """The format that a word in lower case names, if it names a small one.

    >>> [small_format(word).name for word in ("half", "q1.15", "q6.26")]
    ['float16', 'q15', 'q6.26']
    """
    found = re.fullmatch(r"q(?:([0-9]{1,4})\.)?([0-9]{1,4})", word)
    if found is None:
        return _WORDS.get(word)
    whole, places = int(found[1] or 1), int(found[2])
    if not whole or whole + places not in FIXED_WIDTHS:
        raise InputError(
            f"{word} is no fixed-point format: in qI.F, I counts the sign and is at least 1, and "
            "I + F is 8, 16 or 32, as in q1.15, q6.10 or q16.16"
        )
    name = f"q{places}" if whole == 1 else f"q{whole}.{places}"
    return Fixed(name, Type(f"int{whole + places}"), places)


class Signature(NamedTuple):
    """The formats of a kernel in a small format. Its program works in float32, or on integers."""

    argument: Encoding
    result: Encoding

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.argument, Fixed)

    def widened(self, raw: Raw) -> Raw:
        """Arguments, as the program takes them."""
        with np.errstate(all="ignore"):
            if self.is_fixed:
                return raw.astype(np.int32)
            return self.argument.decode(raw).astype(np.float32)

    def narrowed(self, results: Raw) -> Raw:
        """The program's results, as the kernel returns them."""
        return results.astype(self.result.storage) if self.is_fixed else self.result.encode(results)

    def describe(self) -> dict[str, str]:
        """As it stands in reports and claims."""
        differs = {"out_dtype": self.result.name} if self.result != self.argument else {}
        return {"dtype": self.argument.name} | differs

    def __str__(self) -> str:
        differs = f", with results in {self.result}" if self.result != self.argument else ""
        return f"{self.argument}{differs}"


def signature_of(argument: Format | Encoding, result: Format | Encoding | None) -> Signature | None:
    """None for float32 or float64 throughout. Raises InputError for a pair that is not served."""
    result = result or argument
    if isinstance(argument, Format) and result == argument:
        return None
    if isinstance(argument, Floating) and result.name == SINGLE.name:
        result = SINGLE
    if isinstance(argument, Encoding) and isinstance(result, type(argument)):
        return Signature(argument, result)
    raise InputError(
        f"no kernel takes {argument.name} and returns {result.name}: --out-dtype goes from one "
        "fixed-point format to another, and from float16 or bfloat16 to either of those or float32"
    )
