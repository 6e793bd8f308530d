"""What each name stands for, and the types that declarations spell."""

from collections import ChainMap
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray
from pycparser import c_ast

from cfgen.reader.headers import HEADER_OF, RESERVED, TYPE_NAMES, Standard
from cfgen.reader.recorder import Value
from cfgen.reader.refusal import RefusalError
from cfgen.reader.scalars import Scalar, named_by

Node = Any
"""Of pycparser's tree."""


@dataclass(frozen=True)
class Union:
    """Its members all have 32 bits, or all have 64."""

    members: dict[str, Scalar]


@dataclass(eq=False)
class Variable:
    kind: Scalar | Union
    is_const: bool
    value: Value | None = None
    """None unless it is set on every path. A union's has the type of the member last written."""
    is_fixed: bool = False
    """Whether it has one value in every call."""


@dataclass(eq=False)
class Table:
    kind: Scalar
    entries: NDArray[Any]
    is_fixed: bool
    """Whether it has the same entries in every call."""


@dataclass(eq=False)
class Function:
    declarations: list[Node] = field(default_factory=list)
    """Its prototypes and the head of its definition, in the file's order."""
    definition: Node = None
    scope: "Scope | None" = None
    """The names that are declared before its body."""


Meaning = Standard | Union | Variable | Table | Function


class Scope:
    def __init__(self, names: ChainMap[str, Meaning]) -> None:
        self.names = names

    def inner(self) -> "Scope":
        return Scope(self.names.new_child())

    def as_it_stands(self) -> "Scope":
        """A copy of a file's scope, which later declarations leave alone."""
        return Scope(self.names.copy())

    def declare(self, name: str, meaning: Meaning) -> None:
        if name in RESERVED:
            raise RefusalError(f"{name} belongs to the standard library and cannot be redeclared")
        if name in self.names.maps[0]:
            raise RefusalError(f"{name} is declared twice")
        self.names[name] = meaning

    def find(self, name: str) -> Meaning:
        if name in self.names:
            return self.names[name]
        if name in HEADER_OF:
            raise RefusalError(f"{name} needs #include <{HEADER_OF[name]}>")
        if name in TYPE_NAMES:
            raise RefusalError(f"the width of {name} differs from one platform to another")
        raise RefusalError(
            f"{name} is not declared above; of the library's functions only fma, sqrt, fabs, "
            "copysign and memcpy are read"
        )

    def variables(self) -> list[Variable]:
        """Those that a statement here can change."""
        found = [each for names in self.names.maps[:-1] for each in names.values()]
        return [each for each in found if isinstance(each, Variable) and not each.is_const]

    def scalar(self, node: Node) -> Scalar:
        kind = self.type(node)
        if not isinstance(kind, Scalar):
            raise RefusalError("a union is read only as a variable, through its members")
        return kind

    def type(self, node: Node) -> Scalar | Union:
        """The type that a declarator or a type name spells."""
        if isinstance(node, c_ast.Typename | c_ast.TypeDecl):
            for qualifier in node.quals or ():
                if qualifier != "const":
                    raise RefusalError(f"{qualifier} is not read")
            return self.type(node.type)
        if isinstance(node, c_ast.Union) and node.decls is not None:
            return self._define_union(node)
        if isinstance(node, c_ast.Union):
            name = f"union {node.name}"
        elif isinstance(node, c_ast.IdentifierType):
            name = " ".join(node.names)
            if name not in self.names and name not in TYPE_NAMES:
                return named_by(node.names)
        else:
            raise RefusalError(
                "pointers, structs, enums, and arrays other than const tables, are not read"
            )
        kind = self.find(name)
        if not isinstance(kind, Scalar | Union):
            raise RefusalError(f"{name} is no type")
        return kind

    def _define_union(self, node: Node) -> Union:
        members = {}
        for member in node.decls:
            if not isinstance(member, c_ast.Decl) or not member.name or member.bitsize:
                raise RefusalError("each member of a union must be a plain number with a name")
            members[member.name] = self.scalar(member.type)
        if {kind.width for kind in members.values()} not in ({32}, {64}):
            raise RefusalError("the members of a union must all have 32 bits, or all have 64")
        union = Union(members)
        tag = f"union {node.name}"
        # In `union tag {...} a, b;` the parser gives the definition to both variables.
        if node.name and self.names.maps[0].get(tag) != union:
            self.declare(tag, union)
        return union
