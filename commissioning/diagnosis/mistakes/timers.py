"""Delays entered in the wrong unit, or against the wrong stage, in any function."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

from commissioning.adjustments import Adjustment
from commissioning.diagnosis.dials import as_if, moved_to, outlasted
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes.proposing import Proposing, singly_and_together
from commissioning.findings import Suspect
from commissioning.points import amount

_CLEARLY_APART_S = 0.05
_UNSEEN = 1.0
_PLAINLY_LONG_S = 0.15
"""A shorter delay that is merely too short looks the same as one in cycles."""


def mistakes(at: Proposing, adjustments: Sequence[Adjustment]) -> Iterator[Hypothesis]:
    own = [one for one in adjustments if one.function == at.function and one.name not in at.relay.moved]
    delays = [one for one in own if one.setting.endswith("delay") and at.function != "schemes"]
    failing = {name for result in at.symptoms for name in result.element.split(", ")}
    for names in singly_and_together(one.element for one in delays if one.value and one.element in failing):
        yield _in_seconds(at, [one for one in delays if one.element in names and one.value])
    if at.function == "schemes":
        yield from _schemes_in_cycles(at, [one for one in own if one.unit == "s" and one.value >= _PLAINLY_LONG_S])
    if at.function != "distance":
        failed = {m.element for m in at.symptoms if m.quantity == "trip_time"}
        # A stage that cannot be timed itself shows by tripping ahead of another.
        timed = {m.element for m in at.evidence.results if (m.quantity, m.verdict) == ("trip_time", "pass")}
        doubted = [one for one in delays if one.element in failing or one.element not in timed]
        long = [one for one in doubted if one.value >= _PLAINLY_LONG_S]
        for names in singly_and_together(one.element for one in long):
            yield _in_cycles(at, [one for one in long if one.element in names])
        for one, other in combinations([*delays, *(one for one in own if one.setting.startswith("dead time"))], 2):
            pair = {one.element, other.element}
            if abs(one.value - other.value) > _CLEARLY_APART_S and pair & failing:
                found = _swapped(at, one, other)
                # It supposes a second wrong timer, which a faster element may hide.
                yield found if pair <= failed else replace(found, cost=found.cost + _UNSEEN)


def _in_seconds(at: Proposing, timers: Sequence[Adjustment]) -> Hypothesis:
    """No shot is held that long, so only a start contact can tell this from an element that is off."""
    element, approved_s = ", ".join(dict.fromkeys(one.element for one in timers)), timers[0].value
    return Hypothesis(
        suspect=Suspect(
            kind="setting", element=element, setting="delay", apparent=1e3 * approved_s, approved=approved_s, unit="s"
        ),
        cause=f"{as_if(element, 'delay', 'longer than any shot')}, as if milliseconds had been entered for seconds",
        relay=moved_to(timers, [1e3 * one.value for one in timers], at.evidence.job.settings, at.relay),
        signature=partial(outlasted, element),
        check="read the delay from the relay, and see whether the element starts",
        cost=0.5,
    )


def _schemes_in_cycles(at: Proposing, timers: Sequence[Adjustment]) -> Iterator[Hypothesis]:
    """Two timers that run out almost at once. Sequences then go wrong in ways that nothing predicts."""
    times = (m for m in at.symptoms if m.quantity == "trip_time" and m.expected >= _PLAINLY_LONG_S)
    if timers and len({m.expected for m in times if m.measured is not None and m.measured < m.expected / 4}) > 1:
        elements = {one.element for one in timers}
        yield replace(_in_cycles(at, timers), signature=lambda m: m.element in elements or None)


def _in_cycles(at: Proposing, timers: Sequence[Adjustment]) -> Hypothesis:
    element, approved_s = ", ".join(dict.fromkeys(one.element for one in timers)), timers[0].value
    values_s = [one.value / at.evidence.job.rating.frequency_hz for one in timers]
    fields = {"apparent": round(values_s[0], 4), "approved": approved_s, "unit": "s"}
    apparent = f"{amount(approved_s, '')} cycles" if len(timers) == 1 else "in cycles"
    return Hypothesis(
        suspect=Suspect(kind="setting", element=element, setting="delay", **fields),
        cause=as_if(element, "delay", apparent)
        + f"; approved {amount(approved_s, 's') if len(timers) == 1 else 'in seconds'}",
        relay=moved_to(timers, values_s, at.evidence.job.settings, at.relay),
        cost=0.15 + 0.1 * (len(timers) > 1),
    )


def _swapped(at: Proposing, one: Adjustment, other: Adjustment) -> Hypothesis:
    element = ", ".join(dict.fromkeys((one.element, other.element)))
    cause = (
        f"The timers appear to be swapped: {one.name} is {amount(other.value, 's')} and {other.name} is "
        f"{amount(one.value, 's')}; approved the other way round"
    )
    suspect = Suspect(kind="swapped", element=element, setting="delay" if one.setting == "delay" else "dead times")
    found = at.mistake(suspect, cause, signature=partial(outlasted, min(one, other, key=lambda own: own.value).element))
    return replace(found, relay=moved_to((one, other), (other.value, one.value), at.evidence.job.settings, at.relay))
