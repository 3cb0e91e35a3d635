"""The relay under test, and the inputs that stand for each end of its line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from pydantic import Field

from commissioning.differential.curve import Currents, added, crossing, scaled
from commissioning.job.approved import Job
from commissioning.line_differential.expected import ExpectedLineDifferential
from commissioning.line_differential.settings import (
    LOCAL_INPUTS,
    PHASES,
    LineDifferentialSettings,
    PhaseComparison,
)
from commissioning.phasors import balanced
from commissioning.record import Point
from commissioning.shots import Shot
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.differential.feed import Feed

Phases = Annotated[list[Literal["A", "B", "C"]], Field(min_length=1, max_length=3)]

_FAR = 4
"""No pickup is looked for beyond this many times the setting."""
_DECISIVE = (3, 2, 1.5, 1.25)


def line_of(job: Job) -> ExpectedLineDifferential:
    return job.function(ExpectedLineDifferential)


def each_phase(job: Job, phases: Sequence[str] | None) -> list["Terminal"]:
    return [Terminal(job, phase) for phase in dict.fromkeys(phases or PHASES)]


@dataclass(frozen=True)
class Terminal:
    job: Job
    phases: str
    """One phase, or all three with balanced currents."""
    unbalance: float = 0.0
    """Negative sequence over positive, at the angle at which a mixed signal adds the two."""

    @property
    def settings(self) -> LineDifferentialSettings:
        return line_of(self.job).settings

    @property
    def expected(self) -> ExpectedLineDifferential:
        return replace(line_of(self.job), phases=self.phases)

    @property
    def point(self) -> Point:
        if self.unbalance:
            return {"fault": self.phases, "case": f"with {100 * self.unbalance:.3g} % negative sequence"}
        return {"fault": self.phases if self.phases == PHASES else f"{self.phases}G"}

    @property
    def feed(self) -> Feed:
        """Transposed, one phase's remote current is a fault to another phase, so only its own contact will do."""
        element, transposed = self.settings.element, self.settings.test_method == "transposed-loopback"
        contact = element.phase_contact(self.phases) if transposed else element.contact
        leads = tuple((name,) for name in dict.fromkeys((*LOCAL_INPUTS, *self.settings.remote_inputs)))
        return Feed(self.job, line_of(self.job), element.name, contact, leads)

    @property
    def local(self) -> Currents:
        """What the comparator takes for 1 pu into the line at this end."""
        return self._one_pu(LOCAL_INPUTS, 0)

    @property
    def remote(self) -> Currents:
        return self._one_pu(self.settings.remote_inputs, 1)

    def flowing(self, local_pu: complex, remote_pu: complex) -> Currents:
        """Not for a plain loopback, whose two currents are one."""
        return added(scaled(self.local, local_pu), scaled(self.remote, remote_pu))

    @property
    def internal_fault(self) -> Currents:
        """Phase comparison is fed from both ends, since a permissive scheme would not trip otherwise."""
        both = isinstance(self.settings.element, PhaseComparison) and self.settings.test_method != "loopback"
        return self.flowing(1, 1) if both else self.local

    def pickup_of(self, pattern: Currents) -> float | None:
        """The multiple of these currents that operates it; ``None`` if their own bias leaves it no clear one."""
        expected = self.expected
        most = _FAR * expected.pickup_pu / expected.operating_pu(pattern)
        found = crossing(lambda factor: 1 if expected.operates(scaled(pattern, factor)) else -1, most)
        return found if found < most and expected.must_operate(scaled(pattern, 2 * found)) else None

    def timed(self) -> Check | Gap:
        return first_check(self._trips(self.feed, self.point))

    def timed_on_service_contact(self) -> Check | Gap:
        """Whichever phase answers first, the contact that trips the breaker must close in the same time."""
        feed = replace(self.feed, contact=self.settings.element.contact)
        return first_check(self._trips(feed, {**self.point, "contact": "service contact"}))

    def _trips(self, feed: Feed, point: Point) -> Iterator[Check | Gap]:
        pickup = self.pickup_of(self.internal_fault) or 0
        for multiple in _DECISIVE:
            if self.expected.must_operate(currents := scaled(self.internal_fault, multiple * pickup)):
                yield feed.trip({**point, "multiple": multiple}, currents, self.expected.time)
        yield Gap(self.settings.element.name, point, "no current from one end is sure to operate it")

    def proof(self) -> Shot | None:
        """A shot that must close the contact."""
        return check.shots()[0] if isinstance(check := self.timed(), Check) else None

    def _one_pu(self, inputs: Sequence[str], end: int) -> Currents:
        together = tuple(amps - self.unbalance * amps.conjugate() for amps in balanced(1))
        each = zip(PHASES, inputs, together if self.phases == PHASES else (1, 1, 1), strict=True)
        pattern = {name: complex(amps) for phase, name, amps in each if phase in self.phases}
        return scaled(pattern, 1 / abs(self.expected.ends(pattern)[0][end]))
