"""The Python and Fortran forms, and Kernel.compile, for gamma on [1, 2] at --tol 1e-10."""

from functools import partial
from typing import Any

import scipy.special

import cfgen
from benchmarks.common import best_time, verdict
from benchmarks.native import Native, nanoseconds, random_arguments
from benchmarks.throughput import array_form

_BINDING = """
subroutine bound(x, y, n) bind(c)
  use, intrinsic :: iso_c_binding
  use gamma_approx_mod
  integer(c_size_t), value :: n
  real(c_double) :: x(n), y(n)
  call gamma_approx_array(x, y)
end subroutine
"""


def main() -> None:
    kernel = cfgen.build("gamma", (1, 2), tol=1e-10)
    module: dict[str, Any] = {}
    exec(kernel.source("python"), module)
    x = random_arguments(1, 2, "float64", 10**6)
    functions = scipy.special.gamma, module["gamma_approx"], kernel.compile()
    peer, python, compiled = (best_time(partial(function, x), 20) for function in functions)
    print(
        f"a million arguments: SciPy {peer * 1e3:.1f} ms, "
        f"Python {python * 1e3:.1f} ms, compiled {compiled * 1e3:.2f} ms"
    )
    verdict("SciPy / emitted Python", peer / python, at_least=1)
    verdict("SciPy / Kernel.compile", peer / compiled, at_least=10)

    source = kernel.source("fortran") + _BINDING
    fortran = partial(Native, source, "bound", "float64", compiler="gfortran", suffix=".f90")
    forms = [array_form(kernel), fortran(), fortran(flags=["-O2"])]  # the last -O counts
    in_c, in_fortran, at_o2 = nanoseconds(forms, x[:2048])
    verdict("Fortran / C", in_fortran / in_c, at_most=1.3)
    verdict("Fortran at -O2 / at -O3, both -march=native", at_o2 / in_fortran, at_most=1.3)


if __name__ == "__main__":
    main()
