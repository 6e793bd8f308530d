"""A slice of the sweep in benchmarks/."""

import pytest

import cfgen
from tests.solver_claims import attempt, false_claim


@pytest.mark.parametrize("first", [4, 17, 40])
def test_random_problems_level_and_claim_no_more(first):
    outcomes = [attempt(seed).outcome for seed in range(first, first + 7)]
    assert set(outcomes) <= {"levelled", "refused"}
    assert outcomes.count("levelled") >= 5


def test_the_sweep_would_notice_a_false_claim():
    report = cfgen.fit("exp", (0, 1), m=3).report
    assert false_claim(report) is None
    assert "understated" in false_claim(report | {"error": report["error"] * 0.999})
    assert "claimed to be best" in false_claim(report | {"requested": {"m": 4, "n": 0}})
