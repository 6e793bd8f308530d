"""Programs with one change each. Every mutant is well typed."""

import math
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cfgen.formats import FORMATS
from cfgen.program.interpreter import trace
from cfgen.program.ops import Op, Program
from tests.editing import pruned, spliced
from tests.observing import joins
from tests.specimens import Specimen
from tests.true_errors import spread

_ON_FLOATS = (("add", "sub", "mul", "div"), ("neg", "abs", "sqrt"))
_ON_INTEGERS = (("add", "sub", "and", "or", "xor", "min", "max"), ("shl", "shr"))
_ON_TRUTHS = (("less", "equal"), ("and", "or", "xor"))
_CHOICES = ("less", "equal", "min", "max", "umin")
_NEED_A_CONSTANT = ("shl", "shr", "umin")  # as their second operand
_RECENT = 6  # an operand is most often replaced by one of this many values before it


class Mutant(NamedTuple):
    program: Program
    change: str
    suspects: tuple[float, ...] = ()
    """Inputs at which the change is known to show."""


def _edited(program: Program, index: int, new: Sequence[Op], change: str) -> Mutant:
    op = program.ops[index]
    name = " ".join(filter(None, [op.code, op.type, op.name or op.table]))
    return Mutant(pruned(spliced(program, index, new)), f"operation {index} ({name}): {change}")


def other_operation(specimen: Specimen, rng: random.Random) -> Mutant | None:
    program = specimen.program
    index = rng.randrange(1, len(program.ops))
    op = program.ops[index]
    if op.code == "fma":
        code = rng.choice(["add", "sub"])
        new = [Op("mul", op.type, op.args[:2]), Op(code, op.type, (index, op.args[2]))]
        return _edited(program, index, new, f"becomes mul and {code}")
    groups = {"bool": _ON_TRUTHS, **dict.fromkeys(FORMATS, _ON_FLOATS)}.get(op.type, _ON_INTEGERS)
    codes = [code for group in groups if op.code in group for code in group if code != op.code]
    if not codes:
        return None
    code = rng.choice(codes)
    return _edited(program, index, [op._replace(code=code)], f"becomes {code}")


def other_operand(specimen: Specimen, rng: random.Random) -> Mutant | None:
    """One operand is replaced by an earlier value of its type, or two change places."""
    program = specimen.program
    index = rng.randrange(1, len(program.ops))
    op = program.ops[index]
    if not op.args:
        return None
    args = list(op.args)
    place = 0 if op.code in _NEED_A_CONSTANT else rng.randrange(len(args))
    kind = program.ops[args[place]].type
    if op.code in ("sub", "div", "less", "select", "fma") and rng.random() < 0.25:
        args[-2:] = args[-1], args[-2]
    else:
        others = [k for k in range(index) if program.ops[k].type == kind]
        args[place] = rng.choice(others[-_RECENT:] if rng.random() < 0.7 else others)
    change = f"reads {tuple(args)} for {op.args}"
    return _edited(program, index, [op._replace(args=tuple(args))], change)


def _changed_float(value: float, kind: str, rng: random.Random) -> float:
    """By one ulp, the sign, one bit, a little or a lot."""
    dtype = FORMATS[kind]
    bits = np.array(dtype.bits(value) ^ 1 << rng.randrange(dtype.width - 1), dtype=dtype.integer)
    step = rng.choice([-1, 1])
    changed = rng.choice(
        [
            dtype.next(value, step),
            -value,
            float(bits.view(kind)),
            value * (1 + step * 2 ** -rng.uniform(6, dtype.digits - 2)),
            value * rng.choice([0, 0.5, 2, 10 ** rng.uniform(-3, 3)]),
        ]
    )
    with np.errstate(over="ignore"):
        return float(np.array(changed).astype(kind))


def _wrapped(value: int, kind: str) -> int:
    limits = np.iinfo(kind)
    return (value - limits.min) % (1 << limits.bits) + limits.min


def _changed(value: float, kind: str, rng: random.Random) -> float:
    if kind in FORMATS:
        return _changed_float(value, kind, rng)
    if kind == "bool":
        return not value
    bit = 1 << rng.randrange(np.iinfo(kind).bits)
    changes = [value + 1, value - 1, -value, value ^ bit, value + rng.randint(-99, 99), 2 * value]
    return _wrapped(rng.choice(changes), kind)


def with_constant(program: Program, index: int, value: float) -> Mutant:
    op = program.ops[index]
    return _edited(program, index, [op._replace(value=value)], f"{op.value!r} becomes {value!r}")


def _with_entry(program: Program, index: int, place: int, value: float) -> Mutant:
    op = program.ops[index]
    table = (*op.value[:place], value, *op.value[place + 1 :])
    change = f"entry {place}, {op.value[place]!r}, becomes {value!r}"
    return _edited(program, index, [op._replace(value=table)], change)


def _any_of(program: Program, code: str, rng: random.Random) -> int | None:
    found = [index for index, op in enumerate(program.ops) if op.code == code]
    return rng.choice(found) if found else None


def other_constant(specimen: Specimen, rng: random.Random) -> Mutant | None:
    program = specimen.program
    index = _any_of(program, "const", rng)
    if index is None:
        return None
    op = program.ops[index]
    value = _changed(op.value, op.type, rng)
    if any(program.ops[k].code in ("shl", "shr") for k in program.readers[index]):
        value %= np.iinfo(op.type).bits
    return with_constant(program, index, value)


def other_entry(specimen: Specimen, rng: random.Random) -> Mutant | None:
    program = specimen.program
    index = _any_of(program, "lookup", rng)
    if index is None:
        return None
    op = program.ops[index]
    place = rng.randrange(len(op.value))
    return _with_entry(program, index, place, _changed(op.value[place], op.type, rng))


def moved_test(specimen: Specimen, rng: random.Random) -> Mutant | None:
    """A join, a limit or the point of an equality test moves by one number."""
    program, step = specimen.program, rng.choice([-1, 1])
    compared = [k for op in program.ops if op.code in _CHOICES for k in op.args]
    compared = [k for k in compared if program.ops[k].code in ("const", "lookup")]
    if not compared:
        return None
    index = rng.choice(compared)
    op = program.ops[index]
    place = rng.randrange(len(op.value)) if op.code == "lookup" else None
    value = op.value if place is None else op.value[place]
    if op.type in FORMATS:
        value = FORMATS[op.type].next(value, step)
    else:
        value = _wrapped(value + step, op.type)
    if place is None:
        return with_constant(program, index, value)
    return _with_entry(program, index, place, value)


def with_spike(program: Program, index: int, x: float, value: float, *, on_bits: bool) -> Mutant:
    """At the input x alone, one operation gives `value`."""
    op, dtype = program.ops[index], program.format
    if on_bits:
        sides = [Op("cast", dtype.integer, (0,)), Op("const", dtype.integer, value=dtype.bits(x))]
        test = [*sides, Op("equal", "bool", (index + 1, index + 2))]
    else:
        test = [Op("const", dtype.name, value=x), Op("equal", "bool", (0, index + 1))]
    condition = index + len(test)
    choice = Op("select", op.type, (condition, condition + 1, index))
    new = [op, *test, Op("const", op.type, value=value), choice]
    change = f"gives {value!r} where x {'has the bits of' if on_bits else 'equals'} {x!r}"
    return _edited(program, index, new, change)._replace(suspects=(x,))


def inserted_test(specimen: Specimen, rng: random.Random) -> Mutant | None:
    """The result, or a value on the way, is wrong at one input: inside the range or beyond."""
    program, claim = specimen.program, specimen.claim
    dtype = program.format
    inputs = spread(claim.valid, dtype, 40, rng.getrandbits(32))
    places = [inputs.tolist(), inputs.tolist(), [*claim.valid, *joins(program, inputs).tolist()]]
    if claim.specials:
        places.append([x for x, _ in claim.specials])
    if claim.outside != "unchecked":
        anywhere = spread((-dtype.largest, dtype.largest), dtype, 8, rng.getrandbits(32))
        places.append([math.inf, -math.inf, math.nan, *anywhere.tolist()])
    x = rng.choice(rng.choice(places))
    floats = [k for k, op in enumerate(program.ops) if k and op.type in FORMATS]
    index = rng.choice([floats[-1], rng.choice(floats)])
    right = float(trace(program, x)[index][0])
    value = _changed_float(right if math.isfinite(right) else 1.0, program.ops[index].type, rng)
    return with_spike(program, index, x, value, on_bits=math.isnan(x) or rng.random() < 0.5)


Mutation = Callable[[Specimen, random.Random], Mutant | None]
"""It returns None if it found no place for its change."""

_SHARES: dict[Mutation, int] = {
    other_operation: 5,
    other_operand: 5,
    other_constant: 6,
    other_entry: 6,
    moved_test: 2,
    inserted_test: 2,
}


def random_mutant(specimen: Specimen, rng: random.Random) -> Mutant:
    original = repr(pruned(specimen.program))  # as text, in which -0.0 and NaN compare rightly
    while True:
        (mutation,) = rng.choices(list(_SHARES), list(_SHARES.values()))
        mutant = mutation(specimen, rng)
        if mutant is not None and repr(mutant.program) != original:
            return mutant
