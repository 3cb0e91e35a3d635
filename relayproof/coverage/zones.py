"""Wrong distance zones: a fault that would show one is looked for all over the impedance plane."""

from dataclasses import replace

from commissioning.coverage import Missed, Unseen
from commissioning.distance.settings import DistanceSettings, Zone
from commissioning.points import describe
from procedures.distance.margins import HIDDEN
from procedures.distance.points import Points, impedance_point
from procedures.distance.telling import Probing
from procedures.methods.timed import NoTrip
from procedures.plan import Plan
from procedures.withstand import heaviest_a
from relayproof.coverage.seeds import Seed
from relayproof.simulation import Simulator
from simulated_hardware.defects.wiring import STRAY_TIMES_RATED

_WITHIN_TOLERANCE = "it moves no boundary by more than the tolerance and a healthy relay's own error"


def explained(plan: Plan, seed: Seed) -> Missed | Unseen | None:
    approved = plan.job.settings.of(DistanceSettings)
    if approved is None:
        return None
    if seed.defect == "stray-overcurrent":
        return _stray_stage(plan, seed)
    wrong = Simulator(defects=[seed.name]).plant(plan.job).installation.settings.of(DistanceSettings)
    if wrong is None or wrong == approved or replace(wrong, zones=approved.zones) != approved:
        return None
    held = {(zone.name, zone.loops): zone for zone in wrong.zones}
    reason = _WITHIN_TOLERANCE
    for zone in approved.zones:
        if (other := held.get((zone.name, zone.loops))) != zone:
            probing = Probing(Points(plan.job), zone if _same_timer(zone, other) else replace(zone, start_contact=None))
            # A wrong timer shows wherever a dead zone would, but only on the trip contact.
            contrast = probing.against(other if _same_timer(zone, other) else None)
            if found := probing.telling(contrast):
                outcome = "not operate" if isinstance(found[1], NoTrip) else "operate in time"
                return seed.missed(f"a fault at {describe(found[1].point)}, for which {zone.name} must {outcome}")
            reason = HIDDEN if probing.differs(contrast) else reason
            if other and other.delay_s < zone.delay_s and (z_ohm := probing.outrunning(other.delay_s)):
                point = describe(impedance_point(probing.fault, z_ohm))
                return seed.missed(f"a timed fault at {point}, for which {zone.name} would trip first")
            if not _same_timer(zone, other):
                reason = f"faster elements cover all of {zone.name}, so its own trip is never seen"
    return seed.unseen(reason)


def _same_timer(zone: Zone, other: Zone | None) -> bool:
    return other is None or other.delay_s == zone.delay_s


def _stray_stage(plan: Plan, seed: Seed) -> Unseen | None:
    job = plan.job
    heavy = (step.check.point["current_a"] for step in plan.steps if step.procedure == "relay.heavy-current")
    pickup = job.tolerances.pickup(STRAY_TIMES_RATED * job.rating.current_a)
    if float(next(heavy, 0)) > pickup.ceiling or heaviest_a(job) <= pickup.ceiling:
        return None
    return seed.unseen("an approved element trips at once on any balanced current that would operate it")
