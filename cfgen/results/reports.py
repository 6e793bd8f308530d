"""What the reports share: their format number, and numbers as JSON holds them."""

import math

REPORT_FORMAT = 1


def finite(value: float) -> float | None:
    """None for what JSON cannot hold."""
    return value if math.isfinite(value) else None


def json_number(value: complex) -> object:
    """A float, or an [re, im] pair."""
    return [finite(value.real), finite(value.imag)] if isinstance(value, complex) else finite(value)
