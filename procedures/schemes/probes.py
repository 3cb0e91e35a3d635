"""Faults that one zone or stage is sure to be the first to trip for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from commissioning.distance.expected import ExpectedDistance
from commissioning.distance.settings import Zone
from commissioning.faults import Fault, Injection, healthy_loop_v, loop_injection
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.overcurrent.expected import ExpectedOvercurrent
from commissioning.overcurrent.settings import Stage
from commissioning.phasors import polar, sequence
from commissioning.verdicts import Limits
from procedures.distance.points import Points
from procedures.shots import masking

_MULTIPLES = (2, 5, 3, 1.5, 1.25)
_VOLTAGES = (1, 0.5)
"""Of healthy. A directional stage may need the voltage to fall."""
_LAGS_DEG = (60, 240, 0, 170, 305)


@dataclass(frozen=True)
class Probe:
    element: str
    injection: Injection
    time: Limits
    responses: Sequence[Response]
    """Of every element that may pick up, its own included."""
    is_zone: bool
    start_contact: str | None
    signals: frozenset[str] = frozenset()
    """Binary inputs to hold during the fault."""

    def __str__(self) -> str:
        return f"{self.injection.fault} in {self.element}"

    @property
    def rivals(self) -> list[Response]:
        return [response for response in self.responses if response.element != self.element]

    def starts(self, elements: Iterable[str]) -> bool | None:
        """Whether any of these picks up; ``None`` if that depends on the tolerances."""
        own = [response for response in self.responses if response.element in elements]
        return True if any(response.certain for response in own) else None if own else False

    def slower_than(self, time: Limits) -> bool:
        """A trip within these limits cannot be the element's own."""
        return masking(time, self.responses) is None

    def hastened(self, time: Limits) -> "Probe":
        """With a scheme that trips within these limits, if the element has not."""
        own = self.time
        soonest = Limits(min(own.expected, time.expected), min(own.floor, time.floor), min(own.ceiling, time.ceiling))
        return replace(self, time=soonest)


def element_names(job: Job) -> list[str]:
    return list(dict.fromkeys([zone.name for zone in zones_of(job)] + [stage.name for stage in _stages(job)]))


def probes(job: Job, fault: Fault) -> Iterator[Probe]:
    """One for each element that can be singled out on this fault type."""
    for zone in zones_of(job):
        points = Points(job)
        if zone in points.expected.zones_for(fault) and (target := points.target(zone, fault)):
            responses = job.responses(target.injection)
            yield Probe(
                zone.name, target.injection, target.time, responses, is_zone=True, start_contact=zone.start_contact
            )
    for stage in _stages(job):
        if found := min(_of_stage(job, stage, fault), key=lambda probe: probe.time.ceiling, default=None):
            yield found


def _of_stage(job: Job, stage: Stage, fault: Fault) -> Iterator[Probe]:
    rated_v, function = job.rating.voltage_v, job.function(ExpectedOvercurrent)
    share = (
        abs(sequence(loop_injection(fault, 0, 0, 1).phasors.amps)[2]) if stage.measures == "negative-sequence" else 1
    )
    for multiple, voltage, lag_deg in product(_MULTIPLES, _VOLTAGES, _LAGS_DEG):
        if (current_a := multiple * stage.pickup_a / share) > job.spec.injection.max_current_a:
            continue
        injection = loop_injection(fault, rated_v, voltage * healthy_loop_v(fault, rated_v), polar(current_a, -lag_deg))
        for own in function.responses(injection):
            if own.element == stage.name and own.certain:
                expected_s = stage.delay_s if stage.curve == "definite" else math.sqrt(own.earliest_s * own.latest_s)
                time = Limits(expected_s, own.earliest_s, own.latest_s)
                probe = Probe(
                    stage.name,
                    injection,
                    time,
                    job.responses(injection),
                    is_zone=False,
                    start_contact=stage.start_contact,
                )
                if not masking(time, probe.rivals):
                    yield probe


def zones_of(job: Job) -> Sequence[Zone]:
    return job.function(ExpectedDistance).settings.zones if job.spec.distance else ()


def _stages(job: Job) -> Sequence[Stage]:
    return job.function(ExpectedOvercurrent).settings.stages if job.spec.overcurrent else ()
