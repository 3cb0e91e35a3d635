"""The current at which a stage lets go, as a share of the current at which it picked up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from commissioning.job.approved import Job
from commissioning.overcurrent.expected import measured_a
from commissioning.record import Point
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
from procedures.overcurrent.checks import pickup_check
from procedures.overcurrent.feed import Feed, first_input, stages_named, unstated
from procedures.registry import procedure
from procedures.shots import GRACE_S, deciding_hold_s, masking

_RESOLUTION_PERCENT = 0.25
_LIFT = 1.15
"""Of the measured pickup: the current that starts the stage before it is lowered."""
_SPAN = (0.5, 1.05)


@procedure("overcurrent.dropoff", needs="overcurrent", by_default=True)
def dropoff(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """Pickup is measured. The stage is then started and the current lowered, to bracket the share of that pickup
    at which its start contact opens or, without one, at which its definite timer no longer runs out."""
    named = stages_named(job, stages)
    for stage in named:
        if ratio := stage.dropoff_ratio:
            limits = job.tolerances.around(ratio, job.tolerances.dropoff_percent, 0)
            yield first_check(_check(feed, limits) for feed in first_input(job, stage))
    yield from unstated([stage for stage in named if not stage.dropoff_ratio], "dropoff_ratio", each=bool(stages))


@dataclass(frozen=True, kw_only=True)
class _Dropoff(Check):
    pickup: Check
    feed: Feed
    started_s: float
    lowered_s: float
    quantity: str = "dropoff_ratio"
    unit: str = ""

    def shots(self) -> Sequence[Shot]:
        return [*self.pickup.shots(), *self._lowering(self.pickup.limits.ceiling).shots()]

    def estimate_s(self) -> float:
        return self.pickup.estimate_s() + 2 * self._lowering(self.pickup.limits.expected).estimate_s()

    def measure(self, bench: Bench) -> Reading:
        pickup, allowed = self.pickup.measure(bench), self.pickup.limits
        if pickup.measured is None or not allowed.floor <= pickup.measured <= allowed.ceiling:
            return Reading(note="no pickup was measured within its limits, so there is nothing to divide by")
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

        def shot_at(ratio: float) -> Shot:
            shot = feed.shot(("fault", _LIFT * pickup_a, self.started_s), ("lowered", ratio * pickup_a, self.lowered_s))
            return replace(shot, contact=start, opens=True) if start else shot

        return Threshold(
            element=self.element,
            point=self.point,
            quantity=self.quantity,
            unit=self.unit,
            limits=self.limits,
            shot_at=shot_at,
            operates_above=not start,
            span=(_SPAN[0], max(_SPAN[1], self.limits.ceiling)),
            step=_RESOLUTION_PERCENT / 100,
            source_errors=lambda accuracy: [
                uncertainty_a / expanded(pickup_a),
                *accuracy.effects(feed.phasors(pickup_a), lambda own: measured_a(feed.stage.measures, own) / pickup_a),
            ],
            not_before_s=0,
        )


def _check(feed: Feed, limits: Limits) -> Check | Gap:
    stage, tolerances, point = feed.stage, feed.job.tolerances, Point(fault=feed.fault)
    time, started_s = tolerances.trip_time(stage.delay_s), tolerances.trip_time(0).ceiling + GRACE_S / 2
    if not stage.start_contact and (stage.curve != "definite" or time.floor < started_s + tolerances.operate_ms / 1e3):
        reason = "the trip contact cannot show when this stage lets go; wire its start contact"
        return Gap(stage.name, point, reason, bar=Bar.NO_START_CONTACT)
    pickup = pickup_check(feed, "search", _RESOLUTION_PERCENT)
    if isinstance(pickup, Gap):
        return replace(pickup, hidden=None)
    highest_a = _LIFT * pickup.limits.ceiling
    feed = feed.quietest(highest_a)
    rivals = [] if stage.start_contact else feed.rivals(highest_a)
    lowered_s = started_s + GRACE_S if stage.start_contact else deciding_hold_s(time, rivals) - started_s
    check = _Dropoff(
        element=stage.name,
        point=point,
        limits=limits,
        pickup=pickup,
        feed=feed,
        started_s=started_s,
        lowered_s=lowered_s,
    )
    return feed.unless_masked(check, masking(time, rivals))
