"""A first meeting with a bench: identity, small outputs read back, the trip input, and switching off."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from commissioning.phasors import balanced
from commissioning.shots import Outcome, Phasors, Shot, State
from drivers.bench_file import ROLES, BenchFile
from drivers.roles import (
    CHECK_OHM,
    AcSource,
    ByHand,
    Circuit,
    Clock,
    Hookup,
    InstrumentError,
    InsulationTester,
    Meter,
    Metered,
    Operator,
    Rig,
    TestSet,
)
from relayproof import checklists
from relayproof.station import Station
from relayproof.stopping import stops_handled

_VOLTS = (10.0, 8.0, 6.0)
_AMPS = (0.3, 0.2, 0.1)
"""Unequal, so that swapped leads show; and small enough for any relay's inputs."""
_AGREEMENT = 0.05
_TO_CLOSE_S = 20
_SOURCE_V, _SOURCE_LIMIT_A, _SETTLE_S = 5.0, 0.2, 0.5
_ROUGHLY = 0.1
"""Room for a 5 % resistor and the ammeter's shunt. This is a check of leads and commands, not a calibration."""
_INSULATION_S, _OPEN_MEGOHM = 2, 100


class _StillLiveError(Exception):
    """A meter contradicts an instrument that says that it is off."""


@dataclass(frozen=True)
class Finding:
    step: str
    verdict: Literal["pass", "fail", "not-tested"]
    detail: str


def check_bench(
    bench: BenchFile, wire_log: Path, frequency_hz: float, operator: Operator, clock: Clock, *, yes: bool
) -> list[Finding]:
    findings, doubts = [], []
    with closing(Station.of(bench, operator, clock)) as station:
        station.wire.path = wire_log
        station.connect()
        for one in station.instruments:
            detail = ", ".join(filter(None, (f"{one.maker} {one.model}".strip(), one.serial, one.firmware)))
            operator.tell(f"{one.role}: {detail}")  # So that the operator knows what is about to be made live.
            findings.append(Finding(f"{one.role}: identity", "pass", detail))
        if station.rig.test_set:
            checklists.isolation(list(checklists.ISOLATION), operator, yes=yes)
        with stops_handled() as stops:
            try:
                with stops.allowed():
                    station.energising()
                    for finding in _exercise(station, frequency_hz, operator, attended=not yes):
                        findings.append(finding)
            except (InstrumentError, KeyboardInterrupt) as error:
                findings.append(Finding("The check itself", "fail", str(error) or stops.cause))
            except _StillLiveError as error:
                doubts.append(str(error))
                station.warn(f"OUTPUTS MAY STILL BE ON: {error}. Switch it off by hand before touching any lead.")
            finally:
                doubts += station.switch_off(stops)
        detail = "; ".join(doubts or station.caveats) or "confirmed by every instrument"
        findings.append(Finding("Switching off", "fail" if doubts else "pass", detail))
        for finding in findings:
            station.wire.note("check", f"{finding.step}: {finding.verdict}: {finding.detail}")
    return findings


def _exercise(station: Station, frequency_hz: float, operator: Operator, *, attended: bool) -> Iterator[Finding]:
    if link := station.rig.relay_link:
        count = sum(map(len, link.settings().values()))
        yield Finding("Relay link: settings", "pass" if count else "fail", f"{count} read")
    rig = station.rig
    if rig.test_set:
        emulated = any(one.simulated and one.role == ROLES["test_set"] for one in station.instruments)
        yield from _test_set(rig.test_set, frequency_hz, operator, attended=attended, emulated=emulated)
    if rig.ac_source and not rig.voltmeter:
        yield Finding("AC source: small output", "not-tested", "needs [voltmeter] in the bench file")
    if rig.ammeter and not (rig.ac_source and rig.voltmeter):
        yield Finding("Ammeter: small current", "not-tested", "needs [ac_source] and [voltmeter] in the bench file")
    yield from _ct_instruments(rig, frequency_hz, attended=attended)


def _test_set(
    test_set: TestSet, frequency_hz: float, operator: Operator, *, attended: bool, emulated: bool
) -> Iterator[Finding]:
    volts, amps = (tuple(map(complex.__mul__, balanced(1 + 0j), sizes)) for sizes in (_VOLTS, _AMPS))
    operator.tell(
        f"Injecting {_listed(_VOLTS)} V and {_listed(_AMPS)} A for a few seconds. Watch a meter or the relay."
    )
    outcome = _play(test_set, Phasors(volts, amps), frequency_hz, 5 if attended else 1)
    yield _read_back(outcome, operator if attended else None)
    if not attended:
        yield Finding("Trip input", "not-tested", "needs someone to close the contact")
    elif emulated:
        yield Finding("Trip input", "not-tested", "an emulator has no contact that a person could close")
    elif operator.confirm(
        f"Next is the trip input. Leave it open, answer yes, count to three, and then short it (or force the trip "
        f"contact) within {_TO_CLOSE_S} s. Ready?"
    ):
        operator.tell("Waiting for the trip input. The voltages are on.")
        yield _trip_input(_play(test_set, Phasors(volts), frequency_hz, _TO_CLOSE_S))
    else:
        yield Finding("Trip input", "not-tested", "skipped by the operator")


def _play(test_set: TestSet, phasors: Phasors, frequency_hz: float, duration_s: float) -> Outcome:
    lead_in = State("pre-fault", Phasors(phasors.volts), 1, frequency_hz)
    shot = Shot((lead_in, State("check", phasors, duration_s, frequency_hz)), pause_s=0.2)
    if reason := test_set.capabilities.refusal(shot):
        raise InstrumentError(f"the check {reason}")
    return test_set.play(shot)


def _read_back(outcome: Outcome, operator: Operator | None) -> Finding:
    step = "Small output"
    if outcome.void:
        return Finding(step, "fail", outcome.void)
    if outcome.read_back:
        volts, amps = outcome.read_back
        pairs = zip((*volts, *amps), (*_VOLTS, *_AMPS), strict=True)
        agrees = all(abs(seen / wanted - 1) <= _AGREEMENT for seen, wanted in pairs)
        return Finding(
            step, "pass" if agrees else "fail", f"the set read back {_listed(volts)} V and {_listed(amps)} A"
        )
    if operator is None:
        return Finding(step, "not-tested", "the set cannot read its outputs back, and nobody was asked")
    seen = operator.confirm("Did a meter or the relay show those values, on phases A, B and C in that order?")
    return Finding(step, "pass" if seen else "fail", "as the operator saw it")


def _trip_input(outcome: Outcome) -> Finding:
    if outcome.time_s is None:
        return Finding("Trip input", "fail", outcome.void or f"it did not close in {_TO_CLOSE_S} s")
    return Finding("Trip input", "pass", f"open at first; the set's timer stopped at {outcome.time_s:.4g} s")


def _ct_instruments(rig: Rig, frequency_hz: float, *, attended: bool) -> Iterator[Finding]:
    """On a resistor or on nothing, never on a CT, which a test cut short would leave magnetised."""

    def on(circuit: Circuit, step: str, findings: Iterator[Finding]) -> Iterator[Finding]:
        if rig.leads is None or (isinstance(rig.leads, ByHand) and not attended):
            yield Finding(step, "not-tested", "needs someone to connect the leads")
            return
        try:
            rig.leads.connect(Hookup(circuit))
        except InstrumentError as error:
            yield Finding(step, "not-tested", str(error))
        else:
            yield from findings

    if rig.ac_source and rig.voltmeter:
        supplied = _supply(rig.ac_source, rig.voltmeter, rig.ammeter, frequency_hz, rig.clock)
        yield from on("check load", "AC source: small output", supplied)
    if rig.voltmeter:
        yield from on("check resistance", "Voltmeter: resistance", _resistance(rig.voltmeter))
    if rig.insulation_tester:
        yield from on("check open", "Insulation tester: open leads", _insulation(rig.insulation_tester))


def _supply(
    source: AcSource, voltmeter: Meter, ammeter: Meter | None, frequency_hz: float, clock: Clock
) -> Iterator[Finding]:
    source.switch_on(frequency_hz, _SOURCE_V, min(_SOURCE_LIMIT_A, source.capabilities.max_current_a))
    source.set_voltage(_SOURCE_V)
    clock.sleep(_SETTLE_S)
    yield (output := _near("AC source: small output", voltmeter.ac_volts(), _SOURCE_V, "V"))
    if ammeter:
        yield _near("Ammeter: small current", ammeter.ac_amperes(), _SOURCE_V / CHECK_OHM, "A")
    # From a live output, so that the voltmeter shows what the off command really does.
    source.switch_off()
    clock.sleep(_SETTLE_S)
    left_v = voltmeter.ac_volts().value
    if left_v > _ROUGHLY * _SOURCE_V:
        raise _StillLiveError(f"the AC source says that it is off, but the voltmeter reads {left_v:.3g} V")
    if output.verdict == "pass":
        yield Finding("AC source: off", "pass", f"the voltmeter then read {left_v:.3f} V")
    else:
        yield Finding("AC source: off", "not-tested", "the voltmeter did not show it on")


def _resistance(voltmeter: Meter) -> Iterator[Finding]:
    yield _near("Voltmeter: resistance", voltmeter.ohms(), CHECK_OHM, "Ω")


def _insulation(tester: InsulationTester) -> Iterator[Finding]:
    least_v = tester.capabilities.voltages_v[0]
    found = tester.test(least_v, _INSULATION_S)
    sound = found.megohms.value >= _OPEN_MEGOHM and abs(found.voltage_v / least_v - 1) <= _ROUGHLY
    seen = (
        f"read {_shown(found.megohms)} MΩ at {found.voltage_v:g} V; expected {_OPEN_MEGOHM} MΩ or more at {least_v:g} V"
    )
    yield Finding("Insulation tester: open leads", "pass" if sound else "fail", seen)


def _near(step: str, seen: Metered, wanted: float, unit: str) -> Finding:
    agrees = not seen.at_least and abs(seen.value / wanted - 1) <= _ROUGHLY
    return Finding(
        step, "pass" if agrees else "fail", f"the meter read {_shown(seen)} {unit}; expected {wanted:g} {unit}"
    )


def _shown(reading: Metered) -> str:
    return f"{'at least ' if reading.at_least else ''}{round(reading.value, 4):g}"


def _listed(values: tuple[float, ...]) -> str:
    return " / ".join(f"{value:.4g}" for value in values)
