"""A branch's value in exact arithmetic, as a Taylor model of each node.

A model is a polynomial in s with ball coefficients. For each s in [-1, 1], some polynomial within
the balls has the node's value there.
"""

from collections.abc import Mapping, Sequence

from flint import arb, arb_poly, arb_series

from cfgen.balls import ZERO, power_of_two, series_length
from cfgen.program.ops import Code
from cfgen.proof.branch import Node

_ANY_S = arb(0, 1)
_MAX_TERMS = 320  # a polynomial is kept whole up to here, since its terms may cancel by far
_CONVERGED = 0.25  # the largest relative residual with which a series is still of use


def folded(model: arb_poly, terms: int) -> arb_poly:
    """With at most so many terms: the last takes up all higher ones, as |s| <= 1."""
    if model.length() <= terms:
        return model
    last = model.right_shift(terms - 1)(_ANY_S)
    return model.truncate(terms - 1) + arb_poly([last]).left_shift(terms - 1)


def ideal_models(
    nodes: Sequence[Node],
    needed: Sequence[int],
    run: int,
    leaves: Mapping[int, arb_poly],
    terms: int,
) -> dict[int, arb_poly] | None:
    """None if a divisor may vanish, or a square root's operand is negative."""
    models = dict(leaves)
    series: set[int] = set()  # the nodes that are no polynomials
    for index in needed:
        if index not in leaves:
            node = nodes[index]
            model = _model(node, [models[k] for k in node.args], run, terms)
            if model is None:
                return None
            if node.code in (Code.DIV, Code.SQRT) or series.intersection(node.args):
                series.add(index)
            models[index] = folded(model, terms if index in series else _MAX_TERMS)
    return models


def _model(node: Node, args: list[arb_poly], run: int, terms: int) -> arb_poly | None:
    code = node.code
    if code == Code.FMA:
        return args[0] * args[1] + args[2]
    if code == Code.MUL:
        return args[0] * args[1]
    if code == Code.ADD:
        return args[0] + args[1]
    if code == Code.SUB:
        return args[0] - args[1]
    if code == Code.CONVERT:
        return args[0]
    if code == Code.NEG:
        return -args[0]
    if code == Code.SQRT:
        return _square_root(folded(args[0], terms), terms)
    if code == Code.DIV:
        inverse = _inverse(folded(args[1], terms), terms)
        return None if inverse is None else args[0] * inverse
    assert node.values is not None
    if node.exponents is None:
        return arb_poly([float(node.values[run])])
    return args[0] * (power_of_two(int(node.exponents[run])) * float(node.values[run]))


def _extremes(model: arb_poly) -> tuple[arb, arb]:
    """Exact bounds. The radius of a ball would have only 30 bits."""
    reach = sum((term.abs_upper() for term in model.coeffs()[1:]), ZERO)
    return (model[0].lower() - reach).lower(), (model[0].upper() + reach).upper()


def _series(model: arb_poly, terms: int) -> arb_series:
    return arb_series([term.mid() for term in model.coeffs()], prec=terms - 1)


def _midpoints(series: arb_series) -> arb_poly:
    return arb_poly([term.mid() for term in series.coeffs()])


def _inverse(q: arb_poly, terms: int) -> arb_poly | None:
    """For any r, with e = 1 - q*r and |e| < 1: 1/q = r + e*r/(1 - e)."""
    if q[0].contains(0):
        return None
    with series_length(terms):
        r = _midpoints(_series(q, terms).inv())
    residual = folded(1 - q * r, terms)
    size = residual(_ANY_S).abs_upper()
    if size < _CONVERGED:
        return r + residual * arb(0, (r(_ANY_S).abs_upper() / (1 - size)).abs_upper())
    low, high = _extremes(q)
    return arb_poly([(1 / low).union(1 / high)]) if low > 0 or high < 0 else None


def _square_root(a: arb_poly, terms: int) -> arb_poly | None:
    """For any r > 0: sqrt(a) = r + (a - r^2)/(sqrt(a) + r).

    That a is not negative is left to the rounding analysis, whose intervals hold exact values.
    """
    if a[0] > 0:
        with series_length(terms):
            r = _midpoints(_series(a, terms).sqrt())
        residual, least = folded(a - r * r, terms), _extremes(r)[0]
        if least > 0 and residual(_ANY_S).abs_upper() < _CONVERGED * least * least:
            return r + residual * ZERO.union(1 / least)
    low, high = _extremes(a)
    return arb_poly([max(low, ZERO).sqrt().union(high.sqrt())]) if high >= 0 else None
