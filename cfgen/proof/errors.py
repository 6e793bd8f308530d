"""How a proof gives up."""


class UnprovedError(Exception):
    """No bound was reached; the message says why."""


class UnenclosedError(UnprovedError):
    """The obstacle is the function, which ball arithmetic cannot enclose, and not the program."""
