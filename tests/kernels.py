"""Requests that the tests check and the benchmarks time."""

from typing import Any

import cfgen

BUDGETS: dict[str, dict[str, Any]] = {"1 ulp": {"ulp": 1, "fma": True}, "4 ulp": {"ulp": 4}}
DTYPES = ("float64", "float32")

SMOOTH = [
    "exp --interval 0 1",
    "log --interval 2 3",
    "erf --interval 0.5 2",
    "gamma --interval 1 2",
    "atan --interval -1 1",
    "sin --interval -pi/4 pi/4",
]
REQUESTS = [
    *(
        f"{problem} {budget} --dtype {dtype}"
        for problem in SMOOTH
        for budget in ("--ulp 1 --fma", "--ulp 4")
        for dtype in ("float64", "float32")
    ),
    "besselj(0,x) --interval 0 25 --tol 1e-14",
    "sqrt --interval 0 1 --tol 1e-10",
    "1/sqrt(x) --interval 1e-6 1e6 --bits 40",
    "gelu --interval -8 8 --dtype float32 --tol 2e-6",
    "1/(1+exp(1000*x)) --interval -10 10 --tol 1e-10",
]

KERNELS = [
    (function, dtype, name)
    for function in "exp exp2 exp10 log log2 log10 sin cos tanh erf sigmoid".split()
    for dtype in DTYPES
    for name in (*BUDGETS, *["12 bits"] * (dtype == "float32"))
]


def options(function: str, dtype: str, budget: str) -> dict[str, Any]:
    """Keyword arguments for `cfgen.build`."""
    limit = "1e4" if dtype == "float32" else "1e6"
    interval = (
        (f"-{limit}", limit)
        if function in ("sin", "cos")
        else (0 if "log" in function else "-inf", "inf")
    )
    return {
        "function": function,
        "interval": interval,
        "dtype": dtype,
        **BUDGETS.get(budget, {"bits": 12}),
    }


def build_like(case: dict[str, Any]) -> cfgen.Kernel:
    return cfgen.build(
        case["function"],
        case["interval"],
        powers=case["num_powers"],
        den_powers=case["den_powers"],
        fix=case["fixed_num"],
        den_fix=case["fixed_den"],
        error=case["error"],
        dtype=case["dtype"],
    )


def to_beat(case: dict[str, Any]) -> float:
    return float(min(case["shipped_error"], case["sollya_error"] or 1))
