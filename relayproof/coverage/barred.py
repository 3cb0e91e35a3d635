"""Defects whose only test cannot be made: the plan has a gap at every point that would show them.

A gap makes a defect unseen only if it comes from the terminals themselves, and would remain for a relay that held
the wrong value. Any other leaves it missed, with the gap for its remedy.
"""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

from commissioning.adjustments import Adjustment, adjustments
from commissioning.coverage import Missed, Unseen
from commissioning.frequency.settings import FrequencySettings
from commissioning.generator.settings import GeneratorSettings
from commissioning.job.approved import Job
from commissioning.points import describe
from commissioning.settings import Settings
from procedures import unapproved
from procedures.bars import Bar
from procedures.catalogue import catalogue
from procedures.check import Check, Gap
from procedures.plan import Plan
from procedures.thermal.cold import when_cold
from relayproof.coverage.proofs import BY_DEFECT, Proof, proofs_of
from relayproof.coverage.seeds import Seed, names_in
from relayproof.coverage.slight import hardly_moves
from relayproof.simulation import Simulator
from simulated_hardware.defects import DEFECTS
from simulated_hardware.defects.changes import Installation

_ONLY_COMPARED = "Only a comparison of the relay's settings would show it"
_REVEALED = {
    Bar.FASTER_ELEMENT: "It would show with the faster element on another contact, or out of service",
    Bar.NO_START_CONTACT: "It would show on that contact",
    Bar.TOO_FAST: _ONLY_COMPARED,
    Bar.PLAIN_LOOPBACK: "A transposed loopback or a second relay would show it",
    Bar.TOO_FEW_CURRENTS: "A test set with more current outputs would show it",
    Bar.MOST_CURRENT: "It would show with more current, if the test set and the relay can bear that",
    Bar.MOST_VOLTAGE: _ONLY_COMPARED,
    Bar.LONGEST_SHOT: "Raise that limit, if the test set can hold so long a shot",
    Bar.NO_REFERENCE: "Give the core's factory_curve",
    Bar.NOT_WIRED: "Wire it",
}
_TOO_SMALL = "it moves no setting by twice its tolerance, so a relay that is set right could read the same"
_COMPARE = "; or compare the relay's settings (relayproof compare)"


def explained(plan: Plan, seed: Seed) -> Missed | Unseen | None:
    job = plan.job
    if seed.defect == "stray-overcurrent":
        gaps = (
            gap for gap in plan.not_covered if gap.element == unapproved.ELEMENT and "distance" not in job.functions
        )
        return next((seed.unseen(gap.reason) for gap in gaps), None)
    if seed.defect == "open-residual" and "generator" in job.functions:
        return seed.missed("inject one current alone, and see that the relay's display shows none in the other two")
    wrong = Simulator(defects=[seed.name]).plant(job).installation.settings
    if wrong.functions.get("distance") != job.settings.functions.get("distance"):
        return None
    if not (needed := _proofs(job, seed, wrong)):
        return seed.unseen(_TOO_SMALL) if needed is not None else None
    outcomes = [_barred(plan, seed, wrong, element, proof) for element, proof in needed]
    return next((outcome for outcome in outcomes if not isinstance(outcome, Unseen)), outcomes[-1])


def _barred(plan: Plan, seed: Seed, wrong: Settings, element: str, proof: Proof) -> Missed | Unseen | None:
    items = list(_planned(job := plan.job, element, proof))
    gaps, made = [item for item in items if isinstance(item, Gap)], _checks(items)
    if not gaps:
        return None
    gap = next((gap for gap in gaps if not _is_a_bar(job, proof, gap)), gaps[0])
    why = f"{proof.procedure} cannot be made on {element} at {describe(gap.point)}: {gap.reason}"
    if gap.bar is None:
        return seed.missed(f"{why}{_COMPARE}")
    own = (step for step in plan.steps if step.procedure == proof.procedure and proof.at(step.check.point))
    steps = [step for step in own if proof.is_of(element, step.check.element)]
    if not _is_a_bar(job, proof, gap) or (steps and not hardly_moves(plan, steps, seed)):
        return seed.missed(f"{why}. {_REVEALED[gap.bar]}")
    if len(_checks(_planned(when_cold(job), element, proof))) > len(made):
        return seed.missed(f"{why}. It would show with the thermal replica reset before each shot")
    if_wrong = _planned(_holding(job, wrong), element, proof) if element in names_in(wrong.functions) else ()
    if len(_checks(if_wrong)) > len(made):
        return seed.missed(f"{why}. The wrong value would show: add a shot just short of the approved one")
    elsewhere = " Where it can be tested, it moves nothing clearly beyond its limits." * bool(made)
    return seed.unseen(f"{why}.{elsewhere} {_REVEALED[gap.bar]}")


def _checks(items: Iterable[Check | Gap]) -> list[Check]:
    return [item for item in items if isinstance(item, Check)]


def _proofs(job: Job, seed: Seed, wrong: Settings) -> list[tuple[str, Proof]] | None:
    """Each element that it spoils, with the test that shows it. ``None`` if that is not known."""
    if proof := BY_DEFECT.get(seed.defect):
        healthy, change = Installation(job.settings), DEFECTS[seed.defect].change
        names = [seed.element] if seed.element else dict.fromkeys(names_in(job.settings.functions))
        return [(name, proof) for name in names if change(healthy, name) != healthy] or None
    approved, found = adjustments(job), list[tuple[str, Proof]]()
    moved = [seed.adjustment] if seed.adjustment else list(_clearly_moved(job, approved, wrong))
    values = _values(job, wrong)
    if any(values.get(one.name, one.value) < 0 <= one.value and one.refusal(values[one.name]) for one in moved):
        return None  # No job could hold it, so no plan can be made for it.
    for one in moved:
        beside = {other.setting: other.value for other in approved if other.element == one.element}
        if not (proofs := proofs_of(one, beside)):
            return None
        found += [(one.element, proof) for proof in proofs]
    return found if found or _is_only_numbers(job, approved, wrong) else None


def _values(job: Job, wrong: Settings) -> dict[str, float]:
    """An element that is switched off has none."""
    return {one.name: one.value for one in adjustments(_holding(job, wrong))}


def _clearly_moved(job: Job, approved: list[Adjustment], wrong: Settings) -> Iterator[Adjustment]:
    values = _values(job, wrong)
    for one in approved:
        value = values.get(one.name)
        edge = None if value is None else one.higher if value > one.value else one.lower
        # With no edge on that side, no value lies as far as twice the tolerance away.
        if value is None or (edge is not None and abs(value - one.value) >= abs(edge - one.value)):
            yield one


def _is_only_numbers(job: Job, approved: list[Adjustment], wrong: Settings) -> bool:
    values, settings = _values(job, wrong), job.settings
    for name in (one.name for one in approved if values[one.name] != one.value):
        settings = next(one for one in adjustments(job, settings) if one.name == name).at(values[name])
    return settings == wrong != job.settings


def _holding(job: Job, settings: Settings) -> Job:
    """The job, as if these settings were the approved ones. A function that cannot take others keeps its own."""
    functions: dict[str, Any] = {}
    for name, own in job.functions.items():
        if (held := settings.functions[name]) is not None:
            can = is_dataclass(own) and "settings" in (field.name for field in fields(own))
            functions[name] = replace(own, settings=held) if can else own  # type: ignore[type-var]
    return replace(job, functions=functions)


def _planned(job: Job, element: str, proof: Proof) -> Iterator[Check | Gap]:
    procedure = catalogue()[proof.procedure]
    for item in procedure.planner(job) if procedure.applies_to(job) else ():
        if proof.is_of(element, item.element) and proof.at(item.point):
            yield item.unless_overstressing(job) if isinstance(item, Check) else item


def _is_a_bar(job: Job, proof: Proof, gap: Gap) -> bool:
    """An engineer might get round a rate-of-change stage by starting off frequency, or round V/Hz by raising it."""
    frequency, generator = job.settings.of(FrequencySettings), job.settings.of(GeneratorSettings)
    ramps = frequency and any(stage.kind == "rate" for stage in frequency.stages)
    if proof.procedure == "frequency.block" and gap.rival not in names_in(frequency):
        return gap.bar is not None
    fluxes = [stage.name for stage in (generator.stages if generator else ()) if stage.measures == "volts-per-hertz"]
    if proof.procedure.startswith("frequency") and ramps:
        return False
    if proof.procedure.startswith("voltage") and gap.rival in fluxes:
        return False
    return gap.bar not in (None, Bar.LONGEST_SHOT)
