"""Shots under the job's injection conditions, held for as long as a verdict needs."""

from collections.abc import Sequence
from dataclasses import replace

from commissioning.faults import healthy
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.schemes.expected import ExpectedSchemes
from commissioning.shots import TRIP, Phasors, Shot, State
from commissioning.verdicts import Limits

GRACE_S = 0.1
"""Held beyond an element's slowest allowed time, because relays slow down near a boundary."""
OVERSHOOT_S = 0.03
"""A timer runs on for about this long after the fault has gone."""
SHORT_OF = (0.99, 0.97)
"""Of its lower limit: where a pickup that cannot be reached may still be shown not to be too low."""
_LEAST_GAP_S = 0.01


def steady(job: Job, name: str, phasors: Phasors, duration_s: float) -> State:
    return State(name, phasors, duration_s, job.rating.frequency_hz)


def sequence_shot(job: Job, *states: State, timed_from: int = -1, before: Phasors | None = None) -> Shot:
    """The states after a pre-fault of healthy voltage (or of ``before``). ``timed_from`` counts it as 0."""
    conditions = job.spec.injection
    prefault = steady(job, "pre-fault", before or healthy(job.rating.voltage_v), conditions.prefault_s)
    return holding_inputs(job, Shot((prefault, *states), timed_from=timed_from, pause_s=conditions.pause_s))


def holding_inputs(job: Job, shot: Shot) -> Shot:
    """With the inputs on that ``job.responses`` counts on. No zone or stage starts without current."""
    schemes = job.functions.get("schemes")
    needed = isinstance(schemes, ExpectedSchemes) and schemes.held
    return replace(shot, held=needed) if needed and shot.peak_a else shot


def with_silent_channel(job: Job) -> Job:
    """For tests of the protection as a whole: its shots hold no block on, and its responses include the scheme's."""
    schemes = job.functions.get("schemes")
    if not (isinstance(schemes, ExpectedSchemes) and schemes.held):
        return job
    return replace(job, functions={**job.functions, "schemes": replace(schemes, channel_silent=True)})


def fault_shot(job: Job, phasors: Phasors, hold_s: float, contact: str = TRIP) -> Shot:
    """Pre-fault, then these phasors until the contact closes or ``hold_s`` is up."""
    shot = sequence_shot(job, steady(job, "fault", phasors, hold_s))
    return shot if contact == shot.contact else replace(shot, contact=contact)


def masking(time: Limits, rivals: Sequence[Response]) -> Response | None:
    """The fastest rival, if a trip from it could be taken for one within these time limits."""
    soon = (rival for rival in rivals if rival.earliest_s < time.ceiling + _LEAST_GAP_S)
    return min(soon, key=lambda rival: rival.blocks, default=None)


def deciding_hold_s(time: Limits, rivals: Sequence[Response]) -> float:
    """Long enough for the element under test to trip, and too short for any slower rival."""
    slower = [(time.ceiling + rival.earliest_s) / 2 for rival in rivals if rival.earliest_s > time.ceiling]
    return min((time.ceiling + GRACE_S, *slower))
