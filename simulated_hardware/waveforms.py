"""From a shot's phasors to the samples at the relay's terminals."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from commissioning.shots import PHASE_INPUTS, Connections, Phasors, Recording, Shot, State

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Time = TypeVar("Time", float, Reals)


@dataclass(frozen=True)
class Waveforms:
    """Instantaneous values at the relay's terminals: a row for each of the phases A, B and C."""

    volts: Reals
    amps: Reals
    sample_hz: float
    others: Mapping[str, Reals] = field(default_factory=dict)
    """Any other inputs that are connected, by name."""
    binary: Mapping[str, Flags] = field(default_factory=dict)
    """When each binary input is energised. One that is not here never is."""


def synthesise(shot: Shot, sample_hz: float, inception_rad: float, gains: Complexes) -> Waveforms:
    """The first sample is at the start of the shot.

    ``gains`` are the errors of three voltage and three current amplifiers; further outputs repeat them.
    """
    wired = shot.connections
    voltages, currents = len(wired.volts), len(wired.amps)
    errors = gains.tolist()
    errors = [errors[n % 3] for n in range(voltages)] + [errors[3 + n % 3] for n in range(currents)]
    samples = np.empty((voltages + currents, math.ceil(shot.duration_s * sample_hz)))
    phase = inception_rad - sum(_turned(state, state.duration_s) for state in shot.states[: shot.timed_from])
    start_s, peak_gains = 0.0, math.sqrt(2) * np.array(errors)[:, None]
    amps_before, has_offset = np.zeros(currents), any(state.dc_time_constant_s for state in shot.states)

    def peaks_of(points: Sequence[Phasors]) -> Complexes:
        rows = [_padded(point.volts, voltages) + _padded(point.amps, currents) for point in points]
        return np.asarray(np.array(rows, dtype=complex).T * peak_gains)

    for state in shot.states:
        first, end = math.ceil(start_s * sample_hz), math.ceil((start_s + state.duration_s) * sample_hz)
        stretch = samples[:, first:end]
        distinct = min(stretch.shape[1], _period(state, sample_hz) or stretch.shape[1])
        time_s = np.arange(first, first + distinct) / sample_hz - start_s
        peaks, angle = peaks_of(state.path), phase + _turned(state, time_s)
        if state.recording:
            wave = _played(state.recording, time_s, voltages, currents) * np.abs(errors)[:, None]
        else:
            wave = _sine(_glide(peaks, time_s / state.duration_s) if state.sweep else peaks, angle)
        for order, added in state.harmonics:
            wave += _sine(peaks_of([added]), order * angle)
        _fill(stretch, wave)
        entered, phase, start_s = phase, phase + _turned(state, state.duration_s), start_s + state.duration_s
        if has_offset:
            offset = np.zeros(currents)
            if state.dc_time_constant_s:
                offset = amps_before - (peaks[voltages:, 0] * np.exp(1j * entered)).real
                stretch[voltages:] += offset[:, None] * np.exp(-time_s / state.dc_time_constant_s)
                offset *= math.exp(-state.duration_s / state.dc_time_constant_s)
            amps_before = (peaks[voltages:, -1] * np.exp(1j * phase)).real + offset
    if wired == PHASE_INPUTS:
        return Waveforms(samples[:3], samples[3:], sample_hz)
    return _at_inputs(samples, wired, sample_hz)


def energised(shot: Shot, sample_hz: float) -> dict[str, Flags]:
    """The test set's binary outputs, sample for sample with :func:`synthesise`."""
    outputs = {name: np.zeros(math.ceil(shot.duration_s * sample_hz), dtype=bool) for name in sorted(shot.signals)}
    start_s = 0.0
    for state in shot.states:
        for name in state.signals | shot.held:
            outputs[name][math.ceil(start_s * sample_hz) : math.ceil((start_s + state.duration_s) * sample_hz)] = True
        start_s += state.duration_s
    return outputs


def _fill(stretch: Reals, wave: Reals) -> None:
    """With each row of the wave, over and over."""
    times, rest = divmod(stretch.shape[1], wave.shape[1] or 1)
    whole = times * wave.shape[1]
    stretch[:, :whole].reshape(len(wave), times, wave.shape[1])[:] = wave[:, None, :]
    stretch[:, whole:] = wave[:, :rest]


def _period(state: State, sample_hz: float) -> int | None:
    """The samples after which a state repeats itself exactly, if it does so every cycle."""
    if state.sweep or state.recording or state.end_frequency_hz or state.dc_time_constant_s or state.frequency_hz <= 0:
        return None
    cycle = sample_hz / state.frequency_hz
    return int(cycle) if cycle.is_integer() else None


def _turned(state: State, time_s: Time) -> Time:
    """The radians that the fundamental turns through in this much of a state."""
    if not state.end_frequency_hz:
        return math.tau * state.frequency_hz * time_s
    rate = (state.end_frequency_hz - state.frequency_hz) / state.duration_s
    return math.tau * (state.frequency_hz + rate / 2 * time_s) * time_s


def _padded(values: Sequence[complex], count: int) -> tuple[complex, ...]:
    if len(values) == count:
        return tuple(values)
    if any(values[count:]):
        raise ValueError("an output is live but connected to nothing")
    return (*values, *[0] * count)[:count]


def _sine(peaks: Complexes, angle: Reals) -> Reals:
    return np.asarray((peaks * np.exp(1j * angle)).real)


def _glide(points: Complexes, progress: Reals) -> Complexes:
    knots = np.linspace(0, 1, points.shape[1])
    return np.array([np.interp(progress, knots, channel) for channel in points])


def _played(recording: Recording, time_s: Reals, voltages: int, currents: int) -> Reals:
    played = np.zeros((voltages + currents, len(time_s)))
    for row, channel in (*enumerate(recording.volts[:voltages]), *enumerate(recording.amps[:currents], voltages)):
        played[row] = np.interp(time_s * recording.sample_hz, np.arange(len(channel)), channel, right=0)
    return played


def _at_inputs(outputs: Reals, wired: Connections, sample_hz: float) -> Waveforms:
    inputs: dict[str, Reals] = defaultdict(lambda: np.zeros(outputs.shape[1]))
    for output, names in zip(outputs, (*((name,) for name in wired.volts), *wired.amps), strict=True):
        for name in filter(None, names):
            inputs[name.removeprefix("-")] += -output if name.startswith("-") else output
    volts, amps = (np.array([inputs[kind + phase] for phase in "ABC"]) for kind in "VI")
    others = {name: wave for name, wave in inputs.items() if name not in ("VA", "VB", "VC", "IA", "IB", "IC")}
    return Waveforms(volts, amps, sample_hz, others)
