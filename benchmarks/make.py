"""How `cfgen make` scales, and what it costs when there is nothing to do."""

import tempfile
from pathlib import Path

from benchmarks.common import CFGEN, MAIN_JOB, run_process, time_processes, verdict

_FUNCTIONS = ("exp", "sin", "cos", "erf", "atan", "tanh", "log1p", "expm1", "sinh", "cosh")


def manifest(folder: Path, count: int) -> str:
    """Ten functions in turn, on intervals that differ a little."""
    path = folder / str(count) / "cfgen.toml"
    path.parent.mkdir()
    path.write_text(
        "".join(
            f'[[kernel]]\nfunction = "{_FUNCTIONS[k % 10]}"\ninterval = [0.25, {1 + k / 1000}]\n'
            f'm = 4\nn = 2\noutput = "k{k}.c"\n'
            for k in range(count)
        )
    )
    return str(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        few, many = ([CFGEN, "make", manifest(Path(folder), count)] for count in (10, 100))
        verdict("100 kernels / 10", run_process(many)[0] / run_process(few)[0], at_most=12)
        (idle, _), (job, _) = time_processes([many, MAIN_JOB], 7)
        verdict("nothing to do, 100 kernels / the main job", idle / job, at_most=1.5)


if __name__ == "__main__":
    main()
