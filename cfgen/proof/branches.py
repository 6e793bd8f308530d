"""From a program and its arguments to branches that cover every execution."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from cfgen.program.ops import Code, Program
from cfgen.proof import floats
from cfgen.proof.arrays import Mask
from cfgen.proof.branch import Branch
from cfgen.proof.computed import Computed, may_be_undefined
from cfgen.proof.cutting import Choice, at_line, decided, first_failure, separated
from cfgen.proof.decisions import Decider, Divergent, Undecided, Unseparated
from cfgen.proof.errors import UnprovedError
from cfgen.proof.patterns import Patterns
from cfgen.proof.runs import Counter, Runs, cut_each_at
from cfgen.proof.specialise import specialised
from cfgen.proof.strategy import Strategy, value_count

_MAX_STEPS = 1_000  # of deciding and dividing, over all branches
_MANY_PERIODS = 64  # from this many values on, a counter is not taken one value at a time
_NEAR = 8.0  # arguments up to this size, which is over one period, are never counted in periods
_MAX_MODULUS = 256  # of a counter: each remainder multiplies the runs


def branches_of(
    program: Program, runs: Runs, period: float | None = None, *, is_excerpt: bool = False
) -> list[Branch]:
    """For a program in normal form. `period` is about that of the function, if it has one.

    Raises UnprovedError if a choice cannot be decided, or an operation may be undefined.
    """
    found: list[Branch] = []
    strategy, pending = Strategy(program, period), [runs]
    for _ in range(_MAX_STEPS):
        if not pending:
            return found
        runs = _possible(program, pending.pop())
        if not len(runs):
            continue
        computed = Computed(program, runs)
        try:
            decisions = Decider(strategy, computed).decisions()
            branch = specialised(computed, decisions, is_excerpt=is_excerpt)
        except Divergent as split:
            pending += [runs.take(split.mask), runs.take(~split.mask)]
        except Unseparated as cap:
            pending.append(separated(program, runs, cap.condition, cap.value))
        except Undecided as open_choice:
            if program.ops[open_choice.choice.operation].code == Code.LOOKUP:
                require_defined(computed)  # the likely cause, and a clearer one
            pending += _settled(strategy, computed, open_choice.choice)
        else:
            require_defined(computed)
            found.append(branch)
    raise UnprovedError("the program has too many branches")


def _possible(program: Program, runs: Runs) -> Runs:
    """Without the runs on which the counter takes no value with the assumed remainder."""
    if runs.counter is None:
        return runs
    index, modulus = runs.counter
    values = Computed(program, runs)[index]
    steps_up = (runs.assumed[index].ones - values.low) % modulus  # to the first such value
    return runs.take((values.low < 0) | (steps_up <= values.high - values.low))


def require_defined(computed: Computed) -> None:
    """Raises UnprovedError if any operation may be undefined, even one that is not needed."""
    program, runs = computed.program, computed.runs
    risky = [k for k, op in enumerate(program.ops) if may_be_undefined(program, op)]
    if not risky or not _any_fault(risky, computed).any():
        return
    x = first_failure(program, runs, partial(_any_fault, risky))
    if x is not None:
        computed = Computed(program, Runs.at(x, program.format))
        index = next((k for k in risky if computed.is_faulty(k).any()), risky[-1])
        if program.ops[index].code == Code.LOOKUP:
            what = "an index may leave its table"
        else:
            what = "an integer operation may overflow"
        raise at_line(program, index, f"{what} at x = {x!r}")


def _any_fault(risky: list[int], computed: Computed) -> Mask:
    return np.asarray(np.any([computed.is_faulty(k) for k in risky], axis=0))


def _settled(strategy: Strategy, computed: Computed, choice: Choice) -> list[Runs]:
    """Runs that cover the same executions, and on which more is known."""
    choice = strategy.rounder_behind(computed, choice.operation) or choice
    runs, index, period = computed.runs, choice.operation, strategy.period
    is_counter = period and index in strategy.rounders and runs.counter is None
    if not is_counter or value_count(computed, index) < _MANY_PERIODS + len(runs):
        may_overlap = index in strategy.rounders and not (period or strategy.is_linear(index))
        return [decided(strategy.program, runs, choice, may_overlap=may_overlap)]
    assert period is not None
    runs = _by_binade(runs)
    is_far = (runs.low >= _NEAR) | (runs.high <= -_NEAR)
    found = []
    if is_far.any():
        found.append(_by_remainder(strategy.program, runs.take(is_far), index, period))
    if not is_far.all():
        found.append(decided(strategy.program, runs.take(~is_far), choice))
    return found


def _by_binade(runs: Runs) -> Runs:
    """Cut at each power of two from _NEAR on, and at its negative."""
    dtype = floats.format_of(runs.first)
    powers = np.ldexp(1.0, np.arange(int(math.log2(_NEAR)), dtype.max_exponent + 1))
    keys = floats.keys_of(powers.astype(dtype.name)).astype(np.int64)
    starts = np.tile(np.concatenate([keys, -keys]), (len(runs), 1))
    return runs.parts(cut_each_at(runs.whole, starts))


def _by_remainder(program: Program, runs: Runs, index: int, period: float) -> Runs:
    """Each run once for each value of the counter's last bits, as many as count one period."""
    values = Computed(program, runs)[index]
    widths = runs.high - runs.low
    widest = int(np.argmax(widths))
    steps = int(values.high[widest]) - int(values.low[widest])
    per_period = steps * period / max(float(widths[widest]), period)
    modulus = min(2 ** round(math.log2(max(per_period, 1))), _MAX_MODULUS)
    remainders = np.tile(np.arange(modulus), len(runs)).astype(values.low.dtype)
    rows = np.repeat(np.arange(len(runs)), modulus)
    assumed = Patterns(values.low[rows], values.high[rows], remainders, remainders ^ (modulus - 1))
    return replace(runs.take(rows).assuming(index, assumed), counter=Counter(index, modulus))
