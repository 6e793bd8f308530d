import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import cfgen
from cfgen.steps.fitting.closest import closest, minimax
from tests import oracle
from tests.closeness import close_to
from tests.kernels import build_like, to_beat
from tests.proof.test_supnorm import true_coefficient_error


@pytest.mark.parametrize(
    "case", oracle.cases("libm_kernels")["kernels"], ids=lambda case: case["id"]
)
def test_as_good_as_shipped_libraries_and_sollya(case):
    report = build_like(case).report
    piece, number = report["pieces"][0], np.dtype(case["dtype"]).type
    assert piece["center"] == 0
    for key, powers, fixed in (
        ("numerator", "num_powers", "fixed_num"),
        ("denominator", "den_powers", "fixed_den"),
    ):
        terms = list(map(oracle.from_hex, piece[key]))
        assert all(float(number(term)) == term for term in terms)
        assert {k for k, term in enumerate(terms) if term} <= set(case[powers])
        assert all(terms[int(k)] == oracle.constant(value) for k, value in case[fixed].items())
    if "erfinv" in case["function"]:  # mpmath strays below 0 at the very end
        piece["interval"][1] += "-1e-40"
    assert (
        true_coefficient_error(report)
        <= report["coefficient_error"]["value"]
        <= 1.01 * to_beat(case)
    )


@pytest.mark.parametrize(
    ("m", "n", "scheme"), [(7, 0, "horner"), (3, 3, "horner"), (8, 0, "clenshaw")]
)
def test_the_lattice_search_beats_plain_rounding(m, n, scheme, monkeypatch):
    def error():
        kernel = cfgen.build("erf", (0.5, 1.5), m=m, n=n, dtype="float32", scheme=scheme)
        return kernel.report["coefficient_error"]["value"]

    searched = error()
    monkeypatch.setattr("cfgen.steps.fitting.coefficients._MAX_UNKNOWNS", 0)
    assert searched < 0.99 * error()


def test_minimax_agrees_with_scipy():
    rng = np.random.default_rng(5)
    for count in (1, 4, 12):
        columns, target = np.linalg.qr(rng.standard_normal((90, count)))[0], rng.standard_normal(90)
        rows = np.c_[np.r_[columns, -columns], -np.ones(180)]
        best = linprog([0] * count + [1], rows, np.r_[target, -target], bounds=(None, None)).fun
        assert np.abs(target - columns @ minimax(columns, target)).max() == close_to(best)


def test_closest_agrees_with_enumeration():
    rng = np.random.default_rng(6)
    for _ in range(10):
        basis = rng.standard_normal((30, 3))
        target = basis @ rng.uniform(-2, 2, 3) + 0.3 * rng.standard_normal(30)
        best = min(
            np.abs(target - basis @ k).max() for k in itertools.product(range(-4, 5), repeat=3)
        )
        assert np.abs(target - basis @ closest(basis, target)).max() <= best * 1.002
