"""Blocking: a swing must hold back the zones that it is set to, and only for as long as it is set to."""

from collections.abc import Iterator
from dataclasses import replace

from commissioning.distance.characteristics import shape_region
from commissioning.job.approved import Job
from commissioning.points import amount
from commissioning.record import Point
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.distance.points import NO_CLEAR_POINT, impedance_point
from procedures.methods.timed import NoTrip, TripTime
from procedures.registry import procedure
from procedures.shots import GRACE_S
from procedures.swing.scene import ELEMENT, NO_WAY_IN, Scene, in_scene, seconds


@procedure("swing.blocking", needs="distance.swing", by_default=True)
def blocking(job: Job) -> Iterator[Check | Gap]:
    """A stable two-source swing enters the fastest blocked zone from each side, stays beyond its delay and
    returns; it must not trip. Each zone is then shown to be blocked or not, and the block's end is timed."""
    return in_scene(job, lambda scene: (*_stable_swings(scene), *_each_zone(scene), *_release(_at_fastest(scene))))


def _stable_swings(scene: Scene) -> Iterator[Check | Gap]:
    if not scene.passages:
        yield NO_WAY_IN
    for passage in scene.passages:
        slip_hz = scene.blocked_slip_hz(passage)
        shot = scene.swing_shot(
            passage,
            scene.sweep("swing in", passage.start_deg, passage.deepest_deg, slip_hz),
            scene.rest("in the zone", passage.deepest_deg, scene.hold_s),
            scene.sweep("swing out", passage.deepest_deg, passage.start_deg, slip_hz),
        )
        point = Point(swing=f"stable, {passage.name}", slip_hz=slip_hz)
        check = NoTrip(element=scene.target.zone.name, point=point, shot=shot, proof=scene.points.proof())
        yield scene.unless_spoilt(
            check, 2 * seconds(passage.outer_deg, passage.deepest_deg, slip_hz) + scene.hold_s, shot
        )


def _each_zone(scene: Scene) -> Iterator[Check | Gap]:
    for zone in scene.points.expected.zones_for("ABC"):
        state = "blocked" if zone.name in scene.swing.blocks else "not blocked"
        if (target := scene.points.target(zone, "ABC")) is None:
            yield Gap(zone.name, {"swing": state}, NO_CLEAR_POINT)
            continue
        point = Point(swing=state) | impedance_point("ABC", target.z_ohm)
        shot = scene.dwell_shot(scene.band_ohm, target.z_ohm, target.time.ceiling + GRACE_S)
        blocked_s = shot.duration_s - shot.states[0].duration_s
        if zone.name in scene.swing.blocks:
            check: Check = NoTrip(element=zone.name, point=point, shot=shot, proof=scene.points.proof())
        else:
            # The zone may already have started during the dwell, or be waiting for its memory to end.
            limits = Limits(zone.delay_s, -shot.states[1].duration_s, shot.timed_state.duration_s - GRACE_S)
            check = TripTime(element=zone.name, point=point, limits=limits, shot=shot)
        yield scene.unless_spoilt(check, blocked_s, shot, exempt="" if isinstance(check, NoTrip) else zone.name)


def _at_fastest(scene: Scene) -> Scene:
    """A step needs no swing to cross its zone, so it can go to a faster one that is open at the sides."""
    inner, zones = shape_region(scene.swing.inner), scene.points.expected.zones_for("ABC")
    faster = (zone for zone in zones if zone.name in scene.swing.blocks and zone.delay_s < scene.target.zone.delay_s)
    targets = (scene.points.target(zone, "ABC") for zone in sorted(faster, key=lambda zone: zone.delay_s))
    options = (replace(scene, target=target) for target in targets if target and inner.contains(target.z_ohm))
    return next((option for option in options if isinstance(_release(option)[0], Check)), scene)


def _release(scene: Scene) -> list[Check | Gap]:
    swing, zone = scene.swing, scene.target.zone
    released = scene.job.tolerances.trip_time(swing.transit_s + swing.unblock_s)
    # Some relays run the zone's timer during the block and some start it afterwards.
    limits = Limits(released.expected + zone.delay_s, released.low, released.ceiling + scene.target.time.ceiling)
    shot = scene.dwell_shot(scene.band_ohm, scene.target.z_ohm, 1.25 * limits.ceiling, timed_from=1)
    timed = TripTime(element=ELEMENT, point={"swing": "block ends"}, limits=limits, shot=shot)
    planned = [scene.unless_spoilt(timed, 0, shot)]
    planned = planned if isinstance(planned[0], Check) else _either_side(scene, released) or planned
    if zone.delay_s and isinstance(planned[0], Check):
        reason = f"{zone.name} is the fastest zone blocked, and its timer may run during the block or after it"
        planned.append(Gap(ELEMENT, {"swing": f"block ends up to {amount(zone.delay_s, 's')} early"}, reason))
    return planned


def _either_side(scene: Scene, released: Limits) -> list[Check | Gap]:
    """Where a slower zone is not blocked: the swing waits between the shapes, and only visits the blocked zone."""
    visit = scene.dwell_shot(scene.band_ohm, scene.target.z_ohm, scene.hold_s)
    (prefault, dwell, fault), time = visit.states, scene.target.time
    if (early_s := released.floor - fault.duration_s) < dwell.duration_s:
        return []
    # Any time that the visit allows for a mho's memory to end is spent before the block does.
    late_s = released.ceiling - (fault.duration_s - scene.hold_s)
    early, late = (
        replace(visit, states=(prefault, replace(dwell, duration_s=dwell_s), fault)) for dwell_s in (early_s, late_s)
    )
    limits = Limits(time.expected, 0, fault.duration_s - GRACE_S)
    checks = (
        NoTrip(element=ELEMENT, point={"swing": "block lasts"}, shot=early, proof=scene.points.proof()),
        TripTime(element=ELEMENT, point={"swing": "block is over"}, limits=limits, shot=late),
    )
    planned = [scene.unless_spoilt(check, 0, check.shot) for check in checks]
    return planned if all(isinstance(one, Check) for one in planned) else []
