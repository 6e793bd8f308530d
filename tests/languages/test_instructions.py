"""A target's instructions give the bits that the interpreter gives, on hand-made programs."""

import math
from fractions import Fraction
from functools import partial

import mpmath as mp
import numpy as np
import pytest

from cfgen.choices import InstructionSet
from cfgen.formats import FLOAT32, FLOAT64, FORMATS, Type
from cfgen.languages.language import Shell
from cfgen.languages.render import render
from cfgen.program import exponents
from cfgen.program.avx512 import with_instructions
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.ops import Code
from cfgen.program.primitives import capped, limited, passing_nan, shifter, unless
from tests import copies


def written(write, dtype):
    builder = Builder(dtype.name, fused=True)
    return builder.finish(write(builder.x))


def arithmetic(x):
    root = abs(x).apply(Code.SQRT)
    return capped(-(root.mul_add(x, 3) / (x - 2) + x * x), -50, 0.25)


def integers(x):
    w = limited(x, -3, 5)
    bits = w.cast().named("bits")
    count = ((bits >> x.format.digits - 3).apply(Code.MAX, -900) - 7) ^ ((bits & 5) << 2) | 64
    is_odd = (bits & 1).equals(1).apply(Code.OR, bits.less(9))
    return passing_nan(x, unless(is_odd, w, exponents.as_float(count, x.format)))


def tables(x, kind=None):
    """Of every size, with masked and with clamped indices."""
    kind, total = kind or x.type, None
    bits = (x.cast() >> 3).named("bits")
    for size in (2, 3, 4, 7, 8, 16, 20, 32, 64, 128, 200):
        j = bits & size - 1 if size & (size - 1) == 0 else (bits & 255).apply(Code.MIN, size - 1)
        entry = j.lookup(tuple(float(k * k % 251 + size) for k in range(size)), kind, f"t{size}")
        total = entry if total is None else total.mul_add(1.5, entry)
    return total.convert(x.type)


def widened(x):
    w = x.convert(Type.FLOAT64).named("w")
    narrow = ((w.cast() >> 50) & 7).lookup(tuple(map(float, range(8))), x.type, "few")
    y = unless(x.less(1), w * w, unless(w.less(3), w, tables(x, Type.FLOAT32).convert(w.type)))
    return unless(w.equals(2), narrow, y.convert(x.type))


def narrowed(x):
    short = (x.cast() & -(1 << 31)).cast().convert(Type.FLOAT32)
    return short.less(1).select(short, 0).convert(x.type)


def branching(x):
    is_rare = x.like(4).less(abs(x)).rarely()
    return is_rare.select(tables(x), x * x)


def scaled_by_count(x, places=0, clamp=capped, is_of_x=True):
    """y spans the subnormals and the numbers near overflow, where a second rounding would show."""
    most = exponents.reach(x.format) - 4
    z = clamp(x, -most, most) + shifter(x.format) / 2**places
    y = (z - shifter(x.format) / 2**places).mul_add(2.0**-10, 1) * (x if is_of_x else 3)
    return exponents.scaled(y if is_of_x else x.like(3), exponents.count_in(z, places))


def scaled_by_bits(x):
    count = ((x.cast() >> 2) & 8191) - 4096
    return exponents.scaled(x, exponents.within_reach(count, x.format))


def split(x, with_cases=exponents.with_log_cases):
    e, m = exponents.around_one(x)
    return with_cases(x, e.mul_add(4, m))


INSTRUCTIONS = {
    scaled_by_count: {Code.SCALE},
    partial(scaled_by_count, places=4): {Code.SCALE},
    partial(scaled_by_count, clamp=lambda x, _, high: capped(abs(x), -math.inf, high)): {
        Code.SCALE
    },
    scaled_by_bits: {Code.SCALE},
    split: {Code.EXPONENT, Code.SIGNIFICAND, Code.LOG_CASES},
    partial(split, with_cases=exponents.with_root_cases): {
        Code.EXPONENT,
        Code.SIGNIFICAND,
        Code.ROOT_CASES,
    },
}
OWN = set().union(*INSTRUCTIONS.values())


@pytest.mark.parametrize(
    ("target", "cc"), [*((each, "gcc") for each in copies.TARGETS), ("avx512", "clang")]
)
def test_each_operation(target, cc, tmp_path):
    writers = [arithmetic, integers, tables, branching, *INSTRUCTIONS]
    programs = [written(write, dtype) for write in writers for dtype in FORMATS.values()]
    programs += [written(widened, FLOAT32), written(partial(tables, kind=Type.FLOAT64), FLOAT32)]
    programs.append(written(narrowed, FLOAT64))
    jobs = []
    for k, program in enumerate(programs):
        source = render(program, "c", f"k{k}", [], False, shell=Shell(InstructionSet(target)))
        jobs.append((f"k{k}", source, copies.edges(program.format.name)))
    found = copies.results(target, jobs, tmp_path, cc)
    for program, (name, _, x), y in zip(programs, jobs, found, strict=True):
        assert copies.first_difference(x, y, run(program, x)) is None, name


def own_instructions(write, dtype):
    return OWN.intersection(op.code for op in with_instructions(written(write, dtype)).ops)


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
def test_the_primitives_become_instructions(dtype):
    assert {write: own_instructions(write, dtype) for write in INSTRUCTIONS} == INSTRUCTIONS


@pytest.mark.parametrize(
    "write",
    [
        partial(scaled_by_count, clamp=lambda x, low, high: capped(x, low, math.inf)),
        partial(scaled_by_count, clamp=lambda x, low, high: capped(x, low, 2 * high)),
        partial(scaled_by_count, clamp=lambda x, low, high: capped(x, -math.inf, high)),
        partial(scaled_by_count, is_of_x=False),  # y is not NaN where the count is
        lambda x: exponents.scaled(x, x.cast() >> 20),
        partial(split, with_cases=lambda x, y: y),
    ],
)
def test_an_instruction_that_could_differ_is_not_used(write):
    assert not own_instructions(write, FLOAT32)


def test_a_split_that_passes_by_the_cases_keeps_its_bits():
    leaking = partial(split, with_cases=lambda x, y: exponents.with_log_cases(x, y) + y)
    assert own_instructions(leaking, FLOAT64) == {Code.LOG_CASES}


@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
def test_the_primitives_have_their_meaning(dtype):
    x = copies.edges(dtype.name, 300)
    x = x[np.isfinite(x) & (x > 0)][::7]
    reach = exponents.reach(dtype)
    counts = np.clip(((x.view(dtype.integer) >> 2) & 8191) - 4096, -reach, reach).tolist()
    with np.errstate(all="ignore"):
        products = np.ldexp(x, counts)
    assert copies.first_difference(x, run(written(scaled_by_bits, dtype), x), products) is None
    e, m = (run(written(lambda x, k=k: exponents.around_one(x)[k], dtype), x) for k in (0, 1))
    assert ((m >= 0.75) & (m < 1.5)).all()
    for point, exponent, significand in zip(x.tolist(), e.tolist(), m.tolist(), strict=True):
        assert Fraction(significand) * Fraction(2) ** int(exponent) == point
    special = [0.0, -0.0, math.inf, -1.0, -math.inf, math.nan]
    logs = run(written(split, dtype), special).tolist()
    assert logs[:3] == [mp.log(0), mp.log(0), mp.log(mp.inf)] and np.isnan(logs[3:]).all()
