"""From the text of a C file to the program of one of its functions."""

from pathlib import PurePath

from cfgen.errors import InputError
from cfgen.formats import Type
from cfgen.formats.small import Signature
from cfgen.program.ops import Code, Program
from cfgen.reader import functions
from cfgen.reader.arithmetic import Arithmetic
from cfgen.reader.directives import preprocess
from cfgen.reader.functions import Unit
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import FLOAT, HALF, integer
from cfgen.reader.scopes import Function
from cfgen.reader.syntax import parse
from cfgen.reader.tokens import tokenize


def read_program(
    text: str, symbol: str, path: str | PurePath, small: Signature | None = None
) -> Program:
    """What the function `symbol` computes. Raises InputError, with the line, outside the subset.

    For `small` formats, a program takes and gives float32 in place of _Float16.

    >>> program = read_program("float half(float x) { return x * 0.5; }", "half", "half.c")
    >>> [f"{op.code} {op.type}" for op in program.ops[1:]]
    ['convert float64', 'const float64', 'mul float64', 'convert float32']
    """
    arithmetic = Arithmetic()
    try:
        tokens, headers = preprocess(tokenize(text))
        unit = Unit(arithmetic, headers, may_be_cpp=PurePath(path).suffix != ".c")
        for node in parse(tokens):
            unit.add(node)
        function = unit.scope.names.get(symbol)
        if not isinstance(function, Function) or function.definition is None:
            raise InputError(f"{path} defines no function {symbol}; name one with --symbol")
        program = unit.program(function, small and _types(small))
        if not (small and small.is_fixed) and any(
            op.code is Code.LEADING_ZEROS for op in program.ops
        ):
            raise RefusalError("__builtin_clz is read only in fixed point")
        return _without_halves(program, small)
    except RefusalError as error:
        raise InputError(f"{path}, line {error.line or arithmetic.line}: {error}") from None
    except RecursionError:
        raise InputError(
            f"{path}, line {arithmetic.line}: the code is nested too deeply to be read"
        ) from None


def _types(small: Signature) -> functions.Signature:
    scalars = {Type.FLOAT16: HALF, Type.FLOAT32: FLOAT}
    argument, result = (
        scalars.get(each.storage) or integer(each.width, is_signed=each.storage.is_signed_integer)
        for each in small
    )
    return functions.Signature(result, (argument,))


def _without_halves(program: Program, small: Signature | None) -> Program:
    """A _Float16 may only be the argument, which is widened, and the result, which is narrowed."""
    last = len(program.ops) - 1
    for index, op in enumerate(program.ops):
        is_converted = op.code in (Code.INPUT, Code.CONVERT) and index in (0, last)
        if op.type is Type.FLOAT16 and not (small and is_converted):
            raise RefusalError("a _Float16 is read only as the argument or the result", op.line)
    ops = (op._replace(type=Type.FLOAT32) if op.type is Type.FLOAT16 else op for op in program.ops)
    return Program(tuple(ops))
