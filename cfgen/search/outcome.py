"""What came of trying a candidate."""

from typing import NamedTuple

from cfgen.search.offers import Cause
from cfgen.search.trial import Trial
from cfgen.steps.tree import Path, Tree


class Outcome(NamedTuple):
    error: float | None = None
    """The bound if the candidate passed; otherwise an estimate that ruled it out."""
    ulp: float | None = None
    failure: str = ""
    """Why it failed; empty if it passed."""
    cause: Cause = Cause.THIS_CHOICE
    tree: Tree | None = None
    """The tree with the core in it, if that came as far as the checker."""
    trial: Trial | None = None
    """The same with its figures, if no goal is left open."""
    blamed: Path | None = None
    """The core that is at fault, if that is another one than the candidate."""
