"""The relay's front end: samples in, fundamental phasors out, one for every sample."""

import cmath
import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from simulated_hardware.waveforms import Complexes, Reals, Waveforms

Sample = TypeVar("Sample", np.float64, np.complex128)

CYCLE = 16
"""Samples in a cycle at rated frequency."""
WINDOW = CYCLE + 1
"""Samples that a phasor depends on: the full cycle, and one more for the mimic filter."""

A = cmath.exp(2j * math.pi / 3)
_MIMIC_TIME_CONSTANT_S = 0.03
_TURN_BACK = np.exp(-2j * np.pi * np.arange(CYCLE) / CYCLE)


@dataclass(frozen=True)
class Measurands:
    """RMS phasors, a row for each phase. A steady input at rated frequency gives a steady phasor."""

    volts: Complexes
    amps: Complexes
    sample_hz: float
    waves: Waveforms
    """The samples behind them, for an element that needs more than the fundamental."""

    def at(self, name: str, harmonic: int = 1) -> Complexes:
        """The fundamental, or a harmonic up to the seventh, at any input. One not connected reads zero."""
        if not (wave := self.wave(name)).any():
            return np.zeros(len(wave), dtype=complex)
        return np.asarray(filtered(wave[None, :], self.sample_hz, harmonic)[0])

    def wave(self, name: str) -> Reals:
        if name[1:] in ("A", "B", "C"):
            return np.asarray((self.waves.volts if name[0] == "V" else self.waves.amps)["ABC".index(name[1])])
        return self.waves.others.get(name, np.zeros(self.amps.shape[1]))

    @cached_property
    def amps_rms(self) -> Reals:
        return np.abs(self.amps)

    @cached_property
    def volts_true_rms(self) -> Reals:
        return true_rms(self.waves.volts)

    @cached_property
    def largest_a(self) -> Reals:
        return np.asarray(self.amps_rms.max(axis=0))

    @cached_property
    def residual_a(self) -> Reals:
        return np.abs(self.residual_amps)

    @cached_property
    def residual_amps(self) -> Complexes:
        return np.asarray(self.amps[0] + self.amps[1] + self.amps[2])

    @cached_property
    def positive_volts(self) -> Complexes:
        return _component(self.volts, A)

    @cached_property
    def positive_amps(self) -> Complexes:
        return _component(self.amps, A)

    @cached_property
    def negative_amps(self) -> Complexes:
        return _component(self.amps, A * A)

    def samples(self, duration_s: float) -> int:
        return round(duration_s * self.sample_hz)


def measure(waves: Waveforms) -> Measurands:
    phasors = filtered(np.concatenate((waves.volts, waves.amps)), waves.sample_hz)
    return Measurands(phasors[:3], phasors[3:], waves.sample_hz, waves)


def filtered(rows: Reals, sample_hz: float, harmonic: int = 1) -> Complexes:
    """A mimic filter takes out most of any decaying offset; a full-cycle Fourier filter does the rest."""
    decay, weights = _coefficients(sample_hz, harmonic)
    count = rows.shape[1]
    # With a silent cycle before each, the rows can be filtered end to end, as one.
    padded = np.zeros((len(rows), CYCLE * (2 + count // CYCLE)))
    padded[:, CYCLE : CYCLE + count] = rows
    samples = padded.reshape(-1)
    samples[1:] -= decay * samples[:-1]
    terms = np.zeros(len(samples) + CYCLE - 1, dtype=complex)
    np.multiply(samples.reshape(-1, CYCLE), weights, out=terms[CYCLE - 1 :].reshape(-1, CYCLE))
    return _sums(terms, CYCLE).reshape(len(rows), -1)[:, CYCLE : CYCLE + count]


def running_mean(rows: Reals, samples: int) -> Reals:
    """Over a number of samples that is a power of two."""
    silence = np.zeros((*rows.shape[:-1], samples - 1))
    return _sums(np.concatenate((silence, rows), axis=-1), samples) * (1 / samples)


def true_rms(rows: Reals) -> Reals:
    """Averaged over half a cycle twice, which leaves little ripple even well off rated frequency."""
    return np.sqrt(running_mean(running_mean(rows * rows, CYCLE // 2), CYCLE // 2))


def _sums(terms: NDArray[Sample], samples: int) -> NDArray[Sample]:
    """Of each run of this many, a power of two: pairs are added, then pairs of pairs, and so on."""
    for doubling in range(samples.bit_length() - 1):
        terms = np.add(terms[..., 2**doubling :], terms[..., : -(2**doubling)])
    return terms


@cache
def _coefficients(sample_hz: float, harmonic: int) -> tuple[float, Complexes]:
    """The mimic filter's, and the Fourier filter's for one cycle."""
    decay, turn_back = math.exp(-1 / (sample_hz * _MIMIC_TIME_CONSTANT_S)), _TURN_BACK**harmonic
    return decay, turn_back * math.sqrt(2) / CYCLE / (1 - decay * turn_back[1])


def _component(phases: Complexes, turn: complex) -> Complexes:
    """Not a matrix product: that starts threads, which halve the speed of rehearsals on every core."""
    return np.asarray((phases[0] + turn * phases[1] + turn * turn * phases[2]) * (1 / 3))
