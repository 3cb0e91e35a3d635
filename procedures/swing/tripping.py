"""What must still trip while a swing is on: a fault, and a pole slip if the relay is set for it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from commissioning.distance.characteristics import scaled, shape_region
from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS, Fault
from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.distance.points import NO_CLEAR_POINT, impedance_point
from procedures.methods.timed import NoTrip, TripTime
from procedures.options import Faults
from procedures.registry import procedure
from procedures.shots import GRACE_S, steady
from procedures.swing.scene import NO_WAY_IN, Passage, Scene, in_scene, seconds


@procedure("swing.fault", needs="distance.swing", by_default=True)
def fault_during_swing(job: Job, faults: Faults | None = None) -> Iterator[Check | Gap]:
    """An unbalanced fault strikes while a swing is blocking the zone, and must trip."""
    wanted = faults or (*EARTH_FAULTS, *PHASE_FAULTS)
    return _in_swings(job, lambda scene: filter(None, (_fault(scene, fault) for fault in wanted)))


def _in_swings(job: Job, checks: Callable[[Scene], Iterable[Check | Gap]]) -> Iterator[Check | Gap]:
    return in_scene(job, lambda scene: checks(scene) if scene.passages else [NO_WAY_IN])


def _fault(scene: Scene, fault: Fault) -> Check | Gap | None:
    """From the side on which load approaches, or else from the other."""
    first = _fault_in(scene, fault, scene.passages[0])
    other = _fault_in(scene, fault, scene.passages[1]) if isinstance(first, Gap) else None
    return other if isinstance(other, Check) else first


def _fault_in(scene: Scene, fault: Fault, passage: Passage) -> Check | Gap | None:
    job = scene.job
    zones = [zone for zone in scene.points.expected.zones_for(fault) if zone.name in scene.swing.blocks]
    if not zones:
        return None
    zone = min(zones, key=lambda zone: (zone.reverse, zone.delay_s))
    if fault == "ABC":
        return Gap(
            zone.name, {"fault": fault}, "a balanced fault waits for the block to end, which swing.blocking times"
        )
    if (target := scene.points.target(zone, fault)) is None:
        return Gap(zone.name, {"fault": fault}, NO_CLEAR_POINT)
    slip_hz = scene.blocked_slip_hz(passage)
    limits = Limits(zone.delay_s, 0, target.time.ceiling + job.tolerances.swing_release_ms / 1e3)
    sweep = scene.sweep("swing", passage.start_deg, passage.deepest_deg, slip_hz)
    strike = steady(job, "fault", target.injection.phasors, 2 * limits.ceiling + GRACE_S)
    shot = scene.swing_shot(passage, sweep, strike, timed_from=-1)
    check = TripTime(element=zone.name, point=impedance_point(fault, target.z_ohm), limits=limits, shot=shot)
    blocked_s = seconds(passage.outer_deg, passage.deepest_deg, slip_hz) + limits.ceiling
    return scene.unless_spoilt(check, blocked_s, replace(shot, states=shot.states[:-1]))


@procedure("swing.out-of-step", needs="distance.swing", by_default=True)
def out_of_step(job: Job) -> Iterator[Check | Gap]:
    """Two sources slip a pole in each direction. A relay set to trip must do so as the impedance leaves the
    outer shape, timed from the start of the slip; any other must not trip."""
    return _in_swings(job, lambda scene: (_pole_slip(scene, *scene.passages[::way]) for way in (1, -1)))


def _pole_slip(scene: Scene, entry: Passage, leaving: Passage) -> Check | Gap:
    tolerances, slip_hz = scene.job.tolerances, scene.blocked_slip_hz(entry)
    point = Point(swing=f"pole slip, {entry.name}", slip_hz=slip_hz)
    sweep = scene.sweep("pole slip", entry.start_deg, leaving.start_deg, slip_hz)
    shot = scene.swing_shot(entry, sweep, scene.rest("load", leaving.start_deg, 2 * GRACE_S))
    if scene.swing.out_of_step_trip:
        reach = tolerances.reach(exit_ohm := abs(scene.sources.impedance(leaving.outer_deg)))
        shapes = (scaled(scene.swing.outer, ohms / exit_ohm) for ohms in (reach.floor, exit_ohm, reach.ceiling))
        exits = (scene.sources.crossing_deg(shape_region(shape), far_side=leaving.far_side) for shape in shapes)
        soonest, expected, latest = (seconds(entry.start_deg, deg or leaving.outer_deg, slip_hz) for deg in exits)
        limits = Limits(expected, tolerances.trip_time(soonest).low, tolerances.trip_time(latest).high)
        check: Check = TripTime(element="Out of step", point=point, limits=limits, shot=shot)
    else:
        check = NoTrip(element="Out of step", point=point, shot=shot, proof=scene.points.proof())
    return scene.unless_spoilt(check, seconds(entry.outer_deg, leaving.outer_deg, slip_hz), shot)
