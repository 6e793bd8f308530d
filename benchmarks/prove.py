"""`cfgen prove`: its time on the examples, and its tightness on kernels written by hand.

python -m benchmarks.prove
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cfgen
from benchmarks.common import CFGEN, MAIN_JOB, print_table, time_processes, verdict
from tests.specimens import HAND_WRITTEN, hand_written

_EXAMPLES = Path(__file__).parents[1] / "generated_examples"
_FORMATTER = Path(sys.executable).with_name("clang-format")
_REPEATS = 3
_ANY_ULPS = 1000  # a claim that the kernels keep, so that `verify` only measures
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


def measured_ulps(symbol: str) -> float:
    """The most that `verify` finds, fused or not."""
    path, problem = hand_written(symbol)
    flags = [f"-O2 -march=native -ffp-contract={mode}" for mode in ("off", "fast")]
    reports = [cfgen.verify(path, ulp=_ANY_ULPS, cflags=each, **problem).report for each in flags]
    return max(report["measured"]["ulp"] for report in reports)


def kernels_by_hand() -> None:
    rows = []
    for symbol in HAND_WRITTEN:
        path, problem = hand_written(symbol)
        measured = measured_ulps(symbol)
        proved = cfgen.prove(path, ulp=_MAX_SLACK * measured, **problem).report["bound"]["ulp"]
        rows.append([path.name, proved, measured, proved / measured])
    print_table(["kernel", "proved ulp", "measured", "ratio"], rows)
    verdict("proved / measured", max(row[-1] for row in rows), at_most=_MAX_SLACK)


if __name__ == "__main__":
    examples()
    kernels_by_hand()
