"""The user's arguments, turned into the records of the layers."""

import sys
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from cfgen.approx.solve import Method
from cfgen.choices import Algorithm, Basis, InstructionSet, Measure, Objective, Outside, Scheme
from cfgen.errors import InputError
from cfgen.formats import DEFAULT_FORMAT, FLOAT32, FLOAT64, Format, Type
from cfgen.formats.small import Fixed, Signature, signature_of
from cfgen.languages.language import FileKind, Language, Shell, require_identifier
from cfgen.languages.registry import DEFAULT_LANGUAGE
from cfgen.options import DEFAULT_PIECES, Options, flag, words
from cfgen.problem.admission import as_target
from cfgen.problem.infinite_weight import require_finite_weight
from cfgen.problem.interval import Interval, parse_interval
from cfgen.problem.names import bare_name
from cfgen.problem.problem import Problem, pose
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS, Shape
from cfgen.problem.shape_options import Rounding, shape_of
from cfgen.search.settings import Settings

if TYPE_CHECKING:
    from cfgen.disk.problem import DiskProblem
    from cfgen.languages.render import Edition
    from cfgen.search.budget import Budget

_PARTLY_ON_DISK = ("method", "error", "scheme", "target")
_NOT_IN_FIXED_POINT = "n parity powers den_powers fix den_fix scheme method target outside".split()
_BUT_THESE = (
    0,
    Scheme.AUTO,
    Scheme.HORNER,
    Algorithm.BEST,
    InstructionSet.PORTABLE,
    Outside.UNCHECKED,
    Outside.CLAMP,
)


@dataclass(frozen=True)
class Request:
    function: object
    interval: object
    options: Options

    @cached_property
    def disk(self) -> "DiskProblem | None":
        """The problem, if it is posed on a disk."""
        if self.options.disk is None:
            return None
        from cfgen.disk.problem import applies_to_disk, pose_disk

        if self.interval is not None:
            raise InputError("--interval does not apply to --disk")
        if self.signature:
            raise InputError(f"--dtype {self.signature.argument} does not apply to --disk")
        for key, value in self.options.given():
            if not applies_to_disk(key, value):
                refused = words(key, value) if key in _PARTLY_ON_DISK else [flag(key)]
                raise InputError(f"{' '.join(refused)} does not apply to --disk")
        return pose_disk(self.function, self.options.disk)

    @cached_property
    def problem(self) -> Problem:
        """The problem, if it is posed on an interval."""
        options = self.options
        measure = options.error
        is_fixed = isinstance(options.dtype, Fixed)  # its ulps are all of one size
        if (
            measure is None
            and options.weight is None
            and (options.bits or (options.ulp and not is_fixed))
        ):
            measure = Measure.RELATIVE
        return pose(self.function, self._interval(), measure, options.weight)

    def _interval(self) -> Interval:
        """With a budget, the default is the function's whole domain."""
        if self.interval is not None:
            return parse_interval(self.interval)
        if not self.options.has_budget:
            raise InputError("an interval is needed, as in: cfgen fit exp --interval 0 1 -m 4")
        from cfgen.problem.domain import whole_domain

        return whole_domain(as_target(self.function, Interval(None, None)))

    @property
    def budget(self) -> "Budget | None":
        """The limits on the error and on the ulps, if there is either."""
        options = self.options
        if not options.has_budget:
            return None
        if options.error_limit == 0:
            raise InputError(f"--bits {options.bits:g} is beyond the range of every dtype")
        from cfgen.search.budget import Budget

        return Budget(options.error_limit, options.ulp, is_in_bits=options.bits is not None)

    @property
    def tolerance(self) -> float:
        """What --tol or --bits allows a fit. One of them must be given."""
        limit = self.options.error_limit
        assert limit is not None
        if limit < sys.float_info.min:
            raise InputError("the tolerance is below the limit of 2^-1022; loosen it")
        return limit

    @cached_property
    def signature(self) -> Signature | None:
        """The formats of a kernel in a small format; None for any other."""
        return signature_of(self.options.dtype or DEFAULT_FORMAT, self.options.out_dtype)

    @property
    def settings(self) -> Settings:
        """The choices for a kernel, with the defaults filled in. A small one's dtype is float32."""
        options = self.options
        dtype = options.dtype or DEFAULT_FORMAT
        self._require_consistent()
        return Settings(
            dtype=dtype if isinstance(dtype, Format) else FLOAT32,
            scheme=options.scheme or Scheme.AUTO,
            fused=options.fma,
            objective=options.optimize or Objective.THROUGHPUT,
            target=self.target,
            max_pieces=options.max_pieces or DEFAULT_PIECES,
            method=self.method,
            shape=options.shape,
            outside=options.outside or Outside.UNCHECKED,
            widens=not (options.arithmetic or self.signature),
            is_single=options.arithmetic is not None,
        )

    def _require_consistent(self) -> None:
        options = self.options
        if (options.shape.degree or 0) > MAX_DEGREE_IN_POWERS:
            raise InputError(
                f"a kernel's degree m = {options.shape.degree} is above the limit of "
                f"{MAX_DEGREE_IN_POWERS}; give a budget in its place, which allows pieces, "
                "or take the coefficients from cfgen fit --basis chebyshev"
            )
        if options.arithmetic and (options.dtype or DEFAULT_FORMAT) == FLOAT64:
            raise InputError("--arithmetic float32 cannot serve float64; add --dtype float32")
        if options.optimize is Objective.SIZE and self.target is not InstructionSet.PORTABLE:
            raise InputError(
                f"--target {self.target} adds a copy of the kernel, against --optimize size; "
                "drop one of the two"
            )
        for key, value in options.given() if self.signature and self.signature.is_fixed else ():
            if key in _NOT_IN_FIXED_POINT and value not in _BUT_THESE:
                raise InputError(f"{' '.join(words(key, value))} does not apply to fixed point")

    @property
    def shell(self) -> Shell:
        options = self.options
        is_compact = options.optimize is Objective.SIZE
        return Shell(self.target, self.signature, is_compact, options.arithmetic is not None)

    @property
    def target(self) -> InstructionSet:
        return self.options.target or InstructionSet.PORTABLE

    @property
    def method(self) -> Method:
        options = self.options
        return Method(
            name=options.method or Algorithm.BEST,
            terms=options.terms,
            step=options.step or Method.step,
            system=options.system or Method.system,
        )

    @property
    def basis(self) -> Basis:
        basis = self.options.basis or Basis.MONOMIAL
        if basis is Basis.CHEBYSHEV and (self.disk or not self.problem.interval.is_finite):
            raise InputError(
                "only a finite interval has Chebyshev polynomials; "
                "use --basis partial-fractions, or --basis monomial"
            )
        return basis

    @property
    def type(self) -> Shape:
        """All functions of type (m, n)."""
        return Shape.of_type(self._degree(), self.options.n or 0)

    def shape(self, rounding: Rounding | None = None, problem: Problem | None = None) -> Shape:
        """For the request's own problem, unless another is given."""
        self._degree()
        return shape_of(problem or self.problem, self.options.shape, rounding)

    def require_weight_for_kernel(self) -> None:
        if self.options.weight is not None and not self.disk:
            require_finite_weight(self.problem.weight, self.problem.f, self.problem.interval)

    def require_degree_or_budget(self) -> None:
        if not self.options.has_budget:
            self._degree()

    def _degree(self) -> int:
        """The degree of the numerator. Raises InputError if none was given."""
        degree = self.options.shape.degree
        if degree is None:
            raise InputError(
                "a degree or a budget is needed, as in: cfgen fit exp --interval 0 1 -m 4 -n 2, "
                "or: cfgen build exp --interval 0 1 --tol 1e-9"
            )
        return degree

    @property
    def name(self) -> str:
        if self.options.name is not None:
            return str(self.options.name)
        bare = bare_name(self.function) if isinstance(self.function, str) else None
        return f"{bare or 'f'}_approx"

    @property
    def language(self) -> Language:
        """The language where neither a file's name nor the caller gives one."""
        return self.options.lang or DEFAULT_LANGUAGE

    def require_emittable(self, language: Language | None) -> None:
        """Raise InputError if the language, where it is known, cannot spell this kernel."""
        if language is None:
            require_identifier(self.name)
        else:
            is_single = self.options.arithmetic or self.signature
            fused = {Type.FLOAT32 if is_single else Type.FLOAT64} if self.options.fma else set()
            language.require_emittable(self.name, fused, self.shell)

    def edition(self, kind: FileKind) -> "Edition":
        """What a file of this kind is made from, beside the design."""
        from cfgen.languages.render import Edition

        return Edition(kind, self.name, self._command(kind), self.options.templates, self.shell)

    def _command(self, kind: FileKind) -> list[str] | None:
        problem = self.disk or self.problem
        if not problem.is_written:
            return None
        line = ["cfgen", "build", problem.text]
        if self.disk:
            line += ["--disk", *self.disk.texts]
        else:
            line += ["--interval", *self.problem.interval.texts]
        for key, value in self.options.given():
            if key == "weight":
                line += words(key, problem.describe()["weight"])
            elif key not in ("disk", "lang", "name"):
                line += words(key, value)
        line += ["--name", self.name]
        if kind.header_only and kind.language.header_suffixes:
            return [*line, "-o", self.name + kind.language.header_suffixes[0]]
        return [*line, "--lang", kind.language.name]
