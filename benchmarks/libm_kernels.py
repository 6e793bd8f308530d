"""Machine coefficients beside those of shipped math libraries and of Sollya's fpminimax."""

from functools import partial
from typing import Any

from benchmarks import sollya
from benchmarks.common import best_time, geometric_mean, print_table, verdict
from tests import oracle
from tests.kernels import build_like, to_beat


def fpminimax_seconds(case: dict[str, Any]) -> float | None:
    """Sollya's process time. It needs a left endpoint of 0 moved to 2^-30."""
    fixed = {int(power): value for power, value in case["fixed_num"].items()}
    free = ",".join(str(power) for power in case["num_powers"] if power not in fixed)
    low, high = case["interval"]
    arguments = [
        sollya.spelled(case["function"]),
        f"[|{free}|]",
        "[|D...|]" if case["dtype"] == "float64" else "[|SG...|]",
        f"[{'2^-30' if low == '0' else low};{high}]",
        case["error"],
        "+".join(f"({value})*x^{power}" for power, value in fixed.items()) or "0",
    ]
    done = sollya.run(f"fpminimax({','.join(arguments)})", repeats=3)
    return done[0] if done else None


def main() -> None:
    rows, ratios = [], []
    for case in oracle.cases("libm_kernels")["kernels"]:
        error = build_like(case).report["coefficient_error"]["value"]
        ours = best_time(partial(build_like, case), 3)
        theirs = fpminimax_seconds(case) if case["sollya_error"] else None
        ratios += [ours / theirs] if theirs else []
        errors = [
            f"{value:.3e}" if value else ""
            for value in (case["shipped_error"], case["sollya_error"], error)
        ]
        rows.append(
            [
                case["id"],
                *errors,
                f"{error / to_beat(case):.3f}",
                1e3 * ours,
                1e3 * theirs if theirs else "",
            ]
        )
    print_table(
        ["kernel", "shipped", "Sollya", "cfgen", "cfgen / better", "cfgen ms", "Sollya ms"], rows
    )
    verdict("kernels within 1.01", sum(float(row[4]) <= 1.01 for row in rows), at_least=15)
    verdict("worst ratio", max(float(row[4]) for row in rows), at_most=1.25)
    verdict("whole build / fpminimax", geometric_mean(ratios), at_most=3)


if __name__ == "__main__":
    main()
