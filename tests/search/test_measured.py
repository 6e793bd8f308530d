"""Figures that are only measured hold too. It ends with a slice of benchmarks/measured_sweep.py."""

import math
import random

import numpy as np
import pytest
from flint import arb

import cfgen
from cfgen.formats import FLOAT32
from cfgen.problem.expression import X
from cfgen.problem.interval import parse_interval
from cfgen.problem.problem import pose
from cfgen.program.ops import Program
from cfgen.proof.claim import Claim
from cfgen.proof.models import Cell
from cfgen.search.far_samples import sampled_bounds
from cfgen.search.interpolants import Estimates
from cfgen.search.strides import closest_to_zeros
from tests import compilers, oracle
from tests.measured_requests import family_of

SQUARE = "sin(x)^2/x^2"


@pytest.fixture(scope="module")
def square():
    return cfgen.build(SQUARE, (0, "inf"), dtype="float32", ulp=4, fma=True)


def test_waves_go_to_zero_only_once_their_crests_underflow(square):
    x = np.float32([9.456209263489737e21, *np.geomspace(5e21, 8e22, 400)])
    error, ulps = oracle.worst_errors(SQUARE, x, square(x), "float32")
    assert ulps <= square.report["ulp_error"]["value"] <= 4
    assert error <= square.report["total_error"]["value"]


def test_the_measurement_sees_a_plateau_that_begins_too_soon(square):
    design, start = square._design, 2.0**73
    ops = tuple(op._replace(value=start) if op.name == "end" else op for op in design.program.ops)
    claim = Claim(design.problem, design.valid)
    crest = start**-2 / 2.0**-149
    assert crest <= sampled_bounds(Program(ops), claim)[1].value <= 1.1 * (crest + 0.5)


@pytest.mark.parametrize("binade", [2.0**9, -(2.0**95)])
def test_the_hardest_arguments_of_a_reduction_are_found(binade):
    every = binade * (1 + np.arange(2**23) / 2**23)
    found = np.array(closest_to_zeros(X, FLOAT32, binade))
    assert np.abs(np.sin(2 * found)).min() == np.abs(np.sin(2 * every)).min()


def test_an_end_near_a_crest_is_no_cap():
    kernel = cfgen.build("sin(x/2)/x", (4e21, 5.39e22), dtype="float32", ulp=4, fma=True)
    x = np.float32([4.000067352682943e21])
    _, ulps = oracle.worst_errors("sin(x/2)/x", x, kernel(x), "float32")
    assert ulps <= kernel.report["ulp_error"]["value"] <= 4


def test_waves_within_the_budget_need_no_terms():
    kernel = cfgen.build("sin(x)/x^3", (2e4, 2e5), dtype="float32", tol=1e-4, fma=True)
    assert abs(kernel(3e4)) <= 1e-4


def test_the_ulps_of_a_callable_are_those_at_the_bottom_of_a_dip():
    kernel = cfgen.build(lambda x: (x - 1.3) ** 2 + 1e-7, (1, 2), dtype="float32", m=2, fma=True)
    x = np.linspace(1.2998, 1.3002, 200).astype("float32")
    _, ulps = oracle.worst_errors("(x-1.3)^2+1e-7", x, kernel(x), "float32")
    assert ulps <= kernel.report["ulp_error"]["value"] < math.inf


@pytest.mark.parametrize("seed", range(8))
def test_the_range_of_a_callable_holds_its_troughs_and_crests(seed):
    draw = random.Random(seed)
    low, high = draw.uniform(0, 1), draw.uniform(2.5, 6)
    problem = pose(lambda x: 1.5 + math.sin(5 * x), parse_interval((0, 6)), None, None)
    cell = Cell(arb(low), arb(high), arb(low / 2 + high / 2), arb(high / 2 - low / 2))
    found = Estimates(problem).range(problem.f, cell)
    assert found.low <= 0.5 and found.high >= 2.5


@pytest.mark.parametrize("seed", [5, 84])
def test_a_seeded_kernel_verifies(seed, tmp_path):
    compilers.tool("gcc")
    drawn = family_of(seed)(random.Random(seed))
    kernel = cfgen.build(drawn.function, drawn.interval, **drawn.options)
    (tmp_path / "k.c").write_text(kernel.source("c"))
    assert not kernel.report["total_error"]["proved"]
    assert cfgen.verify(tmp_path / "k.c", function=drawn.truth).passed
