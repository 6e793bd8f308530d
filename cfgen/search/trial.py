"""A trial: a finished tree, its program with the guards that it needs, and the verdict on it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.wrappers import with_exact_values
from cfgen.proof.checker import Claim, Verdict
from cfgen.proof.figures import Figure
from cfgen.proof.normal import normal_form
from cfgen.proof.promises import broken_promises
from cfgen.search.certify import bounded, code_errors, require_no_pole
from cfgen.search.design import Specials
from cfgen.search.task import Task
from cfgen.steps.core import cores_of
from cfgen.steps.piece import Piece
from cfgen.steps.tree import Tree


class Trial(NamedTuple):
    tree: Tree
    program: Program
    specials: Specials
    """Those that the header promises."""
    claim: Claim
    """What the checker was asked. Its special values hold the exact values too."""
    verdict: Verdict
    total_error: Figure
    ulp_error: Figure


def fitted_pieces(tree: Tree) -> list[Piece]:
    """The pieces of all the cores, each in its core's own variable."""
    return [piece for core in cores_of(tree) for piece in core.pieces]


def tried(task: Task, tree: Tree) -> Trial:
    """Raises NotMetError if the tree's program has no bound."""
    require_no_pole(fitted_pieces(tree))
    program = tree.program()
    is_whole = not task.problem.interval.is_finite or any(step.is_whole for step in tree.steps)
    wanted = task.special_values if is_whole and task.budget else []
    required = [*task.exact_values, *((x, y) for x, y, is_required in wanted if is_required)]
    missed = _missed(program, task.claim, [*task.exact_values, *(each[:2] for each in wanted)])
    # The two zeros compare equal, and one guard serves both.
    guarded = list(dict.fromkeys(pair for pair in required if repr(pair) in missed))
    if guarded:
        program = with_exact_values(program, guarded)
        missed = _missed(program, task.claim, [each[:2] for each in wanted])
    specials = tuple(
        (x, y) for x, y, is_required in wanted if is_required or repr((x, y)) not in missed
    )
    # Only a kernel that promises an infinite result may overflow, as its header then says.
    overflows = any(y == math.inf for _, y in specials)
    claim = replace(task.claim, specials=(*specials, *task.exact_values), overflows=overflows)
    return proved(tree, program, specials, claim)


def proved(tree: Tree, program: Program, specials: Specials, claim: Claim) -> Trial:
    verdict = bounded(program, claim)
    total, ulp = code_errors(program, claim, verdict, tree.reported())
    return Trial(tree, program, specials, claim, verdict, total, ulp)


def _missed(program: Program, claim: Claim, pairs: Sequence[tuple[float, float]]) -> set[str]:
    """The pairs (x, y) for which the program may not give y, as text: that tells -0 from 0."""
    if not pairs:
        return set()
    results = run(program, [x for x, _ in pairs]).tolist()
    likely = [pair for pair, y in zip(pairs, results, strict=True) if repr(y) == repr(pair[1])]
    normal = normal_form(program)
    if not _are_kept(normal, claim, likely):
        likely = [pair for pair in likely if _are_kept(normal, claim, [pair])]
    return set(map(repr, pairs)) - set(map(repr, likely))


def _are_kept(normal: Program, claim: Claim, pairs: Sequence[tuple[float, float]]) -> bool:
    with np.errstate(all="ignore"):
        return not any(broken_promises(normal, replace(claim, specials=tuple(pairs))))
