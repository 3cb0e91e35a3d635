"""An element that cannot be timed, because another trips first, must still not trip before anything may."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.points import NOT_TIMED, amount
from commissioning.record import Point
from commissioning.shots import Shot
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.methods.timed import NoTrip
from procedures.shots import OVERSHOOT_S


@dataclass(frozen=True)
class Trial:
    """A fault that would start the element."""

    point: Point
    time: Limits
    """The element's own."""
    rivals: Sequence[Response]
    shot_for: Callable[[float], Shot]
    proof: Shot

    @property
    def hold_s(self) -> float:
        soonest_s = min((self.time.floor, *(0 if own.blocks else own.earliest_s for own in self.rivals)))
        return round(soonest_s - OVERSHOOT_S, 3)


def not_too_soon(job: Job, element: str, trials: Iterable[Trial]) -> NoTrip | None:
    """The first of those that can be held for the greatest share of the element's time."""
    least_s = job.tolerances.trip_time(0).ceiling  # Any less, and even a stage with no delay might pass.
    lasting = (trial for trial in trials if trial.hold_s >= least_s)
    for trial in sorted(lasting, key=lambda own: -own.hold_s / own.time.expected):
        shown = f"only no trip in {amount(trial.hold_s, 's')} of its {amount(trial.time.expected, 's')}"
        point = {**trial.point, "case": NOT_TIMED, "shown": shown}
        check = NoTrip(element=element, point=point, shot=trial.shot_for(trial.hold_s), proof=trial.proof)
        if isinstance(check.unless_overstressing(job), Check):
            return check
    return None


def with_its_limit(check: Check | None) -> list[Check | Gap]:
    """So that nobody takes its pass for a timing."""
    reason = "its one point shows only a trip far too soon: an element that is off, or has not started, passes it too"
    if check is None:
        return []
    return [check, Gap(check.element, {"case": "its time, and that it trips at all"}, reason, is_caveat=True)]
