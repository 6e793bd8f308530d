"""Random builds against what they state: compiled, verified, proved, and compared with mpmath.

python -m benchmarks.soundness_sweep [COUNT [FIRST_SEED [PROCESSES]]]
"""

import contextlib
import io
import json
import math
import os
import random
import re
import shlex
import statistics
import sys
import tempfile
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np

import cfgen
from benchmarks.common import print_table, verdict
from benchmarks.sweeping import OutOfTime, swept, time_limit
from cfgen.cli.main import run
from cfgen.formats import FORMATS
from cfgen.languages.claim import read_claim
from tests import compilers, oracle
from tests.random_requests import Request, command_words, random_request
from tests.true_errors import Reference, neighbours, spread, within

_LIMIT = 40  # seconds for a build, and again for its checks
_SLOW = 30
_SAMPLES = 160
_OFFER = re.compile(r"the closest reaches (.+?);|A budget of (.+?) is reachable")
_LANGUAGES = {".c": "c", ".h": "c", ".f90": "fortran", ".py": "python"}
_SUFFIX_SHARES = {".c": 6, ".h": 2, ".f90": 1.5, ".py": 2}
_TEMPLATE = '{% extends "builtin/kernel.c.j2" %}\n'


class Fault(Enum):
    FALSE_BOUND = "false bounds"
    BUDGET = "budgets exceeded"
    INEXACT = "exact values missed"
    VERIFY = "verify failures"
    PROVE = "prove failures"
    INTERNAL = "internal errors"
    TRACEBACK = "tracebacks"
    OFFER = "offers that do not build"


class Setting(NamedTuple):
    """Where the code goes, and how it is compiled."""

    path: Path
    compiler: str
    flags: list[str]

    @property
    def lang(self) -> str:
        return _LANGUAGES[self.path.suffix]


class Source(NamedTuple):
    """A file's text, in the place of the kernel that `compilers.outputs` takes."""

    name: str
    text: str

    def source(self, lang: str) -> str:
        return self.text


@dataclass
class Result:
    seed: int
    family: str
    command: str
    outcome: str = "unfinished"
    """Or proved, measured, invalid or not met."""
    message: str = ""
    """Why it was refused, or not proved."""
    faults: list[tuple[Fault, str]] = field(default_factory=list)
    share: float = 0.0
    """The measured error over its bound."""
    tried_offer: bool = False
    build_seconds: float = 0.0
    check_seconds: float = 0.0


def random_setting(rng: random.Random, request: Request) -> Setting:
    suffixes = [suffix for suffix in _SUFFIX_SHARES if suffix != ".py" or not request.get("fma")]
    (suffix,) = rng.choices(suffixes, [_SUFFIX_SHARES[suffix] for suffix in suffixes])
    contraction = rng.choice(["off", "fast", "fast"])
    flags = [f"-O{rng.randint(0, 3)}", "-march=native", f"-ffp-contract={contraction}"]
    return Setting(Path(f"k{suffix}"), rng.choice(["gcc", "clang"]), flags)


def output_flags(rng: random.Random, setting: Setting) -> Request:
    verifies = rng.random() < 0.03
    return {
        "output": setting.path,
        "report": "k.json",
        "lang": rng.choice([None, setting.lang]),
        "name": rng.choice([None, None, "my_kernel"]),
        "explain": rng.random() < 0.1,
        "force": rng.random() < 0.1,
        "plot": "k.svg" if rng.random() < 0.02 else None,
        "templates": "templates" if setting.lang == "c" and rng.random() < 0.03 else None,
        "verify": verifies,
        "cflags": "-O2" if verifies else None,
        "target": rng.choice([None, "avx2", "avx512"]) if setting.lang == "c" else None,
    }


def build(request: Request) -> tuple[int, str]:
    """The command's exit status, and what it said."""
    said = io.StringIO()
    with time_limit(_LIMIT), contextlib.redirect_stderr(said):
        status = run(command_words(request))
    return status, said.getvalue().strip()


def offered(request: Request, message: str) -> Request | None:
    """The request with the budget that its refusal offers."""
    found = _OFFER.search(message)
    if found is None:
        return None
    looser = dict(request)
    for part in (found[1] or found[2]).split(" and "):
        if part.endswith(" ulp"):
            looser["ulp"] = part.removesuffix(" ulp")
        elif looser.pop("bits", None):
            looser |= {"tol": part, "error": "relative"}
        else:
            looser["tol"] = part
    return looser


def stated(report: dict[str, Any]) -> tuple[float, float]:
    error, ulp = (report[key]["value"] for key in ("total_error", "ulp_error"))
    return error, math.inf if ulp is None else ulp


def check_budget(result: Result, request: Request, report: dict[str, Any]) -> None:
    tol = 2 ** -float(request["bits"]) if "bits" in request else request.get("tol")
    for figure, limit in zip(stated(report), (tol, request.get("ulp")), strict=True):
        if limit is not None and not figure <= float(limit):
            result.faults.append((Fault.BUDGET, f"it states {figure!r} for a budget of {limit}"))


def compiled(setting: Setting, name: str, x: Any) -> tuple[Any, Any]:
    source = Source(name, setting.path.read_text())
    return compilers.outputs(source, setting.lang, x, Path.cwd(), setting.flags, setting.compiler)


def check_sample(
    result: Result, request: Request, setting: Setting, report: dict[str, Any]
) -> None:
    """Both forms against mpmath: all over the range, at its ends, and at the worst known input."""
    record, dtype = read_claim(setting.path.read_text(), "k"), FORMATS[report["dtype"]]
    valid = float(record["valid"][0]), float(record["valid"][1])
    exact = np.array(request.get("exact_at", []), dtype=dtype.name)
    marks = neighbours([*valid, 0.0, report["measured"]["worst_input"], *exact], dtype, 2)
    x = within(np.append(spread(valid, dtype, _SAMPLES, result.seed), marks), valid)
    overflows = any(y in ("inf", "-inf") for _, y in record.get("special", ()))
    problem = report["problem"]
    if "closed_form" in request:
        problem = problem | {"function": request["closed_form"]}
    reference = Reference(problem, dtype, overflows=overflows)
    for y in compiled(setting, report["name"], x):
        errors = reference.worst(x, y, stated(report))
        result.faults += [(Fault.FALSE_BOUND, text) for text in errors.above(*stated(report))]
        result.share = max(result.share, errors.error.error / (stated(report)[0] or math.inf))
        is_exact = np.isin(x, exact)
        errors = reference.worst(x[is_exact], y[is_exact], (math.inf, 0.5))
        result.faults += [(Fault.INEXACT, text) for text in errors.above(math.inf, 0.5)]


def check_disk(result: Result, request: Request, setting: Setting, report: dict[str, Any]) -> None:
    """Just inside the circle, where the error is largest."""
    centre, radius = request["disk"]
    z = centre + 0.9999 * radius * np.exp(1j * np.linspace(0, math.tau, _SAMPLES))
    z = z.astype(FORMATS[report["dtype"]].complex)
    f, bound = oracle.function(report["problem"]["function"]), stated(report)[0]
    for y in compiled(setting, report["name"], z):
        with mp.workprec(100):
            error = max(abs(f(a) - b) for a, b in zip(z.tolist(), y.tolist(), strict=True))
        if not error <= bound:
            result.faults.append((Fault.FALSE_BOUND, f"an error of {error} is above {bound}"))


def check_file(result: Result, request: Request, setting: Setting) -> None:
    report = json.loads(Path("k.json").read_text())
    total = report["total_error"]
    result.outcome = "proved" if total["proved"] else "measured"
    result.message = total.get("reason", "")
    check_budget(result, request, report)
    (check_disk if "disk" in request else check_sample)(result, request, setting, report)
    verification = cfgen.verify(setting.path, cflags=" ".join(setting.flags))
    if not verification.passed:
        result.faults.append((Fault.VERIFY, str(verification)))
    if setting.lang == "c" and total["proved"]:
        try:
            proof = cfgen.prove(setting.path)
        except cfgen.InputError as error:
            result.faults.append((Fault.PROVE, str(error)))
        else:
            if not proof.passed:
                result.faults.append((Fault.PROVE, str(proof)))


def check_refusal(result: Result, request: Request, status: int) -> None:
    result.outcome = "invalid" if status == 2 else "not met"
    if "internal error" in result.message:
        result.faults.append((Fault.INTERNAL, result.message))
    if "failed its check" in result.message:
        result.faults.append((Fault.VERIFY, result.message))
    looser = offered(request, result.message)
    if looser is not None:
        result.tried_offer = True
        status, said = build(looser)
        if status:
            result.faults.append((Fault.OFFER, f"{result.message}\nthen: {said}"))


def examine(result: Result, request: Request, setting: Setting) -> None:
    """In an empty folder."""
    Path("templates").mkdir()
    Path("templates", "kernel.c.j2").write_text(_TEMPLATE)
    start = time.process_time()
    try:
        status, result.message = build(request)
    finally:
        result.build_seconds = time.process_time() - start
    try:
        if status:
            check_refusal(result, request, status)
        else:
            with time_limit(_LIMIT):
                check_file(result, request, setting)
    finally:
        result.check_seconds = time.process_time() - start - result.build_seconds


def attempt(seed: int) -> Result:
    family, request = random_request(seed)
    rng = random.Random(f"setting {seed}")
    setting = random_setting(rng, request)
    request |= output_flags(rng, setting)
    if "disk" in request:
        request["target"] = None
    os.environ["CC"] = setting.compiler
    command = shlex.join(["cfgen", *command_words(request)])
    result = Result(seed, family, f"{command}  # {setting.compiler} {' '.join(setting.flags)}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            examine(result, request, setting)
        except OutOfTime:
            result.outcome = "unfinished"
        except Exception:
            result.faults.append((Fault.TRACEBACK, traceback.format_exc()))
    return result


def remarks(result: Result) -> list[str]:
    """The faults, and what may be a weakness."""
    lines = [f"FAULT ({fault.value}): {text}" for fault, text in result.faults]
    if result.outcome in ("measured", "not met", "invalid") and result.family != "on a disk":
        lines.append(f"{result.outcome}: {result.message}")
    if max(result.build_seconds, result.check_seconds) > _SLOW:
        times = f"{result.build_seconds:.0f} s to build, {result.check_seconds:.0f} s to check"
        lines.append(f"slow, {result.outcome}: {times}")
    return lines


def print_families(results: list[Result]) -> None:
    outcomes = ["proved", "measured", "not met", "invalid", "unfinished"]
    rows = []
    for family in sorted({result.family for result in results}):
        own = [result for result in results if result.family == family]
        tally = Counter(result.outcome for result in own)
        building = statistics.mean(result.build_seconds for result in own)
        checking = statistics.mean(result.check_seconds for result in own)
        rows.append([family, *(tally[outcome] for outcome in outcomes), building, checking])
    print_table(["family", *outcomes, "mean s to build", "to check"], rows)


def summarise(results: list[Result]) -> None:
    print_families(results)
    shares = [result.share for result in results if result.outcome == "proved" and result.share]
    if shares:
        print(f"measured/bound: median {statistics.median(shares):.3f}, most {max(shares):.9f}")
    print(f"offers tried: {sum(result.tried_offer for result in results)}")
    built = sum(result.outcome in ("proved", "measured") for result in results)
    verdict("kernels built and run", built, at_least=1000)
    tally = Counter(fault for result in results for fault in dict(result.faults))
    for fault in Fault:
        verdict(fault.value, tally[fault], at_most=0)


def main(count: int = 1100, first: int = 0, processes: int | None = None) -> int:
    results = []
    for result in swept(attempt, range(first, first + count), processes):
        results.append(result)
        if lines := remarks(result):
            again = f"python -m benchmarks.soundness_sweep 1 {result.seed}"
            print(result.command, *lines, again, sep="\n    ", flush=True)
    summarise(results)
    return int(any(result.faults for result in results))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
