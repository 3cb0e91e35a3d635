"""Timing a stage that other elements hide in part, or altogether."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile

from commissioning.faults import EARTH_FAULTS
from commissioning.overcurrent.expected import operate_time_s
from commissioning.shots import Shot
from commissioning.thermal.expected import COLD
from procedures.check import Check, Gap
from procedures.methods.timed import TripTime
from procedures.overcurrent.checks import pickup_check, time_check
from procedures.overcurrent.feed import Feed
from procedures.overcurrent.neighbours import plainest
from procedures.shots import GRACE_S
from procedures.thermal.cold import FromCold, NoTripFromCold, rest_until, when_cold
from procedures.too_soon import Trial, not_too_soon

_STEP_DOWN = 0.85
_WORTH_A_POINT = 1.3
"""How far a multiple lies from the nearest that is timed already."""
_WORTH_IF_FLAT = 1.1
"""The same, for a curve that may have been set to flatten just there."""
_SURELY_WRONG = 1.5
"""Tolerances: a pickup that is out by two, less what the relay's own error may hide."""


def timed(feeds: Sequence[Feed], *multiples: float) -> Check | Gap:
    """At the first of these multiples that shows."""
    return plainest(time_check(feed, multiple) for multiple in multiples for feed in feeds)


def from_cold(feeds: Sequence[Feed], multiples: Sequence[float]) -> Check | None:
    """The same after a wait, if it is only a warm thermal replica that would trip first."""
    if (cold := when_cold(feeds[0].job)) is feeds[0].job:
        return None
    options = (time_check(replace(feed, job=cold), multiple) for multiple in multiples for feed in feeds)
    plain = next((option for option in options if type(option) is TripTime), None)
    return plain and FromCold(**vars(plain), rest=rest_until(cold, COLD))


def ends_of_curve(feeds: Sequence[Feed], planned: Sequence[Check | Gap]) -> Iterator[Check | Gap]:
    """The highest point that shows, if the top is hidden; and the lowest, if nothing else shows the pickup."""
    stage, least = feeds[0].stage, feeds[0].expected.least_timed_multiple(feeds[0].stage)
    made = [float(item.point["multiple"]) for item in planned if isinstance(item, Check)]
    ladder = _ladder_down(max(float(item.point["multiple"]) for item in planned), least)
    clear_of = (_WORTH_IF_FLAT if stage.flat_above_multiple else _WORTH_A_POINT) * max(made, default=0)
    if highest := _showing(feeds, [multiple for multiple in ladder if multiple >= clear_of], or_cold=not made):
        made.append(float(highest.point["multiple"]))
        yield highest
    if min(made, default=math.inf) <= least or any(isinstance(pickup_check(f, "check", 1), Check) for f in feeds):
        return
    if stage.start_multiple > 1:
        # A curve's time further up says nothing of where it starts.
        yield (at_start := timed(feeds, least))
        made += [least] * isinstance(at_start, Check)
    if made and not _shows_pickup(feeds[0], min(made)):
        lower = [multiple for multiple in reversed(ladder) if multiple * _WORTH_A_POINT <= min(made)]
        yield from filter(None, [_showing(feeds, lower, or_cold=True)])


def on_one_phase(feed: Feed, planned: Sequence[Check | Gap]) -> Check | None:
    """Only one phase alone proves the return from the star point, so it is tried further down the curve."""
    made = [item.point for item in planned if isinstance(item, Check)]
    if feed.stage.measures != "phase" or not made or any(point.get("fault") in EARTH_FAULTS for point in made):
        return None
    top = max(float(point["multiple"]) for point in made)
    return _showing([feed], _ladder_down(top, feed.expected.least_timed_multiple(feed.stage)), or_cold=False)


def _shows_pickup(feed: Feed, multiple: float) -> bool:
    """Further up, a curve is too flat for its time to show a wrong pickup."""
    stage, limits = feed.stage, feed.expected.time_limits(feed.stage, multiple)
    error = _SURELY_WRONG * (feed.job.tolerances.pickup(stage.pickup_a).ceiling / stage.pickup_a - 1)
    sooner_s, later_s = (operate_time_s(stage, multiple / max(1 + sign * error, 0.01)) for sign in (-1, 1))
    return sooner_s + feed.job.tolerances.operate_ms / 1e3 < limits.floor and later_s > limits.ceiling


def _ladder_down(top: float, least: float) -> list[float]:
    steps = (float(f"{top * _STEP_DOWN**step:.3g}") for step in count(1))
    return [*takewhile(lambda multiple: multiple > least, steps), least]


def _showing(feeds: Sequence[Feed], multiples: Sequence[float], *, or_cold: bool) -> Check | None:
    if multiples and isinstance(found := timed(feeds, *multiples), Check):
        return found
    return from_cold(feeds, multiples) if or_cold else None


def never_too_soon(feeds: Sequence[Feed], top: float) -> Check | None:
    """For a stage that shows at no multiple up to this one."""
    stage, job = feeds[0].stage, feeds[0].job
    cold, ladder = when_cold(job), _ladder_down(top, feeds[0].expected.least_timed_multiple(stage))
    trials = (_trial(replace(f, job=cold), multiple) for multiple in ladder for f in feeds if not f.obstacle({}))
    if (check := not_too_soon(job, stage.name, trials)) is None or cold is job:
        return check
    return NoTripFromCold(**vars(check), rest=rest_until(cold, COLD))


def _trial(feed: Feed, multiple: float) -> Trial:
    current_a = multiple * feed.stage.pickup_a
    feed = feed.quietest(current_a)
    time, rivals = feed.expected.time_limits(feed.stage, multiple), feed.rivals(current_a)

    def shot_for(hold_s: float) -> Shot:
        return feed.shot(("fault", current_a, hold_s))

    sure_s = min((time.ceiling, *(rival.latest_s for rival in rivals if rival.certain)))
    return Trial({"multiple": multiple, **feed.point}, time, rivals, shot_for, shot_for(sure_s + GRACE_S))
