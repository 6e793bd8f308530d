"""The rules. Each looks at a goal, and offers steps or cores that might serve it."""

from collections.abc import Callable, Iterable

from cfgen.search import cuts, degrees, tails
from cfgen.search.offers import Offer
from cfgen.steps import (
    breaks,
    complement,
    compose,
    exp_direct,
    exponential,
    fold,
    half_line,
    hyperbolic,
    log_direct,
    logarithm,
    logistic,
    middle,
    mirror,
    offset,
    polynomial,
    reflect,
    root_direct,
    saturate,
    scale,
    sine,
    sine_pi,
    sine_table,
    tangent,
    waves,
    zones,
)
from cfgen.steps.goal import Goal

Rule = Callable[[Goal], Iterable[Offer]]

ONE_CORE: Rule = degrees.propose

RULES: tuple[Rule, ...] = (
    exp_direct.propose,
    exponential.propose,
    log_direct.propose,
    logarithm.propose,
    sine_table.propose,
    sine.propose,
    sine_pi.propose,
    tangent.propose,
    logistic.propose,
    hyperbolic.propose,
    ONE_CORE,
    polynomial.propose,
    reflect.propose,
    breaks.propose_at_conditions,
    breaks.propose_at_pole,
    complement.propose,
    mirror.propose,
    fold.propose,
    saturate.propose,
    breaks.propose_at_kinks,
    root_direct.propose,
    scale.propose,
    waves.propose,
    zones.propose_split,
    tails.propose,  # first, or it would cut the head that the next rule leaves at the same joins
    offset.propose,
    zones.propose_form,
    compose.propose,
    middle.propose,
    half_line.propose,
    cuts.propose,
)
"""In the order in which steps nest: the goals that a step leaves see only the later rules."""


def after(rule: Rule) -> tuple[Rule, ...]:
    """The rules for the goals that this rule's steps leave. One core is always among them."""
    if rule is breaks.propose_at_conditions:  # each branch is a function of its own
        return tuple(each for each in RULES if each is not rule)
    return tuple(dict.fromkeys([ONE_CORE, *RULES[RULES.index(rule) + 1 :]]))
