"""The figures that a kernel states. Nothing else makes one that says "proved"."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from typing import NamedTuple

from cfgen.host import decimal_context
from cfgen.proof.claim import Verdict
from cfgen.proof.supnorm import SupNorm

_STATED_DIGITS = 6
_LARGEST_STATED = 1e308  # rounding a larger figure up could overflow


class Figure(NamedTuple):
    """An error, and how it is known."""

    value: float | None
    """None if it is unknown or unbounded."""
    proved: bool = False
    reason: str = ""
    """Why it is not proved."""


def decimal_above(value: float, digits: int) -> float:
    """The nearest number of so many digits that is not below `value`."""
    above = decimal_context(digits, ROUND_CEILING).create_decimal(Decimal(value))
    return max(float(above), value)


def measured(value: float, reason: str) -> Figure:
    """Rounded up to a few digits, so that no machine's last bits reach the output."""
    if not value < _LARGEST_STATED:
        return Figure(None, reason="the function is 0, or too close to 0, where the error is not")
    return Figure(decimal_above(value, _STATED_DIGITS), reason=reason)


def _proved(value: float) -> Figure:
    figure = measured(value, "")
    return figure._replace(proved=figure.value is not None)


def of_code(verdict: Verdict) -> tuple[Figure, Figure]:
    """The total error and the error in ulps."""
    assert verdict.is_enclosed and not verdict.is_forecast
    return _proved(verdict.error.value), _proved(verdict.ulp.value)


def of_coefficients(norms: Sequence[SupNorm]) -> Figure:
    return _proved(max(norm.bound for norm in norms))
