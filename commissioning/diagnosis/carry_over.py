"""Count or heat that one shot leaves for the next. A plan waits only as long as the approved relay needs."""

from collections.abc import Sequence
from itertools import pairwise

from commissioning.diagnosis.evidence import Evidence, function_of, is_early, is_symptom
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.relay import Relay
from commissioning.findings import Suspect
from commissioning.record import Measurement

_FORGETTING = ("overcurrent.reset", "thermal.cooling", "generator.cooling")
_WITHOUT_CURRENT = ("voltage", "frequency")
_SOONER = 0.9
"""Of the time before: more than the scatter of a timer, or a difference between its phases."""
_LEAST_REPEATS = 3


def slow_to_forget(evidence: Evidence) -> list[Measurement]:
    """The results that show an element to reset or cool too slowly."""
    return [m for m in evidence.results if _is_too_slow(m)] or _ever_sooner(evidence.results)


def hastened(evidence: Evidence, slow: Sequence[Measurement]) -> list[Measurement]:
    """The symptoms that such an element could cause, by closing its contact early in any test."""
    contacts, elements = set(map(evidence.contact, slow)), {m.element for m in slow}

    def could_be(m: Measurement) -> bool:
        untimed = m.procedure in _FORGETTING and m.element in elements and m.verdict == "inconclusive"
        return untimed or is_early(m) or (m.quantity == "operation" and bool(m.measured)) or m.note.startswith("void")

    fed = (m for m in evidence.results if function_of(m) not in _WITHOUT_CURRENT and evidence.contact(m) in contacts)
    return [m for m in fed if is_symptom(m) and m not in slow and could_be(m)]


def lingering(evidence: Evidence, slow: Sequence[Measurement]) -> Hypothesis:
    """For when no value can be fitted."""
    element, cools = slow[0].element, function_of(slow[0]) == "thermal"
    cause = f"{element} appears to {'cool' if cools else 'reset'} more slowly than approved"
    return Hypothesis(
        suspect=Suspect(kind="setting", element=element, setting="cooling time constant" if cools else "reset time"),
        cause=cause + ": the same current tripped it sooner each time" * (slow[0].quantity == "trip_time"),
        relay=Relay(evidence.job.settings),
    )


def _is_too_slow(result: Measurement) -> bool:
    """Only a measured time counts. Two pulses that trip may do so for any reason, as may one that trips early.

    With current flowing in the gap, a low pickup would slow a reset as well.
    """
    if result.procedure not in _FORGETTING or result.verdict != "fail" or result.quantity in ("trip_time", "operation"):
        return False
    if result.procedure == "overcurrent.reset" and result.point.get("multiple"):
        return False
    return (result.measured or result.at_least or 0) > result.expected


def _ever_sooner(results: Sequence[Measurement]) -> list[Measurement]:
    """A reset can be so slow that it spoils its own test. Then like shots trip sooner and sooner."""
    proved = {m.element for m in results if m.procedure == "overcurrent.reset" and m.verdict == "pass"}
    repeats: dict[tuple[str, float], list[Measurement]] = {}
    for m in results:
        if m.procedure == "overcurrent.timing" and m.element not in proved and m.measured is not None:
            repeats.setdefault((m.element, m.expected), []).append(m)
    for own in repeats.values():
        sooner = all(is_early(b) and (b.measured or 0) < _SOONER * (a.measured or 0) for a, b in pairwise(own))
        if len(own) >= _LEAST_REPEATS and sooner:
            return [m for m in own if is_symptom(m)]
    return []
