"""The checks of one frequency stage."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

from commissioning.frequency.expected import SIGN, ExpectedFrequency
from commissioning.frequency.settings import FrequencyStage, Way
from commissioning.job.approved import Job
from commissioning.points import amount
from commissioning.record import Point
from commissioning.shots import TRIP, Shot, State
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Limits, Reading
from procedures.bench import Bench
from procedures.check import Check, Gap
from procedures.choosing import first_check, unless_masked
from procedures.frequency.courses import course, held, ramp, rivals_along
from procedures.methods.by_hand import Task
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip, TripTime
from procedures.options import Method
from procedures.shots import GRACE_S, deciding_hold_s, masking

_WELL_BEYOND_HZ = (0.5, 0.2, 0.1, 0.05)
_SEARCHED_HZ = 2.0
_NEAR_HZ = 0.2
_GENTLE = 0.7
"""Of the least rate that a rate-of-change stage may answer."""
_WELL_BEYOND_RATE = (2, 1.5, 1.2)
_FURTHEST = 0.2
"""Of rated frequency: how far from it a ramp may go."""
_STEPS_IN_A_TOLERANCE = 10
_UNDER_THE_BLOCK = (0.8, 0.6, 0.45, 0.3, 0.2)

Playing = Callable[[float, float], Shot]
"""The shot for a value under test and a time to hold it."""


@dataclass(frozen=True)
class StagePoints(ABC):
    job: Job
    stage: FrequencyStage

    @abstractmethod
    def pickup(self, way: Way, method: Method) -> Check | Gap: ...

    @abstractmethod
    def time(self, way: Way) -> Check | Gap: ...

    @abstractmethod
    def _operating(self) -> Iterator[Playing]:
        """Ways of making the stage operate at a given voltage, best first."""

    def block_level(self, block_v: float, method: Method) -> Check | Gap:
        def errors(accuracy: Accuracy) -> Sequence[float]:
            return [block_v * accuracy.voltage_percent / 100 + accuracy.voltage_v]

        limits, span = self.job.tolerances.voltage(block_v), (block_v / 10, self._rated_v)
        return first_check(
            self._threshold(Point(fault="ABC"), ("block_level", "V"), limits, span, playing, errors, method)
            for playing in self._operating()
        )

    def blocked(self, block_v: float) -> Iterator[Check]:
        """For a level that undervoltage hides: no trip further down, where that stage may be blocked too."""
        time = self._watched_time
        for share, playing in product(_UNDER_THE_BLOCK, self._operating()):
            shot, proof = (playing(volts, time.ceiling + GRACE_S) for volts in (share * block_v, self._rated_v))
            point = Point(fault="ABC", case=f"well under its block, at {amount(share * block_v, 'V')}")
            check = NoTrip(element=self.stage.name, point=point, shot=shot, proof=proof)
            if isinstance(found := self._unless_masked(check, time, shot), Check):
                yield found

    def _threshold(
        self,
        point: Point,
        quantity: tuple[str, str],
        limits: Limits,
        span: tuple[float, float],
        playing: Playing,
        errors: Callable[[Accuracy], Sequence[float]],
        method: Method,
    ) -> Check | Gap:
        time, (name, unit) = self._watched_time, quantity
        shots = (playing(value, time.ceiling + GRACE_S) for value in (limits.floor, limits.ceiling))
        rivals = rivals_along(self.job, self.stage.name, *shots)
        hold_s = deciding_hold_s(time, rivals)
        check = Threshold(
            element=self.stage.name,
            point=point,
            quantity=name,
            unit=unit,
            limits=limits,
            shot_at=lambda value: playing(value, hold_s),
            operates_above=(name, self.stage.kind) != ("pickup", "under"),
            span=span,
            step=max((limits.ceiling - limits.expected) / _STEPS_IN_A_TOLERANCE, 0.001),
            source_errors=errors,
            method=method,
            delay_s=time.expected,
        )
        return self._unless_masked(check, time)

    def _unless_masked(self, check: Check, time: Limits, *shots: Shot) -> Check | Gap:
        shots = shots or tuple(check.shots())
        ends_hz = (state.end_frequency_hz for shot in shots for state in shot.states if state.end_frequency_hz)
        if self.stage.kind == "rate" and any(abs(end_hz / self._rated_hz - 1) > _FURTHEST for end_hz in ends_hz):
            reason = f"a ramp that outlasts its delay would go over {_FURTHEST * 100:g} % from rated frequency"
            return Gap(check.element, check.point, reason)
        return unless_masked(self.job, check, masking(time, rivals_along(self.job, self.stage.name, *shots)))

    @cached_property
    def _expected(self) -> ExpectedFrequency:
        return self.job.function(ExpectedFrequency)

    @property
    def _watched(self) -> str:
        return self.stage.start_contact or self.stage.contact

    @property
    def _watched_time(self) -> Limits:
        return self._expected.time_limits(self.stage, start=bool(self.stage.start_contact))

    @property
    def _rated_hz(self) -> float:
        return self.job.rating.frequency_hz

    @property
    def _rated_v(self) -> float:
        return self.job.rating.voltage_v


@dataclass(frozen=True, kw_only=True)
class _FromOwnPickup(TripTime):
    """The shot's timer starts as a ramp passes the setting, and the relay's as it passes the relay's own pickup."""

    pickup: Check
    hz_per_s: float
    """With its sign."""

    def shots(self) -> Sequence[Shot]:
        return [*self.pickup.shots(), self.shot]

    def estimate_s(self) -> float:
        return self.pickup.estimate_s() + super().estimate_s()

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        task = super().by_hand(job, accuracy)
        last = f"From the time, take (measured pickup − {self.pickup.limits.expected:g} Hz) / {self.hz_per_s:.4g} Hz/s."
        return replace(task, inject=[*task.inject, last])

    def measure(self, bench: Bench) -> Reading:
        pickup, timed = self.pickup.measure(bench), super().measure(bench)
        # A test set worked by hand only checks the pickup at its limits.
        least, most = (pickup.at_least, pickup.at_most) if pickup.measured is None else (pickup.measured,) * 2
        if least is None or most is None:
            least, most = self.pickup.limits.floor, self.pickup.limits.ceiling
        late_s = ((least + most) / 2 - self.pickup.limits.expected) / self.hz_per_s
        doubt_s = ((most - least) / 2 + pickup.uncertainty) / abs(self.hz_per_s)
        measured, at_least = (
            None if time_s is None else time_s - late_s for time_s in (timed.measured, timed.at_least)
        )
        details = {"timed_from_hz": (least + most) / 2}
        return Reading(measured, math.hypot(timed.uncertainty, doubt_s), at_least, note=timed.note, details=details)


class LevelPoints(StagePoints):
    """The frequency is stepped, unless a rate-of-change stage would answer: then it is ramped, gently."""

    def pickup(self, way: Way, method: Method) -> Check | Gap:
        def starting_at(from_hz: float) -> Check | Gap:
            low, high = sorted((from_hz, self.stage.pickup + SIGN[way] * _SEARCHED_HZ))
            return self._threshold(
                Point(direction=way),
                ("pickup", "Hz"),
                self._expected.pickup_limits(self.stage),
                (low, high),
                lambda hertz, hold_s: self._reaching(from_hz, hertz, self._rated_v, hold_s),
                lambda accuracy: [accuracy.frequency_hz],
                method,
            )

        return first_check(map(starting_at, self._starts_hz(self._watched)))

    def time(self, way: Way) -> Check | Gap:
        starts_hz = self._starts_hz(self.stage.contact)
        return first_check(self._timed(from_hz, to_hz) for from_hz in starts_hz for to_hz in self._beyond_hz)

    def _operating(self) -> Iterator[Playing]:
        for from_hz in self._starts_hz(self._watched):
            yield from (partial(self._reaching, from_hz, to_hz) for to_hz in self._beyond_hz)

    def _reaching(self, from_hz: float, to_hz: float, volts: float, hold_s: float) -> Shot:
        rate = self._gentle_rate(self._watched)
        approach = [ramp("approach", from_hz, to_hz, rate, volts)] if rate else []
        return self._course(from_hz, *approach, held(to_hz, volts, hold_s), contact=self._watched)

    def _course(self, from_hz: float, *states: State, contact: str, timed_from: int = -1) -> Shot:
        """From the nearest start, the pre-fault lasts only until the relay has measured it."""
        own = self.job.tolerances
        settled_s = max(own.frequency_operate_ms, own.rocof_operate_ms) / 1e3 + GRACE_S
        prefault_s = settled_s if from_hz == self._short_by_hz(0) else math.inf
        return course(self.job, from_hz, *states, contact=contact, timed_from=timed_from, prefault_s=prefault_s)

    def _timed(self, from_hz: float, to_hz: float) -> Check | Gap:
        job, stage, volts = self.job, self.stage, self._rated_v
        limits, point = self._expected.time_limits(stage), Point(frequency_hz=round(to_hz, 3))
        rate, ramps = self._gentle_rate(stage.contact), []
        if rate:
            # The timer starts as the ramp passes the setting, and the relay may rightly start a little either side.
            slack_s = job.tolerances.frequency_hz / rate
            limits = Limits(limits.expected, limits.floor - slack_s, limits.ceiling + slack_s)
            ramps = [
                ramp("approach", from_hz, stage.pickup, rate, volts),
                ramp("ramp", stage.pickup, to_hz, rate, volts),
            ]
            point["ramp"] = f"reached at {rate:.3g} Hz/s"
        hold = held(to_hz, volts, 1.5 * limits.ceiling + GRACE_S)
        check = TripTime(
            element=stage.name,
            point=point,
            limits=limits,
            shot=self._course(from_hz, *ramps, hold, contact=stage.contact, timed_from=-2 if ramps else -1),
            source_errors=lambda accuracy: [accuracy.frequency_hz / rate] if rate else [],
        )
        found = self._unless_masked(check, limits)
        if rate and found is check and isinstance(pickup := self.pickup(stage.ways[0], "search"), Check):
            own = {**vars(check), "limits": self._expected.time_limits(stage)}
            return _FromOwnPickup(**own, pickup=pickup, hz_per_s=self._sign * rate)
        return found

    @property
    def _sign(self) -> int:
        return SIGN[self.stage.ways[0]]

    @property
    def _beyond_hz(self) -> list[float]:
        return [
            self.stage.pickup + self._sign * max(by, 2 * self.job.tolerances.frequency_hz) for by in _WELL_BEYOND_HZ
        ]

    def _gentle_rate(self, contact: str) -> float | None:
        """``None`` if no stage can answer a step on this contact."""
        if contact != TRIP or not any(self._expected.after_step(self._sign)):
            return None
        watching = {response.element for response in self._expected.at_rate(self._sign * math.inf)}
        stages = (stage for stage in self._expected.settings.stages if stage.name in watching)
        return _GENTLE * min(max(self._expected.pickup_limits(s).floor, s.pickup / 10) for s in stages)

    def _starts_hz(self, contact: str) -> list[float]:
        """A long ramp gives a slower stage time to trip, so the later choices begin ever closer."""
        near = map(self._short_by_hz, (_NEAR_HZ, 0) if self._gentle_rate(contact) else ())
        return [self._rated_hz, *(near_hz for near_hz in near if self._sign * (near_hz - self._rated_hz) > 0)]

    def _short_by_hz(self, hertz: float) -> float:
        return self.stage.pickup - self._sign * max(hertz, 3 * self.job.tolerances.frequency_hz)


class RatePoints(StagePoints):
    """A ramp starts at rated frequency, or on the far side of it if it would otherwise reach a faster stage."""

    def pickup(self, way: Way, method: Method) -> Check | Gap:
        limits, ramp_s = self._expected.pickup_limits(self.stage), self._watched_time.ceiling
        steepest = max(limits.ceiling, min(3 * limits.expected, _FURTHEST * self._rated_hz / (ramp_s + GRACE_S)))
        return first_check(
            self._threshold(
                Point(direction=way),
                ("pickup", "Hz/s"),
                limits,
                (limits.expected / 10, steepest),
                partial(self._ramping, self._watched, from_hz, way, self._rated_v),
                # Each end of the ramp may be out by the set's limit.
                lambda accuracy: [accuracy.frequency_hz / ramp_s] * 2,
                method,
            )
            for from_hz in self._starts_hz(way)
        )

    def time(self, way: Way) -> Check | Gap:
        stage, limits = self.stage, self._expected.time_limits(self.stage)

        def timed(from_hz: float, rate: float) -> Check | Gap:
            shot = self._ramping(stage.contact, from_hz, way, self._rated_v, rate, limits.ceiling + 2 * GRACE_S)
            check = TripTime(element=stage.name, point=_ramp_point(way, rate), limits=limits, shot=shot)
            return self._unless_masked(check, limits)

        return first_check(timed(from_hz, rate) for from_hz in self._starts_hz(way) for rate in self._beyond)

    def restraint(self, way: Way) -> Check | Gap:
        """A ramp that would operate the stage, but the other way."""
        time = self._watched_time
        proof = next(self._operating())(self._rated_v, time.ceiling + GRACE_S)

        def quiet(from_hz: float, rate: float) -> Check | Gap:
            playing = partial(self._ramping, self._watched, from_hz, way, self._rated_v, rate)
            rivals = rivals_along(self.job, self.stage.name, playing(time.ceiling + GRACE_S))
            shot = playing(deciding_hold_s(time, rivals))
            check = NoTrip(element=self.stage.name, point=_ramp_point(way, rate), shot=shot, proof=proof)
            return self._unless_masked(check, time, shot)

        return first_check(quiet(from_hz, rate) for from_hz in self._starts_hz(way) for rate in self._beyond)

    def _operating(self) -> Iterator[Playing]:
        way = self.stage.ways[0]

        def at(from_hz: float, rate: float) -> Playing:
            return lambda volts, hold_s: self._ramping(self._watched, from_hz, way, volts, rate, hold_s)

        return (at(from_hz, rate) for from_hz in self._starts_hz(way) for rate in self._beyond)

    def _ramping(self, contact: str, from_hz: float, way: Way, volts: float, rate: float, hold_s: float) -> Shot:
        rate = max(rate, self.stage.pickup / 10)
        to_hz = from_hz + SIGN[way] * rate * hold_s
        return course(self.job, from_hz, ramp("ramp", from_hz, to_hz, rate, volts), contact=contact)

    @property
    def _beyond(self) -> list[float]:
        sure = 1.05 * self._expected.pickup_limits(self.stage).ceiling
        return [max(multiple * self.stage.pickup, sure) for multiple in _WELL_BEYOND_RATE]

    def _starts_hz(self, way: Way) -> list[float]:
        return [self._rated_hz - SIGN[way] * back_hz for back_hz in (0, 0.5, 1)]


def _ramp_point(way: Way, rate: float) -> Point:
    return Point(direction=way, rate_hz_per_s=round(rate, 3))
