import mpmath as mp
import numpy as np
import pytest
from scipy.optimize import linprog

import cfgen
from tests import compilers, oracle


def best_by_linear_program(f, interval, powers, conditions=()):
    """The least absolute error on a fine grid, with p(x) = y for each condition."""
    x = np.linspace(*interval, 4001)
    basis, ones = x[:, None] ** np.array(powers), np.ones((x.size, 1))
    guess = np.linalg.lstsq(basis, f(x))[0]
    rest = f(x) - basis @ guess
    scale = np.abs(rest).max()
    rows = np.array([[float(point) ** k for k in powers] for point, _ in conditions]).reshape(
        -1, len(powers)
    )
    values = (np.array([y for _, y in conditions]) - rows @ guess) / scale
    bounds = np.block([[basis, -ones], [-basis, -ones]])
    cost = [0] * len(powers) + [1]
    return (
        scale
        * linprog(
            cost, bounds, np.r_[rest, -rest] / scale, np.c_[rows, 0 * values], values, (None, None)
        ).fun
    )


@pytest.mark.parametrize(
    ("function", "interval", "options", "powers", "conditions"),
    [
        ("sin", (-1, 1), {"m": 5, "parity": "odd"}, [1, 3, 5], []),
        ("cos", (-2, 1), {"m": 6, "parity": "even"}, [0, 2, 4, 6], []),
        ("exp", (-1, 1), {"m": 4, "fix": {0: 1}}, range(5), [(0, 1)]),
        ("exp", (0.5, 2), {"powers": "0,2,5"}, [0, 2, 5], []),
        ("exp", (-1, 2), {"powers": [0, 1, 3]}, [0, 1, 3], []),
        ("exp", (-1, 1), {"powers": [0, 1, 2, 4, 5]}, [0, 1, 2, 4, 5], []),
        ("exp2", (0, 1), {"m": 5, "exact_at": [0, 1]}, range(6), [(0, 1), (1, 2)]),
        ("exp", (-1, 1), {"m": 3, "exact_at": 0.25}, range(4), [(0.25, np.exp(0.25))]),
        (
            "cos",
            (-1, 1),
            {"m": 4, "exact_at": [-1, 1]},
            range(5),
            [(-1, np.cos(1)), (1, np.cos(1))],
        ),
        ("exp", (0, 1), {"m": 4, "fix": ["0=1.5"]}, range(5), [(0, 1.5)]),
    ],
)
def test_shaped_polynomials_are_best(function, interval, options, powers, conditions):
    r = cfgen.fit(function, interval, **options)
    best = best_by_linear_program(getattr(np, function), interval, list(powers), conditions)
    assert r.converged
    assert r.error == pytest.approx(best, rel=1e-4, abs=0)
    assert r.lower_bound <= best * (1 + 1e-4)
    assert all(r(x) == pytest.approx(y, rel=1e-15) for x, y in conditions)
    assert mp.almosteq(oracle.sup_norm(oracle.error_curve(r.report), interval), r.error, 1e-6, 0)


def test_shaped_rational_equals_the_substituted_problem():
    odd = cfgen.fit("tanh", (0, 3), powers=[1, 3, 5], den_powers=[0, 2, 4], error="relative")
    by_hand = cfgen.fit("tanh(sqrt(x))/sqrt(x)", (0, 9), m=2, n=2, error="relative")
    assert odd.error == pytest.approx(by_hand.error, rel=1e-6)


@pytest.mark.parametrize(
    ("function", "interval", "zero"),
    [("sin", (0, "pi/4"), 0), ("log", (0.5, 2), 1), ("expm1", (-0.5, 0.25), 0)],
)
def test_relative_error_through_a_zero(function, interval, zero):
    kernel = cfgen.build(function, interval, m=9, n=2 * zero, error="relative", dtype="float32")
    x = np.float32([zero, zero + 1e-7, zero + 1e-30, zero + 1e-44])
    _, ulps = oracle.worst_errors(f"{function}(x)", x, kernel(x), "float32")
    assert kernel(zero) == 0
    assert kernel.report["ulp_error"]["proved"]
    assert ulps <= kernel.report["ulp_error"]["value"] < 12


def test_the_sine_of_a_math_library(tmp_path):
    kernel = cfgen.build("sin", ("-pi/4", "pi/4"), m=13, error="relative", fma=True)
    report = kernel.report
    assert report["ulp_error"]["proved"]
    assert report["ulp_error"]["value"] < 1
    assert report["operations"] == {"fma": 7, "mul": 1}
    x = np.random.default_rng(7).uniform(-np.pi / 4, np.pi / 4, 1000)
    y = compilers.outputs(kernel, "c", x, tmp_path)[1]
    assert oracle.worst_errors("sin(x)", x, y, "float64")[1] <= report["ulp_error"]["value"]


@pytest.mark.parametrize("fma", [False, True])
@pytest.mark.parametrize(
    ("function", "options"),
    [("sin", {"m": 13}), ("sinh", {"m": 9, "scheme": "estrin"}),
     ("erf", {"m": 9}), ("atan", {"m": 9, "scheme": "clenshaw"}),
     ("tanh", {"m": 9, "n": 8, "error": "relative"}), ("sin", {"m": 7, "fix": "1=1"})],
)  # fmt: skip
def test_an_odd_kernel_is_exactly_odd(function, options, fma, tmp_path):
    kernel = cfgen.build(function, (-0.75, 0.75), fma=fma, **options)
    x = np.r_[0, 5e-324, np.linspace(0, 0.75, 63)]
    flags = ["-O3", "-march=native", "-ffp-contract=fast"]
    for y in compilers.outputs(kernel, "c", np.r_[x, -x], tmp_path, flags):
        assert y[: x.size].tobytes() == (-y[x.size :]).tobytes()
        assert not np.signbit(y[0])


def test_a_rational_adds_its_leading_term_last():
    report = cfgen.build("tanh", (-0.5, 0.5), m=7, n=6, error="relative", fma=True).report
    assert report["ulp_error"]["value"] < 1


@pytest.mark.parametrize("contract", ["off", "fast"])
@pytest.mark.parametrize("fma", [False, True])
def test_exact_values_fused_or_not(fma, contract, tmp_path):
    kernel = cfgen.build("2^x", (0, 1), m=5, dtype="float32", exact_at=[0, 1], fma=fma)
    flags = ["-O2", "-march=native", f"-ffp-contract={contract}"]
    for y in compilers.outputs(kernel, "c", np.float32([0, 1]), tmp_path, flags):
        assert y.tolist() == [1, 2]
    best = best_by_linear_program(np.exp2, (0, 1), list(range(6)), [(0, 1), (1, 2)])
    assert kernel.report["coefficient_error"]["value"] == pytest.approx(best, rel=0.02)


@pytest.mark.parametrize(
    ("m", "n", "dtype"), [(6, 0, "float32"), (3, 3, "float64"), (12, 0, "float64")]
)
def test_exact_values_are_correctly_rounded(m, n, dtype):
    points = np.array([1.1, 1.5, 1.9], dtype=dtype)
    kernel = cfgen.build("log", (1.1, 2), m=m, n=n, dtype=dtype, exact_at=["1.1", "1.5", "1.9"])
    assert oracle.worst_errors("log(x)", points, kernel(points), dtype)[1] <= 0.5


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("cos --interval 0 1 --powers 1,3,5", "cos(x) is even"),
        ("cos --interval -1 1 -m 5 --parity odd", "cos(x) is even"),
        ("exp --interval -1 1 -m 4 --parity even", "not even"),
        ("sin --interval 0 1 --powers 1,3,5 --fix 2=1", "not among the powers"),
        ("sin --interval 0 1 --powers 1,2 --parity odd", "rules out"),
        ("sin --interval 0 1 --powers 1,7 -m 5", "above the degree"),
        ("exp --interval 0 1 --powers 1,2,3", "add the power 0"),
        ("exp --interval 0 1 -m 2 --den-powers 1,2", "denominator vanishes"),
        ("exp --interval 0 1 -m 2 --exact-at 2", "outside the interval"),
        ("exp --interval 0 1 -m 2 --fix 0=2 --exact-at 0", "meets all the conditions"),
        ("exp --interval 0 1 -m 1 --exact-at 0,0.5,1", "meets all the conditions"),
        ("sin --interval 0 1 -m 3 --fix 0=1 --error relative", "meets all the conditions"),
        ("exp --interval 0 1 -m 2 --fix one", "K=VALUE"),
    ],
)
def test_contradictions_are_refused(cli, flags, cause):
    status, _, err = cli(f"build {flags}")
    assert status == 2
    assert cause in err
