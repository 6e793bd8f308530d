"""The refusals of an integral."""

from fractions import Fraction

from cfgen.errors import InputError
from cfgen.problem.defined.ends import End
from cfgen.problem.singularities import short


def named(place: End) -> str:
    return short(place) if isinstance(place, Fraction) else f"{place}"


def divergence(text: str, place: End, condition: str = "") -> InputError:
    """`condition` may name the value of x."""
    return InputError(f"{text} diverges at t = {named(place)}{condition}")


def not_real(text: str, place: Fraction) -> InputError:
    return InputError(f"the integrand of {text} is not real at t = {short(place)}")
