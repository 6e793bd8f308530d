"""The normal form of an expression: the same function, in catalogue functions that do not cancel.

Every rewrite is an identity wherever the expression is real. What matches no rule keeps its shape.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from flint import arb

from cfgen.balls import extremeness, precision
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, apply, number

_ONE, _TWO = number(1), number(2)
_ROOT_TWO = apply("sqrt", _TWO)
_TRIAL_BITS = 96
_PI = Expr("pi")


@lru_cache(maxsize=1024)
def sharpen(node: Expr) -> Expr:
    """The normal form: 1/(1 + exp(-x)) is sigmoid(x), sin(pi*x) is sinpi(x), and so on."""
    node = node._replace(args=tuple(map(sharpen, node.args)))
    if node.op in ("sin", "cos", "tan"):
        turns = _without(node.args[0], _PI, 1)
        return node if turns is None else apply(node.op + "pi", turns)
    if node.is_constant:
        return node
    if node.op in ("+", "-"):
        rewritten = _sum(node)
    elif node.op in ("*", "/"):
        rewritten = _product(node)
    else:
        rewritten = _call(node)
    return node if rewritten is None else sharpen(rewritten)


@lru_cache(maxsize=1024)
def for_positive(node: Expr) -> Expr:
    """The same function for x > 0 only, where exp(-x)*besseli(0, x) is i0e(x)."""
    if all(each.op != "besseli" for each in node.walk()):
        return node
    node = node._replace(args=tuple(map(for_positive, node.args)))
    for factor, power in _factors(node):
        order = _bessel_order(factor, "besseli")
        if power == 1 and order and _is_positive(factor.args[1]):
            u = factor.args[1]
            scaled = apply(f"i{order}e", u)
            rest = _without_exp(node, negative(u))
            if rest is not None:
                return for_positive(_replaced(rest, factor, scaled))
    return node


@lru_cache(maxsize=1024)
def by_complements(node: Expr) -> Expr:
    """The same function with log(u) as log1p(u - 1), where 1 - u has a form that cancels nothing.

    That is the better spelling where u is close to 1, and the worse one where it is close to 0.
    """
    node = node._replace(args=tuple(map(by_complements, node.args)))
    if node.op != "log" or node.is_constant or not node.args[0].args:
        return node
    u = node.args[0]
    if u.op == "neg" and u.args[0].op == "expm1":
        return apply("log1p", apply("neg", apply("exp", *u.args[0].args)))
    rest = _one_minus(u) if u.op in ("erf", "erfc", "normcdf", "tanh") else None
    return node if rest is None else apply("log1p", apply("neg", rest))


def suited(tree: Expr, x: arb) -> Expr:
    """The tree or its form by complements, whichever keeps more digits in the middle of x."""
    other = by_complements(tree)
    if other == tree:
        return tree
    with precision(_TRIAL_BITS + 2 * extremeness(x)):
        return max(tree, other, key=lambda each: on_balls(each)(x.mid()).rel_accuracy_bits())


@lru_cache(maxsize=1024)
def without_growing_divisors(node: Expr) -> Expr:
    """The same function with x/sinh(x) as x*csch(x), and the like, where that is not 0/0.

    On a wide ball, the series of 1/u is far too wide if u is a power or grows exponentially.
    """
    node = node._replace(args=tuple(map(without_growing_divisors, node.args)))
    if node.op == "log" and (spread := _without_growing_argument(node.args[0])):
        return spread
    for divisor, power in list(_factors(node)):
        base, exponent = _as_power(divisor)
        if power == 1 or base.is_constant:
            continue
        inverse = _decaying_inverse(base)
        if inverse is not None:
            node = times(_replaced(node, divisor, _ONE, -1), _raised(inverse, exponent))
        elif exponent != _ONE:
            node = times(_replaced(node, divisor, _ONE, -1), apply("^", base, negative(exponent)))
    return node


def _without_growing_argument(node: Expr) -> Expr | None:
    """log(node) with the exponential growth taken out, since its derivative is such a quotient."""
    if node.op == "cosh":
        (u,) = node.args
        return apply("-", apply("-", apply("softplus", times(_TWO, u)), u), apply("log", _TWO))
    if node.op == "erfc":
        (u,) = node.args
        return apply("-", apply("log", apply("erfcx", u)), _square(u))
    if node.op == "normcdf":
        whole = _without_growing_argument(
            apply("erfc", apply("/", negative(*node.args), _ROOT_TWO))
        )
        return whole and apply("-", whole, apply("log", _TWO))
    return None


def _decaying_inverse(node: Expr) -> Expr | None:
    if node.op in ("neg", "*"):
        # Only a constant multiple, which a power may hide from the list of factors.
        *scale, last = node.args
        inverse = _decaying_inverse(last) if all(each.is_constant for each in scale) else None
        return inverse and (apply("/", inverse, *scale) if scale else apply("neg", inverse))
    if node.op == "sinh":
        return apply("csch", *node.args)
    if node.op == "exp":
        return apply("exp", negative(node.args[0]))
    if node.op == "expm1":
        u = node.args[0]
        return apply("*", apply("sigmoid", negative(u)), apply("coth", apply("/", u, _TWO)))
    return None


def _is_positive(node: Expr) -> bool:
    """Whether the expression is plainly positive for x > 0."""
    if node.op in ("+", "*", "/", "sqrt", "abs"):
        return all(map(_is_positive, node.args))
    if node.op == "^":
        return _is_positive(node.args[0])
    return node.op in ("x", "pi", "e", "exp") or (node.op == "number" and node.value > 0)


def negative(node: Expr) -> Expr:
    """-node, spelled as the parser would read it, and without a double sign."""
    if node.op == "neg":
        return node.args[0]
    if node.op in ("*", "/"):
        return apply(node.op, negative(node.args[0]), node.args[1])
    return apply("neg", node)


def times(left: Expr, right: Expr) -> Expr:
    """The product, without a factor of 1."""
    if _ONE in (left, right):
        return right if left == _ONE else left
    return apply("*", left, right)


def _square(node: Expr) -> Expr:
    return apply("^", node, _TWO)


class _NearOne(NamedTuple):
    """The sum outer*(1 + inner*term), where both signs are ±1."""

    outer: int
    inner: int
    term: Expr

    @property
    def rest(self) -> Expr:
        """inner*term."""
        return self.term if self.inner > 0 else negative(self.term)


def _near_one(node: Expr) -> _NearOne | None:
    if node.op not in ("+", "-"):
        return None
    terms = [(node.args[0], 1), (node.args[1], 1 if node.op == "+" else -1)]
    terms = [(term.args[0], -sign) if term.op == "neg" else (term, sign) for term, sign in terms]
    for (one, outer), (term, sign) in permutations(terms):
        if one == _ONE:
            return _NearOne(outer, sign * outer, term)
    return None


def _sum(node: Expr) -> Expr | None:
    first, second = node.args
    if first.op == second.op == "exp" and second.args[0] == negative(first.args[0]):
        return times(_TWO, apply("cosh" if node.op == "+" else "sinh", *first.args))
    found = _near_one(node)
    if found is None or not found.term.args:
        return _with_common_factor(node)
    result = _one_plus(found.term) if found.inner > 0 else _one_minus(found.term)
    if result is None:
        return None
    return result if found.outer > 0 else negative(result)


def _with_common_factor(node: Expr) -> Expr | None:
    """c ± c*t as c*(1 ± t), if a rule then applies."""
    for place, constant in enumerate(node.args):
        is_scale = constant.op == "number" and constant.value not in (0, 1)
        rest = _without(node.args[1 - place], constant, 1) if is_scale else None
        if rest is not None:
            inner = _sum(apply(node.op, *((rest, _ONE) if place else (_ONE, rest))))
            return inner and times(constant, inner)
    return None


def _one_plus(term: Expr) -> Expr | None:
    u = term.args[0]
    if term.op == "erf":
        return apply("erfc", negative(u))
    if term.op == "tanh":
        return times(_TWO, apply("sigmoid", times(_TWO, u)))
    return None


def _one_minus(term: Expr) -> Expr | None:
    u = term.args[0]
    if term == _square(u) and u.op == "tanh":
        return _square(apply("sech", *u.args))
    half = apply("/", u, _TWO)
    return {
        "erf": apply("erfc", u),
        "erfc": apply("erf", u),
        "normcdf": apply("normcdf", negative(u)),
        "sigmoid": apply("sigmoid", negative(u)),
        "tanh": times(_TWO, apply("sigmoid", negative(times(_TWO, u)))),
        "exp": apply("neg", apply("expm1", u)),
        "cos": times(_TWO, _square(apply("sin", half))),
        "cospi": times(_TWO, _square(apply("sinpi", half))),
        "cosh": times(number(-2), _square(apply("sinh", half))),
    }.get(term.op)


def _call(node: Expr) -> Expr | None:
    if not node.args:
        return None
    u = node.args[0]
    if node.op == "log":
        return _logarithm(u)
    if node.op == "log1p" and u.op == "exp":
        return apply("softplus", *u.args)
    if node.op == "erfc" and (scaled := _without(u, _ROOT_TWO, -1)):
        return times(_TWO, apply("normcdf", negative(scaled)))
    if node.op == "erfcinv" and (half := _without(u, _TWO, 1)):
        return apply("/", apply("neg", apply("ndtri", half)), _ROOT_TWO)
    found = _near_one(u)
    if found is None or found.inner > 0:
        return None
    # Both functions are odd, and their argument is ±(1 - term).
    if node.op == "erfinv":
        result = sharpen(apply("erfcinv", found.term))
    elif node.op == "atanh" and (half := _without(found.term, _TWO, 1)):
        result = apply("/", apply("neg", apply("logit", half)), _TWO)
    else:
        return None
    return result if found.outer > 0 else negative(result)


def _logarithm(u: Expr) -> Expr | None:
    found = _near_one(u)
    if found is not None and found.outer > 0:
        return apply("log1p", found.term if found.inner > 0 else apply("neg", found.term))
    if u.op == "/" and u.args[1] == apply("-", _ONE, u.args[0]):
        return apply("logit", u.args[0])
    if u.op == "sigmoid":
        return apply("neg", apply("softplus", negative(u.args[0])))
    return None


def _factors(node: Expr, power: int = 1) -> Iterator[tuple[Expr, int]]:
    """The factors of a product but for its sign, each with the power 1 or -1.

    The divisors of a divisor are left in it: the product is not real where they vanish.
    """
    if node.op in ("*", "neg"):
        for argument in node.args:
            yield from _factors(argument, power)
    elif node.op == "/" and power == 1:
        yield from _factors(node.args[0], 1)
        yield from _factors(node.args[1], -1)
    else:
        yield node, power


def _replaced(node: Expr, factor: Expr, new: Expr, power: int = 1, own_power: int = 1) -> Expr:
    """The product with `new` for the first of its factors that is `factor` to this power.

    `own_power` is -1 within a divisor.
    """
    if node == factor and power == own_power:
        return new
    for index, argument in enumerate(node.args):
        is_divisor = node.op == "/" and index == 1
        inner_power = -own_power if is_divisor else own_power
        if (factor, power) not in _factors(argument, inner_power):
            continue
        args = list(node.args)
        args[index] = _replaced(argument, factor, new, power, inner_power)
        if node.op == "*":
            return times(*args)
        return args[0] if is_divisor and args[1] == _ONE else apply(node.op, *args)
    raise AssertionError(f"{factor} is no factor of {node}")


def _without(node: Expr, factor: Expr, power: int) -> Expr | None:
    """The product with one such factor taken out, or None if it has none."""
    if (factor, power) not in _factors(node):
        return None
    return _replaced(node, factor, _ONE, power)


def _without_exp(node: Expr, exponent: Expr) -> Expr | None:
    """The product over exp(exponent), if that is a factor or its reciprocal is a divisor."""
    above = _without(node, apply("exp", exponent), 1)
    return above or _without(node, apply("exp", negative(exponent)), -1)


def _bessel_order(node: Expr, name: str) -> str | None:
    """The order, if the node is this Bessel function and the catalogue has its scaled form."""
    if node.op == name and node.args[0] in (number(0), _ONE):
        return str(node.args[0])
    return None


def _product(node: Expr) -> Expr | None:
    factors = list(_factors(node))
    for factor, power in factors:
        rewritten = _with_factor(node, factor) if power == 1 else _with_divisor(node, factor)
        if rewritten is not None:
            return rewritten
    return _without_unit(node, factors)


def _with_factor(node: Expr, factor: Expr) -> Expr | None:
    """The product with this factor and its partner joined into one function."""
    if factor.is_constant or not factor.args:
        return None
    u = factor.args[-1]
    if factor.op in ("sigmoid", "normcdf"):
        joined = apply("silu" if factor.op == "sigmoid" else "gelu", u)
        rest = _without(node, u, 1)
    elif factor.op == "tanh" and u.op == "softplus":
        joined, rest = apply("mish", *u.args), _without(node, u.args[0], 1)
    elif factor.op == "sinh":
        joined, rest = apply("tanh", u), _without(node, apply("sech", u), 1)
    elif factor.op == "erfc":
        joined = apply("erfcx", u)
        rest = _without_exp(node, _square(u)) or _without_exp(node, apply("*", u, u))
    elif order := _bessel_order(factor, "besseli"):
        joined, rest = apply(f"i{order}e", u), _without_exp(node, negative(apply("abs", u)))
    elif order := _bessel_order(factor, "besselk"):
        joined, rest = apply(f"k{order}e", u), _without_exp(node, u)
    elif factor.op == "log":
        base = 2 if _without(node, apply("log", _TWO), -1) else 10
        joined, rest = apply(f"log{base}", u), _without(node, apply("log", number(base)), -1)
    else:
        return None
    return None if rest is None else _replaced(rest, factor, joined)


def _with_divisor(node: Expr, divisor: Expr) -> Expr | None:
    """The product with a divisor that overflows turned into a factor that decays."""
    if divisor.is_constant:
        return None
    rest = _replaced(node, divisor, _ONE, -1)
    base, exponent = _as_power(divisor)
    if base.op == "cosh":
        return times(rest, _raised(apply("sech", *base.args), exponent))
    if base.op == "expm1" and exponent == _TWO:
        # exp(u)/expm1(u)^2 = 1/(2 sinh(u/2))^2
        u = base.args[0]
        top = _without(rest, apply("exp", u), 1)
        return top and apply("/", top, _square(times(_TWO, apply("sinh", apply("/", u, _TWO)))))
    found = _near_one(base)
    if found is None or (found.outer, found.inner, found.term.op) != (1, 1, "exp"):
        return None
    u = found.term.args[0]
    falling = apply("sigmoid", negative(u))
    if (found.term, 1) in _factors(rest) and exponent in (_ONE, _TWO):
        rest = _replaced(rest, found.term, apply("sigmoid", u))
        return rest if exponent == _ONE else times(rest, falling)
    return times(rest, _raised(falling, exponent))


def _as_power(node: Expr) -> tuple[Expr, Expr]:
    """The base and the exponent, which is 1 unless the node is a positive whole power."""
    if node.op == "^" and node.args[1].op == "number":
        base, exponent = node.args
        if exponent.value >= 1 and exponent.value.denominator == 1:
            return base, exponent
    return node, _ONE


def _raised(base: Expr, exponent: Expr) -> Expr:
    return base if exponent == _ONE else apply("^", base, exponent)


def _without_unit(node: Expr, factors: list[tuple[Expr, int]]) -> Expr | None:
    """The product without constant factors that cancel, as 0.5 and 2 do."""
    if (_ROOT_TWO, 1) in factors and (_ROOT_TWO, -1) in factors:
        return _replaced(_replaced(node, _ROOT_TWO, _ONE, -1), _ROOT_TWO, _ONE)
    numbers = [(each, power) for each, power in factors if each.op == "number" and each != _ONE]
    if not numbers or any(each.value == 0 for each, _ in numbers):
        return None
    if math.prod(each.value**power for each, power in numbers) != 1:
        return None
    for each, power in numbers:
        node = _replaced(node, each, _ONE, power)
    return node
