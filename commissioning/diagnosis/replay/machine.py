"""What each kind of generator element measures, for many injections at once."""

from collections.abc import Callable

import numpy as np

from commissioning.diagnosis.replay.inputs import AMPS, POSITIVE, TINY, VOLTS, Complexes, Inputs, Reals
from commissioning.generator.settings import INTERTURN_INPUT, NEUTRAL_INPUT, SHAFT_INPUT, Measures, Stage

_OPEN_CIRCUIT_OHM = 1e9


def measured(stage: Stage, inputs: Inputs) -> Complexes:
    return np.asarray(_QUANTITIES[stage.measures](stage, inputs), complex)


def _between_phases(inputs: Inputs, names: tuple[str, ...]) -> Complexes:
    return np.asarray(inputs.three(names) - inputs.three(names)[[1, 2, 0]])


def _ohms(volts: Complexes, amps: Complexes) -> Complexes:
    flowing = np.abs(amps) > TINY
    return np.where(flowing, volts / np.where(flowing, amps, 1), _OPEN_CIRCUIT_OHM)


def _least_loop_ohms(_: Stage, inputs: Inputs) -> Complexes:
    loops = _ohms(_between_phases(inputs, VOLTS), _between_phases(inputs, AMPS))
    return np.asarray(loops[np.abs(loops).argmin(axis=0), np.arange(len(inputs))])


def _restrained_a(stage: Stage, inputs: Inputs) -> Reals:
    restraining_v = np.clip(np.abs(_between_phases(inputs, VOLTS)).min(axis=0), *stage.restraint_v)
    return np.asarray(np.abs(inputs.three(AMPS)).max(axis=0) * stage.restraint_v[1] / np.maximum(restraining_v, TINY))


def _power_w(_: Stage, inputs: Inputs) -> Reals:
    return np.asarray((inputs.three(VOLTS) * inputs.three(AMPS).conj()).real.sum(axis=0))


_QUANTITIES: dict[Measures, Callable[[Stage, Inputs], Complexes | Reals]] = {
    "neutral-voltage": lambda _, own: np.abs(own.at(NEUTRAL_INPUT)),
    "third-harmonic": lambda _, own: np.abs(own.at(NEUTRAL_INPUT, 3)),
    "negative-sequence": lambda _, own: np.abs(POSITIVE.conj() @ own.three(AMPS)),
    "loss-of-excitation": lambda _, own: _ohms(POSITIVE @ own.three(VOLTS), POSITIVE @ own.three(AMPS)),
    "impedance": _least_loop_ohms,
    "restrained-current": _restrained_a,
    "volts-per-hertz": lambda _, own: np.abs(_between_phases(own, VOLTS)).max(axis=0) / own.hertz,
    "reverse-power": lambda stage, own: -_power_w(stage, own),
    "minimum-power": _power_w,
    "interturn": lambda _, own: np.abs(own.at(INTERTURN_INPUT)),
    "shaft": lambda _, own: np.abs(own.at(SHAFT_INPUT)),
    "shaft-third-harmonic": lambda _, own: np.abs(own.at(SHAFT_INPUT, 3)),
}
