"""The copies of the array form that a C file holds, one for each kind of processor."""

from typing import TYPE_CHECKING, NamedTuple

from cfgen.choices import InstructionSet
from cfgen.program import rare
from cfgen.program.ops import Program
from cfgen.program.targets import REGISTERS

if TYPE_CHECKING:
    from cfgen.languages.c.vector.listing import VectorListing

FEATURES = {
    InstructionSet.AVX512: ("avx512dq", "avx512vl", "fma"),
    InstructionSet.AVX2: ("avx2", "fma"),
}
"""What the copies for x86-64 need, in the order in which they are preferred."""


class Copy(NamedTuple):
    name: str
    features: tuple[str, ...]
    is_spelled: bool
    """Whether it is written in intrinsics. The others are the plain loop, compiled anew."""


def x86_copies(target: InstructionSet) -> list[Copy]:
    """A kernel for AVX2 uses that even where there is AVX-512, as it was priced for it."""
    chosen = [InstructionSet.AVX2] if target is InstructionSet.AVX2 else list(FEATURES)
    return [Copy(each.value, FEATURES[each], each is target) for each in chosen]


def vector_context(program: Program, name: str, target: InstructionSet) -> dict[str, object] | None:
    """The template's context for the copy in the target's instructions."""
    if target is InstructionSet.PORTABLE:
        return None
    listing = _listing_class(target)
    condition = rare.rare_condition(program)
    test = None if condition is None else rare.test_of(program, condition)
    return {
        "name": target.value,
        "title": listing.title,
        "macro": listing.macro,
        "include": listing.include,
        "features": FEATURES.get(target, ()),
        "usual": _group(rare.without_rare(program), test, name, target),
        "whole": test and _group(program, None, f"{name}_rare", target),
    }


def _group(
    program: Program, test: Program | None, name: str, target: InstructionSet
) -> dict[str, object]:
    """The context of a function that runs the program on several vectors, and of its helpers."""
    from cfgen.languages.c.vector.listing import Unit

    unit = Unit(name, target, REGISTERS[target].lanes(program), program.format.name, {})
    listing = _listing_class(target)(program, unit)
    context = listing.group()
    if test is not None:
        context["test"] = _listing_class(target)(test, unit).test()
    return context | {"helpers": [*listing.transfers(), *unit.helpers.values()]}


def _listing_class(target: InstructionSet) -> type["VectorListing"]:
    from cfgen.languages.c.vector.avx2 import Avx2Listing
    from cfgen.languages.c.vector.avx512 import Avx512Listing
    from cfgen.languages.c.vector.neon import NeonListing

    return {
        InstructionSet.AVX2: Avx2Listing,
        InstructionSet.AVX512: Avx512Listing,
        InstructionSet.NEON: NeonListing,
    }[target]
