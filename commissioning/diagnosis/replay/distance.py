"""Distance zones. Which loops a real relay releases when it is miswired is its maker's choice: this is a plain one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from commissioning.diagnosis.replay.depth import Points, depth
from commissioning.diagnosis.replay.inputs import (
    AMPS,
    FAR,
    POSITIVE,
    TINY,
    VOLTS,
    Answer,
    Complexes,
    Inputs,
    Reals,
    above,
)
from commissioning.distance.characteristics import facing_deg, shape_region, zone_region
from commissioning.distance.settings import (
    Circle,
    ComplexEarthFactor,
    DistanceSettings,
    EarthFactor,
    Loops,
    Polarisation,
    Swing,
    Zone,
)
from commissioning.job.approved import Job
from commissioning.phasors import ROTATOR, polar
from commissioning.shots import TRIP
from commissioning.tolerances import Tolerances

_NEXT, _LAST = [1, 2, 0], [2, 0, 1]
_BALANCED = np.array([[1], [ROTATOR**2], [ROTATOR]])
_HEALTHY = 0.8
"""Of rated voltage: a memory holds nothing less."""
_UNSURE = -1.1
"""The margin where a relay should not operate, though it well might."""
_ANYTHING = -0.6
"""The margin where it may do as it likes."""
_STRAY_V = 1e-4
"""Gives a dead loop an angle."""


@dataclass(frozen=True)
class _Released:
    """Every loop of one kind that measures, over all injections."""

    columns: NDArray[np.intp]
    volts: Complexes
    amps: Complexes
    residual: Complexes
    least_a: Reals
    polarising: dict[Polarisation, Complexes]
    """The turn from the loop's own voltage to that one; zero if there is none."""


def answers(settings: DistanceSettings, inputs: Inputs, job: Job) -> Iterator[Answer]:
    swing, operate_s = settings.swing, job.tolerances.operate_ms / 1e3
    for zone in settings.zones:
        outlasts = settings.memory_s > zone.delay_s + operate_s
        make = partial(_zone, zone, settings, inputs, job, outlasts)
        trip, *start = inputs.kept_for(zone, make, settings.minimum_current_a, settings.polarisation, outlasts)
        if swing and zone.loops == "phase" and zone.name in swing.blocks:
            trip = inputs.kept_for(swing, partial(_unless_swinging, trip, swing, inputs, job.tolerances), trip)
        yield from (trip, *start)


def _zone(zone: Zone, settings: DistanceSettings, inputs: Inputs, job: Job, memory_lasts: bool) -> list[Answer]:
    tolerances, least_a = job.tolerances, settings.minimum_current_a
    loops = inputs.kept("loops", partial(_select, inputs, job.rating.voltage_v))[zone.loops]
    factor = zone.earth_factor if zone.loops == "earth" else None
    points = inputs.kept(("seen", factor), lambda: Points.of(_impedance(loops, factor), tolerances))
    supervised = inputs.kept((zone.loops, least_a), lambda: above(loops.least_a, tolerances.pickup(least_a)))

    def margin(polarisation: Polarisation) -> Reals:
        if isinstance(zone.shape, Circle) and zone.shape.polarised:
            axis = points.heading * loops.polarising[polarisation]
            inside = ((polar(zone.shape.reach_ohm, facing_deg(zone)) - points.z) * axis.conj()).real / points.radial_ohm
            inside[axis == 0] = -FAR
            if zone.shape.directional:
                inside = np.minimum(inside, depth(zone_region(zone), points))
        else:
            inside, dead = depth(region := zone_region(zone), points), np.abs(loops.volts) < 10 * _STRAY_V
            if dead.any() and not all(region.contains(_STRAY_V * 1j**turn) for turn in range(4)):
                inside[dead] = _UNSURE
        found = np.full(len(inputs), -FAR)
        np.maximum.at(found, loops.columns, np.minimum(inside, supervised))
        found[inputs.kept("no fault", partial(_like_no_fault, inputs))] = _ANYTHING
        return found

    fades = settings.polarisation == "memory" and not memory_lasts
    tripping = margin("positive-sequence" if fades else settings.polarisation)
    starting = margin(settings.polarisation) if fades and zone.start_contact else tripping
    start = [Answer(zone.name, zone.start_contact, starting, 0.0)] if zone.start_contact else []
    return [Answer(zone.name, TRIP, tripping, zone.delay_s), *start]


def _unless_swinging(trip: Answer, swing: Swing, inputs: Inputs, tolerances: Tolerances) -> Answer:
    """A balanced point between the two shapes is taken for a swing."""
    balanced, points = inputs.kept("balanced", partial(_balanced, inputs, tolerances))
    if not len(balanced):
        return trip
    inner, outer = (
        inputs.kept_for(shape, lambda: depth(shape_region(shape), points), "swing")  # noqa: B023
        for shape in (swing.inner, swing.outer)
    )
    margin = trip.margin.copy()
    margin[balanced] = np.minimum(margin[balanced], np.maximum(inner, -outer))
    return Answer(trip.element, trip.contact, margin, trip.delay_s)


def _select(inputs: Inputs, nominal_v: float) -> dict[Loops, _Released]:
    volts, amps = inputs.three(VOLTS), inputs.three(AMPS)
    sizes, between = np.abs(amps), np.abs(amps[_NEXT] - amps[_LAST])
    earthed = np.abs(amps.sum(axis=0)) > 0.1 * sizes.max(axis=0)
    alone = earthed & (sizes > 2 * np.maximum(sizes[_NEXT], sizes[_LAST]))
    paired = (between > 0.8 * between.max(axis=0)) & (between > 1e-6) & ~alone.any(axis=0)
    # Three currents with a large residual, as a wrong lead makes of a balanced fault: the odd phase is the one in
    # which the negative and zero sequences agree.
    if (odd := (sizes.min(axis=0) > 0.5 * sizes.max(axis=0)) & earthed).any():
        agreement = (POSITIVE.conj() @ amps * amps.sum(axis=0).conj() / _BALANCED).real[:, odd]
        alone[:, odd] = paired[:, odd] = agreement == agreement.max(axis=0)
    positive = (volts / _BALANCED).mean(axis=0) * _BALANCED
    across = volts[_NEXT] - volts[_LAST]
    healthy_v = _before_the_fault(inputs)
    remembered = healthy_v * _BALANCED + 0 * volts if abs(healthy_v) > _HEALTHY * nominal_v else positive

    def released(
        chosen: NDArray[np.bool_], loop_v: Complexes, loop_a: Complexes, least_a: Reals, *polarising: Complexes
    ) -> _Released:
        own_v, columns = loop_v[chosen] + _STRAY_V, np.nonzero(chosen)[1]
        kinds = zip(get_args(Polarisation), (loop_v, *polarising), strict=True)
        turns = {kind: _unit(v[chosen] * own_v.conj()) * (np.abs(v[chosen]) > 10 * _STRAY_V) for kind, v in kinds}
        return _Released(columns, own_v, loop_a[chosen], amps.sum(axis=0)[columns], least_a[chosen], turns)

    loop_a, least_a = amps[_NEXT] - amps[_LAST], np.minimum(sizes[_NEXT], sizes[_LAST])
    return {
        "earth": released(alone, volts, amps, sizes, 1j * across, positive, remembered),
        "phase": released(paired, across, loop_a, least_a, *(-1j * own for own in (volts, positive, remembered))),
    }


def _like_no_fault(inputs: Inputs) -> NDArray[np.bool_]:
    """Two currents in phase, as a reversed lead makes of a phase fault. A relay may do anything with them."""
    amps = inputs.three(AMPS)
    return np.asarray((np.abs(amps.sum(axis=0)) > 1.9 * np.abs(amps).max(axis=0)) & (np.abs(amps).min(axis=0) < TINY))


def _before_the_fault(inputs: Inputs) -> complex:
    """The positive-sequence voltage of the pre-fault, which is the last injection that has no current."""
    idle = np.flatnonzero(~inputs.three(AMPS).any(axis=0))
    return complex((inputs.three(VOLTS)[:, idle[-1:]] / _BALANCED).sum() / 3)


def _unit(phasors: Complexes) -> Complexes:
    return np.asarray(phasors / (np.abs(phasors) + TINY))


def _impedance(loops: _Released, factor: EarthFactor | None) -> Complexes:
    if factor is None or isinstance(factor, ComplexEarthFactor):
        return np.asarray(loops.volts / (loops.amps + (factor.k0 if factor else 0) * loops.residual + TINY))
    z, share = loops.volts / loops.amps, (loops.residual / loops.amps).real
    return np.asarray(z.real / (1 + factor.re_rl * share + TINY) + 1j * z.imag / (1 + factor.xe_xl * share + TINY))


def _balanced(inputs: Inputs, tolerances: Tolerances) -> tuple[NDArray[np.intp], Points]:
    """Those injections, and their positive-sequence impedance."""
    amps = inputs.three(AMPS) / _BALANCED
    positive_a = amps.mean(axis=0)
    columns = np.flatnonzero(np.abs(amps - positive_a).max(axis=0) < 0.2 * np.abs(positive_a))
    return columns, Points.of((POSITIVE @ inputs.three(VOLTS))[columns] / positive_a[columns], tolerances)
