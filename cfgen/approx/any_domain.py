"""What problems and fits have in common, whether their domain is real or complex."""

from typing import Protocol


class AnyProblem(Protocol):
    @property
    def text(self) -> str:
        """The function, as the user reads it."""

    @property
    def domain(self) -> str:
        """The domain, in a phrase."""

    @property
    def measure(self) -> str:
        """The word for what the error is divided by."""

    @property
    def is_written(self) -> bool:
        """Whether it is known as expressions, and not as Python code."""

    def describe(self) -> dict[str, object]:
        """The problem as it stands in reports."""


class AnyFit(Protocol):
    @property
    def problem(self) -> AnyProblem: ...

    @property
    def m(self) -> int: ...

    @property
    def n(self) -> int: ...

    @property
    def method(self) -> str: ...

    @property
    def converged(self) -> bool: ...

    @property
    def error(self) -> float: ...

    @property
    def lower_bound(self) -> float | None: ...

    @property
    def bits(self) -> int: ...

    @property
    def notes(self) -> tuple[str, ...]: ...
