"""C's operators and conversions, as operations of a program."""

import math
import operator
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any

import numpy as np

from cfgen.formats import FORMATS
from cfgen.program.ops import Code
from cfgen.reader.recorder import FALSE, TRUE, Recorder, Value, constant
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import BOOL, FLOAT, HALF, INT, Scalar, common, integer, promoted

_CODES = {"+": Code.ADD, "-": Code.SUB, "*": Code.MUL, "/": Code.DIV}
_CODES |= {"&": Code.AND, "|": Code.OR, "^": Code.XOR}
_SHIFTS = {"<<": Code.SHL, ">>": Code.SHR}
_COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
_FOLDS: dict[Code, Callable[[Any, Any], Any]] = {
    Code.ADD: operator.add,
    Code.SUB: operator.sub,
    Code.MUL: operator.mul,
    Code.DIV: operator.truediv,
    Code.AND: operator.and_,
    Code.OR: operator.or_,
    Code.XOR: operator.xor,
    Code.SHL: operator.lshift,
    Code.SHR: operator.rshift,
    Code.LESS: operator.lt,
    Code.EQUAL: operator.eq,
}


class Arithmetic(Recorder):
    """Integer constants are folded. Floating-point ones are only converted and negated."""

    folded: Collection[Code] = ()
    """The floating-point operations that are folded too, while an initialiser is read."""

    def convert(self, value: Value, kind: Scalar) -> Value:
        """As by a cast or an assignment (C99 6.3.1)."""
        source = value.kind
        if source == kind:
            return value
        if HALF in (source, kind):
            if FLOAT not in (source, kind) or value.number is not None:
                raise RefusalError("a _Float16 is read only as a float is converted to or from it")
            return self.record(Code.CONVERT, kind, value)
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
            return self.record_partial(Code.CONVERT, kind, self.guarded(value))
        return self.record(Code.CONVERT, kind, value)

    def _narrowed(self, value: Value, kind: Scalar) -> Value:
        if value.kind.is_float:
            raise RefusalError(f"convert a {value.kind.name} to int before it becomes {kind.name}")
        low = self.binary("&", self.convert(value, INT), constant(INT, (1 << kind.width) - 1))
        if kind.is_signed:  # (low ^ sign) - sign extends the sign bit
            sign = constant(INT, -kind.least)
            low = self.record(Code.SUB, INT, self.binary("^", low, sign), sign)
        return low._replace(kind=kind)

    def reinterpret(self, value: Value, kind: Scalar) -> Value:
        """The same bits in another type of the same width, which is 32 or 64."""
        if value.kind == kind:
            return value
        signed = integer(kind.width, is_signed=True)
        if value.kind.is_float:
            return self.convert(self.record(Code.CAST, signed, value), kind)
        if kind.is_float:
            return self.record(Code.CAST, kind, self.convert(value, signed))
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
            return self.record_partial(Code.NEG, kind, self.guarded(value))
        return self.record(Code.NEG, kind, value)

    def binary(self, symbol: str, a: Value, b: Value) -> Value:
        """Any binary operator but && and ||."""
        kind = common(a.kind, b.kind)
        if kind.is_float and symbol not in ("+", "-", "*", "/", *_COMPARISONS):
            raise RefusalError(f"a bit operation or a remainder needs integers, not a {kind.name}")
        if symbol in _SHIFTS:
            return self._shift(_SHIFTS[symbol], a, b)
        a, b = self.convert(a, kind), self.convert(b, kind)
        if symbol in _COMPARISONS:
            return self._compare(symbol, a, b)
        if kind.is_float:
            return self._on_floats(_CODES[symbol], a, b)
        if symbol in ("/", "%"):
            return _integer_division(symbol, a, b)
        return self._on_integers(_CODES[symbol], a, b)

    def _on_floats(self, code: Code, a: Value, b: Value) -> Value:
        if code not in self.folded or a.number is None or b.number is None:
            return self.record(code, a.kind, a, b)
        number_type = np.dtype(a.kind.held_as).type
        with np.errstate(all="ignore"):
            number = float(_FOLDS[code](number_type(a.number), number_type(b.number)))
        if math.isnan(number):
            raise RefusalError("this constant is a NaN whose sign depends on the compiler; use NAN")
        return constant(a.kind, number)

    def _on_integers(self, code: Code, a: Value, b: Value) -> Value:
        kind = a.kind
        if isinstance(a.number, int) and isinstance(b.number, int):
            return constant(kind, _fitted(_FOLDS[code](a.number, b.number), kind))
        if kind.is_signed and code in (Code.ADD, Code.SUB, Code.MUL):
            return self.record_partial(code, kind, self.guarded(a), self.guarded(b))
        return self.record(code, kind, a, b)

    def _shift(self, code: Code, a: Value, count: Value) -> Value:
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
        code = Code.LESS if symbol == "<" else Code.EQUAL
        if a.number is not None and b.number is not None:
            return TRUE if _FOLDS[code](a.number, b.number) else FALSE
        return self.record(code, BOOL, a, b)

    def leading_zeros(self, value: Value) -> Value:
        """Of an unsigned int. The count for 0 is undefined."""
        bits = self.convert(self.convert(value, integer(INT.width, is_signed=False)), INT)
        is_top_set, one = self.binary("<", bits, constant(INT, 0)), constant(INT, 1)
        operand = self.select(self.reached, self.select(is_top_set, one, bits), one)
        count = self.record_partial(Code.LEADING_ZEROS, INT, operand)
        return self.select(is_top_set, constant(INT, 0), count)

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


def _integer_division(symbol: str, a: Value, b: Value) -> Value:
    """a / b or a % b. No program has these operations, so both operands must be constants."""
    if not (isinstance(a.number, int) and isinstance(b.number, int)):
        raise RefusalError("integer / and % are read only between constants; use >> and &")
    if b.number == 0:
        raise RefusalError("an integer is divided by zero")
    quotient = _fitted(math.trunc(Fraction(a.number, b.number)), a.kind)
    return constant(a.kind, quotient if symbol == "/" else a.number - quotient * b.number)


def _fitted(exact: int, kind: Scalar) -> int:
    """The result of an integer operation: an unsigned one wraps, and a signed one must fit."""
    if kind.is_signed and exact != kind.wrap(exact):
        raise RefusalError(f"{exact} overflows {kind.name}, which is undefined")
    return kind.wrap(exact)
