"""How long a stage's timer remembers a fault that went away."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from commissioning.job.approved import Job
from commissioning.overcurrent.settings import Reset
from commissioning.record import Point
from commissioning.shots import Shot
from commissioning.uncertainty import Accuracy, expanded
from commissioning.verdicts import Limits, Reading
from procedures.bars import Bar
from procedures.bench import Bench
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.methods.by_hand import Task, instructions
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip, TripTime
from procedures.options import Names
from procedures.overcurrent.checks import time_check
from procedures.overcurrent.feed import Feed, first_input, stages_named, unstated
from procedures.registry import procedure
from procedures.shots import GRACE_S, masking

_MULTIPLES = (2, 1.5, 3, 5, 1.2)
_BETWEEN = (0, 0.7)
"""Multiples of pickup that flow between the two faults. Only the second shows an inverse reset's exponent."""
_OVERSHOOT_S = 0.03
"""A timer runs on for about this long after the current has gone."""
_SHORTEST_GAP_S = 0.005
_SHORTEST_RUN_DOWN_S = 0.5
_NEARLY_RESET = 0.85
_TOO_FAST = "the stage is too fast for its timer to be stopped part of the way"
_GAPS = (0.1, 0.65)
"""Of the time in which the first fault's count should run down."""
_LEAST_SAVING = 0.05
"""Of the operating time. Less is not told from scatter."""


@procedure("overcurrent.reset", needs="overcurrent", by_default=True)
def reset(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """Two faults, each too short to trip alone, come with a gap between. For a definite reset, the gap across which
    they still add up is bracketed. An inverse reset follows from how much later the trip is after a longer gap."""
    timed = [stage for stage in stages_named(job, stages) if stage.curve != "definite" or stage.delay_s or stage.reset]
    for stage in timed:
        if own := stage.reset:
            trials = list(product(_MULTIPLES, first_input(job, stage)))
            for between in _BETWEEN if own.exponent else _BETWEEN[:1]:
                yield first_check(_check(feed, own, m * stage.start_multiple, between) for m, feed in trials)
            if stage.curve != "definite" and own.time_s and not own.exponent:
                yield first_check(_holds(feed, own, m * stage.start_multiple) for m, feed in trials)
    yield from unstated([stage for stage in timed if not stage.reset], "reset_ms or inverse_reset", each=bool(stages))


def _too_short_s(time: Limits) -> float:
    return min(0.9 * time.floor, time.floor - _OVERSHOOT_S)


def _holds(feed: Feed, own: Reset, multiple: float) -> Check | Gap:
    """A count that runs down also stops adding up at some gap. Only a held one is all there just before."""
    gap_s = max(round(_NEARLY_RESET * feed.expected.reset_limits(feed.stage, own).floor, 3), _SHORTEST_GAP_S)
    whole = time_check(feed, multiple)
    point = Point(multiple=multiple, fault=feed.fault, gap_s=gap_s)
    if isinstance(whole, Gap):
        return replace(whole, point=point, hidden=None)
    time, current_a = whole.limits, multiple * feed.stage.pickup_a
    feed, pulse_s, operate_s = feed.quietest(current_a), _too_short_s(time), feed.job.tolerances.operate_ms / 1e3
    if pulse_s <= operate_s:
        return Gap(whole.element, point, _TOO_FAST, bar=Bar.TOO_FAST)
    check = TripTime(
        element=whole.element,
        point=point,
        limits=Limits(time.expected - pulse_s, time.floor - pulse_s - _OVERSHOOT_S, time.ceiling - pulse_s + operate_s),
        shot=feed.shot(("first fault", current_a, pulse_s), ("gap", 0, gap_s), ("fault", current_a, time.ceiling)),
    )
    return feed.unless_masked(check, masking(time, feed.rivals(current_a)))


def _check(feed: Feed, own: Reset, multiple: float, between: float) -> Check | Gap:
    stage, job = feed.stage, feed.job
    point = Point(multiple=between, fault=feed.fault) if own.exponent else Point(fault=feed.fault)
    if gap := feed.obstacle(point):
        return gap
    current_a, time = multiple * stage.pickup_a, feed.expected.time_limits(stage, multiple)
    feed, limits = feed.quietest(current_a), feed.expected.reset_limits(stage, own, between)
    pulse_s, operate_s = _too_short_s(time), job.tolerances.operate_ms / 1e3
    if 2 * pulse_s < time.ceiling + operate_s or (own.exponent and time.expected < _SHORTEST_RUN_DOWN_S):
        return Gap(stage.name, point, _TOO_FAST, bar=Bar.TOO_FAST)

    def twice(gap_s: float, second_s: float = pulse_s) -> Shot:
        gap = ("gap", between * stage.pickup_a, gap_s)
        return feed.shot(("first fault", current_a, pulse_s), gap, ("fault", current_a, second_s))

    check: Check
    if own.exponent:
        hold_s, gaps_s = time.ceiling + GRACE_S, [share * limits.expected * pulse_s / time.expected for share in _GAPS]
        check = _RunDown(
            element=stage.name,
            point=point,
            limits=limits,
            fresh=feed.shot(("fault", current_a, hold_s)),
            repeats=[twice(gap_s, hold_s) for gap_s in gaps_s],
            operate_s=operate_s,
        )
    elif limits.floor > _SHORTEST_GAP_S:
        check = Threshold(
            element=stage.name,
            point=point,
            quantity="reset_time",
            unit="s",
            limits=limits,
            shot_at=twice,
            operates_above=False,
            span=(_SHORTEST_GAP_S, limits.ceiling + (limits.ceiling - limits.expected)),
            step=(limits.ceiling - limits.expected) / 10,
            source_errors=lambda accuracy: [accuracy.timer_s],
            not_before_s=0,
        )
    else:
        proof = time_check(feed, multiple)
        check = NoTrip(
            element=stage.name,
            point=Point(fault=feed.fault, gap_s=round(limits.ceiling, 4)),
            shot=twice(max(limits.ceiling, _SHORTEST_GAP_S)),
            proof=proof.shots()[0] if isinstance(proof, Check) else None,
        )
    # A rival may add the two faults up as well, and the current in the gap may keep it timing.
    busy_s = max(shot.duration_s - shot.states[0].duration_s for shot in check.shots())
    rival = masking(Limits(0, 0, 2 * pulse_s), feed.rivals(current_a))
    return feed.unless_masked(check, rival or masking(Limits(0, 0, busy_s), feed.rivals(between * stage.pickup_a)))


@dataclass(frozen=True, kw_only=True)
class _RunDown(Check):
    """The count falls steadily, so each second more of gap costs the next fault the same share of its time."""

    fresh: Shot
    repeats: Sequence[Shot]
    """With a short gap, and with a long one."""
    operate_s: float
    quantity: str = "reset_time"
    unit: str = "s"

    def shots(self) -> Sequence[Shot]:
        return [self.fresh, *self.repeats]

    def estimate_s(self) -> float:
        return sum(shot.lead_in_s + 0.6 * shot.timed_state.duration_s + shot.pause_s for shot in self.shots())

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        aim = (
            "Time three shots, t1 to t3, letting the stage reset between them. The reset time is "
            f"{self._longer_by_s:.4g} s × (t1 − {self.operate_s / 2:g} s) / (t3 − t2)."
        )
        steps = [f"t{n}: {line}" for n, shot in enumerate(self.shots(), 1) for line in instructions(shot)]
        return replace(super().by_hand(job, accuracy), inject=[aim, *steps])

    def measure(self, bench: Bench) -> Reading:
        times_s = [time_s for shot in self.shots() if (time_s := bench.inject(shot).time_s) is not None and time_s > 0]
        if len(times_s) < len(self.shots()):
            return Reading(note="the stage did not keep to its operating time, so its reset cannot be timed")
        fresh_s, soon_s, late_s = times_s
        # The relay's own operating time is no part of the count, and is known only to lie within its limit.
        counting_s, details = fresh_s - self.operate_s / 2, {"trip_times_s": times_s}
        if fresh_s - late_s < _LEAST_SAVING * counting_s:
            _, first, gap, _ = self.repeats[-1].states
            at_most = gap.duration_s / max(first.duration_s / counting_s - _LEAST_SAVING, _LEAST_SAVING)
            return Reading(
                at_most=at_most, note=f"nothing was remembered after {gap.duration_s:.3g} s", details=details
            )
        if late_s - soon_s < _LEAST_SAVING * counting_s:
            return Reading(at_least=self._longer_by_s / _LEAST_SAVING, note="it did not run down", details=details)
        reset_s, timer_s = self._longer_by_s * counting_s / (late_s - soon_s), bench.accuracy.timer_s
        shares = (self.operate_s / 2 / counting_s, *[timer_s / (late_s - soon_s)] * 2)
        return Reading(reset_s, reset_s * expanded(*shares), details=details)

    @property
    def _longer_by_s(self) -> float:
        return self.repeats[1].lead_in_s - self.repeats[0].lead_in_s
