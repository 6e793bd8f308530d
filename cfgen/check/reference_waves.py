"""A reference for float32 arguments so large that no polynomial follows the waves of f.

runner_waves.c computes f from its formula in double. Each angle is kept in turns, to 128 bits, and
gains a fixed step from one float to the next, so it loses nothing however large it is.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np
from flint import arb

from cfgen.balls import ZERO, fraction, largest, power_of_two, precision
from cfgen.formats import FLOAT32
from cfgen.problem.evaluate import constant_ball, integer_exponent, integer_power, on_balls
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.target import Target
from cfgen.problem.waves import wave_angles

MOST_WAVES = 6  # different angles in one formula; runner_waves.c has these three limits too
_MOST_STEPS = 512  # a Bessel function takes about 100
_DEEPEST = 24  # values on the stack
FORMULA = np.dtype(
    [
        ("length", np.int64),
        ("waves", np.int64),
        ("code", np.int64, _MOST_STEPS),
        ("constant", np.float64, _MOST_STEPS),
    ]
)
"""`struct formula` of runner_waves.c."""

_LEAVES = ("x", "number", "sin", "cos")
_UNARY: dict[str, Callable[[arb], arb]] = {
    "neg": operator.neg,
    "abs": abs,
    "sqrt": arb.sqrt,
    "exp": arb.exp,
    "log": arb.log,
    "log1p": arb.log1p,
    "atan": arb.atan,
    "tanh": arb.tanh,
}
_BINARY: dict[str, Callable[[arb, arb], arb]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "min": arb.min,
    "max": arb.max,
}
_CODES = (*_LEAVES, "power", *_UNARY, *_BINARY)  # `enum code` of runner_waves.c

_PI, _ONE = Expr("pi"), number(1)
_ASYMPTOTIC_TERMS = 10  # enough from 100 radians on; polynomials serve until then
_ANGLE_BITS = 400  # 128 before the point, 128 after it, and some for the angle's own formula
_MANY_RADIANS = 3  # over fewer, a few polynomials serve
_TEST_PLACES = (0, 0.382, 0.707, 1)  # shares of a cell; the inner ones are in step with no wave
_DOUBLE_RANGE = 1000  # binades from 1, within which a double neither overflows nor underflows

Step = tuple[str, float]
"""An operation on the stack. Its number is a constant, a power, or the index of an angle."""

Turns = list[tuple[int, int]]
"""For each angle, a number of turns: its 128 bits after the point, as a high and a low word."""


class Waves:
    """The formula of f as steps on a stack. It has none if f has no waves or no such formula."""

    def __init__(self, f: Target) -> None:
        self.f = f
        self.angles: list[Expr] = []
        self.steps: list[Step] = []
        if f.tree is not None and wave_angles(f.tree):
            steps = self._compiled(f.tree)
            is_known = all(op in _CODES for op, _ in steps)
            is_small = len(steps) <= _MOST_STEPS and len(self.angles) <= MOST_WAVES
            if is_known and is_small and _depth(steps) <= _DEEPEST:
                self.steps = steps

    def record(self) -> bytes:
        """Return the formula as the runner reads it."""
        found = np.zeros((), dtype=FORMULA)
        found["length"], found["waves"] = len(self.steps), min(len(self.angles), MOST_WAVES)
        for k, (op, constant) in enumerate(self.steps):
            found["code"][k], found["constant"][k] = _CODES.index(op), constant
        return found.tobytes()

    def turns(self, first: int, last: int, accuracy: float) -> tuple[Turns, Turns] | None:
        """Return the phases and their steps, for the floats with these ordinals in one binade.

        Return None if those hold few waves, or if the formula is found to miss f by more than
        `accuracy` times its size there. It does where an angle is no line, where a series is not
        yet accurate, and where too much cancels.
        """
        if not self.steps:
            return None
        count, side = abs(last - first), 1 if last > first else -1
        with precision(_ANGLE_BITS):
            phases, following = self._angles_at(first), self._angles_at(first + side)
            steps = [b - a for a, b in zip(phases, following, strict=True)]
            if not any(abs(step) * count > _MANY_RADIANS for step in steps):
                return None
            misses, sizes = [], [power_of_two(FLOAT32.min_exponent)]
            for k in (round(share * count) for share in _TEST_PLACES):
                x = arb(float(FLOAT32.from_ordinals(first + side * k)))
                waves = [(a + k * step).sin_cos() for a, step in zip(phases, steps, strict=True)]
                with precision(128):
                    sizes.append(self.f.value(x))
                misses.append(self._in_double(x, waves) - sizes[-1])
            allowed = accuracy * largest(sizes)
            if not all(abs(miss) < allowed for miss in misses):
                return None
            return _in_turns(phases), _in_turns(steps)

    def _angles_at(self, ordinal: int) -> list[arb]:
        x = arb(float(FLOAT32.from_ordinals(ordinal)))
        return [on_balls(angle)(x) for angle in self.angles]

    def _in_double(self, x: arb, waves: Sequence[tuple[arb, arb]]) -> arb:
        """Return a ball that holds about what the runner computes, with its rounding."""
        stack: list[arb] = []
        with precision(53):
            for op, constant in self.steps:
                if op in ("sin", "cos"):
                    value = +waves[int(constant)][op == "cos"]
                elif op in _LEAVES:
                    value = x if op == "x" else arb(constant)
                elif op == "power":
                    value = integer_power(stack.pop(), int(constant))
                elif op in _UNARY:
                    value = _UNARY[op](stack.pop())
                else:
                    value = _BINARY[op](stack.pop(-2), stack.pop())
                if not abs(value) < 2.0**_DOUBLE_RANGE:
                    return arb.nan()
                stack.append(value.union(ZERO) if abs(value) < 2.0**-_DOUBLE_RANGE else value)
        return stack.pop()

    def _compiled(self, node: Expr) -> list[Step]:
        if node.is_constant:
            with precision(128):
                return [("number", float(constant_ball(node)))]
        if node == X:
            return [("x", 0)]
        if node.op in ("sin", "cos"):
            if node.args[0] not in self.angles:
                self.angles.append(node.args[0])
            return [(node.op, self.angles.index(node.args[0]))]
        if (other := _by_sines(node)) is not None:
            return self._compiled(other)
        if node.op == "^" and (power := integer_exponent(node)):
            raised = [*self._compiled(node.args[0]), ("power", abs(power))]
            return raised if power > 0 else [("number", 1), *raised, ("/", 0)]
        return [*(step for each in node.args for step in self._compiled(each)), (node.op, 0)]


def _depth(steps: Sequence[Step]) -> int:
    changes = [(op in _LEAVES) - (op in _BINARY) for op, _ in steps]
    return int(np.cumsum(changes).max())


def _in_turns(angles: Sequence[arb]) -> Turns:
    turns = [round(fraction((angle / (2 * arb.pi())).mid()) * 2**128) % 2**128 for angle in angles]
    return [divmod(each, 2**64) for each in turns] + [(0, 0)] * (MOST_WAVES - len(turns))


def _by_sines(node: Expr) -> Expr | None:
    """Return a function that oscillates in terms of sin and cos, for a large argument."""
    u = node.args[-1]
    angle = apply("*", _PI, u) if node.op.endswith("pi") else u
    sine, cosine = apply("sin", angle), apply("cos", angle)
    if node.op in ("besselj", "bessely"):
        return _bessel(node.op, *node.args)
    if node.op in ("si", "ci"):
        return _wave_integral(node.op, u)
    return {
        "sinpi": sine,
        "cospi": cosine,
        "tan": apply("/", sine, cosine),
        "tanpi": apply("/", sine, cosine),
        "cot": apply("/", cosine, sine),
        "sec": apply("/", _ONE, cosine),
        "csc": apply("/", _ONE, sine),
        "sinc": apply("/", sine, u),
    }.get(node.op)


def _bessel(name: str, order: Expr, u: Expr) -> Expr:
    """Return Hankel's expansion, DLMF 10.17.3 and 10.17.4."""
    with precision(128):
        nu = fraction(constant_ball(order).mid())
    terms = [Fraction(1)]
    for k in range(1, _ASYMPTOTIC_TERMS):
        terms.append(terms[-1] * (4 * nu**2 - (2 * k - 1) ** 2) / (8 * k))
    size = apply("abs", u)
    lag = nu / 2 + Fraction(1, 4) + Fraction(name == "bessely", 2)
    wave = _asymptotic_wave(terms, size, apply("-", size, apply("*", _PI, number(lag))))
    value = apply("/", wave, apply("sqrt", apply("*", apply("/", _PI, number(2)), size)))
    return apply("*", value, apply("/", u, size)) if nu % 2 == 1 else value


def _wave_integral(name: str, u: Expr) -> Expr:
    """Return the expansion of si or ci by their auxiliary functions, DLMF 6.12.3 and 6.12.4."""
    terms = [Fraction(1)]
    for k in range(1, _ASYMPTOTIC_TERMS):
        terms.append(terms[-1] * -k)
    size, right_angle = apply("abs", u), apply("/", _PI, number(2))
    angle = apply("-", size, right_angle) if name == "ci" else size
    tail = apply("/", _asymptotic_wave(terms, size, angle), size)
    return tail if name == "ci" else apply("*", apply("-", right_angle, tail), apply("/", u, size))


def _asymptotic_wave(terms: Sequence[Fraction], u: Expr, angle: Expr) -> Expr:
    """Return P cos(angle) - Q sin(angle), where P + iQ is the sum of terms[k] (i/u)^k."""
    square = apply("*", u, u)
    even, odd = (
        reduce(lambda total, a: apply("-", a, apply("/", total, square)), map(number, part[::-1]))
        for part in (terms[::2], terms[1::2])
    )
    cosines, sines = apply("*", even, apply("cos", angle)), apply("*", odd, apply("sin", angle))
    return apply("-", cosines, apply("/", sines, u))
