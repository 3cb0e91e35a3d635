"""Contacts that never reach the test set, or never open. They may leave no failure, only results that prove nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from commissioning.diagnosis.evidence import Evidence
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.relay import Relay
from commissioning.findings import Suspect
from commissioning.record import Measurement
from commissioning.shot_log import LoggedShot
from commissioning.shots import TRIP


def mistakes(evidence: Evidence, relay: Relay, symptoms: Sequence[Measurement]) -> Iterator[Hypothesis]:
    watched = dict.fromkeys(name for result in symptoms for shot in evidence.shots(result) for name in _contacts(shot))
    for contact in watched:
        states = closings(evidence, contact)
        # One lead is likelier than several elements. A contact of an element's own is likelier to be as it was set.
        shared = contact == TRIP or len({m.element for m in symptoms if evidence.contact(m) == contact}) > 1
        cost = -0.1 if shared else 0.05
        if not any(states):
            yield Hypothesis(
                suspect=Suspect(kind="dead-contact", element=contact),
                cause=f"The “{contact}” contact appears not to reach the test set: it closed in none of "
                f"{len(states)} shots",
                relay=replace(relay, dead=relay.dead | {contact}),
                signature=partial(_waited_for, evidence, contact),
                check=f"close “{contact}” from the relay's output test, and watch the test set's input",
                cost=cost,
            )
        elif all(state == "already" for state in states):
            yield Hypothesis(
                suspect=Suspect(kind="stuck-contact", element=contact),
                cause=f"The “{contact}” contact appears to be stuck closed, latched or shorted: it was closed before "
                f"each of {len(states)} shots",
                relay=replace(relay, stuck=relay.stuck | {contact}),
                signature=partial(_watched, evidence, contact),
                check=f"reset the relay, and measure across “{contact}” with the outputs off",
                cost=cost,
            )


def closings(evidence: Evidence, contact: str) -> list[str]:
    """For each shot that watched it: ``closed``, ``already``, or empty if it stayed open."""
    shots = {id(shot): shot for result in evidence.results for shot in evidence.shots(result)}.values()
    telling = (shot for shot in shots if contact in _contacts(shot) and (not shot.void or "closed" in shot.void))
    return [_closing(shot, contact) for shot in telling]


def _closing(shot: LoggedShot, contact: str) -> str:
    if shot.ends_s:
        changes = shot.changes_s.get(contact, [])
        return "" if not changes else "already" if changes[0] <= shot.ends_s[0] else "closed"
    if shot.void:
        return "" if "not closed" in shot.void else "already"
    return "" if shot.time_s is None and not shot.opens else "closed"


def _contacts(shot: LoggedShot) -> list[str]:
    return list(shot.changes_s) or [shot.contact]


def _watched(evidence: Evidence, contact: str, result: Measurement) -> bool | None:
    shots = evidence.shots(result)
    return (any(contact in _contacts(shot) for shot in shots) if shots else "closed" in result.note) or None


def _waited_for(evidence: Evidence, contact: str, result: Measurement) -> bool | None:
    """In a sequence, results on other contacts are cut short by it too, but none of them fails for it."""
    own = evidence.contact(result) == contact or result.verdict == "inconclusive"
    return (own and result.measured is None and _watched(evidence, contact, result)) or None
