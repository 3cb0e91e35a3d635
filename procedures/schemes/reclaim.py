"""The reclaim time, where the trip that shows it is too slow for a fault at each limit to prove it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from commissioning.job.approved import Job
from commissioning.schemes.settings import CLOSE
from commissioning.shots import TRIP, Shot
from commissioning.uncertainty import Accuracy, expanded
from commissioning.verdicts import Limits, Reading
from procedures.bench import Bench
from procedures.check import Check
from procedures.forecast import OPERATE_S, Forecast
from procedures.methods.by_hand import Task

_AIM_S = 0.015
"""How far from a limit a trip is aimed. A relay repeats its time to about that."""
_TRIES = 4
_USUAL_SEQUENCES = 3


@dataclass(frozen=True, kw_only=True)
class ReclaimTime(Check):
    """A second fault is moved until its trip, as timed, comes just inside each limit."""

    sequence_at: Callable[[float], Check]
    """A check of the sequence whose second fault begins this long after the last close command. It ends with that
    command's dead time, the service, the fault, and a dead time that a new close command ends."""
    trip_s: float
    """As expected."""
    stops_at_start: bool
    quantity: str = "reclaim_time"
    unit: str = "s"

    def shots(self) -> Sequence[Shot]:
        return self.sequence_at(self.limits.ceiling + _AIM_S).shots()[:1]

    def estimate_s(self) -> float:
        return _USUAL_SEQUENCES * self.sequence_at(self.limits.expected - self.trip_s).estimate_s()

    def foresee(self, forecast: Forecast) -> None:
        for _ in range(_USUAL_SEQUENCES):
            self.sequence_at(self.limits.expected - self.trip_s).foresee(forecast)

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        aim = "Lengthen “service” in steps of 20 ms, until the last fault is followed by a reclose."
        inject = [*self.sequence_at(self.limits.floor - self.trip_s).by_hand(job, accuracy).inject, aim]
        task, end = super().by_hand(job, accuracy), "start" if self.stops_at_start else "trip"
        return replace(task, inject=inject, write=f"the time from the close command before that fault to its {end}")

    def measure(self, bench: Bench) -> Reading:
        if self.stops_at_start:
            return _Trials(self, bench, None).bracket(self.limits)
        found = _Trials(self, bench, self.trip_s + OPERATE_S).bracket(self.limits)
        if found.at_least is None or found.at_least <= self.limits.ceiling:
            return found
        return replace(found, note="if this relay stops the timer when an element starts, state reclaim_stops_at_start")


@dataclass
class _Trials:
    check: ReclaimTime
    bench: Bench
    trip_s: float | None
    """As expected. ``None`` if the start of the fault counts, and not its trip."""
    seen_s: list[tuple[float, float]] = field(default_factory=list)
    """When each fault was to begin, and the moment that counted."""
    locked_s: list[float] = field(default_factory=list)
    reclosed_s: list[float] = field(default_factory=list)

    def bracket(self, limits: Limits) -> Reading:
        doubt_s = expanded(self.bench.accuracy.timer_s, self.bench.accuracy.timer_s)
        low_s, high_s = limits.floor + doubt_s, limits.ceiling - doubt_s
        self._aim(high_s - _AIM_S, lambda: self._at_most <= high_s or self._at_least >= high_s - 2 * _AIM_S)
        if self._at_most > high_s:
            late_s = limits.ceiling + doubt_s
            self._aim(late_s + _AIM_S, lambda: self._at_least > late_s or self._at_most < late_s + 2 * _AIM_S)
        else:
            self._aim(low_s + _AIM_S, lambda: self._at_least >= low_s or self._at_most <= low_s + 2 * _AIM_S)
            if self._at_least < low_s:
                early_s = limits.floor - doubt_s
                self._aim(early_s - _AIM_S, lambda: self._at_most < early_s or self._at_least > early_s - 2 * _AIM_S)
        if not (self.locked_s or self.reclosed_s):
            return Reading(note="the sequence did not reach the second fault's trip")
        if self._at_least > self._at_most:
            return Reading(note="it reclosed for one fault, and not for a later one")
        at_least, at_most = max(self.locked_s, default=None), min(self.reclosed_s, default=None)
        return Reading(None, doubt_s, at_least, at_most, "checked at its limits, not measured")

    @property
    def _at_least(self) -> float:
        return max(self.locked_s, default=0)

    @property
    def _at_most(self) -> float:
        return min(self.reclosed_s, default=float("inf"))

    def _aim(self, at_s: float, is_settled: Callable[[], bool]) -> None:
        for _ in range(_TRIES):
            if is_settled() or not self._played(self._fault_for(at_s)):
                return

    def _fault_for(self, at_s: float) -> float:
        """A stage that is still resetting from the first fault trips later the later the second comes."""
        if not self.seen_s:
            return at_s - (self.trip_s or 0)
        (first_fault_s, first_s), (fault_s, last_s) = self.seen_s[0], self.seen_s[-1]
        slope = (last_s - first_s) / (fault_s - first_fault_s) if abs(fault_s - first_fault_s) > 4 * _AIM_S else 1
        return fault_s + (at_s - last_s) / max(slope, 1)

    def _played(self, fault_s: float) -> bool:
        shot = self.check.sequence_at(fault_s).shots()[0]
        trace, last = self.bench.trace(shot), len(shot.states) - 1
        if len(trace.ends_s) <= last:
            return False
        began_s = trace.start_s(last - 1)
        command_s, tripped_s = trace.closing_s(CLOSE, trace.start_s(last - 3)), trace.closing_s(TRIP, began_s)
        if command_s is None or tripped_s is None or tripped_s < began_s:
            return False
        counted_s = (began_s if self.trip_s is None else tripped_s) - command_s
        self.seen_s.append((fault_s, counted_s))
        outcomes = self.locked_s if trace.closing_s(CLOSE, trace.start_s(last)) is None else self.reclosed_s
        outcomes.append(counted_s)
        return True
