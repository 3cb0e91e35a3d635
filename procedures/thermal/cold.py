"""Shots that wait for the thermal replica to go cold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from commissioning.faults import healthy
from commissioning.job.approved import Job
from commissioning.shots import TRIP, Shot
from commissioning.thermal.expected import COLD, WARM, ExpectedThermal
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Reading
from procedures.bench import Bench
from procedures.forecast import Forecast
from procedures.methods.by_hand import Task, figure, instructions
from procedures.methods.timed import NoTrip, TripTime
from procedures.shots import sequence_shot, steady


@dataclass(frozen=True, kw_only=True)
class FromCold(TripTime):
    rest: Shot
    """No current, and a pause in which the replica goes cold."""

    def shots(self) -> Sequence[Shot]:
        return [self.rest, self.shot]

    def estimate_s(self) -> float:
        return self.rest.duration_s + self.rest.pause_s + super().estimate_s()

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        return _after(self.rest, super().by_hand(job, accuracy), self.shot)

    def measure(self, bench: Bench) -> Reading:
        bench.inject(self.rest)
        return super().measure(bench)


@dataclass(frozen=True, kw_only=True)
class NoTripFromCold(NoTrip):
    rest: Shot

    def shots(self) -> Sequence[Shot]:
        return [self.rest, *super().shots()]

    def estimate_s(self) -> float:
        return self.rest.duration_s + self.rest.pause_s + super().estimate_s()

    def foresee(self, forecast: Forecast) -> None:
        forecast.wait_for(self.rest)
        super().foresee(forecast)

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        return _after(self.rest, super().by_hand(job, accuracy), self.shot)

    def measure(self, bench: Bench) -> Reading:
        bench.inject(self.rest)
        return super().measure(bench)


def _after(rest: Shot, task: Task, shot: Shot) -> Task:
    first = f"Reset the thermal replica, or leave it without current for {figure(rest.pause_s, 's')} more."
    return replace(task, inject=[first, *instructions(shot)])


def rest_until(job: Job, level: float, contact: str = TRIP) -> Shot:
    rest = sequence_shot(job, steady(job, "rest", healthy(job.rating.voltage_v), job.spec.injection.prefault_s))
    return replace(rest, contact=contact, pause_s=job.function(ExpectedThermal).cooling_time_s(WARM, level))


def when_cold(job: Job) -> Job:
    """The job, for planning shots that each follow such a rest. It is the same if no replica could answer one."""
    own = job.functions.get("thermal")
    if not isinstance(own, ExpectedThermal) or own.settings.contact != TRIP:
        return job
    return replace(job, functions={**job.functions, "thermal": replace(own, level=COLD)})
