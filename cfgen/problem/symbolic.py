"""SymPy expressions, read by walking their tree: no text passes through SymPy's parser."""

import math
import sys
from fractions import Fraction
from functools import reduce
from typing import Any

from cfgen.errors import InputError
from cfgen.problem import logic
from cfgen.problem.catalogue import ALIASES, FUNCTIONS
from cfgen.problem.expression import COMPARISONS, INFINITY, Expr, T, X, apply, number
from cfgen.problem.parser import parse_constant, parse_function

_CHAINS = {"Add": "+", "Mul": "*", "Min": "min", "Max": "max"}
_CONSTANTS = {"Pi": "pi", "Exp1": "e", "EulerGamma": "euler"}
_WITH_PARAMETER = ("polylog", "lowergamma", "uppergamma")
_DUMMY = "the variable of integration"
_RENAMED = {"elliptic_k": "ellipk", "elliptic_e": "ellipe", **ALIASES}


def is_sympy(value: object) -> bool:
    """Whether `value` is a SymPy object, without importing SymPy."""
    return any(kind.__module__ == "sympy.core.basic" for kind in type(value).__mro__)


def from_sympy(expression: Any) -> Expr:
    """The same function as a cfgen expression, under the parser's limits."""
    body, variables = expression, set(expression.free_symbols)
    if type(expression).__name__ == "Lambda":
        body, variables = expression.expr, variables | set(expression.variables)
    if len(variables) > 1:
        names = ", ".join(sorted(map(str, variables)))
        raise InputError(f"the expression has more than one variable ({names})")
    return parse_function(str(_convert(body)))


def _convert(node: Any) -> Expr:
    kind = type(node).__name__
    if node.is_Symbol:
        return T if node.is_Dummy and node.name == _DUMMY else X
    if not str(type(node).__module__).startswith("sympy."):
        raise InputError(f"{node} is not SymPy's own {kind}, so cfgen cannot tell what it means")
    if node.is_Rational:
        return number(Fraction(str(node)))
    if node.is_Float:
        return _float(node)
    if kind in _CONSTANTS:
        return Expr(_CONSTANTS[kind])
    if kind == "Piecewise":
        return _piecewise(node.args)
    if kind == "Integral":
        return _integral(node)
    if kind == "Mul":
        return _product(node.args)
    if kind == "Pow":
        return _product([node]) if node.exp.is_negative else _power(node.base, node.exp)
    if kind == "polygamma" and node.args[0] == 0:
        return apply("digamma", _convert(node.args[1]))
    if kind == "expint" and node.args[0] == 1:
        return apply("e1", _convert(node.args[1]))
    args = [_convert(argument) for argument in node.args]
    if kind in _CHAINS:
        return reduce(lambda left, right: apply(_CHAINS[kind], left, right), args)
    if kind in _WITH_PARAMETER:
        from cfgen.problem.defined import parameters

        if args[0].is_constant:
            return parameters.applied(kind, args[:1], args[1])
    name = _RENAMED.get(kind.lower(), kind.lower())
    if name not in FUNCTIONS or len(args) != 1 + FUNCTIONS[name].has_order:
        raise InputError(
            f"cfgen does not know SymPy's {node}; `cfgen functions` lists what it knows"
        )
    return apply(name, *args)


def _piecewise(pairs: Any) -> Expr:
    *others, (last, otherwise) = pairs
    if str(otherwise) != "True":
        raise InputError("the last condition of a Piecewise must be True")
    tree = _convert(last)
    for value, condition in reversed(others):
        tree = logic.choose(_condition(condition), _convert(value), tree)
    return tree


def _condition(node: Any) -> Expr:
    kind = type(node).__name__
    if kind == "And":
        return reduce(lambda a, b: logic.choose(a, b, logic.FALSE), map(_condition, node.args))
    if kind == "Or":
        return reduce(lambda a, b: logic.choose(a, logic.TRUE, b), map(_condition, node.args))
    if not node.is_Relational or node.rel_op not in COMPARISONS:
        raise InputError(f"cfgen compares by <, <=, > and >= only, unlike {node}")
    return logic.compare(node.rel_op, _convert(node.lhs), _convert(node.rhs))


def _integral(node: Any) -> Expr:
    from sympy import Dummy

    from cfgen.problem.defined.integral import integral

    if len(node.limits) != 1 or len(node.limits[0]) != 3 or node.function.has(type(node)):
        raise InputError(f"cfgen takes a single integral with both its limits, unlike {node}")
    variable, start, end = node.limits[0]
    integrand = _convert(node.function.xreplace({variable: Dummy(_DUMMY)}))
    return integral(integrand, _limit(start), _limit(end))


def _limit(node: Any) -> Expr:
    if node.is_infinite:
        return INFINITY if node > 0 else apply("neg", INFINITY)
    return _convert(node)


def _float(node: Any) -> Expr:
    """A double means its shortest decimal, as in text. SymPy's floats also reach beyond doubles."""
    is_double = (
        node._prec <= sys.float_info.mant_dig and sys.float_info.min <= abs(float(node)) < math.inf
    )
    return parse_constant(repr(float(node)) if is_double else str(node), "SymPy's float")


def _power(base: Any, exponent: Any) -> Expr:
    if exponent == 1:
        return _convert(base)
    if 2 * exponent == 1:
        return apply("sqrt", _convert(base))
    return apply("^", _convert(base), _convert(exponent))


def _product(factors: Any) -> Expr:
    """SymPy writes a/b as a*b**-1; a quotient lets 0/0 cancel."""
    above: list[Expr] = []
    below: list[Expr] = []
    for factor in factors:
        if factor.is_Pow and factor.exp.is_negative:
            below.append(_power(factor.base, -factor.exp))
        else:
            above.append(_convert(factor))
    top, bottom = (
        reduce(lambda left, right: apply("*", left, right), part or [number(1)])
        for part in (above, below)
    )
    return apply("/", top, bottom) if below else top
