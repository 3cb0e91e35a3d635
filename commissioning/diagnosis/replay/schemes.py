"""What scheme logic does to the zones in shots that were not meant to test it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.replay.inputs import AMPS, POSITIVE, VOLTS, Answer, Inputs, Reals, above
from commissioning.job.approved import Job
from commissioning.schemes.expected import VT_SUPERVISION
from commissioning.schemes.settings import RECEIVE, VT_ALARM, SchemeSettings, Teleprotection, VtSupervision
from commissioning.shots import TRIP

Answers = list[tuple[str, Answer]]


def applied(relay: Relay, found: Answers, inputs: Inputs, job: Job) -> Answers:
    if not (schemes := relay.settings.of(SchemeSettings)):
        return found
    # The plan keeps the shots clear of the approved supervision, so it matters only with other wiring.
    if (supervision := schemes.vt_supervision) and relay.wiring:
        failed = inputs.kept(supervision, partial(_fuse_failure, supervision, inputs, job))
        found = [(name, _blocked(own, failed, inputs) if name == "distance" else own) for name, own in found]
        found.append(("schemes", failed))
    if (aided := schemes.teleprotection) and _is_permitted(aided, relay, job):
        found = [*found, *_aided(aided, found, inputs)]
    return found


def _fuse_failure(supervision: VtSupervision, inputs: Inputs, job: Job) -> Answer:
    volts, amps = (np.abs(POSITIVE.conj() @ inputs.three(names)) for names in (VOLTS, AMPS))
    unbalanced = above(volts, job.tolerances.voltage(supervision.voltage_v))
    margin: Reals = np.minimum(unbalanced, -above(amps, job.tolerances.pickup(supervision.current_a)))
    return Answer(VT_SUPERVISION, VT_ALARM, margin, supervision.alarm_s)


def _blocked(zone: Answer, failed: Answer, inputs: Inputs) -> Answer:
    """An alarm that has come up in the pre-fault holds, whatever current then flows."""

    def blocked() -> Answer:
        idle = np.flatnonzero(~inputs.three(AMPS).any(axis=0))[-1:]
        latched = failed.margin[idle].sum() > 0 and np.max(failed.delay_s) < inputs.prefault_s
        return replace(zone, margin=np.minimum(zone.margin, -failed.margin[idle] if latched else -failed.margin))

    return inputs.kept((zone, failed), blocked)


def _is_permitted(aided: Teleprotection, relay: Relay, job: Job) -> bool:
    """For a blocking scheme that is always in service, the shots hold the block on. Another takes it for permission."""
    approved = job.settings.of(SchemeSettings)
    held = bool(approved and approved.teleprotection and approved.teleprotection.scheme == "blocking")
    return not aided.channel_input and (aided.scheme == "blocking") != (held and RECEIVE not in relay.dead)


def _aided(aided: Teleprotection, found: Answers, inputs: Inputs) -> Iterator[tuple[str, Answer]]:
    delay_s = aided.delay_s * (aided.scheme == "blocking")
    for name, answer in found:
        if answer.element in aided.overreaching and answer.contact == TRIP:
            yield name, inputs.kept((answer, aided), partial(replace, answer, delay_s=delay_s, slack_s=0.0))
