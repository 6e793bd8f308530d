"""The user's arguments, turned into the records of the layers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cfgen.approx.solve import Method
from cfgen.choices import Parity
from cfgen.errors import InputError
from cfgen.options import DEFAULT_PIECES, flag, words
from cfgen.problem.interval import parse_interval
from cfgen.problem.parser import bare_name
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape import Shape
from cfgen.problem.shape_options import Rounding, ShapeOptions, shape_of
from cfgen.version import __version__

if TYPE_CHECKING:
    from cfgen.design.candidates import Task
    from cfgen.problem.disk import DiskProblem
    from cfgen.program.evaluation import Style

_SHAPE = ("m", "n", "parity", "powers", "den_powers", "fix", "den_fix", "exact_at")
_ON_DISK = ("disk", "m", "n", "lang", "dtype", "name", "fma", "templates")
_ON_DISK_VALUES = ("absolute", "best", "cf", "auto", "horner", "unchecked")


@dataclass(frozen=True)
class Request:
    function: object
    interval: object
    options: Mapping[str, Any]
    """As `options.checked` returns them."""

    @cached_property
    def disk(self) -> "DiskProblem | None":
        """The problem, if it is posed on a disk."""
        if "disk" not in self.options:
            return None
        from cfgen.problem.disk import pose_disk

        for key, value in {"interval": self.interval, **self.options}.items():
            if value is not None and key not in _ON_DISK and str(value) not in _ON_DISK_VALUES:
                raise InputError(
                    f"{flag(key)} {value if key in ('method', 'error', 'scheme') else ''}".strip()
                    + " does not apply to --disk"
                )
        return pose_disk(self.function, self.options["disk"])

    @cached_property
    def problem(self) -> Problem:
        """The problem, if it is posed on an interval."""
        if self.interval is None:
            raise InputError("an interval is needed, as in: cfgen fit exp --interval 0 1 -m 4")
        interval = parse_interval(self.interval)
        weight = self.options.get("weight")
        is_relative = weight is None and ("ulp" in self.options or "bits" in self.options)
        return pose(
            self.function,
            interval,
            self.options.get("error", "relative" if is_relative else None),
            weight,
        )

    @property
    def budget(self) -> tuple[float | None, float | None] | None:
        """The limits on the error and on the ulps, if there is either."""
        options = self.options
        limits = (
            2.0 ** -options["bits"] if "bits" in options else options.get("tol"),
            options.get("ulp"),
        )
        if limits[0] == 0:
            raise InputError(f"--bits {options['bits']:g} is beyond the range of every dtype")
        return limits if any(limits) else None

    @property
    def shape_options(self) -> dict[str, Any]:
        given = {key: value for key, value in self.options.items() if key in _SHAPE}
        return given | ({"parity": Parity(given["parity"])} if "parity" in given else {})

    @property
    def type(self) -> Shape:
        """All functions of type (m, n)."""
        self._require_degree()
        return Shape.of_type(self.options["m"], self.options.get("n", 0))

    def shape(self, rounding: Rounding | None = None) -> Shape:
        self._require_degree()
        return shape_of(self.problem, ShapeOptions(**self.shape_options), rounding)

    def task(self, style: "Style") -> "Task":
        """What the budget search needs. Raises at once for a request that no search can save."""
        from cfgen.design.task import budget_task

        assert self.budget is not None
        objective, pieces = (
            self.options.get("optimize", "throughput"),
            self.options.get("max_pieces", DEFAULT_PIECES),
        )
        return budget_task(
            self.problem, self.budget, style, objective, pieces, self.method, self.shape_options
        )

    def _require_degree(self) -> None:
        if "m" not in self.options and "powers" not in self.options:
            raise InputError(
                "a degree or a budget is needed, as in: cfgen fit exp --interval 0 1 -m 4 -n 2, "
                "or: cfgen build exp --interval 0 1 --tol 1e-9"
            )

    @property
    def method(self) -> Method:
        settings = {
            key: self.options[key] for key in ("terms", "step", "system") if key in self.options
        }
        return Method(self.options.get("method", "best"), **settings)

    @property
    def name(self) -> str:
        bare = bare_name(self.function) if isinstance(self.function, str) else None
        return str(self.options.get("name", f"{bare or 'f'}_approx"))

    def command(self, lang: str, header_only: bool) -> list[str] | None:
        """The command that makes the same file; None if a Python function is part of it."""
        problem = self.disk or self.problem
        if not problem.is_formula:
            return None
        line = ["cfgen", "build", problem.text]
        line += (
            ["--disk", *self.disk.texts]
            if self.disk
            else ["--interval", *self.problem.interval.texts]
        )
        options = {
            key: value for key, value in self.options.items() if key not in ("disk", "lang", "name")
        }
        if "weight" in options:
            options["weight"] = problem.describe()["weight"]
        for key, value in options.items():
            line += words(key, value)
        line += ["--name", self.name]
        return [*line, "-o", f"{self.name}.h"] if header_only else [*line, "--lang", lang]

    def recipe(self, lang: str, header_only: bool) -> str:
        """A digest of all that the file is made from."""
        from cfgen.languages.render import user_templates
        from cfgen.languages.seal import digest

        own = user_templates(self.options["templates"]) if "templates" in self.options else ()
        return digest(
            [
                __version__,
                *(self.command(lang, header_only) or ()),
                *(text for pair in own for text in pair),
            ]
        )
