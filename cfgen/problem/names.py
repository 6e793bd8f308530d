"""What a name in an expression means, which may depend on the library that it is taken from."""

import re
from typing import NamedTuple

from cfgen.problem.catalogue import ALIASES, CONSTANTS, FUNCTIONS
from cfgen.problem.expression import Expr, apply, number

TWO_ARGUMENTS = ("pow", "min", "max")
BESSEL = {f"{kind}{order}": (f"bessel{kind}", order) for kind in "jyik" for order in (0, 1)}
"""The short names of C and SciPy, each with its function and its order."""

_NUMPY = frozenset({"np", "numpy", "jnp", "scipy", "special", "torch"})
_SYMBOLIC = frozenset({"mp", "mpmath", "sympy"})
_OTHERS = frozenset({"math", "cmath", "std", "sp"})  # sp is SciPy to some, and SymPy to others
_PREFIX = re.compile(rf"(?:(?:{'|'.join(sorted(_NUMPY | _SYMBOLIC | _OTHERS))})(?:\.|::))*")
_VARIABLE = re.compile(r"[^\W\d_](?:_?\d+)?|theta|phi|alpha|omega|tau|rho|xi|eta|mu")
_FUNCTION_SYMBOL = re.compile(
    r"[EHIJKLPTUWYijky]_?\d+ | [fHIJKQWY] | [ΓΦΨβ\u03b3ζηξ\u03c3τφψ] | (?i:eta|phi|tau|xi)",
    re.VERBOSE,
)
_ARITHMETIC = ("x", "number", "neg", "+", "-", "*", "/", *CONSTANTS)


class Name(NamedTuple):
    word: str
    """In lower case, and in the catalogue's spelling if it has one."""
    written: str
    """As it was typed, without its prefix."""
    libraries: frozenset[str]
    """The parts of its prefix, such as "scipy" and "special"."""

    @property
    def is_function(self) -> bool:
        return self.word in (*FUNCTIONS, *TWO_ARGUMENTS, *BESSEL)

    @property
    def is_constant(self) -> bool:
        """The `euler` of SciPy and SymPy gives Euler's numbers, and only mpmath's his constant."""
        if self.written == "euler" and self.libraries - {"mp", "mpmath"}:
            return False
        return self.word in CONSTANTS

    @property
    def has_order(self) -> bool:
        return self.word in FUNCTIONS and FUNCTIONS[self.word].has_order

    @property
    def may_be_variable(self) -> bool:
        return not self.libraries and bool(_VARIABLE.fullmatch(self.word))

    @property
    def follows_numpy(self) -> bool:
        """Whether it comes from NumPy, or from a library that takes NumPy's conventions."""
        return bool(self.libraries & _NUMPY)

    @property
    def follows_sympy(self) -> bool:
        """Whether it comes from SymPy or mpmath, which share their conventions."""
        return bool(self.libraries & _SYMBOLIC)


def read_name(text: str) -> Name:
    lowered = text.lower()
    prefix = _PREFIX.match(lowered)
    assert prefix is not None
    word = lowered[prefix.end() :]
    has_float_variant = word[:-1] in (*FUNCTIONS, *ALIASES, *BESSEL, "pow")
    if word.endswith("f") and word not in FUNCTIONS and has_float_variant:
        word = word[:-1]  # as in C's expf
    return Name(
        ALIASES.get(word, word), text[prefix.end() :], frozenset(re.findall(r"\w+", prefix[0]))
    )


def is_function_symbol(text: str) -> bool:
    """Whether books write a function or a constant so, as they do J_2, W, Γ and tau."""
    return bool(_FUNCTION_SYMBOL.fullmatch(text))


def applied(name: Name, *args: Expr) -> Expr:
    """The function of this name at `args`, as its library defines it."""
    if name.word in BESSEL:
        function, order = BESSEL[name.word]
        return apply(function, number(order), *args)
    if name.word == "sinc" and name.follows_numpy:
        return _normalised_sinc(*args)
    if name.word == "cbrt" and name.follows_sympy:  # the principal root, not real below 0
        return apply("^", *args, apply("/", number(1), number(3)))
    return apply(name.word, *args)


def _normalised_sinc(argument: Expr) -> Expr:
    """sin(pi*u)/(pi*u). For a plain u it stays that quotient, whose zeros are known exactly."""
    angle = apply("*", Expr("pi"), argument)
    if argument.is_constant or any(node.op not in _ARITHMETIC for node in argument.walk()):
        return apply("sinc", angle)
    return apply("/", apply("sin", angle), angle)


def bare_name(text: str) -> str | None:
    """cfgen's name for `text`, if that is just the name of a one-argument function."""
    name = read_name(text.strip())
    if not name.is_function or name.has_order or name.word in TWO_ARGUMENTS:
        return None
    return name.word
