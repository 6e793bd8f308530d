"""The proofs beside Sollya's supnorm and Gappa, their tightness, and the exhaustive run's speed."""

import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import cfgen
from benchmarks import sollya
from benchmarks.common import CFGEN, best_time, geometric_mean, print_table, run_process, verdict
from cfgen.formats.binary import hex_float
from cfgen.program.ops import Program
from cfgen.proof.branches import branches_of
from cfgen.proof.intervals import Intervals
from cfgen.proof.normal import normal_form
from cfgen.proof.rounding import Analysis, Given
from cfgen.proof.runs import Runs
from cfgen.proof.supnorm import TOLERANCE, sup_norm
from tests import oracle

_EXAMPLES = Path(__file__).parents[1] / "generated_examples"
_PARTS = 256
_BARE_LOOP = """
#include <math.h>
#include <stdint.h>
#include <string.h>
int main(void) {
    double sum = 0;
    for (uint32_t bits = 0; bits <= 0x3f800000; bits++) {
        float x;
        memcpy(&x, &bits, sizeof x);
        sum += exp(x);
    }
    return sum < 0;
}
"""


def sup_norms() -> None:
    """Sollya's time is that of its own clock around `supnorm`, without its start-up."""
    rows = []
    for case in (case for case in oracle.cases("best_errors")["smooth"] if not case["n"]):
        kernel = cfgen.build(
            case["function"], case["interval"], m=case["m"], error=case["error"], scheme="horner"
        )
        fit, form = kernel._design.pieces[0]
        ours = partial(sup_norm, fit.problem, *form.in_powers_of_x, fit.landmarks, fit.bits)
        p = "+".join(
            f"({hex_float(c)})*(x-({hex_float(form.variable.centre)}))^{k}"
            for k, c in enumerate(form.numerator)
        )
        interval = "[{};{}]".format(*case["interval"])
        call = f"s = supnorm(p, {case['function']}, {interval}, {case['error']}, {TOLERANCE})"
        runs = [sollya.run(f"p = horner({p}); time({call}); sup(s)", 400) for _ in range(5)]
        seconds, bound = min([float(line) for line in run[1]] for run in runs if run)
        rows.append(
            [
                case["function"],
                case["m"],
                ours().bound,
                f"{ours().bound / bound - 1:.1e}",
                1e3 * best_time(ours),
                1e3 * seconds,
            ]
        )
    print_table(["function", "degree", "bound", "over Sollya's by", "cfgen ms", "Sollya ms"], rows)
    verdict("time / Sollya's supnorm", geometric_mean(row[4] / row[5] for row in rows), at_most=1)


def gappa_bound(kernel: Any) -> float:
    """On the absolute rounding error, with the interval cut into equal parts."""
    design = kernel._design
    lines = [f"@rnd = float<ieee_{design.program.format.width},ne>;", "v0 = rnd(x); e0 = v0;"]
    for k, op in list(enumerate(design.program.ops))[1:]:
        symbol = {"add": "+", "sub": "-", "mul": "*", "div": "/"}.get(op.code)
        for name, wrap in (("v", "rnd"), ("e", "")):
            text = (
                wrap + "(" + f" {symbol} ".join(f"{name}{a}" for a in op.args) + ")"
                if symbol
                else hex_float(op.value)
            )
            lines.append(f"{name}{k} = {text};")
    low, high = map(hex_float, design.valid)
    lines.append(f"{{ v0 in [{low},{high}] -> |v{k} - e{k}| in ? }}\n$ v0 in {_PARTS};")
    done = subprocess.run(
        ["gappa"], input="\n".join(lines), capture_output=True, text=True, check=True
    )
    return float(re.findall(r"\{([^,]+), 2\^", done.stderr)[-1])


def rounding_bound(program: Program, valid: tuple[float, float]) -> float:
    """The same from the checker's rounding analysis, for a program without choices."""
    (branch,) = branches_of(normal_form(program), Runs.between(*valid, program.format))
    edges = np.linspace(*valid, _PARTS + 1)
    given = Given(np.zeros(_PARTS, dtype=int), {0: Intervals.of(edges[:-1], edges[1:])})
    found = Analysis(branch, branch.result).bound(given)
    return float(found.before_last.plus(found.last).in_units(0).max())


def rounding_bounds() -> None:
    rows = []
    for function, interval, m, n, dtype in (
        ("exp", (0, 1), 4, 2, "float64"),
        ("log", (2, 3), 13, 0, "float64"),
        ("erf", (0.5, 2), 8, 0, "float32"),
    ):
        kernel = cfgen.build(function, interval, m=m, n=n, dtype=dtype, scheme="horner")
        ours = rounding_bound(kernel._design.program, kernel._design.valid)
        rows.append([function, (m, n), dtype, ours, gappa_bound(kernel)])
    print_table(["function", "type", "dtype", "cfgen", "Gappa"], rows)


def tightness() -> None:
    """Each float32 Horner example, exhaustively, under the worse of fused and unfused
    arithmetic.
    """
    rows = []
    for path in sorted(_EXAMPLES.glob("*.c")):
        if "in float32" in (text := path.read_text()) and "Horner" in text:
            flags = [f"-O3 -march=native -ffp-contract={mode}" for mode in ("off", "fast")]
            reports = [cfgen.verify(path, exhaustive=True, cflags=each).report for each in flags]
            claim, found = (
                reports[0]["claim"]["ulp"],
                [report["measured"]["ulp"] for report in reports],
            )
            rows.append([path.name, claim, *found, claim / min(found)])
    print_table(["example", "proved ulp", "unfused", "fused", "ratio to the smaller"], rows)
    verdict("proved / exhaustive", max(row[-1] for row in rows), at_most=2)


def exhaustive_speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bare.c").write_text(_BARE_LOOP)
        Path(folder, "k.c").write_text(cfgen.build("exp", (0, 1), m=6, dtype="float32").source())
        subprocess.run(["gcc", "-O2", "bare.c", "-lm"], cwd=folder, check=True)
        bare, ours = (
            run_process(command, folder)[0]
            for command in (["./a.out"], [CFGEN, "verify", "k.c", "--exhaustive"])
        )
    print(f"bare loop {bare:.1f} s, verify --exhaustive {ours:.1f} s")
    verdict("exhaustive run / bare loop", ours / bare, at_most=3)


if __name__ == "__main__":
    sup_norms()
    rounding_bounds()
    tightness()
    exhaustive_speed()
