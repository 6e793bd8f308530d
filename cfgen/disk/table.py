"""The CF table of a function on a disk."""

from cfgen.approx.cf.table import Entries, entries
from cfgen.balls import precision
from cfgen.disk.problem import DiskProblem
from cfgen.disk.solve import clear_series, first_bits


def disk_table(problem: DiskProblem, m: int, n: int) -> Entries:
    """The singular values, each a lower bound on the best error."""
    with precision(first_bits(problem, m, n)):
        series = clear_series(problem, m, n)[0]
        return entries(series.coefficients, series.noise, m, n, False, None)
