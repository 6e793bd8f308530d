"""From what the user gave to a target: enclosed where that is possible, and else estimated."""

import time
from collections.abc import Callable
from fractions import Fraction

from flint import arb

from cfgen.balls import ball, precision
from cfgen.errors import InputError
from cfgen.problem.conditionals import branch, margin
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import COMPARISONS, Expr
from cfgen.problem.function import Defined, UnboundedError, definitions
from cfgen.problem.interval import Interval, constant_value
from cfgen.problem.parser import parse_function
from cfgen.problem.python_function import PythonFunction
from cfgen.problem.ranges import announce, spanning
from cfgen.problem.symbolic import from_sympy, is_sympy
from cfgen.problem.tabulated import Tabulated
from cfgen.problem.target import Formula, Target

_SHARES = tuple(Fraction(k, 64) for k in (29, 7, 51, 1, 63))  # of the interval, where f is tried
_SLOW_SECONDS = 1e-3  # for one value; a search takes some ten thousand
_BITS, _TIMED_BITS = 160, 112


class Estimated(Target):
    """An expression with an integral that cannot be enclosed."""

    def __init__(self, written: Expr, obstacle: str) -> None:
        from cfgen.problem.defined.integral import estimated

        self.text, self.obstacle = str(written), obstacle
        self.formula = Formula(estimated(written.expanded()))

    @property
    def bits(self) -> float:
        return self.formula.bits

    @property
    def is_written(self) -> bool:
        return True

    def refine(self) -> bool:
        return self.formula.refine()

    def value(self, x: arb) -> arb:
        return self.formula.value(x)


def as_target(function: object, interval: Interval) -> Target:
    """From text, a number, a SymPy expression or a Python callable."""
    if is_sympy(function):
        return _from_tree(from_sympy(function), interval)
    if isinstance(function, str | int | float | Fraction):
        return _from_tree(parse_function(str(function)), interval)
    if isinstance(function, Callable):  # type: ignore[arg-type]
        low, high = _finite_part(interval)
        target = PythonFunction(function, float(low), float(high))  # type: ignore[arg-type]
        is_slow = interval.is_finite and _is_slow(target, low, high)
        return _tabulated(target, interval) if is_slow else target
    raise InputError(
        "the function must be text, a SymPy expression or a callable, "
        f"not {type(function).__name__}"
    )


def _tabulated(target: Target, interval: Interval) -> Tabulated:
    table = Tabulated(target, *interval.inner)
    table.probe()
    return table


def _finite_part(interval: Interval) -> tuple[Fraction, Fraction]:
    """The interval, or a unit of it at its finite end."""
    low, high = (end and constant_value(end) for end in (interval.start, interval.end))
    if low is None:
        low = Fraction(0) if high is None else high - 1
    return low, low + 1 if high is None else high


def _is_slow(target: Target, low: Fraction, high: Fraction) -> bool:
    """Whether two of a few calls take long."""
    slow_calls = 0
    for share in _SHARES:
        with precision(_TIMED_BITS):
            start = time.process_time()
            target.hasty_value(ball(low + (high - low) * share).mid())
            slow_calls += time.process_time() - start > _SLOW_SECONDS
    return slow_calls > 1


def _from_tree(written: Expr, interval: Interval) -> Target:
    """Raises InputError for an integral or an inverse that has no value on the interval."""
    formula = Formula(written)
    if not definitions(formula.tree):
        return formula
    if not interval.is_finite:
        for definition in definitions(formula.tree):
            definition.prepare_for_limits()
    try:
        _require_values(formula.tree, interval)
    except UnboundedError as error:
        if not interval.is_finite:
            raise InputError(
                f"{formula.text} cannot be enclosed, as {error}; give a finite interval"
            ) from None
        target = Estimated(written, f"the integral cannot be enclosed, as {error}")
        try:
            _require_values(target.formula.tree, interval)
        except UnboundedError:
            raise InputError(f"an integral within an inverse cannot be enclosed: {error}") from None
        return _tabulated(target, interval)
    return formula


def _require_values(tree: Expr, interval: Interval) -> None:
    """At a few points. At an end, a kernel may have a limit where the function has no value."""
    if interval.start is None and interval.end is None:
        interval = Interval.between(*_finite_part(interval))
        with precision(_BITS):
            if not on_balls(tree)(arb(0.5)).is_finite():
                return  # the domain is yet to be found
    low, high = _finite_part(interval)
    with precision(_BITS):
        announce(tree, spanning(ball(low), ball(high)))
        for share in _SHARES:
            _require_at(tree, ball(low + (high - low) * share).mid())
        for end in (low, high, *([Fraction(0)] if low < 0 < high else [])):
            try:
                _require_at(tree, ball(end).mid())
            except InputError:
                continue


def _require_at(node: Expr, x: arb) -> None:
    """Only the branches that are taken count."""
    if node.op in COMPARISONS:
        _require_at(margin(node), x)
        gap = on_balls(margin(node))(x)
        if taken := branch(node, gap, gap):
            _require_at(taken, x)
        return
    for argument in node.args:
        _require_at(argument, x)
    if isinstance(node.definition, Defined):
        node.definition.require(on_balls(node.args[0])(x))
