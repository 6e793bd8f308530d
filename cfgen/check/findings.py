"""What `verify` has found so far."""

from dataclasses import dataclass, field

from cfgen.check.forms import Call, CopyRun
from cfgen.check.subject import Subject
from cfgen.program.accuracy import Sample

_REFERENCE_NOISE = 1e-12  # of a claim: errors are compared as doubles


@dataclass
class Findings:
    """The worst results so far, each with the call that gave it."""

    subject: Subject
    worst: tuple[Sample, Call] | None = None
    worst_ulp: tuple[Sample, Call] | None = None
    samples: int = 0
    exhaustive: bool = False
    crash: str = ""
    wrong: list[str] = field(default_factory=list)
    copies: list[CopyRun] = field(default_factory=list)

    def add(self, sample: Sample, call: Call) -> None:
        if self.worst is None or sample.error > self.worst[0].error:
            self.worst = sample, call
        if self.worst_ulp is None or sample.ulp > self.worst_ulp[0].ulp:
            self.worst_ulp = sample, call

    @property
    def breaks_error(self) -> bool:
        return self.worst is not None and _exceeds(self.worst[0].error, self.subject.error)

    @property
    def breaks_ulp(self) -> bool:
        return self.worst_ulp is not None and _exceeds(self.worst_ulp[0].ulp, self.subject.ulp)


def _exceeds(found: float, claim: float | None) -> bool:
    return claim is not None and not found <= claim * (1 + _REFERENCE_NOISE)
