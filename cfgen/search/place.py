"""The place of an open goal within a tree, and the kernel's arguments that reach it."""

from typing import NamedTuple

import numpy as np

from cfgen.problem.evaluate import Floats
from cfgen.steps.goal import Goal
from cfgen.steps.tree import Path, Tree

_SLACK = 2.0**-16  # of an argument: so close to a blurred join, either side may be at fault
_INSET = 2.0**-18  # of a span: far more than the error of a computed variable


class Place(NamedTuple):
    tree: Tree
    path: Path

    @property
    def goal(self) -> Goal:
        return self.tree.along(self.path)[-1].goal

    @property
    def goals(self) -> list[Goal]:
        """Those on the way from the root, the open one included."""
        return [node.goal for node in self.tree.along(self.path)]

    def filled(self, subtree: Tree) -> Tree:
        return self.tree.replaced(self.path, subtree)

    def served(self) -> list[tuple[float, float]]:
        """The ranges of arguments that reach the goal. A join belongs to the lower side."""
        depth, ends = self._narrowest_span()
        branches = Place(self.tree, self.path[:depth]).arguments(ends, clips=True)
        ranges = [(float(branch.min()), float(branch.max())) for branch in branches]
        return [(first, last) for first, last in ranges if first < last or ends[0] == ends[1]]

    def _dividing(self) -> list[bool]:
        """Which steps on the path divide their span, up to the last that does."""
        steps = [node.step for node in self.tree.along(self.path)[:-1]]
        divides = [bool(step and step.divides_span) for step in steps]
        return divides[: max((k + 1 for k, each in enumerate(divides) if each), default=0)]

    def _has_sharp_joins(self) -> bool:
        """They are not sharp where the variable that is divided was computed."""
        return all(self._dividing())

    def _narrowest_span(self) -> tuple[int, Floats]:
        """The depth of the last goal on the path that a step cut out, and the ends of its span."""
        depth = len(self._dividing())
        low, high = self.tree.along(self.path)[depth].goal.span
        if not self._has_sharp_joins():
            inset = (high - low) * _INSET
            return depth, np.array([low + inset, high - inset])
        if low and low < high:  # it may be a join; 0 never is, and is where most can go wrong
            low = self.tree.goal.dtype.next(low, 1)
        return depth, np.array([low, high])

    def serves(self, x: float) -> bool:
        """Whether x reaches the goal, or an argument that a symmetry above treats like x."""
        alike = [x]
        for node in self.tree.along(self.path)[:-1]:
            assert node.step is not None
            alike += [node.step.mirror_image(each) for each in alike]
        ranges, slack = self.served(), 0.0 if self._has_sharp_joins() else _SLACK
        return any(
            low - abs(each) * slack <= each <= high + abs(each) * slack
            for low, high in ranges
            for each in alike
        )

    def arguments(self, u: Floats, *, clips: bool = False) -> list[Floats]:
        """Arguments of the kernel for which the goal gets about u, one array for each branch.

        Where a branch leaves the span of some goal on the way, it holds NaN, or with `clips` the
        end of that span.
        """
        branches = [u]
        for node in reversed(self.tree.along(self.path)[:-1]):
            assert node.step is not None
            low, high = node.goal.span
            with np.errstate(all="ignore"):
                branches = [x for branch in branches for x in node.step.preimages(branch)]
                inside = [np.clip(x, low, high) for x in branches]
            pairs = zip(branches, inside, strict=True)
            branches = inside if clips else [np.where(x == kept, x, np.nan) for x, kept in pairs]
        return branches
