"""Declarations of types, variables and tables, in a file or in a block."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pycparser import c_ast

from cfgen.program.ops import Code
from cfgen.reader.expressions import Expressions
from cfgen.reader.recorder import Value
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import BOOL, Scalar
from cfgen.reader.scopes import Function, Node, Scope, Table, Union, Variable

MAX_ENTRIES = 1 << 20

_WHEN_COMPILED = (Code.ADD, Code.SUB, Code.MUL, Code.DIV)
_NEVER_FUSED = (Code.DIV,)  # a table that is not static may be filled at run time


def declare(node: Node, reader: Expressions, *, at_file_scope: bool) -> None:
    """Enter what a declaration names into the reader's scope."""
    scope = reader.scope
    if isinstance(node, c_ast.Typedef):
        if node.quals:
            raise RefusalError("a typedef with a qualifier is not read")
        scope.declare(node.name, scope.type(node.type))
        return
    if node.name is None:
        if not isinstance(node.type, c_ast.Union) or node.type.decls is None:
            raise RefusalError("of the types with a tag, only the definition of a union is read")
        scope.type(node.type)
        return
    if node.storage not in ([], ["static"], ["register"]) or isinstance(node.type, c_ast.FuncDecl):
        raise RefusalError(f"{node.name} is defined elsewhere, or has a storage that is not read")
    is_static = at_file_scope or "static" in node.storage
    is_table = isinstance(node.type, c_ast.ArrayDecl)
    if (is_static or is_table) and ("const" not in node.quals or node.init is None):
        raise RefusalError(
            f"{node.name} is global, static or an array, so it must be const and have a value"
        )
    is_fixed = "const" in node.quals and node.init is not None and _is_fixed(node.init, scope)
    if is_static and not is_fixed:
        raise RefusalError(
            f"{node.name} is static, so its value must be a constant; "
            "C++ would keep that of the first call"
        )
    if is_table:
        _declare_table(node, reader, _WHEN_COMPILED if is_static else _NEVER_FUSED, is_fixed)
        return
    variable = Variable(scope.type(node.type), is_const="const" in node.quals, is_fixed=is_fixed)
    scope.declare(node.name, variable)  # its scope begins before its initialiser
    if is_static:
        variable.value = _constant(node.init, variable.kind, reader, _WHEN_COMPILED)
    elif node.init is not None:
        variable.value = reader.initial(node.init, variable.kind)


def _is_fixed(node: Node, scope: Scope) -> bool:
    """Return whether an initialiser names nothing that may differ from one call to the next."""
    if isinstance(node, c_ast.ID):
        meaning = scope.names.get(node.name)
        if isinstance(meaning, Variable | Table):
            return meaning.is_fixed
        return not isinstance(meaning, Function)
    if isinstance(node, c_ast.NamedInitializer | c_ast.StructRef):  # a member's name is no value
        return _is_fixed(node.name if isinstance(node, c_ast.StructRef) else node.expr, scope)
    return all(_is_fixed(child, scope) for child in node)


def _constant(
    node: Node, kind: Scalar | Union, reader: Expressions, folded: Collection[Code]
) -> Value:
    reader.arithmetic.folded = folded
    value = reader.initial(node, kind)
    reader.arithmetic.folded = ()
    if value.number is None:
        raise RefusalError(
            "this must be a constant; arithmetic is folded only for what is static", node.coord.line
        )
    return value


def _declare_table(
    node: Node, reader: Expressions, folded: Collection[Code], is_fixed: bool
) -> None:
    shape: list[int] = []
    element = node.type
    while isinstance(element, c_ast.ArrayDecl):
        if element.dim is None and not shape and isinstance(node.init, c_ast.InitList):
            size: object = len(node.init.exprs)
        else:
            size = element.dim and reader.value(element.dim).number
        if not isinstance(size, int) or size < 1:
            raise RefusalError(f"the size of {node.name} must be a positive integer constant")
        shape.append(size)
        element = element.type
    kind = reader.scope.scalar(element)
    if kind == BOOL or len(shape) > 2 or math.prod(shape) > MAX_ENTRIES:
        raise RefusalError(
            f"a table holds numbers, at most {MAX_ENTRIES}, in one or two dimensions"
        )
    reader.scope.declare(node.name, Variable(kind, is_const=True))  # unreadable until it is filled
    entries = np.zeros(shape, dtype=kind.held_as)
    _fill(entries, node.init, kind, reader, folded)
    reader.scope.names[node.name] = Table(kind, entries, is_fixed)


def _fill(
    entries: NDArray[Any], node: Node, kind: Scalar, reader: Expressions, folded: Collection[Code]
) -> None:
    """Entries that the initialiser leaves out stay 0."""
    if not isinstance(node, c_ast.InitList) or len(node.exprs) > len(entries):
        raise RefusalError("a table, and each of its rows, needs braces with no excess entries")
    for index, item in enumerate(node.exprs):
        if entries.ndim > 1:
            _fill(entries[index], item, kind, reader, folded)
        else:
            entries[index] = _constant(item, kind, reader, folded).number
