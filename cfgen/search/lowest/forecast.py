"""The m + n at which the error will reach a tolerance, from the errors of other types."""

import math
from collections.abc import Mapping

_APART = 1.3  # sizes in this ratio show the curvature of the decay, and not its jitter
_POWERS = [k / 20 for k in range(1, 21)]


def forecast(errors: Mapping[int, float], tolerance: float) -> float | None:
    """`errors` are by m + n. None if they show no decay.

    The model is log E = a - b*size^p: p is 1 for a smooth function, 1/2 for a rational function
    at a singularity, and near 0 for a polynomial there.
    """
    logs = {
        size + 1: math.log(error) - math.log(tolerance) for size, error in errors.items() if error
    }
    if len(logs) < 2:
        return None
    power = _power(logs)
    first, second = sorted(sorted(logs, key=lambda size: abs(logs[size]))[:2])
    slope = (logs[first] - logs[second]) / (second**power - first**power)
    if slope <= 0:
        return None
    reach = max(second**power + logs[second] / slope, 1)
    return math.exp(min(math.log(reach) / power, 20)) - 1


def _power(logs: Mapping[int, float]) -> float:
    """The p that fits the highest three sizes that are well apart."""
    sizes: list[int] = []
    for size in sorted(logs, reverse=True):
        if not sizes or size * _APART < sizes[-1]:
            sizes.append(size)
    if len(sizes) < 3:
        return 1
    high, middle, low = sizes[:3]

    def misfit(power: float) -> float:
        share: float = (middle**power - low**power) / (high**power - low**power)
        return abs(logs[low] + share * (logs[high] - logs[low]) - logs[middle])

    return min(_POWERS, key=misfit)
