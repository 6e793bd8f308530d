"""The pipeline: problem, approximant, kernel."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from cfgen.approx.fit import Fit
from cfgen.errors import NotMetError
from cfgen.options import (
    BuildOptions,
    FitOptions,
    ProveOptions,
    TableOptions,
    VerifyOptions,
    checked,
)
from cfgen.problem.shape import Shape
from cfgen.request import Request
from cfgen.results.approximant import REPORT_FORMAT, Approximant
from cfgen.results.on_interval import IntervalApproximant
from cfgen.search.guard import solve_guarded

if TYPE_CHECKING:
    from cfgen.approx.disk import DiskFit
    from cfgen.problem.disk import DiskProblem
    from cfgen.results.kernel import Kernel
    from cfgen.results.proof import Proof
    from cfgen.results.table import Table
    from cfgen.results.verification import Verification
    from cfgen.search.design import Design


def fit(function: object, interval: object = None, **options: Unpack[FitOptions]) -> Approximant:
    """Approximate `function` on `interval`.

    >>> r = fit("exp", (0, 1), m=4, n=2)
    >>> f"{r.error:.5e}"
    '2.67407e-09'

    `function` is an expression as text, a SymPy expression or a Python callable. The keywords
    are the flags of `cfgen fit`. Raises InputError for a bad request, and NotMetError if the
    method fails; its `best` attribute then holds what was found.
    """
    request = Request(function, interval, checked(options, FitOptions))
    if request.disk:
        from cfgen.results.on_disk import DiskApproximant

        return DiskApproximant(_solved_on_disk(request, request.disk))
    return IntervalApproximant(_solved(request, request.shape()))


def table(function: object, interval: object = None, **options: Unpack[TableOptions]) -> "Table":
    """Estimate the best absolute error of every type up to (m, n).

    >>> f"{table('exp', (0, 1), m=4, n=2).errors[4][2]:.5e}"
    '2.67407e-09'
    """
    from cfgen.approx.cf.table import disk_table, interval_table
    from cfgen.results.table import Table

    request = Request(function, interval, checked(options, TableOptions))
    shape = request.type
    if request.disk:
        return Table(request.disk, disk_table(request.disk, shape.m, shape.n), [])
    return Table(request.problem, *interval_table(request.problem, shape, request.method.terms))


def build(function: object, interval: object = None, **options: Unpack[BuildOptions]) -> "Kernel":
    """Approximate `function` on `interval`, and design code that evaluates the approximant.

    >>> "double exp_approx(double x)" in build("exp", (0, 1), m=4, n=2).source("c")
    True

    The keywords are the flags of `cfgen build`.
    """
    return kernel_for(Request(function, interval, checked(options, BuildOptions)))


def kernel_for(request: Request) -> "Kernel":
    from cfgen.results.kernel import Kernel

    return Kernel(_designed(request), request)


def verify(file: "str | PathLike[str]", **options: Unpack[VerifyOptions]) -> "Verification":
    """Compile and run the code in `file`, and check it against the claim in its header.

    This executes the file's code. The keywords are the flags of `cfgen verify`; they replace the
    header's claim, or state one for code that cfgen did not write. A broken claim is no
    exception: look at the result's `passed`.
    """
    from cfgen.check.subject import read_subject
    from cfgen.check.toolchain import split_flags
    from cfgen.check.verify import verify_subject
    from cfgen.results.verification import Verification

    given = checked(options, VerifyOptions)
    flags = split_flags(given.get("cflags"), "--cflags")
    subject = read_subject(Path(file), given)
    return Verification(verify_subject(subject, flags, bool(given.get("exhaustive"))))


def prove(file: "str | PathLike[str]", **options: Unpack[ProveOptions]) -> "Proof":
    """Read the C source in `file`, and prove the claim in its header. Nothing is executed.

    The keywords are the flags of `cfgen prove`; they replace the header's claim, or state one for
    code that cfgen did not write. Raises InputError, with the line, for code that cannot be read.
    A claim that is not proved is no exception: look at the result's `passed`.
    """
    from cfgen.check.prove import prove_subject
    from cfgen.check.subject import read_subject
    from cfgen.results.proof import Proof

    return Proof(prove_subject(read_subject(Path(file), checked(options, ProveOptions))))


def bench(file: "str | PathLike[str]", *, cflags: str | None = None) -> dict[str, Any]:
    """Time the code in `file` beside the system's own function. This executes the file's code.

    Returns what `cfgen bench --json` prints. `system` and `speedup` are None if there is no peer.
    """
    from cfgen.check.bench import bench_subject
    from cfgen.check.subject import read_subject
    from cfgen.check.toolchain import split_flags

    subject = read_subject(Path(file), {})
    own, system = bench_subject(subject, split_flags(cflags, "--cflags"))
    kernel, peer = (
        each and {"name": each.name, "throughput_ns": each.throughput, "latency_ns": each.latency}
        for each in (own, system)
    )
    speedup = system and {
        "throughput": system.throughput / own.throughput,
        "latency": system.latency / own.latency,
    }
    return {
        "format": REPORT_FORMAT,
        "file": str(file),
        "kernel": kernel,
        "system": peer,
        "speedup": speedup,
    }


def _solved(request: Request, shape: Shape) -> Fit:
    found = solve_guarded(request.problem, shape, request.method)
    if found.failure:
        raise NotMetError(found.failure, IntervalApproximant(found))
    return found


def _solved_on_disk(request: Request, problem: "DiskProblem") -> "DiskFit":
    from cfgen.approx.disk import solve_disk

    return solve_disk(problem, request.type.m, request.type.n, request.method.name == "cf")


def _designed(request: Request) -> "Design":
    from cfgen.design.plain import design_plain
    from cfgen.formats import FORMATS
    from cfgen.languages.render import require_emittable
    from cfgen.program.evaluation import Style

    options = request.options
    dtype = FORMATS[options.get("dtype", "float64")]
    style = Style(dtype, options.get("scheme", "auto"), "fma" in options)
    require_emittable(request.name, options.get("lang"), style.fused)
    if request.disk:
        from cfgen.design.disk import design_disk

        return design_disk(_solved_on_disk(request, request.disk), dtype, style.fused)
    outside = options.get("outside", "unchecked")
    if request.budget:
        from cfgen.design.search import design_for_budget

        return design_for_budget(request.task(style), outside)
    return design_plain(_solved(request, request.shape(dtype.round)), style, outside)
