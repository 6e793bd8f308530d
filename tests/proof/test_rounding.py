from fractions import Fraction

import numpy as np
import pytest

import cfgen
from cfgen.formats import FORMATS
from cfgen.program.builder import Builder
from cfgen.program.ops import Code
from cfgen.proof.branch import Branch, Node
from cfgen.proof.computed import Computed
from cfgen.proof.fusable import fusable_nodes
from cfgen.proof.intervals import Intervals
from cfgen.proof.rounding import Analysis, Given
from cfgen.proof.runs import Runs
from tests import compilers, oracle
from tests.random_problems import random_kernel

EXACT = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "fma": lambda a, b, c: a * b + c,
    "neg": lambda a: -a,
}


def simulate(program, x, rng):
    """The exact and the computed result, with each use of a product fused or not by chance."""
    exact, rounded, unrounded = [Fraction(x)], [Fraction(x)], [Fraction(x)]
    for op in program.ops[1:]:
        if op.code == Code.CONST:
            value = ideal = Fraction(op.value)
        else:
            args = [rounded[a] for a in op.args]
            side = int(rng.integers(2))
            if (
                op.code in ("add", "sub")
                and program.ops[op.args[side]].code == "mul"
                and rng.random() < 0.5
            ):
                args[side] = unrounded[op.args[side]]
            value, ideal = EXACT[op.code](*args), EXACT[op.code](*(exact[a] for a in op.args))
        exact.append(ideal)
        unrounded.append(value)
        rounded.append(program.format.round(value))
    return exact[-1], rounded[-1]


def random_program(rng, dtype):
    builder = Builder(dtype.name, fused=True)
    values = [builder.x]
    for _ in range(3):
        constant = rng.choice(
            [rng.standard_normal(), 2.0 ** rng.integers(-3, 3), 0.0], p=[0.6, 0.3, 0.1]
        )
        values.append(builder.x.like(dtype.round(Fraction(constant))))
    for _ in range(rng.integers(2, 9)):
        code = rng.choice(list(EXACT), p=[0.25, 0.2, 0.3, 0.05, 0.15, 0.05])
        others = [
            values[k] for k in rng.integers(len(values), size=EXACT[code].__code__.co_argcount - 1)
        ]
        values.append(values[rng.choice([0, -1, -1])].apply(str(code), *others))
    return builder.finish(values[-1])


def branch_of(program):
    nodes = tuple(
        Node(
            op.code,
            program.format,
            op.args,
            np.array([op.value]) if op.code == Code.CONST else None,
        )
        for op in program.ops
    )
    runs = Runs.between(0.7, 1.9, program.format)
    fusable = fusable_nodes(nodes, runs, Computed(program, runs).__getitem__)
    return Branch(runs, nodes, len(nodes) - 1, fusable)


def analysed(program, low, high):
    branch = branch_of(program)
    given = Given(np.zeros(len(low), dtype=int), {0: Intervals.of(low, high)})
    return Analysis(branch, branch.result).bound(given)


def exactly(fraction, exponent):
    return Fraction(fraction) * Fraction(2) ** int(exponent) if fraction else 0


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
def test_bound_holds_for_random_programs_however_they_are_fused(dtype):
    rng, closest = np.random.default_rng(4), 0
    for _ in range(250):
        program = random_program(rng, dtype)
        scales = 2.0 ** rng.choice(
            [0, 0, -2, 3, -20, dtype.min_exponent // 2, dtype.min_exponent - 3], 6
        )
        centres = rng.standard_normal(6) * scales
        ends = np.sort([centres, centres * (1 + rng.choice([0, 1e-6, 0.1], 6))], axis=0)
        ends = ends.astype(dtype.name).astype(float)
        value, before, last = analysed(program, *ends)
        for k in np.flatnonzero(np.isfinite(before.fraction)):
            bound = sum(exactly(size.fraction[k], size.exponent[k]) for size in (before, last))
            low, high = (exactly(end[k], value.exponent[k]) for end in (value.low, value.high))
            for x in rng.uniform(*ends[:, k], 4).astype(dtype.name).tolist():
                exact, computed = simulate(program, x, rng)
                assert abs(computed - exact) <= bound
                assert low <= min(exact, computed) <= max(exact, computed) <= high
                closest = max(closest, abs(computed - exact) / bound if bound else 0)
    assert closest > 0.95


def test_overflow_has_no_bound():
    with pytest.raises(cfgen.NotMetError, match="overflow"):
        cfgen.build("exp", (80, 90), m=12, error="relative", dtype="float32")


@pytest.mark.parametrize("seed", range(2000, 2016))
def test_compiled_kernels_keep_their_bounds(seed, tmp_path):
    options = random_kernel(seed) | {"error": "absolute"}
    kernel = cfgen.build(**options)
    report = kernel.report
    x = (
        np.random.default_rng(seed)
        .uniform(*map(float, options["interval"]), 150)
        .astype(options["dtype"])
    )
    flags = [f"-O{seed % 4}", "-march=native", f"-ffp-contract={'fast' if seed % 3 else 'off'}"]
    _, y = compilers.outputs(kernel, "c", x, tmp_path, flags)
    error, ulps = oracle.worst_errors(options["function"], x, y, options["dtype"])
    assert report["total_error"]["proved"]
    assert error <= report["total_error"]["value"] + 1e-50
    assert report["ulp_error"]["value"] is None or ulps <= report["ulp_error"]["value"] + 1e-30


@pytest.mark.parametrize(
    ("function", "interval", "m"), [("exp", (0.5, 1), 6), ("log", (2, 3), 6), ("cos", (1, 1.5), 5)]
)
def test_ulp_bound_is_within_twice_the_true_maximum(function, interval, m):
    kernel = cfgen.build(function, interval, m=m, dtype="float32", error="relative")
    x = np.arange(*np.float32(interval).view(np.int32), dtype=np.int32).view(np.float32)
    exact = getattr(np, function)(x.astype(float))
    worst = (np.abs(kernel(x) - exact) / np.ldexp(1.0, np.frexp(exact)[1] - 24)).max()
    assert worst <= kernel.report["ulp_error"]["value"] <= 2 * worst


def test_clenshaw_near_underflow():
    text = "2^-1025/(7/8+x/4+x^2/4)"
    kernel = cfgen.build(text, (-1, 1), m=0, n=2, error="relative", scheme="clenshaw")
    x = np.array([0.5389904244664334])
    assert (
        oracle.worst_errors(text, x, kernel(x), "float64")[1] <= kernel.report["ulp_error"]["value"]
    )


def test_a_bound_never_underflows_to_zero():
    assert cfgen.build("2^-900*x^2", (1, 2), m=2, weight="2^200").report["total_error"]["value"] > 0


def test_a_rational_function_on_a_half_line_is_proved():
    assert cfgen.build("x/(1+x) + exp(-x)", (1, "inf"), m=3, n=3).report["total_error"]["proved"]


def test_a_zero_that_float32_cannot_hold():
    with pytest.raises(cfgen.CfgenError, match="float32"):
        cfgen.build("log(x/16777217)", (1e7, 2e7), m=4, dtype="float32", error="relative")


@pytest.mark.parametrize("options", [{"m": 4}, {"ulp": 4}])
def test_an_interval_whose_scale_float32_cannot_hold(options):
    kernel = cfgen.build("exp(x*1e40)", (0, 1e-40), dtype="float32", **options)
    x = np.linspace(0, 1e-40, 200).astype(np.float32)
    ulps = oracle.worst_errors("exp(x*1e40)", x, kernel(x), "float32")[1]
    assert ulps <= kernel.report["ulp_error"]["value"] < 1e4
    with pytest.raises(cfgen.NotMetError):
        cfgen.build("exp(x*1e40)", (0, 1e-40), m=4, dtype="float32", scheme="clenshaw")


def test_a_function_that_is_its_own_approximant_on_a_half_line():
    kernel = cfgen.build("1/(1+x)", (0, "inf"), m=2, n=2)
    x, total = np.geomspace(1e-3, 1e300, 100), kernel.report["total_error"]
    assert total["proved"]
    assert oracle.worst_errors("1/(1+x)", x, kernel(x), "float64")[0] <= total["value"] < 1e-14
