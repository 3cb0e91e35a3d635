"""What all the zones share: the current supervision, and a mho's polarising voltage."""

from collections.abc import Iterator

from commissioning.distance.characteristics import facing_deg
from commissioning.distance.earth import loop_factor
from commissioning.distance.fault_models import SourceImpedance
from commissioning.distance.settings import Circle, Zone
from commissioning.faults import Fault, Injection, loop_injection
from commissioning.job.approved import Job
from commissioning.phasors import angle_of, polar
from commissioning.record import Point
from procedures.check import Check, Gap
from procedures.distance.points import NO_CLEAR_POINT, Points, Target, impedance_point
from procedures.distance.stability import restraint
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip, TripTime
from procedures.registry import procedure
from procedures.shots import GRACE_S, deciding_hold_s, fault_shot, masking

_OFF_ANGLE_DEG = 60
_BEYOND_STATIC = 1.25
"""Well inside the least expansion that any polarising gives, so that a fading memory still passes."""


def is_stated(job: Job, key: str) -> bool:
    """A default is Relayproof's guess, and no relay should fail against a guess."""
    return job.spec.distance is not None and key in job.spec.distance.model_fields_set


@procedure("distance.supervision", needs="distance", by_default=True)
def supervision(job: Job) -> Iterator[Check | Gap]:
    """The least current at which the relay measures is bracketed, at a fixed impedance inside the fastest zone."""
    points, element = Points(job), "Current supervision"
    if not is_stated(job, "minimum_current_a"):
        yield Gap(element, {}, "the job does not state distance.minimum_current_a")
        return
    faults: tuple[Fault, ...] = ("AG", "ABC")
    for fault in filter(points.expected.zones_for, faults):
        zones = sorted(points.expected.zones_for(fault), key=lambda zone: zone.delay_s)
        target = next(filter(None, (points.target(zone, fault) for zone in zones)), None)
        yield (
            _least_current(points, element, fault, target) if target else Gap(element, {"fault": fault}, NO_CLEAR_POINT)
        )


def _least_current(points: Points, element: str, fault: Fault, target: Target) -> Check | Gap:
    job, least_a = points.job, points.settings.minimum_current_a
    loop_ohm = target.z_ohm * loop_factor(fault, target.zone.earth_factor, angle_of(target.z_ohm))

    def injection(amps: float) -> Injection:
        volts = amps * abs(loop_ohm)
        return loop_injection(fault, job.rating.voltage_v, volts, volts / loop_ohm)

    limits = job.tolerances.pickup(least_a)
    rivals = job.rivals(points.expected, target.zone.name, *map(injection, (limits.floor, limits.ceiling)))
    if rival := masking(target.time, rivals):
        return Gap(element, {"fault": fault}, f"hidden by {rival.element} at so small a current")
    hold_s = deciding_hold_s(target.time, [*target.rivals, *rivals])
    return Threshold(
        element=element,
        point={"fault": fault},
        quantity="pickup",
        unit="A",
        limits=limits,
        shot_at=lambda amps: fault_shot(job, injection(amps).phasors, hold_s),
        operates_above=True,
        span=(least_a / 10, abs(target.injection.loop()[1])),
        step=least_a / 100,
        source_errors=lambda accuracy: [least_a * accuracy.current_percent / 100 + accuracy.current_a],
        delay_s=target.zone.delay_s,
    )


@procedure("distance.polarising", needs="distance", by_default=True)
def polarising(job: Job) -> Iterator[Check | Gap]:
    """A resistive fault behind a source impedance lies just outside the fastest mho's static circle. It must
    trip if the stated polarising expands the circle for that fault type, and not otherwise."""
    points = Points(job)
    faults: tuple[Fault, ...] = ("AG", "BC", "ABC")
    for fault in faults:
        mhos = polarised_mhos(points, fault)
        if mhos and is_stated(job, "polarisation"):
            yield _expansion(points, min(mhos, key=lambda zone: zone.delay_s), fault)
        elif mhos:
            yield Gap("Mho polarising", {}, "the job does not state distance.polarisation")


def polarised_mhos(points: Points, fault: Fault) -> list[Zone]:
    return [z for z in points.expected.zones_for(fault) if isinstance(z.shape, Circle) and z.shape.polarised]


def just_outside(points: Points, zone: Zone, fault: Fault) -> tuple[Point, list[Injection]]:
    """A resistive fault beyond a mho's static circle, fed from each source that gives a usable current."""
    reach_ohm, most_a = getattr(zone.shape, "reach_ohm", 0), 4 * points.job.rating.current_a
    z_ohm = polar(reach_ohm * polar(1, _OFF_ANGLE_DEG).real * _BEYOND_STATIC, facing_deg(zone) - _OFF_ANGLE_DEG)
    sources = (SourceImpedance(polar(sir * reach_ohm, facing_deg(zone))) for sir in (1, 3, 10, 30))
    fed = (points.injection(fault, z_ohm, source, zone.earth_factor) for source in sources)
    usable = [own for own in fed if 1.5 * points.settings.minimum_current_a < abs(own.loop()[1]) < most_a]
    return impedance_point(fault, z_ohm) | {"model": "source-impedance"}, usable


def _expansion(points: Points, zone: Zone, fault: Fault) -> Check | Gap:
    job, time = points.job, points.time(zone)
    point, injections = just_outside(points, zone, fault)
    for injection in injections:
        own = [response for response in points.expected.responses(injection) if response.element == zone.name]
        if own and own[0].certain and not masking(time, job.rivals(points.expected, zone.name, injection)):
            shot = fault_shot(job, injection.phasors, time.ceiling + GRACE_S)
            return TripTime(element=zone.name, point=point, limits=time, shot=shot)
        if not own and (quiet := restraint(points, injection, [zone])[1]):
            return NoTrip(element=zone.name, point=point, shot=quiet, proof=points.proof())
    return Gap("Mho polarising", {"fault": fault}, NO_CLEAR_POINT)
