"""A relay that is set for the other rated frequency, and measures within tolerance all the same.

A job does not say what a relay reads off its rated frequency, and many track it. So a shot at another frequency has no
limit to be judged by, and only the thresholds at the rated one can show the mistake.
"""

from commissioning.coverage import Missed, Unseen
from commissioning.record import Measurement
from procedures.methods.threshold import Threshold
from procedures.plan import Plan
from relayproof.coverage.seeds import Seed
from relayproof.runs import played
from relayproof.simulation import Simulator


def explained(plan: Plan, seed: Seed) -> Missed | Unseen | None:
    if seed.defect != "wrong-frequency":
        return None
    searched = {step.id for step in plan.steps if isinstance(step.check, Threshold)}
    results = played(plan, Simulator(defects=[seed.name])).measurements
    is_measured = any(m.id in searched and m.measured is not None for m in results)
    if "frequency" in plan.job.functions or not is_measured or not all(map(_may_be_right, results)):
        return seed.missed("add a [metering] check, or compare the relay's settings (relayproof compare)")
    return seed.unseen(
        "no element measures frequency, and every threshold and time of a relay so set stays within its limits, to "
        "the uncertainty of its test; only a comparison of the relay's settings would be sure to show it"
    )


def _may_be_right(result: Measurement) -> bool:
    return result.verdict == "pass" or (result.verdict == "inconclusive" and result.measured is not None)
