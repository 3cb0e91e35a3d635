"""A threshold whose upper limit lies so near to the most that may be injected that no shot can prove it too high."""

from dataclasses import replace

from commissioning.coverage import Unseen
from commissioning.points import describe
from procedures.methods.threshold import Threshold
from procedures.plan import Plan
from procedures.withstand import excess
from relayproof.coverage.seeds import Seed
from relayproof.runs import played
from relayproof.simulation import Simulator


def explained(plan: Plan, seed: Seed) -> Unseen | None:
    barred = {}
    for step in plan.steps:
        if isinstance(check := step.check, Threshold) and check.element in (seed.element, *seed.spoils):
            found = excess(plan.job, check.shot_at(check.limits.ceiling + 2 * check.step))
            if found and found.bar:
                barred[step.id] = step, found.reason
    if not barred:
        return None
    few = replace(plan, steps=tuple(step for step, _ in barred.values()))
    for result in played(few, Simulator(defects=[seed.name])).measurements:
        if result.verdict == "inconclusive" and result.measured is None and result.at_most is None:
            return seed.unseen(
                f"{result.procedure} on {result.element} at {describe(result.point)} is then inconclusive, so the run "
                f"does not pass; but a shot that would make it fail {barred[result.id][1]}"
            )
    return None
