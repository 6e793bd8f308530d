"""The expression tree, and its one canonical spelling."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

COMPARISONS = ("<", "<=", ">", ">=")
"""The ops of conditionals. The arguments (a, b, u, v) of "<" mean u if a < b, and else v."""


class Definition(ABC):
    """What a node needs beside its one argument: an integrand, say, or a constant parameter."""

    @abstractmethod
    def spelled(self, argument: "Expr") -> str:
        """The text of the node."""

    def expansion(self, argument: "Expr") -> "Expr | None":
        """What the node stands for, if it only keeps the user's way of writing that."""
        return None


class Expr(NamedTuple):
    """A node: a variable, "number", a constant's name, "neg", one of + - * / ^, a comparison, or
    a function's name.
    """

    op: str
    args: tuple["Expr", ...] = ()
    value: Fraction = Fraction(0)
    definition: Definition | None = None

    def __str__(self) -> str:
        """Text that parses back to this tree. It has no character that could end a comment."""
        return _spell(self)[0]

    def walk(self) -> Iterator["Expr"]:
        """Every node, each after its arguments."""
        for argument in self.args:
            yield from argument.walk()
        yield self

    @property
    def is_constant(self) -> bool:
        return all(node.op not in ("x", "t") for node in self.walk())

    def holds(self, variable: "Expr") -> bool:
        return any(node.op == variable.op for node in self.walk())

    def substitute(self, replacement: "Expr", variable: str = "x") -> "Expr":
        """The tree with `replacement` in place of the variable."""
        if self.op == variable:
            return replacement
        return self._replace(args=tuple(arg.substitute(replacement, variable) for arg in self.args))

    def expanded(self) -> "Expr":
        """The same function, in nodes that can be evaluated."""
        node = self._replace(args=tuple(arg.expanded() for arg in self.args))
        return (node.definition and node.definition.expansion(*node.args)) or node


X = Expr("x")

T = Expr("t")
"""The variable of integration. It occurs only within a definition."""

INFINITY = Expr("inf")
"""It too occurs only there, as a limit."""


def apply(op: str, *args: Expr) -> Expr:
    """An operator or function applied to its arguments."""
    return Expr(op, args)


def product_of(factors: Sequence[Expr]) -> Expr:
    """Return the product as a balanced tree, so that a walk over thousands stays shallow."""
    if len(factors) == 1:
        return factors[0]
    half = len(factors) // 2
    return apply("*", product_of(factors[:half]), product_of(factors[half:]))


def number(value: Fraction | int) -> Expr:
    """An exact rational constant."""
    value = Fraction(value)
    if value < 0:
        return apply("neg", number(-value))
    if _decimal_places(value) is None:
        return apply("/", number(value.numerator), number(value.denominator))
    return Expr("number", value=value)


_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT}


def _spell(node: Expr) -> tuple[str, int]:
    """The text of a node, and how tightly that text binds."""
    if node.op == "number":
        return _spell_number(node.value), _ATOM
    if node.op == "neg":
        return "-" + _operand(node.args[0], _POWER), _SIGN
    if node.op == "^":
        return _operand(node.args[0], _ATOM) + "^" + _operand(node.args[1], _ATOM), _POWER
    if node.op in _LEVELS:
        level = _LEVELS[node.op]
        left, right = node.args
        needed = _POWER if right.op == "neg" else level + 1
        return _operand(left, level) + node.op + _operand(right, needed), level
    if node.op in COMPARISONS:
        a, b, u, v = node.args
        return f"where({a}{node.op}{b},{u},{v})", _ATOM
    if node.definition is not None:
        return node.definition.spelled(*node.args), _ATOM
    if node.args:
        return f"{node.op}({','.join(map(str, node.args))})", _ATOM
    return node.op, _ATOM


def _operand(node: Expr, needed: int) -> str:
    text, level = _spell(node)
    return text if level >= needed else f"({text})"


def _decimal_places(value: Fraction) -> int | None:
    """How many decimals write `value` exactly, if any number does."""
    rest = value.denominator
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def _spell_number(value: Fraction) -> str:
    """A decimal, unless the number is dyadic and its decimal is longer than a double's."""
    places = _decimal_places(value) or 0
    scaled = value.numerator * 10**places // value.denominator
    while scaled and scaled % 10 == 0:
        scaled, places = scaled // 10, places - 1
    if scaled >= 10**20 and value.denominator.bit_count() == 1:
        zeros = (value.numerator & -value.numerator).bit_length() - 1
        return f"{value.numerator >> zeros:#x}p{zeros + 1 - value.denominator.bit_length()}"
    digits = str(scaled)
    if -4 <= places <= 0:
        return digits + "0" * -places
    if 0 < places <= len(digits) + 3:
        digits = digits.rjust(places + 1, "0")
        return f"{digits[:-places]}.{digits[-places:]}"
    mantissa = digits[0] + ("." + digits[1:] if len(digits) > 1 else "")
    return f"{mantissa}e{len(digits) - 1 - places}"
