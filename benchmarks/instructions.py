"""Each x86 target's array form against the scalar function, bit for bit, on every float32.

python -m benchmarks.instructions
"""

import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cfgen
from benchmarks.common import verdict
from tests.copies import can_run

_KERNELS = [(f, target) for f in ("exp", "log2", "cbrt") for target in ("avx512", "avx2")]
"""Between them, they use every primitive that has an instruction."""

_MAIN = """
#include <stdio.h>
int main(void)
{
    enum { SIZE = 4096 };
    static float x[SIZE], y[SIZE], plain[SIZE];
    long differences = 0;
    for (int64_t first = 0; first < (int64_t)1 << 32; first += SIZE) {
        for (int i = 0; i < SIZE; i++)
            x[i] = k_to_float((int32_t)(first + i));
        k_array(x, y, SIZE);
        k_loop(x, plain, SIZE);
        for (int i = 0; i < SIZE; i++)
            differences += (k_float_bits(y[i]) != k_float_bits(plain[i])) & ((y[i] == y[i]) | (plain[i] == plain[i]));
    }
    printf("%ld", differences);
}
"""  # noqa: E501


def differences(kernel: tuple[str, str]) -> int:
    function, target = kernel
    built = cfgen.build(function, dtype="float32", ulp=4, fma=True, target=target, name="k")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "k.c").write_text(built.source() + _MAIN)
        flags = ["-O3", "-march=native", "-ffp-contract=off"]
        subprocess.run(["gcc", *flags, "k.c", "-lm"], cwd=folder, check=True)
        return int(subprocess.check_output(["./a.out"], cwd=folder))


if __name__ == "__main__":
    kernels = [each for each in _KERNELS if can_run(each[1])]
    with ProcessPoolExecutor() as pool:
        for kernel, count in zip(kernels, pool.map(differences, kernels), strict=True):
            verdict(f"{' for '.join(kernel)}: results that differ", count, at_most=0)
