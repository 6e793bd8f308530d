"""Forms of an expression in which a removable singularity shows as a plain 0/0."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb

from cfgen.balls import ONE, precision
from cfgen.problem.conditionals import outermost
from cfgen.problem.evaluate import constant_ball, integer_exponent
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.normal_form import times
from cfgen.problem.symmetry import proved_parity

_MAX_NODES = 60  # one divisor repeats subexpressions, so a larger tree could grow out of hand
_ONE, _TWO = number(1), number(2)
_QUOTIENTS = {
    "cot": ("cos", "sin"),
    "csc": (None, "sin"),
    "coth": (None, "tanh"),
    "csch": (None, "sinh"),
}


class RootForm(NamedTuple):
    """An expression in t = sqrt(slope*(x - point)), for t >= 0."""

    tree: Expr
    point: Fraction
    slope: Expr
    is_even: bool
    """Whether it is proved to be even in t, and so a function of t^2 that is as smooth."""

    def in_x(self, terms: list[arb]) -> list[arb]:
        """The coefficients in x of an even form, from those in t."""
        slope, power, found = constant_ball(self.slope), ONE, []
        for term in terms[::2]:
            found.append(term * power)
            power *= slope
        return found


@lru_cache(maxsize=512)
def root_form(tree: Expr, point: Fraction) -> RootForm | None:
    """None unless the tree has the square root of a linear function that vanishes at the point."""
    if outermost(tree):  # the root may stand in one branch, and f be real beyond it in another
        return None
    tree = _with_square_roots(tree, point)
    roots = (node for node in tree.walk() if node.op == "sqrt")
    slope = next(filter(None, (_slope(node.args[0], point) for node in roots)), None)
    if slope is None:
        return None
    in_t = _in_root(tree, point, slope)
    return RootForm(in_t, point, slope, proved_parity(in_t) == 0)


def _is_linear(node: Expr) -> bool:
    if node.op == "x" or node.is_constant:
        return True
    if node.op == "*" and not any(argument.is_constant for argument in node.args):
        return False
    if node.op == "/" and not node.args[1].is_constant:
        return False
    return node.op in ("+", "-", "neg", "*", "/") and all(map(_is_linear, node.args))


def _slope(node: Expr, point: Fraction) -> Expr | None:
    """The constant c other than 0, if the node is c*(x - point)."""
    if node.is_constant or not _is_linear(node):
        return None
    slope = node.substitute(number(point + 1))
    with precision(128):
        value = constant_ball(slope)
        vanishes = constant_ball(node.substitute(number(point))).is_zero()
    return slope if vanishes and (value > 0 or value < 0) else None


def _with_square_roots(node: Expr, point: Fraction) -> Expr:
    """The same function, with each square-root singularity at the point written with sqrt."""
    node = node._replace(args=tuple(_with_square_roots(each, point) for each in node.args))
    if node.op not in ("rsqrt", "^", "acos", "acosh"):
        return node
    u = node.args[0]
    if node.op == "rsqrt" and _slope(u, point):
        return apply("/", _ONE, apply("sqrt", u))
    if node.op == "^" and node.args[1].is_constant and _slope(u, point):
        exponent = exact_value(node.args[1])
        if exponent is not None and exponent.denominator == 2:
            return apply("^", apply("sqrt", u), number(exponent.numerator))
    if node.op in ("acos", "acosh"):
        # acos(u) = 2 asin(sqrt((1 - u)/2)), and acosh(u) = 2 asinh(sqrt((u - 1)/2))
        gap = apply("-", _ONE, u) if node.op == "acos" else apply("-", u, _ONE)
        if _slope(gap, point):
            half_angle = apply(node.op.replace("cos", "sin"), apply("sqrt", apply("/", gap, _TWO)))
            return apply("*", _TWO, half_angle)
    return node


def _in_root(node: Expr, point: Fraction, slope: Expr) -> Expr:
    if node.op == "x":
        return apply("+", number(point), apply("/", apply("^", X, _TWO), slope))
    own = _slope(node.args[0], point) if node.op == "sqrt" else None
    if own is None:
        return node._replace(args=tuple(_in_root(each, point, slope) for each in node.args))
    return X if own == slope else apply("*", apply("sqrt", apply("/", own, slope)), X)


def over_one_divisor(tree: Expr) -> Expr:
    """The same function with sums and products of quotients as single quotients."""
    if sum(1 for _ in tree.walk()) > _MAX_NODES:
        return tree
    top, bottom = _quotient(tree)
    return top if bottom == _ONE else apply("/", top, bottom)


def _quotient(node: Expr) -> tuple[Expr, Expr]:
    if node.is_constant or node.op == "x":
        return node, _ONE
    if node.op in ("+", "-", "*", "/"):
        (a, b), (c, d) = map(_quotient, node.args)
        if node.op == "*":
            return times(a, c), times(b, d)
        if node.op == "/":
            return times(a, d), times(b, c)
        return apply(node.op, times(a, d), times(c, b)), times(b, d)
    if node.op == "neg":
        top, bottom = _quotient(node.args[0])
        return apply("neg", top), bottom
    whole = integer_exponent(node) if node.op == "^" else None
    if whole:
        top, bottom = (
            part if part == _ONE else apply("^", part, number(abs(whole)))
            for part in _quotient(node.args[0])
        )
        return (top, bottom) if whole > 0 else (bottom, top)
    args = tuple(map(over_one_divisor, node.args))
    if node.op in _QUOTIENTS:
        above, below = _QUOTIENTS[node.op]
        return apply(above, *args) if above else _ONE, apply(below, *args)
    return node._replace(args=args), _ONE
