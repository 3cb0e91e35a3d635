"""Wrong matching, bias and blocking in differential and restricted earth-fault elements."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

from commissioning.diagnosis.dials import FITTED, Dial, as_if
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes.proposing import Proposing, singly_and_together
from commissioning.differential.settings import Bias, DifferentialSettings, End
from commissioning.findings import Suspect
from commissioning.line_differential.settings import (
    LOCAL_INPUTS,
    LineBias,
    LineDifferentialSettings,
    PercentageBias,
    PhaseComparison,
)
from commissioning.restricted_earth_fault.settings import EarthBias

_CLOCKS = range(12)
_EACH_HOUR = 0.03


def differential(at: Proposing) -> Iterator[Hypothesis]:
    own: DifferentialSettings = at.settings
    yield from at.each_off([own.name])
    for end in own.ends:
        yield from _clocks(at, end)
    for names in singly_and_together(end.name for end in own.ends if end.removes_zero_sequence and not end.clock % 2):
        kept = at.changed("ends", names, lambda end: replace(end, removes_zero_sequence=False))
        yield at.part_off(", ".join(names), "zero-sequence removal", kept)
    for name in (end.name for end in own.ends if not end.removes_zero_sequence):
        removed = at.changed("ends", [name], lambda end: replace(end, removes_zero_sequence=True))
        yield at.choice(name, "zero-sequence removal", ("on", "off"), removed)
    for bias in (bias for bias in get_args(Bias) if bias != own.bias):
        yield _other_bias(at, own.name, (bias, own.bias), replace(own, bias=bias))
    parts = {
        "high set": ("high_set_pu",),
        "harmonic blocking": ("second_harmonic", "fifth_harmonic"),
        "second-harmonic blocking": ("second_harmonic",) * bool(own.fifth_harmonic),
        "fifth-harmonic blocking": ("fifth_harmonic",) * bool(own.second_harmonic),
    }
    for part, keys in parts.items():
        if cleared := {key: None for key in keys if getattr(own, key)}:
            changes: dict[str, Any] = cleared
            yield at.part_off(own.name, part, replace(own, **changes))
    if own.second_harmonic:
        values = ("off", "on") if own.cross_blocking else ("on", "off")
        yield at.choice(own.name, "cross-blocking", values, replace(own, cross_blocking=not own.cross_blocking))
    inrush = [m for m in at.symptoms if m.procedure == "differential.inrush" and m.measured]
    peak_pu = min((float(m.point.get("peak_pu", 0)) for m in inrush), default=0)
    if own.high_set_pu and 0 < peak_pu < own.high_set_pu:
        levels = {"apparent": peak_pu, "approved": own.high_set_pu, "unit": "pu"}
        cause = f"{as_if(own.name, 'high set', f'below the inrush of {peak_pu:g} pu')}; approved {own.high_set_pu:g} pu"
        suspect = Suspect(kind="setting", element=own.name, setting="high set", **levels)
        yield replace(at.mistake(suspect, cause, signature=lambda m: m in inrush or None), cost=3)


def _other_bias(at: Proposing, element: str, formulas: tuple[str, str], settings: object) -> Hypothesis:
    """The sum is twice the rest. Those differ so little that one often fits a mistyped slope, which is commoner."""
    found = at.choice(element, "bias formula", formulas, settings)
    return found if "sum" in formulas else replace(found, cost=FITTED + 0.2)


def _clocks(at: Proposing, end: End) -> Iterator[Hypothesis]:
    def proposed(setting: str, apparent: int, approved: int, other: End) -> Hypothesis:
        suspect = Suspect(kind="vector-group", element=end.name, setting=setting, apparent=apparent, approved=approved)
        turn_deg = 30 * min((apparent - approved) % 12, (approved - apparent) % 12)
        cause = f"{as_if(end.name, setting, str(apparent))}; approved {approved}, so its currents are {turn_deg}° out"
        found = at.mistake(suspect, cause, at.changed("ends", [end.name], lambda _: other))
        # Lag for lead, as 11 for 1, is the usual slip. Four hours or more are likelier to be rolled or reversed leads.
        return replace(found, cost=0 if apparent + approved == 12 and turn_deg == 60 else _EACH_HOUR * turn_deg / 30)

    for clock in (clock for clock in _CLOCKS if clock != end.clock):
        removes = end.removes_zero_sequence or bool(clock % 2)
        yield proposed("clock number", clock, end.clock, replace(end, clock=clock, removes_zero_sequence=removes))
    if ahead := end.interposing:
        for clock in (clock for clock in _CLOCKS if clock != ahead.clock and clock % 2 == ahead.clock % 2):
            other = replace(end, interposing=replace(ahead, clock=clock))
            yield proposed("interposing CTs' clock number", clock, ahead.clock, other)


def restricted_earth_fault(at: Proposing) -> Iterator[Hypothesis]:
    yield from at.each_off(zone.name for zone in (*at.settings.low_impedance, *at.settings.high_impedance))
    for zone in at.settings.low_impedance:

        def with_(zone: Any = zone, **changes: Any) -> object:
            return at.changed("low_impedance", [zone.name], lambda own: replace(own, **changes))

        if zone.neutral_input:
            suspect = Suspect(kind="reversed", element=zone.name, setting="neutral input")
            cause = f"The neutral input of {zone.name} appears to be reversed"
            yield at.mistake(suspect, cause, with_(neutral_scale=-zone.neutral_scale))
        for bias in (bias for bias in get_args(EarthBias) if bias != zone.bias):
            yield _other_bias(at, zone.name, (bias, zone.bias), with_(bias=bias))


def line_differential(at: Proposing) -> Iterator[Hypothesis]:
    own: LineDifferentialSettings = at.settings
    element = own.element
    yield from at.each_off([element.name])
    if own.remote_inputs != LOCAL_INPUTS:
        looped = replace(own, remote_inputs=LOCAL_INPUTS)
        yield at.choice(element.name, "channel", ("in plain loopback", own.test_method), looped)
    if isinstance(element, PhaseComparison):
        other = replace(element, scheme="blocking" if element.scheme == "permissive" else "permissive")
        yield at.choice(element.name, "scheme", (other.scheme, element.scheme), replace(own, element=other))
    if isinstance(element, PercentageBias):
        for bias in (bias for bias in get_args(LineBias) if bias != element.bias):
            changed = replace(own, element=replace(element, bias=bias))
            yield _other_bias(at, element.name, (bias, element.bias), changed)


def misalignment(at: Proposing) -> Iterator[Dial]:
    """No job approves any, so it is not among the adjustments."""
    if at.function == "line_differential" and at.settings.test_method == "back-to-back":
        yield Dial(
            function=at.function,
            element=at.settings.element.name,
            setting="channel misalignment",
            unit="deg",
            value=0,
            step=max(at.evidence.job.tolerances.angle_deg, 1),
            relay_at=lambda deg: at.relay.holding(at.function, replace(at.settings, misalignment_deg=deg)),
        )
