"""What the results of `prove` and `verify` share."""

import math
from abc import ABC, abstractmethod
from typing import Any

from flint import acb

from cfgen.check.subject import IntervalSubject, Subject
from cfgen.host import Isolated
from cfgen.program.accuracy import Sample
from cfgen.results.reports import json_number

_EXPECTED_DIGITS = 21  # a few more than tell two doubles apart


class Judgement(Isolated, ABC):
    """Whether a file keeps its claim. Its truth value is `passed`."""

    def __init__(self, subject: Subject, *, passed: bool) -> None:
        self._subject = subject
        self.passed = passed

    def __bool__(self) -> bool:
        return self.passed

    @abstractmethod
    def __str__(self) -> str: ...

    def __repr__(self) -> str:
        return str(self)

    def _headline(self) -> str:
        subject = self._subject
        return (
            f"{'PASS' if self.passed else 'FAIL'} {subject.path}: {subject.symbol} against "
            f"{subject.problem.text} on {subject.problem.domain}"
        )

    def _opening_keys(self) -> dict[str, Any]:
        """The keys with which the report starts."""
        subject = self._subject
        return {
            "file": str(subject.path),
            "name": subject.symbol,
            "problem": subject.problem.describe(),
            **subject.dtypes,
            "passed": self.passed,
        }


def spell_scope(subject: IntervalSubject) -> str:
    """Return the sentence that names the arguments which the claim covers."""
    scope, name = subject.scope, subject.dtypes["dtype"]
    low, high = map(spell_input, scope.valid)
    text = f"the claim covers {scope.size:,} {name} numbers: all from {low} to {high}"
    if scope.skips_zero:
        text += " but 0, which is a pole"
    if subject.problem.is_formula and not scope.is_shown_real:
        text += "; any at which the function is not real are left out, and none was found"
    return text


def describe_sample(sample: Sample) -> dict[str, Any]:
    """One input with its results, as it stands in a report."""
    return {
        "input": json_number(sample.x),
        "obtained": repr(sample.obtained),
        "expected": spell_expected(sample),
    }


def spell_expected(sample: Sample) -> str:
    value = sample.expected.mid()
    real = str(value.real.str(_EXPECTED_DIGITS, radius=False))
    if isinstance(value, acb):
        return f"{real} + {value.imag.str(_EXPECTED_DIGITS, radius=False)}i"
    return real


def spell_input(x: complex) -> str:
    """In decimal, and a finite real number also in hexadecimal."""
    if isinstance(x, float) and math.isfinite(x):
        return f"{float(x)!r} ({x.hex()})"
    return repr(x)
