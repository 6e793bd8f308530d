"""The checker's verdict on a mutant, beside what the mutant is seen to do."""

import math
import time
from typing import NamedTuple

from cfgen.proof.checker import Verdict, check
from tests.mutants import Mutant
from tests.observing import broken_promises, measured
from tests.specimens import Specimen
from tests.true_errors import Errors


class Judgement(NamedTuple):
    verdict: Verdict
    seconds: float
    """The processor time of the check."""
    errors: Errors
    broken: list[str]
    """The promises that the mutant is seen to break."""

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.verdict.error.value)

    @property
    def faults(self) -> list[str]:
        """What the checker said that is false."""
        faults = self.errors.above(self.verdict.error.value, self.verdict.ulp.value)
        if not self.verdict.broken:
            faults += [f"every promise passed, but {text}" for text in self.broken]
        return faults


def judged(specimen: Specimen, mutant: Mutant) -> Judgement:
    start = time.process_time()
    verdict = check(mutant.program, specimen.claim)
    seconds = time.process_time() - start
    suspects = [*mutant.suspects, verdict.error.peak, verdict.ulp.peak]
    errors = measured(specimen, mutant.program, suspects, (verdict.error.value, verdict.ulp.value))
    broken = list(broken_promises(mutant.program, specimen.claim, suspects))
    return Judgement(verdict, seconds, errors, broken)
