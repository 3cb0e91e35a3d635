"""Defects that hardly move the points which show them."""

from collections.abc import Sequence
from dataclasses import replace

from commissioning.coverage import Unseen
from procedures.methods.timed import TripTime
from procedures.plan import Plan, Step
from relayproof.coverage.seeds import Seed
from relayproof.runs import played
from relayproof.simulation import Simulator


def explained(plan: Plan, seed: Seed) -> Unseen | None:
    """A shorted turn draws a fixed current, which may be little beside that of a core with a low knee."""
    if seed.defect != "shorted-turns":
        return None
    results = played(plan, Simulator(defects=[seed.name])).measurements
    compared = [m for m in results if m.procedure == "ct.comparison" and m.element in (seed.element or m.element,)]
    if not compared or any(m.measured is None or m.unit != "percent" for m in compared):
        return None
    worst = max(compared, key=lambda m: m.measured or 0)
    return seed.unseen(
        f"it adds {worst.measured:.0f} % to the exciting current, and the job allows {worst.high:g} % between sound "
        "cores. It would show with a lower excess_current_percent"
    )


def hardly_moves(plan: Plan, steps: Sequence[Step], seed: Seed) -> bool:
    """The wrong relay would pass each if its own error took half its tolerance.

    It holds only for points along a curve, whose procedures seek the nearest place to a hidden one. For any other, a
    better point might exist.
    """
    if not all(isinstance(step.check, TripTime) or "bias_pu" in step.check.point for step in steps):
        return False
    few = replace(plan, steps=tuple(steps))
    healthy, wrong = (
        {result.id: result.measured for result in played(few, Simulator(defects=defects)).measurements}
        for defects in ([], [seed.name])
    )
    for step in steps:
        before, after, own = healthy[step.id], wrong[step.id], step.check.limits
        low, high = own.floor - (own.ceiling - own.expected) / 2, own.ceiling + (own.expected - own.floor) / 2
        if before is None or after is None or not low <= own.expected + after - before <= high:
            return False
    return True
