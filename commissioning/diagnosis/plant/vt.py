"""What is wrong with a voltage transformer, winding by winding and phase by phase."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from statistics import fmean

from commissioning.diagnosis.plant.item import Item, items
from commissioning.findings import Finding, Suspect
from commissioning.job.approved import Job
from commissioning.record import Measurement
from commissioning.vt.settings import VtSettings

_RATINGS = (100, 110, 115, 120, 110 / 3**0.5, 110 * 3**0.5)
_RATIO = ("ratio_error", "ratio_difference")
_SAME_RATIO = 0.008
_OWN_ERROR = 0.3
"""Of the tightest limit: what a sound winding may add to a wrong ratio."""
_BEYOND_A_BURDEN = 4
"""Of the tightest limit: no likely burden pulls a winding further."""
_WHICH_IS_OUT = "A comparison cannot say which VT is out of class: that takes a voltage at which the class holds."


def findings(job: Job, results: Sequence[Measurement]) -> Iterator[Finding]:
    settings = job.settings.of(VtSettings)
    capacitive = bool(settings and settings.capacitive)
    for item in items(results, lambda m: m.point.get("phase")):
        angles, ratios = item.failed("phase_displacement", "phase_difference"), item.failed(*_RATIO)
        if reversals := item.failed("polarity"):
            cause, advice = f"{item.name} appears to have its polarity reversed", "Check the test leads first."
            yield item.finding("reversed", cause, [*reversals, *angles], advice)
        elif angles and not ratios:
            what = "a reactor that does not match its capacitors" if capacitive else "too reactive a burden"
            cause, advice = f"{item.name} has the right ratio and the wrong angle: it appears to have {what}", ""
            if not item.failed("phase_displacement"):
                cause = f"{item.name} differs from its sisters in angle: if they are right, it may have {what}"
                advice = _WHICH_IS_OUT
            yield item.finding("detuned" if capacitive else "high-burden", cause, angles, advice)
        if any(m.measured is not None for m in ratios):
            yield _of_ratio(item, [*ratios, *([] if reversals else angles)], capacitive)


def _of_ratio(item: Item, failures: Sequence[Measurement], capacitive: bool) -> Finding:
    ratios = item.failed("ratio_error") or item.failed("ratio_difference")
    percent = fmean(m.measured for m in ratios if m.measured is not None)
    reads = f"reads {abs(percent):.2g} % {'high' if percent > 0 else 'low'}"
    fields = {"apparent": float(f"{percent:.3g}"), "approved": 0, "unit": "percent"}
    # Sisters are held closer to each other than to their class, which says what a burden can do.
    tightest = min(m.high or 0 for m in [m for m in item.results if m.quantity == "ratio_error"] or ratios)
    off_rated = min(abs(one / other / (1 + percent / 100) - 1) for one, other in permutations(_RATINGS, 2))
    rated, plainly = (off_rated < _SAME_RATIO + share * tightest / 100 for share in (_OWN_ERROR, _OWN_ERROR / 3))
    if percent > 0:
        rival = ("shorted-capacitors", "shorted elements in its upper capacitor") if capacitive else None
        test = "measure the capacitance of the divider"
    else:
        rival = ("high-burden", "too great a burden") if -percent < _BEYOND_A_BURDEN * tightest else None
        test = "repeat the reading with the burden disconnected"
    causes = [("wrong-ratio", "another ratio than approved"), *filter(None, [rival])]
    (kind, words), *others = causes if plainly else causes[::-1]
    tied = [own for own in others if rated]
    advice = " ".join(f"It cannot be told apart from {words}: {test}." for _, words in tied)
    alternatives = tuple(Suspect(kind=own, element=item.element, setting=f"phase {item.phase}") for own, _ in tied)
    cause, advice = f"{item.name} {reads}: it appears to have {words}", advice or f"To confirm, {test}." * bool(rival)
    if not item.failed("ratio_error"):
        # A wound VT that reads a little high may only have the lightest burden.
        guess = f": if they are right, it may have {words}" * bool(rival or rated)
        cause = f"{item.name} differs from its sisters, and {reads}er than the nearest{guess}"
        advice = f"{_WHICH_IS_OUT} {advice}".strip()
    return item.finding(kind, cause, failures, advice, alternatives=alternatives, **fields)
