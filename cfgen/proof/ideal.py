"""A branch's value in exact arithmetic, as a Taylor model of each node.

A model is a polynomial in s with ball coefficients. For each s in [-1, 1], some polynomial within
the balls has the node's value there.
"""

import operator
from collections.abc import Callable, Mapping, Sequence

from flint import arb, arb_poly, arb_series, ctx

from cfgen.balls import ZERO, power_of_two, series_length
from cfgen.program.ops import Code
from cfgen.proof.branch import BitEdit, Branch, Node
from cfgen.proof.cancelling import zero_nodes

_ANY_S = arb(0, 1)
_MAX_TERMS = 320  # a polynomial is kept whole up to here, since its terms may cancel by far
_NEGLIGIBLE = power_of_two(-96)  # of a model: smaller terms matter to no format, if they cancel
_FLAT = 1 << 12  # roundings: what a model that is taken as constant may be uncertain by
_CONVERGED = 0.25  # the largest relative residual with which a series is still of use
_POLYNOMIAL: dict[Code | BitEdit, Callable[..., arb_poly]] = {
    Code.ADD: operator.add,
    Code.SUB: operator.sub,
    Code.MUL: operator.mul,
    Code.FMA: lambda a, b, c: a * b + c,
    Code.NEG: operator.neg,
    Code.CONVERT: lambda a: a,
}


def folded(model: arb_poly, terms: int) -> arb_poly:
    """With at most so many terms: the last takes up all higher ones, as |s| <= 1."""
    if model.length() <= terms:
        return model
    last = model.right_shift(terms - 1)(_ANY_S)
    return model.truncate(terms - 1) + arb_poly([last]).left_shift(terms - 1)


def _shortened(model: arb_poly, terms: int) -> arb_poly:
    """A polynomial is folded to so many terms only if the higher ones are negligible."""
    if model.length() <= terms:
        return model
    short = folded(model, terms)
    if short[terms - 1].rad() <= _NEGLIGIBLE * short(_ANY_S).abs_upper():
        return short
    return folded(model, _MAX_TERMS)


def _flattened(model: arb_poly, noise: arb) -> arb_poly:
    """As a constant, if it varies by less than this share of its value."""
    floor = model[0].abs_lower() * noise
    if not abs(model[1]) < floor:
        return model
    flat = folded(model, 1)
    return flat if flat[0].rad() < _FLAT * floor else model


class Ideal:
    """Carries out the needed nodes of a branch on models."""

    def __init__(self, branch: Branch, needed: Sequence[int]) -> None:
        self.nodes, self.needed = branch.nodes, needed
        self.series: set[int] = set()
        """The nodes that are no polynomials."""
        self.constants = {index: arb_poly([]) for index in zero_nodes(branch, needed)}
        """The models of the constants that all runs share, and of the nodes that cancel to 0."""
        for index in needed:
            node = self.nodes[index]
            if index in self.constants:
                continue
            if node.code in (Code.DIV, Code.SQRT) or self.series.intersection(node.args):
                self.series.add(index)
            if (value := node.common_value) is not None:
                self.constants[index] = arb_poly([value])

    def models(
        self, run: int, leaves: Mapping[int, arb_poly], terms: int
    ) -> dict[int, arb_poly] | None:
        """None if a divisor may vanish, or a square root's operand is negative.

        `terms` is the length to which a series without end is cut.
        """
        models = {**self.constants, **leaves}
        # About 0, the terms of a model are exact, however small they are.
        noise = None if leaves[0][0].is_zero() else power_of_two(-ctx.prec)
        for index in self.needed:
            if index in models:
                continue
            node = self.nodes[index]
            model = self._model(node, [models[k] for k in node.args], run, terms)
            if model is None:
                return None
            if model.length() >= terms:
                shorten = folded if index in self.series else _shortened
                model = shorten(model if noise is None else _flattened(model, noise), terms)
            models[index] = model
        return models

    def _model(self, node: Node, args: list[arb_poly], run: int, terms: int) -> arb_poly | None:
        if node.code in _POLYNOMIAL:
            return _POLYNOMIAL[node.code](*args)
        if node.code == Code.SQRT:
            return _square_root(folded(args[0], terms), terms)
        if node.code == Code.DIV:
            return _quotient(args[0], args[1], terms)
        assert node.values is not None
        value = float(node.values[run])
        if node.code == Code.CONST:
            return arb_poly([value])
        assert node.exponents is not None
        return args[0] * (power_of_two(int(node.exponents[run])) * value)


def _extremes(model: arb_poly) -> tuple[arb, arb]:
    """Exact bounds on a model's values. The radius of a ball would have only 30 bits."""
    reach = sum((term.abs_upper() for term in model.coeffs()[1:]), ZERO)
    return (model[0].lower() - reach).lower(), (model[0].upper() + reach).upper()


def _series(model: arb_poly, terms: int) -> arb_series:
    return arb_series([term.mid() for term in model.coeffs()], prec=terms - 1)


def _midpoints(series: arb_series) -> arb_poly:
    return arb_poly([term.mid() for term in series.coeffs()])


def _quotient(a: arb_poly, b: arb_poly, terms: int) -> arb_poly | None:
    """A common power of s cancels. That b is not 0 is left to the rounding analysis."""
    while b.length() > 1 and b[0].is_zero() and a[0].is_zero():
        a, b = a.right_shift(1), b.right_shift(1)
    inverse = _inverse(folded(b, terms), terms)
    return None if inverse is None else a * inverse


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
