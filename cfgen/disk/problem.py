"""A function on a closed disk of the complex plane."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb, ctx

from cfgen.balls import ball, precision
from cfgen.choices import Algorithm, InstructionSet, Measure, Outside, Scheme
from cfgen.errors import InputError
from cfgen.float_mode import default_mode
from cfgen.problem.evaluate import on_balls
from cfgen.problem.expression import COMPARISONS, Expr, apply, number
from cfgen.problem.interval import constant, constant_value, split_pair
from cfgen.problem.parser import parse_function
from cfgen.problem.symbolic import from_sympy, is_sympy

_OPTIONS = ("disk", "m", "n", "lang", "dtype", "name", "fma", "templates")
_CHOICES = {
    "error": (Measure.ABSOLUTE,),
    "method": (Algorithm.BEST, Algorithm.CF),
    "scheme": (Scheme.AUTO, Scheme.HORNER),
    "outside": (Outside.UNCHECKED,),
    "target": (InstructionSet.PORTABLE,),
}
_REAL_ONLY = ("abs", "sign", "min", "max")
_UNIT = re.compile(r"(?<![A-Za-z_])[ijIJ](?![\w(])")


@dataclass(frozen=True)
class DiskProblem:
    """Make the largest |f - r| on the disk small."""

    text: str
    function: Callable[[acb], Any]
    is_formula: bool
    centre_trees: tuple[Expr, Expr]
    radius_tree: Expr
    measure = Measure.ABSOLUTE

    @property
    def is_written(self) -> bool:
        return self.is_formula

    @cached_property
    def centre(self) -> tuple[Fraction, Fraction]:
        return constant_value(self.centre_trees[0]), constant_value(self.centre_trees[1])

    @cached_property
    def radius(self) -> Fraction:
        return constant_value(self.radius_tree)

    @property
    def texts(self) -> tuple[str, str]:
        """The centre and the radius, as `--disk` reads them."""
        real, imaginary = self.centre_trees
        centre = apply("+", real, apply("*", imaginary, Expr("i"))) if self.centre[1] else real
        return str(centre), str(self.radius_tree)

    @property
    def domain(self) -> str:
        return "the disk of centre {} and radius {}".format(*self.texts)

    def point(self, w: acb) -> acb:
        """The z that a point of the unit disk stands for."""
        return acb(*map(ball, self.centre)) + ball(self.radius) * w

    def value(self, z: acb) -> acb:
        """f(z), recomputed where it cancels, and a vanishing step away where it reads 0/0."""
        bits = ctx.prec
        value = acb(self.function(z.mid()))
        if value.rel_accuracy_bits() < bits - 24 and self.is_formula:
            with precision(4 * bits):
                step = 0 if value.is_finite() else ball(self.radius / 2**bits) * acb(0.6, 0.8)
                value = acb(self.function((z.mid() + step).mid()))
        return value

    def describe(self) -> dict[str, object]:
        return {"function": self.text, "disk": list(self.texts), "error": self.measure.value}


def applies_to_disk(key: str, value: object) -> bool:
    """Whether a problem on a disk can have this checked option."""
    return key in _OPTIONS or value in _CHOICES.get(key, ())


def pose_disk(function: object, disk: object) -> DiskProblem:
    """From a function, and a centre and radius as a pair or as one text."""
    parts = split_pair(disk) if isinstance(disk, str) else disk
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"a disk is a centre and a radius, as in --disk 0 1, not {disk!r}")
    radius = constant(parts[1], "the radius")
    if constant_value(radius) <= 0:
        raise InputError(f"the radius of the disk must be positive, not {radius}")
    centre = _complex_constant(parts[0])
    if callable(function) and not is_sympy(function):
        return DiskProblem("a Python function", _through_mpmath(function), False, centre, radius)
    tree = from_sympy(function) if is_sympy(function) else parse_function(str(function))
    for node in tree.walk():
        if node.op in COMPARISONS:
            raise InputError("a conditional is not analytic, so it has no approximant on a disk")
        if node.definition is not None:
            raise InputError(f"cfgen has {node.op} for real arguments only, so not on a disk")
        if node.op in _REAL_ONLY and not node.is_constant:
            raise InputError(f"{node.op} is not analytic, so it cannot be approximated on a disk")
    return DiskProblem(str(tree), on_balls(tree), True, centre, radius)


def _complex_constant(value: object) -> tuple[Expr, Expr]:
    """a + b*i, read as an expression that is linear in the variable i."""
    text = _UNIT.sub(" i", str(value))
    if " i" not in text:
        return constant(value, "the centre"), number(0)
    tree = parse_function(text)
    at = [constant(tree.substitute(number(k)), "the centre") for k in range(3)]
    real, first, second = map(constant_value, at)
    if abs(second - 2 * first + real) > abs(first - real) / 2**500:
        raise InputError(f"write the centre as a + b*i, not {str(value).strip()!r}")
    exact = max(real.denominator, first.denominator) < 10**100
    return (number(real), number(first - real)) if exact else (at[0], apply("-", at[1], at[0]))


def _through_mpmath(function: Callable[[Any], Any]) -> Callable[[acb], acb]:
    """Call with an mpmath number, or failing that with a Python complex."""
    import mpmath

    def value(z: acb) -> acb:
        with mpmath.workprec(ctx.prec), default_mode():
            try:
                try:
                    result = mpmath.mpc(
                        function(mpmath.mpc(mpmath.mpf(z.real), mpmath.mpf(z.imag)))
                    )
                except (TypeError, AttributeError):
                    result = mpmath.mpc(function(complex(z)))
            except (ArithmeticError, ValueError):
                return acb("nan")
            except Exception as error:
                raise InputError(
                    f"the function raised {type(error).__name__} at {complex(z):.6g}: {error}"
                ) from error
            return acb(result.real, result.imag)

    return value
