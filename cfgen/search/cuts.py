"""The rule for pieces: which partitions are worth trying, and with what type."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from cfgen.choices import InstructionSet, Parity
from cfgen.errors import InputError
from cfgen.formats.binary import floor_log2
from cfgen.problem.shape_options import ShapeOptions
from cfgen.program.targets import REGISTERS
from cfgen.search.cores import Degrees, by_rising_degree
from cfgen.search.degrees import require_approximable
from cfgen.search.many_pieces import MAX_PIECE_DEGREE, ManyPieces, Spans
from cfgen.search.offers import Later, Offer
from cfgen.steps import partitions
from cfgen.steps.fitting.layout import middle
from cfgen.steps.goal import Goal
from cfgen.steps.partitions import Partition
from cfgen.steps.zones import zones_of

_SEARCHED_DEGREES = (1, 3, 5, 7, 9, 12, 16)  # for the partitions that are cut to suit a degree
_TRIES = 3  # degrees for one partition
_DECADES = 8  # the ratio of the ends from which pieces by exponent are tried
_FIRST_HALVINGS = 4  # fewer binades towards a singular end are not worth an index by exponent
_BISECTED_PIECES = 16  # the most for a linear core; four times as many for every three degrees
_BINADES = 4  # the ratio of the ends from which a target's pieces by exponent are tried,
_SHARES_OF_BINADE = (4, 8)  # over about so many binades


def propose(goal: Goal) -> Iterator[Offer]:
    """Even the partitions are listed only when the search reaches the cost of linear pieces."""
    if goal.max_pieces > 1 and goal.problem.interval.is_finite:
        # Zones serve singular ends far better, so there pieces are only the last resort.
        yield from _from_degree(
            Spans(goal), MAX_PIECE_DEGREE if zones_of(goal) else 1, _from_least_degree
        )


def _from_degree(
    spans: Spans, degree: int, offers: Callable[[Spans], Iterator[Offer]]
) -> Iterator[Offer]:
    """The offers, put off until the search reaches the cost of two pieces of this degree."""
    halves = partitions.searched((Fraction(0), Fraction(1), Fraction(2)), spans.goal.dtype)
    family = ManyPieces(spans, halves)
    ladder = _ladder(spans.goal.shape, degree)
    if ladder and family.arrangements(ladder[0]):
        yield Later(family.cheapest_sketches(ladder[0]), partial(offers, spans))


def _from_least_degree(spans: Spans) -> Iterator[Offer]:
    """Some piece of any partition is as wide as the average, which tells the least degree."""
    goal = spans.goal
    try:
        require_approximable(goal)
    except InputError:
        return
    if len(goal.problem.zeros) > goal.max_pieces:
        return
    low, high = goal.problem.interval.inner
    width = (high - low) / goal.max_pieces
    starts = (low, (low + high - width) / 2, high - width)
    least = min(spans.degree((start, start + width)) for start in starts)
    yield from _from_degree(spans, max(least, 1), _partitioned)


def _partitioned(spans: Spans) -> Iterator[Offer]:
    shape = spans.goal.shape
    goal = spans.goal
    found = [(each, spans.needed_degree(each.spans)) for each in _around_zeros(goal)]
    if found and any(
        zero.exact for zero in goal.problem.zeros
    ):  # other cuts would pass too near one
        for partition, degree in found:
            yield from by_rising_degree(ManyPieces(spans, partition), _ladder(shape, degree))
        return
    found += [(each, spans.needed_degree(each.spans)) for each in _regular(goal)]
    found += [(each, spans.needed_degree(each.spans)) for each in _for_registers(goal)]
    degrees = _SEARCHED_DEGREES if shape.degree is None else [_like_degree(shape, shape.degree)]
    for degree in degrees:
        cut = (_towards_zero(spans, degree), _bisected(spans, degree))
        found += [(partition, degree) for partition in cut if partition]
    for partition, degree in found:
        yield from by_rising_degree(ManyPieces(spans, partition), _ladder(shape, degree))


def _like_degree(shape: ShapeOptions, m: int) -> int:
    """The degree of a polynomial with as many free coefficients as this shape has with this m."""
    stride, n = 2 if shape.parity else 1, shape.den_degree or 0
    top = len(shape.powers) if shape.powers else m // stride + 1
    bottom = len(shape.den_powers) if shape.den_powers else n // stride + 1
    return top + bottom - len(shape.fix) - max(len(shape.den_fix), 1) - 1


def _ladder(shape: ShapeOptions, degree: int) -> list[Degrees]:
    """The first few types of the user's shape that do as well as a polynomial of this degree."""
    if degree > MAX_PIECE_DEGREE:
        return []
    if shape.degree is not None:
        options = range(shape.degree, shape.degree + 1)
    elif shape.parity:
        options = range(int(shape.parity is Parity.ODD), 3 * MAX_PIECE_DEGREE, 2)
    else:
        options = range(max((power for power, _ in shape.fix), default=0), 2 * MAX_PIECE_DEGREE)
    enough = [m for m in options if _like_degree(shape, m) >= degree]
    return [Degrees(m, shape.den_degree or 0) for m in enough[:_TRIES]]


def _around_zeros(goal: Goal) -> Iterator[Partition]:
    """A piece for each zero of the weight, up to halfway to the next; or three for each."""
    low, high = goal.problem.interval.inner
    zeros = [zero.point for zero in goal.problem.zeros]
    if len(zeros) < 2:
        return
    gaps = list(pairwise(zeros))
    for shares in ((Fraction(1, 2),), (Fraction(1, 4), Fraction(1, 2), Fraction(3, 4))):
        joins = [goal.dtype.round(a + (b - a) * share) for a, b in gaps for share in shares]
        first, last = gaps[0][1] - gaps[0][0], gaps[-1][1] - gaps[-1][0]
        outer = [zeros[0] - first * shares[0], zeros[-1] + last * shares[0]]
        inner = sorted(x for x in {*joins, *map(goal.dtype.round, outer)} if low < x < high)
        if len(inner) < goal.max_pieces:
            yield partitions.searched((low, *inner, high), goal.dtype)


def _regular(goal: Goal) -> Iterator[Partition]:
    """Equal pieces and pieces by exponent, ever more of them."""
    low, high = goal.problem.interval.inner
    near, far = sorted((abs(low), abs(high)))
    spans_binades = low * high > 0 and far > _DECADES * near
    for k in range(goal.max_pieces.bit_length() + 1):
        step = Fraction(2) ** (floor_log2(high - low) - k)
        options = [partitions.uniform(low, high, step, goal.dtype)]
        if spans_binades and floor_log2(far / near) << k <= goal.max_pieces:
            options.append(partitions.by_binade(low, high, near, 1 << k, goal.dtype))
        yield from (each for each in options if each and 1 < len(each.spans) <= goal.max_pieces)


def _for_registers(goal: Goal) -> Iterator[Partition]:
    """As many pieces as a target picks from in one instruction, or in two; with cheap indices."""
    if goal.priced_for is InstructionSet.PORTABLE:
        return
    low, high = goal.problem.interval.inner
    held = REGISTERS[goal.priced_for].entries(goal.dtype.name)
    for size in (held, 2 * held):
        options = [partitions.in_registers(low, high, size, goal.dtype) if goal.fused else None]
        if high > _BINADES * low >= 0:
            for parts in (size // share for share in _SHARES_OF_BINADE if share <= size):
                options.append(partitions.towards_end(low, high, size, parts, goal.dtype))
        yield from (each for each in options if each and 1 < len(each.spans) <= goal.max_pieces)


def _towards_zero(spans: Spans, degree: int) -> Partition | None:
    """Pieces by exponent towards a singular end at 0, with one last piece for all the rest."""
    goal = spans.goal
    low, high = goal.problem.interval.inner
    halvings = _halvings_to_last_piece(spans, degree)
    if halvings is None:
        return None
    least = Fraction(2) ** (floor_log2(low + high) - halvings)
    for k in range((goal.max_pieces // (halvings + 2)).bit_length()):
        inside_last = least * (1 - Fraction(1, 4 << k))
        partition = partitions.by_binade(low, high, inside_last, 1 << k, goal.dtype)
        if spans.needed_degree(partition.spans) <= degree:
            return partition
    return None


def _halvings_to_last_piece(spans: Spans, degree: int) -> int | None:
    """How many binades it takes until one piece of this degree serves the rest of the way to 0."""
    goal = spans.goal
    low, high = goal.problem.interval.inner
    if 0 not in (low, high) or 0 not in goal.problem.singularities.rough:
        return None
    exponent = floor_log2(low + high)
    most = min(goal.max_pieces, exponent - goal.dtype.min_exponent)
    for halvings in range(_FIRST_HALVINGS, most, 2):
        width = Fraction(2) ** (exponent - halvings)
        last = (Fraction(0), width) if high else (-width, Fraction(0))
        if spans.degree(last) <= degree:
            return halvings
    return None


def _bisected(spans: Spans, degree: int) -> Partition | None:
    """Cut at the kinks, and then in halves wherever the degree is too little."""
    goal = spans.goal
    start, end = goal.problem.interval.inner
    kinks = [point for point in goal.problem.singularities.rough if start < point < end]
    pending, edges = list(pairwise([start, *kinks, end]))[::-1], [start]
    most = min(goal.max_pieces, len(kinks) + _BISECTED_PIECES * 4 ** (degree // 3))
    while pending:
        if len(edges) + len(pending) > most + 1:
            return None
        low, high = pending.pop()
        cut = middle(low, high, goal.dtype)
        if spans.degree((low, high)) <= degree:
            edges.append(high)
        elif low < cut < high:
            pending += [(cut, high), (low, cut)]
        else:
            return None
    return partitions.searched(tuple(edges), goal.dtype) if len(edges) > 2 else None
