"""`cfgen prove`: its time on the examples, and its tightness on kernels written by hand.

python -m benchmarks.prove
"""

import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import cfgen
from benchmarks.common import CFGEN, MAIN_JOB, print_table, time_processes, verdict
from tests.observing import results
from tests.specimens import HAND_WRITTEN, hand_written, specimen
from tests.true_errors import spread

_EXAMPLES = Path(__file__).parents[1] / "generated_examples"
_FORMATTER = Path(sys.executable).with_name("clang-format")
_REPEATS = 3
_BATCHES, _BATCH, _PICKED = 60, 50_000, 8
_MAX_SLACK = 1.25


def current_examples(folder: Path) -> list[Path]:
    """Copies of the C examples. Any that are stale are built again."""
    shutil.copytree(_EXAMPLES, folder, dirs_exist_ok=True)
    for manifest in folder.rglob("cfgen.toml"):
        subprocess.run([CFGEN, "make", manifest], check=True, capture_output=True)
    return sorted(folder.rglob("*.c"))


def formatted(path: Path) -> Path:
    done = subprocess.run([_FORMATTER, "--style=GNU", path], check=True, capture_output=True)
    copy = path.with_stem(f"{path.stem}_formatted")
    copy.write_bytes(done.stdout)
    return copy


def examples() -> None:
    """A proof that fails ends the script."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for path in current_examples(Path(folder)):
            proofs = [[CFGEN, "prove", str(each)] for each in (path, formatted(path))]
            job, *times = (seconds for seconds, _ in time_processes([MAIN_JOB, *proofs], _REPEATS))
            rows.append([path.relative_to(folder), *times, max(times) / job])
    print_table(["example", "seconds", "after clang-format", "over the main job"], rows)
    verdict("prove / main job", max(row[-1] for row in rows), at_most=20)


def sampled_ulps(symbol: str) -> float:
    """The worst of millions of inputs. Long doubles pick a few, and mpmath judges those."""
    program, claim, reference = specimen(symbol)
    function, dtype = getattr(np, HAND_WRITTEN[symbol].function), program.format
    worst = 0.0
    for seed in range(_BATCHES):
        x = spread(claim.valid, dtype, _BATCH, seed)
        y, _ = results(program, x)
        with np.errstate(all="ignore"):
            exact = function(x.astype(np.longdouble))
            ulps = np.abs((y - exact) / np.spacing(exact.astype(dtype.name)))
        picked = np.argsort(np.where(np.isfinite(ulps), ulps, 0))[-_PICKED:]
        worst = max(worst, reference.worst(x[picked], y[picked], (math.inf, math.inf)).ulp.error)
    return worst


def verified_ulps(symbol: str) -> float:
    """The worst that `verify` finds in the compiled code, which may be fused."""
    path, problem = hand_written(symbol)
    return cfgen.verify(path, ulp=1, **problem).report["measured"]["ulp"]


def kernels_by_hand() -> None:
    rows = []
    for symbol in HAND_WRITTEN:
        path, problem = hand_written(symbol)
        measured = max(sampled_ulps(symbol), verified_ulps(symbol))
        proved = cfgen.prove(path, ulp=_MAX_SLACK * measured, **problem).report["bound"]["ulp"]
        rows.append([path.name, proved, measured, proved / measured])
    print_table(["kernel", "proved ulp", "measured", "ratio"], rows)
    verdict("proved / measured", max(row[-1] for row in rows), at_most=_MAX_SLACK)


if __name__ == "__main__":
    examples()
    kernels_by_hand()
