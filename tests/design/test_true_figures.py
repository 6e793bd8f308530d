"""A build meets its budget or is refused. It never states a figure that its code breaks."""

import json
from pathlib import Path

import numpy as np
import pytest

from cfgen.design import single
from tests import oracle

CASES = oracle.cases("tight_budgets")[:5]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["function"])
def test_a_tight_budget_is_met_or_refused(cli, case):
    low, high = case["interval"]
    status, _, err = cli(
        f"build '{case['function']}' --interval {low} {high} --dtype {case['dtype']} "
        f"{case['flags']} -o k.py --report k.json"
    )
    if status:
        assert (status, "internal" in err, Path("k.py").exists()) == (1, False, False)
        return
    report, module = json.loads(Path("k.json").read_text()), {}
    exec(Path("k.py").read_text(), module)
    x = np.linspace(float(low), float(high), 301).astype(case["dtype"])
    text = case.get("reference", report["problem"]["function"])
    error, ulps = oracle.worst_errors(text, x, module[report["name"]](x), case["dtype"])
    flag, limit = case["flags"].split()[-2:]
    assert (ulps if flag == "--ulp" else error) <= float(limit)


def test_a_measured_error_above_the_bound_stops_the_build(cli, monkeypatch):
    run = single.run
    monkeypatch.setattr(single, "run", lambda program, x: run(program, x) + 1e-6)
    status, out, err = cli("build exp --interval 0 1 -m 4 -n 2 -o k.c --report k.json")
    assert (status, out, list(Path().iterdir())) == (1, "", [])
    assert "internal error" in err
    assert "above its bound" in err
