"""Intervals with exact endpoints, and the ways in which people write them."""

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from cfgen.balls import ball, fraction, log2_size, precision
from cfgen.errors import InputError
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, number
from cfgen.problem.names import read_name
from cfgen.problem.parser import parse_constant
from cfgen.problem.roots import POINT_BITS

_MAX_EXPONENT = 1100  # a little beyond float64, in either direction
_MAX_NARROWNESS = 200  # bits that the two endpoints may share
_INFINITY = re.compile(
    r"\s*([-+\u2212]?)\s*(?:(?:np|numpy|math)\.)?(?:inf|infinity|infty|oo|∞)\s*", re.I
)
_TAU = re.compile(r"(?<![A-Za-z_.])(?:math\.)?(?:tau|Tau|TAU|τ)(?![A-Za-z_0-9])")
_NAME = r"[^\W\d]\w*"
_LEAD = re.compile(rf"\s*{_NAME}(?:\s*[=∈]|\s+in\b|\s+from\b)|\s*(?:[Ii]nterval|c)(?=[(\[])")
"""What other tools write before the pair: x=, x in, Interval, and R's c."""
_BETWEEN = re.compile(rf"([^<≤]+)(?:<=?|≤)\s*{_NAME}\s*(?:<=?|≤)([^<≤]+)")


def constant(value: object, role: str) -> Expr:
    """A real constant from text, a Python number or a SymPy number. The float 0.1 is one tenth."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        tree = number(Fraction(int(value.numerator), int(value.denominator)))
    else:
        # In a function tau may be the variable, but a constant has none.
        text = _TAU.sub("(2*pi)", value) if isinstance(value, str) else str(value)
        tree = parse_constant(text, f"{role} {str(value).strip()[:40]!r}")
    with precision(POINT_BITS):
        enclosure = constant_ball(tree)
    if not enclosure.is_finite():
        raise InputError(f"{role} {tree} is not a finite real number")
    if not enclosure.contains(0) and abs(log2_size(enclosure)) > _MAX_EXPONENT:
        raise InputError(f"{role} {tree} is outside the limits of 2^±{_MAX_EXPONENT}")
    return tree


def constant_value(tree: Expr, direction: int = 0) -> Fraction:
    """The constant if it is rational, else a close fraction: above it (+1), below (-1) or
    either.
    """
    exact = exact_value(tree)
    if exact is not None:
        return exact
    with precision(POINT_BITS):
        value = constant_ball(tree)
        if value.contains(0) and not direction:
            return Fraction(0)
        return fraction((value, value.upper(), value.lower())[direction])


@dataclass(frozen=True)
class Interval:
    """A closed interval. An endpoint of None is infinite."""

    start: Expr | None
    end: Expr | None

    @staticmethod
    def between(low: Fraction, high: Fraction) -> "Interval":
        return Interval(number(low), number(high))

    @property
    def is_finite(self) -> bool:
        return self.start is not None and self.end is not None

    @cached_property
    def inner(self) -> tuple[Fraction, Fraction]:
        """The ends of a finite interval: exact if rational, else a hair inside."""
        assert self.start is not None and self.end is not None
        return constant_value(self.start, +1), constant_value(self.end, -1)

    @cached_property
    def outer(self) -> tuple[Fraction, Fraction]:
        """As `inner`, but a hair outside."""
        assert self.start is not None and self.end is not None
        return constant_value(self.start, -1), constant_value(self.end, +1)

    @property
    def narrowness(self) -> int:
        """About how many leading bits the two ends share."""
        low, high = self.inner
        return int(max(abs(low), abs(high)) / (high - low)).bit_length()

    @property
    def texts(self) -> tuple[str, str]:
        return str(self.start or "-inf"), str(self.end or "inf")

    def __str__(self) -> str:
        return "[{}, {}]".format(*self.texts)


def inside(point: Fraction, direction: int) -> arb:
    """An exact ball at `point`, or a hair to the side of it that `direction` gives."""
    with precision(POINT_BITS + 64):
        value = ball(point)
        return value if value.is_exact() else value.upper() if direction > 0 else value.lower()


def parse_interval(given: object) -> Interval:
    """From a pair of endpoints, or one text: A:B, A..B, [A,B], [A;B], (A,B) or "A B".

    The variable may be named, as in x=A..B, {x,A,B}, x in [A,B] and A <= x <= B.
    """
    if isinstance(given, str):
        ends: Sequence[object] = split_interval(given)
    else:
        try:
            ends = _without_variable(tuple(given))  # type: ignore[arg-type]
        except TypeError:
            ends = ()
    if len(ends) != 2:
        raise InputError(f"an interval is two endpoints, as in --interval 0 1, not {given!r}")
    (start, start_sign), (end, end_sign) = map(_endpoint, ends)
    values: list[Any] = [
        sign * math.inf if tree is None else constant_value(tree)
        for tree, sign in ((start, start_sign), (end, end_sign))
    ]
    low, high = values
    shown = f"[{str(ends[0]).strip()}, {str(ends[1]).strip()}]"
    if low == high:
        raise InputError(f"the interval {shown} is empty: its endpoints are equal")
    interval = Interval(start, end)
    if interval.is_finite and abs(high - low) < abs(low) / (1 << _MAX_NARROWNESS):
        raise InputError(
            f"the interval {shown} is empty to within the limit of {_MAX_NARROWNESS} bits"
        )
    if low > high:
        raise InputError(f"the interval {shown} is reversed; give the smaller endpoint first")
    return interval


def _endpoint(value: object) -> tuple[Expr | None, int]:
    """The endpoint, or None and the sign of its infinity."""
    infinite = _INFINITY.fullmatch(str(value))
    if infinite:
        return None, 1 if infinite[1] in ("", "+") else -1
    return constant(value, "the endpoint"), 0


def is_variable(word: object) -> bool:
    """Whether this is a name that can stand only for the variable, and for no endpoint."""
    text = str(word).strip()
    name = read_name(text)
    return name.may_be_variable and not name.is_constant and not _TAU.fullmatch(text)


def _without_variable(parts: Sequence[object]) -> Sequence[object]:
    return parts[1:] if len(parts) == 3 and is_variable(parts[0]) else parts


def split_interval(text: str) -> Sequence[object]:
    """The endpoints of an interval that is written as one text, in any tool's notation."""
    if between := _BETWEEN.fullmatch(text):
        return between.groups()
    if lead := _LEAD.match(text):
        text = text[lead.end() :]
    text = re.sub(r"^\s*\[\s*(\{.*\})\s*\]\s*$", r"\1", text)  # Interval[{A,B}]
    parts = split_pair(text)
    if len(parts) == 2 and is_variable(parts[0]) and len(inner := split_pair(parts[1])) == 2:
        return inner  # {x,{A,B}}
    return _without_variable(parts)


def split_pair(text: str) -> list[str]:
    """The parts of a pair written as one text; a single part if there is no separator."""
    text = text.strip()
    bodies = [text]
    if len(text) > 1 and text[0] in "[({]" and text[-1] in "])}[":
        bodies.append(text[1:-1])
    for separator in (r";", r"(?<!:):(?!:)|\.\.[.=]?|…|\bto\b", r",", r"\s+"):
        for body in bodies:
            parts = _split_outside_brackets(body.strip(), separator)
            if len(parts) > 1:
                return parts
    return [text]


def _split_outside_brackets(text: str, separator: str) -> list[str]:
    parts, start = [], 0
    for match in re.finditer(separator, text):
        before = text[: match.start()]
        if sum(map(before.count, "([{")) == sum(map(before.count, ")]}")):
            parts.append(text[start : match.start()])
            start = match.end()
    return [*parts, text[start:]]
