"""C's arithmetic types and literals, where int has 32 bits and long long has 64."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cfgen.formats import FORMATS, Type
from cfgen.reader.refusal import RefusalError

_LONGEST_LITERAL = 1200  # characters: any double can be written out exactly in fewer
_INTEGER = re.compile(r"(0x[0-9a-f]+|0[0-7]*|[1-9][0-9]*)(u?l{0,2}|l{1,2}u)")
_DECIMAL = re.compile(r"([0-9]*)\.?([0-9]*)(?:e([-+]?[0-9]{1,4}))?(f?)")
_HEXADECIMAL = re.compile(r"0x([0-9a-f]*)\.?([0-9a-f]*)p([-+]?[0-9]{1,5})(f?)")


@dataclass(frozen=True)
class Scalar:
    name: str
    width: int
    held_as: Type
    """The program's type for it. Integers narrower than int are held as int32."""
    is_signed: bool = True

    @property
    def is_float(self) -> bool:
        return self.held_as in FORMATS

    @property
    def least(self) -> int:
        """Of an integer type."""
        return -(1 << self.width - 1) if self.is_signed else 0

    @property
    def greatest(self) -> int:
        """Of an integer type."""
        return self.least + (1 << self.width) - 1

    def wrap(self, number: int) -> int:
        """The integer of this type that equals `number` modulo 2^width."""
        return (number - self.least) % (1 << self.width) + self.least


def integer(width: int, *, is_signed: bool) -> Scalar:
    name = f"int{width}" if is_signed else f"uint{width}"
    return Scalar(f"{name}_t", width, Type(name) if width >= 32 else Type.INT32, is_signed)


FLOAT = Scalar("float", 32, Type.FLOAT32)
DOUBLE = Scalar("double", 64, Type.FLOAT64)
HALF = Scalar("_Float16", 16, Type.FLOAT16)
"""It is only converted to and from float."""
INT = integer(32, is_signed=True)
BOOL = Scalar("_Bool", 1, Type.BOOL, is_signed=False)
"""Also the type of a comparison: C's is int, to which this is promoted wherever it matters."""

_SOLE_WORDS = {"float": FLOAT, "double": DOUBLE, "_Bool": BOOL}
_WIDTHS = {"char": 8, "short": 16, "int short": 16, "": 32, "int": 32}
_WIDTHS |= {"long long": 64, "int long long": 64}


def named_by(words: Sequence[str]) -> Scalar:
    """The type that keywords such as `unsigned long long` name."""
    spelled = " ".join(words)
    if spelled in _SOLE_WORDS:
        return _SOLE_WORDS[spelled]
    rest = sorted(word for word in words if word not in ("signed", "unsigned"))
    width = _WIDTHS.get(" ".join(rest))
    if width and spelled != "char" and len(words) - len(rest) <= 1:
        return integer(width, is_signed="unsigned" not in words)
    if "long" in words or spelled == "char":
        raise RefusalError(
            f"{spelled} differs from one platform to another; use double, or a type of <stdint.h>"
        )
    raise RefusalError(f"the type {spelled} is not read")


def promoted(kind: Scalar) -> Scalar:
    """The integer promotions (C99 6.3.1.1)."""
    return INT if kind.width < INT.width else kind


def common(a: Scalar, b: Scalar) -> Scalar:
    """The usual arithmetic conversions (C99 6.3.1.8): floating, then wider, then unsigned wins."""
    return max(
        promoted(a), promoted(b), key=lambda kind: (kind.is_float, kind.width, not kind.is_signed)
    )


def literal(text: str) -> tuple[Scalar, int | float]:
    """The type and the value of a number as it is written (C99 6.4.4)."""
    if len(text) > _LONGEST_LITERAL:
        raise RefusalError(f"a number has more than the limit of {_LONGEST_LITERAL} characters")
    lower = text.lower()
    if found := _INTEGER.fullmatch(lower):
        return _integer_literal(*found.groups())
    if found := _HEXADECIMAL.fullmatch(lower):
        whole, part, exponent, suffix = found.groups()
        exact = int(whole + part, 16) * Fraction(2) ** (int(exponent) - 4 * len(part))
    elif found := _DECIMAL.fullmatch(lower):
        whole, part, exponent, suffix = found.groups()
        exact = int(whole + part) * Fraction(10) ** (int(exponent or 0) - len(part))
    else:
        raise RefusalError(f"the number {text} is no float, double or integer that can be read")
    kind = FLOAT if suffix else DOUBLE
    rounded = FORMATS[kind.held_as].round(exact)
    if rounded > FORMATS[kind.held_as].largest:
        raise RefusalError(f"{text} is too large for a {kind.name}")
    return kind, float(rounded)


def _integer_literal(digits: str, suffix: str) -> tuple[Scalar, int]:
    """Its type is the first that holds it. Only a decimal one never turns unsigned by itself."""
    is_decimal = not digits.startswith("0")
    number = int(digits, 8 if digits.isdigit() and not is_decimal else 0)
    signs = [True] if is_decimal else [True, False]
    if "u" in suffix:
        signs = [False]
    for width in (64,) if "ll" in suffix else (32, 64):
        for is_signed in signs:
            kind = integer(width, is_signed=is_signed)
            if number > kind.greatest:
                continue
            if width == 32 and "l" in suffix:
                raise RefusalError(
                    f"{digits}{suffix.upper()} is a long, whose width differs from one platform "
                    "to another; write LL, or no L"
                )
            return kind, number
    raise RefusalError(f"{digits} is too large for its type")
