"""The flags that several commands share, each declared once.

All values pass to the API as text, so that one place checks them.
"""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

_Command = TypeVar("_Command", bound=Callable[..., None])


def _option(*names: str, panel: str, value: str, text: str) -> Any:
    return Option(*names, rich_help_panel=panel, metavar=value, help=text, show_default=False)


def problem(
    function: Annotated[
        str,
        Argument(
            metavar="FUNCTION",
            help="A name such as exp, or an expression such as 'sin(x)/x'.",
            show_default=False,
        ),
    ],
    interval: Annotated[
        str | None,
        _option(
            panel="Problem",
            value="A B",
            text="Exact endpoints, such as 0 pi/4. Also A:B or \\[A,B].",
        ),
    ] = None,
    m: Annotated[
        str | None, _option("-m", panel="Problem", value="M", text="Degree of the numerator.")
    ] = None,
    n: Annotated[
        str | None,
        _option(
            "-n", panel="Problem", value="N", text="Degree of the denominator; 0 if not given."
        ),
    ] = None,
) -> None:
    """What is approximated, and by which type."""


def measure(
    error: Annotated[
        str | None,
        _option(panel="Problem", value="absolute|relative", text="The error to minimise."),
    ] = None,
    weight: Annotated[
        str | None,
        _option(
            panel="Problem",
            value="W",
            text="Minimise (f - r)/W. The error is divided by W, not multiplied.",
        ),
    ] = None,
) -> None:
    """How the error is measured."""


def method(
    method: Annotated[
        str | None,
        _option(
            panel="Method",
            value="best|cf",
            text="best (default) refines the CF approximant until its error levels.",
        ),
    ] = None,
    terms: Annotated[
        str | None,
        _option(panel="Method", value="M", text="For cf: cut the series after degree M."),
    ] = None,
) -> None:
    """How the approximant is computed."""


def kernel(
    lang: Annotated[
        str | None,
        _option(
            panel="Kernel",
            value="c|python|fortran",
            text="By default from the extension of -o, else c.",
        ),
    ] = None,
    dtype: Annotated[
        str | None,
        _option(
            panel="Kernel",
            value="float64|float32",
            text="Type of argument and result; float64 by default.",
        ),
    ] = None,
    scheme: Annotated[
        str | None,
        _option(
            panel="Kernel",
            value="auto|horner|clenshaw",
            text="auto (default) is the fastest that loses no accuracy.",
        ),
    ] = None,
    name: Annotated[
        str | None,
        _option("--name", panel="Kernel", value="NAME", text="Name of the emitted function."),
    ] = None,
) -> None:
    """What code is emitted."""


def takes(*groups: Callable[..., None]) -> Callable[[_Command], _Command]:
    """Give a command the parameters of `groups` ahead of its own; they arrive in its **options."""

    def extend(command: _Command) -> _Command:
        sources: list[Callable[..., None]] = [*groups, command]
        parameters = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for source in sources
            for parameter in inspect.signature(source).parameters.values()
            if parameter.kind is not parameter.VAR_KEYWORD
        ]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return extend
