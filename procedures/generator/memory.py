"""The pickup of an I2²t element that has no start contact, from what its timer does meanwhile.

At pickup it would take a quarter of an hour or more to trip. But the timer runs on above pickup and runs back
below it, so the time that a heavy current then takes to trip shows which it did.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from commissioning.faults import Injection
from commissioning.job.approved import Job
from commissioning.shots import Shot
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Limits, Reading
from procedures.bench import Bench
from procedures.check import Check
from procedures.forecast import Forecast
from procedures.generator.scene import Scene
from procedures.methods.by_hand import Task
from procedures.methods.timed import TripTime

Stretch = tuple[str, Injection, float]
Stretches = Callable[[Injection], list[Stretch]]
"""They end in a trip only if the element picks up on the injection that they are given."""

_HEATED = 0.85
"""Of the shortest allowed time to trip."""
_APART = 0.1
"""Of the time to trip: how far the two outcomes lie apart for any relay within tolerance, at the least."""
_RELEASE_S = 0.3
"""Without current, so that the element drops off and must pick up afresh."""
_LONGEST_DWELL_S = 300
_REPEATS = 0.007
"""Of its time: how closely one relay is taken to repeat it, apart from its operating time."""


def remembering(scene: Scene, heavy: Injection, pickup: Limits) -> Stretches | None:
    """For any relay within tolerance."""
    expected, stage = scene.expected, scene.stage
    time = expected.time_limits(stage, expected.multiple(stage, heavy))
    spread = 1 - time.floor / time.ceiling + _APART
    reset = scene.job.tolerances.trip_time(stage.reset_s, inverse=True)
    if not stage.reset_s:
        # It keeps nothing, so the trial comes first, and must itself take the timer part of the way.
        dwell_s = spread * expected.time_limits(stage, pickup.floor / stage.pickup).ceiling
        hold_s = time.floor - _APART * time.ceiling / 2
        heating, is_possible = [], True
    else:
        heat_s, released = _HEATED * time.floor, _RELEASE_S / max(reset.floor, 1e-3)
        lost = (spread + released) * time.ceiling / time.floor
        dwell_s, hold_s = lost * reset.ceiling, time.ceiling * (1 + released + _APART / 2) - heat_s
        heating = [("heating", heavy, heat_s), ("rest", scene.before, _RELEASE_S)]
        is_possible = lost < heat_s / time.ceiling
    if not is_possible or dwell_s > _LONGEST_DWELL_S or _APART * time.expected < 2 * _RELEASE_S:
        return None
    return lambda trial: [*heating, ("trial", trial, dwell_s), ("fault", heavy, hold_s)]


def hastening(scene: Scene, heavy: Injection, pickup: Limits) -> Callable[[float], Stretches] | None:
    """For one relay with no memory, given its own time from cold. That leaves less for the trial to count."""
    expected, stage = scene.expected, scene.stage
    time = expected.time_limits(stage, expected.multiple(stage, heavy))
    short = _REPEATS + scene.job.tolerances.operate_ms / 1e3 / time.floor
    dwell_s = 2 * short * expected.time_limits(stage, pickup.floor / stage.pickup).ceiling
    if stage.reset_s or dwell_s > _LONGEST_DWELL_S:
        return None
    return lambda cold_s: lambda trial: [("trial", trial, dwell_s), ("fault", heavy, (1 - short) * cold_s)]


@dataclass(frozen=True, kw_only=True)
class AgainstOwnTime(Check):
    cold: TripTime
    given: Callable[[float], Check]
    """The check of the pickup, for a relay with this time from cold."""

    def shots(self) -> Sequence[Shot]:
        return [*self.cold.shots(), *self.given(self.cold.limits.ceiling).shots()]

    def estimate_s(self) -> float:
        return self.cold.estimate_s() + self._usual.estimate_s()

    def foresee(self, forecast: Forecast) -> None:
        self.cold.foresee(forecast)
        self._usual.foresee(forecast)

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        task, usual_s = self._usual.by_hand(job, accuracy), self.cold.limits.expected
        first = f"Time this shot, and scale each “fault” below by that time over {usual_s:.4g} s:"
        return replace(task, inject=[first, *self.cold.by_hand(job, accuracy).inject, *task.inject])

    def measure(self, bench: Bench) -> Reading:
        cold_s, allowed = self.cold.measure(bench).measured, self.cold.limits
        if cold_s is None or not allowed.floor <= cold_s <= allowed.ceiling:
            return Reading(note="the element did not keep to its operating time, so its pickup cannot be checked")
        return self.given(cold_s).measure(bench)

    @property
    def _usual(self) -> Check:
        return self.given(self.cold.limits.expected)
