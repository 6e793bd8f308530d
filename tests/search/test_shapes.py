import random

import mpmath as mp
import numpy as np
import pytest
from scipy.optimize import linprog

import cfgen
from tests import compilers, oracle
from tests.closeness import close_to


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
    assert r.error == close_to(best, rel=1e-4)
    assert r.lower_bound <= best * (1 + 1e-4)
    assert all(r(x) == close_to(y, rel=1e-15) for x, y in conditions)
    assert mp.almosteq(oracle.sup_norm(oracle.error_curve(r.report), interval), r.error, 1e-6, 0)


def test_shaped_rational_equals_the_substituted_problem():
    odd = cfgen.fit("tanh", (0, 3), powers=[1, 3, 5], den_powers=[0, 2, 4], error="relative")
    by_hand = cfgen.fit("tanh(sqrt(x))/sqrt(x)", (0, 9), m=2, n=2, error="relative")
    assert odd.error == close_to(by_hand.error, rel=1e-6)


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
    assert kernel.report["coefficient_error"]["value"] == close_to(best, rel=0.02)


@pytest.mark.parametrize(
    ("m", "n", "dtype"), [(6, 0, "float32"), (3, 3, "float64"), (12, 0, "float64")]
)
def test_exact_values_are_correctly_rounded(m, n, dtype):
    points = np.array([1.1, 1.5, 1.9], dtype=dtype)
    kernel = cfgen.build("log", (1.1, 2), m=m, n=n, dtype=dtype, exact_at=["1.1", "1.5", "1.9"])
    assert oracle.worst_errors("log(x)", points, kernel(points), dtype)[1] <= 0.5


def rounded(value, dtype):
    spacing = oracle.ulp(value, dtype)
    return mp.nint(value / spacing) * spacing


def in_powers_of_x(piece, key):
    """The reported coefficients of the numerator or the denominator, converted exactly."""
    basis = np.polynomial.Chebyshev if piece["basis"] == "chebyshev" else np.polynomial.Polynomial
    in_t = basis(np.array([oracle.from_hex(text) for text in piece[key]], dtype=object))
    t = np.polynomial.Polynomial(np.array([-mp.mpf(piece["center"]), 1]) * piece["scale"])
    return dict(enumerate(in_t(t).coef))


def assert_keeps_shape(kernel, options):
    (piece,) = kernel.report["pieces"]
    parities = {"odd": (1, 0), "even": (0, 0), None: (None, None)}[options.get("parity")]
    parts = [("numerator", "m", "powers", "fix"), ("denominator", "n", "den_powers", "den_fix")]
    for (key, degree, powers, fixed), parity in zip(parts, parities, strict=True):
        terms = in_powers_of_x(piece, key)
        present = {power for power, term in terms.items() if term}
        assert present <= set(options.get(powers, range(options.get(degree, 200) + 1)))
        assert parity is None or all(power % 2 == parity for power in present)
        for power, text in options.get(fixed, {}).items():
            assert terms.get(power, 0) == rounded(oracle.constant(text), kernel.report["dtype"])


@pytest.mark.parametrize(
    ("function", "interval", "options"),
    [
        ("sin", (-1, 1), {"parity": "odd", "fix": {3: "-1/8"}, "n": 2, "tol": 1e-7}),
        ("3*sin(x)", (-1, 1), {"parity": "odd", "fix": {3: "-1/3"}, "n": 2, "tol": 4e-7}),
        ("sin", (-1, 1), {"powers": [1, 3, 7], "n": 4, "parity": "odd", "tol": 1e-7}),
        ("3*tanh(x)", (-0.5, 0.5), {"m": 3, "n": 4, "tol": 2e-7}),
        ("tanh", (-0.5, 0.5), {"m": 5, "n": 4, "fix": {3: "1/9"}, "error": "relative"}),
        ("sin", (0, 1), {"m": 7, "parity": "odd", "scheme": "clenshaw"}),
        ("cos", (-0.5, 1), {"parity": "even", "tol": 1e-5, "scheme": "clenshaw"}),
        ("exp", (0, 1), {"m": 4, "fix": {1: "3"}, "den_fix": {0: "3"}}),
        (lambda x: x - x**3 / 3, (0, 1), {"m": 3, "fix": {3: "-1/3"}, "dtype": "float64"}),
    ],
)
def test_a_kernel_keeps_its_shape(function, interval, options):
    options = {"dtype": "float32", **options}
    assert_keeps_shape(cfgen.build(function, interval, **options), options)


@pytest.mark.parametrize("seed", range(20))
def test_a_kernel_keeps_a_random_shape(seed):
    draw = random.Random(seed)
    function, parity = draw.choice([("sin", 1), ("3*atan(x)", 1), ("cos", 0), ("cosh(x)/3", 0)])
    options = {
        "parity": "odd" if parity else "even",
        "m": 8 + parity,
        "n": draw.choice([0, 2, 4]),
        "dtype": draw.choice(["float32", "float64"]),
        "scheme": draw.choice(["auto", "horner", "estrin"]),
        "fma": draw.random() < 0.5,
        **draw.choice([{}, {"ulp": 1e14}, {"tol": 1e-4}]),
    }
    options["fix"] = {parity + draw.choice([4, 6]): draw.choice(["0", "1/70"])}
    interval = draw.choice([(-0.25, 0.25), (0, 0.25), (0.125, 0.25)])
    assert_keeps_shape(cfgen.build(function, interval, **options), options)


@pytest.mark.parametrize(
    ("function", "interval", "point", "dtype", "options"),
    [
        ("exp(x)", (-741, -739), -740, "float64", {"m": 6}),
        ("exp(x)", (-741, -739), -740, "float64", {"ulp": 8}),
        ("exp(x)", (-746, -744), -745, "float64", {"m": 4}),
        ("exp(x)", (-100, -98), -98.5, "float32", {"m": 5, "n": 2}),
        ("exp(x)", (-104, -102), -102.5, "float32", {"ulp": 4}),
        ("exp(x)", (87, 88), 87.5, "float32", {"bits": 16}),
        ("exp(x)", (700, 701), 700.25, "float64", {"m": 5}),
        ("sin(x)", (0, 1), 1e-322, "float64", {"m": 5}),
        ("exp(x)-1-x", (0, 1), 1e-160, "float64", {"m": 5}),
        ("1+2^-53+exp(-1000*x)", (0.9, 1), 1, "float64", {"m": 1}),
        ("cos(x)", (-1, 1), 0.375, "float32", {"tol": 1e-4, "scheme": "horner"}),
    ],
)
def test_exact_values_of_any_size(function, interval, point, dtype, options, tmp_path):
    kernel = cfgen.build(function, interval, exact_at=point, dtype=dtype, **options)
    with mp.workprec(3000):
        expected = rounded(oracle.function(function)(point), dtype)
    assert expected != 0
    for y in compilers.outputs(kernel, "c", np.array([point], dtype=dtype), tmp_path):
        assert float(y[0]) == expected


def test_an_exact_value_that_is_a_slow_limit():
    assert cfgen.build("x^(1/8)*log(x)", (0, 1), m=2, exact_at=0)(0.0) == 0


def test_coefficients_that_divide_by_zero_at_an_exact_point_are_passed_over():
    options = {"m": 7, "n": 4, "fix": {1: 1, 2: 1}, "dtype": "float32", "scheme": "estrin"}
    kernel = cfgen.build("log1p", (-0.25, 0.5), exact_at=0.5, **options)
    assert kernel(0.5) == np.float32(np.log(1.5))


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
        ("exp --interval 0 1 -m 8 --fix 0=1 --fix 1=1 --scheme clenshaw", "cannot keep"),
        ("exp --interval 0 1 --powers 0,1,3 --scheme clenshaw", "cannot keep"),
        ("exp --interval 0 1 -m 2 -n 2 --den-fix 1=-1/2 --scheme clenshaw", "cannot keep"),
        ("exp --interval 0 1 --fix 0=1 --tol 1e-6 --scheme clenshaw", "cannot keep"),
        ("1/(1+x) --interval 0 inf -m 1 -n 1 --exact-at 1", "half-infinite"),
        ("1/(1+x) --interval 0 inf --tol 1e-6 --fix 0=1", "half-infinite"),
    ],
)
def test_contradictions_are_refused(cli, flags, cause):
    status, _, err = cli(f"build {flags}")
    assert status == 2
    assert cause in err


def test_exact_values_that_leave_no_node_free():
    points = [0.375, 0.75]
    kernel = cfgen.build("1/(1+x^2)", (0, 0.75), dtype="float32", exact_at=points, ulp=4, fma=True)
    assert kernel(points).tolist() == [float(np.float32(1 / (1 + x * x))) for x in points]
