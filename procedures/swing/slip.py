"""The transit timer: how fast a swing must cross between the two shapes to be taken for a fault."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from commissioning.distance.fault_models import ConstantCurrent
from commissioning.faults import loop_injection
from commissioning.job.approved import Job
from commissioning.phasors import angle_of
from commissioning.shots import Shot
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.methods.threshold import Threshold
from procedures.options import Method
from procedures.registry import procedure
from procedures.shots import sequence_shot, steady
from procedures.swing.scene import ELEMENT, NO_WAY_IN, Passage, Scene, in_scene, seconds

_SLIP_STEP = 0.02
_RAMP_STEPS = 60


@procedure("swing.slip", needs="distance.swing", by_default=True)
def slip(job: Job, method: Method = "search") -> Iterator[Check | Gap]:
    """Two sources slip at a steady rate until the impedance rests in a blocked zone. The slip is bracketed at
    which the relay first takes this for a fault and trips; it proves the transit timer. Where a zone would trip for
    any swing from load, the impedance falls along the line instead, and its time between the shapes is bracketed."""

    def checks(scene: Scene) -> Iterator[Check | Gap]:
        yield from (slips := [_slip(scene, passage, method) for passage in scene.passages] or [NO_WAY_IN])
        if all(isinstance(item, Gap) for item in slips):
            ramps = (_along_the_line(scene, *crossings, method) for crossings in scene.along_the_line_ohm)
            yield from islice((item for item in ramps if isinstance(item, Check)), 1)

    return in_scene(job, checks)


def _slip(scene: Scene, passage: Passage, method: Method) -> Check | Gap:
    limits = scene.job.tolerances.slip(passage.limiting_slip_hz(scene.swing.transit_s))

    def shot_at(slip_hz: float) -> Shot:
        sweep = scene.sweep("swing", passage.start_deg, passage.deepest_deg, slip_hz)
        return scene.swing_shot(passage, sweep, scene.rest("in the zone", passage.deepest_deg, scene.hold_s))

    def blocked_s(slip_hz: float) -> float:
        return seconds(passage.outer_deg, passage.deepest_deg, slip_hz) + scene.hold_s

    lowest_hz = next(
        (hz for share in (0.3, 0.6) if blocked_s(hz := share * limits.floor) < scene.block_lasts_s), 0.95 * limits.floor
    )
    check = Threshold(
        element=ELEMENT,
        point={"swing": passage.name},
        quantity="slip",
        unit="Hz",
        limits=limits,
        shot_at=shot_at,
        operates_above=True,
        span=(lowest_hz, 3 * limits.expected),
        step=_SLIP_STEP * limits.expected,
        # An error common to both shapes scales the angle between them; the set's clock adds nothing beside it.
        source_errors=lambda accuracy: [
            limits.expected * percent / 100 for percent in (accuracy.voltage_percent, accuracy.current_percent)
        ],
        method=method,
        family=f"slip {passage.name}",
        delay_s=seconds(passage.start_deg, passage.deepest_deg, limits.expected) + scene.target.zone.delay_s,
    )
    return scene.unless_spoilt(check, blocked_s(lowest_hz), shot_at(limits.floor))


def _along_the_line(scene: Scene, inner_ohm: complex, outer_ohm: complex, method: Method) -> Check | Gap:
    """It falls steadily from as far again outside the shapes to as far inside, so the filter delays both alike."""
    job, transit_s, width_ohm = scene.job, scene.swing.transit_s, outer_ohm - inner_ohm
    rate = job.tolerances.slip(1 / transit_s)
    limits = Limits(transit_s, 1 / rate.ceiling, 1 / rate.floor)
    start_ohm, widths = outer_ohm + width_ohm, 2 + min(0.9 * abs(inner_ohm / width_ohm), 1)
    amps = scene.points.injection("ABC", start_ohm, ConstantCurrent(scene.current_a)).loop()[1]
    places = (start_ohm - widths * width_ohm * step / _RAMP_STEPS for step in range(_RAMP_STEPS + 1))
    *path, fault = (
        loop_injection("ABC", job.rating.voltage_v, amps * z_ohm, amps).phasors
        for z_ohm in (*places, scene.target.z_ohm)
    )

    def shot_at(between_s: float) -> Shot:
        ramp = replace(steady(job, "swing", path[0], widths * between_s), sweep=tuple(path[1:]))
        return sequence_shot(job, ramp, steady(job, "fault", fault, scene.hold_s), timed_from=1, before=path[0])

    check = Threshold(
        element=ELEMENT,
        point={"swing": "along the line", "angle_deg": round(angle_of(inner_ohm), 1)},
        quantity="transit_time",
        unit="s",
        limits=limits,
        shot_at=shot_at,
        operates_above=False,
        span=(limits.floor / 2, 2 * limits.ceiling),
        step=_SLIP_STEP * transit_s,
        source_errors=lambda accuracy: [
            transit_s * percent / 100 for percent in (accuracy.voltage_percent, accuracy.current_percent)
        ],
        method=method,
        delay_s=widths * transit_s + scene.target.zone.delay_s,
    )
    if abs(amps) <= job.tolerances.pickup(scene.points.settings.minimum_current_a).ceiling:
        return Gap(ELEMENT, check.point, "the current is under the relay's minimum here")
    return scene.unless_spoilt(check, widths * check.span[1] + scene.hold_s, shot_at(limits.ceiling))
