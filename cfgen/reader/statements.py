"""Statements, with each branch and early return turned into selects."""

from collections.abc import Sequence
from typing import NamedTuple

from pycparser import c_ast

from cfgen.reader.declarations import declare
from cfgen.reader.expressions import Expressions
from cfgen.reader.headers import Memcpy
from cfgen.reader.recorder import FALSE, TRUE, Value, constant
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import BOOL, INT, Scalar
from cfgen.reader.scopes import Node, Variable

_UNREAD = {
    "For": "a loop",
    "While": "a loop",
    "DoWhile": "a loop",
    "Switch": "a switch",
    "Goto": "goto",
    "Label": "a label",
    "Case": "a label",
    "Default": "a label",
    "Break": "break",
    "Continue": "continue",
}


class Exit(NamedTuple):
    """Whether a statement, once it is entered, returns from the function; and what it returns."""

    is_taken: Value
    value: Value | None


_FALLS_THROUGH = Exit(FALSE, None)


class Block:
    """Reads the statements of one scope, in a function whose result has the type `returns`."""

    def __init__(self, reader: Expressions, returns: Scalar) -> None:
        self.reader, self.returns = reader, returns
        self.arithmetic = reader.arithmetic

    def run(self, statements: Sequence[Node] | None) -> Exit:
        arithmetic = self.arithmetic
        reached = arithmetic.reached
        exits = []
        for node in statements or ():
            arithmetic.line = line = node.coord.line if node.coord else arithmetic.line
            leaving = self._statement(node)
            arithmetic.reached = arithmetic.select(leaving.is_taken, FALSE, arithmetic.reached)
            exits.append((line, leaving))
        arithmetic.reached = reached
        rest = _FALLS_THROUGH
        for arithmetic.line, leaving in reversed(exits):
            rest = self._either(leaving.is_taken, Exit(TRUE, leaving.value), rest)
        return rest

    def _either(self, condition: Value, a: Exit, b: Exit) -> Exit:
        is_taken = self.arithmetic.select(condition, a.is_taken, b.is_taken)
        if a.value is None or b.value is None:
            return Exit(is_taken, a.value or b.value)
        return Exit(is_taken, self.arithmetic.select(condition, a.value, b.value))

    def _nested(self, statements: Sequence[Node] | None) -> Exit:
        return Block(self.reader.inner(), self.returns).run(statements)

    def _statement(self, node: Node) -> Exit:
        reader = self.reader
        match node:
            case c_ast.Return(expr=None):
                raise RefusalError("this return has no value")
            case c_ast.Return():
                return Exit(TRUE, reader.value_as(node.expr, self.returns))
            case c_ast.If():
                return self._branch(node)
            case c_ast.Compound():
                return self._nested(node.block_items)
            case c_ast.Decl() | c_ast.Typedef():
                declare(node, reader, at_file_scope=False)
            case c_ast.Assignment(op="="):
                self._assign(node.lvalue, reader.value(node.rvalue))
            case c_ast.Assignment():
                self._update(node.lvalue, node.op.removesuffix("="), reader.value(node.rvalue))
            case c_ast.UnaryOp(op="++" | "--" | "p++" | "p--"):
                self._update(node.expr, node.op[-1], constant(INT, 1))
            case c_ast.FuncCall(name=c_ast.ID(name=name)) if isinstance(
                reader.scope.find(name), Memcpy
            ):
                self._copy(node.args.exprs if node.args else [])
            case c_ast.Cast() if _is_void(node.to_type):
                reader.value(node.expr)
            case c_ast.EmptyStatement():
                pass
            case _ if type(node).__name__ in _UNREAD:
                raise RefusalError(
                    f"{_UNREAD[type(node).__name__]} is not read; write the steps out"
                )
            case _:
                reader.value(node)
        return _FALLS_THROUGH

    def _branch(self, node: Node) -> Exit:
        arithmetic = self.arithmetic
        line = arithmetic.line
        condition = self.reader.value_as(node.cond, BOOL)
        before = {variable: variable.value for variable in self.reader.scope.variables()}
        with arithmetic.only_if(condition):
            first = self._nested([node.iftrue])
        after_first = {variable: variable.value for variable in before}
        for variable, value in before.items():
            variable.value = value
        arithmetic.line = line
        with arithmetic.only_if(arithmetic.negation(condition)):
            second = self._nested([node.iffalse] if node.iffalse else [])
        arithmetic.line = line
        # What follows sees nothing of a branch that always returns.
        came_by_first = condition
        if first.is_taken == TRUE:
            came_by_first = FALSE
        elif second.is_taken == TRUE:
            came_by_first = TRUE
        for variable, value in after_first.items():
            variable.value = self._merged(came_by_first, value, variable.value)
        return self._either(condition, first, second)

    def _merged(self, condition: Value, a: Value | None, b: Value | None) -> Value | None:
        if condition.number is not None:
            return a if condition.number else b
        if a is None or b is None:
            return None
        # The two types differ only in a union.
        return self.arithmetic.select(condition, a, self.arithmetic.reinterpret(b, a.kind))

    def _writable(self, node: Node) -> tuple[Variable, Scalar]:
        variable, kind = self.reader.place(node)
        if variable.is_const:
            raise RefusalError("a constant cannot be changed")
        return variable, kind

    def _assign(self, target: Node, value: Value) -> None:
        variable, kind = self._writable(target)
        variable.value = self.arithmetic.convert(value, kind)

    def _update(self, target: Node, symbol: str, operand: Value) -> None:
        self._assign(target, self.arithmetic.binary(symbol, self.reader.value(target), operand))

    def _copy(self, arguments: Sequence[Node]) -> None:
        """memcpy(&to, &source, size), which copies all the bits of one variable to another."""
        match arguments:
            case [c_ast.UnaryOp(op="&", expr=to), c_ast.UnaryOp(op="&", expr=source), size]:
                variable, kind = self._writable(to)
                origin, _ = self.reader.place(source)
                value = self.reader.value(source)
                widths = {kind.width, value.kind.width, self._bits(size)}
                if origin is not variable and widths in ({32}, {64}):
                    variable.value = self.arithmetic.reinterpret(value, kind)
                    return
        raise RefusalError(
            "memcpy is read only as memcpy(&a, &b, sizeof a), for two variables "
            "that both have 32 bits or both have 64"
        )

    def _bits(self, size: Node) -> int:
        match size:
            case c_ast.UnaryOp(op="sizeof", expr=c_ast.Typename()):
                return self.reader.scope.scalar(size.expr).width
            case c_ast.UnaryOp(op="sizeof"):
                return self.reader.place(size.expr)[1].width
        number = self.reader.value(size).number
        return 8 * number if isinstance(number, int) else 0


def _is_void(typename: Node) -> bool:
    match typename.type:
        case c_ast.TypeDecl(type=c_ast.IdentifierType(names=["void"])):
            return True
    return False
