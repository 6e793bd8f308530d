"""All zeros of an expression on an interval, multiple ones included."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from flint import arb, arb_poly

from cfgen.balls import ZERO, ball, fraction, power_of_two, precision
from cfgen.errors import InputError
from cfgen.problem.evaluate import constant_ball
from cfgen.problem.expression import Expr
from cfgen.problem.ranges import Range, enclose
from cfgen.problem.removable import root_form
from cfgen.problem.taylor import taylor, taylor_at, taylor_near
from cfgen.problem.waves import wave_angles

POINT_BITS = 640
"""Irrational endpoints and singular points are held to this many bits."""

_ROOT_BITS = POINT_BITS - 80  # what is trusted of a refined zero
_SEARCH_BITS = 256
_ORDER = 10  # zeros up to this multiplicity are isolated by derivatives, higher ones by bisection
_MAX_DEPTH = 160
_MAX_CELLS = 10_000
_PATIENCE, _RADIANS_PER_CELL = 100, 10  # after so many cells, a search through more waves ends
_OVERLAP = Fraction(17, 16)
_NEAR, _SHORT_DENOMINATOR = power_of_two(-100), 10**6  # such a fraction is tried as the zero
_SIMPLE_DENOMINATOR = 10**60  # no irrational zero is this close to so simple a fraction by chance


IsNegligible = Callable[[arb, arb], bool]
"""Given a cell, and all that the expression can be on it, whether that may count as 0."""


class TooManyZerosError(InputError):
    """The search has used up its cells. A shorter interval may do."""


def zeros(
    tree: Expr,
    cuts: Sequence[Fraction],
    removable: Sequence[Fraction],
    max_cells: int = _MAX_CELLS,
    is_negligible: IsNegligible | None = None,
) -> list[Fraction]:
    """The zeros strictly between consecutive `cuts`; the expression may be singular at the cuts.

    Rational zeros come back exactly. Stretches where the expression is identically 0 give none.
    One is recognised by a vanishing series at its middle, which `is_negligible` must confirm.
    """
    found: list[Fraction] = []
    for low, high in pairwise(cuts):
        margin = (high - low) / (1 << (_ROOT_BITS - 100))
        edge = low
        for root in sorted(_between(tree, removable, low, high, max_cells, is_negligible)):
            if edge + margin < root < high - margin:
                found.append(root)
                edge = root
    return found


def _between(
    tree: Expr,
    removable: Sequence[Fraction],
    low: Fraction,
    high: Fraction,
    max_cells: int,
    is_negligible: IsNegligible | None,
) -> Iterator[Fraction]:
    """Next to an end where a square root vanishes, the search is in that root, in which the
    expression has a series.
    """
    middle = (low + high) / 2
    for end in (low, high):
        root = root_form(tree, end)
        if root is None:
            continue
        with precision(POINT_BITS):
            slope = constant_ball(root.slope)
            reach = (slope * ball(middle - end)).sqrt()
        if not reach.is_finite():
            continue
        # The two searches overlap, so that no zero falls between them.
        far = fraction(reach) * _OVERLAP
        for t in _Search(root.tree, (), Fraction(0), far).run(max_cells, tree):
            with precision(POINT_BITS):
                x = ball(end) + ball(t * t) / slope
                zero = _simplest(x, abs(x.mid()) * power_of_two(8 - _ROOT_BITS))
            yield zero
        low, high = (middle, high) if end == low else (low, middle)
    if low < high:
        yield from _Search(tree, removable, low, high, is_negligible).run(max_cells, tree)


class _Search:
    """Bisects until each cell is free of zeros, or has a derivative that is."""

    def __init__(
        self,
        tree: Expr,
        removable: Sequence[Fraction],
        low: Fraction,
        high: Fraction,
        is_negligible: IsNegligible | None = None,
    ) -> None:
        self.tree, self.removable, self.is_negligible = tree, removable, is_negligible
        self.bits = _SEARCH_BITS + int(max(abs(low), abs(high)) / (high - low)).bit_length()
        with precision(POINT_BITS + self.bits):
            self.whole = Range(ball(low).upper(), ball(high).lower())

    def run(self, max_cells: int, named: Expr) -> Iterator[Fraction]:
        """The zeros. If that takes too many cells, the error speaks of the expression `named`."""
        cells = [(self.whole, 0)]
        for count in range(max_cells):
            if not cells:
                return
            if count == _PATIENCE and self._radians() > _RADIANS_PER_CELL * max_cells:
                break
            cell, depth = cells.pop()
            with precision(self.bits):
                order = self._nonzero_derivative(cell)
                middle = ((cell.low + cell.high) / 2).mid()
            if order is not None and (order < 3 or depth > 6):
                yield from self._by_rolle(cell, order)
            elif depth < _MAX_DEPTH:
                cells += [
                    (Range(middle, cell.high), depth + 1),
                    (Range(cell.low, middle), depth + 1),
                ]
            elif cell.low != self.whole.low and cell.high != self.whole.high:
                yield _simplest(middle, cell.high - cell.low)
        raise TooManyZerosError(
            f"cannot find all the zeros of {named}: it has too many, or is too close to 0; "
            "try a shorter interval, or simplify the expression"
        )

    def _radians(self) -> arb:
        """How far the angle of the fastest wave in the expression moves."""
        with precision(self.bits):
            ranges = [enclose(angle, self.whole) for angle in wave_angles(self.tree)]
            return max((each.high - each.low for each in ranges), default=ZERO)

    def _nonzero_derivative(self, cell: Range) -> int | None:
        """The lowest order of a derivative without a zero in the cell; 0 if there is
        nothing to find.
        """
        if enclose(self.tree, cell).excludes_zero:
            return 0
        hull = cell.ball()
        over = taylor_near(self.tree, hull, _ORDER + 1, self.removable)
        if not over[-1].is_finite():
            return None
        at = self._series(hull.mid(), _ORDER)
        model = arb_poly([*at, over[-1]])
        vanishes = all(term.is_finite() and term.contains(0) for term in at) and hull.mid() != 0
        if vanishes and (
            self.is_negligible is None or self.is_negligible(hull, model(arb(0, hull.rad())))
        ):
            return 0  # identically zero, as far as the precision can tell
        for order in range(_ORDER + 1):
            if any(value > 0 or value < 0 for value in (over[order], model(arb(0, hull.rad())))):
                return order
            model = model.derivative()
        return None

    def _series(self, x: arb, length: int) -> list[arb]:
        terms = taylor(self.tree, x, length)
        return terms if terms[0].is_finite() else taylor_at(self.tree, fraction(x), length)

    def _by_rolle(self, cell: Range, order: int) -> list[Fraction]:
        """Each derivative is monotone between the zeros of the next."""
        if order == 0:
            return []
        with precision(POINT_BITS):
            blur = (
                max(abs(cell.low).mid(), abs(cell.high).mid()) * power_of_two(-_ROOT_BITS)
            ).mid()
            roots: list[arb] = []
            for k in reversed(range(order)):
                points = [cell.low, *roots, cell.high]
                signs = [self._sign(k, arb(point, blur)) for point in points]
                roots = [point for point, sign in zip(points, signs, strict=True) if sign == 0]
                for (left, right), (before, after) in zip(
                    pairwise(points), pairwise(signs), strict=True
                ):
                    if before * after < 0:
                        roots.append(self._newton(k, left, right, before, blur))
                roots.sort()
            return [self._recognised(root, blur) for root in roots]

    def _recognised(self, root: arb, blur: arb) -> Fraction:
        """An integral has too few bits to place its zero within `blur`, but may be exactly 0.

        A sign between that place and `root` shows that they are two zeros.
        """
        short = _simplest(root, abs(root).mid() * _NEAR)
        if (
            short.denominator <= _SHORT_DENOMINATOR
            and self._series(ball(short), 2)[0].is_zero()
            and not self._sign(0, ((root + ball(short)) / 2).mid())
        ):
            return short
        return _simplest(root, blur)

    def _sign(self, k: int, x: arb) -> int:
        value = taylor_near(self.tree, x, k + 2, self.removable)[k]
        return int(value > 0) - int(value < 0)

    def _newton(self, k: int, left: arb, right: arb, sign_at_left: int, blur: arb) -> arb:
        """The zero of derivative k in a bracket, by Newton steps that stay inside it."""
        x = ((left + right) / 2).mid()
        for _ in range(POINT_BITS):
            terms = self._series(x, k + 2)
            step = (terms[k] / ((k + 1) * terms[k + 1])).mid()
            if terms[k].contains(0) or 16 * abs(step) < blur:
                break
            left, right = (x, right) if terms[k] * sign_at_left > 0 else (left, x)
            x = (x - step).mid()
            if not left < x < right:
                x = ((left + right) / 2).mid()
        return x


def _simplest(x: arb, tolerance: arb) -> Fraction:
    """A simple fraction within `tolerance` of x if there is one, else x itself."""
    value, room = fraction(x), fraction(tolerance)
    for denominator in (_SHORT_DENOMINATOR, _SIMPLE_DENOMINATOR):
        simple = value.limit_denominator(denominator)
        if abs(simple - value) <= room:
            return simple
    return value
