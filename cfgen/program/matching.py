"""Finding the operations that a primitive writes, within a program."""

from collections.abc import Callable, Sequence

from cfgen.formats import Type
from cfgen.program.builder import Builder, Value
from cfgen.program.ops import Code, Op, Program


class Pattern:
    """The operations of `write`, for any operands of these types."""

    def __init__(self, write: Callable[..., Value], *kinds: Type) -> None:
        builder = Builder(kinds[0], fused=False)
        operands = [builder.x, *(builder.add(Op(Code.INPUT, kind)) for kind in kinds[1:])]
        self._root = write(*operands).index
        self._ops: Sequence[Op] = builder.ops
        self._operands = len(operands)

    def operands(self, program: Program, index: int) -> list[int] | None:
        """The places of the operands, if the program computes this value in just that way."""
        found: dict[int, int] = {}
        if not self._fits(self._root, program, index, found):
            return None
        return [found[k] for k in range(self._operands)]

    def _fits(self, own: int, program: Program, index: int, found: dict[int, int]) -> bool:
        """`found` has the place in the program of each operation that is matched so far."""
        if own in found:
            return found[own] == index
        expected, op = self._ops[own], program.ops[index]
        found[own] = index
        if expected.type is not op.type:
            return False
        if expected.code is Code.INPUT:
            return True
        if expected.code is not op.code or repr(expected.value) != repr(op.value):  # -0 is not 0
            return False
        pairs = zip(expected.args, op.args, strict=True)
        return all(self._fits(a, program, b, found) for a, b in pairs)
