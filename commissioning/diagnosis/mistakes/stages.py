"""Wrong selections in overcurrent, thermal, voltage, frequency and generator stages."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from commissioning.diagnosis.dials import as_if
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes import curves
from commissioning.diagnosis.mistakes.proposing import Proposing, singly_and_together
from commissioning.findings import Suspect
from commissioning.generator.settings import Heating, Inverse
from commissioning.overcurrent.settings import Stage
from commissioning.points import amount
from commissioning.record import Measurement

_OTHER_INPUT = {"earth": "standby-earth", "standby-earth": "earth"}
_OTHER_SENSE = {"under": "over", "over": "under"}
_EXPONENTS = (0.02, 1, 2)
_OTHER_FILTER = {"shaft": "shaft-third-harmonic", "shaft-third-harmonic": "shaft"}


def _suspected(at: Proposing) -> list[Any]:
    named = {result.element for result in at.symptoms}
    return [stage for stage in at.settings.stages if stage.name in named]


def _with(at: Proposing, stage: Any, **changes: Any) -> object:
    return at.changed("stages", [stage.name], lambda own: replace(own, **changes))


def overcurrent(at: Proposing) -> Iterator[Hypothesis]:
    stages: list[Stage] = _suspected(at)
    yield from at.each_off(stage.name for stage in at.settings.stages)
    for names in singly_and_together(stage.name for stage in stages if stage.sector):
        element = ", ".join(names)
        cause = f"{element} {'appear' if len(names) > 1 else 'appears'} to face the wrong way"
        yield at.mistake(Suspect(kind="reversed", element=element), cause, at.changed("stages", names, _turned))
        yield at.part_off(element, "direction", at.changed("stages", names, lambda own: replace(own, sector=None)))
    yield from curves.of_all(at, stages)
    for stage in stages:
        yield from curves.mistakes(at, stage)
        if measures := _OTHER_INPUT.get(stage.measures):
            values = (measures, stage.measures)
            found = at.choice(stage.name, "measured quantity", values, _with(at, stage, measures=measures))
            yield replace(found, cost=0.5)
    yield from (_remembering(at, m) for m in at.symptoms if (m.procedure, m.measured) == ("overcurrent.reset", 1))


def _turned(stage: Stage) -> Stage:
    return replace(stage, sector=stage.sector and replace(stage.sector, centre_deg=stage.sector.centre_deg + 180))


def _remembering(at: Proposing, result: Measurement) -> Hypothesis:
    """Two faults added up across a gap that should have reset the timer."""
    gap_s = float(result.point.get("gap_s", 0))
    reset = next(stage.reset for stage in at.settings.stages if stage.name == result.element)
    approved_s, element = reset.time_s if reset else 0.0, result.element
    suspect = Suspect(
        kind="setting", element=element, setting="reset time", apparent=gap_s, approved=approved_s, unit="s"
    )
    cause = f"{as_if(element, 'reset time', amount(gap_s, 's'))} or more; approved {amount(approved_s, 's')}"
    return replace(at.mistake(suspect, cause, signature=lambda m: m is result or None), bounded=True)


def thermal(at: Proposing) -> Iterator[Hypothesis]:
    yield from at.each_off([at.settings.name])
    yield at.part_off(
        at.settings.name, "alarm", None, lambda m: m.measured is None if m.procedure == "thermal.alarm" else None
    )


def voltage(at: Proposing) -> Iterator[Hypothesis]:
    yield from at.each_off(stage.name for stage in at.settings.stages)
    yield from _other_senses(at)
    for values in (("all", "any"), ("any", "all")):
        for names in singly_and_together(stage.name for stage in _suspected(at) if stage.phases == values[1]):
            changed = at.changed("stages", names, partial(replace, phases=values[0]))
            yield at.choice(", ".join(names), "choice of phases", values, changed)
    for values in (("phase-phase", "phase-earth"), ("phase-earth", "phase-phase")):
        for names in singly_and_together(stage.name for stage in _suspected(at) if stage.measures == values[1]):
            for per_unit in (True, False):
                changed = at.changed("stages", names, partial(_on_other_voltages, values[0], per_unit))
                yield at.choice(", ".join(names), "measured quantity", values, changed)
    for stage in _suspected(at):
        if stage.dead_line_v:
            yield at.part_off(stage.name, "dead-line block", _with(at, stage, dead_line_v=None))


def _on_other_voltages(measures: str, per_unit: bool, stage: Any) -> object:
    """Its levels may have been entered per unit, or in volts."""
    scale = math.sqrt(3) ** (per_unit * (1 if measures == "phase-phase" else -1))
    levels = {"pickup_v": scale * stage.pickup_v, "dead_line_v": scale * (stage.dead_line_v or 0)}
    return replace(stage, measures=measures, **levels)


def frequency(at: Proposing) -> Iterator[Hypothesis]:
    yield from at.each_off(stage.name for stage in at.settings.stages)
    if at.settings.block_v:
        yield at.part_off("Frequency", "undervoltage block", replace(at.settings, block_v=None))
    yield from _other_senses(at)
    for stage in (stage for stage in _suspected(at) if stage.kind == "rate"):
        for ways in (("falling",), ("rising",), ("falling", "rising")):
            if set(ways) != set(stage.ways):
                values = (" and ".join(ways), " and ".join(stage.ways))
                yield at.choice(stage.name, "direction", values, _with(at, stage, ways=ways))


def _other_senses(at: Proposing) -> Iterator[Hypothesis]:
    """Such a stage operates on a healthy supply, and spoils the tests of every other on its contact."""
    kinds = {stage.name: stage.kind for stage in at.settings.stages if stage.kind in _OTHER_SENSE}
    for names in singly_and_together(kinds):
        changed = at.changed("stages", names, lambda own: replace(own, kind=_OTHER_SENSE[own.kind]))
        approved = list(dict.fromkeys(kinds[name] for name in names))
        values = (" and ".join(_OTHER_SENSE[kind] for kind in approved), " and ".join(approved))
        yield at.choice(", ".join(names), "sense", values, changed)


def generator(at: Proposing) -> Iterator[Hypothesis]:
    yield from at.each_off(stage.name for stage in at.settings.stages)
    for stage in _suspected(at):
        name = stage.name
        if stage.measures == "reverse-power":
            forward = _with(at, stage, measures="minimum-power", current_check_a=1e-3)
            cause = f"{name} appears to have the sign of its power reversed: it operates below a forward level"
            yield at.mistake(Suspect(kind="reversed", element=name), cause, forward)
        if stage.offset_ohm:
            values = {"apparent": -stage.offset_ohm, "approved": stage.offset_ohm, "unit": "ohm"}
            suspect = Suspect(kind="setting", element=name, setting="offset", **values)
            cause = f"{as_if(name, 'offset', amount(-stage.offset_ohm, 'ohm'))}: its sign appears to be reversed"
            yield at.mistake(suspect, cause, _with(at, stage, offset_ohm=-stage.offset_ohm))
        if stage.measures == "restrained-current":
            yield at.part_off(name, "voltage restraint", _with(at, stage, restraint_v=(stage.restraint_v[1],) * 2))
        if other := _OTHER_FILTER.get(stage.measures):
            yield at.choice(name, "measured quantity", (other, stage.measures), _with(at, stage, measures=other))
        if isinstance(timer := stage.timer, Inverse):
            for exponent in (own for own in _EXPONENTS if own != timer.exponent):
                shapes = (f"of exponent {exponent:g}", f"{timer.exponent:g}")
                yield at.choice(name, "curve", shapes, _with(at, stage, timer=replace(timer, exponent=exponent)))
        if isinstance(stage.timer, Heating):
            machine, ct_a = at.settings.machine, at.relay.settings.rating.current_a
            bases = (f"the CT's {amount(ct_a, 'A')}", f"the machine's {amount(machine.current_a, 'A')}")
            yield at.choice(name, "base current", bases, replace(at.settings, machine=replace(machine, current_a=ct_a)))
