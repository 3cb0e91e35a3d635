"""How long a stage's timer remembers a fault that went away."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from commissioning.job.approved import Job
from commissioning.overcurrent.expected import operate_time_s
from commissioning.overcurrent.settings import Reset, Stage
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
from procedures.overcurrent.checks import time_check, too_short_s
from procedures.overcurrent.feed import Feed, first_input, stages_named, unstated
from procedures.registry import procedure
from procedures.shots import GRACE_S, OVERSHOOT_S, masking

_MULTIPLES = (2, 1.5, 3, 5, 1.2, 10)
_FURTHER_UP = (5, 3)
_AMPLE_S = 2
"""An operating time beside which the relay's own is of no account."""
_MOST_FAULTS = 6
_FIRST_FAULTS = (1, 0.5, 0.25)
"""A shorter one measures less finely, but gets in before an element that adds the two faults up."""
_BETWEEN = (0, 0.7)
"""Multiples of pickup that flow between the two faults. Only the second shows an inverse reset's exponent."""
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
    """Two or more faults, each too short to trip alone, come with gaps between. For a definite reset, the gap across
    which they still add up is bracketed. An inverse reset follows from how much later the trip is after a
    longer gap."""
    timed = [stage for stage in stages_named(job, stages) if stage.curve != "definite" or stage.delay_s or stage.reset]
    for stage in timed:
        if own := stage.reset:
            yield from _checks(job, stage, own)
    yield from unstated([stage for stage in timed if not stage.reset], "reset_ms or inverse_reset", each=bool(stages))


def _checks(job: Job, stage: Stage, own: Reset) -> Iterator[Check | Gap]:
    # Each shot lasts for about two operating times, so a slow curve is taken further up.
    is_curve, start = stage.curve != "definite", stage.start_multiple
    quicker = [multiple for multiple in _FURTHER_UP if is_curve and operate_time_s(stage, multiple * start) >= _AMPLE_S]
    trials = [(feed, m * start) for m, feed in product((*quicker, *_MULTIPLES), first_input(job, stage))]
    if own.exponent:
        for between in _BETWEEN:
            yield first_check(_runs_down(f, own, m, between, share) for share in _FIRST_FAULTS for f, m in trials)
        return
    yield first_check(_adds_up(f, own, m, is_brief=is_brief) for is_brief in (False, True) for f, m in trials)
    if own.time_s and stage.curve != "definite":
        yield first_check(_holds(feed, own, multiple) for feed, multiple in trials)


def _holds(feed: Feed, own: Reset, multiple: float) -> Check | Gap:
    """A count that runs down also stops adding up at some gap. Only a held one is all there just before."""
    gap_s = max(round(_NEARLY_RESET * feed.expected.reset_limits(feed.stage, own).floor, 3), _SHORTEST_GAP_S)
    whole = time_check(feed, multiple)
    point: Point = {"multiple": multiple, **feed.point, "gap_s": gap_s}
    if isinstance(whole, Gap):
        return replace(whole, point=point, hidden=None)
    time, current_a = whole.limits, multiple * feed.stage.pickup_a
    feed, pulse_s, operate_s = feed.quietest(current_a), too_short_s(time), feed.job.tolerances.operate_ms / 1e3
    if pulse_s <= operate_s:
        return Gap(whole.element, point, _TOO_FAST, bar=Bar.TOO_FAST)
    check = TripTime(
        element=whole.element,
        point=point,
        limits=Limits(time.expected - pulse_s, time.floor - pulse_s - OVERSHOOT_S, time.ceiling - pulse_s + operate_s),
        shot=feed.shot(("first fault", current_a, pulse_s), ("gap", 0, gap_s), ("fault", current_a, time.ceiling)),
    )
    return feed.unless_masked(check, masking(time, feed.rivals(current_a)))


def _adds_up(feed: Feed, own: Reset, multiple: float, *, is_brief: bool) -> Check | Gap:
    """A definite reset. A stage of little more than its operating time needs more faults than two.

    A brief second fault gets in before a slower element, but is less sure to tell a held count from a falling one.
    """
    stage, point, current_a = feed.stage, feed.point, multiple * feed.stage.pickup_a
    if gap := feed.obstacle(point):
        return gap
    feed, limits = feed.quietest(current_a), feed.expected.reset_limits(stage, own)
    time, operate_s = feed.expected.time_limits(stage, multiple), feed.job.tolerances.operate_ms / 1e3
    # The stage may take its whole operating time to start on each fault.
    pulse_s, needed_s = too_short_s(time), time.ceiling - operate_s
    if _MOST_FAULTS * (pulse_s - operate_s) < needed_s:
        return Gap(stage.name, point, _TOO_FAST, bar=Bar.TOO_FAST)
    later = max(math.ceil(needed_s / (pulse_s - operate_s)) - 1, 1)
    later_s = min(pulse_s, time.ceiling + operate_s - pulse_s + GRACE_S) if is_brief and later == 1 else pulse_s

    def repeated(gap_s: float) -> Shot:
        again = [("gap", 0.0, gap_s), ("fault", current_a, later_s)] * later
        return feed.shot(("first fault", current_a, pulse_s), *again, timed_from=3)

    check: Check
    if limits.floor > _SHORTEST_GAP_S:
        least_gap_s = limits.floor - (step_s := (limits.ceiling - limits.expected) / 10) * 2
        check = Threshold(
            element=stage.name,
            point=point,
            quantity="reset_time",
            unit="s",
            limits=limits,
            shot_at=repeated,
            operates_above=False,
            span=(_SHORTEST_GAP_S, limits.ceiling + (limits.ceiling - limits.expected)),
            step=step_s,
            source_errors=lambda accuracy: [accuracy.timer_s],
            not_before_s=0,
        )
    else:
        least_gap_s, proof = limits.ceiling, time_check(feed, multiple)
        check = NoTrip(
            element=stage.name,
            point={**point, "gap_s": round(limits.ceiling, 4)},
            shot=repeated(max(limits.ceiling, _SHORTEST_GAP_S)),
            proof=proof.shots()[0] if isinstance(proof, Check) else None,
        )
    if _forget_within(feed, current_a, (1 + later) * pulse_s, least_gap_s):
        return _unless_outlasted(feed, check, current_a, pulse_s)
    return _unless_outlasted(feed, check, current_a, pulse_s + later * later_s)


def _forget_within(feed: Feed, current_a: float, faults_s: float, gap_s: float) -> bool:
    """Whether each rival that the faults together could trip is set to reset in such a gap, and so sees them alone."""
    stages, reset_limits = feed.expected.settings.stages, feed.expected.reset_limits
    quick = {own.name for own in stages if own.reset and reset_limits(own, own.reset).ceiling <= gap_s}
    return not masking(Limits(0, 0, faults_s), [own for own in feed.rivals(current_a) if own.element not in quick])


def _runs_down(feed: Feed, own: Reset, multiple: float, between: float, share: float) -> Check | Gap:
    """An inverse reset. The first fault is this share of the longest that could not trip."""
    stage, current_a = feed.stage, multiple * feed.stage.pickup_a
    point: Point = {"multiple": between, **feed.point}
    if gap := feed.obstacle(point):
        return gap
    feed, limits = feed.quietest(current_a), feed.expected.reset_limits(stage, own, between)
    time = feed.expected.time_limits(stage, multiple)
    if share * time.expected < _SHORTEST_RUN_DOWN_S:
        return Gap(stage.name, point, _TOO_FAST, bar=Bar.TOO_FAST)
    pulse_s, between_a = share * too_short_s(time), between * stage.pickup_a
    first, last = ("first fault", current_a, pulse_s), ("fault", current_a, time.ceiling + GRACE_S)
    gaps_s = [part * limits.expected * pulse_s / time.expected for part in _GAPS]
    check = _RunDown(
        element=stage.name,
        point=point,
        limits=limits,
        fresh=feed.shot(last),
        repeats=[feed.shot(first, ("gap", between_a, gap_s), last) for gap_s in gaps_s],
        operate_s=feed.job.tolerances.operate_ms / 1e3,
    )
    return _unless_outlasted(feed, check, current_a, pulse_s + time.ceiling, between_a)


def _unless_outlasted(feed: Feed, check: Check, current_a: float, faults_s: float, between_a: float = 0) -> Check | Gap:
    """A rival may add the faults up as well, and what flows in the gap may keep it timing."""
    busy_s = max(shot.duration_s - shot.states[0].duration_s for shot in check.shots())
    rival = masking(Limits(0, 0, faults_s), feed.rivals(current_a))
    return feed.unless_masked(check, rival or masking(Limits(0, 0, busy_s), feed.rivals(between_a)))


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
