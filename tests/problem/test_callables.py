"""Python functions as targets, and the Chebyshev pieces that stand in for the slow ones."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import cfgen
from cfgen.formats import FLOAT64
from cfgen.problem.interval import Interval
from cfgen.problem.problem import pose
from cfgen.program.accuracy import Reference
from tests.closeness import close_to


@pytest.fixture
def every_call_is_slow(monkeypatch):
    monkeypatch.setattr("cfgen.problem.admission._SLOW_SECONDS", -1)


def reference(function, inputs):
    problem = pose(function, Interval.between(Fraction(0), Fraction(5, 2)), None, None)
    return Reference(problem, FLOAT64, np.array(inputs))


def with_a_spike(x):
    """It lies between the points that a piece of degree 32 on [0, 1] is made from."""
    return mp.exp(x) + mp.exp(-((400 * (x - 0.4755)) ** 2)) / 100


def test_the_pieces_of_a_slow_callable_keep_a_narrow_feature(every_call_is_slow):
    found = cfgen.fit(with_a_spike, (0, 1), m=4)
    assert found.error > abs(found(0.4755) - with_a_spike(mp.mpf(0.4755))) * 0.99 > 0.004


@pytest.mark.parametrize("slow_seconds", [-1, math.inf])
def test_a_fit_finds_a_bump_between_the_samples_of_the_solver(slow_seconds, monkeypatch):
    def with_a_bump(x):
        return math.exp(x) + math.exp(-(((x - 0.3712) / 0.002) ** 2)) / 100

    monkeypatch.setattr("cfgen.problem.admission._SLOW_SECONDS", slow_seconds)
    found = cfgen.fit(with_a_bump, (0, 1), m=5)
    assert found.error > abs(found(0.3712) - with_a_bump(0.3712)) * 0.99 > 0.004


def test_results_are_compared_with_a_slow_callable_itself(every_call_is_slow, monkeypatch):
    monkeypatch.setattr("cfgen.problem.tabulated._PROBING_SECONDS", -1)
    (missed,) = reference(with_a_spike, [0.4755]).samples(np.exp([0.4755]))
    assert missed.error == close_to(0.01)
    (off,) = reference(math.exp, [0.1]).samples(np.array([math.exp(0.1) + 40 * 2.0**-52]))
    assert 38 < off.ulp <= 40
    cancelled = reference(lambda x: mp.exp(x) - 1, [1e-300, 1e-60]).rows
    assert [float(row.value) for row in cancelled] == [1e-300, 1e-60]


def test_a_slow_callable_is_sampled_once(every_call_is_slow, monkeypatch):
    monkeypatch.setattr("cfgen.problem.tabulated._PROBING_SECONDS", -1)
    calls = []

    def counted(x):
        calls.append(x)
        return mp.exp(x)

    found = cfgen.fit(counted, (0, 1), m=4, n=2)
    assert found.error == close_to(2.67407e-09, rel=1e-5) and len(calls) < 400


def test_an_imaginary_part_counts_unless_it_is_rounding():
    found = cfgen.fit(lambda x: mp.exp(x) * mp.mpc(1, mp.eps), (0, 1), m=4, n=2)
    assert found.error == close_to(2.67407e-09, rel=1e-5)
    with pytest.raises(cfgen.InputError, match="not a finite real number"):
        cfgen.fit(lambda x: mp.exp(x) * mp.mpc(1, 1e-20), (0, 1), m=4, n=2)
