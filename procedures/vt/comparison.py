"""Like VTs beside one another, where the test voltage is too low for their class to be judged."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from commissioning.ct.ratio import unless_too_coarse
from commissioning.ct.readings import Metered, MissingError
from commissioning.job.approved import Job
from commissioning.verdicts import Limits, Reading
from commissioning.vt import errors
from commissioning.vt.classes import limits_at
from commissioning.vt.errors import VtReading
from commissioning.vt.section import ExpectedVt
from procedures.check import Check
from procedures.methods.asked import AskedCheck, Readings
from procedures.options import Names
from procedures.registry import procedure
from procedures.vt.accuracy import Energised, best_class, is_near, points

_SISTERS = "agreement with the other phases"


@procedure("vt.comparison", needs="vt", by_default=True)
def comparison(job: Job, windings: Names | None = None, phases: Names | None = None) -> Iterator[Check]:
    """Where no test voltage reaches a winding's best class, its ratio error, and a CVT's angle, is compared with that
    of the nearest sister phase. The same meters must read all phases, so that their errors cancel. The limit is the
    job's, and no class is confirmed.
    """
    vt = job.function(ExpectedVt)
    meters, top_v, share = vt.tolerances, vt.settings.test_primary_v[-1], vt.tolerances.sister_percent_of_class / 100

    def ratio(at: Energised, read: VtReading) -> Reading:
        sides = (read.primary_v, read.secondary_v)
        primary, secondary = (_without(side, side.value * meters.meter_percent / 100) for side in sides)
        return errors.ratio_error(at.winding, VtReading(primary, secondary))

    def angle(_: Energised, read: VtReading) -> Reading:
        if read.lead_deg is None:
            raise MissingError("the angle between the two sides")
        return errors.phase_displacement(_without(read.lead_deg, meters.meter_deg))

    for at in points(job, windings, phases):
        best, sisters = best_class(at.winding), [replace(at, phase=p) for p in vt.settings.phases if p != at.phase]
        if sisters and at.primary_v == top_v and best not in limits_at(at.winding, top_v):
            yield _beside(at, sisters, "ratio_difference", "percent", share * best.ratio_percent, ratio)
            if vt.settings.capacitive and best.phase_arcmin:
                yield _beside(at, sisters, "phase_difference", "arcmin", share * best.phase_arcmin, angle)


def _without(read: Metered, meter_error: float) -> Metered:
    """Only its last digit is left in doubt."""
    return replace(read, limit=math.sqrt(max(read.limit**2 - meter_error**2, 0)))


def _beside(
    at: Energised,
    sisters: list[Energised],
    quantity: str,
    unit: str,
    limit: float,
    error_of: Callable[[Energised, VtReading], Reading],
) -> Check:
    def assess(readings: Readings) -> Reading:
        found = {}
        for one in (at, *sisters):
            read = readings.get(one)
            error = error_of(one, read)
            if error.measured is None or not is_near(read.primary_v.value, one.primary_v):
                return Reading(note=f"phase {one.phase} was not read at the {one.primary_v:g} V asked for")
            found[one.phase] = error.measured, error.uncertainty
        own, doubt = found.pop(at.phase)
        nearest = min(found, key=lambda phase: abs(found[phase][0] - own))
        apart = Reading(own - found[nearest][0], math.hypot(doubt, found[nearest][1]), note=f"beside phase {nearest}")
        return unless_too_coarse(apart, limit, _SISTERS, "%" if unit == "percent" else unit)

    return AskedCheck(
        element=at.winding.name,
        point={"phase": at.phase, "primary_v": at.primary_v},
        quantity=quantity,
        unit=unit,
        limits=Limits(0, -limit, limit),
        assess=assess,
        wants=[at, *sisters],
    )
