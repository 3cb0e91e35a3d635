"""How long the voltage memory lasts.

Only the memory expands a mho for a three-phase fault. So the voltage is collapsed by a fault outside every zone,
and the current alone then steps to a point that lies inside the expanded circle and outside the static one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from commissioning.distance.settings import Zone
from commissioning.faults import Injection
from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.shots import TRIP, Shot
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.distance.measuring import is_stated, just_outside, polarised_mhos
from procedures.distance.points import NO_CLEAR_POINT, Points
from procedures.methods.timed import NoTrip, TripTime
from procedures.registry import procedure
from procedures.shots import GRACE_S, deciding_hold_s, fault_shot, masking, sequence_shot, steady

ELEMENT = "Voltage memory"
_WAITING = (1 / 4, 1 / 8, -1 / 4, -1 / 8)
"""Of the deciding current."""
_NOTICED_CYCLES = 0.5
"""Allowed for the relay to notice the collapse, beyond the time that it must then take to operate."""


@procedure("distance.memory", needs="distance", by_default=True)
def memory(job: Job) -> Iterator[Check | Gap]:
    """A three-phase fault outside every zone collapses the voltage, and later steps into the part of a mho that only
    the memory covers. It must trip shortly before the stated memory runs out, and not shortly after."""
    points = Points(job)
    mhos = polarised_mhos(points, "ABC")
    if not (mhos and points.settings.polarisation == "memory" and is_stated(job, "memory_ms")):
        return
    prompt = [zone for zone in mhos if zone.start_contact or not zone.delay_s]
    found = next((checks for zone in prompt if (checks := _either_side(points, zone))), None)
    yield from found or [Gap(ELEMENT, {}, NO_CLEAR_POINT if prompt else "every mho is delayed, with no start contact")]


def _either_side(points: Points, zone: Zone) -> list[Check | Gap]:
    job, tolerances = points.job, points.job.tolerances
    at_once, lasts = tolerances.trip_time(0), tolerances.timer(points.settings.memory_s)
    point, injections = just_outside(points, zone, "ABC")
    expected = replace(points.expected, settings=replace(points.settings, memory_s=math.inf))
    for fault in injections:
        inside = any(own.element == zone.name and own.certain for own in expected.responses(fault))
        rivals = [own for own in job.rivals(points.expected, zone.name, fault) if own.blocks or not zone.start_contact]
        if inside and not masking(at_once, rivals) and (waiting := _waiting(points, zone, fault)):
            break
    else:
        return []

    hold_s, contact = deciding_hold_s(at_once, rivals), zone.start_contact or TRIP

    def after(wait_s: float) -> tuple[Point, Shot]:
        collapse = steady(job, "fault outside the zones", waiting.phasors, wait_s)
        shot = sequence_shot(job, collapse, steady(job, "fault", fault.phasors, hold_s))
        return point | {"after_s": round(wait_s, 4)}, replace(shot, contact=contact)

    if (early_s := lasts.floor - at_once.ceiling) < 1 / job.rating.frequency_hz:
        return [Gap(ELEMENT, {}, "it hardly outlasts the relay's operating time")]
    early_point, early = after(early_s)
    late_point, late = after(lasts.ceiling + _NOTICED_CYCLES / job.rating.frequency_hz)
    return [
        TripTime(element=ELEMENT, point=early_point, limits=at_once, shot=early),
        NoTrip(element=ELEMENT, point=late_point, shot=late, proof=fault_shot(job, fault.phasors, hold_s, contact)),
    ]


def _waiting(points: Points, zone: Zone, fault: Injection) -> Injection | None:
    """The same voltage, with a current that is not taken for a swing. It starts nothing; or else only elements that
    are too slow to trip before the shot ends."""
    tolerances, found = points.job.tolerances, []
    whole = Limits(
        0, 0, tolerances.timer(points.settings.memory_s).ceiling + tolerances.trip_time(0).ceiling + 2 * GRACE_S
    )
    for share in _WAITING:
        waiting = Injection("ABC", replace(fault.phasors, amps=tuple(share * amps for amps in fault.phasors.amps)))
        swinging = any(points.expected.blocked_s(own, waiting) for own in points.settings.zones)
        started = points.job.responses(waiting)
        if not swinging and not masking(whole, started) and all(own.element != zone.name for own in started):
            found.append((len(started), waiting))
    return min(found, key=lambda own: own[0], default=(0, None))[1]
