"""The exceptions that cfgen raises."""


class CfgenError(Exception):
    """Base of every error that cfgen raises on purpose."""

    status = 2
    """The command's exit status."""


class InputError(CfgenError, ValueError):
    """The request is malformed or has no meaning."""


class ToolError(CfgenError):
    """A compiler or an optional package is missing or failed."""


class NotMetError(CfgenError):
    """The request is valid but was not met."""

    status = 1

    def __init__(self, message: str, best: object = None) -> None:
        super().__init__(message)
        self.best = best
        """The best approximant that was found, where there is one."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """On its way to another process it loses `best`, which cannot be pickled."""
        return type(self), self.args


class InternalError(CfgenError):
    """cfgen caught itself in a contradiction, and delivers nothing."""

    status = 1

    def __str__(self) -> str:
        return f"internal error: {self.args[0]}. Nothing was written; please report this command"
