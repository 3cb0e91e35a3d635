"""What the relay's inputs can bear."""

import math
from typing import NamedTuple

from commissioning.job.approved import Job
from commissioning.shots import Shot
from commissioning.thermal.settings import ThermalSettings
from procedures.bars import Bar

_HEAT_IN2_S = 9000
"""30 times rated current for 10 s, the lower of the short-time ratings that makers commonly state."""
_CONTINUOUS_IN = 3
"""The lowest continuous rating found, in the SEL-387E's manual. Most relays bear 4."""
_COLD = 0.01
_VOLTAGE_MULTIPLE = 1.5
_USUAL_INPUT_V = 100
"""Taken as the rating of a voltage input in a job that names no VT."""
_USUAL_LONGEST_S, _LONGEST_OF_ALL_S = 900, 14_400
_TIME_CONSTANTS = 4


class Excess(NamedTuple):
    reason: str
    bar: Bar | None = None
    """``None`` if a shorter shot might do."""


def overstress(job: Job, shot: Shot) -> str | None:
    """Why the relay must not be given this shot, supposing that it never trips."""
    found = excess(job, shot)
    return found.reason if found else None


def excess(job: Job, shot: Shot) -> Excess | None:
    limit_a, rating, peak_a = job.spec.injection.max_current_a, job.rating, shot.relay_peak_a
    if peak_a > limit_a:
        return Excess(f"needs {peak_a:.4g} A, more than injection.max_current_a = {limit_a:g}", Bar.MOST_CURRENT)
    if _heat_a2s(job, shot) > (1 - _COLD) * _withstand_a2s(job):
        return Excess(
            f"would overheat a {rating.current_a:g} A input with {peak_a:.4g} A for up to {shot.duration_s:.3g} s"
        )
    if (volts := _at_voltage_inputs(shot)) > _VOLTAGE_MULTIPLE * (rating.voltage_v or _USUAL_INPUT_V):
        reason = f"needs {volts:.4g} V, more than {_VOLTAGE_MULTIPLE:g} times the relay's rated voltage"
        return Excess(reason, Bar.MOST_VOLTAGE)
    if shot.duration_s > (longest_s := longest_shot_s(job)):
        return Excess(f"needs a shot of {shot.duration_s:.0f} s, more than injection.longest_shot_s = {longest_s:g}")
    return None


def longest_shot_s(job: Job) -> float:
    """Unless the job says, long enough for a thermal replica to be timed near its trip current."""
    thermal = job.settings.of(ThermalSettings)
    needed_s = min(_TIME_CONSTANTS * thermal.heating_s, _LONGEST_OF_ALL_S) if thermal else 0
    return job.spec.injection.longest_shot_s or max(_USUAL_LONGEST_S, needed_s)


def continuous_a(job: Job) -> float:
    """What the relay's current inputs bear for ever."""
    return job.spec.injection.continuous_a or _CONTINUOUS_IN * job.rating.current_a


def heaviest_a(job: Job) -> float:
    """The most that a test need not hurry over, and that the job allows."""
    return min(continuous_a(job), 0.99 * job.spec.injection.max_current_a)


def _at_voltage_inputs(shot: Shot) -> float:
    """A high-impedance branch, named VREF, is no VT input: it is tested at its setting voltage."""
    branches = [index for index, name in enumerate(shot.connections.volts) if name.startswith("VREF")]
    if not branches:
        return shot.peak_v
    sizes = (
        size for state in shot.states for index, size in enumerate(state.largest("volts")) if index not in branches
    )
    return max(sizes, default=0)


def _withstand_a2s(job: Job) -> float:
    stated_a = job.spec.injection.one_second_a
    return stated_a**2 if stated_a else _HEAT_IN2_S * job.rating.current_a**2


def _time_constant_s(job: Job) -> float:
    return _withstand_a2s(job) / continuous_a(job) ** 2


def _heat_a2s(job: Job, shot: Shot) -> float:
    """However long it flows, a current adds no more than the heat at which it would settle."""
    return min(shot.heat_a2s, shot.relay_peak_a**2 * _time_constant_s(job))


class HeatBudget:
    """The current inputs as one thermal mass that just bears its continuous rating for ever.

    Every shot is charged in full, as if the relay never tripped.
    """

    def __init__(self, job: Job) -> None:
        self._job, self._limit_a2s, self._time_constant_s = job, _withstand_a2s(job), _time_constant_s(job)
        self._heat_a2s = 0.0

    def cooling_before(self, shot: Shot, rested_s: float = 0) -> float:
        """Charge a shot. Returns how long the inputs must cool before it, beyond a rest that they have just had."""
        self._heat_a2s *= math.exp(-rested_s / self._time_constant_s)
        # Only the pre-fault and the pause are sure to pass, since a trip cuts the rest short.
        sure_s = shot.pause_s + (shot.states[0].duration_s if len(shot.states) > 1 else 0)
        return self.admit(_heat_a2s(self._job, shot), sure_s)

    def admit(self, heat_a2s: float, duration_s: float) -> float:
        """Charge a shot. Returns how long the inputs must cool before it."""
        room_a2s = max(self._limit_a2s - heat_a2s, _COLD * self._limit_a2s)
        cooling_s = self._time_constant_s * math.log(self._heat_a2s / room_a2s) if self._heat_a2s > room_a2s else 0.0
        self._heat_a2s = self._heat_a2s * math.exp(-(cooling_s + duration_s) / self._time_constant_s) + heat_a2s
        return cooling_s
