"""The checker's arithmetic on arrays, against exact rationals."""

import operator
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from flint import arb, arb_poly

from cfgen.balls import fraction, precision
from cfgen.proof import intervals
from cfgen.proof.copies import intervals_of
from cfgen.proof.intervals import Intervals
from cfgen.proof.rows import UNIT, Places, Rows, combination, row_of
from cfgen.proof.runs import Parts, cut_at
from cfgen.proof.sensitivity import OF_ITSELF

COUNT = 400


def exactly(number, exponent):
    return Fraction(number) * Fraction(2) ** int(exponent) if number else Fraction(0)


def ends(a, k):
    return exactly(a.low[k], a.exponent[k]), exactly(a.high[k], a.exponent[k])


def awkward_intervals(rng):
    """With zeros, powers of two, single points, and ends and exponents that are far apart."""
    numbers = rng.standard_normal((2, COUNT))
    numbers = np.where(rng.random((2, COUNT)) < 0.2, np.sign(numbers), numbers)
    numbers *= rng.choice([1, 1, 1, 1, 0, 2.0**-60, 2.0**-990, 2.0**-1060], (2, COUNT))
    numbers[1] = np.where(rng.random(COUNT) < 0.3, numbers[0], numbers[1])
    exponents = rng.choice([0, 0, 0, 1, -53, 1010, -1100], COUNT)
    return Intervals.of(*np.sort(numbers, axis=0), exponents)


@pytest.mark.parametrize(
    ("enclose", "exact"),
    [
        (intervals.add, operator.add),
        (intervals.multiply, operator.mul),
        (intervals.divide, operator.truediv),
        (intervals.hull, min),
        (intervals.hull, max),
    ],
)
def test_an_operation_holds_its_corners(enclose, exact):
    rng = np.random.default_rng(1)
    a, b = awkward_intervals(rng), awkward_intervals(rng)
    with np.errstate(all="ignore"):
        found = enclose(a, b)
    known = np.flatnonzero(~np.isnan(found.low))
    assert len(known) > COUNT / 3
    for k in known:
        low, high = ends(found, k)
        assert all(low <= exact(*corner) <= high for corner in product(ends(a, k), ends(b, k)))


def test_the_hull_of_a_group_holds_each_member():
    a = awkward_intervals(np.random.default_rng(2))
    groups = np.array_split(np.random.default_rng(2).permutation(COUNT), 90)
    found = intervals.hulls(a, groups)
    for k, members in enumerate(groups):
        low, high = ends(found, k)
        assert all(low <= end <= high for member in members for end in ends(a, member))


def test_a_sensitivity_holds_a_sum_of_products():
    rng = np.random.default_rng(3)
    a, b, c = awkward_intervals(rng), awkward_intervals(rng), awkward_intervals(rng)
    of_product = OF_ITSELF.times(a).times(b)
    of_sum = of_product.plus(OF_ITSELF.times(c).times(intervals.MINUS_ONE))
    for k in np.flatnonzero(of_product.exponent > -10_000):
        for p, q, r in product(ends(a, k), ends(b, k), ends(c, k)):
            for found, exact in ((of_product, p * q), (of_sum, p * q - r)):
                middle = exactly(found.middle[k], found.exponent[k])
                assert abs(exact - middle) <= exactly(found.radius[k], found.exponent[k])


def test_a_long_product_of_zeros_stays_tiny():
    found = OF_ITSELF
    for _ in range(100):
        found = found.times(intervals.point(0.0))
    assert 0 <= found.size.in_units(0)[0] < 1e-300


def test_balls_of_any_size_become_intervals():
    with precision(200):
        balls = [arb(2) ** k / 3 + arb(0, 2.0**-40) * 2**k for k in (0, 1020)]
        balls += [-(arb(2) ** k) / 3 for k in (0, -1060, -5000, 5000)]
        found = intervals_of(np.array([*balls, arb(0)]))
    for k, ball in enumerate(balls):
        low, high = ends(found, k)
        middle, radius = fraction(ball), fraction(ball.rad())
        assert low <= middle - radius < middle + radius <= high < low + abs(middle) / 2**30
    assert ends(found, len(balls)) == (0, 0)


def value_at(coefficients, s):
    return sum(Fraction(c) * s**k for k, c in enumerate(coefficients))


@pytest.mark.parametrize("coefficients", [[1, 0, -1], [0.25, 0, 1], [0, 0, 3, -1, 0.5, 2, -7]])
def test_models_and_their_combinations_hold_their_values_on_cells(coefficients):
    rng = np.random.default_rng(4)
    low, high = np.sort(rng.uniform(-1, 1, (2, 60)), axis=0)
    places, row = Places(Intervals.of(low, high), 8), row_of(arb_poly(coefficients))
    gain = Intervals.of(*np.sort(rng.uniform(1, 1.1, (2, 60)), axis=0), rng.integers(-3, 3, 60))
    offset = intervals.point(rng.standard_normal(60))
    plain = places.enclose(Rows.of([row] * 60)).value
    combined = places.enclose(combination((gain, row), (offset, UNIT))).value
    for k in range(60):
        for s in np.linspace(low[k], high[k], 7).tolist():
            value = value_at(coefficients, Fraction(s))
            least, most = ends(plain, k)
            assert least <= value <= most
            least, most = ends(combined, k)
            for factor, addend in product(ends(gain, k), ends(offset, k)):
                assert least <= factor * value + addend <= most


def test_parts_cover_their_ranges_whatever_the_cuts():
    rng = np.random.default_rng(5)
    ranges = Parts(np.array([7, 8, 9]), np.array([-5, 0, 3]), np.array([5, 0, 9]))
    for count in (0, 3, 40):
        parts = cut_at(ranges, rng.integers(3, size=count), rng.integers(-12, 12, count))
        assert (parts.first <= parts.last).all()
        for row, first, last in zip(*ranges, strict=True):
            own = parts.take(parts.row == row)
            assert (own.first[0], own.last[-1]) == (first, last)
            assert all(
                b == a + 1 for (_, a), (b, _) in pairwise(zip(own.first, own.last, strict=True))
            )
