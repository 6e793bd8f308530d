"""A file's functions, each inlined where it is called."""

from collections import ChainMap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pycparser import c_ast

from cfgen.program.ops import Program
from cfgen.reader.arithmetic import Arithmetic
from cfgen.reader.declarations import declare
from cfgen.reader.expressions import Expressions
from cfgen.reader.headers import BUILT_IN, HEADERS
from cfgen.reader.library_names import is_library_function
from cfgen.reader.recorder import TRUE, Value
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import Scalar
from cfgen.reader.scopes import Function, Meaning, Node, Scope, Variable
from cfgen.reader.statements import Block

MAX_CALLS = 1000


class Signature(NamedTuple):
    returns: Scalar
    parameters: tuple[Scalar, ...]


class Unit:
    """One source file. The body of a function is read only when it is called."""

    def __init__(self, arithmetic: Arithmetic, headers: Iterable[str], *, may_be_cpp: bool) -> None:
        names: dict[str, Meaning] = {**BUILT_IN}
        for header in headers:
            names.update(HEADERS[header])
        self.arithmetic = arithmetic
        self.scope = Scope(ChainMap(names))
        self._reader = Expressions(arithmetic, self.scope, self._call, may_be_cpp)
        self._active: list[Function] = []
        self._calls = 0

    def add(self, node: Node) -> None:
        """Take in the file's next declaration or definition."""
        self.arithmetic.line = node.coord.line
        if isinstance(node, c_ast.FuncDef):
            function = self._declared(node.decl)
            if function.definition is not None:
                raise RefusalError(f"{node.decl.name} is defined twice")
            function.definition, function.scope = node, self.scope.as_it_stands()
        elif isinstance(node, c_ast.Decl) and isinstance(node.type, c_ast.FuncDecl):
            self._declared(node)
        elif isinstance(node, c_ast.Decl | c_ast.Typedef):
            declare(node, self._reader, at_file_scope=True)
        else:
            raise RefusalError("this kind of declaration is not read")

    def _declared(self, declaration: Node) -> Function:
        function = self.scope.names.get(declaration.name)
        if not isinstance(function, Function):
            function = Function()
            self.scope.declare(declaration.name, function)
        function.declarations.append(declaration)
        return function

    def program(self, function: Function, wanted: Signature | None = None) -> Program:
        """The program of a function from float to float, from double to double, or as wanted."""
        returns, parameters = self._signature(function)
        head = function.definition.decl
        if wanted and wanted != (returns, parameters):
            raise RefusalError(
                f"for these formats, {head.name} must take one {wanted.parameters[0].name} and "
                f"return {wanted.returns.name}; check --dtype and --out-dtype"
            )
        if not wanted and (not returns.is_float or parameters != (returns,)):
            raise RefusalError(
                f"{head.name} must take one float and return a float, or the same with double"
            )
        if "inline" in head.funcspec and "static" not in function.declarations[0].storage:
            raise RefusalError(
                f"{head.name} is inline, so it must be static to be the one that runs"
            )
        argument = self.arithmetic.argument(parameters[0])
        return self.arithmetic.program(self._inline(function, [argument]))

    def _signature(self, function: Function) -> Signature:
        """Its types, on which its prototypes and its definition must agree."""
        name = function.declarations[0].name
        if function.scope is None:
            raise RefusalError(f"{name} is not defined in this file")
        signatures = set()
        for declaration in function.declarations:
            self.arithmetic.line = declaration.coord.line
            scope = function.scope.inner()
            kinds = tuple(scope.scalar(each.type) for each in _parameters(declaration))
            signatures.add(Signature(scope.scalar(declaration.type.type), kinds))
        if len(signatures) > 1:
            raise RefusalError(f"the declarations of {name} disagree")
        return signatures.pop()

    def _call(self, function: Function, arguments: Sequence[Value]) -> Value:
        name = function.declarations[0].name
        if is_library_function(name, in_cpp=self._reader.may_be_cpp):
            raise RefusalError(
                f"{name} is a name of the standard library, so a compiler may compute that "
                "function in place of this file's; rename it"
            )
        return self._inline(function, arguments)

    def _inline(self, function: Function, arguments: Sequence[Value]) -> Value:
        arithmetic = self.arithmetic
        name, call_line = function.declarations[0].name, arithmetic.line
        self._calls += 1
        if function in self._active:
            raise RefusalError(f"{name} calls itself, and recursion is not read")
        if self._calls > MAX_CALLS:
            raise RefusalError(f"inlining takes more than the limit of {MAX_CALLS} calls")
        returns, kinds = self._signature(function)
        arithmetic.line = call_line
        if len(arguments) != len(kinds):
            raise RefusalError(f"{name} has the wrong number of arguments")
        assert function.scope is not None
        scope, head = function.scope.inner(), function.definition.decl
        for parameter, kind, argument in zip(_parameters(head), kinds, arguments, strict=True):
            value = arithmetic.convert(argument, kind)
            if parameter.name is not None:
                scope.declare(parameter.name, Variable(kind, "const" in parameter.quals, value))
        self._active.append(function)
        body = Block(replace(self._reader, scope=scope), returns)
        leaving = body.run(function.definition.body.block_items)
        self._active.pop()
        if leaving.is_taken != TRUE or leaving.value is None:
            raise RefusalError(f"{name} may reach its end without a return", head.coord.line)
        arithmetic.line = call_line
        return leaving.value


def _parameters(declaration: Node) -> list[Node]:
    listed = declaration.type.args
    match listed.params if listed else None:
        case [c_ast.Typename(type=c_ast.TypeDecl(type=c_ast.IdentifierType(names=["void"])))]:
            return []
        case [*parameters] if all(isinstance(p, c_ast.Decl | c_ast.Typename) for p in parameters):
            return parameters
    raise RefusalError(f"{declaration.name} needs a prototype, with a type for each parameter")
