"""An integral as the user wrote it, and the functions in which it is evaluated."""

from fractions import Fraction
from functools import lru_cache, partial, reduce

from flint import fmpq_poly

from cfgen.errors import InputError
from cfgen.polynomials import exact_poly, fractions
from cfgen.problem.defined.ends import End, exact_position, infinity
from cfgen.problem.defined.parametric import Parametric
from cfgen.problem.defined.primitive import Definite, Primitive
from cfgen.problem.defined.quadrature import Estimate
from cfgen.problem.evaluate import ARITHMETIC, integer_exponent
from cfgen.problem.exact import exact_value
from cfgen.problem.expression import Definition, Expr, T, X, apply, number
from cfgen.problem.function import Defined
from cfgen.problem.normal_form import negative, sharpen, times

_ZERO, _ONE = Fraction(0), Fraction(1)
_MAX_DEGREE = 12  # of a factor in an integrand that is integrated exactly


class _Written(Definition):
    def __init__(self, integrand: Expr, start: Expr, end: Expr) -> None:
        self.parts = integrand, start, end
        text = self.spelled(X)
        self._expansion = _in_functions(
            integrand.expanded(), start.expanded(), end.expanded(), text
        )

    def spelled(self, argument: Expr) -> str:
        integrand, start, end = (each.substitute(argument) for each in self.parts)
        return f"integral({integrand},t,{start},{end})"

    def expansion(self, argument: Expr) -> Expr:
        return self._expansion.substitute(argument)


def integral(integrand: Expr, start: Expr, end: Expr) -> Expr:
    """The node for the integral over T. The limits may be infinite."""
    varies = any(each.holds(X) for each in (integrand, start, end))
    return Expr(
        "integral", (X if varies else number(0),), definition=_written(integrand, start, end)
    )


_written = lru_cache(maxsize=32)(_Written)


def estimated(tree: Expr) -> Expr:
    """The expanded tree, with each integral estimated and not enclosed."""
    tree = tree._replace(args=tuple(map(estimated, tree.args)))
    old = tree.definition
    if isinstance(old, Primitive):
        return tree._replace(definition=Estimate(old.integrand, old.anchor, None, old.text))
    if isinstance(old, Parametric | Definite):
        return tree._replace(definition=Estimate(old.integrand, old.low, old.high, old.text))
    return tree


def _in_functions(integrand: Expr, start: Expr, end: Expr, text: str) -> Expr:
    """By a linear substitution, where one is needed, the constant limits become rational."""
    if start == end:
        if infinity(start):
            raise InputError(f"both limits of {text} are the same infinity")
        return number(0)
    terms = None if infinity(start) or infinity(end) else _in_powers(integrand)
    if terms is not None:
        return apply("-", _antiderivative(terms, end), _antiderivative(terms, start))
    low, high = exact_position(start), exact_position(end)
    if low is not None and high is not None:
        return _between(integrand, low, high, text)
    if not integrand.holds(X) and start.is_constant != end.is_constant:
        if start.is_constant:
            return _from(integrand, start, end, text)
        return negative(_from(integrand, end, start, text))
    if isinstance(high, float):
        return _between(_at(integrand, apply("+", start, T)), _ZERO, high, text)
    if isinstance(low, float):
        return _between(_at(integrand, apply("+", end, T)), low, _ZERO, text)
    if high == 0:
        return negative(_in_functions(integrand, end, start, text))
    width = end if low == 0 else apply("-", end, start)
    point = times(width, T) if low == 0 else apply("+", start, times(width, T))
    return times(width, _between(_at(integrand, point), _ZERO, _ONE, text))


def _at(integrand: Expr, point: Expr) -> Expr:
    return integrand.substitute(point, "t")


def _node(definition: Defined, argument: Expr) -> Expr:
    return Expr("integral", (argument,), definition=definition)


def _between(integrand: Expr, low: End, high: End, text: str) -> Expr:
    if low > high:
        return negative(_between(integrand, high, low, text))
    if low == high:
        return number(0)
    if integrand.holds(X):
        return _node(Parametric(sharpen(integrand), low, high, text), X)
    return _node(Definite(integrand, low, high, text), number(0))


def _from(integrand: Expr, anchor: Expr, limit: Expr, text: str) -> Expr:
    """An irrational anchor is scaled to 1."""
    position = exact_position(anchor)
    if position is not None:
        return _node(Primitive(integrand, position, text), limit)
    scaled = Primitive(_at(integrand, times(anchor, T)), _ONE, text)
    return times(anchor, _node(scaled, apply("/", limit, anchor)))


def _in_powers(node: Expr) -> fmpq_poly | None:
    """The integrand as a polynomial in t with rational coefficients, if it plainly is one."""
    if node == T:
        return fmpq_poly([0, 1])
    if node.is_constant:
        value = exact_value(node)
        return None if value is None else exact_poly([value])
    parts = [_in_powers(argument) for argument in node.args]
    if not parts or any(part is None or part.degree() > _MAX_DEGREE for part in parts):
        return None
    if node.op in ("+", "-", "*", "neg"):
        found: fmpq_poly = ARITHMETIC[node.op](*parts)
        return found
    base, last = parts[0], parts[-1]
    assert base is not None and last is not None
    if node.op == "/" and last.degree() == 0:
        return base / last[0]
    whole = integer_exponent(node) if node.op == "^" else None
    return base**whole if whole is not None and 0 <= whole <= _MAX_DEGREE else None


def _antiderivative(polynomial: fmpq_poly, u: Expr) -> Expr:
    """Exactly, so that a fit finds the integral to be a polynomial."""
    terms = enumerate(fractions(polynomial.integral(), 1))
    monomials = (times(number(term), apply("^", u, number(k))) for k, term in terms if term)
    return reduce(partial(apply, "+"), monomials, number(0))
