"""A source file with what it is claimed to compute."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from cfgen.approx.any_domain import AnyProblem
from cfgen.choices import Outside
from cfgen.disk.accuracy import disk_inputs
from cfgen.disk.problem import DiskProblem
from cfgen.formats import Format, Type
from cfgen.formats.small import Signature
from cfgen.languages.claim import has_claim
from cfgen.languages.language import Language
from cfgen.problem.expression import X
from cfgen.problem.problem import Problem
from cfgen.program.interpreter import Array
from cfgen.proof.realness import Numbers
from cfgen.proof.scope import (
    EVERYWHERE,
    Ends,
    Scope,
    ends_left_out,
    scope_of,
)

_TYPICAL = 10.0  # towards an infinite end, typical arguments reach this far
_DISTINCT_ON_DISK = 2048  # typical arguments, which are then repeated: each is placed exactly


@dataclass(frozen=True)
class Subject(ABC):
    path: Path
    text: str
    language: Language
    symbol: str
    dtype: Format
    """For a small format, float32."""
    problem: AnyProblem
    error: float | None
    """The claim in the problem's measure."""
    ulp: float | None

    @property
    @abstractmethod
    def number_type(self) -> Type:
        """The type of the argument."""

    @property
    def result_type(self) -> Type:
        return self.number_type

    @property
    def dtypes(self) -> dict[str, str]:
        """As they stand in reports."""
        return {"dtype": self.dtype.name.value}

    @abstractmethod
    def typical_inputs(self, count: int) -> Array:
        """Arguments that are spread over the domain."""

    @property
    def bare_function(self) -> str | None:
        """The name of f, if it is one real function applied to x itself."""
        return None

    @property
    def has_ulps(self) -> bool:
        return not self.number_type.is_complex

    @property
    def has_array_form(self) -> bool:
        """Whether the file has SYMBOL_array, as cfgen's do."""
        return has_claim(self.text) and bool(re.search(rf"\b{self.symbol}_array\b", self.text))


@dataclass(frozen=True)
class IntervalSubject(Subject):
    problem: Problem
    valid: tuple[float, float]
    """The first and last argument that the claim covers."""
    specials: tuple[tuple[float, float], ...]
    outside: Outside
    """What an argument beyond `served` gets."""
    served: tuple[float, float]
    """The arguments that the guard passes on. It keeps the range of the header, whatever interval
    the options ask for.
    """
    domain: tuple[float, float]
    """Without a guard, the header promises NaN beyond these ends."""

    @property
    def numbers(self) -> Numbers:
        """The format of the argument."""
        return self.dtype

    @cached_property
    def scope(self) -> Scope:
        """The arguments that the claim covers. Raises InputError where f is not real."""
        return scope_of(self.problem, self.numbers, self.valid)

    @property
    def leaves_out_a_point(self) -> bool:
        """Whether 0 or an end of the interval has neither a bound nor a special value."""
        points = [end for end, _ in ends_left_out(self.problem, self.numbers, self.valid)]
        points += [0.0] if self.scope.skips_zero else []
        return any(x not in dict(self.specials) for x in points)

    @property
    def guard(self) -> tuple[Outside, Ends]:
        """What the arguments beyond some ends must get, and those ends."""
        if self.outside is Outside.UNCHECKED and self.domain != EVERYWHERE:
            return Outside.NAN, self.domain
        return self.outside, self.served

    @property
    def guard_source(self) -> str:
        """What makes that promise, for a message."""
        return "its header" if self.outside is Outside.UNCHECKED else f"--outside {self.outside}"

    @property
    def number_type(self) -> Type:
        return self.dtype.name

    def typical_inputs(self, count: int) -> Array:
        return self._typical_numbers(count).astype(self.dtype.name)

    def _typical_numbers(self, count: int) -> Array:
        (low, high), interval = self.valid, self.problem.interval
        low = low if interval.start else min(high, 0) - _TYPICAL
        high = high if interval.end else max(low, 0) + _TYPICAL
        shares = np.random.default_rng(0).random(count)
        return np.asarray(low * (1 - shares) + high * shares)

    @property
    def bare_function(self) -> str | None:
        tree = self.problem.f.tree
        return tree.op if tree is not None and tree.args == (X,) else None


@dataclass(frozen=True)
class SmallSubject(IntervalSubject):
    """A kernel in a small format."""

    signature: Signature
    exceeds_range: bool
    """Whether a value beyond the result's range counts as its limit."""

    @property
    def numbers(self) -> Numbers:
        return self.signature.argument

    @property
    def number_type(self) -> Type:
        return self.signature.argument.storage

    @property
    def result_type(self) -> Type:
        return self.signature.result.storage

    @property
    def dtypes(self) -> dict[str, str]:
        return self.signature.describe()

    def typical_inputs(self, count: int) -> Array:
        return self.signature.argument.encode(np.clip(self._typical_numbers(count), *self.valid))


@dataclass(frozen=True)
class DiskSubject(Subject):
    problem: DiskProblem

    @property
    def number_type(self) -> Type:
        return self.dtype.complex

    def typical_inputs(self, count: int) -> Array:
        return np.resize(disk_inputs(self.problem, self.dtype, _DISTINCT_ON_DISK), count)
