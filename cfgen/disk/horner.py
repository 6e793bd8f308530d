"""Complex rational functions in real arithmetic, which every language rounds alike."""

from collections.abc import Sequence
from fractions import Fraction

from cfgen.disk.solve import Complex
from cfgen.formats import Format
from cfgen.program.builder import Builder, Value
from cfgen.program.evaluation import minus
from cfgen.program.ops import Code, Program


def complex_program(
    dtype: Format,
    fused: bool,
    centre: Complex,
    scale: Fraction,
    numerator: Sequence[Complex],
    denominator: Sequence[Complex],
) -> Program:
    """numerator(t)/denominator(t) with t = (z - centre)*scale, by Horner's rule."""
    builder = Builder(dtype.complex, fused=fused)
    parts = (builder.x.apply(code, kind=dtype.name) for code in (Code.REAL, Code.IMAG))
    t_re, t_im = (
        (minus(part, shift, f"centre_{name}") * part.like(scale, "scale")).named(f"t_{name}")
        for part, shift, name in zip(parts, centre, ("re", "im"), strict=True)
    )
    re, im = _horner(numerator, t_re, t_im, "p")
    if len(denominator) > 1:
        q_re, q_im = _horner(denominator, t_re, t_im, "q")
        norm = (q_re * q_re + q_im * q_im).named("norm", "p/q = p conj(q)/|q|^2")
        re, im = (
            ((re * q_re + im * q_im) / norm).named("y_re"),
            ((im * q_re - re * q_im) / norm).named("y_im"),
        )
    return builder.finish(re.apply(Code.COMPLEX, im, kind=dtype.complex))


def _horner(
    coefficients: Sequence[Complex], t_re: Value, t_im: Value, name: str
) -> tuple[Value, Value]:
    def part(k: int, index: int) -> Value:
        value = coefficients[k][index]
        return t_re.like(value, f"{name}{k}_{('re', 'im')[index]}" if value else "")

    def plus(total: Value, term: Value) -> Value:
        return total if term.is_constant(0) else term + total

    last = len(coefficients) - 1
    re, im = part(last, 0), part(last, 1)
    for k in reversed(range(last)):
        if im.is_constant(0):
            product = t_re * re, t_im * re
        else:
            product = (
                t_re.mul_add(re, -(t_im * im)) if t_re.builder.fused else t_re * re - t_im * im,
                t_re.mul_add(im, t_im * re),
            )
        re, im = (
            plus(product[0], part(k, 0)).named(f"{name}_re"),
            plus(product[1], part(k, 1)).named(f"{name}_im"),
        )
    return re, im
