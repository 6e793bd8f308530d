"""The functions that oscillate without end."""

from cfgen.problem.expression import Expr, apply

OSCILLATING = frozenset(
    "sin cos tan cot sec csc sinpi cospi tanpi sinc besselj bessely si ci".split()
)


def wave_angles(tree: Expr) -> list[Expr]:
    """In radians, the arguments of those functions in an expression that oscillate."""
    waves = [node for node in tree.walk() if node.op in OSCILLATING and not node.is_constant]
    return [
        apply("*", Expr("pi"), node.args[-1]) if node.op.endswith("pi") else node.args[-1]
        for node in waves
    ]
