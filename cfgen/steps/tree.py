"""What a step is, and the tree of steps that makes a kernel."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cfgen.problem.evaluate import Floats
from cfgen.program.builder import Builder, Value
from cfgen.program.ops import Program
from cfgen.program.pairs import Pair
from cfgen.steps.fitted_piece import Piece
from cfgen.steps.goal import Goal

Path = tuple[int, ...]
"""The way from a tree's root to one of its nodes: at each level, which child."""


class Argument(NamedTuple):
    """What a step is given: hi + lo, where a `lo` of None stands for 0."""

    hi: Value
    lo: Value | None = None
    piece: Value | None = None
    """For a core of several pieces, the piece that holds the argument."""
    addend: Value | None = None
    """For a core that has no constant term, a number to take that term's place."""
    addend_lo: Value | None = None
    """Its low part, if the core gives a pair."""
    sign: Value | None = None
    """For a step that `takes_sign`: -0 or 0, whose sign the result is to be multiplied by."""

    @property
    def pair(self) -> Pair:
        return Pair(self.hi, self.lo)


@dataclass(frozen=True, eq=False)
class Step(ABC):
    """An identity that serves `goal`, given the results of the goals that it leaves."""

    goal: Goal

    is_whole = False
    """Whether the step is meant for every argument, so that special values are promised."""
    keeps_range = False
    """Whether the kernel needs no caps to keep it within the function's range."""
    gives_addend = False
    """Whether its core's sum takes in a term of the step's, so that their costs do not add up."""
    takes_sign = False
    """Whether it can multiply its result by the argument's `sign` at no cost."""
    divides_span = False
    """Whether each child serves a part of the span: its `preimages`, and their mirror images."""

    @property
    def is_only_way(self) -> bool:
        """Whether the rules after this step's own need not be asked about its goal."""
        return False

    @property
    def has_table(self) -> bool:
        """Whether it reduces its argument by a table, whose entries multiply the checker's runs."""
        return False

    @abstractmethod
    def build(self, x: Argument, children: Sequence["Tree"]) -> Pair:
        """Write the operations. The result has a low part only if the goal wants one."""

    @abstractmethod
    def identity(self, children: Sequence[Goal]) -> str:
        """One line of mathematics, for --explain and for the emitted code."""

    @abstractmethod
    def phrase(self, children: Sequence[str]) -> str:
        """The method in words, given that of each child."""

    def preimages(self, u: Floats) -> list[Floats]:
        """Arguments for which a child gets about u: an array for each monotone branch.

        A few telling branches will do. The search estimates rounding errors there.
        """
        return [u]

    def mirror_image(self, x: float) -> float:
        """The other argument that the step treats as it does x; x itself if there is none."""
        return x

    def reported(self, children: Sequence["Tree"]) -> list[Piece]:
        """The pieces that a report lists."""
        return [piece for child in children for piece in child.reported()]


@dataclass(frozen=True)
class Tree:
    """A goal and the step that serves it. While there is no step, the goal is open."""

    goal: Goal
    step: Step | None = None
    children: tuple["Tree", ...] = ()

    @staticmethod
    def of(step: Step, *children: "Tree | Goal") -> "Tree":
        trees = (each if isinstance(each, Tree) else Tree(each) for each in children)
        return Tree(step.goal, step, tuple(trees))

    def build(self, x: Argument) -> Pair:
        """An open goal passes its argument on, so that the tree's cost so far can be read."""
        if self.step is None:
            return Pair(x.hi, x.hi if self.goal.wants_pair else None)
        with x.hi.builder.section(self.identity):
            return self.step.build(x, self.children)

    def program(self) -> Program:
        builder = Builder(self.goal.dtype.name, fused=self.goal.fused)
        return builder.finish(self.build(Argument(builder.x)).rounded())

    @property
    def identity(self) -> str:
        assert self.step is not None
        return self.step.identity([child.goal for child in self.children])

    @property
    def phrase(self) -> str:
        if self.step is None:
            return "..."
        return self.step.phrase([child.phrase for child in self.children])

    def reported(self) -> list[Piece]:
        return [] if self.step is None else self.step.reported(self.children)

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, "Tree"]]:
        """Every node with its path, each before its children."""
        yield path, self
        for k, child in enumerate(self.children):
            yield from child.walk((*path, k))

    @property
    def steps(self) -> list[Step]:
        return [node.step for _, node in self.walk() if node.step is not None]

    @property
    def first_open(self) -> Path | None:
        """The path of the first goal that has no step, if there is one."""
        return next((path for path, node in self.walk() if node.step is None), None)

    def along(self, path: Path) -> list["Tree"]:
        """The nodes from the root to the end of the path."""
        nodes = [self]
        for k in path:
            nodes.append(nodes[-1].children[k])
        return nodes

    def replaced(self, path: Path, other: "Tree") -> "Tree":
        """The tree with `other` at the end of the path."""
        if not path:
            return other
        children = list(self.children)
        children[path[0]] = children[path[0]].replaced(path[1:], other)
        return replace(self, children=tuple(children))
