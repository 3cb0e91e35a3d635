"""Every element's answer. A new function registers its model here."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.replay import distance, frequency, schemes, stages, unit_protection
from commissioning.diagnosis.replay.inputs import FAR, Answer, Inputs
from commissioning.job.approved import Job
from commissioning.overcurrent.settings import OvercurrentSettings

MODELS: dict[str, Callable[[Any, Inputs, Job], Iterable[Answer]]] = {
    "distance": distance.answers,
    "overcurrent": stages.overcurrent,
    "thermal": stages.thermal,
    "voltage": stages.voltage,
    "frequency": frequency.answers,
    "generator": stages.generator_stages,
    "differential": unit_protection.differential,
    "restricted_earth_fault": unit_protection.restricted_earth_fault,
    "line_differential": unit_protection.line_differential,
}


def answers(relay: Relay, inputs: Inputs, job: Job) -> list[tuple[str, Answer]]:
    """Each with its function."""
    inputs, found = inputs.wired(relay.wiring), []
    for name, own in relay.settings.functions.items():
        if name in MODELS:
            found += inputs.kept_for(own, partial(_of_function, name, own, inputs, job))
    if relay.strays:
        found += _of_function("overcurrent", OvercurrentSettings(relay.strays), inputs, job)
    if relay.off:
        found = [(name, answer) for name, answer in found if answer.element not in relay.off]
    found = schemes.applied(relay, found, inputs, job)
    found += [("", Answer("", contact, np.full(len(inputs), FAR), 0.0)) for contact in relay.stuck]
    return [(name, answer) for name, answer in found if answer.contact not in relay.dead] if relay.dead else found


def _of_function(name: str, settings: object, inputs: Inputs, job: Job) -> list[tuple[str, Answer]]:
    return [(name, answer) for answer in MODELS[name](settings, inputs, job)]
