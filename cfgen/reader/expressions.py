"""The value of an expression. None has a side effect, so the order of evaluation is free."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pycparser import c_ast

from cfgen.program.ops import Code
from cfgen.reader.arithmetic import Arithmetic
from cfgen.reader.headers import LeadingZeros, LiteralMacro, MathFunction
from cfgen.reader.recorder import FALSE, TRUE, Value, constant
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import BOOL, DOUBLE, FLOAT, Scalar, common, literal
from cfgen.reader.scopes import Function, Node, Scope, Table, Union, Variable

_SIDE_EFFECT = "an assignment, ++ or -- is read only as a statement of its own"
_UNREAD = {
    "Assignment": _SIDE_EFFECT,
    "ExprList": "the comma operator is not read",
    "InitList": "these braces are not read",
    "NamedInitializer": "a designator is read only for the member of a union",
}


@dataclass(frozen=True)
class Expressions:
    """Reads expressions in one scope."""

    arithmetic: Arithmetic
    scope: Scope
    inline: Callable[[Function, Sequence[Value]], Value]
    may_be_cpp: bool
    """Whether a C++ compiler may be given the file, as it may a header."""

    def inner(self) -> "Expressions":
        return replace(self, scope=self.scope.inner())

    def value(self, node: Node) -> Value:
        outer = self.arithmetic.line
        self.arithmetic.line = node.coord.line if node.coord else outer
        value = self._value(node)
        self.arithmetic.line = outer
        return value

    def value_as(self, node: Node, kind: Scalar) -> Value:
        return self.arithmetic.convert(self.value(node), kind)

    def _value(self, node: Node) -> Value:
        match node:
            case c_ast.Constant():
                return constant(*literal(node.value))
            case c_ast.ID():
                return self._named(node.name)
            case c_ast.Cast():
                return self.value_as(node.expr, self.scope.scalar(node.to_type))
            case c_ast.UnaryOp(op="+" | "-" | "~" | "!"):
                return self.arithmetic.unary(node.op, self.value(node.expr))
            case c_ast.UnaryOp(op="++" | "--" | "p++" | "p--"):
                raise RefusalError(_SIDE_EFFECT)
            case c_ast.UnaryOp():
                raise RefusalError("pointers and sizeof are read only in memcpy(&a, &b, sizeof a)")
            case c_ast.BinaryOp(op="&&" | "||"):
                return self._logical(node)
            case c_ast.BinaryOp():
                left = self.value(node.left)
                return self.arithmetic.binary(node.op, left, self.value(node.right))
            case c_ast.TernaryOp():
                return self._conditional(node)
            case c_ast.ArrayRef():
                return self._entry(node)
            case c_ast.StructRef():
                variable, kind = self.place(node)
                return self.arithmetic.reinterpret(_content(variable, "this union"), kind)
            case c_ast.FuncCall(name=c_ast.ID()):
                return self._call(node.name.name, node.args.exprs if node.args else [])
        raise RefusalError(_UNREAD.get(type(node).__name__, "this kind of expression is not read"))

    def _named(self, name: str) -> Value:
        meaning = self.scope.find(name)
        if isinstance(meaning, Value):
            return meaning
        if not isinstance(meaning, Variable) or isinstance(meaning.kind, Union):
            raise RefusalError(f"{name} is used as a number, and is none")
        return _content(meaning, name)

    def place(self, node: Node) -> tuple[Variable, Scalar]:
        """The variable that `name` or `name.member` refers to, and the type that it has there."""
        member = None
        if isinstance(node, c_ast.StructRef) and node.type == ".":
            node, member = node.name, node.field.name
        variable = self.scope.find(node.name) if isinstance(node, c_ast.ID) else None
        if isinstance(node, c_ast.CompoundLiteral) and not getattr(node, "storage", None):
            variable = Variable(self.scope.type(node.type), is_const=True)
            variable.value = self.initial(node.init, variable.kind)
        if isinstance(variable, Variable):
            if isinstance(variable.kind, Scalar) and member is None:
                return variable, variable.kind
            if isinstance(variable.kind, Union) and member in variable.kind.members:
                return variable, variable.kind.members[member]
        raise RefusalError("only a variable that is a number, or a union's member, is read here")

    def initial(self, node: Node, kind: Scalar | Union) -> Value:
        """The value that an initialiser gives to a variable."""
        if isinstance(kind, Scalar):
            return self.value_as(node, kind)
        match node:
            case c_ast.InitList(
                exprs=[c_ast.NamedInitializer(name=[c_ast.ID() as member]) as item]
            ):
                if member.name in kind.members:
                    return self.value_as(item.expr, kind.members[member.name])
            case c_ast.InitList(exprs=[item]):
                return self.value_as(item, next(iter(kind.members.values())))
        raise RefusalError("a union is initialised as {value} or as {.member = value}")

    def _logical(self, node: Node) -> Value:
        arithmetic = self.arithmetic
        left = self.value_as(node.left, BOOL)
        with arithmetic.only_if(left if node.op == "&&" else arithmetic.negation(left)):
            right = self.value_as(node.right, BOOL)
        if node.op == "&&":
            return arithmetic.select(left, right, FALSE)
        return arithmetic.select(left, TRUE, right)

    def _conditional(self, node: Node) -> Value:
        arithmetic = self.arithmetic
        condition = self.value_as(node.cond, BOOL)
        with arithmetic.only_if(condition):
            a = self.value(node.iftrue)
        with arithmetic.only_if(arithmetic.negation(condition)):
            b = self.value(node.iffalse)
        kind = BOOL if a.kind == b.kind == BOOL else common(a.kind, b.kind)
        return arithmetic.select(
            condition, arithmetic.convert(a, kind), arithmetic.convert(b, kind)
        )

    def _entry(self, node: Node) -> Value:
        indices: list[Value] = []
        while isinstance(node, c_ast.ArrayRef):
            indices.insert(0, self._index(node.subscript))
            node = node.name
        table = self.scope.find(node.name) if isinstance(node, c_ast.ID) else None
        if not isinstance(table, Table) or table.entries.ndim != len(indices):
            raise RefusalError("[] is read only to take one number from a const table")
        for index, size in zip(indices, table.entries.shape, strict=True):
            if index.number is not None and not 0 <= index.number < size:
                raise RefusalError(f"the index {index.number} is outside {node.name}")
        varying = [index for index in indices if index.number is None]
        if len(varying) > 1:
            raise RefusalError(f"only one index of {node.name} may vary")
        where = tuple(slice(None) if i.number is None else int(i.number) for i in indices)
        entries = table.entries[where].tolist()
        if not varying:
            return constant(table.kind, entries)
        return self.arithmetic.record_partial(
            Code.LOOKUP, table.kind, *varying, table=tuple(entries)
        )

    def _index(self, node: Node) -> Value:
        index = self.arithmetic.unary("+", self.value(node))
        if index.kind.is_float:
            raise RefusalError("an index must be an integer")
        return self.arithmetic.guarded(index)

    def _call(self, name: str, arguments: Sequence[Node]) -> Value:
        callee = self.scope.find(name)
        values = [self.value(argument) for argument in arguments]
        if isinstance(callee, LiteralMacro):
            number = _plain_integer(arguments)
            if number is None or number > callee.kind.greatest:
                raise RefusalError(f"{name} takes an integer that fits, with no sign or suffix")
            return constant(callee.kind, number)
        if self.arithmetic.folded:
            raise RefusalError(f"a constant's initialiser cannot call {name}")
        if isinstance(callee, MathFunction):
            return self._math(name, callee, values)
        if isinstance(callee, LeadingZeros) and len(values) == 1 and not values[0].kind.is_float:
            return self.arithmetic.leading_zeros(values[0])
        if not isinstance(callee, Function):
            raise RefusalError(f"{name} cannot be called in an expression")
        if "static" not in callee.declarations[0].storage:
            raise RefusalError(f"{name} must be static, or another definition may take its place")
        return self.inline(callee, values)

    def _math(self, name: str, function: MathFunction, values: Sequence[Value]) -> Value:
        if len(values) != function.arity:
            raise RefusalError(f"{name} has the wrong number of arguments")
        if self.may_be_cpp and function.kind == DOUBLE and all(v.kind == FLOAT for v in values):
            raise RefusalError(
                f"{name} of floats is a double in C and a float in C++; "
                f"call {name}f, or cast an argument to double"
            )
        values = [self.arithmetic.convert(value, function.kind) for value in values]
        if function.code is None:
            return self.arithmetic.copysign(*values)
        return self.arithmetic.record(function.code, function.kind, *values)


def _content(variable: Variable, name: str) -> Value:
    if variable.value is None:
        raise RefusalError(f"{name} may be read before it is set; give it an initial value")
    return variable.value


def _plain_integer(arguments: Sequence[Node]) -> int | None:
    """The value of a sole argument that is an integer literal without a suffix."""
    match arguments:
        case [c_ast.Constant(type="int", value=text)] if text[-1] not in "uUlL":
            return int(literal(text)[1])
    return None
