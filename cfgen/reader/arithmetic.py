"""C's operators and conversions, as operations of a program."""

import math
import operator
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any

import numpy as np

from cfgen.formats import FORMATS
from cfgen.reader.recorder import FALSE, TRUE, Recorder, Value, constant
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import BOOL, INT, Scalar, common, integer, promoted

_CODES = {"+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod"}
_CODES |= {"&": "and", "|": "or", "^": "xor"}
_COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
_FOLDS: dict[str, Callable[[Any, Any], Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "shl": operator.lshift,
    "shr": operator.rshift,
    "less": operator.lt,
    "equal": operator.eq,
}


class Arithmetic(Recorder):
    """Integer constants are folded. Floating-point ones are only converted and negated."""

    folded: Collection[str] = ()
    """The floating-point operations that are folded too, while an initialiser is read."""

    def convert(self, value: Value, kind: Scalar) -> Value:
        """As by a cast or an assignment (C99 6.3.1)."""
        source = value.kind
        if source == kind:
            return value
        if kind == BOOL:
            return self.negation(self._compare("==", value, constant(source, 0)))
        if source == BOOL:
            return self.select(value, constant(kind, 1), constant(kind, 0))
        if value.number is not None:
            return constant(kind, _converted(value.number, kind))
        if kind.width < INT.width:
            return self._narrowed(value, kind)
        if source.held_as == kind.held_as:
            return value._replace(kind=kind)
        if source.is_float and not kind.is_float:
            return self.record_partial("convert", kind, self.guarded(value))
        return self.record("convert", kind, value)

    def _narrowed(self, value: Value, kind: Scalar) -> Value:
        if value.kind.is_float:
            raise RefusalError(f"convert a {value.kind.name} to int before it becomes {kind.name}")
        low = self.binary("&", self.convert(value, INT), constant(INT, (1 << kind.width) - 1))
        if kind.is_signed:  # (low ^ sign) - sign extends the sign bit
            sign = constant(INT, -kind.least)
            low = self.record("sub", INT, self.binary("^", low, sign), sign)
        return low._replace(kind=kind)

    def reinterpret(self, value: Value, kind: Scalar) -> Value:
        """The same bits in another type of the same width, which is 32 or 64."""
        if value.kind == kind:
            return value
        signed = integer(kind.width, is_signed=True)
        if value.kind.is_float:
            return self.convert(self.record("cast", signed, value), kind)
        if kind.is_float:
            return self.record("cast", kind, self.convert(value, signed))
        return self.convert(value, kind)

    def unary(self, symbol: str, value: Value) -> Value:
        """One of + - ~ and !."""
        if symbol == "!":
            return self.negation(self.convert(value, BOOL))
        kind = promoted(value.kind)
        value = self.convert(value, kind)
        if symbol == "+":
            return value
        if symbol == "~":
            return self.binary("^", value, constant(INT, -1))
        if value.number is not None and kind.is_float:
            return constant(kind, -value.number)
        if value.number is not None:
            return self.binary("-", constant(kind, 0), value)
        if kind.is_signed and not kind.is_float:
            return self.record_partial("neg", kind, self.guarded(value))
        return self.record("neg", kind, value)

    def binary(self, symbol: str, a: Value, b: Value) -> Value:
        """Any binary operator but && and ||."""
        kind = common(a.kind, b.kind)
        if kind.is_float and symbol not in ("+", "-", "*", "/", *_COMPARISONS):
            raise RefusalError(f"a bit operation or a remainder needs integers, not a {kind.name}")
        if symbol in ("<<", ">>"):
            return self._shift("shl" if symbol == "<<" else "shr", a, b)
        a, b = self.convert(a, kind), self.convert(b, kind)
        if symbol in _COMPARISONS:
            return self._compare(symbol, a, b)
        if kind.is_float:
            return self._on_floats(_CODES[symbol], a, b)
        return self._on_integers(_CODES[symbol], a, b)

    def _on_floats(self, code: str, a: Value, b: Value) -> Value:
        if code not in self.folded or a.number is None or b.number is None:
            return self.record(code, a.kind, a, b)
        number_type = np.dtype(a.kind.held_as).type
        with np.errstate(all="ignore"):
            number = float(_FOLDS[code](number_type(a.number), number_type(b.number)))
        if math.isnan(number):
            raise RefusalError("this constant is a NaN whose sign depends on the compiler; use NAN")
        return constant(a.kind, number)

    def _on_integers(self, code: str, a: Value, b: Value) -> Value:
        kind = a.kind
        if isinstance(a.number, int) and isinstance(b.number, int):
            return constant(kind, _folded_integer(code, a.number, b.number, kind))
        if code in ("div", "mod"):
            raise RefusalError("integer / and % are read only between constants; use >> and &")
        if kind.is_signed and code in ("add", "sub", "mul"):
            return self.record_partial(code, kind, self.guarded(a), self.guarded(b))
        return self.record(code, kind, a, b)

    def _shift(self, code: str, a: Value, count: Value) -> Value:
        """Signed numbers shift in two's complement, as GCC, Clang and MSVC all have it."""
        kind = promoted(a.kind)
        a, count = self.convert(a, kind), self.guarded(count)
        if count.number is None:
            if count.kind.width > kind.width:  # a bad count must not wrap to a good one
                limit = constant(integer(count.kind.width, is_signed=False), kind.width)
                count = self.convert(count, limit.kind)
                count = self.select(self.binary("<", count, limit), count, limit)
            return self.record_partial(code, kind, a, self.convert(count, kind))
        if not 0 <= count.number < kind.width:
            raise RefusalError(f"a shift of {kind.width} bits by {count.number} is undefined")
        if a.number is not None:
            return constant(kind, kind.wrap(_FOLDS[code](a.number, count.number)))
        return self.record(code, kind, a, constant(kind, count.number))

    def _compare(self, symbol: str, a: Value, b: Value) -> Value:
        if symbol in (">", ">="):
            return self._compare(symbol.replace(">", "<"), b, a)
        if symbol == "!=":
            return self.negation(self._compare("==", a, b))
        if symbol == "<=" and a.kind.is_float:  # with a NaN, this is not !(b < a)
            return self.select(self._compare("<", a, b), TRUE, self._compare("==", a, b))
        if symbol == "<=":
            return self.negation(self._compare("<", b, a))
        code = "less" if symbol == "<" else "equal"
        if a.number is not None and b.number is not None:
            return TRUE if _FOLDS[code](a.number, b.number) else FALSE
        return self.record(code, BOOL, a, b)

    def copysign(self, magnitude: Value, sign: Value) -> Value:
        bits = integer(magnitude.kind.width, is_signed=True)
        rest = self.binary("&", self.reinterpret(magnitude, bits), constant(bits, bits.greatest))
        top = self.binary("&", self.reinterpret(sign, bits), constant(bits, bits.least))
        return self.reinterpret(self.binary("|", rest, top), magnitude.kind)


def _converted(number: int | float, kind: Scalar) -> int | float:
    if isinstance(number, int) and kind.is_float:
        return float(FORMATS[kind.held_as].round(Fraction(number)))
    if isinstance(number, int):
        return kind.wrap(number)
    if kind.is_float:
        with np.errstate(all="ignore"):
            return float(np.dtype(kind.held_as).type(number))
    if not kind.least - 1 < number < kind.greatest + 1:
        raise RefusalError(f"converting {number} to {kind.name} is undefined")
    return int(number)


def _folded_integer(code: str, a: int, b: int, kind: Scalar) -> int:
    is_division = code in ("div", "mod")
    if is_division and b == 0:
        raise RefusalError("an integer is divided by zero")
    exact: int = math.trunc(Fraction(a, b)) if is_division else _FOLDS[code](a, b)
    if kind.is_signed and exact != kind.wrap(exact):
        raise RefusalError(f"{exact} overflows {kind.name}, which is undefined")
    return a - exact * b if code == "mod" else kind.wrap(exact)
