"""A trial: a finished tree, its program with the guards that it needs, and the verdict on it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cfgen.choices import Outside
from cfgen.errors import NotMetError
from cfgen.formats import Type
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.samples import sample_inputs
from cfgen.program.wrappers import with_domain, with_exact_values
from cfgen.proof.checker import Claim, Verdict
from cfgen.proof.figures import Figure
from cfgen.proof.normal import normal_form
from cfgen.proof.promises import broken_beyond, broken_promises
from cfgen.proof.scope import EVERYWHERE, Ends, Specials
from cfgen.search.caps import capped_to_range
from cfgen.search.certify import require_no_pole
from cfgen.search.specials import Special
from cfgen.search.task import Task
from cfgen.steps.core import cores_of
from cfgen.steps.fitted_piece import Piece
from cfgen.steps.tree import Tree

_OUTSIDE_SAMPLES = 64  # on each side of the domain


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
    program, specials, claim = with_guards(task, tree)
    if task.settings.is_single and any(op.type is Type.FLOAT64 for op in program.ops):
        raise NotMetError("reducing a huge argument takes float64; choose a shorter interval")
    return proved(task, tree, program, specials, claim)


def with_guards(task: Task, tree: Tree) -> tuple[Program, Specials, Claim]:
    """The tree's program with its caps and guards, what it promises, and its claim."""
    is_whole = task.is_whole_domain or any(step.is_whole for step in tree.steps)
    wanted = task.special_values if is_whole and task.budget else []
    exact = [Special(x, y, is_required=True) for x, y in task.exact_values]
    is_capped = (wanted or task.whole) and not any(step.keeps_range for step in tree.steps)
    program = (capped_to_range(task, tree) if is_capped else tree).program()
    domain = task.domain if wanted else EVERYWHERE
    program = guarded(program, task.claim, [*exact, *wanted], domain)
    missed = _missed(program, task.claim, [each.pair for each in wanted if not each.is_required])
    specials = tuple(each.pair for each in wanted if repr(each.pair) not in missed)
    # Only a kernel that promises an infinite result may overflow, as its header then says.
    overflows = any(math.isinf(y) for _, y in specials)
    claim = replace(task.claim, specials=(*specials, *task.exact_values), overflows=overflows)
    if domain != EVERYWHERE:
        claim = replace(claim, outside=Outside.NAN, served=domain)
    return program, specials, claim


def guarded(program: Program, claim: Claim, specials: Sequence[Special], domain: Ends) -> Program:
    """Add a guard for each required value that the program misses, and for NaN beyond `domain`."""
    if domain != EVERYWHERE and not _is_nan_beyond(program, domain):
        program = with_domain(program, domain)
    pairs = [each.pair for each in specials if each.is_required]
    missed = _missed(program, claim, pairs)
    misses_zero = any(x == 0 and repr((x, y)) in missed for x, y in pairs)
    needed = [(x, y) for x, y in pairs if repr((x, y)) in missed or (misses_zero and x == 0)]
    return with_exact_values(program, needed) if needed else program


def _is_nan_beyond(program: Program, domain: Ends) -> bool:
    """A few arguments tell at once if it is not, and the checker would be slow to give up."""
    dtype = program.format
    for low, high in ((-dtype.largest, domain[0]), (domain[1], dtype.largest)):
        x = sample_inputs(low, high, dtype, _OUTSIDE_SAMPLES, ()) if low < high else np.array([])
        if not np.isnan(run(program, x[(x < domain[0]) | (x > domain[1])])).all():
            return False
    with np.errstate(all="ignore"):
        return not any(broken_beyond(normal_form(program), Outside.NAN, domain))


def proved(task: Task, tree: Tree, program: Program, specials: Specials, claim: Claim) -> Trial:
    verdict = task.judge.verdict(program, claim)
    total, ulp = task.judge.figures(program, claim, verdict, tree.reported())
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
        return not any(
            broken_promises(
                normal, replace(claim, specials=tuple(pairs), outside=Outside.UNCHECKED)
            )
        )
