"""Transformer differential, restricted earth-fault and line differential elements."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from commissioning.diagnosis.replay.inputs import (
    FAR,
    POSITIVE,
    TINY,
    Answer,
    Complexes,
    Inputs,
    Reals,
    above,
    degrees_from,
)
from commissioning.differential.curve import flat_until_pu, operate_limits, threshold_pu
from commissioning.differential.expected import matched_pu
from commissioning.differential.settings import Bias, DifferentialSettings, End, Sloped
from commissioning.job.approved import Job
from commissioning.line_differential.expected import edge_limits, radius_limits
from commissioning.line_differential.settings import (
    LOCAL_INPUTS,
    PHASES,
    AlphaPlane,
    LineDifferentialSettings,
    PercentageBias,
    PhaseComparison,
)
from commissioning.phasors import polar
from commissioning.restricted_earth_fault.expected import ExpectedHighImpedance
from commissioning.restricted_earth_fault.settings import (
    HighImpedanceZone,
    LowImpedanceZone,
    RestrictedEarthFaultSettings,
)
from commissioning.tolerances import Tolerances


def differential(settings: DifferentialSettings, inputs: Inputs, job: Job) -> list[Answer]:
    return inputs.kept(settings, partial(_differential, settings, inputs, job.tolerances))


def _differential(own: DifferentialSettings, inputs: Inputs, tolerances: Tolerances) -> list[Answer]:
    def ends(order: int) -> Complexes:
        return np.array([inputs.kept((end, order), partial(_matched, end, inputs, order)) for end in own.ends])

    operate, base_a = np.abs(ends(1).sum(axis=0)), own.ends[0].base_a
    margins = started = _over_curve(own, operate, _bias(own.bias, ends(1)), tolerances, base_a)
    for order, share in ((2, own.second_harmonic), (5, own.fifth_harmonic)):
        if share:
            content = np.abs(ends(order).sum(axis=0)) / (operate + TINY)
            clear = -above(content, tolerances.around(share, tolerances.harmonic_percent, 0))
            if order == 2 and own.cross_blocking:
                clear = np.where(started > 0, clear, FAR).min(axis=0)
            margins = np.minimum(margins, clear)
    found = [Answer(own.name, own.contact, margins.max(axis=0), own.delay_s)]
    if own.high_set_pu:
        high_set = operate_limits(own.high_set_pu, 0, tolerances, base_a)
        found.append(Answer(own.name, own.contact, above(operate.max(axis=0), high_set), 0.0))
    return found


def _matched(end: End, inputs: Inputs, order: int) -> Complexes:
    matrix = np.array([matched_pu(end, unit) for unit in np.eye(3, dtype=complex).tolist()]).T
    return np.asarray(matrix @ inputs.three(end.inputs, order))


def _bias(formula: Bias, ends: Complexes) -> Reals:
    """``ends`` is indexed by end, phase and injection."""
    sizes = np.abs(ends)
    if formula in ("sum", "half-sum"):
        return np.asarray(sizes.sum(axis=0) / (2 if formula == "half-sum" else 1))
    if formula in ("largest", "largest-of-all-phases"):
        return np.asarray(sizes.max(axis=0 if formula == "largest" else (0, 1)) + np.zeros(sizes.shape[1:]))
    first, second = np.take_along_axis(ends, np.argsort(-sizes, axis=0)[:2], axis=0)
    product = np.maximum(-(first * second.conj()).real, 0)
    return np.asarray(np.abs(first - second) / 2 if formula == "half-difference" else np.sqrt(product))


def _over_curve(curve: Sloped, operate: Reals, bias: Reals, tolerances: Tolerances, base_a: float) -> Reals:
    # The curve is straight between these, but for a pickup that slope 2 is the first to cross.
    knee_pu = curve.slope2_from_pu or 0
    crossing_pu = knee_pu + max(curve.pickup_pu - curve.slope1 * knee_pu, 0) / max(curve.slope2, TINY)
    corners = sorted((0, flat_until_pu(curve) if curve.slope1 else 0, knee_pu, min(crossing_pu, FAR), 2 * FAR))
    level = np.interp(bias, corners, [threshold_pu(curve, corner) for corner in corners])
    least_pu = operate_limits(curve.pickup_pu, 0, tolerances, base_a).ceiling - curve.pickup_pu
    allowed = np.maximum(level * tolerances.pickup_percent, bias * tolerances.spill_percent) / 100
    return np.asarray((operate - level) / np.maximum(allowed, max(least_pu, TINY)))


def restricted_earth_fault(settings: RestrictedEarthFaultSettings, inputs: Inputs, job: Job) -> Iterator[Answer]:
    for low in settings.low_impedance:
        yield inputs.kept(low, partial(_low_impedance, low, inputs, job.tolerances))
    for high in settings.high_impedance:
        yield inputs.kept(high, partial(_high_impedance, high, inputs, job.tolerances))


def _low_impedance(zone: LowImpedanceZone, inputs: Inputs, tolerances: Tolerances) -> Answer:
    phases = inputs.three(zone.inputs) / zone.base_a
    neutral = inputs.at(zone.neutral_input) * zone.neutral_scale / zone.base_a
    largest = np.abs(phases).max(axis=0)
    bias = {
        "largest": np.maximum(largest, np.abs(neutral)),
        "half-sum": (largest + np.abs(neutral)) / 2,
        "phase-mean": np.abs(phases).mean(axis=0),
    }[zone.bias]
    margin = _over_curve(zone, np.abs(phases.sum(axis=0) + neutral), bias, tolerances, zone.base_a)
    return Answer(zone.name, zone.contact, margin, zone.delay_s)


def _high_impedance(zone: HighImpedanceZone, inputs: Inputs, tolerances: Tolerances) -> Answer:
    expected = ExpectedHighImpedance(zone, tolerances, 0)
    branch_v = np.abs(inputs.at(zone.branch_input))
    by_voltage = np.where(branch_v > 0, above(branch_v, expected.voltage), -FAR)
    margin = np.maximum(above(np.abs(inputs.at(zone.relay_input)), expected.pickup), by_voltage)
    return Answer(zone.name, zone.contact, margin, zone.delay_s)


def line_differential(settings: LineDifferentialSettings, inputs: Inputs, job: Job) -> list[Answer]:
    return inputs.kept(settings, partial(_line, settings, inputs, job.tolerances))


def _line(settings: LineDifferentialSettings, inputs: Inputs, tolerances: Tolerances) -> list[Answer]:
    element, base_a = settings.element, settings.local_base_a
    local = inputs.three(LOCAL_INPUTS) / base_a
    remote = inputs.three(settings.remote_inputs) / polar(settings.remote_base_a, settings.misalignment_deg)

    def over(current_pu: Complexes, setting_pu: float) -> Reals:
        return above(np.abs(current_pu) * base_a, tolerances.pickup(setting_pu * base_a))

    if isinstance(element, PhaseComparison) and element.mixing_factor is not None:
        network = (POSITIVE.conj() - element.mixing_factor * POSITIVE)[None]
        local, remote = network @ local, network @ remote
    if isinstance(element, PercentageBias):
        bias = _bias(element.bias, np.array([local, remote]))
        margins = _over_curve(element, np.abs(local + remote), bias, tolerances, base_a)
    else:
        outside = above(degrees_from(-remote, local), edge_limits(element, tolerances))
        if isinstance(element, AlphaPlane):
            smaller, larger = np.sort(np.abs([local, remote]), axis=0)
            beyond = above(larger / (smaller + 1e-6), radius_limits(element, tolerances))
            margins = np.minimum(over(local + remote, element.pickup_pu), np.maximum(outside, beyond))
        else:
            heard = over(remote, element.low_starter_pu)
            free = np.minimum(outside, heard) if element.scheme == "permissive" else np.maximum(outside, -heard)
            margins = np.minimum(over(local, element.high_starter_pu), free)
    whole = Answer(element.name, element.contact, margins.max(axis=0), element.delay_s)
    phases = zip(PHASES, margins, strict=True) if len(margins) > 1 else ()
    return [whole, *(replace(whole, contact=element.phase_contact(phase), margin=own) for phase, own in phases)]
