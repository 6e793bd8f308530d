"""An expression in elementary operations: arithmetic, abs, sqrt, exponentials, logarithms, sines.

Each function is replaced by a definition that does not cancel.
"""

from collections.abc import Callable
from fractions import Fraction

from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.normal_form import negative
from cfgen.problem.parser import parse_function

CORE = Expr("g")
"""A leaf that stands for the result of a fitted core."""

ELEMENTARY = "+ - * / neg abs sqrt exp expm1 log log1p sin cos sinpi cospi".split()

_DEFINITIONS = {
    "rsqrt": "1/sqrt(x)",
    "exp2": "exp(x*log(2))",
    "exp10": "exp(x*log(10))",
    "log2": "log(x)*(1/log(2))",
    "log10": "log(x)*(1/log(10))",
    "sinc": "sin(x)/x",
    "tan": "sin(x)/cos(x)",
    "cot": "cos(x)/sin(x)",
    "sec": "1/cos(x)",
    "csc": "1/sin(x)",
    "tanpi": "sinpi(x)/cospi(x)",
    "cosh": "(exp(x) + 1/exp(x))*0.5",
    "sech": "2/(exp(x) + 1/exp(x))",
    "tanh": "expm1(2*x)/(expm1(2*x) + 2)",
    "coth": "(expm1(2*x) + 2)/expm1(2*x)",
    "acosh": "log1p((x - 1) + sqrt((x - 1)*(x + 1)))",
    "sigmoid": "1/(1 + exp(-x))",
    "silu": "x/(1 + exp(-x))",
    "softplus": "log1p(exp(x))",
    "mish": "x*((exp(x)*(exp(x) + 2))/(exp(x)*(exp(x) + 2) + 2))",
}
_ODD = {  # for x >= 0
    "sinh": "(expm1(x) + expm1(x)/(expm1(x) + 1))*0.5",
    "csch": "2/(expm1(x) + expm1(x)/(expm1(x) + 1))",
    "asinh": "log1p(x + x*(x/(1 + sqrt(1 + x*x))))",
    "atanh": "log1p((x + x)/(1 - x))*0.5",
    "cbrt": "exp(log(x)*(1/3))",
}
_MAX_POWER = 12  # a higher one goes through exp and log

Sign = Callable[[Expr], int]
"""+1 for an expression that is never negative on the range, -1 if never positive, and else 0."""


class NotElementaryError(Exception):
    """The expression holds a function that has no definition here, or none for its range."""


def is_constant(node: Expr) -> bool:
    return all(each not in (X, CORE) for each in node.walk())


def elementary(node: Expr, sign: Sign) -> Expr:
    """Constants stay as they are written."""
    if is_constant(node) or node in (X, CORE):
        return node
    if node.op == "^":
        return elementary(_power(*node.args), sign)
    if node.op == "/" and is_constant(node.args[1]):
        return elementary(apply("*", node.args[0], apply("/", number(1), node.args[1])), sign)
    if node.op in ELEMENTARY:
        return node._replace(args=tuple(elementary(each, sign) for each in node.args))
    return elementary(_defined(node, sign), sign)


def _defined(node: Expr, sign: Sign) -> Expr:
    argument = node.args[0]
    if node.op in _DEFINITIONS:
        return parse_function(_DEFINITIONS[node.op]).substitute(argument)
    if node.op == "logit" and sign(apply("-", argument, number(Fraction(1, 2)))):
        is_above = sign(apply("-", argument, number(Fraction(1, 2)))) > 0
        text = "log1p((2*x - 1)/(1 - x))" if is_above else "-log1p((1 - 2*x)/x)"
        return parse_function(text).substitute(argument)
    if node.op in _ODD and sign(argument) > 0:
        return parse_function(_ODD[node.op]).substitute(argument)
    if node.op in _ODD and sign(argument) < 0:
        return negative(parse_function(_ODD[node.op]).substitute(negative(argument)))
    raise NotElementaryError(node.op)


def _power(base: Expr, exponent: Expr) -> Expr:
    value = exact_value(exponent) if is_constant(exponent) else None
    if value is None or (2 * value).denominator > 1 or abs(value) > _MAX_POWER:
        return apply("exp", apply("*", exponent, apply("log", base)))
    if value <= 0:
        return apply("/", number(1), _power(base, number(-value))) if value else number(1)
    if value.denominator == 2:
        root = apply("sqrt", base)
        return root if value < 1 else apply("*", _power(base, number(int(value))), root)
    if value == 1:
        return base
    half = _power(base, number(value // 2))
    square = apply("*", half, half)
    return apply("*", square, base) if value % 2 else square
