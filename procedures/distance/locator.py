"""Fault-locator accuracy."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Annotated

from pydantic import Field

from commissioning.distance.earth import seen_ohm
from commissioning.distance.settings import Locator
from commissioning.faults import Fault, Injection
from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.shots import Phasors, Shot
from commissioning.uncertainty import Accuracy, expanded
from commissioning.verdicts import Limits, Reading
from drivers.roles import FAULT_LOCATION, Rig
from procedures.bench import Bench
from procedures.check import Check, Gap
from procedures.distance.points import Points
from procedures.methods.by_hand import Task, entered
from procedures.options import Faults
from procedures.registry import procedure
from procedures.shots import GRACE_S, fault_shot

Positions = Annotated[list[Annotated[float, Field(ge=1, le=100)]], Field(min_length=1, max_length=100)]


@dataclass(frozen=True, kw_only=True)
class FaultLocation(Check):
    shot: Shot
    distance_km: Callable[[Phasors], float]
    quantity: str = "distance"
    unit: str = "km"

    def shots(self) -> Sequence[Shot]:
        return [self.shot]

    def estimate_s(self) -> float:
        return self.shot.duration_s - GRACE_S + self.shot.pause_s

    def refusal(self, rig: Rig) -> str | None:
        unread = None if rig.display else "needs the relay's fault report, and there is no operator or link to read it"
        return super().refusal(rig) or unread

    def measure(self, bench: Bench) -> Reading:
        if not bench.inject(self.shot).operated:
            return Reading(note="no trip, so there is no fault report to read")
        readout = bench.rig.display.reading(FAULT_LOCATION, "km") if bench.rig.display else None
        if readout is None:
            return Reading(note="the relay tripped but reported no distance")
        errors = bench.accuracy.effects(self.shot.timed_state.phasors, self.distance_km)
        return Reading(readout.value, expanded(readout.resolution / 2, *errors))

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        errors = accuracy.effects(self.shot.timed_state.phasors, self.distance_km)
        task = super().by_hand(job, accuracy)
        return replace(task, write="distance reported", read=lambda entry: entered(entry, *errors), needs_trip=True)


@procedure("distance.locator", needs="distance.fault_locator", by_default=True)
def locator(
    job: Job, faults: Faults | None = None, positions_percent: Positions | None = None
) -> Iterator[Check | Gap]:
    """Bolted faults are placed along the line, and the distance that the relay reports is read after each trip."""
    points = Points(job)
    if line := points.settings.locator:
        default_faults: list[Fault] = ["AG", "BC", "ABC"]
        for fault in faults or filter(points.expected.zones_for, default_faults):
            planned = [_location(points, line, fault, percent) for percent in positions_percent or (20, 50, 90)]
            yield from planned
            if not positions_percent and isinstance(planned[-1], Gap):
                # A wrong length or reactance shows most at the farthest fault that still trips.
                nearer = (_location(points, line, fault, percent) for percent in range(85, 50, -5))
                yield from islice((one for one in nearer if isinstance(one, Check)), 1)


def _location(points: Points, line: Locator, fault: Fault, percent: float) -> Check | Gap:
    job, point = points.job, Point(fault=fault, position_percent=percent)
    for injection in points.injections(fault, line.line_ohm * percent / 100):
        sure = [response.latest_s for response in points.expected.responses(injection) if response.certain]
        others = (function for function in job.functions.values() if function is not points.expected)
        if sure and all(r.earliest_s > min(sure) for other in others for r in other.responses(injection)):
            break
    else:
        return Gap("Fault locator", point, "no zone is sure to trip first for this fault")

    def distance_km(phasors: Phasors) -> float:
        reactance = seen_ohm(Injection(fault, phasors), points.settings.earth_factor).imag
        return line.length_km * reactance / line.line_ohm.imag

    expected_km, margin_km = line.length_km * percent / 100, line.length_km * job.tolerances.locator_percent / 100
    return FaultLocation(
        element="Fault locator",
        point=point,
        limits=Limits(expected_km, expected_km - margin_km, expected_km + margin_km),
        shot=fault_shot(job, injection.phasors, min(sure) + GRACE_S),
        distance_km=distance_km,
    )
