"""Single shots: one that must trip in time, and one that must not trip at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from commissioning.job.approved import Job
from commissioning.shots import Shot
from commissioning.uncertainty import Accuracy, expanded
from commissioning.verdicts import Limits, Reading
from procedures.bench import Bench
from procedures.check import Check
from procedures.forecast import OPERATE_S, Forecast
from procedures.methods.by_hand import Entry, Task, entered, instructions

_LONGEST_IN_MS_S = 10


@dataclass(frozen=True, kw_only=True)
class TripTime(Check):
    shot: Shot
    quantity: str = "trip_time"
    unit: str = "s"
    source_errors: Callable[[Accuracy], Sequence[float]] = lambda _: ()
    """How far the test set's output errors could move a time that depends on them."""
    stands_alone = True

    def shots(self) -> Sequence[Shot]:
        return [self.shot]

    def estimate_s(self) -> float:
        return self.shot.lead_in_s + self.limits.expected + OPERATE_S + self.shot.pause_s

    def foresee(self, forecast: Forecast) -> None:
        forecast.spend(self.estimate_s())
        for shot in self.shots():
            forecast.wait_for(shot, self.limits.expected + OPERATE_S if shot is self.shot else None)

    def measure(self, bench: Bench) -> Reading:
        time_s = bench.inject(self.shot).time_s
        errors = self._errors(bench.accuracy)
        if time_s is None:
            return self._no_trip(errors)
        return Reading(time_s, expanded(*errors), note="tripped before the fault was applied" if time_s < 0 else "")

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        errors = self._errors(accuracy)
        unit, per_unit = ("ms", 1e3) if self.limits.expected < _LONGEST_IN_MS_S else ("s", 1.0)

        def read(entry: Entry) -> Reading:
            return self._no_trip(errors) if entry is False else entered(entry, *errors, per_unit=per_unit)

        return replace(super().by_hand(job, accuracy), unit=unit, per_unit=per_unit, read=read, needs_trip=True)

    def _errors(self, accuracy: Accuracy) -> Sequence[float]:
        return accuracy.timer_s, *self.source_errors(accuracy)

    def _no_trip(self, errors: Sequence[float]) -> Reading:
        held_s = self.shot.duration_s - self.shot.lead_in_s
        return Reading(None, expanded(*errors), at_least=held_s, note=f"no trip in {held_s:.4g} s")


@dataclass(frozen=True, kw_only=True)
class NoTrip(Check):
    """A dead lead passes every such shot, so it counts only between two closings of the contact."""

    shot: Shot
    proof: Shot | None = None
    """A shot that must close the same contact, played if none has yet."""
    quantity: str = "operation"
    unit: str = ""
    limits: Limits = Limits(0, 0, 0)  # noqa: RUF009 (frozen)
    stands_alone = True

    def shots(self) -> Sequence[Shot]:
        return [self.shot, *filter(None, [self.proof])]

    def estimate_s(self) -> float:
        return self.shot.duration_s + self.shot.pause_s

    def foresee(self, forecast: Forecast) -> None:
        forecast.spend(self.estimate_s())
        forecast.wait_for(self.shot)
        if self.proof:
            forecast.proofs[self.shot.contact] = self.proof

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        """Without the proof: a trip recorded anywhere on the sheets serves for that."""
        return replace(super().by_hand(job, accuracy), inject=instructions(self.shot))

    def measure(self, bench: Bench) -> Reading:
        time_s = bench.inject(self.shot).time_s
        if time_s is not None:
            return Reading(1, note=f"tripped after {time_s * 1e3:.0f} ms", details={"trip_time_s": time_s})
        if not bench.relies_on(self.shot.contact, self.proof):
            why = "check its lead" if self.proof else "no shot is sure to close it with these settings"
            return Reading(note=f"no trip, but the contact has not been seen to close in this run: {why}")
        return Reading(0, note=f"no trip in {self.shot.duration_s - self.shot.lead_in_s:.3g} s")
