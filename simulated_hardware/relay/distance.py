"""The distance element: zones, timers, swing blocking and the fault locator."""

import math
from statistics import fmean

import numpy as np

from commissioning.distance.settings import DistanceSettings, Locator
from commissioning.settings import Rating
from commissioning.shots import TRIP
from drivers.roles import FAULT_LOCATION, Readout
from simulated_hardware.relay import swing
from simulated_hardware.relay.comparators import operates
from simulated_hardware.relay.element import Decision
from simulated_hardware.relay.logic import ever, on_delay
from simulated_hardware.relay.loops import LOOPS, Loop, polarising_volts, select
from simulated_hardware.relay.measuring import WINDOW, Measurands
from simulated_hardware.waveforms import Complexes, Flags

_COMMON_GAIN = 0.01
_LOOP_GAIN = 0.01
"""With the common error, this puts a loop up to 2 % from its setting and from another loop."""
_RIPPLE = 0.003 * math.sqrt(2)
"""Peak of an error that varies with the impedance's angle: 0.3 % RMS from point to point."""
_SELECTION_S = 0.0338
"""A loop must stay selected this long. It makes the relay as quick as the one measured at Benin: 37 to 44 ms."""


class DistanceElement:
    needs_current = True

    def __init__(self, settings: DistanceSettings, rating: Rating, rng: np.random.Generator) -> None:
        self._settings, self._rating = settings, rating
        self._gain = 1 + rng.uniform(-_COMMON_GAIN, _COMMON_GAIN)
        self._loop_gains = {loop: self._gain + rng.uniform(-_LOOP_GAIN, _LOOP_GAIN) for loop in LOOPS}
        self._ripple_phases = {loop: rng.uniform(0, math.tau) for loop in LOOPS}

    def decide(self, signals: Measurands) -> Decision:
        settings, never = self._settings, np.zeros(signals.amps.shape[1], dtype=bool)
        released = select(signals, settings.minimum_current_a)
        blocked, trip = never, never
        if settings.swing and released:
            blocked, trip = swing.detect(settings.swing, settings, signals, self._gain)
        started = self._started(signals, released, never)
        contacts: dict[str, Flags] = {}
        starts: dict[str, Flags] = {}
        trips: dict[str, Flags] = {}
        for zone, flags in zip(settings.zones, started, strict=True):
            if zone.start_contact:
                contacts[zone.start_contact] = contacts.get(zone.start_contact, never) | flags
            if not ever(flags):
                starts.setdefault(zone.name, never)
                trips.setdefault(zone.name, never)
                continue
            free = flags & ~blocked if settings.swing and zone.name in settings.swing.blocks else flags
            starts[zone.name] = starts.get(zone.name, never) | free
            trips[zone.name] = trips.get(zone.name, never) | on_delay(free, signals.samples(zone.delay_s))
            trip = trip | trips[zone.name]
        location = self._locate(settings.locator, signals, released, trip) if settings.locator else None
        readouts = {FAULT_LOCATION: location} if location else {}
        return Decision(contacts | {TRIP: trip}, readouts, starts=starts, trips=trips, needs_vt=True)

    def _started(self, signals: Measurands, released: dict[Loop, Flags], never: Flags) -> list[Flags]:
        """For each zone."""
        zones, selection = self._settings.zones, signals.samples(_SELECTION_S)
        settled = {loop: flags for loop, own in released.items() if ever(flags := on_delay(own, selection))}
        started = [never] * len(zones)
        if not settled:
            return started
        for loop, volts in zip(settled, polarising_volts(settled, signals, self._settings, self._rating), strict=True):
            turn, factor = volts / loop.across(signals.volts), None
            for index, zone in enumerate(zones):
                if zone.loops != loop.kind:
                    continue
                if zone.earth_factor != factor:
                    z = self._erring(loop, loop.impedance(signals, factor := zone.earth_factor))
                    polarising = z * turn
                inside = operates(zone.shape, -z, -polarising) if zone.reverse else operates(zone.shape, z, polarising)
                # Outlasting the filter's window means that no transient can start a zone by itself.
                if ever(lasting := on_delay(inside, WINDOW)):
                    started[index] = started[index] | (settled[loop] & lasting)
        return started

    def _erring(self, loop: Loop, z: Complexes) -> Complexes:
        angle = np.arctan2(z.imag, z.real, dtype=np.float32)  # Ample for an error, and twice as quick.
        return np.asarray(z * (self._loop_gains[loop] + _RIPPLE * np.cos(5 * angle + self._ripple_phases[loop])))

    def _locate(self, line: Locator, signals: Measurands, released: dict[Loop, Flags], trip: Flags) -> Readout | None:
        """The reactance method, on the faulted loops at the moment of the trip."""
        moment = int(trip.argmax())
        if not trip[moment] or not (loops := [loop for loop, selected in released.items() if selected[moment]]):
            return None
        factor = self._settings.earth_factor
        reactance = fmean(self._erring(loop, loop.impedance(signals, factor)[moment]).imag for loop in loops)
        places = 3 - math.floor(math.log10(line.length_km))
        return Readout(round(reactance / line.line_ohm.imag * line.length_km, places), 10.0**-places)
