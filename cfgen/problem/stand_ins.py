"""Interpolants in place of slow definitions, for the search alone. No proof may use them."""

from fractions import Fraction
from functools import lru_cache

from flint import arb

from cfgen.balls import log2_size
from cfgen.problem.expression import Expr, X
from cfgen.problem.function import Defined, definitions
from cfgen.problem.tabulated import Tabulated
from cfgen.problem.target import Formula, Target

_PATIENCE = 32  # values: about what the piece itself costs
_MAX_BINADES = 64


class _StandIn(Defined):
    """One table serves [-1, 1], and one each binade beyond."""

    def __init__(self, original: Defined) -> None:
        self.original = original
        alone = Formula(Expr("definition", (X,), definition=original))
        self._tables = {0: Tabulated(alone, Fraction(-1), Fraction(1), _PATIENCE)}

    @property
    def bits(self) -> float:
        return self._tables[0].bits

    def spelled(self, argument: Expr) -> str:
        return self.original.spelled(argument)

    def refine(self) -> bool:
        first = self._tables[0]
        self._tables = {0: first}
        return first.refine()

    def value(self, u: arb) -> arb:
        is_point = u.is_finite() and u.rel_accuracy_bits() > self.bits
        size = max(log2_size(u), 0) if is_point else 0
        if not is_point or size > _MAX_BINADES:
            return self.original.value(u)
        key = size if u > 0 else -size
        if key not in self._tables:
            far = Fraction(2**size if u > 0 else -(2**size))
            self._tables[key] = self._tables[0].on(min(far, far / 2), max(far, far / 2))
        found = self._tables[key].interpolated(u)
        return self.original.value(u) if found is None else found

    def terms(self, u: arb, length: int) -> list[arb]:
        return self.original.terms(u, length)

    def over(self, low: arb, high: arb) -> tuple[arb, arb]:
        return self.original.over(low, high)


_stand_in = lru_cache(maxsize=32)(_StandIn)


@lru_cache(maxsize=256)
def for_search(target: Target) -> Target:
    """The same function, quicker and less accurate if it has a slow definition."""
    if target.tree is None or not any(each.is_slow for each in definitions(target.tree)):
        return target
    return Formula(_with_stand_ins(target.tree))


def _with_stand_ins(node: Expr) -> Expr:
    node = node._replace(args=tuple(map(_with_stand_ins, node.args)))
    if isinstance(node.definition, Defined) and node.definition.is_slow and not node.is_constant:
        return node._replace(definition=_stand_in(node.definition))
    return node
