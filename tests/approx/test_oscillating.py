"""Polynomials with about as many terms as the function has waves: a slice of the benchmark."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev
from scipy.optimize import linprog

import cfgen
from cfgen.approx.best.discrete import Samples, best_reference
from tests.closeness import close_to
from tests.oscillating_problems import attempt, false_claim, oscillating_problems


def test_a_chirp_on_a_wave_levels_at_the_height_of_the_chirp():
    problem = {"function": "sin(x)^2+sin(x^2)", "interval": (0, 15), "m": 110, "error": "absolute"}
    found = cfgen.fit(**problem)
    assert found.error == close_to(1, rel=1e-3)
    assert false_claim(problem, found.numerator, found.error) is None
    assert "misstated" in false_claim(problem, found.numerator, found.error * 0.999)
    assert "alternations" in false_claim(problem | {"m": 120}, found.numerator, found.error)


@pytest.mark.parametrize("seed", [0, 14, 16, 20])
def test_seeded_functions_level(seed):
    assert attempt(oscillating_problems(seed)[1]).outcome == "levelled"


def test_a_degree_that_starts_in_powers_levels():
    function = "sin(131.1*x^2)+sin(14.421*x)^2"
    problem = {"function": function, "interval": (0, 1), "m": 51, "error": "absolute"}
    assert attempt(problem).outcome == "levelled"


def test_exchanges_on_samples_reach_the_optimum_of_the_linear_program():
    rng = np.random.default_rng(1)
    places = np.sort(np.cos(rng.uniform(0, np.pi, 200)))
    errors, scales = rng.uniform(-1, 1, 200), np.exp(places)
    chosen = best_reference(Samples(places, errors, np.log(scales)), np.arange(0, 200, 10))

    columns = scales[:, None] * chebyshev.chebvander(places, 18)
    signs = (-1.0) ** np.arange(20)
    level = np.linalg.solve(np.column_stack([columns[chosen], signs]), errors[chosen])[-1]
    ones = np.ones((200, 1))
    least = linprog(
        [0] * 19 + [1],
        A_ub=np.block([[columns, -ones], [-columns, -ones]]),
        b_ub=[*errors, *-errors],
        bounds=(None, None),
    ).fun
    assert abs(level) == close_to(least, rel=1e-7)
