"""Python callables as targets."""

import math
import numbers
from collections.abc import Callable
from typing import Any

from flint import arb, ctx

from cfgen.balls import NAN, power_of_two, precision
from cfgen.errors import InputError
from cfgen.float_mode import default_mode
from cfgen.problem.target import Target

_DOUBLE_NOISE = 2.0**-52  # one ulp, relative: what a good double-precision library achieves
_PROBE_BITS = (128, 512)  # the second is for a function that cancels, and may be far slower
_IMAGINARY_NOISE = 10  # bits above the last
_PROBES = (0.2137, 0.5871, 0.8409)  # fractions of the interval, at no special place


class PythonFunction(Target):
    """Calls the function with mpmath numbers if it computes with them, else with floats."""

    def __init__(self, function: Callable[[Any], Any], low: float, high: float) -> None:
        self.function = function
        self.text = "a Python function"
        places = [low + (high - low) * share for share in _PROBES]
        self.in_double = not all(
            any(self._resolves_beyond_double(arb(x), arb(high - low), bits) for bits in _PROBE_BITS)
            for x in places
        )

    def value(self, x: arb) -> arb:
        return self._value(x, 2 * max(ctx.prec, x.bits()))  # spare bits for cancellation

    def hasty_value(self, x: arb) -> arb:
        return self._value(x, ctx.prec)

    def _value(self, x: arb, bits: int) -> arb:
        try:
            return self._from_float(x) if self.in_double else self._from_mpmath(x, bits)
        except (ArithmeticError, ValueError):
            return NAN
        except Exception as error:
            cause = f"the function raised {type(error).__name__} at x = {float(x):.6g}: {error}"
            raise InputError(cause) from error

    def limit(self, x: arb, toward: arb) -> arb:
        if not self.in_double:
            return super().limit(x, toward)
        value = self.value(x)
        if value.is_finite():
            return value
        step = float(toward - x) * _DOUBLE_NOISE
        return self.value(arb(math.nextafter(float(x) + step, float(toward))))

    def _called(self, x: Any) -> Any:
        with default_mode():  # the function may load a library that changes it
            return self.function(x)

    def _from_float(self, x: arb) -> arb:
        import mpmath

        with mpmath.workprec(53):  # a part of the function may use it, whatever the host has set
            value = self._called(float(x))
        if isinstance(value, numbers.Complex) and value.imag:
            return NAN
        result = float(getattr(value, "real", value))
        return arb(result, abs(result) * _DOUBLE_NOISE) if math.isfinite(result) else NAN

    def _from_mpmath(self, x: arb, bits: int) -> arb:
        import mpmath

        with mpmath.workprec(bits):
            value = mpmath.mpmathify(self._called(mpmath.mpf(x.mid())))
            # mpmath's polylog, for one, leaves a rounding error as an imaginary part.
            is_real = abs(value.imag) <= mpmath.ldexp(abs(value.real), _IMAGINARY_NOISE - bits)
            if not (is_real and mpmath.isfinite(value)):
                return NAN
            return +arb(value.real)

    def _resolves_beyond_double(self, x: arb, width: arb, bits: int) -> bool:
        """Whether steps far below an ulp move the value as larger ones predict.

        The type of the result tells nothing: `x * math.exp(x)` is an mpf, good to 16 digits.
        """
        try:
            with precision(bits):
                base = self._from_mpmath(x, bits)
                coarse, fine = (
                    (self._from_mpmath((x + width * step).mid(), bits) - base) / step
                    for step in (power_of_two(-44), power_of_two(-44 - bits // 4))
                )
        except Exception:
            return False
        return bool(abs(coarse - fine).mid() <= (abs(coarse) * 1e-7).mid())
