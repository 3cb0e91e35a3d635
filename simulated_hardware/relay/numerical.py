"""The relay as a whole: it samples its inputs, filters them, runs its elements and works its contacts."""

import numpy as np

from commissioning.schemes.settings import SchemeSettings
from commissioning.settings import Settings
from drivers.roles import Readout
from simulated_hardware.relay.catalogue import ELEMENTS
from simulated_hardware.relay.element import Decision
from simulated_hardware.relay.logic import ever, stretches
from simulated_hardware.relay.measuring import CYCLE, WINDOW, measure
from simulated_hardware.relay.schemes.logic import SchemeLogic
from simulated_hardware.waveforms import Flags, Reals, Waveforms

_CONTACT_S = (0.003, 0.004)
_NOISE_V = 0.001
_NOISE_OF_RATED_CURRENT = 2e-5


class NumericalRelay:
    def __init__(self, settings: Settings, rng: np.random.Generator) -> None:
        self.sample_hz = CYCLE * settings.rating.frequency_hz
        self._rng = rng
        self._noise = {"V": _NOISE_V, "I": _NOISE_OF_RATED_CURRENT * settings.rating.current_a}
        own = (function for function in settings.functions.values() if type(function) in ELEMENTS)
        self._elements = [ELEMENTS[type(function)](function, settings.rating, rng) for function in own]
        schemes = settings.of(SchemeSettings)
        self._schemes = SchemeLogic(schemes, settings.rating) if schemes else None
        self._decisions: list[Decision] = []
        self._seed: int | None = None
        self._lags_s: dict[str, float] = {}
        self._asleep = 0

    def respond(self, waves: Waveforms, seed: int | None = None) -> dict[str, list[float]]:
        """When each contact closes, opens, closes again and so on, in seconds from the first sample.

        With the same ``seed``, waveforms that begin alike get responses that begin alike, noise and all.
        """
        if seed is None or seed != self._seed:
            self._lags_s.clear()
        self._asleep, self._seed = 0, seed
        if seed is None and all(element.needs_current for element in self._elements):
            # Enough of the wait for current is kept to fill the voltage memory.
            live = (np.vstack([waves.amps, *waves.others.values()]) if waves.others else waves.amps) != 0
            self._asleep = max(0, int(live.any(axis=0).argmax()) - 3 * WINDOW)
        volts, amps = self._sampled(waves.volts, "V"), self._sampled(waves.amps, "I")
        others = {name: self._sampled(wave, name) for name, wave in waves.others.items()}
        binary = {name: flags[self._asleep :] for name, flags in waves.binary.items()}
        signals = measure(Waveforms(volts, amps, waves.sample_hz, others, binary))
        with np.errstate(divide="ignore", invalid="ignore"):
            self._decisions = [element.decide(signals) for element in self._elements]
        if self._schemes:
            self._decisions = self._schemes.applied(signals, self._decisions)
        driven: dict[str, Flags] = {}
        for decision in self._decisions:
            for contact, flags in decision.contacts.items():
                driven[contact] = driven[contact] | flags if contact in driven else flags
        return {contact: self._changes(contact, flags) for contact, flags in driven.items() if ever(flags)}

    def rest(self, off_at_s: float, idle_s: float) -> None:
        """The latest shot ended at this time, and the inputs then stayed dead for a while."""
        for decision in self._decisions:
            if decision.remember:
                decision.remember(max(0, int(off_at_s * self.sample_hz) - self._asleep - 1), idle_s)

    def reading(self, name: str, unit: str) -> Readout | None:
        return next((decision.readouts[name] for decision in self._decisions if name in decision.readouts), None)

    def _chance(self, name: str) -> np.random.Generator:
        return self._rng if self._seed is None else np.random.default_rng([self._seed, *name.encode()])

    def _sampled(self, wave: Reals, name: str) -> Reals:
        awake, rng = wave[..., self._asleep :], self._chance(name)
        # Drawn sample by sample, repeatable noise does not depend on how long the shot goes on.
        noisy = rng.random(awake.shape) if self._seed is None else rng.random(awake.shape[::-1]).T.copy()
        noisy -= 0.5
        noisy *= 2 * self._noise.get(name[0], 0)
        noisy += awake
        return noisy

    def _changes(self, contact: str, flags: Flags) -> list[float]:
        if (lag_s := self._lags_s.get(contact)) is None:
            lag_s = self._lags_s[contact] = self._chance(contact).uniform(*_CONTACT_S)
        samples = (sample for stretch in stretches(flags) for sample in stretch if sample < len(flags))
        return [(self._asleep + sample) / self.sample_hz + lag_s for sample in samples]
