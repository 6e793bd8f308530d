"""Exact numbers in base two."""

from fractions import Fraction


def floor_log2(value: Fraction) -> int:
    """The e with 2**e <= |value| < 2**(e + 1)."""
    top, bottom = abs(value.numerator), value.denominator
    guess = top.bit_length() - bottom.bit_length()
    return guess if top << max(-guess, 0) >= bottom << max(guess, 0) else guess - 1


def is_power_of_two(value: Fraction | float) -> bool:
    """Whether |value| is 2**k for a whole k."""
    top, bottom = value.as_integer_ratio()
    return top.bit_count() == bottom.bit_count() == 1


def hex_float(value: Fraction | float) -> str:
    """A dyadic number exactly, in C's notation, with as many digits as it takes."""
    value = Fraction(value)
    if not value:
        return "0x0p+0"
    exponent = floor_log2(value)
    rest = abs(value) / Fraction(2) ** exponent - 1
    places = (rest.denominator.bit_length() + 2) // 4
    digits = f".{int(rest * 16**places):0{places}x}" if rest else ""
    return f"{'-' if value < 0 else ''}0x1{digits}p{exponent:+d}"


def shortened(value: Fraction, bits: int) -> Fraction:
    """The nearest number of so many significant bits."""
    unit = Fraction(2) ** (floor_log2(value) - bits + 1)
    return round(value / unit) * unit
