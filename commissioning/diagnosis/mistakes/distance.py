"""Zones that are off, reversed or on each other's timers, an earth factor in the wrong form, and swing logic."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from commissioning.adjustments.distance import LOCATOR, SWING
from commissioning.diagnosis import dials
from commissioning.diagnosis.dials import Dial, as_if
from commissioning.diagnosis.evidence import is_resting
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes.proposing import Proposing, singly_and_together
from commissioning.diagnosis.mistakes.wiring import other_rotation
from commissioning.diagnosis.relay import Relay
from commissioning.distance.settings import (
    Circle,
    ComplexEarthFactor,
    DistanceSettings,
    EarthFactor,
    Shape,
    Swing,
    Zone,
)
from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS
from commissioning.findings import Suspect
from commissioning.phasors import angle_of
from commissioning.points import amount
from commissioning.record import Measurement

_POLARISATIONS = ("self", "cross", "positive-sequence", "memory")
_FORMS: dict[str, Callable[[complex], complex]] = {
    "": lambda _: 0j,
    ", as if Z0/Z1 had been entered in its place": lambda k: 1 + 3 * k,
    ", as if Z0/Z1 − 1 had not been divided by 3": lambda k: 3 * k,
    ", as if it had been divided by 3 twice": lambda k: k / 3,
    ", as if its angle had been entered with the wrong sign": lambda k: k.conjugate(),
}


def mistakes(at: Proposing) -> Iterator[Hypothesis]:
    own: DistanceSettings = at.settings
    yield from at.each_off(zone.name for zone in own.zones)
    for names in at.doubted(zone.name for zone in own.zones):
        element, turned = ", ".join(names), at.changed("zones", names, lambda z: replace(z, reverse=not z.reverse))
        cause = f"{element} {'appear' if len(names) > 1 else 'appears'} to look the wrong way"
        yield at.mistake(Suspect(kind="reversed", element=element), cause, turned)
    earthed = any(m.point.get("fault") not in (*PHASE_FAULTS, "ABC") for m in at.symptoms)
    for names in at.doubted(zone.name for zone in own.zones if zone.loops == "earth" and earthed):
        yield from _earth_factors(at, names)
    yield from _swapped_timers(at, own.zones)
    if any(m.procedure == "distance.polarising" or "model" in m.point for m in at.symptoms):
        for other in (other for other in _POLARISATIONS if other != own.polarisation):
            changed = replace(own, polarisation=other)  # type: ignore[arg-type]
            yield at.choice("Distance", "polarisation", (other, own.polarisation), changed)
    if own.swing:
        yield from _swing(at, own.swing)
    for result in at.symptoms:
        if result.procedure == "distance.memory" and result.verdict == "fail":
            yield _bounded(at, ("Distance", "memory time", own.memory_s), result.quantity == "operation", result)
        elif own.swing and result.verdict == "fail" and result.point.get("swing") in ("block lasts", "block is over"):
            yield _bounded(at, (SWING, "unblocking time", own.swing.unblock_s), result.quantity != "operation", result)


def forward_reaches(at: Proposing) -> Iterator[Dial]:
    """An impedance circle has one reach in the job, but a relay may make it of a forward and a reverse one."""
    zones = at.settings.zones if at.function == "distance" else ()
    reaches = {z.name: z.shape.reach_ohm for z in zones if z.shape == _centred(z.shape) and z.name not in at.relay.off}

    def stretched(names: Sequence[str], ohms: float) -> Relay:
        def change(zone: Any) -> object:
            return replace(zone, shape=replace(zone.shape, reach_ohm=zone.shape.reach_ohm * ohms / reaches[names[0]]))

        return at.relay.holding(at.function, at.changed("zones", names, change))

    for names in singly_and_together(reaches):
        value, share = reaches[names[0]], max(at.evidence.job.tolerances.reach_percent, 1) / 100
        yield Dial(
            function=at.function,
            element=", ".join(names),
            setting="reach",
            unit="ohm",
            value=value,
            step=share * value,
            relay_at=partial(stretched, names),
            remark=f" for {names[0]} and the rest in proportion" * (len(names) > 1) + ", in the forward direction only",
        )


def _centred(shape: Shape) -> Shape | None:
    return replace(shape, reverse_reach_ohm=shape.reach_ohm) if isinstance(shape, Circle) else None


def _bounded(at: Proposing, timer: tuple[str, str, float], longer: bool, result: Measurement) -> Hypothesis:
    """A time that is tried on either side of its tolerance, and not measured."""
    element, setting, approved_s = timer
    limits = at.evidence.job.tolerances.timer(approved_s)
    bound_s = round(limits.ceiling if longer else limits.floor, 4)
    suspect = Suspect(kind="setting", element=element, setting=setting, apparent=bound_s, approved=approved_s, unit="s")
    apparent = f"{amount(bound_s, 's')} or {'more' if longer else 'less'}"
    cause = f"{as_if(element, setting, apparent)}; approved {amount(approved_s, 's')}"
    return replace(at.mistake(suspect, cause, signature=_only(result)), cost=0.5, bounded=True)


def _earth_factors(at: Proposing, names: Sequence[str]) -> Iterator[Hypothesis]:
    first = next(zone.earth_factor for zone in at.settings.zones if zone.name in names and zone.loops == "earth")
    for words, form in _FORMS.items():
        if (found := _in_form(first, form)) == first:
            continue
        if isinstance(first, ComplexEarthFactor) and isinstance(found, ComplexEarthFactor):
            word, setting, unit, values = "k0", "k0", "", (abs(found.k0), abs(first.k0))
            if abs(values[0] - values[1]) < 1e-9:
                setting, unit, values = "k0 angle", "deg", (angle_of(found.k0), angle_of(first.k0))
        else:
            word = setting = "RE/RL and XE/XL"
            unit, values = "", (getattr(found, "xe_xl", 0), getattr(first, "xe_xl", 0))
        apparent, approved = (float(f"{value:.4g}") for value in values)
        element = ", ".join(names)
        yield at.mistake(
            Suspect(kind="setting", element=element, setting=setting, apparent=apparent, approved=approved, unit=unit),
            f"{as_if(element, word, _written(found))}; approved {_written(first)}{words}",
            at.changed("zones", names, lambda zone, form=form: _with_factor(zone, form)),  # type: ignore[misc]
            _mislocated,
        )


def _with_factor(zone: Zone, form: Callable[[complex], complex]) -> Zone:
    return replace(zone, earth_factor=_in_form(zone.earth_factor, form)) if zone.loops == "earth" else zone


def _in_form(factor: EarthFactor, form: Callable[[complex], complex]) -> EarthFactor:
    if isinstance(factor, ComplexEarthFactor):
        return ComplexEarthFactor(form(factor.k0))
    return replace(factor, re_rl=form(complex(factor.re_rl)).real, xe_xl=form(complex(factor.xe_xl)).real)


def _written(factor: EarthFactor) -> str:
    if isinstance(factor, ComplexEarthFactor):
        return f"{abs(factor.k0):.3g} at {amount(round(angle_of(factor.k0), 1), 'deg')}" if factor.k0 else "0"
    return f"{factor.re_rl:.3g} and {factor.xe_xl:.3g}"


def _mislocated(result: Measurement) -> bool | None:
    """The locator may share the zones' earth factor."""
    return (result.element == LOCATOR and result.point.get("fault") in EARTH_FAULTS) or None


def _swapped_timers(at: Proposing, zones: Sequence[Zone]) -> Iterator[Hypothesis]:
    for one_s, other_s in combinations(sorted({zone.delay_s for zone in zones}), 2):
        swap = {one_s: other_s, other_s: one_s}
        names = list(dict.fromkeys(zone.name for zone in zones if zone.delay_s in swap))
        one, other = (" and ".join(dict.fromkeys(z.name for z in zones if z.delay_s == own)) for own in swap)
        cause = (
            f"The timers appear to be swapped: {one} takes {amount(other_s, 's')} and {other} takes "
            f"{amount(one_s, 's')}; approved the other way round"
        )
        changed = tuple(replace(zone, delay_s=swap.get(zone.delay_s, zone.delay_s)) for zone in zones)
        suspect = Suspect(kind="swapped", element=", ".join(names), setting="delay")
        yield at.mistake(suspect, cause, replace(at.settings, zones=changed))


def _swing(at: Proposing, swing: Swing) -> Iterator[Hypothesis]:
    def unblocked(result: Measurement) -> bool | None:
        if result.procedure == "swing.boundaries" or (result.procedure, result.unit) == ("swing.blocking", ""):
            return result.verdict != "pass" and (result.measured is None or result.quantity == "operation")
        return result.procedure.startswith("swing") or None

    cause = "Power-swing blocking appears to be switched off"
    yield at.mistake(Suspect(kind="off", element=SWING), cause, replace(at.settings, swing=None), unblocked)
    # A swing is looked for in the positive sequence, so the other rotation may show in nothing else.
    if all(map(is_resting, at.symptoms)):
        yield replace(other_rotation(at.relay), signature=unblocked)
    values = ("off", "on") if swing.out_of_step_trip else ("on", "off")
    slips = "swing.out-of-step"
    # A trip at the wrong moment is the outer shape's doing.
    yield at.choice(
        SWING,
        "out-of-step tripping",
        values,
        signature=lambda m: (m.verdict != "pass" and not (m.unit and m.measured)) if m.procedure == slips else None,
    )
    unmeasured = all(m.procedure != "swing.slip" for m in at.evidence.results)
    if unmeasured and all(m.procedure != "swing.boundaries" for m in at.symptoms):
        fields = {"apparent": 1.2 * swing.transit_s, "approved": swing.transit_s, "unit": "s"}
        suspect = Suspect(kind="setting", element=SWING, setting="transit time", **fields)
        cause = f"{as_if(SWING, 'transit time', 'too long for these swings')}; approved {amount(swing.transit_s, 's')}"
        yield replace(at.mistake(suspect, cause, signature=dials.unblocked), cost=dials.FITTED, bounded=True)
    for result in at.symptoms:
        if result.verdict == "fail" and (state := result.point.get("swing")) in ("blocked", "not blocked"):
            values = ("off", "on") if state == "blocked" else ("on", "off")
            found = at.choice(SWING, f"blocking of {result.element}", values, signature=_only(result))
            yield replace(found, cost=2.5)


def _only(result: Measurement) -> Callable[[Measurement], bool | None]:
    return lambda other: other is result or None
