"""The current at which a stage lets go, as a share of the current at which it picked up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from commissioning.job.approved import Job
from commissioning.overcurrent.expected import measured_a
from commissioning.overcurrent.settings import Reset
from commissioning.points import amount
from commissioning.shots import Shot
from commissioning.uncertainty import Accuracy, expanded
from commissioning.verdicts import Limits, Reading
from procedures.bars import Bar
from procedures.bench import Bench
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.methods.by_hand import Entry, Task, entered, instructions
from procedures.methods.threshold import Threshold
from procedures.options import Names
from procedures.overcurrent.checks import measured_pickup, too_short_s
from procedures.overcurrent.feed import Feed, first_input, stages_named, unstated
from procedures.registry import procedure
from procedures.shots import GRACE_S, deciding_hold_s, masking

_RESOLUTION_PERCENT = 0.25
_LIFT = 1.15
"""Of the measured pickup: the current that starts the stage before it is lowered."""
_SPAN = (0.5, 1.05)
_MULTIPLES = (5, 3, 2, 1.5)
"""Of the starting current, for an inverse stage. The first makes the shortest shots."""
_EASING = (2, _LIFT)
"""The same, on the way down and up again. One large step upsets a filter, and the stage lets go whatever its ratio."""
_EASED_S = 0.25
"""Within the reach of a test set whose states are timed by the laptop."""


@procedure("overcurrent.dropoff", needs="overcurrent", by_default=True)
def dropoff(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """Pickup is measured. The stage is then started and the current lowered, to bracket the share of that pickup
    at which its start contact opens or, without one, at which its timer no longer runs out. An inverse stage's
    timer is then given a second fault to finish on."""
    named = stages_named(job, stages)
    for stage in named:
        if ratio := stage.dropoff_ratio:
            limits = job.tolerances.around(ratio, job.tolerances.dropoff_percent, 0)
            yield first_check(check for feed in first_input(job, stage) for check in _checks(feed, limits))
    yield from unstated([stage for stage in named if not stage.dropoff_ratio], "dropoff_ratio", each=bool(stages))


@dataclass(frozen=True, kw_only=True)
class _Dropoff(Check):
    pickup: Check
    feed: Feed
    shot_for: Callable[[float, float], Shot]
    """Given the measured pickup, and the current to which it is lowered."""
    quantity: str = "dropoff_ratio"
    unit: str = ""

    def shots(self) -> Sequence[Shot]:
        return [*self.pickup.shots(), *self._lowering(self.pickup.limits.ceiling).shots()]

    def estimate_s(self) -> float:
        return self.pickup.estimate_s() + 2 * self._lowering(self.pickup.limits.expected).estimate_s()

    def measure(self, bench: Bench) -> Reading:
        pickup, allowed = self.pickup.measure(bench), self.pickup.limits
        if pickup.measured is None or not allowed.floor <= pickup.measured <= allowed.ceiling:
            found = "no value" if pickup.measured is None else amount(pickup.measured, "A")
            wanted = f"{amount(allowed.floor, 'A')} to {amount(allowed.ceiling, 'A')}"
            return Reading(note=f"no pickup was measured within its limits ({found}, against {wanted}) to divide by")
        reading = self._lowering(pickup.measured, pickup.uncertainty).measure(bench)
        return replace(reading, details={"pickup_a": pickup.measured})

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        lowering = self._lowering(self.pickup.limits.expected)
        sign = "the start contact opens" if self.feed.stage.start_contact else "the stage no longer trips"
        aim = f"Find the pickup. Then find the current after the fault at which {sign}, beginning with:"

        def read(entry: Entry) -> Reading:
            return entered(entry, *lowering.source_errors(accuracy), *lowering.source_errors(accuracy))

        inject = [aim, *instructions(lowering.shot_at(self.limits.expected))]
        return Task(inject=inject, write="that current divided by the pickup", unit="", read=read)

    def _lowering(self, pickup_a: float, uncertainty_a: float = 0) -> Threshold:
        feed, start = self.feed, self.feed.stage.start_contact

        return Threshold(
            element=self.element,
            point=self.point,
            quantity=self.quantity,
            unit=self.unit,
            limits=self.limits,
            shot_at=lambda ratio: self.shot_for(pickup_a, ratio * pickup_a),
            operates_above=not start,
            span=(_SPAN[0], max(_SPAN[1], self.limits.ceiling)),
            step=_RESOLUTION_PERCENT / 100,
            source_errors=lambda accuracy: [
                uncertainty_a / expanded(pickup_a),
                *accuracy.effects(feed.phasors(pickup_a), lambda own: measured_a(feed.stage.measures, own) / pickup_a),
            ],
            not_before_s=0,
        )


def _checks(feed: Feed, limits: Limits) -> Iterator[Check | Gap]:
    stage = feed.stage
    if reason := _why_not(feed):
        yield Gap(stage.name, feed.point, f"{reason}; wire its start contact", bar=Bar.NO_START_CONTACT)
    elif isinstance(pickup := measured_pickup(feed, _RESOLUTION_PERCENT), Gap):
        yield replace(pickup, hidden=None)
    elif stage.start_contact or stage.curve == "definite":
        yield _lowered(feed, limits, pickup)
    else:
        assert stage.reset
        yield from (_interrupted(feed, limits, pickup, stage.reset, m * stage.start_multiple) for m in _MULTIPLES)


def _why_not(feed: Feed) -> str:
    stage = feed.stage
    if stage.start_contact:
        return ""
    if stage.curve != "definite":
        is_sudden = stage.reset and not stage.reset.exponent
        return "" if is_sudden else "only a definite reset shows on the trip contact that an inverse stage has let go"
    if _started_s(feed) < feed.job.tolerances.trip_time(0).ceiling:
        return "it trips too soon for the current to be lowered first, and a trip may be sealed in while current flows"
    return ""


def _started_s(feed: Feed) -> float:
    """Long enough to start the stage, and too short for it to trip before it can let go."""
    tolerances = feed.job.tolerances
    ample_s, time = tolerances.trip_time(0).ceiling + GRACE_S / 2, tolerances.trip_time(feed.stage.delay_s)
    return ample_s if feed.stage.start_contact else min(ample_s, round(time.floor - tolerances.operate_ms / 1e3, 6))


def _lowered(feed: Feed, limits: Limits, pickup: Check) -> Check | Gap:
    stage, highest_a, started_s = feed.stage, _LIFT * pickup.limits.ceiling, _started_s(feed)
    feed, time = feed.quietest(highest_a), feed.job.tolerances.trip_time(stage.delay_s)
    rivals = [] if stage.start_contact else feed.rivals(highest_a)
    lowered_s = started_s + GRACE_S if stage.start_contact else deciding_hold_s(time, rivals) - started_s

    def shot_for(pickup_a: float, lowered_a: float) -> Shot:
        shot = feed.shot(("fault", _LIFT * pickup_a, started_s), ("lowered", lowered_a, lowered_s))
        return replace(shot, contact=stage.start_contact, opens=True) if stage.start_contact else shot

    check = _Dropoff(element=stage.name, point=feed.point, limits=limits, pickup=pickup, feed=feed, shot_for=shot_for)
    return feed.unless_masked(check, masking(time, rivals))


def _interrupted(feed: Feed, limits: Limits, pickup: Check, reset: Reset, multiple: float) -> Check | Gap:
    """The current is lowered for longer than the reset time, between two faults that trip only if they add up."""
    stage, current_a, operate_s = feed.stage, multiple * feed.stage.pickup_a, feed.job.tolerances.operate_ms / 1e3
    feed, time = feed.quietest(current_a), feed.expected.time_limits(stage, multiple)
    easing = [share * stage.start_multiple for share in _EASING if share * stage.start_multiple < multiple]
    eased_s = sum(_EASED_S * time.floor / feed.expected.time_limits(stage, own).floor for own in easing)
    first_s = too_short_s(time) - eased_s
    second_s = time.ceiling + operate_s - first_s
    if second_s > first_s:
        return Gap(
            stage.name, feed.point, "it is too fast for its timer to be stopped part of the way", bar=Bar.TOO_FAST
        )
    lowered_s = max(feed.expected.reset_limits(stage, reset).ceiling + operate_s + GRACE_S, _EASED_S)

    def shot_for(_: float, lowered_a: float) -> Shot:
        down = [("easing", own * stage.pickup_a, _EASED_S) for own in easing]
        first, second = ("first fault", current_a, first_s), ("fault", current_a, second_s)
        return feed.shot(first, *down, ("lowered", lowered_a, lowered_s), *down[::-1], second, timed_from=2 + len(down))

    check = _Dropoff(element=stage.name, point=feed.point, limits=limits, pickup=pickup, feed=feed, shot_for=shot_for)
    faults_s = first_s + 2 * len(easing) * _EASED_S + second_s
    rival, whole = masking(Limits(0, 0, faults_s), feed.rivals(current_a)), Limits(0, 0, faults_s + lowered_s)
    return feed.unless_masked(check, rival or masking(whole, feed.rivals(pickup.limits.ceiling)))
