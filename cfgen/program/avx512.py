"""The primitives that AVX-512 has instructions for.

Each rule finds the operations that a primitive writes, and the conditions under which the
instruction gives the same result. So the proof of the program is that of the instructions too.
docs/proofs.md gives the reasons, and tests/languages/test_instructions.py runs both spellings.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial

from cfgen.formats import FORMATS, Format
from cfgen.program import exponents, primitives
from cfgen.program.builder import Builder, Value
from cfgen.program.matching import Pattern
from cfgen.program.ops import ARITHMETIC, Code, Program
from cfgen.program.rare import needed
from cfgen.program.targets import is_masked

_KEEPING_NAN = (*ARITHMETIC, Code.NEG, Code.CONVERT)

Rule = Callable[[Program, int, Sequence[Value]], Value | None]
"""From a program, a place in it, and the values before that place: the same value, spelled anew."""


class _Patterns:
    def __init__(self, dtype: Format) -> None:
        real, integer = dtype.name, dtype.integer
        self.scaled = Pattern(exponents.scaled, real, integer)
        self.counts = [
            Pattern(partial(exponents.count_in, places=places), real)
            for places in range(exponents.MAX_PLACES + 1)
        ]
        self.bounded = Pattern(lambda count: exponents.within_reach(count, dtype), integer)
        self.chosen = Pattern(_choice, real, real, real, real)
        self.exponent = Pattern(lambda x: exponents.around_one(x)[0], real)
        self.significand = Pattern(lambda x: exponents.around_one(x)[1], real)
        self.cases = {
            Code.LOG_CASES: Pattern(exponents.with_log_cases, real, real),
            Code.ROOT_CASES: Pattern(exponents.with_root_cases, real, real),
        }


_patterns = cache(_Patterns)


def _choice(a: Value, b: Value, special: Value, y: Value) -> Value:
    return primitives.unless(a.less(b), special, y)


def with_instructions(program: Program) -> Program:
    builder = Builder(program.ops[0].type)
    values = [builder.x]
    for index, op in list(enumerate(program.ops))[1:]:
        rules = _RULES if op.type in FORMATS else ()
        value = next(filter(None, (rule(program, index, values) for rule in rules)), None)
        if value is None:
            value = builder.add(op._replace(args=tuple(values[k].index for k in op.args)))
        values.append(value.named(op.name))
    return builder.finish(values[-1])


def _scaling(program: Program, index: int, values: Sequence[Value]) -> Value | None:
    """y*2^n, for an n that is known to be within the reach of the primitive."""
    patterns = _patterns(FORMATS[program.ops[index].type])
    operands = patterns.scaled.operands(program, index)
    if operands is None:
        return None
    y, count = operands
    if patterns.bounded.operands(program, count):
        return values[y].apply(Code.SCALE, values[count].convert(values[y].type))
    for places, pattern in enumerate(patterns.counts):
        for z in pattern.operands(program, count) or ():
            shifter = primitives.shifter(values[y].format) / 2**places
            if _is_short_count(program, z, shifter) and _passes_nan(program, z, y):
                return values[y].apply(Code.SCALE, values[z] - shifter)
    return None


def _is_short_count(program: Program, z: int, shifter: Fraction) -> bool:
    """Whether z is w*c + shifter, for a w that is NaN or so small that the count is in reach."""
    ops, dtype = program.ops, FORMATS[program.ops[z].type]
    constants = [k for k in ops[z].args if ops[k].code is Code.CONST]
    terms = [k for k in ops[z].args if k not in constants or ops[k].value != float(shifter)]
    if ops[z].code not in (Code.ADD, Code.FMA) or len(terms) != len(ops[z].args) - 1:
        return False
    if ops[z].code is Code.FMA and terms != list(ops[z].args[:2]):
        return False
    size = 1.0
    for term in terms:
        size *= _largest(program, term)
    return size + 2 <= exponents.reach(dtype)


def _largest(program: Program, index: int) -> float:
    """A bound on the size of a constant, a clamped number or their product, unless it is NaN."""
    op = program.ops[index]
    if op.code is Code.CONST:
        return abs(op.floats[0])
    if op.code is Code.MUL:
        size = _largest(program, op.args[0]) * _largest(program, op.args[1])
        return size if size < FORMATS[op.type].largest / 2 else float("inf")
    ceiling = _clamp(program, index, is_ceiling=True)
    if ceiling and program.ops[ceiling[0]].code is Code.ABS:
        return abs(ceiling[1])
    floor = ceiling and _clamp(program, ceiling[0], is_ceiling=False)
    if ceiling is None or floor is None:
        return float("inf")
    return max(abs(ceiling[1]), abs(floor[1]))


def _clamp(program: Program, index: int, *, is_ceiling: bool) -> tuple[int, float] | None:
    """The number and the constant, if this value is one kept on one side of the other."""
    ops = program.ops
    operands = _patterns(FORMATS[ops[index].type]).chosen.operands(program, index)
    if operands is None:
        return None
    a, b, special, y = operands
    limit, tested = (a, b) if is_ceiling else (b, a)
    are_constant = ops[limit].code is ops[special].code is Code.CONST
    if tested != y or not are_constant or ops[limit].value != ops[special].value:
        return None
    return y, ops[limit].floats[0]


def _passes_nan(program: Program, source: int, index: int) -> bool:
    """Whether the value at `index` is NaN if that at `source` is."""
    lost = {source}
    for k in range(source + 1, index + 1):
        op = program.ops[k]
        if op.code in _KEEPING_NAN and op.type in FORMATS and lost.intersection(op.args):
            lost.add(k)
    return index in lost


def _cases_at(program: Program, index: int) -> tuple[Code, int, int] | None:
    """The instruction, x and y, if this value is y with the special cases of some function of x."""
    for code, pattern in _patterns(FORMATS[program.ops[index].type]).cases.items():
        if operands := pattern.operands(program, index):
            return code, operands[0], operands[1]
    return None


def _cases(program: Program, index: int, values: Sequence[Value]) -> Value | None:
    found = _cases_at(program, index)
    if found is None:
        return None
    code, x, y = found
    return values[y].apply(code, values[x])


def _split(program: Program, index: int, values: Sequence[Value]) -> Value | None:
    """The exponent or the significand. They differ from the primitive's unless 0 < x < inf."""
    patterns = _patterns(FORMATS[program.ops[index].type])
    of_significand = patterns.significand.operands(program, index)
    operands = of_significand or patterns.exponent.operands(program, index)
    if operands is None or not _matters_only_if_regular(program, index, operands[0]):
        return None
    x = values[operands[0]]
    significand = x.apply(Code.SIGNIFICAND)
    if of_significand:
        return significand
    return x.apply(Code.EXPONENT) - significand.apply(Code.EXPONENT)


def _matters_only_if_regular(program: Program, index: int, x: int) -> bool:
    """Whether the value reaches the result only where x has no special case, and no
    index can leave its table because of it.
    """
    ops, bypasses = program.ops, {}
    for k, op in enumerate(ops):
        if op.code is Code.LOOKUP and not is_masked(program, k):
            return False
        found = _cases_at(program, k) if op.type is ops[x].type else None
        if found and found[1] == x:
            bypasses[k] = x
    return index not in needed(program, len(ops) - 1, bypasses)


_RULES: tuple[Rule, ...] = (_scaling, _cases, _split)
