"""Frequency stages, on a step or on one ramp. The plain relay here measures the positive-sequence voltage."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from commissioning.diagnosis.replay.inputs import FAR, POSITIVE, TINY, VOLTS, Answer, Inputs, Reals, above
from commissioning.frequency.expected import SIGN
from commissioning.frequency.settings import FrequencySettings, FrequencyStage
from commissioning.job.approved import Job

_LEAST_OF_RATED = 0.05
"""With less voltage there is no frequency to measure."""
_SOUND_ERROR = 0.5
"""Of the pickup's tolerance: on a ramp, a sound relay starts this much sooner or later."""


def answers(settings: FrequencySettings, inputs: Inputs, job: Job) -> Iterator[Answer]:
    live = inputs.kept(("live", settings.block_v), partial(_live, settings.block_v, inputs, job))
    for stage in settings.stages:
        model = _rate if stage.kind == "rate" else _level
        yield from inputs.kept((stage, settings.block_v), partial(model, stage, live, inputs, job))


def _live(block_v: float | None, inputs: Inputs, job: Job) -> Reals:
    volts = inputs.three(VOLTS)
    unblocked = above(np.abs(volts).min(axis=0), job.tolerances.voltage(block_v)) if block_v else FAR
    return np.where(np.abs(POSITIVE @ volts) > _LEAST_OF_RATED * job.rating.voltage_v, unblocked, -FAR)


def _level(stage: FrequencyStage, live: Reals, inputs: Inputs, job: Job) -> list[Answer]:
    tolerances, sign = job.tolerances, 1 if stage.kind == "over" else -1
    margin = np.minimum(sign * above(inputs.hertz, tolerances.frequency(stage.pickup)), live)
    s_per_hz = inputs.ramp_s / np.maximum(np.abs(inputs.hertz - inputs.from_hz), TINY)
    reached_s = np.minimum(np.maximum(sign * (stage.pickup - inputs.from_hz), 0) * s_per_hz, inputs.ramp_s)
    # One that is started beforehand, as with the wrong sense, may run out before a ramp takes it off.
    at_first = np.minimum(sign * above(inputs.from_hz, tolerances.frequency(stage.pickup)), live)
    started_s = inputs.prefault_s + np.abs(stage.pickup - inputs.from_hz) * s_per_hz
    margin = np.where((s_per_hz > 0) & (at_first > 0) & (stage.delay_s < started_s), at_first, margin)
    slack_s = _SOUND_ERROR * tolerances.frequency_hz * s_per_hz
    trip = Answer(stage.name, stage.contact, margin, reached_s + stage.delay_s, slack_s)
    trip = replace(trip, operate_ms=tolerances.frequency_operate_ms)
    return [trip, replace(trip, contact=stage.start_contact, delay_s=reached_s)] if stage.start_contact else [trip]


def _rate(stage: FrequencyStage, live: Reals, inputs: Inputs, job: Job) -> list[Answer]:
    operate_ms, ramped = job.tolerances.rocof_operate_ms, inputs.ramp_s > 0
    change_hz = np.max([SIGN[way] * (inputs.hertz - inputs.from_hz) for way in stage.ways], axis=0)
    rate = ramped * change_hz / np.maximum(inputs.ramp_s, TINY)
    margin = np.minimum(above(rate, job.tolerances.rocof(stage.pickup)), live)
    delay_s = np.where(ramped & (inputs.ramp_s < stage.delay_s), FAR, stage.delay_s)
    found = Answer(stage.name, stage.contact, margin, delay_s, operate_ms=operate_ms).with_start(stage.start_contact)
    if stage.delay_s < operate_ms / 1e3:
        # A step looks like a steep ramp for as long as the relay takes to measure a rate.
        stepped = np.where(~ramped & (change_hz > 0), live, -FAR)
        found.append(replace(found[0], margin=stepped, sure=False))
    return found
