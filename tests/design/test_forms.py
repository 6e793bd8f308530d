"""In exact arithmetic, the program of a form has exactly the form's value."""

import operator
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from cfgen.formats import FLOAT32, FLOAT64
from cfgen.problem.half_line import Mobius
from cfgen.program.builder import Builder
from cfgen.program.evaluation import Style, evaluate, program_of
from cfgen.program.form import Form, Variable

OPERATIONS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "fma": lambda a, b, c: a * b + c,
    "convert": lambda a: a,
}
POINTS = [Fraction(1009, 1013), Fraction(-7919, 3001)]  # no poles: these primes divide no constant
FORMS_A_SEED = 150


def exact_result(program, x):
    values = [x]
    for op in program.ops[1:]:
        args = [values[index] for index in op.args]
        if op.code == "const":
            values.append(Fraction(op.value))
        elif op.code == "lookup":
            values.append(Fraction(op.value[int(args[0])]))
        else:
            values.append(OPERATIONS[op.code](*args))
    return values[-1]


def total(coefficients, t, basis):
    polynomials = [1, t]
    for _ in coefficients:
        if basis == "chebyshev":
            polynomials.append(2 * t * polynomials[-1] - polynomials[-2])
        else:
            polynomials.append(t * polynomials[-1])
    return sum(map(operator.mul, coefficients, polynomials))


def defined_value(form, x):
    """By the definition in the form's docstring."""
    variable = form.variable
    if form.mobius:
        x = form.mobius.scale / (x - form.mobius.pole)
    t = ((x * x if variable.is_squared else x) - variable.centre) * variable.scale
    factor = Fraction(1)
    for root in form.roots:
        factor *= x - root
    top = total(form.numerator, t, variable.basis)
    value = factor * top / total(form.denominator, t, variable.basis)
    if form.lead is None:
        return value
    power, lead = form.lead
    return value + (lead * x**power if variable.is_squared else factor * lead * t**power)


def number(draw):
    """Often 1, -1 or a power of two, for which the builder takes short cuts."""
    return Fraction(draw.choice([1, 1, -1, 2, 0.5, 3, -5, 0.375, draw.randint(1, 99) / 64]))


def row(draw, length, split=0):
    """With gaps, a parity or nothing at all. The first `split` terms may need two numbers."""
    density, stride = draw.choice([0, 0.4, 0.8, 1, 1, 1]), draw.choice([1, 1, 2])
    powers = range(draw.choice([0, 0, 1, 2, 3]), length, stride)
    powers = [k for k in powers if draw.random() < density]
    terms = [Fraction(0)] * length
    for place, power in enumerate(powers):
        terms[power] = number(draw)
        if place < split and draw.random() < 0.8:
            terms[power] += Fraction(3, 1 << 70)
    return tuple(terms)


def random_style(draw, schemes):
    fused = draw.random() < 0.5
    return Style(
        draw.choice([FLOAT32, FLOAT64]),
        draw.choice(schemes),
        fused,
        wide=draw.random() < 0.2,
        split=draw.choice([0, 0, 1, 2, 5]),
        compensated=draw.choice([0, 0, 0, 1, 2, 3, 5]),
        tail_apart=draw.random() < 0.3,
        exact_square=fused and draw.random() < 0.3,
        serial=draw.randint(0, 2),
    )


def random_form(draw, style):
    basis = "chebyshev" if style.scheme == "clenshaw" else "monomial"
    variable = Variable(basis, draw.choice([0, 1]) * number(draw), abs(number(draw)))
    form = Form(
        variable,
        row(draw, draw.randint(1, 10), style.split),
        draw.choice([(Fraction(1),), (number(draw), *row(draw, draw.randint(0, 4)))]),
        tuple(draw.choice([0, 1]) * number(draw) for _ in range(draw.choice([0, 0, 1, 2]))),
        draw.choice([None, None, None, Mobius(number(draw), number(draw))]),
    )
    if basis == "chebyshev" or draw.random() < 0.5:
        return form
    power = draw.randint(0, 3)
    if draw.random() < 0.5:
        rest = (Fraction(0),) * (power + 1) + form.numerator
        return replace(form, numerator=rest, lead=(power, number(draw)))
    return replace(
        form,
        variable=Variable(centre=variable.centre, is_squared=True),
        numerator=row(draw, draw.randint(1, 6)),
        roots=(Fraction(0),) * (power + 2),
        lead=(power, number(draw)),
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_program_has_the_value_of_its_form(seed):
    draw = random.Random(seed)
    for _ in range(FORMS_A_SEED):
        style = random_style(draw, ["horner", "estrin", "interleaved", "clenshaw"])
        form = random_form(draw, style)
        program = program_of(form, style)
        top, bottom = form.in_powers_of_x
        for x in POINTS:
            expected = defined_value(form, x)
            assert exact_result(program, x) == expected, (form, style)
            u = form.mobius.u(x) if form.mobius else x
            p, q = ([Fraction(str(c)) for c in poly.coeffs()] for poly in (top, bottom))
            assert total(p, u, "monomial") / total(q, u, "monomial") == expected, form


@pytest.mark.parametrize("seed", range(4))
def test_a_shared_program_has_the_value_of_each_piece(seed):
    draw = random.Random(seed)
    for _ in range(FORMS_A_SEED):
        style = random_style(draw, ["horner", "estrin", "interleaved"])
        forms = [
            Form(
                Variable(centre=draw.choice([0, 1]) * number(draw), scale=abs(number(draw))),
                row(draw, draw.randint(1, 8), style.split),
            )
            for _ in range(3)
        ]
        index = draw.randrange(len(forms))
        builder = Builder(style.dtype.name, style.fused)
        result = evaluate(forms, style, builder.x, builder.constant(index, "int32"))
        found = exact_result(builder.finish(result), POINTS[0])
        assert found == defined_value(forms[index], POINTS[0]), (forms, style)
