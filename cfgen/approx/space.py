"""The rational functions that a solver may choose from, as a linear space of pairs (p, q)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_mat, fmpq_mat

from cfgen.approx.curve import Curve
from cfgen.approx.linear import column, solve
from cfgen.approx.progression import Progression, progression_of
from cfgen.approx.ratio import Frame, Ratio
from cfgen.balls import ONE, ZERO, ball, rational
from cfgen.errors import InputError
from cfgen.polynomials import fractions, value_at
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape

Row = tuple[Fraction, ...]

HIGH_DEGREE = 60
"""Above this, fast transforms find a polynomial sooner than equations for its coefficients do."""


@dataclass(frozen=True)
class Space:
    """Powers of the frame's variable, under homogeneous linear conditions on the coefficients.

    A coefficient vector lists those of p, then those of q. The numerator of the approximant is
    p times the problem's `factor`.
    """

    frame: Frame
    powers: tuple[int, ...]
    den_powers: tuple[int, ...]
    conditions: tuple[Row, ...] = ()
    pins: tuple[Fraction, ...] = ()
    """Points where no member can differ from another, repeated by their order of contact."""
    is_shaped: bool = False
    """Whether the frame is one about 0, for a shape that speaks of powers of x."""
    is_one_sided: bool = False
    """Whether the interval keeps to one side of the frame's centre."""
    progression: Progression | None = None
    """The same members, if they are polynomials of that form."""

    @property
    def m(self) -> int:
        return max(self.powers, default=0)

    @property
    def n(self) -> int:
        return max(self.den_powers)

    @property
    def freedom(self) -> int:
        """The number of free parameters."""
        return len(self.powers) + len(self.den_powers) - 1 - len(self.conditions)

    @property
    def is_plain(self) -> bool:
        """Whether it is all of type (m, n)."""
        return self.freedom == self.m + self.n + 1 and not self.is_shaped

    @property
    def must_alternate(self) -> bool:
        """Whether counting the alternations of an error curve is known to bound the best error."""
        return self.is_full or self.progression is not None

    @property
    def stride(self) -> int:
        return self.den_powers[1] if len(self.den_powers) > 1 else 1

    @cached_property
    def is_full(self) -> bool:
        """Whether it is all t^s P(u)/Q(u) of some type, where u = t^stride is monotone."""
        lead = min(self.powers, default=0)
        return (
            not self.conditions
            and self.powers == tuple(range(lead, self.m + 1, self.stride))
            and self.den_powers == tuple(range(0, self.n + 1, self.stride))
            and (self.is_one_sided or (lead, self.stride) == (0, 1))
        )

    @property
    def is_of_high_degree(self) -> bool:
        """Whether it is solved in Chebyshev polynomials, and not in powers."""
        return self.progression is not None and self.m > HIGH_DEGREE

    @cached_property
    def pin_balls(self) -> list[arb]:
        return [ball(pin).mid() for pin in self.pins]

    def with_parity(self, odd: bool) -> "Space":
        """The odd or the even members of a plain space."""
        powers = tuple(power for power in self.powers if power % 2 == odd)
        progression = self.progression and Progression(len(powers), odd, 2, self.frame.centre)
        return replace(
            self,
            powers=powers,
            den_powers=self.den_powers[::2],
            is_one_sided=True,
            progression=progression,
        )

    def lowered(self, drop: int = 1) -> "Space":
        """So many powers fewer in both p and q."""
        return replace(self, powers=self.powers[:-drop], den_powers=self.den_powers[:-drop])

    def row(self, x: arb, above: arb, below: arb) -> list[arb]:
        """The row whose product with a coefficient vector is above*p(x) + below*q(x)."""
        t = self.frame.t(x).mid()
        powers = [ONE]
        for _ in range(max(self.m, self.n)):
            powers.append(powers[-1] * t)
        if above is ONE or above is ZERO:
            top = [powers[k] if above is ONE else ZERO for k in self.powers]
        else:
            top = [powers[k] * above for k in self.powers]
        return top + [powers[k] * below for k in self.den_powers]

    def closing_rows(self, anchor: arb) -> list[list[arb]]:
        """The conditions, then the row for q(anchor), which is set to 1."""
        return [
            *([ball(entry) for entry in row] for row in self.conditions),
            self.row(anchor, ZERO, ONE),
        ]

    def ratio(self, coefficients: Sequence[arb]) -> Ratio:
        p, q = [ZERO] * (self.m + 1), [ZERO] * (self.n + 1)
        for power, value in zip(self.powers, coefficients, strict=False):
            p[power] = value
        for power, value in zip(self.den_powers, coefficients[len(self.powers) :], strict=False):
            q[power] = value
        return Ratio.of(self.frame, p, q)

    def interpolation_matrix(self, curve: Curve, nodes: Sequence[arb]) -> arb_mat:
        rows = [self.row(x, ONE, -curve.sample(x)[0]) for x in nodes]
        return arb_mat(rows + self.closing_rows(nodes[len(nodes) // 2] if nodes else curve.high))

    def interpolant(self, curve: Curve, nodes: Sequence[arb]) -> Ratio | None:
        """The member that equals f at `freedom` nodes."""
        matrix = self.interpolation_matrix(curve, nodes)
        solution = solve(matrix, column([0] * (matrix.nrows() - 1) + [1]))
        return None if solution is None else self.ratio(solution.entries())

    def basis(self) -> arb_mat:
        """Columns that span the coefficient vectors which meet the conditions."""
        size = len(self.powers) + len(self.den_powers)
        rows = [
            [rational(entry) for entry in row] for row in self.conditions or [(Fraction(0),) * size]
        ]
        kernel, nullity = fmpq_mat(rows).numer_denom()[0].nullspace()
        return arb_mat([row[:nullity] for row in kernel.tolist()])


def space_of(problem: Problem, shape: Shape) -> Space:
    """The space of a shape, with the zeros of the weight taken out of its numerator."""
    return replace(_in_powers(problem, shape), progression=progression_of(problem, shape))


def _in_powers(problem: Problem, shape: Shape) -> Space:
    low, high = problem.interval.inner
    taken = problem.factor.degree()
    if shape.m < taken:
        raise InputError(
            f"the numerator must share {taken} zero(s) of the function for this error to be "
            f"finite, so m must be at least {taken}"
        )
    if not shape.is_tied_to_zero:
        space = Space(
            Frame.spanning(low, high), tuple(range(shape.m - taken + 1)), shape.den_powers
        )
        return _with_conditions(space, problem, shape, [])
    reach = max(abs(low), abs(high))
    scale = Fraction(2) ** (reach.numerator.bit_length() - reach.denominator.bit_length())
    if any(zero.point for zero in problem.zeros):
        powers = tuple(range(shape.m - taken + 1))
    else:
        powers = tuple(power - taken for power in shape.powers if power >= taken)
    space = Space(
        Frame(Fraction(0), scale),
        powers,
        shape.den_powers,
        is_shaped=True,
        is_one_sided=not low < 0 < high,
    )
    free, den_free = (
        [power for power in powers if power not in dict(fixed)]
        for powers, fixed in (
            (
                [power for power in shape.powers if power >= problem.order_at_zero],
                shape.fixed,
            ),
            (shape.den_powers, (*shape.den_fixed, shape.anchor)),
        )
    )
    # A change of p/q is (dp*q - p*dq)/q^2; this is the lowest power of x in it.
    orders = [power + shape.den_powers[0] for power in free[:1]]
    orders += [power + shape.powers[0] for power in den_free[:1]]
    contact = min(orders, default=0) - problem.order_at_zero
    space = replace(space, pins=(Fraction(0),) * max(contact, 0))
    return _with_conditions(space, problem, shape, _coefficient_rows(space, problem, shape))


def _coefficient_rows(space: Space, problem: Problem, shape: Shape) -> list[Row]:
    """Each says that one coefficient is a given multiple of the anchor's."""
    scale, factor = space.frame.scale, fractions(problem.factor)
    anchor, anchor_value = shape.anchor

    def denominator_part(weights: dict[int, Fraction]) -> Row:
        return tuple(weights.get(power, Fraction(0)) / scale**power for power in space.den_powers)

    rows = []
    for power, value in shape.prescribed.items():
        if power not in shape.powers and not any(factor[:-1]):
            continue  # the space lacks this power too
        top = tuple(
            factor[power - k] / scale**k if 0 <= power - k < len(factor) else Fraction(0)
            for k in space.powers
        )
        rows.append(top + denominator_part({anchor: -value / anchor_value}))
    for power, value in shape.den_fixed:
        if power != anchor:
            weights = {power: Fraction(1), anchor: -value / anchor_value}
            rows.append((Fraction(0),) * len(space.powers) + denominator_part(weights))
    return rows


def _with_conditions(space: Space, problem: Problem, shape: Shape, rows: list[Row]) -> Space:
    """Add the rows for exact values, and keep those of all rows that say something new."""
    kept: list[Row] = []
    pins = list(space.pins)

    def adds(row: Row) -> bool:
        is_new = fmpq_mat(
            [[rational(entry) for entry in each] for each in (*kept, row)]
        ).rank() > len(kept)
        kept.extend([row] if is_new else [])
        return is_new

    for row in rows:
        adds(row)
    for x, value in shape.exact:
        t, factor = (x - space.frame.centre) / space.frame.scale, value_at(problem.factor, x)
        if adds(
            (*(factor * t**k for k in space.powers), *(-value * t**k for k in space.den_powers))
        ):
            pins.append(x)
    space = replace(space, conditions=tuple(kept), pins=tuple(pins))
    if kept and progression_of(problem, shape) is None:  # a progression always has members
        _require_member(space, shape)
    return space


def _require_member(space: Space, shape: Shape) -> None:
    """Contradictory conditions force the anchor, or all of q, to zero."""
    rows = space.basis().tolist()[len(space.powers) :]
    if shape.fixed or shape.den_fixed:
        rows = [rows[space.den_powers.index(shape.anchor[0])]]
    if all(entry.is_zero() for row in rows for entry in row):
        raise InputError(
            "no function of this shape meets all the conditions on it (fixed coefficients, exact "
            "values, and the zeros that a relative error needs); drop one, or allow more powers"
        )
