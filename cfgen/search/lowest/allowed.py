"""The types that a request leaves open, and chains of them along which the error falls."""

from dataclasses import dataclass
from typing import NamedTuple

from cfgen.problem.problem import Problem
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS, MAX_DENOMINATOR_DEGREE, MAX_NUMERATOR_DEGREE
from cfgen.problem.shape_options import ShapeOptions
from cfgen.problem.symmetry import proved_parity


class Type(NamedTuple):
    m: int
    n: int

    @property
    def size(self) -> int:
        return self.m + self.n

    def holds(self, other: "Type") -> bool:
        """Whether each function of the other type is also of this one."""
        return self.m >= other.m and self.n >= other.n

    def __str__(self) -> str:
        return f"({self.m}, {self.n})"


@dataclass(frozen=True)
class Allowed:
    ms: range
    ns: range
    parity: int | None
    """That of all the approximants, if they have one."""
    is_diagonal: bool
    """Whether m must be n, as on a half line."""

    @property
    def is_plane(self) -> bool:
        """Whether several types have one m + n."""
        return len(self.ms) > 1 and len(self.ns) > 1 and not self.is_diagonal

    def __contains__(self, each: Type) -> bool:
        if each.n and each.m > MAX_DEGREE_IN_POWERS:
            return False
        return each.m in self.ms and each.n in self.ns

    def chain(self, through: Type) -> list[Type]:
        """Each holds the one before it. m - n stays near that of `through`, as limits permit."""
        if self.is_diagonal:
            return [Type(n, n) for n in self.ns if n in self.ms]
        chain = [Type(self.ms[0], self.ns[0])]
        while True:
            m, n = chain[-1]
            steps = [Type(m + self.ms.step, n), Type(m, n + self.ns.step)]
            if m - n > through.m - through.n:
                steps.reverse()
            step = next((each for each in steps if each in self), None)
            if step is None:
                return chain
            chain.append(step)

    def polynomials(self) -> list[Type]:
        return [Type(m, 0) for m in self.ms if 0 in self.ns]

    def highest_below(self, size: int) -> list[Type]:
        """Types with a smaller m + n that between them hold all such types, by rising n."""
        found = []
        for n in self.ns:
            limit = min(size - n, MAX_DEGREE_IN_POWERS + 1) if n else size
            if below := range(self.ms.start, min(self.ms.stop, limit), self.ms.step):
                found.append(Type(below[-1], n))
        return [each for each in found if not any(k.holds(each) for k in found if k != each)]


def allowed_types(problem: Problem, finite: Problem, options: ShapeOptions) -> Allowed:
    """`finite` is the problem in the variable that it is solved in."""
    parity = options.parity.remainder if options.parity else _shared_parity(problem, options)
    least_m = max([finite.factor.degree(), *(power for power, _ in options.fix)])
    least_n = max([0, *(power for power, _ in options.den_fix)])
    is_diagonal = not problem.interval.is_finite
    return Allowed(
        _degrees(options.degree, least_m, MAX_NUMERATOR_DEGREE, parity),
        _degrees(
            options.den_degree, least_n, MAX_DENOMINATOR_DEGREE, None if parity is None else 0
        ),
        parity,
        is_diagonal,
    )


def _degrees(given: int | None, least: int, most: int, remainder: int | None) -> range:
    if given is not None:
        return range(given, given + 1)
    if remainder is None:
        return range(least, most + 1)
    return range(least + (least + remainder) % 2, most + 1, 2)


def _shared_parity(problem: Problem, options: ShapeOptions) -> int | None:
    """The best approximant is unique, so it has any symmetry that the whole problem has."""
    if options.names_powers or options.exact_at or not problem.interval.is_finite:
        return None
    if sum(problem.interval.inner) != 0 or problem.f.tree is None:
        return None
    weight = problem.weight
    if weight is not None and (weight.tree is None or proved_parity(weight.tree) is None):
        return None
    return proved_parity(problem.f.tree)
