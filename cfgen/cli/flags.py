"""The flags that several commands share, each declared once.

Values pass to the API as text, so that one place checks them.
"""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_origin

from typer import Argument, Option

from cfgen.choices import Algorithm, Basis, InstructionSet, Objective, Outside, Parity, Scheme
from cfgen.cli.output import say
from cfgen.errors import InputError
from cfgen.formats import DEFAULT_FORMAT
from cfgen.languages.registry import DEFAULT_LANGUAGE, LANGUAGES
from cfgen.options import DEFAULT_PIECES, FORMAT_WORDS, NAMED_MEASURES, flag

_Command = Callable[..., None]
_DOMAINS = ("interval", "disk")


class Flag(NamedTuple):
    value: str
    """What stands for the value in the help; empty for a switch."""
    help: str
    kind: Any = str

    @property
    def is_repeatable(self) -> bool:
        return get_origin(self.kind) is list


Group = tuple[str, Mapping[str, Flag]]
"""A heading of the help, and its flags by keyword."""

problem: Group = (
    "Problem",
    {
        "interval": Flag("A B", "Exact endpoints, such as 0 pi/4 or 0 inf. Also A:B, or (A,B)."),
        "disk": Flag("CENTRE RADIUS", "In place of an interval: a disk of the complex plane."),
        "m": Flag("M", "Degree of the numerator."),
        "n": Flag("N", "Degree of the denominator. With -m and no budget it is 0."),
    },
)
measure: Group = (
    "Problem",
    {
        "error": Flag("|".join(NAMED_MEASURES), "The error to minimise."),
        "weight": Flag("W", "Minimise (f - r)/W: the error is divided by W, not multiplied."),
    },
)
shape: Group = (
    "Shape",
    {
        "parity": Flag("|".join(Parity), "Only odd, or only even, powers of x."),
        "powers": Flag("1,3,5", "The powers of x in the numerator."),
        "den_powers": Flag("0,2", "The powers of x in the denominator."),
        "fix": Flag("K=VALUE", "Fix the numerator's coefficient of x^K. Repeatable.", list[str]),
        "den_fix": Flag(
            "K=VALUE", "Fix the denominator's coefficient of x^K. Repeatable.", list[str]
        ),
        "exact_at": Flag("X", "Return the correctly rounded f(X) there. Repeatable.", list[str]),
    },
)
method: Group = (
    "Method",
    {
        "method": Flag("|".join(Algorithm), "best (default) refines CF until the error levels."),
        "step": Flag("DT", "For franke: the Euler step, 0.15 by default."),
        "system": Flag("1|2", "For franke: which of his two flows, 1 by default."),
    },
)
series: Group = "Method", {"terms": Flag("M", "For cf: cut the Chebyshev series after T_M.")}
kernel: Group = (
    "Kernel",
    {
        "lang": Flag(
            "|".join(LANGUAGES), f"By default from the extension of -o, else {DEFAULT_LANGUAGE}."
        ),
        "dtype": Flag(
            "TYPE",
            f"Of argument and result: {', '.join(FORMAT_WORDS)}; {DEFAULT_FORMAT.name} by default.",
        ),
        "out_dtype": Flag("TYPE", "Of the result, where it differs from a small --dtype."),
        "arithmetic": Flag("float32", "The code uses no wider floating-point type."),
        "scheme": Flag("|".join(Scheme), "auto (default): the fastest that loses no accuracy."),
        "fma": Flag("", "The code may call fused multiply-add.", bool),
        "target": Flag("|".join(InstructionSet), "For C: the instructions of the array form."),
        "outside": Flag("|".join(Outside), "What an argument outside the interval gets."),
        "templates": Flag("DIR", "Your templates, tried before the built-in ones.", Path),
        "name": Flag("NAME", "Name of the emitted function."),
    },
)
budget: Group = (
    "Budget, on the proved error of the code as it runs",
    {
        "tol": Flag("E", "The largest error; absolute unless --error or --weight says otherwise."),
        "bits": Flag("B", "A relative error of at most 2^-B."),
        "ulp": Flag("U", "The largest error, in ulps."),
    },
)
tolerance: Group = (
    "Tolerance: the lowest degrees that meet it",
    {key: budget[1][key] for key in ("tol", "bits")},
)
search: Group = (
    budget[0],
    {
        "optimize": Flag("|".join(Objective), "A fast array form (default) or call, or few bytes."),
        "max_pieces": Flag("K", f"{DEFAULT_PIECES} by default; 1 forbids splitting the interval."),
    },
)
basis: Group = "Output", {"basis": Flag("|".join(Basis), "The form that the text shows.")}
plot: Group = "Output", {"plot": Flag("FILE", "Draw the error, as .png, .svg or .pdf.", Path)}
product: Group = (
    "Output",
    {
        "json": Flag("", "Print JSON.", bool),
        "output": Flag("FILE", "Write to this file.", Path),
    },
)

CFLAGS = Flag("FLAGS", "For the compiler in CC, CXX or FC; by default -O3 -march=native.")
RUNNER = Flag("COMMAND", "Runs what a cross compiler built, as qemu-aarch64 does.")

_FUNCTION = Annotated[
    str, Argument(metavar="FUNCTION", help="A name such as exp, or an expression: 'sin(x)/x'.")
]


def takes(*groups: Group) -> Callable[[_Command], _Command]:
    """Give a command the flags of `groups`, which arrive in its **options.

    A command without an argument of its own takes FUNCTION.
    """

    def extend(command: _Command) -> _Command:
        only = inspect.Parameter.KEYWORD_ONLY
        own = inspect.signature(command).parameters.values()
        parameters = [each.replace(kind=only) for each in own if each.kind is not each.VAR_KEYWORD]
        parameters = parameters or [inspect.Parameter("function", only, annotation=_FUNCTION)]
        single = []
        for heading, members in groups:
            for key, member in members.items():
                parameters.append(_parameter(key, member, heading))
                if not member.is_repeatable:
                    single.append(key)

        @functools.wraps(command)
        def with_one_value_each(**options: Any) -> None:
            command(**options | {key: _one_value(key, options[key]) for key in single})

        with_one_value_each.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_one_value_each.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_one_value_each

    return extend


def _parameter(key: str, member: Flag, heading: str) -> inspect.Parameter:
    """Every flag is parsed as a list, so that a repeat shows however it was spelled."""
    names = (flag(key), "-o") if key == "output" else (flag(key),)
    option = Option(
        *names,
        metavar=member.value or None,
        help=member.help,
        rich_help_panel=heading,
        show_default=False,
    )
    kind = member.kind if member.is_repeatable else list[member.kind]  # type: ignore[name-defined]
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _one_value(key: str, values: Sequence[object] | None) -> object:
    """The last value wins, as scripts that append flags expect. A second domain may mean a union
    of the two, and so is refused.
    """
    if not values:
        return None
    if len(values) > 1 and key in _DOMAINS:
        raise InputError(
            f"{flag(key)} is given more than once, but a command takes one {key}; "
            "run it once for each"
        )
    if len(values) > 1:
        say(f"warning: {flag(key)} is given more than once; the last one counts")
    return values[-1]
