"""The check, on approximants that no solver made."""

from fractions import Fraction

from flint import arb

from cfgen.approx.curve import Curve
from cfgen.approx.equioscillation import check
from cfgen.approx.ratio import Frame, Ratio
from cfgen.approx.space import space_of
from cfgen.balls import precision
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.problem.shape import Shape
from tests.closeness import close_to


def evidence(text, m, n, p, q=(1,)):
    problem = pose(text, parse_interval((-1, 1)), None, None)
    with precision(160):
        ratio = Ratio.of(Frame(Fraction(0), Fraction(1)), [*map(arb, p)], [*map(arb, q)])
        found = check(Curve(problem), space_of(problem, Shape.of_type(m, n)), ratio)
        return found, found.converged


def test_accepts_chebyshevs_polynomial():
    found, converged = evidence("x^4", 3, 0, [-1 / 8, 0, 1])
    assert converged
    assert (float(found.error), len(found.alternation)) == close_to((1 / 8, 5))


def test_brackets_a_near_miss():
    found, converged = evidence("x^4", 3, 0, [-1 / 8 + 1e-5, 0, 1])
    assert not converged
    assert float(found.lower_bound) == close_to(1 / 8 - 1e-5)
    assert float(found.error) == close_to(1 / 8 + 1e-5)


def test_gives_no_bound_from_too_few_alternations():
    found, converged = evidence("x^4", 4, 0, [-1 / 8, 0, 1])
    assert (found.lower_bound, converged) == (None, False)


def test_allows_for_the_defect():
    assert evidence("x^3", 0, 2, [])[1]
    assert not evidence("x^3", 1, 2, [])[1]
