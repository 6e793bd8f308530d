"""The CF table: an estimate of the best error for every type, from one spectrum per diagonal."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import arb, ctx

from cfgen.approx.cf.blocks import TIE
from cfgen.approx.cf.hankel import first_row, spectrum
from cfgen.approx.cf.method import resolved_eigenpair
from cfgen.approx.setting import initial_bits, prepare
from cfgen.balls import float_above, precision
from cfgen.errors import InputError
from cfgen.problem.problem import Problem
from cfgen.problem.shape import Shape

Entries = list[list[float | None]]
"""By m, then n. None is below the noise of the series, and 0 is exact."""


class Block(NamedTuple):
    """The types that share one approximant, as far as the table reaches."""

    m: tuple[int, int]
    n: tuple[int, int]


def interval_table(problem: Problem, shape: Shape, terms: int | None) -> tuple[Entries, list[str]]:
    """The moduli of the eigenvalues up to the shape's type, and notes on the series."""
    if not problem.interval.is_finite:
        raise InputError("the CF table needs a finite interval")
    with precision(initial_bits(problem, shape)):
        setting = prepare(problem, shape)
        if setting.exact:  # showing that took far more bits than the other entries need
            ctx.prec = initial_bits(problem, shape)
        series = resolved_eigenpair(setting, terms)[0]
        beneath = 0.0 if setting.exact and not series.notes else None
        return entries(
            series.coefficients, series.noise, shape.m, shape.n, True, beneath
        ), series.notes


def entries(
    series: Sequence[Any], noise: arb, m: int, n: int, symmetric: bool, beneath: float | None
) -> Entries:
    """All types with one m - n share a Hankel matrix, and go down its eigenvalues."""
    table: Entries = [[None] * (n + 1) for _ in range(m + 1)]
    for offset in range(-n, m + 1):
        columns = range(max(-offset, 0), min(n, m - offset) + 1)
        row = first_row(series, offset, 0, symmetric=symmetric)
        values = spectrum(row, columns[-1] + 1, TIE / 10).values
        for j in columns:
            table[j + offset][j] = (
                float_above(abs(values[j])) if abs(values[j]) > 1000 * noise else beneath
            )
    return table


def blocks(table: Entries) -> list[Block]:
    """The rectangles of equal entries, those of a single type left out."""

    def same(a: float | None, b: float | None) -> bool:
        return a is not None and b is not None and abs(a - b) <= TIE * a

    found = []
    for m, row in enumerate(table):
        for n, entry in enumerate(row):
            if not (m and same(entry, table[m - 1][n])) and not (n and same(entry, row[n - 1])):
                height = sum(same(entry, later[n]) for later in table[m + 1 :])
                width = sum(same(entry, later) for later in row[n + 1 :])
                found += [Block((m, m + height), (n, n + width))] if height or width else []
    return found
