"""The instruction sets that a kernel can be written for, and what their registers hold."""

from typing import NamedTuple

from cfgen.choices import InstructionSet
from cfgen.formats import Type
from cfgen.program.ops import Code, Program


class Registers(NamedTuple):
    bits: int
    number: int
    per_permutation: int
    """How many of them one instruction can pick a table's entries from."""
    most_permutations: int
    """A table that takes more instructions than this stays in memory."""

    def entries(self, kind: Type) -> int:
        """The size of the largest table that one instruction reads."""
        return self.per_permutation * self.bits // kind.width

    def lanes(self, program: Program) -> int:
        """How many arguments a vector holds: as many as the widest value leaves room for."""
        return self.bits // max(op.type.width for op in program.ops)

    def permutations(self, size: int, lanes: int) -> int | None:
        """How many a look-up in a table of this size takes; None if it is read from memory."""
        count = -(-padded_size(size) // (self.per_permutation * lanes))
        return count if count <= self.most_permutations else None


REGISTERS = {
    InstructionSet.AVX2: Registers(256, 16, per_permutation=1, most_permutations=4),
    InstructionSet.AVX512: Registers(512, 32, per_permutation=2, most_permutations=4),
    InstructionSet.NEON: Registers(128, 32, per_permutation=4, most_permutations=1),
}


def padded_size(size: int) -> int:
    """The power of two that a table in registers is filled up to."""
    return 1 << (size - 1).bit_length()


def is_masked(program: Program, lookup: int) -> bool:
    """Whether a look-up's index is some number modulo the size of its table."""
    op = program.ops[lookup]
    index = program.ops[op.args[0]]
    assert isinstance(op.value, tuple)
    if index.code is not Code.AND or len(op.value) != padded_size(len(op.value)):
        return False
    mask = program.ops[index.args[1]]
    return mask.code is Code.CONST and mask.value == len(op.value) - 1
