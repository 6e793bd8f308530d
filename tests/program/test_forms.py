"""In exact arithmetic, the program of a form has exactly the form's value."""

import operator
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from cfgen.formats import FLOAT32, FLOAT64, Type
from cfgen.program.builder import Builder
from cfgen.program.evaluation import Evaluation, program_of
from cfgen.program.form import Basis, Form, Lead, Variable
from cfgen.program.ops import Code
from cfgen.program.pairs import Pair
from cfgen.program.style import Style, Summation

OPERATIONS = {
    Code.ADD: operator.add,
    Code.SUB: operator.sub,
    Code.MUL: operator.mul,
    Code.DIV: operator.truediv,
    Code.NEG: operator.neg,
    Code.FMA: lambda a, b, c: a * b + c,
    Code.CONVERT: lambda a: a,
}
POINTS = [Fraction(1009, 1013), Fraction(-7919, 3001)]  # no poles: these primes divide no constant
FORMS_A_SEED = 150


def exact_result(program, x):
    values = [x]
    for op in program.ops[1:]:
        args = [values[index] for index in op.args]
        if op.code == Code.CONST:
            values.append(Fraction(op.value))
        elif op.code == Code.LOOKUP:
            values.append(Fraction(op.value[int(args[0])]))
        else:
            values.append(OPERATIONS[op.code](*args))
    return values[-1]


def total(coefficients, t, basis):
    polynomials = [1, t]
    for _ in coefficients:
        if basis == Basis.CHEBYSHEV:
            polynomials.append(2 * t * polynomials[-1] - polynomials[-2])
        else:
            polynomials.append(t * polynomials[-1])
    return sum(map(operator.mul, coefficients, polynomials))


def defined_value(form, x):
    """By the definition in the form's docstring."""
    variable = form.variable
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
    basis = Basis.CHEBYSHEV if style.summation is Summation.CLENSHAW else Basis.MONOMIAL
    variable = Variable(basis, draw.choice([0, 1]) * number(draw), abs(number(draw)))
    form = Form(
        variable,
        row(draw, draw.randint(1, 10), style.split),
        draw.choice([(Fraction(1),), (number(draw), *row(draw, draw.randint(0, 4)))]),
        tuple(draw.choice([0, 1]) * number(draw) for _ in range(draw.choice([0, 0, 1, 2]))),
    )
    if basis == Basis.CHEBYSHEV or draw.random() < 0.5:
        return form
    power = draw.randint(0, 3)
    if draw.random() < 0.5:
        rest = (Fraction(0),) * (power + 1) + form.numerator
        return replace(form, numerator=rest, lead=Lead(power, number(draw)))
    return replace(
        form,
        variable=Variable(centre=variable.centre, is_squared=True),
        numerator=row(draw, draw.randint(1, 6)),
        roots=(Fraction(0),) * (power + 2),
        lead=Lead(power, number(draw)),
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_program_has_the_value_of_its_form(seed):
    draw = random.Random(seed)
    for _ in range(FORMS_A_SEED):
        style = random_style(draw, list(Summation))
        form = random_form(draw, style)
        program = program_of(form, style)
        top, bottom = form.in_powers_of_x
        for x in POINTS:
            expected = defined_value(form, x)
            assert exact_result(program, x) == expected, (form, style)
            p, q = ([Fraction(str(c)) for c in poly.coeffs()] for poly in (top, bottom))
            assert total(p, x, Basis.MONOMIAL) / total(q, x, Basis.MONOMIAL) == expected, form


@pytest.mark.parametrize("seed", range(4))
def test_a_shared_program_has_the_value_of_each_piece(seed):
    draw = random.Random(seed)
    for _ in range(FORMS_A_SEED):
        style = random_style(draw, [Summation.HORNER, Summation.ESTRIN, Summation.INTERLEAVED])
        is_rational = draw.random() < 0.3
        forms = [
            Form(
                Variable(centre=draw.choice([0, 1]) * number(draw), scale=abs(number(draw))),
                row(draw, draw.randint(1, 8), style.split),
                (Fraction(1), *row(draw, draw.randint(0, 3) * is_rational)),
                tuple(number(draw) for _ in range(draw.choice([0, 0, 0, 1, 2]))),
            )
            for _ in range(3)
        ]
        index = draw.randrange(len(forms))
        builder = Builder(style.dtype.name, fused=style.fused)
        evaluation = Evaluation(forms, style, Pair(builder.x), builder.constant(index, Type.INT32))
        found = exact_result(builder.finish(evaluation.value()), POINTS[0])
        assert found == defined_value(forms[index], POINTS[0]), (forms, style)


@pytest.mark.parametrize("seed", range(4))
def test_an_argument_in_two_parts_counts_as_their_sum(seed):
    draw, low = random.Random(seed), Fraction(5, 1 << 30)
    for _ in range(FORMS_A_SEED):
        style = random_style(draw, list(Summation))
        form = random_form(draw, style)
        builder = Builder(style.dtype.name, fused=style.fused)
        result = Evaluation([form], style, Pair(builder.x, builder.x.like(low))).value()
        found = exact_result(builder.finish(result), POINTS[0])
        assert found == defined_value(form, POINTS[0] + low), (form, style)
