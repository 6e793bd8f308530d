"""Arb's global settings, and conversions between balls and Python's numbers."""

import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import arb, ctx, fmpq

NAN = arb("nan")
ZERO = arb(0)
ONE = arb(1)

# Arb's precision and series length belong to the process, so one thread computes at a time.
_SETTINGS = threading.RLock()
_DEFAULT_BITS, _DEFAULT_TERMS = 53, 10  # python-flint's own


@contextmanager
def default_settings() -> Iterator[None]:
    """Wait for this thread's turn, and start from python-flint's defaults. Restore the caller's."""
    with _SETTINGS:
        saved = ctx.prec, ctx.cap, ctx.pretty
        try:
            ctx.prec, ctx.cap, ctx.pretty = _DEFAULT_BITS, _DEFAULT_TERMS, True
            yield
        finally:
            ctx.prec, ctx.cap, ctx.pretty = saved


@contextmanager
def turn_if_free() -> Iterator[bool]:
    """Keep other threads out, unless one is computing already. Gives whether that succeeded."""
    lock = _SETTINGS
    is_free = lock.acquire(blocking=False)
    try:
        yield is_free
    finally:
        if is_free:
            lock.release()


def end_lost_turn() -> bool:
    """After a fork, which copies no other thread: end such a thread's turn, if it had one."""
    global _SETTINGS
    with turn_if_free() as is_free:
        if not is_free:
            _SETTINGS = threading.RLock()
        return not is_free


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with `bits` of precision, then restore the caller's."""
    with _SETTINGS:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Let power series keep `terms` coefficients; python-flint truncates at 10 otherwise."""
    with _SETTINGS:
        saved, ctx.cap = ctx.cap, terms
        try:
            yield
        finally:
            ctx.cap = saved


def rational(value: Fraction | int | float) -> fmpq:
    """The same number as FLINT's rational type."""
    return fmpq(*value.as_integer_ratio())


def ball(value: Fraction) -> arb:
    """A ball around `value`: exact if it is dyadic, else at the current precision."""
    denominator = value.denominator
    if denominator & (denominator - 1):
        return arb(rational(value))
    return arb(value.numerator) if denominator == 1 else _dyadic(value.numerator, denominator)


def _dyadic(numerator: int, denominator: int) -> arb:
    with precision(numerator.bit_length() + 2):
        return arb((numerator, 1 - denominator.bit_length()))


def fraction(value: arb) -> Fraction:
    """The midpoint of a finite ball, exactly."""
    mantissa, exponent = map(int, value.mid().man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def power_of_two(exponent: int) -> arb:
    """2**exponent, exactly."""
    return arb((1, exponent))


def log2_size(value: arb) -> int:
    """The e with 2**(e-1) <= |midpoint| < 2**e; hugely negative for a zero midpoint."""
    mantissa, exponent = value.mid().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -(1 << 60)


def extremeness(value: arb) -> int:
    """How many binades lie between the midpoint and 1, up to a little more than a double has.

    It is 0 for a midpoint of 0.
    """
    if not value.is_finite() or value.mid().is_zero():
        return 0
    return min(abs(log2_size(value)), 1100)


def largest(values: Iterable[arb]) -> arb:
    """The largest modulus among the midpoints; 0 if there are none."""
    return max((abs(value).mid() for value in values), default=ZERO)


def float_above(value: arb) -> float:
    """A float that no point of the ball exceeds."""
    if not value.is_finite():
        return math.inf
    top = value.upper()
    nearest = float(top)
    return nearest if arb(nearest) >= top else math.nextafter(nearest, math.inf)


def float_below(value: arb) -> float:
    """A float that exceeds no point of the ball."""
    return 0.0 - float_above(-value)
