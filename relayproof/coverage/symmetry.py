"""Wiring mistakes that make no difference to anything that an element of the job measures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from commissioning.coverage import Unseen
from commissioning.differential.curve import currents_of
from commissioning.differential.expected import ExpectedDifferential
from commissioning.distance.settings import Circle, DistanceSettings
from commissioning.faults import EARTH_FAULTS, Injection
from commissioning.frequency.settings import FrequencySettings
from commissioning.generator.expected import ExpectedGenerator
from commissioning.generator.quantities import largest_a, positive_v
from commissioning.job.approved import Job
from commissioning.job.function import Expected
from commissioning.line_differential.expected import ExpectedLineDifferential
from commissioning.metering.settings import MeteringSettings
from commissioning.overcurrent.expected import seen
from commissioning.overcurrent.settings import OvercurrentSettings
from commissioning.phasors import polar, sequence
from commissioning.restricted_earth_fault.expected import ExpectedRestrictedEarthFault
from commissioning.schemes.settings import SchemeSettings
from commissioning.shots import TRIP, Phasors
from commissioning.thermal.settings import ThermalSettings
from commissioning.voltage.sets import measured_v
from commissioning.voltage.settings import VoltageSettings
from procedures.plan import Plan
from relayproof.coverage.seeds import NO_RELAY, Seed, parts_of
from simulated_hardware.defects import seeded, wiring

_DISPLAY = "; the relay's display would show it, in a [metering] check or on load"
_ON_THE_TRIP_CONTACT = ("dead-trip-lead", "stuck-contact", "stray-overcurrent")
_IRREGULAR = Injection(
    "ABC",
    Phasors((polar(61, 3), polar(47, -131), polar(29, 107)), (polar(2.9, -41), polar(1.7, 173), polar(1.1, 59))),
    others={
        name: polar(0.3 + n / 7, 37 * n) for n, name in enumerate(("IN", "IA2", "IB2", "IC2", "IAR", "IBR", "ICR"))
    },
)
"""It has no symmetry of its own, so what a mistake leaves unchanged for it, it leaves unchanged for any injection."""


def explained(plan: Plan, seed: Seed) -> Unseen | None:
    job = plan.job
    if seed.defect in _ON_THE_TRIP_CONTACT and not _works_trip_contact(job):
        return seed.unseen("no element of this job works the trip contact, so it is not wired to the test set")
    if seed.defect not in (*wiring.CURRENTS, *wiring.VOLTAGES, "wrong-rotation"):
        return None
    if _looks_the_same(job, seed, _IRREGULAR):
        if seed.defect == "wrong-rotation":
            return seed.unseen(f"no element of this job depends on the order of the phases{_DISPLAY}")
        same = "every element of this job measures the same with the leads so, whatever is injected"
        return seed.unseen(f"{same}{_DISPLAY}")
    if seed.defect == "open-residual" and _looks_the_same(job, seed, _without_residual_voltage(_IRREGULAR)):
        return seed.unseen(
            "only zero-sequence power would show it, which a relay that works from the positive sequence rightly "
            f"ignores, and a job does not say which kind it has{_DISPLAY}"
        )
    if seed.defect == "open-residual" and _only_one_phase_would_show(plan, seed):
        return seed.unseen(
            "only a phase overcurrent stage would see it, with one phase fed alone, and another element then trips "
            f"first at every current{_DISPLAY}"
        )
    return None


def _only_one_phase_would_show(plan: Plan, seed: Seed) -> bool:
    job, overcurrent = plan.job, plan.job.settings.of(OvercurrentSettings)
    if overcurrent is None or any(stage.measures != "phase" for stage in overcurrent.stages):
        return False
    others = replace(job, functions={name: own for name, own in job.functions.items() if name != "overcurrent"})
    faults = {step.check.point.get("fault") for step in plan.steps if step.procedure.startswith("overcurrent.")}
    return faults.isdisjoint(EARTH_FAULTS) and _looks_the_same(others, seed, _IRREGULAR)


def _without_residual_voltage(injection: Injection) -> Injection:
    volts = injection.phasors.volts
    return replace(injection, phasors=replace(injection.phasors, volts=tuple(v - sum(volts) / 3 for v in volts)))


def _looks_the_same(job: Job, seed: Seed, injection: Injection) -> bool:
    leads, phasors = seeded(job.settings, [seed.name]).wiring, injection.phasors
    volts, amps = (tuple(np.array(m) @ own) for m, own in ((leads.volts, phasors.volts), (leads.amps, phasors.amps)))
    miswired = replace(injection, phasors=Phasors(volts, amps))
    for section, function in job.functions.items():
        if section in NO_RELAY or (seed.defect == "wrong-rotation" and _has_no_rotation(function.settings)):
            continue
        if not np.allclose(list(_measured(function, injection)), list(_measured(function, miswired))):
            return False
    return True


def _works_trip_contact(job: Job) -> bool:
    schemes = job.settings.of(SchemeSettings)
    if {"distance", "overcurrent"} & job.functions.keys() or (schemes and schemes.intertrip):
        return True
    return any(getattr(part, "contact", "") == TRIP for part in parts_of(job.settings.functions))


def _has_no_rotation(settings: object) -> bool:
    """A distance relay's loops are alike, unless one is polarised from the others."""
    if not isinstance(settings, DistanceSettings):
        return False
    mhos = any(isinstance(zone.shape, Circle) and zone.shape.polarised for zone in settings.zones)
    return not mhos or settings.polarisation == "self"


def _measured(function: Expected, injection: Injection) -> Iterator[complex]:
    """Sorted, where the phases are alike and share a contact. A function that is not known here sees everything."""
    settings, volts, amps = function.settings, injection.phasors.volts, injection.phasors.amps
    if isinstance(settings, OvercurrentSettings):
        for stage in settings.stages:
            for current, polarising in sorted(seen(stage, injection), key=lambda pair: abs(pair[0])):
                yield from (abs(current), current / polarising if stage.sector else 0)
    elif isinstance(settings, ThermalSettings):
        yield from sorted(map(abs, amps))
    elif isinstance(settings, VoltageSettings):
        yield from (size for stage in settings.stages for size in sorted(measured_v(stage.measures, volts)))
    elif isinstance(settings, FrequencySettings):
        yield from sorted(map(abs, volts)) if settings.block_v else ()  # Every phase has the same frequency.
    elif isinstance(settings, MeteringSettings) and settings.vt_ratio is None:
        yield from map(abs, (*amps, sum(amps)))
    elif isinstance(settings, SchemeSettings):
        yield from _by_schemes(settings, injection)
    elif isinstance(function, ExpectedGenerator):
        for own in function.settings.stages:
            value = function.value(own, injection)
            yield abs(value) if own.measures == "impedance" else value  # Its circle lies about the origin.
            yield from (positive_v(injection) * own.voltage_check_v, largest_a(injection) * own.current_check_a)
    elif isinstance(function, ExpectedDifferential | ExpectedRestrictedEarthFault):
        for element in [function] if isinstance(function, ExpectedDifferential) else function.low_impedance:
            yield from (value for phase in sorted(element.measured(currents_of(injection))) for value in phase)
    elif isinstance(function, ExpectedLineDifferential):
        ends = function.ends(currents_of(injection))
        has_phase_contacts = function.settings.test_method == "transposed-loopback"
        for local, remote in ends if has_phase_contacts else sorted(ends, key=lambda pair: abs(pair[0])):
            yield from (abs(local), abs(remote), remote / local if local else 0)
    else:
        yield from (*volts, *amps)


def _by_schemes(settings: SchemeSettings, injection: Injection) -> Iterator[complex]:
    volts, amps = injection.phasors.volts, injection.phasors.amps
    if settings.breaker_failure or settings.sectionaliser:
        yield from sorted(map(abs, amps))
    if settings.vt_supervision:
        yield from (abs(sequence(volts)[2]), abs(sequence(amps)[2]))
    if settings.reclose and settings.reclose.single_pole_dead_s:
        yield from amps
