"""Flaws that take a VT out of its class, in a job whose test voltages are too low for that class to be judged."""

from commissioning.coverage import Missed, Unseen
from commissioning.record import Measurement
from commissioning.vt.settings import VtSettings, VtWinding
from procedures.plan import Plan
from procedures.vt.accuracy import best_class
from relayproof.coverage.seeds import Seed
from relayproof.runs import played
from relayproof.simulation import Simulator

_OUT_OF_CLASS = ("vt-overburdened", "cvt-shorted-capacitors", "cvt-detuned")


def explained(plan: Plan, seed: Seed) -> Missed | Unseen | None:
    vt = plan.job.settings.of(VtSettings)
    if vt is None or seed.defect not in _OUT_OF_CLASS:
        return None
    top_v = max(vt.test_primary_v)
    reasons = [_unjudged(winding, top_v) for winding in vt.windings if seed.element in ("", winding.name)]
    if not all(reasons):
        return None
    if not all(map(_is_within_limits, played(plan, Simulator(defects=[seed.name])).measurements)):
        return seed.missed(f"raise test_primary_v, or use finer meters: {reasons[0]}")
    sisters = "differs from its sisters only as two in class may" if len(vt.phases) > 1 else "has no sister phase"
    return seed.unseen(
        f"{reasons[0]}. The flawed VT meets every limit that holds at the job's voltages, and {sisters}; "
        "a higher test_primary_v would show it, on meters fine enough for the class"
    )


def _unjudged(winding: VtWinding, top_v: float) -> str | None:
    """Why the winding's best class, which is the one that these flaws break, is not judged."""
    best, share = best_class(winding), 100 * top_v / winding.primary_v
    if share >= best.from_percent:
        return None
    holds = f"the limits of class {best.name} hold only from {best.from_percent:g} %"
    return f"{top_v:g} V is {share:.2g} % of rated voltage, and {holds}"


def _is_within_limits(result: Measurement) -> bool:
    if (value := result.measured) is None:
        return False
    if result.procedure == "vt.comparison":
        return result.verdict != "fail"  # These flaws are of just the size by which sisters may differ.
    return (result.low is None or result.low <= value) and (result.high is None or value <= result.high)
