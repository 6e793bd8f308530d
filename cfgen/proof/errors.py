"""How a proof gives up."""

from fractions import Fraction

from flint import arb


class UnprovedError(Exception):
    """No bound was reached; the message says why."""

    seen: tuple[arb, Fraction] | None = None
    """The largest error that was shown to occur until then, and where."""


class UnenclosedError(UnprovedError):
    """The obstacle is the function, which ball arithmetic cannot enclose, and not the program."""
