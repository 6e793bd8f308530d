"""Where the first guess about an error curve fails: no symmetry after all, or no Haar system."""

import pytest

import cfgen
from tests.closeness import close_to
from tests.solver_claims import false_claim


def test_a_clamp_near_one_end_is_not_odd():
    r = cfgen.fit("min(x,0.95)", (-1, 1), m=3)
    assert (r.converged, r.error) == (True, close_to(0.02005104, rel=1e-6))


@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("max(cos(x),x-0.43)", {}),
        ("sin(x)+exp(-1e6*(x+0.25)^2)/100", {}),
        ("cos(x)+exp(-1e6*(x-0.25)^2)/100", {"n": 2}),
        ("cos(x)", {"weight": "min(1,20*(1.01-x))"}),
        ("max(sin(x),-0.83)", {"fix": {1: 1}}),
        ("sin(x)+exp(-1e6*(x+0.25)^2)/100", {"exact_at": [0]}),
    ],
)
def test_a_symmetry_that_the_samples_suggest_is_verified(function, options):
    options = {"m": 4, "n": 0} | options
    r = cfgen.fit(function, (-1, 1), **options)
    assert (r.converged, false_claim(r.report, options)) == (True, None)


def test_a_python_function_has_no_proof_to_belie_its_symmetry():
    r = cfgen.fit(lambda x: max(x, -0.95), (-1, 1), m=3, exact_at=[0])
    assert r.error >= abs(r(-1.0) + 0.95) * (1 - 1e-6)


def test_fixed_terms_with_a_gap():
    r = cfgen.fit("exp", (-1, 1), m=4, fix={0: 1, 2: "1/2"})
    assert (r.converged, r.error) == (True, close_to(6.344165e-4, rel=2e-6))
    assert r.lower_bound <= 6.344166e-4


@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("exp(x)", {"m": 5, "n": 0, "powers": [0, 1, 3, 4, 5]}),
        ("log(2+x)", {"m": 5, "n": 0, "fix": {1: "1/2"}, "error": "absolute"}),
        ("exp(x)", {"m": 3, "n": 1, "fix": {2: "1/4"}, "error": "relative"}),
    ],
)
def test_shapes_that_are_no_haar_system(function, options):
    r = cfgen.fit(function, ("-0.8", 1), **options)
    report = r.report
    assert (r.converged, false_claim(report, options)) == (True, None)
    assert "overstated" in false_claim(report | {"lower_bound": r.error * 1.01}, options)


def test_a_rational_function_may_need_a_common_factor_to_have_the_shape():
    r = cfgen.fit("1+x^2", (0, 1), m=3, n=1, fix={1: 2})
    assert (r.numerator, r.denominator) == (["1", "2", "1", "2"], ["1", "2"])


def test_a_parity_on_one_side_may_have_a_defect():
    # In u = x^2 this is T_3 on [0, 1], whose best approximant of type (0, 2) is 0.
    r = cfgen.fit("cos(3*acos(2*x^2-1))", (0, 1), m=0, n=4, parity="even")
    assert (r.converged, r.error) == (True, close_to(1))
