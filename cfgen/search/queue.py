"""The search loop: offers are taken in order of cost, until a whole tree passes.

A tree's goals are filled from the left. An open goal costs nothing, so the cost of a tree with
open goals is a lower bound for all that can grow from it. The first subtree that passes settles
its goal, and the other offers for that goal are put aside. So the winner is usually the cheapest
kernel; the costs of parts only nearly add up, and those of minor goals are only estimated.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from cfgen.search import rules
from cfgen.search.attempt import attempt, attempt_tree
from cfgen.search.offers import Candidate, Cause, Later, Offer
from cfgen.search.outcome import Outcome
from cfgen.search.place import Place
from cfgen.search.task import Task
from cfgen.search.tree_costs import Costs
from cfgen.steps.goal import Goal
from cfgen.steps.split import Split
from cfgen.steps.tree import Path, Tree


class Tried(NamedTuple):
    description: str
    cost: float
    outcome: Outcome


class _Entry(NamedTuple):
    cost: float
    """At first a lower bound."""
    serial: int
    """Among equal costs, the earlier offer comes first."""
    place: Place
    offer: Offer
    rule: rules.Rule
    """The one that made the offer."""


class Queue:
    def __init__(self, task: Task) -> None:
        self.task = task
        self._entries: list[_Entry] = []
        self._serial = count()
        self._rules: dict[Goal, tuple[rules.Rule, ...]] = {task.goal: rules.RULES}
        self._parked: dict[Goal, list[_Entry]] = {}
        """For each settled goal, its other offers, in case the whole kernel's proof faults it."""
        self._costs = Costs()
        self.furthest = Place(Tree(task.goal), ())
        """The goal at which the tree that came closest to being finished is open, or at fault."""

    def __iter__(self) -> Iterator[Tried]:
        """Every core that is tried, with what came of it. It goes on after a kernel passes."""
        self._open(Tree(self.task.goal))
        while self._entries:
            entry = heapq.heappop(self._entries)
            place, offer = entry.place, entry.offer
            if isinstance(offer, Candidate) and offer.is_hopeless:
                continue
            price = self._price(entry)
            if price > entry.cost:
                heapq.heappush(self._entries, entry._replace(cost=price))
            elif isinstance(offer, Later):
                self._push(place, offer.offers(), entry.rule)
            elif isinstance(offer, Tree) and offer.first_open is not None:
                self._open(place.filled(offer))
            else:
                yield self._tried(place, offer, price)

    def _tried(self, place: Place, offer: Tree | Candidate, price: float) -> Tried:
        """Try a core, or a tree that needs none. If it passes, go on to the next open goal."""
        if isinstance(offer, Tree):
            outcome, text = attempt_tree(self.task, place, offer), offer.phrase
        else:
            outcome, text = attempt(self.task, place, offer), offer.description
        if outcome.tree and not outcome.failure and not outcome.trial:
            nodes = outcome.tree.along(place.path)
            self._settle([node.goal for node in nodes if node.first_open is None])
            self._open(outcome.tree)
        elif outcome.tree and outcome.blamed is not None:
            suspects = Place(outcome.tree, outcome.blamed).goals
            self._settle([goal for goal in place.goals if goal not in suspects])
            self._reopen(outcome.tree, outcome.blamed)
            self.furthest = Place(outcome.tree, outcome.blamed)
        elif outcome.cause is Cause.PLACE and isinstance(offer, Candidate):
            self._entries = [entry for entry in self._entries if entry.place.goal is not place.goal]
            heapq.heapify(self._entries)
        return Tried(_described(place, text), price, outcome)

    def _price(self, entry: _Entry) -> float:
        """The exact cost is worth its work only for what would otherwise be tried next."""
        sketches = _sketches(entry.offer)
        bound = min(self._costs.lower_bound(entry.place, sketch) for sketch in sketches)
        if bound > entry.cost or isinstance(entry.offer, Later) or sketches[0].goal.is_minor:
            return bound
        return self._costs.exact(entry.place, sketches[0])

    def _open(self, tree: Tree) -> None:
        """Ask the rules about the tree's first open goal."""
        path = tree.first_open
        assert path is not None
        place, goal = Place(tree, path), tree.along(path)[-1].goal
        if _progress(place) >= _progress(self.furthest):
            self.furthest = place
        for rule in self._rules[goal]:
            offers = list(rule(goal))
            self._push(place, offers, rule)
            subtrees = [offer for offer in offers if isinstance(offer, Tree)]
            if any(all(step.is_only_way for step in subtree.steps) for subtree in subtrees):
                return

    def _settle(self, goals: Sequence[Goal]) -> None:
        """Put aside the offers for these goals of one path, each under the deepest of its own."""
        kept: list[_Entry] = []
        for entry in self._entries:
            own = entry.place.goals
            goal = next((goal for goal in reversed(goals) if goal in own), None)
            (kept if goal is None else self._parked.setdefault(goal, [])).append(entry)
        self._entries = kept
        heapq.heapify(kept)

    def _reopen(self, tree: Tree, path: Path) -> None:
        """Go on with the offers for goals that were settled too soon. The other parts stay."""
        for depth, node in enumerate(tree.along(path)):
            for entry in sorted(self._parked.pop(node.goal, [])):
                subtree = entry.place.tree.along(path[:depth])[-1]
                place = Place(tree.replaced(path[:depth], subtree), entry.place.path)
                self._push(place, [entry.offer], entry.rule)

    def _push(self, place: Place, offers: Iterable[Offer], rule: rules.Rule) -> None:
        for offer in offers:
            if isinstance(offer, Tree):
                left = (node.goal for _, node in offer.walk() if node.step is None)
                self._rules.update(dict.fromkeys(left, rules.after(rule)))
            price = min(self._costs.lower_bound(place, sketch) for sketch in _sketches(offer))
            heapq.heappush(self._entries, _Entry(price, next(self._serial), place, offer, rule))


def _progress(place: Place) -> tuple[int, int]:
    """How many parts of the range come before the place, and how far it has been divided."""
    nodes = place.tree.along(place.path)
    dividing = [bool(node.step and node.step.divides_span) for node in nodes]
    steps = zip(nodes, place.path, dividing, strict=False)
    before = [child for node, k, divides in steps if divides for child in node.children[:k]]
    joins = sum(isinstance(step, Split) for child in before for step in child.steps)
    return len(before) + joins, sum(dividing)


def _sketches(offer: Offer) -> tuple[Tree, ...]:
    if isinstance(offer, Tree):
        return (offer,)
    return offer.sketches if isinstance(offer, Later) else (offer.sketch,)


def _described(place: Place, text: str) -> str:
    """The phrase of the whole tree, with this text in the place of the open goal."""
    nodes = place.tree.along(place.path)
    for node, k in zip(reversed(nodes[:-1]), reversed(place.path), strict=True):
        assert node.step is not None
        phrases = [child.phrase for child in node.children]
        phrases[k] = text
        text = node.step.phrase(phrases)
    return text
