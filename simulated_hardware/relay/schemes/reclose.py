"""Auto-reclose, and the choice of poles to trip."""

import numpy as np

from commissioning.schemes.settings import BLOCK_RECLOSE, CLOSE, LOCKOUT, POLE_TRIP, Reclose
from simulated_hardware.relay.element import Decision
from simulated_hardware.relay.logic import last_true, rising
from simulated_hardware.relay.schemes.wires import Wires, first
from simulated_hardware.waveforms import Flags

_BREAKER_ANSWERS_S = 0.5
"""A breaker that has not moved by then is given up on."""
_ONE_PHASE = 1.5
"""The largest current over the next, for a fault to be taken as on one phase."""


class Recloser:
    def __init__(self, settings: Reclose) -> None:
        self._settings = settings
        self._unready_s = 0.0
        """What is left of the reclaim time that follows the trips of earlier shots."""

    def decide(self, wires: Wires, trip: Flags, aided: Flags) -> Decision:
        settings, signals, opened = self._settings, wires.signals, wires.pole_open
        reclaim, patience = signals.samples(settings.reclaim_s), signals.samples(_BREAKER_ANSWERS_S)
        wanted = wires.timed_out(settings.initiated_by) | (aided & settings.after_aided_trip)
        if settings.block_input:
            wanted = wanted & ~wires.input(BLOCK_RECLOSE)
        contacts = {name: wires.never.copy() for name in (CLOSE, LOCKOUT, *POLE_TRIP)}
        last_open, ready_at = last_true(opened), signals.samples(self._unready_s)
        starts = rising(wires.started(settings.initiated_by)) if settings.reclaim_stops_at_start else []
        shots, commanded_at, reclosed_at = 0, 0, 0
        for at in rising(trip):
            began_at = max((start for start in starts if reclosed_at <= start <= at), default=at)
            if began_at - commanded_at > reclaim:
                shots = 0
            if last_open[at] > reclosed_at:  # Someone else closed it, or it is open still.
                ready_at = max(ready_at, int(last_open[at]) + reclaim)
            pole = _faulted_pole(wires, at) if shots == 0 and settings.single_pole_dead_s else None
            dead_s = next(iter(settings.dead_s[shots:]), None) if pole is None else settings.single_pole_dead_s
            if not wanted[at] or at < ready_at:
                pole, dead_s = None, None
            for contact in POLE_TRIP if pole is None else [POLE_TRIP[pole]]:
                contacts[contact][at : first(~trip, at)] = bool(settings.single_pole_dead_s)
            opened_at = first(opened, at)
            if dead_s is None:
                ready_at = first(~opened, opened_at if opened_at - at <= patience else at) + reclaim
                contacts[LOCKOUT][at:ready_at] = settings.lockout_contact
            elif opened_at - at <= patience:
                shots, commanded_at = shots + 1, opened_at + signals.samples(dead_s)
                reclosed_at = min(first(~opened, opened_at), commanded_at + patience)
                contacts[CLOSE][commanded_at:reclosed_at] = True

        def remember(off_at: int, idle_s: float) -> None:
            busy_at = last_true(trip | opened)[min(off_at, len(trip) - 1)]
            left_s = self._unready_s if busy_at < 0 else busy_at / signals.sample_hz + settings.reclaim_s
            self._unready_s = max(0.0, left_s - off_at / signals.sample_hz - idle_s)

        return Decision(contacts, remember=remember)


def _faulted_pole(wires: Wires, at: int) -> int | None:
    amps = wires.signals.amps_rms[:, at]
    _, second, largest = np.sort(amps)
    return int(amps.argmax()) if largest > _ONE_PHASE * second else None
