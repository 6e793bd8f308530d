"""The values that a function may take near an argument, whatever the phase of its waves.

One value of a function that oscillates says nothing of the next. Its envelope changes slowly, and
so shows where the function has become small or large for good.
"""

from fractions import Fraction

from flint import arb

from cfgen.balls import ZERO, fraction
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import Expr, X, apply, number
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.target import Target
from cfgen.problem.waves import OSCILLATING, wave_angles

_TURN = Range(ZERO, arb(7))  # radians: a little more than a whole wave
_LIVELY = 1  # radians that an angle gains as x doubles; a slower one makes few waves in any range


def envelope(f: Target, x: arb) -> Range:
    """Return a range that holds f(x), and all that f would be there if its waves were shifted.

    Where f does not oscillate, both ends are the ball of its value.
    """
    if f.tree is not None and oscillates_at(f, x):
        return enclose(_with_free_phases(f.tree, x, fraction(x.mid())), _TURN)
    value = f.value(x)
    return Range(value, value)


def oscillates_at(f: Target, x: arb) -> bool:
    """Return whether f has waves that are short beside the size of x."""
    return f.tree is not None and _has_lively_angle(wave_angles(f.tree), x)


def _has_lively_angle(angles: list[Expr], x: arb) -> bool:
    return any(abs(angle(2 * x) - angle(x)) > _LIVELY for angle in map(on_balls, angles))


def _with_free_phases(node: Expr, x: arb, exact: Fraction) -> Expr:
    """Return the expression at x, as a function of a shift in the argument of each wave."""
    if node == X:
        return number(exact)
    args = tuple(_with_free_phases(each, x, exact) for each in node.args)
    if node.op in OSCILLATING and _has_lively_angle(wave_angles(node)[-1:], x):
        args = *args[:-1], apply("+", args[-1], X)
    return node._replace(args=args)
