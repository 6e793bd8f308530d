"""What cfgen needs to know of a language."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from cfgen.choices import InstructionSet
from cfgen.errors import InputError
from cfgen.formats import Format, Type
from cfgen.formats.small import Signature

if TYPE_CHECKING:
    from cfgen.languages.listing import Listing
    from cfgen.languages.toolchain import Job, Objects, Script
    from cfgen.program.ops import Program

MAX_NAME_LENGTH = 50  # Fortran allows 63, and suffixes are added


class Peer(NamedTuple):
    """The system's own function, for `bench` to compare with."""

    name: str
    source: str
    """A file that defines it under the symbol that was asked for."""


class Shell(NamedTuple):
    """What stands around a program in its file."""

    target: InstructionSet = InstructionSet.PORTABLE
    signature: Signature | None = None
    """The small formats that the program's argument and result are converted from and to."""
    is_compact: bool = False
    """Whether the array form is a plain loop, with no copies."""
    is_single: bool = False
    """Whether the file names no wider type than float32, and needs no library when freestanding."""
    is_tight: bool = False
    """Whether the stated error is so small that the last bit of a double shows in it."""


class Language(ABC):
    """Every command loads all languages, so each imports its listing and driver on use."""

    name: str
    """The word that --lang takes."""
    title: str
    """The name in sentences."""
    synonyms: tuple[str, ...] = ()
    dialects: tuple[str, ...] = ()
    """The titles of other languages that its driver runs."""
    template: str
    """The file in templates/."""
    suffixes: tuple[str, ...]
    """Of its source files, the usual one first."""
    header_suffixes: tuple[str, ...] = ()
    """Those among them that get a header-only form."""
    why_no_fma = ""
    """Why it cannot spell a fused multiply-add in float64, if it cannot."""
    has_halves = True
    """Whether it has 16-bit floats."""
    has_targets = False
    """Whether it can spell the instructions of a --target."""
    is_compiled = True
    bench_size = 2048
    """The length of the array that `bench` times. This many stay in the first-level cache."""

    @abstractmethod
    def clash(self, name: str) -> str | None:
        """What a kernel of this name would clash with, in a phrase; None if the name is free."""

    @abstractmethod
    def listing(self, program: "Program", name: str) -> "Listing":
        """The program in this language's spelling."""

    @abstractmethod
    def prepare(self, job: "Job") -> "Objects | Script":
        """Make a source file ready to run."""

    def plumbing(self, program: "Program", name: str, shell: Shell) -> dict[str, object]:
        """What the template needs for the array form, beside the listing's context."""
        return {}

    def peer(self, function: str, dtype: Format, symbol: str) -> Peer | None:
        """What its users call for a function of the catalogue; None if that is C's library."""
        return None

    def __str__(self) -> str:
        return self.name

    def require_emittable(self, name: str, fused: Collection[Type], shell: Shell) -> None:
        """Raise InputError if the language cannot spell a kernel with fma in these types."""
        target, signature = shell.target, shell.signature
        if signature and not (signature.is_fixed or self.has_halves):
            raise InputError(f"{self.title} has no {signature.argument}; emit C or Python")
        require_identifier(name)
        if clash := self.clash(name):
            raise InputError(
                f"the name {name!r} clashes with {clash}; try my_{name.replace('__', '_')}_fn"
            )
        if target is not InstructionSet.PORTABLE and not self.has_targets:
            raise InputError(
                f"--target {target} is for C alone, and not for {self.title}; drop one of the two"
            )
        if Type.FLOAT64 in fused and self.why_no_fma:
            raise InputError(
                f"{self.why_no_fma}, so {self.title} cannot be emitted with --fma; "
                "drop one of the two, or keep to float32 with --arithmetic float32"
            )


class FileKind(NamedTuple):
    language: Language
    header_only: bool = False


def require_identifier(name: str) -> None:
    """Raise InputError for a name that no language takes."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(
            f"the name {name!r} is no identifier: use a letter, then letters, digits or _"
        )
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"the name has {len(name)} characters; the limit is {MAX_NAME_LENGTH}")
