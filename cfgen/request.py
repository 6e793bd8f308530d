"""The user's arguments, turned into the records of the layers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cfgen.approx.solve import Method
from cfgen.errors import InputError
from cfgen.options import flag
from cfgen.problem.interval import parse_interval
from cfgen.problem.parser import bare_name
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape import Shape


@dataclass(frozen=True)
class Request:
    function: object
    interval: object
    options: Mapping[str, Any]
    """As `options.checked` returns them."""

    @cached_property
    def problem(self) -> Problem:
        if self.interval is None:
            raise InputError("an interval is needed, as in: cfgen fit exp --interval 0 1 -m 4")
        interval = parse_interval(self.interval)
        return pose(self.function, interval, self.options.get("error"), self.options.get("weight"))

    @property
    def shape(self) -> Shape:
        if "m" not in self.options:
            raise InputError("a degree is needed, as in -m 4 -n 2")
        return Shape.of_type(self.options["m"], self.options.get("n", 0))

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
        problem = self.problem
        if any(target.tree is None for target in (problem.f, problem.weight) if target):
            return None
        words = ["cfgen", "build", problem.f.text, "--interval", *problem.interval.texts]
        options = {key: value for key, value in self.options.items() if key not in ("lang", "name")}
        if "weight" in options and problem.weight:
            options["weight"] = problem.weight.text
        for key, value in options.items():
            words += [flag(key), str(value)]
        words += ["--name", self.name]
        return [*words, "-o", f"{self.name}.h"] if header_only else [*words, "--lang", lang]
