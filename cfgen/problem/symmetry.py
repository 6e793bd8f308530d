"""Whether a function is even (parity 0) or odd (parity 1)."""

from collections.abc import Iterable
from fractions import Fraction

from flint import arb

from cfgen.balls import ZERO, ball, largest, power_of_two, precision
from cfgen.problem.catalogue import function_of
from cfgen.problem.evaluate import integer_exponent
from cfgen.problem.expression import COMPARISONS, Expr
from cfgen.problem.target import Target

PROBES = (0.1372, 0.3914, 0.5527, 0.7431, 0.9173)
"""Shares of a distance, at no special place."""

_OUTLIERS = (1e-9, 1e-4, 0.0213, 0.9871, 1 - 1e-4, 1 - 1e-9)  # where a clamp or a patch would be


def sampled_parity(f: Target, reach: Fraction, places: Iterable[Fraction] = ()) -> int | None:
    """As far as values out to `reach` tell, and those at `places`. That is enough to choose a
    shape, which is then checked.
    """
    with precision(192):
        noise = arb(1e-13) if f.in_double else power_of_two(-150)
        pairs = [_at_both_signs(f, reach * Fraction(share)) for share in PROBES]
        for parity in (0, 1):
            if all(abs(a + b if parity else a - b) <= abs(a) * noise for a, b in pairs):
                break
        else:
            return None
        if f.tree is not None and proved_parity(f.tree) == parity:
            return parity
        # These may be at a zero or a pole, so only a clear difference counts.
        floor = largest(a for a, _ in pairs) if f.in_double else ZERO
        for x in (*(reach * Fraction(share) for share in _OUTLIERS), *places):
            a, b = _at_both_signs(f, x)
            if abs(a + b if parity else a - b) > (abs(a) + floor) * noise:
                return None
    return parity


def _at_both_signs(f: Target, point: Fraction) -> tuple[arb, arb]:
    x = (+ball(point)).mid()
    return f.value(x), f.value(-x)


def proved_parity(node: Expr) -> int | None:
    """By the rules for sums, products and compositions."""
    if node.op == "x":
        return 1
    parities = [proved_parity(argument) for argument in node.args]
    if None in parities:
        return None
    if not any(parities):
        return 0
    if node.op in ("neg", "+", "-"):
        return 1 if all(parities) else None
    if node.op in ("*", "/"):
        return int(parities[0] != parities[1])
    if node.op == "^":
        whole = integer_exponent(node)
        return None if whole is None else whole % 2
    if node.op in COMPARISONS:
        return 1 if parities == [0, 0, 1, 1] else None
    function = function_of(node)
    return function.parity if function else None
