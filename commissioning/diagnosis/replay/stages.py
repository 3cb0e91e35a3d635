"""Overcurrent, thermal, voltage and generator stages."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from commissioning.diagnosis.replay.depth import Points, depth
from commissioning.diagnosis.replay.inputs import (
    AMPS,
    FAR,
    POSITIVE,
    VOLTS,
    Answer,
    Complexes,
    Inputs,
    Reals,
    above,
    along_curve,
    degrees_from,
)
from commissioning.diagnosis.replay.machine import measured
from commissioning.generator import settings as generator
from commissioning.generator.expected import ExpectedGenerator
from commissioning.generator.quantities import QUANTITIES, circle
from commissioning.job.approved import Job
from commissioning.overcurrent.expected import operate_time_s
from commissioning.overcurrent.settings import NEUTRAL, Measures, OvercurrentSettings, Stage
from commissioning.phasors import polar
from commissioning.shots import TRIP
from commissioning.thermal.expected import WARM
from commissioning.thermal.settings import ThermalSettings
from commissioning.tolerances import Tolerances
from commissioning.voltage.settings import VoltageSettings, VoltageStage

_LEAST_POLARISING_V = 1.0


def overcurrent(settings: OvercurrentSettings, inputs: Inputs, job: Job) -> Iterator[Answer]:
    for stage in settings.stages:
        yield from inputs.kept(stage, partial(_overcurrent, stage, inputs, job.tolerances))


def _overcurrent(stage: Stage, inputs: Inputs, tolerances: Tolerances) -> list[Answer]:
    amps, volts = inputs.kept(stage.measures, partial(_compared, stage.measures, inputs))
    sizes = np.abs(amps)
    margins = above(sizes, tolerances.pickup(stage.pickup_a * stage.start_multiple))
    if sector := stage.sector:
        off_deg = degrees_from(amps, volts * polar(1, sector.centre_deg))
        facing = (sector.half_width_deg - off_deg) / max(tolerances.angle_deg, 0.1)
        margins = np.minimum(margins, np.where(np.abs(volts) > _LEAST_POLARISING_V, facing, -FAR))
    margin = margins.max(axis=0)
    if stage.curve == "definite":
        return Answer(stage.name, TRIP, margin, stage.delay_s).with_start(stage.start_contact)

    def time_s(multiple: float) -> float:
        return operate_time_s(stage, max(multiple, stage.start_multiple))

    multiples = (sizes * (margins >= np.minimum(margin, 0))).max(axis=0) / stage.pickup_a
    answer = along_curve(stage.name, TRIP, margin, multiples, time_s, tolerances.curve_percent)
    return replace(answer, remembers=bool(stage.reset and stage.reset.time_s)).with_start(stage.start_contact)


def _compared(measures: Measures, inputs: Inputs) -> tuple[Complexes, Complexes]:
    """A row for each current that the stage measures, and for the voltage that polarises it."""
    amps, volts = inputs.three(AMPS), inputs.three(VOLTS)
    if measures == "phase":
        return amps, volts[[1, 2, 0]] - volts[[2, 0, 1]]
    if measures == "negative-sequence":
        return (POSITIVE.conj() @ amps)[None], -(POSITIVE.conj() @ volts)[None]
    return (inputs.at(NEUTRAL) if measures == "standby-earth" else amps.sum(axis=0))[None], -volts.sum(axis=0)[None]


def thermal(settings: ThermalSettings, inputs: Inputs, job: Job) -> list[Answer]:
    """In other elements' tests, which may find the replica cold or as warm as the plan's waits leave it."""
    tolerances, approved = job.tolerances, job.settings.of(ThermalSettings) or settings
    trip_a, amps = settings.k_factor * settings.base_a, np.abs(inputs.three(AMPS)).max(axis=0)
    margin = above(amps, tolerances.around(trip_a, tolerances.thermal_current_percent, 0))
    keener = (approved.k_factor / settings.k_factor) ** 2 * max(approved.heating_s / settings.heating_s, 1)
    final = np.maximum((amps / trip_a) ** 2, 1.001)
    cold_s, warm_s = (
        settings.heating_s * np.log((final - start) / (final - 1)) for start in (0, min(WARM * keener, 1))
    )
    slack_s = cold_s * (tolerances.thermal_percent + 2 * tolerances.thermal_current_percent) / 100
    return [Answer(settings.name, settings.contact, margin, cold_s, slack_s, head_start_s=cold_s - warm_s)]


def voltage(settings: VoltageSettings, inputs: Inputs, job: Job) -> Iterator[Answer]:
    for stage in settings.stages:
        yield from inputs.kept(stage, partial(_voltage, stage, inputs, job.tolerances))


def _voltage(stage: VoltageStage, inputs: Inputs, tolerances: Tolerances) -> list[Answer]:
    volts = inputs.three(VOLTS)
    sizes = np.abs(volts if stage.measures == "phase-earth" else volts - volts[[1, 2, 0]])
    margins = above(sizes, tolerances.voltage(stage.pickup_v)) * (1 if stage.kind == "over" else -1)
    margin = margins.max(axis=0) if stage.phases == "any" else margins.min(axis=0)
    if stage.dead_line_v:
        margin = np.minimum(margin, above(sizes.max(axis=0), tolerances.voltage(stage.dead_line_v)))
    at_rest = stage.kind == "under" and not stage.dead_line_v
    return Answer(stage.name, stage.contact, margin, stage.delay_s, at_rest=at_rest).with_start(stage.start_contact)


def generator_stages(settings: generator.GeneratorSettings, inputs: Inputs, job: Job) -> Iterator[Answer]:
    expected = replace(job.function(ExpectedGenerator), settings=settings)
    for stage in settings.stages:
        yield from inputs.kept((stage, settings.machine), partial(_generator, stage, expected, inputs))


def _generator(stage: generator.Stage, expected: ExpectedGenerator, inputs: Inputs) -> list[Answer]:
    quantity, tolerances = QUANTITIES[stage.measures], expected.tolerances
    values = inputs.kept((stage.measures, stage.restraint_v), partial(measured, stage, inputs))
    margin: Reals
    if quantity.unit == "ohm":
        margin = depth(circle(stage), Points.of(values, tolerances))
    else:
        margin = above(values.real, expected.pickup_limits(stage)) * (1 if quantity.operates_above else -1)
    if stage.voltage_check_v:
        positive_v = np.abs(POSITIVE @ inputs.three(VOLTS))
        margin = np.minimum(margin, above(positive_v, tolerances.voltage(stage.voltage_check_v)))
    if stage.current_check_a:
        largest_a = np.abs(inputs.three(AMPS)).max(axis=0)
        margin = np.minimum(margin, above(largest_a, tolerances.pickup(stage.current_check_a)))
    if isinstance(stage.timer, generator.Definite):
        return Answer(stage.name, stage.contact, margin, stage.timer.delay_s).with_start(stage.start_contact)
    multiples, time_s = np.abs(values) / stage.pickup, partial(expected.operate_s, stage)
    answer = along_curve(stage.name, stage.contact, margin, multiples, time_s, tolerances.curve_percent)
    return answer.with_start(stage.start_contact)
