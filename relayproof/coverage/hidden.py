"""Defects of an element that the full plan declares it cannot test, with the plan's own reason."""

from commissioning.adjustments.distance import SWING
from commissioning.coverage import Unseen
from commissioning.job.approved import Job
from procedures.distance.measuring import polarised_mhos
from procedures.distance.points import Points
from procedures.plan import Plan
from relayproof.coverage.seeds import Seed

_PROVED_BY = {
    "Power swing transit time": "swing.slip",
    "swing-timer-slow": "swing.slip",
    "Power swing unblocking time": "swing.blocking",
    "swing-never-released": "swing.blocking",
    "swing-block-off": "swing.blocking",
    "swing-shapes-wide": "swing.boundaries",
    "out-of-step-wrong": "swing.out-of-step",
}
"""The procedure that proves a setting, or catches a named defect."""


def explained(plan: Plan, seed: Seed) -> Unseen | None:
    if seed.adjustment and seed.adjustment.name == "Distance memory time":
        return _outlasted_memory(plan.job, seed, max(seed.adjustment.value, seed.value or 0))
    procedure = _PROVED_BY.get(seed.adjustment.name if seed.adjustment else seed.defect)
    if (moved := seed.adjustment) and moved.element == SWING and moved.setting.startswith(("inner", "outer")):
        procedure = "swing.boundaries"
        for gap in plan.not_covered:
            if gap.procedure == procedure and moved.setting in gap.what.split(" / "):
                return seed.unseen(f"on every ray that would show it, {gap.reason}")
    gaps = [gap for gap in plan.not_covered if gap.procedure == procedure]
    if gaps and not any(step.procedure == procedure for step in plan.steps):
        return seed.unseen(f"{procedure} cannot be made: {gaps[0].reason}")
    return None


def _outlasted_memory(job: Job, seed: Seed, memory_s: float) -> Unseen | None:
    points, lasts_s = Points(job), job.tolerances.trip_time(memory_s).ceiling
    if any(zone.start_contact or points.time(zone).floor <= lasts_s for zone in polarised_mhos(points, "ABC")):
        return None
    return seed.unseen("the memory is over before any mho may trip. It would show on a mho's start contact")
