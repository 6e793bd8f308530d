"""From a problem and a shape to a checked approximant, by the method asked for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

from flint import arb, ctx, fmpq_poly

from cfgen.approx.best.refine import precisely
from cfgen.approx.best.solver import BestSoFar, best
from cfgen.approx.common_factor import factor_for
from cfgen.approx.digits import EXACT_DIGITS, round_poly
from cfgen.approx.equioscillation import check
from cfgen.approx.fit import Fit
from cfgen.approx.offset import offset_of, with_offset, without_offset
from cfgen.approx.progression import progression_of
from cfgen.approx.ratio import Member, negligible
from cfgen.approx.setting import Setting, initial_bits, prepare
from cfgen.approx.space import HIGH_DEGREE
from cfgen.balls import ball, float_above, float_below, fraction, largest, precision, rational
from cfgen.choices import Algorithm, Measure
from cfgen.errors import InputError, NotMetError
from cfgen.polynomials import as_balls, exact_poly, fractions, value_at
from cfgen.problem.half_line import Mobius, mapped
from cfgen.problem.problem import Problem
from cfgen.problem.shape import MAX_DEGREE_IN_POWERS, Shape
from cfgen.problem.shape_options import symmetrised
from cfgen.problem.symmetry import sampled_parity

HALF_LINE_TAKES_NO_SHAPE = (
    "a half-infinite interval needs m = n with all powers, and takes no parity, fixed "
    "coefficient or exact value; drop those, or use a finite interval"
)

_SETTLED_LEVEL = 0.99  # Franke's stopping rule can also fire on a curve that does not alternate


@dataclass(frozen=True)
class Method:
    name: Algorithm = Algorithm.BEST
    terms: int | None = None
    step: float = 0.15
    system: int = 1
    is_quick: bool = False
    """Whether to give up rather than try the slow fallbacks."""


def solve(problem: Problem, shape: Shape, method: Method, hints: Sequence[Fraction] = ()) -> Fit:
    """`hints` are places where the error curve may hide a narrow peak."""
    if not problem.interval.is_finite:
        return _on_half_line(problem, shape, method, hints)
    if method.name is Algorithm.CF and not shape.is_plain:
        raise InputError("--method cf takes a type (m, n) and no other shape; use --method best")
    if not shape.is_plain and (folded := _folded(problem, shape, method, hints)):
        return folded
    if method.name is Algorithm.BEST and (shifted := _by_odd_part(problem, shape, method, hints)):
        return shifted
    in_powers = _needs_powers(problem, shape, method)
    with precision(initial_bits(problem, shape, in_powers=in_powers)):
        setting = prepare(problem, shape, in_powers=in_powers)
        exact = _exact_fit(problem, shape, setting, method) if setting.exact else None
        if exact is None and setting.exact and shape.is_tied_to_zero and shape.n:
            exact = _exact_fit(problem, shape, setting, method, widened=True)
        if exact is not None:
            return exact
        places = [ball(hint).mid() for hint in hints]
        so_far = (
            best(setting, places, method.is_quick)
            if method.name is Algorithm.BEST
            else _published(setting, method, places)
        )
        if not in_powers and shape.m <= MAX_DEGREE_IN_POWERS:
            # A kernel may be made of it, and that works in powers at the fit's precision.
            ctx.prec += initial_bits(problem, shape)
        return _finished(problem, shape, method.name, so_far)


def _by_odd_part(
    problem: Problem, shape: Shape, method: Method, hints: Sequence[Fraction]
) -> Fit | None:
    """None unless f is a constant plus an odd function, and is not itself rational."""
    offset = offset_of(problem, shape)
    if offset is None:
        return None
    odd = solve(without_offset(problem, offset), shape, method, hints)
    if not odd.extrema:
        return None
    return _noting_type(with_offset(without_type_note(odd), problem, offset))


def _needs_powers(problem: Problem, shape: Shape, method: Method) -> bool:
    """Whether the coefficients of powers must be solved for. Raises if there are too many."""
    is_high = shape.m - problem.factor.degree() > HIGH_DEGREE
    if is_high and method.name is Algorithm.BEST and progression_of(problem, shape):
        return False
    if shape.m <= MAX_DEGREE_IN_POWERS:
        return True
    if shape.n:
        cause = "with a denominator; lower -m, or drop -n"
    elif method.name is not Algorithm.BEST:
        cause = f"for --method {method.name}; use --method best"
    else:
        cause = (
            "unless the free powers are evenly spaced, and only skip some "
            "where the function has their parity or the interval keeps to one side of 0"
        )
    raise InputError(
        f"the degree m = {shape.m} is above the limit of {MAX_DEGREE_IN_POWERS} {cause}"
    )


def _folded(
    problem: Problem, shape: Shape, method: Method, hints: Sequence[Fraction]
) -> Fit | None:
    """Where f and the shape share a parity, the side x >= 0 says it all.

    There powers of x obey Descartes' rule, so the error of the best approximant alternates.
    """
    low, high = problem.interval.inner
    reach = max(-low, high)
    parity = _shared_parity(problem, hints) if low < 0 < high else None
    if parity is None:
        return None
    own = shape if shape.parity == parity else symmetrised(shape, parity) if low == -high else None
    if own is None:
        return None
    exact = {abs(x): -y if x < 0 and parity else y for x, y in own.exact}
    half = solve(
        problem.on(Fraction(0), reach),
        replace(own, exact=tuple(exact.items())),
        method,
        list(map(abs, hints)),
    )
    if _shared_parity(problem, half.landmarks) != parity:
        return None
    flips = parity and problem.measure is not Measure.RELATIVE
    mirrored = [(-x, -error if flips else error) for x, error in reversed(half.extrema) if x]
    extrema = tuple(pair for pair in (*mirrored, *half.extrema) if low <= pair[0] <= high)
    return replace(
        half,
        problem=problem,
        shape=replace(own, is_explicit=shape.is_tied_to_zero),
        extrema=extrema,
    )


def _shared_parity(problem: Problem, places: Sequence[Fraction]) -> int | None:
    """The parity of f, if the weight has one too, as far as the negative side reaches.

    It is a guess from samples, among them these places and those between the kinks.
    """
    low, high = problem.interval.inner
    kinks = sorted({low, high, *problem.singularities.rough})
    between = [(a + b) / 2 for a, b in pairwise(kinks)]
    points = [x for x in (*places, *between) if abs(x) <= -low]
    if problem.weight and sampled_parity(problem.weight, -low, points) is None:
        return None
    return sampled_parity(problem.f, -low, points)


def _on_half_line(problem: Problem, shape: Shape, method: Method, hints: Sequence[Fraction]) -> Fit:
    """Solve in the variable of a Möbius map. `hints` are values of that variable."""
    mobius, finite = mapped(problem)
    if not shape.is_plain:
        raise InputError(HALF_LINE_TAKES_NO_SHAPE)
    if shape.m != shape.n:
        raise InputError(
            f"a half-infinite interval needs m = n with all powers, as in -m {shape.m} -n {shape.m}"
        )
    return on_half_line(solve(finite, shape, method, hints), mobius, problem)


def on_half_line(fit: Fit, mobius: Mobius, problem: Problem) -> Fit:
    """A fit in the map's variable, as one of x on the part of `problem` that it serves."""
    p, q = (mobius.in_x(poly, max(fit.m, fit.n)) for poly in (fit.numerator, fit.denominator))
    unit = next(term for term in q.coeffs() if term != 0)
    infinity = math.copysign(math.inf, mobius.scale)
    extrema = sorted((mobius.x(Fraction(u)) if u else infinity, error) for u, error in fit.extrema)
    return replace(
        fit,
        problem=replace(problem, interval=mobius.part(problem.interval, fit.problem.interval)),
        numerator=p / unit,
        denominator=q / unit,
        extrema=tuple(extrema),
        mapped=(mobius, fit),
    )


def _published(setting: Setting, method: Method, hints: list[arb]) -> BestSoFar:
    """One of the papers' methods as it stands, checked but not refined."""
    from cfgen.approx.best.franke import algorithm_g
    from cfgen.approx.cf.method import cf_approximant

    ratio: Member | None
    if method.name is Algorithm.CF:
        ratio, eigenvalue, zeros, notes = cf_approximant(setting, method.terms)
        so_far = BestSoFar(eigenvalue=eigenvalue, notes=notes)
    else:
        last, steps, failure = algorithm_g(setting, method.step, method.system)
        ratio, zeros = (last.ratio, list(last.nodes)) if last else (None, [])
        so_far = BestSoFar(iterations=steps, failure=failure)
    if ratio is not None:
        evidence = precisely(partial(check, setting.curve, setting.space, ratio, [*hints, *zeros]))
        if evidence is not None:
            so_far.record(ratio, evidence)
    return so_far


def _finished(problem: Problem, shape: Shape, method: Algorithm, so_far: BestSoFar) -> Fit:
    if so_far.ratio is None or so_far.evidence is None:
        raise NotMetError(
            so_far.failure
            or f"no approximant of type ({shape.m}, "
            f"{shape.n}) without a pole was found; try another type"
        )
    evidence = so_far.evidence
    error = float_above(evidence.error)
    if error == math.inf:
        raise NotMetError(
            "the error is too large for a floating-point number; try --error relative"
        )
    lower_bound = None if so_far.lower_bound is None else float_below(so_far.lower_bound)
    failure = so_far.failure
    is_far = not lower_bound or lower_bound < error * _SETTLED_LEVEL
    if (method is Algorithm.BEST and not evidence.converged) or (
        method is Algorithm.FRANKE and is_far and not failure
    ):
        bracket = (
            f"between {lower_bound:.6g} and {error:.6g}" if lower_bound else f"at most {error:.6g}"
        )
        failure = f"the error curve did not level: the best error is {bracket}; try a nearby type"
    notes = list(so_far.notes)
    if evidence.noise > 1e-7:
        notes.append(
            "the function is known in double precision only, "
            f"so errors are good to {evidence.noise:.0e}"
        )
    fit = Fit(
        problem,
        shape,
        *_normalised(problem, shape, *so_far.ratio.in_powers_of_x()),
        method=method.value,
        converged=evidence.converged,
        error=error,
        lower_bound=lower_bound,
        extrema=tuple((fraction(x), float(value)) for x, value in evidence.alternation),
        bits=ctx.prec,
        eigenvalue=None if so_far.eigenvalue is None else float(so_far.eigenvalue),
        iterations=so_far.iterations,
        notes=tuple(notes),
        failure=failure,
    )
    return _noting_type(fit)


def _noting_type(fit: Fit) -> Fit:
    if (fit.m, fit.n) == (fit.shape.m, fit.shape.n):
        return fit
    note = (
        f"type ({fit.m}, {fit.n}) does as well as type ({fit.shape.m}, "
        f"{fit.shape.n}), and is delivered"
    )
    return replace(fit, notes=(*fit.notes, note))


def without_type_note(fit: Fit) -> Fit:
    """Without the note that a lower type is delivered."""
    on_type = _noting_type(replace(fit, notes=())).notes
    return replace(fit, notes=tuple(note for note in fit.notes if note not in on_type))


def _normalised(
    problem: Problem, shape: Shape, p: fmpq_poly, q: fmpq_poly
) -> tuple[fmpq_poly, fmpq_poly]:
    """Scale by the anchor, and put the shape's own values where the solve left them rounded."""
    p = p * problem.factor
    power, value = shape.anchor
    if q[power] == 0:
        power = next(k for k, term in enumerate(q.coeffs()) if term != 0)
    p, q = (poly * (rational(value) / q[power]) for poly in (p, q))
    return _with_values(p, shape.m, shape.prescribed), _with_values(
        q, shape.n, shape.den_prescribed
    )


def _with_values(poly: fmpq_poly, degree: int, values: Mapping[int, Fraction]) -> fmpq_poly:
    """The polynomial with these coefficients, by their power, in place of its own."""
    terms = fractions(poly, degree + 1)
    return exact_poly(values.get(power, term) for power, term in enumerate(terms))


def _exact_fit(
    problem: Problem, shape: Shape, setting: Setting, method: Method, *, widened: bool = False
) -> Fit | None:
    """f itself, if it is rational and of this shape. Its error is that of its printed digits.

    If `widened`, numerator and denominator get the common factor that the shape needs.
    """
    assert setting.exact is not None
    noise = fraction(arb(1e-14) if problem.in_double else negligible(ctx.prec // 2))
    reach = max(map(abs, problem.interval.inner))
    p, q = (_without_noise(poly, reach, noise) for poly in setting.exact.in_powers_of_x())
    if widened:
        common = factor_for(shape, p * problem.factor, q, problem.interval.inner)
        if common is None:
            return None
        p, q = p * common, q * common
    digits = 15 if problem.in_double else EXACT_DIGITS
    p, q = _normalised(problem, shape, p, q)
    p, q = round_poly(p // problem.factor, digits), round_poly(q, digits)
    error, size = _sampled_error(setting, p, q, 32 if method.is_quick else 1)
    p *= problem.factor
    if not any(zero.point for zero in problem.zeros):
        p = _with_values(p, shape.m, shape.prescribed)
    q = _with_values(q, shape.n, shape.den_prescribed)
    misses_value = any(
        abs(value_at(p, x) - y * value_at(q, x)) > abs(y) * noise for x, y in shape.exact
    )
    if misses_value or (not shape.is_plain and not error <= size * 10.0 ** (5 - digits)):
        return None
    note = f"the function is rational, so Chebyshev-Padé reproduces it to {digits} digits"
    return _noting_type(
        Fit(
            problem,
            shape,
            p,
            q,
            "chebyshev-pade",
            True,
            float_above(error),
            0.0,
            (),
            ctx.prec,
            notes=(note,),
        )
    )


def _without_noise(poly: fmpq_poly, reach: Fraction, noise: Fraction) -> fmpq_poly:
    sizes = [abs(term) * reach**k for k, term in enumerate(fractions(poly))]
    floor = max(sizes, default=0) * noise
    return exact_poly(
        term if size > floor else 0 for term, size in zip(fractions(poly), sizes, strict=True)
    )


def _sampled_error(setting: Setting, p: fmpq_poly, q: fmpq_poly, stride: int) -> tuple[arb, arb]:
    """The largest error on a grid, and the largest |f/w|. What rounding cannot tell from 0 is 0."""
    curve, top, bottom = setting.curve, as_balls(p), as_balls(q)
    inner = (
        curve.low + (curve.high - curve.low) * math.sin(k * math.pi / 512) ** 2
        for k in range(1, 256, stride)
    )
    errors, sizes = [], []
    for x in (*curve.fences, *(x.mid() for x in inner)):
        value, weight = curve.sample(x)
        error = (value - top(x) / bottom(x)) / weight
        errors.append(
            abs(error).upper() if curve.problem.in_double or not error.contains(0) else arb(0)
        )
        sizes.append(value / weight)
    return largest(errors), largest(sizes)
