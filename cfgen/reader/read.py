"""From the text of a C file to the program of one of its functions."""

from pathlib import PurePath

from cfgen.errors import InputError
from cfgen.program.ops import Program
from cfgen.reader.arithmetic import Arithmetic
from cfgen.reader.directives import preprocess
from cfgen.reader.functions import Unit
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scopes import Function
from cfgen.reader.syntax import parse
from cfgen.reader.tokens import tokenize


def read_program(text: str, symbol: str, path: str | PurePath) -> Program:
    """What the function `symbol` computes. Raises InputError, with the line, outside the subset.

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
        return unit.program(function)
    except RefusalError as error:
        raise InputError(f"{path}, line {error.line or arithmetic.line}: {error}") from None
    except RecursionError:
        raise InputError(
            f"{path}, line {arithmetic.line}: the code is nested too deeply to be read"
        ) from None
