"""The pipeline: problem, approximant, kernel."""

from typing import TYPE_CHECKING, Unpack

from cfgen.approx.fit import Fit
from cfgen.approx.solve import solve
from cfgen.errors import NotMetError
from cfgen.options import BuildOptions, FitOptions, checked
from cfgen.request import Request
from cfgen.results.approximant import Approximant

if TYPE_CHECKING:
    from cfgen.results.kernel import Kernel


def fit(function: object, interval: object = None, **options: Unpack[FitOptions]) -> Approximant:
    """Approximate `function` on `interval`.

    >>> r = fit("exp", (0, 1), m=4, n=2)
    >>> f"{r.error:.5e}"
    '2.67407e-09'

    `function` is an expression as text, a SymPy expression or a Python callable. The keywords
    are the flags of `cfgen fit`. Raises InputError for a bad request, and NotMetError if the
    method fails; its `best` attribute then holds what was found.
    """
    return Approximant(_solved(Request(function, interval, checked(options, FitOptions))))


def build(function: object, interval: object = None, **options: Unpack[BuildOptions]) -> "Kernel":
    """Approximate `function` on `interval`, and design code that evaluates the approximant.

    >>> "double exp_approx(double x)" in build("exp", (0, 1), m=4, n=2).source("c")
    True

    The keywords are the flags of `cfgen build`.
    """
    from cfgen.design.plain import design_plain
    from cfgen.emit.names import require_name
    from cfgen.program.formats import FORMATS
    from cfgen.results.kernel import Kernel

    request = Request(function, interval, checked(options, BuildOptions))
    require_name(request.name, request.options.get("lang"))
    dtype = FORMATS[request.options.get("dtype", "float64")]
    return Kernel(
        design_plain(_solved(request), dtype, request.options.get("scheme", "auto")), request
    )


def _solved(request: Request) -> Fit:
    found = solve(request.problem, request.shape, request.method)
    if found.failure:
        raise NotMetError(found.failure, Approximant(found))
    return found
