"""What a thermal replica with the approved settings should do. Its level is 0 when cold and 1 at the trip."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from commissioning.faults import Injection
from commissioning.job.function import Response
from commissioning.job.memory import Memory, is_heard
from commissioning.overcurrent.inputs import currents_in
from commissioning.shots import TRIP, Shot
from commissioning.thermal.settings import AT_REST, ThermalSettings
from commissioning.tolerances import Tolerances
from commissioning.verdicts import Limits

WARM = 0.4
"""Every shot in which it could show starts below this level. To start each from cold would take days."""
COLD = 0.01
"""The thermal tests start below this one."""

History = Sequence[tuple[float, float]]
"""Currents in amperes, each with how many seconds it flowed."""


def level_after(settings: ThermalSettings, history: History, level: float = 0) -> float:
    for current_a, duration_s in history:
        final = _final_level(settings, current_a)
        constant_s = settings.cooling_s if current_a < AT_REST * settings.base_a else settings.heating_s
        level = final + (level - final) * math.exp(-duration_s / constant_s)
    return level


def heating_time_s(settings: ThermalSettings, current_a: float, start: float = 0, end: float = 1) -> float:
    """From one level to another; infinite if this current never gets there."""
    final = _final_level(settings, current_a)
    return settings.heating_s * math.log(max((final - start) / (final - end), 1)) if final > end else math.inf


def _final_level(settings: ThermalSettings, current_a: float) -> float:
    return (current_a / (settings.k_factor * settings.base_a)) ** 2


@dataclass(frozen=True)
class ExpectedThermal:
    settings: ThermalSettings
    tolerances: Tolerances
    level: float = WARM
    """The highest at which a shot of another function begins."""

    @property
    def trip_a(self) -> float:
        return self.settings.k_factor * self.settings.base_a

    def time_limits(self, current_a: float, history: History = (), end: float = 1, start: float = 0) -> Limits:
        """The errors allowed in the time constants and in the current combine as the job says."""
        tolerances = self.tolerances

        def time_s(slower: float, reads: float) -> float:
            erring = self._erring(slower, reads)
            return heating_time_s(erring, current_a, level_after(erring, history, start), end)

        timer, meter = tolerances.thermal_percent / 100, tolerances.thermal_current_percent / 100
        cases = [(sign * timer, 0.0) for sign in (-1, 1)] + [(0, sign * meter) for sign in (-1, 1)]
        cases += [(sign * timer, -sign * meter) for sign in (-1, 1) if tolerances.combine == "sum"]
        times_s = [time_s(*case) for case in cases]
        low_s = max(min(times_s) - tolerances.time_ms / 1e3, 0)
        return Limits(time_s(0, 0), low_s, max(times_s) + (tolerances.time_ms + tolerances.operate_ms) / 1e3)

    def cooling_time_s(self, start: float, end: float) -> float:
        """With the outputs off, for the slowest relay within tolerance."""
        return (1 + self.tolerances.thermal_percent / 100) * self.settings.cooling_s * math.log(max(start / end, 1))

    def responses(self, injection: Injection) -> list[Response]:
        """With a contact of its own, it can answer for no other element."""
        current_a = max(map(abs, injection.phasors.amps))
        if (
            self.settings.contact != TRIP
            or (earliest_s := self.time_limits(current_a, start=self.level).floor) == math.inf
        ):
            return []
        latest_s = self.time_limits(current_a).ceiling
        return [Response(self.settings.name, earliest_s, latest_s, latest_s < math.inf)]

    def reset_s(self, shot: Shot) -> float:
        """Until the level is back at ``WARM``, if it began there. The shot's own lulls are not counted on."""
        (replica,) = self.memories()
        replica.feel(shot, 0)
        return replica.reset_s

    def memories(self) -> list[Memory]:
        timer, meter = self.tolerances.thermal_percent / 100, self.tolerances.thermal_current_percent / 100
        return [_Replica(self, eager=self._erring(-timer, meter), sluggish=self._erring(timer, meter))]

    def _erring(self, slower: float, reads: float) -> ThermalSettings:
        own = self.settings
        heating_s, cooling_s = own.heating_s * (1 + slower), own.cooling_s * (1 + slower)
        return replace(own, base_a=own.base_a / (1 + reads), heating_s=heating_s, cooling_s=cooling_s)


@dataclass
class _Replica:
    """The highest level that a relay within tolerance can have reached."""

    expected: ExpectedThermal
    eager: ThermalSettings
    sluggish: ThermalSettings
    """Both read the current high. One heats fastest, and the other cools slowest."""
    level: float = WARM

    @property
    def reset_s(self) -> float:
        return self.expected.cooling_time_s(self.level, WARM)

    def could_sway(self, shot: Shot) -> bool:
        return is_heard(self.eager.contact, shot) or shot.contact == self.eager.alarm_contact

    def feel(self, shot: Shot, sure_s: float) -> None:
        for state in shot.states:
            phases_a = (abs(amps) for at in currents_in(state, shot.connections) for amps in at.phasors.amps)
            current_a = max(phases_a) + sum(max(map(abs, added.amps)) for _, added in state.harmonics)
            heated = level_after(self.eager, [(current_a, state.duration_s)], self.level)
            cooled = level_after(self.sluggish, [(current_a, min(max(sure_s, 0), state.duration_s))], self.level)
            self.level, sure_s = max(heated, cooled), sure_s - state.duration_s

    def rest(self, duration_s: float) -> None:
        self.level = level_after(self.sluggish, [(0, duration_s)], self.level)
