"""The courses that the frequency takes in a shot, and who else may answer along them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from commissioning.faults import healthy
from commissioning.frequency.expected import ExpectedFrequency
from commissioning.generator.quantities import received
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.shots import TRIP, Shot, State
from procedures.resting import resting
from procedures.shots import sequence_shot

_LOOKS_IN_A_RAMP = 20
_SHORTEST_RAMP_S = 0.02


def held(frequency_hz: float, volts: float, duration_s: float) -> State:
    return State("fault", healthy(volts), duration_s, frequency_hz)


def ramp(name: str, from_hz: float, to_hz: float, hz_per_s: float, volts: float) -> State:
    duration_s = max(abs(to_hz - from_hz) / hz_per_s, _SHORTEST_RAMP_S)
    return State(name, healthy(volts), duration_s, from_hz, end_frequency_hz=to_hz)


def course(
    job: Job, from_hz: float, *states: State, contact: str, timed_from: int = -1, prefault_s: float = math.inf
) -> Shot:
    """The states after a pre-fault of rated voltage at ``from_hz``, no longer than ``prefault_s``."""
    shot = sequence_shot(job, *states, timed_from=timed_from)
    first = replace(shot.states[0], frequency_hz=from_hz, duration_s=min(shot.states[0].duration_s, prefault_s))
    played, rest = (first, *states), resting(job, _longest_s(job, contact))
    if any(rest.amps):
        played = tuple(replace(state, phasors=replace(state.phasors, amps=rest.amps)) for state in played)
    return rest.with_third(replace(shot, states=played, contact=contact))


def _longest_s(job: Job, contact: str) -> float:
    """The same for every shot on a contact, so that the leads stay as they are. A gentle ramp has no set length."""
    own = job.function(ExpectedFrequency)
    stages = [stage for stage in own.settings.stages if stage.contact == contact == TRIP]
    if any(stage.kind == "rate" for stage in stages):
        return math.inf
    return max((own.time_limits(stage).ceiling for stage in stages), default=-math.inf)


def rivals_along(job: Job, element: str, *shots: Shot) -> list[Response]:
    """Every other element that may close the shots' contact, the fastest first, by the shot's own timer."""
    found = [response for shot in shots if shot.contact == TRIP for response in _along(job, element, shot)]
    return sorted(found, key=lambda response: response.earliest_s)


def _along(job: Job, element: str, shot: Shot) -> Iterator[Response]:
    """Each is timed from the first moment at which it could start, and is taken to stay started."""
    own = job.function(ExpectedFrequency)
    others = [function for function in job.functions.values() if function is not own]
    began_s, before_hz = -shot.lead_in_s, shot.states[0].frequency_hz
    for state in shot.states:
        change_hz = (state.end_frequency_hz or state.frequency_hz) - state.frequency_hz
        changing = [*own.after_step(state.frequency_hz - before_hz), *own.at_rate(change_hz / state.duration_s)]
        looks, injection = _LOOKS_IN_A_RAMP if change_hz else 1, received(state, shot.connections)
        for look in range(looks):
            hertz, at_s = state.frequency_hz + change_hz * (look + 1) / looks, began_s + state.duration_s * look / looks
            found = [response for response in (*changing, *own.at_level(hertz)) if response.element != element]
            found += (r for function in others for r in function.responses(replace(injection, frequency_hz=hertz)))
            yield from (replace(response, earliest_s=at_s + response.earliest_s) for response in found)
        began_s, before_hz = began_s + state.duration_s, state.frequency_hz + change_hz
