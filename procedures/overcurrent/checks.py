"""A stage's pickup, its time and its restraint, for one fault."""

from collections.abc import Sequence
from dataclasses import replace

from commissioning.overcurrent.expected import measured_a, operate_time_s
from commissioning.overcurrent.settings import NEUTRAL
from commissioning.points import amount
from commissioning.record import Point
from commissioning.shots import TRIP, Shot
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Limits
from drivers.roles import Dial
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip, TripTime
from procedures.options import Method
from procedures.overcurrent.feed import Feed
from procedures.overcurrent.neighbours import PickupOverLower, TimeOverLower, lower_stage
from procedures.shots import GRACE_S, OVERSHOOT_S, deciding_hold_s, masking

_LONGEST_PULSE_S = 60
_TOO_SLOW = "an inverse stage takes too long to trip near pickup; wire its start contact"
_BLIND_OF_TOLERANCE = 0.4
_MOST_BLIND = 0.02
_COUNTED_AT = (3, 2, 5, 1.5)
"""Times the starting current: the fault that finishes a count."""


def pickup_check(feed: Feed, method: Method, resolution_percent: float) -> Check | Gap:
    stage, point, limits = feed.stage, feed.point, feed.expected.pickup_limits(feed.stage)
    if gap := feed.obstacle(point):
        return gap
    time, blind = _time_near_pickup(feed)
    if stage.curve != "definite" and time.ceiling > _LONGEST_PULSE_S:
        return Gap(stage.name, point, _TOO_SLOW, bar=Bar.NO_START_CONTACT)
    # Each trial is for the middle of the band that the pulse cannot see into, and half the band counts as an error.
    lift = 1 + blind / 2
    feed = feed.quietest(lift * limits.floor, lift * limits.ceiling)
    feed = replace(feed, way_out=None) if stage.start_contact else feed
    rivals = [] if stage.start_contact else feed.rivals(lift * limits.floor, lift * limits.ceiling)
    lead = NEUTRAL if stage.measures == "standby-earth" else " and ".join(feed.fault.removesuffix("G"))
    dial = Dial(f"current in {lead}", "A", lift / feed.share, lambda amps: feed.phasors(amps * feed.share))

    def pulsed(hold_s: float) -> Threshold:
        return Threshold(
            element=stage.name,
            point=point,
            quantity="pickup",
            unit="A",
            limits=limits,
            shot_at=lambda amps: feed.shot(("fault", lift * amps, hold_s), contact=stage.start_contact or TRIP),
            operates_above=True,
            span=(limits.expected / 10, 3 * limits.expected),
            step=limits.expected * resolution_percent / 100,
            source_errors=lambda accuracy: [
                limits.expected * blind / 2,
                *_current_errors(feed, limits.expected, accuracy),
            ],
            method="check" if blind else method,
            family=f"current {feed.fault if stage.measures == 'phase' else stage.measures}",
            dial=None if feed.way_out or feed.pure else dial,
            delay_s=time.expected,
            not_before_s=time.floor,
        )

    if stage.curve == "definite" and (lower := lower_stage(feed, limits.ceiling, time, rivals)):
        return PickupOverLower(
            element=stage.name,
            point=point,
            quantity="pickup",
            unit="A",
            limits=limits,
            lower=lower,
            over=feed.shot(("fault", limits.ceiling, lower.shot.timed_state.duration_s)),
            latest_s=time.ceiling,
            pulsed=pulsed,
        ).unless_overstressing(feed.job)
    return feed.unless_masked(pulsed(deciding_hold_s(time, rivals)), masking(time, rivals))


def short_of_pickup(feed: Feed, share: float) -> Check | None:
    """No trip at this share of a definite stage's lower limit. A slower element proves the contact."""
    stage, current_a = feed.stage, share * feed.expected.pickup_limits(feed.stage).floor
    feed, point = feed.quietest(current_a), {**feed.point, "case": f"just short of it, at {amount(current_a, 'A')}"}
    if feed.obstacle(point) or not (sure_s := [own.latest_s for own in feed.rivals(current_a) if own.certain]):
        return None
    proof = feed.shot(("fault", current_a, min(sure_s) + GRACE_S))
    found = restraint_check(feed, current_a, feed.job.tolerances.trip_time(stage.delay_s), point, proof)
    return found if isinstance(found, Check) else None


def measured_pickup(feed: Feed, resolution_percent: float) -> Check | Gap:
    """A value, and not only a check at its limits, even if that is slow."""
    time, blind = _time_near_pickup(feed)
    if blind:
        reason = "a curve that starts at pickup never trips there, so that cannot be measured; wire its start contact"
        return Gap(feed.stage.name, feed.point, reason, bar=Bar.NO_START_CONTACT)
    found = pickup_check(feed, "search", resolution_percent)
    if isinstance(found, Check) or feed.stage.curve == "definite" or feed.obstacle(feed.point):
        return found
    return first_check(_by_count(feed, time, m * feed.stage.start_multiple, resolution_percent) for m in _COUNTED_AT)


def _by_count(feed: Feed, at_start: Limits, multiple: float, resolution_percent: float) -> Check | Gap:
    """A fault that is just too short to trip does trip, if the trial current before it has started the count."""
    stage, limits, heavy_a = feed.stage, feed.expected.pickup_limits(feed.stage), multiple * feed.stage.pickup_a
    time, feed = feed.expected.time_limits(stage, multiple), feed.quietest(limits.ceiling, heavy_a)
    heavy_s = time.floor - OVERSHOOT_S
    trial_s = (1 - heavy_s / time.ceiling) * at_start.ceiling + GRACE_S
    if heavy_s <= 0 or trial_s > _LONGEST_PULSE_S:
        return Gap(stage.name, feed.point, _TOO_SLOW, bar=Bar.NO_START_CONTACT)
    check = Threshold(
        element=stage.name,
        point=feed.point,
        quantity="pickup",
        unit="A",
        limits=limits,
        shot_at=lambda amps: feed.shot(("trial", amps, trial_s), ("fault", heavy_a, heavy_s)),
        operates_above=True,
        span=(limits.expected / 2, 1.5 * limits.expected),
        step=limits.expected * resolution_percent / 100,
        source_errors=lambda accuracy: _current_errors(feed, limits.expected, accuracy),
        delay_s=heavy_s,
    )
    rival = masking(Limits(0, 0, trial_s + heavy_s), feed.rivals(limits.ceiling))
    return feed.unless_masked(check, rival or masking(Limits(0, 0, heavy_s), feed.rivals(heavy_a)))


def too_short_s(time: Limits) -> float:
    """A fault that no stage within these limits trips for."""
    return min(0.9 * time.floor, time.floor - OVERSHOOT_S)


def _current_errors(feed: Feed, current_a: float, accuracy: Accuracy) -> Sequence[float]:
    return accuracy.effects(feed.phasors(current_a), lambda erring: measured_a(feed.stage.measures, erring))


def _time_near_pickup(feed: Feed) -> tuple[Limits, float]:
    """How long a pulse must last, and how far above its start the stage might still outlast that."""
    stage, expected, limits = feed.stage, feed.expected, feed.expected.pickup_limits(feed.stage)
    if stage.start_contact or stage.curve == "definite":
        return feed.job.tolerances.trip_time(0 if stage.start_contact else stage.delay_s), 0
    blind = min(_MOST_BLIND, max(_BLIND_OF_TOLERANCE * (limits.ceiling / limits.expected - 1), 1e-4))
    multiple = max(stage.start_multiple, 1 + blind)
    slowest = expected.timer_limits(stage, multiple)
    # A relay that picks up too low is fast at these currents, and that trip is still this stage's.
    return replace(slowest, low=0), multiple / stage.start_multiple - 1


def time_check(feed: Feed, multiple: float, point: Point | None = None) -> Check | Gap:
    """With a ``point`` of the caller's, the feed's angle is the caller's too."""
    stage, current_a = feed.stage, feed.stage.pickup_a * multiple
    keeps_angle, point = point is not None, point or {"multiple": multiple, **feed.point}
    if gap := feed.obstacle(point):
        return gap
    if current_a <= feed.expected.pickup_limits(stage).ceiling:
        return Gap(stage.name, point, "the current is within the pickup tolerance, so the stage need not start")
    feed = feed if keeps_angle else feed.quietest(current_a)
    limits, rivals = feed.expected.time_limits(stage, multiple), feed.rivals(current_a)
    check = TripTime(
        element=stage.name,
        point=point,
        limits=limits,
        shot=feed.shot(("fault", current_a, 1.5 * limits.ceiling + GRACE_S)),
        source_errors=lambda accuracy: accuracy.effects(
            feed.phasors(current_a),
            lambda erring: operate_time_s(stage, measured_a(stage.measures, erring) / stage.pickup_a),
        ),
    )
    if lower := lower_stage(feed, current_a, limits, rivals):
        return TimeOverLower(**vars(check), lower=lower).unless_overstressing(feed.job)
    return feed.unless_masked(check, masking(limits, rivals))


def restraint_check(feed: Feed, current_a: float, time: Limits, point: Point, proof: Check | Gap | Shot) -> Check | Gap:
    """No trip in the time that the stage would take, if it were to answer."""
    rivals = feed.rivals(current_a)
    check = NoTrip(
        element=feed.stage.name,
        point=point,
        shot=feed.shot(("fault", current_a, deciding_hold_s(time, rivals))),
        proof=None if isinstance(proof, Gap) else proof if isinstance(proof, Shot) else proof.shots()[0],
    )
    return feed.unless_masked(check, masking(time, rivals))
