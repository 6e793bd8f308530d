"""The public functions. `generate` is the pipeline, from a request to source code."""

from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from cfgen.approx.fit import Fit
from cfgen.approx.readout import IntervalReadout
from cfgen.choices import Algorithm
from cfgen.errors import NotMetError
from cfgen.formats import FLOAT32
from cfgen.host import isolated
from cfgen.languages.language import FileKind
from cfgen.options import (
    BuildOptions,
    FitOptions,
    ProveOptions,
    TableOptions,
    VerifyOptions,
    read_claim_options,
    read_options,
)
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape
from cfgen.request import Request
from cfgen.results.approximant import Approximant
from cfgen.results.reports import REPORT_FORMAT
from cfgen.search.confirmed_fit import solve_confirmed

if TYPE_CHECKING:
    from cfgen.disk.problem import DiskProblem
    from cfgen.disk.solve import DiskFit
    from cfgen.results.kernel import Kernel
    from cfgen.results.proof import Proof
    from cfgen.results.table import Table
    from cfgen.results.verification import Verification


class Generated(NamedTuple):
    kernel: "Kernel"
    sources: list[str]
    """The text of each kind of file that was asked for."""


@isolated
def generate(request: Request, kinds: Sequence[FileKind]) -> Generated:
    """Problem, approximant, design, source. A design holds a program and its proved figures."""
    from cfgen.languages.render import emit
    from cfgen.results.kernel import Kernel

    request.require_emittable(request.options.lang)
    settings = request.settings
    request.require_weight_for_kernel()
    if request.disk:
        from cfgen.disk.design import design_disk

        design = design_disk(_approximate_on_disk(request, request.disk), settings)
    elif request.signature:
        from cfgen.small.design import design_small

        request.require_degree_or_budget()
        approximate = partial(_approximate_in_single, request)
        design = design_small(
            request.problem, request.budget, settings, request.signature, approximate
        )
    elif request.budget:
        from cfgen.search.run import design_for_budget

        design = design_for_budget(request.problem, request.budget, settings)
    else:
        from cfgen.search.plain import design_plain

        approximant = _approximate(request, request.shape(settings.dtype.round))
        design = design_plain(approximant, settings)
    sources = [emit(design, request.edition(kind)) for kind in kinds]
    return Generated(Kernel(design, request), sources)


@isolated
def fit(function: object, interval: object = None, **options: Unpack[FitOptions]) -> Approximant:
    """Approximate `function` on `interval`.

    >>> r = fit("exp", (0, 1), m=4, n=2)
    >>> f"{r.error:.5e}"
    '2.67407e-09'

    `function` is an expression as text, a SymPy expression or a Python callable. The keywords
    are the flags of `cfgen fit`. With `tol` or `bits`, the degrees that are left out are the
    lowest that meet it. Raises InputError for a bad request, and NotMetError if the method fails
    or the tolerance is missed; its `best` attribute then holds what was found.
    """
    request = Request(function, interval, read_options(options, FitOptions))
    basis = request.basis
    if request.disk:
        from cfgen.disk.readout import DiskReadout

        return Approximant(DiskReadout(_approximate_on_disk(request, request.disk)), basis)
    if request.options.has_budget:
        return Approximant(IntervalReadout(_lowest(request)), basis)
    return Approximant(IntervalReadout(_approximate(request, request.shape())), basis)


@isolated
def table(function: object, interval: object = None, **options: Unpack[TableOptions]) -> "Table":
    """Estimate the best absolute error of every type up to (m, n).

    >>> f"{table('exp', (0, 1), m=4, n=2).errors[4][2]:.5e}"
    '2.67407e-09'
    """
    from cfgen.approx.cf.table import interval_table
    from cfgen.disk.table import disk_table
    from cfgen.results.table import Table

    request = Request(function, interval, read_options(options, TableOptions))
    shape = request.type
    if request.disk:
        return Table(request.disk, disk_table(request.disk, shape.m, shape.n), [])
    return Table(request.problem, *interval_table(request.problem, shape, request.method.terms))


@isolated
def build(function: object, interval: object = None, **options: Unpack[BuildOptions]) -> "Kernel":
    """Approximate `function` on `interval`, and design code that evaluates the approximant.

    >>> "double exp_approx(double x)" in build("exp", (0, 1), m=4, n=2).source("c")
    True

    The keywords are the flags of `cfgen build`.
    """
    request = Request(function, interval, read_options(options, BuildOptions))
    return generate(request, kinds=()).kernel


@isolated
def verify(file: "str | PathLike[str]", **options: Unpack[VerifyOptions]) -> "Verification":
    """Compile and run the code in `file`, and check it against the claim in its header.

    This executes the file's code. The keywords are the flags of `cfgen verify`; they replace the
    header's claim, or state one for code that cfgen did not write. A broken claim is no
    exception: look at the result's `passed`.
    """
    from cfgen.check.read_subject import read_subject
    from cfgen.check.verify import verify_subject
    from cfgen.languages.toolchain import runner_command, split_flags
    from cfgen.results.verification import Verification

    given = read_claim_options(options, VerifyOptions)
    flags = split_flags(given.cflags, "--cflags")
    runner = runner_command(given.runner)
    subject = read_subject(Path(file), given)
    return Verification(verify_subject(subject, flags, given.exhaustive, runner))


@isolated
def prove(file: "str | PathLike[str]", **options: Unpack[ProveOptions]) -> "Proof":
    """Read the C source in `file`, and prove the claim in its header. Nothing is executed.

    The keywords are the flags of `cfgen prove`; they replace the header's claim, or state one for
    code that cfgen did not write. Raises InputError, with the line, for code that cannot be read.
    A claim that is not proved is no exception: look at the result's `passed`.
    """
    from cfgen.check.prove import prove_subject
    from cfgen.check.read_subject import read_subject
    from cfgen.results.proof import Proof

    return Proof(prove_subject(read_subject(Path(file), read_claim_options(options, ProveOptions))))


@isolated
def bench(file: "str | PathLike[str]", *, cflags: str | None = None) -> dict[str, Any]:
    """Time the code in `file` beside the system's own function. This executes the file's code.

    Returns what `cfgen bench --json` prints. `system` and `speedup` are None if there is no peer,
    and `libmvec` is None unless glibc's vector library has the function.
    """
    from cfgen.check.bench import bench_subject
    from cfgen.check.read_subject import read_subject
    from cfgen.languages.toolchain import split_flags

    subject = read_subject(Path(file))
    own, system, vector = bench_subject(subject, split_flags(cflags, "--cflags"))
    kernel, peer = (
        each and {"name": each.name, "throughput_ns": each.throughput, "latency_ns": each.latency}
        for each in (own, system)
    )
    speedup = system and {
        "throughput": system.throughput / own.throughput,
        "latency": system.latency / own.latency,
    }
    libmvec = vector and {
        "name": vector.name,
        "vector_bits": vector.bits,
        "throughput_ns": vector.throughput,
        "speedup": vector.throughput / own.throughput,
    }
    return {
        "format": REPORT_FORMAT,
        "file": str(file),
        "kernel": kernel,
        "system": peer,
        "speedup": speedup,
        "libmvec": libmvec,
    }


def _approximate_in_single(request: Request, problem: Problem) -> Fit:
    return _approximate(request, request.shape(FLOAT32.round, problem), problem)


def _approximate(request: Request, shape: Shape, problem: Problem | None = None) -> Fit:
    return _unless_failed(
        request, solve_confirmed(problem or request.problem, shape, request.method)
    )


def _lowest(request: Request) -> Fit:
    from cfgen.search.lowest.run import lowest_fit

    found = lowest_fit(request.problem, request.options.shape, request.method, request.tolerance)
    return _unless_failed(request, found)


def _unless_failed(request: Request, found: Fit) -> Fit:
    if found.failure:
        raise NotMetError(found.failure, Approximant(IntervalReadout(found), request.basis))
    return found


def _approximate_on_disk(request: Request, problem: "DiskProblem") -> "DiskFit":
    from cfgen.disk.solve import solve_disk

    shape = request.type
    return solve_disk(problem, shape.m, shape.n, as_published=request.method.name is Algorithm.CF)
