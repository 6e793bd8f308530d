"""The exceptions that cfgen raises."""


class CfgenError(Exception):
    """Base of every error that cfgen raises on purpose."""


class InputError(CfgenError, ValueError):
    """The request is malformed or has no meaning. The command exits with status 2."""


class ToolError(CfgenError):
    """A compiler or an optional package is missing or failed. The command exits with status 2."""


class NotMetError(CfgenError):
    """The request is valid but was not met. The command exits with status 1."""

    def __init__(self, message: str, best: object = None) -> None:
        super().__init__(message)
        self.best = best
        """The best approximant that was found, where there is one."""
