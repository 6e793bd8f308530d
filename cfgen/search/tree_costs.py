"""The costs of the trees in a search: a quick lower bound, and the exact cost where needed."""

from functools import lru_cache

from cfgen.choices import InstructionSet
from cfgen.program.evaluation import program_of
from cfgen.program.form import Form
from cfgen.program.style import Style
from cfgen.search.cost import Load
from cfgen.search.place import Place
from cfgen.steps.core import Core
from cfgen.steps.pieces import Pieces
from cfgen.steps.tree import Tree

_DIGITS = 6  # costs that agree so far are equal, whatever order their terms were added in


class Costs:
    def __init__(self) -> None:
        self._loads: dict[Tree, Load] = {}
        self._paths: dict[Tree, tuple[float, float]] = {}
        """For a tree with an open goal, the two chains through that goal, less its core's own."""

    def exact(self, place: Place, sketch: Tree) -> float:
        load = self._load(place.filled(sketch))
        if place.path and isinstance(sketch.step, Core) and place.tree not in self._paths:
            outer, inner = (
                self._load(place.tree),
                _core_load(sketch.step),
            )
            if load.chain > outer.chain and load.scalar_chain > outer.scalar_chain:
                through = load.chain - inner.chain, load.scalar_chain - inner.scalar_chain
                self._paths[place.tree] = through
        return _cost(place.tree, load)

    def lower_bound(self, place: Place, sketch: Tree) -> float:
        """A core's own load is known from other places, and that of its place from other cores."""
        core = sketch.step
        takes_addend = any(step.gives_addend for step in place.tree.steps)
        if takes_addend or not (place.path and isinstance(core, Core)):
            return self.exact(place, sketch)
        inner, through = _core_load(core), self._paths.get(place.tree, (0, 0))
        return _cost(place.tree, self._load(place.tree).around(inner, *through))

    def _load(self, tree: Tree) -> Load:
        if tree not in self._loads:
            pieces = [len(step.partition.spans) for step in tree.steps if isinstance(step, Pieces)]
            self._loads[tree] = Load.of(
                tree.program(), tree.goal.priced_for, max(pieces, default=1)
            )
        return self._loads[tree]


def _core_load(core: Core) -> Load:
    return _form_load(core.forms[0], core.style, core.goal.priced_for)


@lru_cache(maxsize=4096)
def _form_load(form: Form, style: Style, target: InstructionSet) -> Load:
    return Load.of(program_of(form, style), target)


def _cost(tree: Tree, load: Load) -> float:
    return round(load.cost(tree.goal.objective, tree.goal.dtype), _DIGITS)
