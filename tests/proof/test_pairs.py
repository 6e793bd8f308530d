"""The rules that let the checker see through numbers held as hi + lo."""

from fractions import Fraction

import numpy as np
import pytest

from cfgen.formats import FLOAT32, FLOAT64, Type
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.ops import Code, Op, Program
from cfgen.program.pairs import Pair, fast_two_sum, two_product, two_sum
from cfgen.proof.cancelling import zero_nodes
from cfgen.proof.checker import check
from cfgen.proof.remainders import OF_SINE
from cfgen.steps.far_split import far_split
from tests.proof.test_checker import claim
from tests.proof.test_rounding import EXACT, analysed, branch_of, exactly, simulate


def constant(x, rng):
    value = rng.choice([rng.standard_normal(), 2.0 ** rng.integers(-3, 3)], p=[0.8, 0.2])
    return x.like(FLOAT32.round(Fraction(value) * Fraction(2) ** int(rng.integers(-4, 5))))


def random_pairs(rng):
    """Sums and products in pairs, whether or not their conditions hold, and some with a slip."""
    builder = Builder("float32", fused=True)
    x, pair = builder.x, Pair(builder.x)
    for _ in range(rng.integers(1, 4)):
        other = [constant(x, rng), x * constant(x, rng), x + constant(x, rng)][rng.integers(3)]
        a, b = (pair.hi, other) if rng.random() < 0.5 else (other, pair.hi)
        kind = rng.integers(3)
        if kind == 2:
            pair = two_product(a, b, "p").plus_small(pair.lo and pair.lo * other)
        else:
            pair = (two_sum, fast_two_sum)[kind](a, b, "s").plus_small(pair.lo)
    program = builder.finish(pair.lo if rng.random() < 0.5 else pair.rounded())
    ops = list(program.ops)
    k = rng.integers(1, len(ops))
    if rng.random() < 0.3 and ops[k].code in (Code.ADD, Code.SUB):
        ops[k] = ops[k]._replace(code=Code.ADD if ops[k].code == Code.SUB else Code.SUB)
    return type(program)(tuple(ops))


def test_the_bound_holds_for_random_programs_in_pairs():
    rng, checked = np.random.default_rng(5), 0
    for _ in range(300):
        program = random_pairs(rng)
        centres = rng.standard_normal(5) * 2.0 ** rng.choice([0, 0, -3, 4, -30], 5)
        ends = np.sort([centres, centres * (1 + rng.choice([0, 1e-6, 0.3], 5))], axis=0)
        ends = ends.astype("float32").astype(float)
        _, before, last = analysed(program, *ends)
        for k in np.flatnonzero(np.isfinite(before.fraction)):
            bound = sum(exactly(size.fraction[k], size.exponent[k]) for size in (before, last))
            for x in rng.uniform(*ends[:, k], 4).astype("float32").tolist():
                exact, computed = simulate(program, x, rng)
                assert abs(computed - exact) <= bound
                checked += 1
    assert checked > 4000


def test_a_node_that_is_said_to_cancel_is_zero():
    rng, found = np.random.default_rng(6), 0
    for _ in range(200):
        program = random_pairs(rng)
        values = [Fraction(rng.standard_normal())]
        for op in program.ops[1:]:
            operands = [values[k] for k in op.args]
            values.append(EXACT[op.code](*operands) if operands else Fraction(op.value))
        zeros = zero_nodes(branch_of(program), range(len(values)))
        assert not any(values[k] for k in zeros)
        found += len(zeros)
    assert found > 400


@pytest.mark.parametrize(("factor", "cancels"), [(3, True), (2, False)])
def test_what_a_quotient_and_a_root_leave_cancels(factor, cancels):
    builder = Builder("float32", fused=True)
    x = builder.x
    quotient, root = x / ((x + 1) * 3), x.apply(Code.SQRT)
    rest = (-quotient).mul_add((x + 1) * factor, x) + (-root).mul_add(root, x)
    program = builder.finish(rest)
    last = len(program.ops) - 1
    assert (last in zero_nodes(branch_of(program), range(last + 1))) == cancels


def test_the_parts_of_a_pair_cancel_on_a_wide_cell():
    """x^2 - 500 is small, and x^2 is rounded a thousand times as coarsely as it is."""
    builder = Builder("float32", fused=True)
    square = two_product(builder.x, builder.x, "square")
    r = (square.hi - 500) + square.lo
    _, before, last = analysed(builder.finish(r * r), np.array([22.35]), np.array([22.375]))
    assert sum(exactly(size.fraction[0], size.exponent[0]) for size in (before, last)) < 2.0**-20


@pytest.mark.parametrize("dtype", ["float16", "float32"])
def test_knuths_second_difference_is_exact_and_dekkers_if_the_order_is_right(dtype):
    rng = np.random.default_rng(7)
    least = np.finfo(dtype).minexp - 3
    a, b = rng.standard_normal((2, 200_000)) * 2.0 ** rng.integers(0, 12, (2, 200_000))
    a, b = (np.ldexp(each, rng.choice([-4, least], 1)[0]).astype(dtype) for each in (a, b))
    s = a + b
    p = s - a
    assert np.array_equal((s - p).astype(float), s.astype(float) - p.astype(float))
    is_exact = p.astype(float) == s.astype(float) - a.astype(float)
    assert is_exact[np.mod(a.astype(float), np.spacing(np.abs(b)).astype(float)) == 0].all()


def test_a_remainder_that_is_no_float_takes_no_part_in_knuths_lemma():
    span = (2.0**21 + 1, 2.0**22 - 1)
    builder = Builder("float64", fused=True)
    _, (hi, lo) = far_split(builder.x, span, OF_SINE, FLOAT64)
    total = lo + hi
    program = builder.finish((((lo - total) + hi) + ((total - hi) - lo)) * 2.0**60)
    x = np.linspace(*span, 2001)
    seen = np.abs(run(program, x) - np.sin(x)).max()
    assert 100 < seen <= check(program, claim("sin(x)", *span, "absolute")).error.value


@pytest.mark.parametrize("zero", [0.0, -0.0])
@pytest.mark.parametrize("code", [Code.SUB, Code.FMA])
def test_a_product_may_be_fused_through_a_sum_with_either_zero(code, zero):
    """The result is (q - 1) + (x*x - q), which is exact unless only the first q is unrounded."""
    ops = [Op(Code.INPUT, Type.FLOAT32)]

    def op(code, *args, value=0.0):
        ops.append(Op(code, Type.FLOAT32, args, value=value))
        return len(ops) - 1

    square, nothing, half = (
        op(Code.MUL, 0, 0),
        op(Code.CONST, value=zero),
        op(Code.CONST, value=0.5),
    )
    one = op(Code.ADD, half, half)
    q = (
        op(code, square, one, nothing)
        if code == Code.FMA
        else op(Code.NEG, op(code, nothing, square))
    )
    op(Code.ADD, op(Code.SUB, q, one), op(Code.FMA, 0, 0, op(Code.NEG, q)))
    verdict = check(Program(tuple(ops)), claim("x^2-1", 1 + 2.0**-10, 1 + 2.0**-7, "absolute"))
    assert verdict.error.value >= 2.0**-24
