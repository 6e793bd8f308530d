"""Every result that a program can give for one input, over all the ways a compiler may fuse it."""

import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import product

from cfgen.formats import FORMATS
from cfgen.program.interpreter import trace
from cfgen.program.ops import Code, Program

_EXACT: dict[str, Callable[..., Fraction]] = {
    Code.ADD: operator.add,
    Code.SUB: operator.sub,
    Code.MUL: operator.mul,
    Code.DIV: operator.truediv,
    Code.NEG: operator.neg,
    Code.FMA: lambda a, b, c: a * b + c,
    Code.CONVERT: lambda a: a,
}


def possible_results(program: Program, x: float) -> set[Fraction]:
    """A superset: each use of each value is free to be any of its possibilities.

    It is empty if the program may divide by zero.
    What is not plain arithmetic, such as a table's entry, must not depend on fusing.
    """
    is_plain = all(op.code in _EXACT or not op.args for op in program.ops)
    traced = None if is_plain else trace(program, x)
    rounded: dict[int, set[Fraction]] = {0: {Fraction(x)}}
    fusable: dict[int, set[Fraction]] = {}  # unrounded products, which only a sum can read
    for index, op in enumerate(program.ops):
        if op.type not in FORMATS or index == 0:
            continue
        if op.code == Code.CONST:
            rounded[index] = {Fraction(op.value)}  # type: ignore[arg-type]
        elif op.code in _EXACT and all(argument in rounded for argument in op.args):
            sums = op.code in (Code.ADD, Code.SUB)
            operands = [rounded[a] | (fusable.get(a, set()) if sums else set()) for a in op.args]
            if op.code == Code.DIV and 0 in operands[1]:
                return set()
            exact = {_EXACT[op.code](*values) for values in product(*operands)}
            rounded[index] = set(map(FORMATS[op.type].round, exact))
            if op.code == Code.MUL:
                fusable[index] = exact
            elif op.code == Code.NEG:
                fusable[index] = {-value for value in fusable.get(op.args[0], ())}
        else:
            assert traced is not None
            rounded[index] = {Fraction(float(traced[index][0]))}
    return rounded[len(program.ops) - 1]
