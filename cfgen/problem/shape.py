"""Which rational functions are allowed: degrees, powers, fixed coefficients and exact values."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from cfgen.errors import InputError

MAX_NUMERATOR_DEGREE = 2048
MAX_DEGREE_IN_POWERS = 200
"""The limit wherever powers are worked with: in kernels and tables, and over a denominator."""
MAX_DENOMINATOR_DEGREE = 60

Pairs = tuple[tuple[int, Fraction], ...]


@dataclass(frozen=True)
class Shape:
    """P/Q with the given powers of x. Unless a coefficient of Q is fixed, its lowest one is 1."""

    powers: tuple[int, ...]
    den_powers: tuple[int, ...] = (0,)
    fixed: Pairs = ()
    den_fixed: Pairs = ()
    exact: tuple[tuple[Fraction, Fraction], ...] = ()
    """Points x, and the value that P/Q must have at each."""
    is_explicit: bool = False
    """Whether the user named powers of x, even if they are all of them."""

    @staticmethod
    def of_type(m: int, n: int) -> "Shape":
        """All rational functions of type (m, n)."""
        require_degree("m", m, MAX_DEGREE_IN_POWERS)
        require_degree("n", n, MAX_DENOMINATOR_DEGREE)
        return Shape(tuple(range(m + 1)), tuple(range(n + 1)))

    @property
    def m(self) -> int:
        return max(self.powers, default=0)

    @property
    def n(self) -> int:
        return max(self.den_powers)

    @property
    def is_tied_to_zero(self) -> bool:
        """Whether the shape speaks of powers of x itself, so that x cannot be shifted."""
        return self.is_explicit or bool(self.prescribed or self.den_prescribed)

    @property
    def prescribed(self) -> dict[int, Fraction]:
        """The coefficients of P up to x^m that are not free, by power: fixed or missing."""
        return _prescribed(self.powers, self.fixed)

    @property
    def den_prescribed(self) -> dict[int, Fraction]:
        """The same for Q."""
        return _prescribed(self.den_powers, self.den_fixed)

    def is_kept_by(self, numerator: Sequence[Fraction], denominator: Sequence[Fraction]) -> bool:
        """Whether these coefficients of 1, x, x^2, ... have each prescribed value exactly."""
        of_bottom = self.den_prescribed
        if any(self.prescribed.values()):  # such a value means nothing without the common scale
            of_bottom |= dict([self.anchor])
        return _has_values(numerator, self.prescribed) and _has_values(denominator, of_bottom)

    @property
    def suits_chebyshev(self) -> bool:
        """Whether it prescribes no more than parities, as Chebyshev polynomials about 0 have."""
        if self.fixed or self.den_fixed:
            return False
        return _is_full_or_of_one_parity(self.powers) and _is_full_or_of_one_parity(self.den_powers)

    @property
    def is_plain(self) -> bool:
        return not self.is_tied_to_zero and not self.exact

    @property
    def parity(self) -> int | None:
        """0 if all members are even, 1 if all are odd."""
        top, bottom = ({k % 2 for k in powers} for powers in (self.powers, self.den_powers))
        return top.pop() ^ bottom.pop() if len(top) == len(bottom) == 1 else None

    @property
    def anchor(self) -> tuple[int, Fraction]:
        """The coefficient of Q that sets the common scale of P and Q, and its value."""
        nonzero = [pair for pair in self.den_fixed if pair[1]]
        free = [power for power in self.den_powers if power not in dict(self.den_fixed)]
        return nonzero[0] if nonzero else (free[0], Fraction(1))


def _prescribed(powers: tuple[int, ...], fixed: Pairs) -> dict[int, Fraction]:
    missing = set(range(max(powers, default=0))) - set(powers)
    return dict.fromkeys(sorted(missing), Fraction(0)) | dict(fixed)


def _has_values(coefficients: Sequence[Fraction], values: dict[int, Fraction]) -> bool:
    present = dict(enumerate(coefficients))
    return all(present.get(power, 0) == value for power, value in values.items())


def _is_full_or_of_one_parity(powers: tuple[int, ...]) -> bool:
    degree = max(powers)
    return powers in (tuple(range(degree + 1)), tuple(range(degree % 2, degree + 1, 2)))


def require_degree(flag: str, degree: object, limit: int) -> None:
    if isinstance(degree, bool) or not hasattr(degree, "__index__") or degree.__index__() < 0:
        raise InputError(f"the degree {flag} must be a whole number, 0 or more, not {degree!r}")
    if degree.__index__() > limit:
        raise InputError(f"the degree {flag} = {degree} is above the limit of {limit}")
