"""Scheme logic. No model predicts a sequence, so each mistake is known by the expectations that it breaks."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from commissioning.diagnosis.dials import as_if
from commissioning.diagnosis.evidence import is_symptom
from commissioning.diagnosis.hypothesis import Hypothesis, Signature
from commissioning.diagnosis.mistakes.contacts import closings
from commissioning.diagnosis.mistakes.proposing import Proposing
from commissioning.findings import Suspect
from commissioning.points import amount
from commissioning.record import Measurement
from commissioning.schemes import settings as names
from commissioning.schemes.expected import VT_SUPERVISION
from commissioning.schemes.settings import SchemeSettings

_RECLOSE, _COUNTER, _AIDED = "Auto-reclose", "Sectionaliser", "Teleprotection"
_BACK_TRIP, _CLOSING, _INTERTRIP = "Breaker failure", "Switch onto fault", "Intertrip"

_OUTPUTS = {
    _RECLOSE: (names.CLOSE,),
    _COUNTER: (names.SECTIONALISE,),
    _BACK_TRIP: (names.RETRIP, names.BACK_TRIP),
    VT_SUPERVISION: (names.VT_ALARM,),
    _INTERTRIP: (names.INTERTRIP_SEND,),
    _AIDED: (names.SEND,),
}
_USED_ELSEWHERE = {_INTERTRIP: "Intertripped", _AIDED: "Aided trip", _CLOSING: "Closed onto"}
"""How the sequences of other schemes begin that rely on one."""
_BRACKETS = (
    (_RECLOSE, "reclaim time", "reclose.reclaim_s", r"New fault (\S+) s after", "s"),
    (_CLOSING, "window", "switch_onto_fault.window_s", r"(\S+) s after the command", "s"),
    (_BACK_TRIP, "current detector", "breaker_failure.current_a", r"falls to (\S+) A", "A"),
    (_COUNTER, "pickup", "sectionaliser.pickup_a", r"faults of (\S+) A", "A"),
    (_COUNTER, "reset time", "sectionaliser.reset_s", r"Last count (\S+) s after", "s"),
)
"""Settings that are tried on either side of their tolerance, and how a sequence's name gives the value tried."""
_LATE_S = 0.15
_BREAKER_INPUTS = (*names.POLE_OPEN, names.BREAKER_OPEN)


def mistakes(at: Proposing) -> Iterator[Hypothesis]:
    own: SchemeSettings = at.settings
    yield from _switched_off(at)
    yield from _bracketed(at)
    yield from _deaf_inputs(at)
    if (
        own.breaker_failure
        and own.breaker_failure.retrip_s is not None
        and not any(closings(at.evidence, names.RETRIP))
    ):
        yield at.part_off(_BACK_TRIP, "retrip", None, _where(lambda m: at.evidence.contact(m) == names.RETRIP))
    if own.reclose:
        yield from _reclosing(at, len(own.reclose.dead_s))
    if own.sectionaliser:
        yield from _counting(at, own.sectionaliser.counts)
    if own.teleprotection:
        yield from _other_scheme(at, own.teleprotection)


def _sequence(result: Measurement) -> str:
    return str(result.point.get("sequence", ""))


def _where(test: Callable[[Measurement], bool]) -> Signature:
    return lambda result: test(result) or None


def _failures(at: Proposing, element: str) -> list[Measurement]:
    return [result for result in at.symptoms if result.element == element and result.verdict == "fail"]


def _of_scheme(element: str) -> Signature:
    elsewhere = (_USED_ELSEWHERE[element],) if element in _USED_ELSEWHERE else ()
    return _where(lambda result: result.element == element or _sequence(result).startswith(elsewhere))


def _switched_off(at: Proposing) -> Iterator[Hypothesis]:
    for element in (*_OUTPUTS, _CLOSING):
        failures = _failures(at, element)
        if element == _CLOSING:
            idle = any(_sequence(m).startswith("Closed onto") and m.quantity == "trip_time" for m in failures)
        else:
            idle = not any(state for contact in _OUTPUTS[element] for state in closings(at.evidence, contact))
            if element == _INTERTRIP:
                idle = idle and any("received" in _sequence(m) and m.measured is None for m in failures)
        if failures and idle:
            suspect = Suspect(kind="off", element=element)
            yield at.mistake(suspect, f"{element} appears to be switched off", signature=_of_scheme(element))


def _bracketed(at: Proposing) -> Iterator[Hypothesis]:
    for element, setting, path, pattern, unit in _BRACKETS:
        tried = {
            _sequence(m): float(own[1]) for m in _failures(at, element) if (own := re.search(pattern, _sequence(m)))
        }
        if not tried:
            continue
        scheme, key = path.split(".")
        approved = getattr(getattr(at.settings, scheme), key)
        if len({value > approved for value in tried.values()}) == 1:
            bound = max(tried.values(), key=lambda value: abs(value - approved))
            apparent = f"{amount(bound, unit)} or {'more' if bound > approved else 'less'}"
            found = at.mistake(
                Suspect(kind="setting", element=element, setting=setting, apparent=bound, approved=approved, unit=unit),
                f"{as_if(element, setting, apparent)}; approved {amount(approved, unit)}",
                signature=_among(
                    {
                        m.id
                        for m in at.symptoms
                        if _sequence(m) in tried or (m.element, m.quantity) == (element, "latest_trip")
                    }
                ),
            )
            yield replace(found, cost=0.5)


def _deaf_inputs(at: Proposing) -> Iterator[Hypothesis]:
    """Some sequences that energise an input do not depend on it, so a third of them is enough."""
    using: dict[str, list[Measurement]] = {}
    for result in at.evidence.results:
        signals = {name for shot in at.evidence.shots(result) for state in shot.states for name in state.signals}
        for signal in sorted(signals - set(_BREAKER_INPUTS)):
            using.setdefault(signal, []).append(result)
    # A contact that is only a little late did answer.
    unanswered = {m.id for m in at.symptoms if m.measured is None or abs(m.measured - m.expected) > _LATE_S}
    # A block that never arrives makes a zone look fast, and needs no fitted delay to do so.
    held = {name for m in at.evidence.results if m.verdict == "fail" for s in at.evidence.shots(m) for name in s.held}
    for signal, results in using.items():
        spoilt, ids = {_sequence(m) for m in results if m.id in unanswered}, {m.id for m in results}
        if (spoilt and signal in held) or 3 * len(spoilt) >= len(set(map(_sequence, results))):
            cause = f"The “{signal}” input appears not to reach the relay, or not to be assigned in its logic"
            found = at.mistake(Suspect(kind="dead-input", element=signal), cause, signature=_among(ids))
            found = replace(found, relay=replace(found.relay, dead=found.relay.dead | {signal}))
            yield replace(
                found, cost=0 if signal in held else 2.2, check=f"energise “{signal}” and read its state on the relay"
            )


def _among(ids: set[int]) -> Signature:
    return _where(lambda result: result.id in ids)


def _reclosing(at: Proposing, shots: int) -> Iterator[Hypothesis]:
    failures, contact = _failures(at, _RECLOSE), at.evidence.contact
    closed, missed = ({contact(m) for m in failures if m.quantity == kind} for kind in ("operation", "trip_time"))
    if len(crossed := sorted(closed & missed & set(names.POLE_TRIP))) > 1:
        suspect = Suspect(kind="wiring", element="pole trips", setting="swapped")
        cause = f"The contacts {' and '.join(f'“{name}”' for name in crossed)} appear to be crossed"
        yield at.mistake(suspect, cause, signature=_where(lambda m: contact(m) in crossed or m.measured is None))
    lasting = [m for m in failures if _sequence(m).startswith("Lasting") and m.quantity == "operation"]
    # A reclaim time that outlasts the wait between sequences uses up shots too.
    is_unready = any(m.quantity == "reclaim_time" and (m.at_least or 0) > m.expected for m in failures)
    for output, way in ((names.CLOSE, 1), (names.LOCKOUT, -1)):
        if any(contact(m) == output for m in lasting) and not (is_unready and way < 0):
            signature = _where(lambda m: _sequence(m).startswith(("Lasting", "New fault")))
            yield _miscounted(at, _RECLOSE, "number of shots", shots, way, signature)


def _counting(at: Proposing, counts: int) -> Iterator[Hypothesis]:
    openings = [m for m in at.evidence.results if m.element == _COUNTER and m.quantity == "trip_time"]
    if openings and all(map(is_symptom, openings)):
        early = any(m.measured is not None for m in _failures(at, _COUNTER))
        yield _miscounted(at, _COUNTER, "counts", counts, -1 if early else 1, _of_scheme(_COUNTER))


def _miscounted(at: Proposing, element: str, setting: str, count: int, way: int, signature: Signature) -> Hypothesis:
    suspect = Suspect(kind="setting", element=element, setting=setting, apparent=count + way, approved=count)
    apparent = f"{count + way} or {'more' if way > 0 else 'fewer'}"
    return at.mistake(suspect, f"{as_if(element, setting, apparent)}; approved {count}", signature=signature)


def _other_scheme(at: Proposing, aided: names.Teleprotection) -> Iterator[Hypothesis]:
    """The zones that send say which scheme it is."""
    sends = [m for m in at.evidence.results if m.element == _AIDED and at.evidence.contact(m) == names.SEND]
    plain = [(found[1], m) for m in sends if (found := re.fullmatch(r"\w+ in (.+), no signal", _sequence(m)))]
    senders = {zone for zone, m in plain if m.measured is not None and (m.unit or m.measured)}
    scheme: names.Aiding = "permissive-overreach" if senders & set(aided.overreaching) else "permissive-underreach"
    schemes: list[names.Aiding] = ["blocking" if senders & set(aided.reverse) else scheme]
    if not senders or not any(m.verdict == "fail" and m in at.symptoms for _, m in plain):
        # With no send to go by, a blocking scheme that trips only on a signal is one of the permissive two.
        silent = [m for m in _failures(at, _AIDED) if _sequence(m).endswith(", no signal") and m.measured is None]
        hasty = aided.scheme == "blocking" and any(m.element in aided.overreaching for m in at.symptoms)
        schemes = ["permissive-overreach", "permissive-underreach"] if silent and hasty else []
    for scheme in (scheme for scheme in schemes if scheme != aided.scheme):
        changed = replace(at.settings, teleprotection=replace(aided, scheme=scheme))
        yield at.choice(_AIDED, "scheme", (scheme, aided.scheme), changed, _where(lambda m: "sequence" in m.point))
