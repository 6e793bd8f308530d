"""The CF table that `table` returns."""

from typing import TYPE_CHECKING, Any

from cfgen.approx.any_domain import AnyProblem
from cfgen.approx.cf.table import Entries, blocks
from cfgen.results.display import Displayable
from cfgen.results.reports import REPORT_FORMAT

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Table(Displayable):
    """CF eigenvalues, which estimate the best errors; on a disk they are lower bounds.

    `errors[m][n]` is 0 where the function is exactly of that type, and None where it is too small
    to resolve. `str` draws the table with its blocks.
    """

    def __init__(self, problem: AnyProblem, errors: Entries, notes: list[str]) -> None:
        self._problem = problem
        self._blocks = blocks(errors)
        self.errors, self.notes = errors, notes

    @property
    def report(self) -> dict[str, Any]:
        """Everything, as plain data for JSON. A block lists its first and last m and n."""
        return {
            "format": REPORT_FORMAT,
            "problem": self._problem.describe(),
            "m": len(self.errors) - 1,
            "n": len(self.errors[0]) - 1,
            "errors": self.errors,
            "blocks": [{"m": list(block.m), "n": list(block.n)} for block in self._blocks],
            "notes": self.notes,
        }

    def _draw(self, axes: "Axes") -> None:
        from cfgen.results.plots import draw_table

        draw_table(axes, self._problem, self.errors, self._blocks)

    def __str__(self) -> str:
        """A grid, without the lines that would cross a block."""
        rows, columns = range(len(self.errors)), range(len(self.errors[0]))
        cells = [
            ["?" if e is None else f"{e:.3e}" if e else "0" for e in row] for row in self.errors
        ]
        width = max(9, *(len(cell) for row in cells for cell in row)) + 2

        def joined(m: int, n: int, down: int, right: int) -> bool:
            return any(
                b.m[0] <= m <= b.m[1] - down and b.n[0] <= n <= b.n[1] - right for b in self._blocks
            )

        def rule(m: int) -> str:
            parts = (
                (" " if joined(m, n, 1, 0) else "-") * width + (" " if joined(m, n, 1, 1) else "+")
                for n in columns
            )
            return "        +" + "".join(parts)

        lines = [
            "         " + " ".join(f"n = {n}".center(width) for n in columns).rstrip(),
            rule(-1),
        ]
        for m in rows:
            parts = (
                cells[m][n].center(width) + (" " if joined(m, n, 0, 1) else "|") for n in columns
            )
            lines += [f"m = {m:<4}|" + "".join(parts), rule(m)]
        return "\n".join(lines)

    __repr__ = __str__
