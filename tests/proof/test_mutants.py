"""The checker never gives a changed program a bound that its measured error exceeds."""

import math
import random

import pytest

from cfgen.proof.checker import Bound
from tests import mutants
from tests.closeness import close_to
from tests.judging import judged
from tests.mutants import Mutant
from tests.specimens import specimen

QUICK = [
    "rational",
    "through a zero",
    "Clenshaw",
    "Estrin",
    "compensated",
    "wide",
    "half line",
    "equal pieces",
    "pieces by exponent",
    "searched pieces",
    "exact at",
    "clamp",
    "nan",
    "hand_sin",
    "zones",
    "complement",
    "as written",
    "float64 zones",
]


def named(program, name):
    return next(index for index, op in enumerate(program.ops) if op.name == name)


def sound(kind, mutant):
    judgement = judged(specimen(kind), mutant)
    assert judgement.faults == [], mutant.change
    return judgement


@pytest.mark.parametrize("kind", QUICK)
def test_random_mutants(kind):
    rng = random.Random(kind)
    judgements = [sound(kind, mutants.random_mutant(specimen(kind), rng)) for _ in range(3)]
    assert any(judgement.is_bounded for judgement in judgements)


def test_exp_with_the_sign_of_its_low_step_flipped():
    program = specimen("exp").program
    index = named(program, "step_lo")
    judgement = sound("exp", mutants.with_constant(program, index, -program.ops[index].value))
    assert 4 < judgement.errors.ulp.error <= judgement.verdict.ulp.value
    assert judgement.verdict.ulp.value < 1.25 * judgement.errors.ulp.error


@pytest.mark.parametrize(
    ("kind", "x", "on_bits"),
    [
        ("rational", 0.3125, False),
        ("rational", 1.0, True),
        ("through a zero", -0.0, True),
        ("through a zero", 2.0**-149, False),
        ("equal pieces", 7.25, False),
        ("exp", -33.5, True),
        ("cos", 777.0, False),
        ("hand_sin", 0.3, True),
    ],
)
def test_a_result_that_is_wrong_at_one_input(kind, x, on_bits):
    program = specimen(kind).program
    mutant = mutants.with_spike(program, len(program.ops) - 1, x, 0.125, on_bits=on_bits)
    judgement = sound(kind, mutant)
    assert judgement.errors.error.x == x
    assert judgement.verdict.error.value == close_to(judgement.errors.error.error, rel=0.01)


def test_a_changed_exact_value():
    program = specimen("exact at").program
    index = named(program, "exact_y0")
    judgement = sound("exact at", mutants.with_constant(program, index, 7.5))
    assert judgement.errors.error.x == 2
    assert judgement.verdict.error.value == close_to(7.5 - math.exp(2), rel=0.01)


def test_an_equality_test_that_is_moved():
    program = specimen("exact at").program
    judgement = sound("exact at", mutants.with_constant(program, named(program, "exact_x0"), 0.5))
    assert judgement.errors.error.x == 0.5
    assert judgement.verdict.error.value == close_to(math.exp(2) - math.exp(0.5), rel=0.01)


def test_a_limit_that_is_moved_by_one_float():
    """Inwards, the last argument gets NaN; outwards, the first one beyond does not."""
    program = specimen("nan").program
    index = named(program, "last")
    last = program.ops[index].value
    inwards = sound("nan", mutants.with_constant(program, index, last - 1))
    outwards = sound("nan", mutants.with_constant(program, index, last + 1))
    assert inwards.errors.error == (math.inf, 2.0)
    assert outwards.is_bounded
    assert outwards.broken


@pytest.mark.parametrize(("kind", "x"), [("exp", -math.inf), ("exp", math.nan), ("clamp", 1e10)])
def test_a_promise_that_is_broken_at_one_input(kind, x):
    program = specimen(kind).program
    mutant = mutants.with_spike(program, len(program.ops) - 1, x, 0.125, on_bits=True)
    assert sound(kind, mutant).broken


def test_an_index_that_leaves_its_table():
    program = specimen("equal pieces").program
    index = next(op.args[1] for op in program.ops if op.code == "sub" and op.type == "int32")
    mutant = mutants.with_constant(program, index, program.ops[index].value + 1)
    judgement = sound("equal pieces", mutant)
    assert judgement.errors.error.error == math.inf
    assert not judgement.is_bounded


def test_a_false_verdict_would_be_noticed():
    judgement = sound("clamp", Mutant(specimen("clamp").program, "none"))
    verdict = judgement.verdict
    assert verdict.broken == ()
    for field in ("error", "ulp"):
        lower = verdict._replace(**{field: Bound(0.99 * getattr(verdict, field).value)})
        assert judgement._replace(verdict=lower).faults
    assert judgement._replace(broken=["a promise"]).faults
