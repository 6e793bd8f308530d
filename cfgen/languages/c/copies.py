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
    from cfgen.languages.c.vector.listing import Unit

    listing, lanes = _listing_class(target), REGISTERS[target].lanes(program)
    unit = Unit(name, target, lanes, program.format.name, {})
    usual = listing(rare.without_rare(program), unit)
    count, whole = usual.vectors_in_turn(), None
    import os; count = int(os.environ.get("K", count))
    if (condition := rare.rare_condition(program)) is not None:
        listing(rare.test_of(program, condition), unit).add_test()
        whole = listing(program, unit).group(count)
    return {
        "name": target.value,
        "title": listing.title,
        "macro": listing.macro,
        "include": listing.include,
        "features": FEATURES.get(target, ()),
        "lanes": lanes,
        "count": count,
        "whole": whole,
        "usual": usual.group(count),
        "helpers": [*usual.transfers(), *unit.helpers.values()],
    }


def _listing_class(target: InstructionSet) -> type["VectorListing"]:
    from cfgen.languages.c.vector.avx2 import Avx2Listing
    from cfgen.languages.c.vector.avx512 import Avx512Listing
    from cfgen.languages.c.vector.neon import NeonListing

    return {
        InstructionSet.AVX2: Avx2Listing,
        InstructionSet.AVX512: Avx512Listing,
        InstructionSet.NEON: NeonListing,
    }[target]
