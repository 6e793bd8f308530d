"""The law of a period for arguments of any size, where a program takes their remainder first.

What follows the remainder is bounded for every value of it. docs/proofs.md derives each step.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgen.formats import FLOAT64, FORMATS, Type
from cfgen.problem.function import Period
from cfgen.program.builder import Builder
from cfgen.program.ops import Code, Op, Program
from cfgen.program.primitives import shifter
from cfgen.proof import floats, remainders
from cfgen.proof.branches import branches_of, require_defined
from cfgen.proof.cells import Bounder
from cfgen.proof.claim import Claim
from cfgen.proof.computed import Computed
from cfgen.proof.errors import UnprovedError
from cfgen.proof.excerpts import behind, matched, restricted, settled
from cfgen.proof.normal import normal_form
from cfgen.proof.period import has_period
from cfgen.proof.real_remainder import RemainderBounder, real_head
from cfgen.proof.remainders import ENTRIES, FAR, MOST_COUNT, PLACES, Multiples
from cfgen.proof.runs import Runs
from cfgen.proof.target import Enclosures

_NEAR = 2.0  # up to here a period of 2 is not used, so that 0 and its guards are taken as they are
_FEW_PERIODS = 16.0  # a range of this width is taken as it is


class Division(NamedTuple):
    """The arguments of a claim, divided into the far ones and the rest."""

    far: list[Bounder]
    program: Program
    """What is left of the program on `near`."""
    near: Runs | None


class _TableUse(NamedTuple):
    """The places of the operands and the results of `remainders.by_table`."""

    multiples: Multiples
    m: int
    row: list[int]
    z: int
    hi: int
    lo: int | None


def divided(program: Program, claim: Claim, enclosures: Enclosures) -> Division:
    """For a program in normal form. No argument is far unless it takes a known remainder."""
    dtype, (low, high) = program.format, claim.valid
    arguments = Runs.between(low, high, dtype)
    has_many = high - low > _FEW_PERIODS and has_period(claim.problem, Period.TWO)
    exact = _exact_remainder(program) if has_many else None
    table = _table_use(program) if has_period(claim.problem, Period.TWO_PI) else None
    if exact is None and table is None:
        return Division([], program, arguments)
    require_defined(Computed(program, arguments))
    limit = float(FAR[dtype]) if table else _NEAR
    first = dtype.next(limit, 1)
    far: list[Bounder] = []
    for start, end in ((max(low, first), high), (low, min(high, -first))):
        if start > end:
            continue
        side = Runs.between(start, end, dtype)
        if _is_clamped(program, side):
            for x in {start, end}:
                branches = branches_of(program, Runs.at(x, dtype))
                far += [Bounder(program, branch, claim, enclosures) for branch in branches]
            side = Runs(side.first + 1, side.last - 1)
            if side.first[0] > side.last[0]:
                continue
        if table is not None:
            far += _after_table(program, table, side, claim, enclosures)
        elif exact is not None:
            far += _after_exact(program, exact, side, claim, enclosures)
    if max(low, -limit) > min(high, limit):
        return Division(far, program, None)
    near = Runs.between(max(low, -limit), min(high, limit), dtype)
    return Division(far, restricted(program, near), near)


def _is_clamped(program: Program, side: Runs) -> bool:
    """Whether some choice is open only at the very ends of a run, as that of a clamp is."""
    if side.first[0] + 2 > side.last[0]:
        return True
    inner = Runs(side.first + 1, side.last - 1)
    return settled(program, side)[0] != settled(program, inner)[0]


def _exact_remainder(program: Program) -> tuple[int, int] | None:
    """The places of the operand and the result of `remainders.modulo_two`."""
    builder = Builder(program.ops[0].type)
    pattern = normal_form(builder.finish(remainders.modulo_two(builder.x)))
    root = len(pattern.ops) - 1
    places = matched(pattern.ops, root, program)
    return (places[0], places[root]) if places else None


def _after_exact(
    program: Program, places: tuple[int, int], side: Runs, claim: Claim, enclosures: Enclosures
) -> list[Bounder]:
    """x is w or -w, plus periods. That number takes the place of the argument."""
    a, w = places
    if not _is_magnitude(program, a, side):
        raise UnprovedError("the remainder modulo 2 is not that of |x|")
    head = [program.ops[0]]
    if side.low[0] < 0:
        head.append(Op(Code.NEG, head[0].type, (0,)))
    tail = _tail(settled(program, side)[0], head, {w: len(head) - 1})
    branches = branches_of(tail, Runs.between(-1.0, 1.0, program.format))
    return [Bounder(tail, branch, claim, enclosures) for branch in branches]


def _tail(ops: list[Op], head: list[Op], cuts: dict[int, int]) -> Program:
    tail = behind(ops, head, cuts)
    if tail is None:
        raise UnprovedError("the result for a large x depends on more than its remainder")
    return tail


def _table_use(program: Program) -> _TableUse | None:
    """Code that has no use for the low part of the remainder does not compute it."""
    for multiples in (remainders.OF_SINE, remainders.OF_COSINE, remainders.OF_TANGENT):
        builder = Builder(Type.FLOAT64, fused=True)
        row = [builder.add(Op(Code.INPUT, Type.FLOAT64)) for _ in range(ENTRIES)]
        z, r = remainders.by_table(builder.x, row, multiples)
        assert r.lo is not None
        for root in (r.lo, r.hi):
            if places := matched(builder.ops, root.index, program):
                entries = [places[entry.index] for entry in row]
                hi, lo = places[r.hi.index], places.get(r.lo.index)
                return _TableUse(multiples, places[0], entries, places[z.index], hi, lo)
    return None


def _after_table(
    program: Program, use: _TableUse, side: Runs, claim: Claim, enclosures: Enclosures
) -> Iterator[Bounder]:
    """One for each sign and quadrant: most values of the count leave the same operations."""
    gap = _checked_gap(program, use, side)
    sign = 1 if side.low[0] > 0 else -1
    ops, _ = settled(program, side)
    period = 2 if has_period(claim.problem, Period.PI) else 4
    head = real_head(sign)
    cuts = {use.hi: len(head) - 2, use.z: len(head)}
    if use.lo is not None:
        cuts[use.lo] = len(head) - 1
    found = {}
    for n in range(-MOST_COUNT, MOST_COUNT + 1):
        z = Op(Code.CONST, Type.FLOAT64, value=float(shifter(FLOAT64) + n))
        tail = restricted(_tail(ops, [*head, z], cuts), Runs.between(-2.0, 2.0, FLOAT64))
        origin = sign * (n * use.multiples.quarters + use.multiples.is_offset) % period
        found[origin, repr(tail.ops)] = tail
    if 2 * use.multiples.quarters % period:
        raise UnprovedError("the table takes multiples of pi from x, which is no period")
    reach = use.multiples.quarters * math.pi / 4
    for (origin, _), tail in found.items():
        yield RemainderBounder(program, tail, origin, (gap, reach), claim, enclosures)


def _checked_gap(program: Program, use: _TableUse, side: Runs) -> float:
    """The least remainder. In each binade, m must be |x|*2^(52 - e), and the row that of e."""
    dtype, ops = program.format, program.ops
    near, far = sorted((abs(float(side.low[0])), abs(float(side.high[0]))))
    exponents = np.arange(math.frexp(near)[1] - 1, math.frexp(far)[1])
    starts = np.ldexp(1.0, exponents)
    ends = np.minimum(starts * (2 - 2.0 ** (1 - dtype.digits)), far)
    starts = np.maximum(starts, near)
    if side.low[0] < 0:
        starts, ends = -ends, -starts
    first, last = (floats.keys_of(each.astype(dtype.name)) for each in (starts, ends))
    computed = Computed(program, Runs(first, last))
    product = ops[use.m]
    if product.code != Code.MUL or not _is_magnitude(program, product.args[0], side):
        raise UnprovedError("the table's factor is not the significand of x")
    rows = [remainders.table_row(e, use.multiples.quarters) for e in exponents.tolist()]
    columns = [np.ldexp(1.0, PLACES - exponents), *np.array(rows).T]
    for index, column in zip([product.args[1], *use.row], columns, strict=True):
        values = computed[index]
        if not values.is_constant or (floats.values_of(values.low) != column).any():
            raise UnprovedError("the table does not hold the bits of 1/pi")
    gap = min(remainders.gap(e, dtype) for e in exponents.tolist())
    if gap < remainders.LEAST_GAP:
        raise UnprovedError("some argument is too close to a multiple of pi/2 for the table")
    return gap


def _is_magnitude(program: Program, index: int, side: Runs) -> bool:
    """Whether an operation gives |x| on this side of 0.

    It is followed back to the input. A clamp flips bits of the float's pattern and flips them back,
    so the flips must have cancelled at the cast that made that pattern.
    """
    ops, _ = settled(program, side)
    is_positive, flips = bool(side.low[0] > 0), 0
    while index:
        op = ops[index]
        if op.code == Code.XOR and isinstance(mask := _constant(ops[op.args[1]]), int):
            flips ^= mask
        elif op.code == Code.ABS:
            is_positive = True
        elif op.code == Code.CONVERT:
            source = ops[op.args[0]].type
            if op.type != source and (source, op.type) != (Type.FLOAT32, Type.FLOAT64):
                return False
        elif op.code != Code.CAST or (flips and op.type not in FORMATS):
            return False
        index = op.args[0]
    return is_positive


def _constant(op: Op) -> object:
    return op.value if op.code == Code.CONST else None
