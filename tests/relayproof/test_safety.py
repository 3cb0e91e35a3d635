"""Runs that go wrong, on the Megger driver and its emulator: the outputs end off, and nothing false is recorded."""

import io
import itertools
import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

import relayproof
from drivers.roles import RealClock, VirtualClock
from relayproof import alarms
from simulated_hardware.emulators.server import Server
from tests.drivers.megger.rigging import Person, Tap, bench_text, tapped
from tests.jobs import HEAD, SHORT, job, stage, table, wanted, zone

BRISK = table("[injection]", prefault_s=0.25, pause_s=0.05)
STEPS = job(BRISK, SHORT, zone(reach_ohm=5), wanted("distance.steps", faults=["AG"]))
RELAYS = {"pass": STEPS, "fail": job(SHORT, zone(reach_ohm=8, delay_ms=60))}
"""The second trips too late for the point inside the zone, and trips for the point beyond it."""
WARNING = "OUTPUTS MAY STILL BE ON"


def dropped_link(tap, reply):
    raise ConnectionError


def cut_cable(tap, reply):
    tap.cut = True
    raise ConnectionError


def silence(tap, reply):
    return b""


def garbage(tap, reply):
    return reply[: len(reply) // 2] + b"\xff\x00" + reply[len(reply) // 2 + 1 :]


def split_reply(tap, reply):
    tap.later = reply[len(reply) // 2 :]
    return reply[: len(reply) // 2]


def late_reply(tap, reply):
    """It comes just before the next reply, even if that is on a new connection."""
    meddle = tap.meddle

    def deliver(_, following):
        tap.meddle = meddle
        return reply + following

    tap.meddle = deliver
    return b""


def alarm(tap, reply):
    return reply[: len(reply) // 2] + b"ERROR: Deviation alarm on C1 | " + reply[len(reply) // 2 :]


@pytest.fixture(scope="module")
def short_plan():
    """One shot that must trip in time, and one that must not trip."""
    plan = relayproof.make_plan(STEPS)
    return replace(plan, steps=(plan.steps[1], plan.steps[3]))


@pytest.fixture
def site(short_plan, tmp_path, monkeypatch):
    """Hundreds of runs on one server. The guard and the certificate take a second each, and are tested below."""
    guard = SimpleNamespace(standing_by=True, dismiss=lambda outputs_off: None)
    monkeypatch.setattr("relayproof.station.Guard", lambda *_: guard)
    monkeypatch.setattr("relayproof.runs.write_outputs", lambda *_: None)
    monkeypatch.setattr("simulated_hardware.emulators.server._POLL_S", 0.001)
    clock, tap, folders = VirtualClock(), Tap(tapped(VirtualClock()).instrument), itertools.count()

    @cache
    def bench_with(timeout_s):
        return relayproof.parse_bench(bench_text(server.address, f"reply_timeout_s = {timeout_s}"))

    def run(folder, timeout_s):
        bench, person = bench_with(timeout_s), Person()
        resume = (folder / "journal.jsonl").exists()
        try:
            record = relayproof.run(
                short_plan, folder, bench=bench, resume=resume, yes=True, operator=person, clock=clock
            )
        except relayproof.InputError as error:
            return None, "".join((*person.alarms, str(error)))
        return record, "".join(person.alarms)

    def start(relay, fault=None, at=None):
        """A fresh relay and folder, with the fault at one exchange."""
        tap.instrument, tap.later, tap.exchanges = tapped(clock, relay).instrument, b"", 0

        def meddle(_, reply):
            tap.exchanges += 1
            return fault(tap, reply) if tap.exchanges == at else reply

        tap.meddle = meddle
        return tmp_path / str(next(folders))

    with Server(tap) as server:
        yield SimpleNamespace(tap=tap, run=run, start=start)


def exchanges_in_a_clean_run(site, verdict):
    record, _ = site.run(site.start(RELAYS[verdict]), 2)
    assert [(m.quantity, m.verdict) for m in record.measurements] == [("trip_time", verdict), ("operation", verdict)]
    return range(1, site.tap.exchanges + 1)


def check_resumed(site, folder, first, verdict):
    """What was measured stays as it was, and the rest is measured once. A void shot stays inconclusive."""
    before = {m.id: m for m in first.measurements if m.verdict != "not-tested"} if first else {}
    site.tap.meddle, site.tap.cut = lambda _, reply: reply, False
    record, warning = site.run(folder, 2)
    assert (record.interruption, warning) == ("", "")
    for m in record.measurements:
        assert m == before[m.id] if m.id in before else m.verdict == verdict
    assert measured_in(folder) == [m.id for m in record.measurements]
    assert not site.tap.instrument.outputs_on
    assert not site.tap.instrument.errors


def measured_in(folder):
    lines = map(json.loads, (folder / "journal.jsonl").read_bytes().splitlines())
    return [line["measurement"]["id"] for line in lines if "measurement" in line]


@pytest.mark.parametrize("verdict", RELAYS)
@pytest.mark.parametrize("fault", [dropped_link, silence, garbage, split_reply, late_reply, alarm])
def test_a_fault_at_every_exchange(site, fault, verdict):
    spoilt = 0
    for at in exchanges_in_a_clean_run(site, verdict):
        folder = site.start(RELAYS[verdict], fault, at)
        record, warning = site.run(folder, 0.01 if fault in (silence, late_reply) else 2)
        assert site.tap.exchanges >= at or not record or record.interruption
        assert WARNING in warning or not site.tap.instrument.outputs_on, at
        verdicts = {m.verdict for m in record.measurements} if record else {"not-tested"}
        assert verdicts <= {verdict, "inconclusive" if fault is alarm else "not-tested"}, at
        spoilt += verdicts != {verdict}
        check_resumed(site, folder, record, verdict)
    assert (spoilt == 0) if fault is split_reply else (spoilt > 20)


def test_a_link_that_never_comes_back_always_gives_the_warning(site):
    left_on = 0
    for at in exchanges_in_a_clean_run(site, "pass"):
        folder = site.start(STEPS, cut_cable, at)
        record, warning = site.run(folder, 2)
        left_on += site.tap.instrument.outputs_on
        if record:
            assert WARNING in warning
            assert (record.verdict, record.sittings[-1].outputs_off) == ("incomplete", False)
        else:
            assert WARNING in warning
            assert "Nothing was injected" in warning
            assert not site.tap.instrument.outputs_on
        check_resumed(site, folder, record, "pass")
    assert left_on > 20


TWO_SHOTS = (
    BRISK,
    stage(pickup_a=2, curve="definite", delay_ms=100),
    wanted("overcurrent.timing", faults=["AG"], multiples=[2, 3]),
)
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")


def eventually(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.005)


@pytest.fixture
def desk(tmp_path):
    """A job, and a bench file that reaches an emulator in real time."""
    tap = tapped(RealClock(), job(*TWO_SHOTS))
    with Server(tap) as server:
        (tmp_path / "job.toml").write_text("\n".join((HEAD, *TWO_SHOTS)))
        (tmp_path / "bench.toml").write_text(bench_text(server.address, "reply_timeout_s = 2"))
        yield tap


RUN = ("run", "job.toml", "--bench", "bench.toml", "--out", "out", "--yes")


@contextmanager
def in_the_second_fault(tap, folder, action, serial=b"EMULATED"):
    """Start the command line, and act while it waits for a reply with current flowing."""
    faults = itertools.count(1)

    def meddle(request, reply):
        if b"TSOSTA" in request and next(faults) == 2:
            eventually(lambda: tap.instrument.outputs_on and tap.instrument.hardware.generators["C1"].amplitude)
            action(process)
        return reply.replace(b"EMULATED", serial)

    tap.meddle = meddle
    with (folder / "screen.txt").open("wb") as screen:
        command = [sys.executable, "-m", "relayproof", *RUN]
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=screen, stderr=screen)
    try:
        process.wait(60)
        yield process
    finally:
        process.kill()


def guard_confirmed(folder):
    return b"guard # megger-smrt confirms that its outputs are off" in (folder / "out/wire.log").read_bytes()


def record_in(folder):
    return json.loads(Path(folder, "out/record.json").read_bytes())


@posix
@pytest.mark.parametrize(("name", "cause"), [("SIGINT", "the operator"), ("SIGTERM", "SIGTERM"), ("SIGHUP", "SIGHUP")])
def test_a_signal_in_mid_shot_switches_off_and_leaves_an_incomplete_record(desk, tmp_path, name, cause):
    with in_the_second_fault(desk, tmp_path, lambda run: run.send_signal(getattr(signal, name))) as run:
        assert run.returncode == 3
    record = record_in(tmp_path)
    assert not desk.instrument.outputs_on
    assert not guard_confirmed(tmp_path)
    assert (record["verdict"], record["interruption"]) == ("incomplete", f"stopped by {cause}")
    assert [m["verdict"] for m in record["measurements"]] == ["pass", "not-tested"]
    assert record["sittings"][0]["outputs_off"] is True


def test_the_guard_switches_off_after_a_kill_and_the_run_resumes(desk, tmp_path, cli):
    with in_the_second_fault(desk, tmp_path, lambda run: run.kill()):
        eventually(lambda: guard_confirmed(tmp_path))
    assert not desk.instrument.outputs_on
    assert not alarms.standing()  # It was an emulator.
    assert measured_in(tmp_path / "out") == [1]
    assert cli(*RUN, "--resume").code == 0
    assert measured_in(tmp_path / "out") == [1, 2]
    assert [sitting["outputs_off"] for sitting in record_in(tmp_path)["sittings"]] == [None, True]


def test_a_killed_run_on_a_real_set_bars_the_bench_until_a_person_clears_its_alarm(desk, tmp_path, cli, monkeypatch):
    def kill(run):
        while_going.update(alarms.standing())
        run.kill()

    while_going = {}
    with in_the_second_fault(desk, tmp_path, kill, serial=b"12345678"):
        eventually(lambda: guard_confirmed(tmp_path))
    assert not while_going
    for command in ((*RUN, "--resume"), ("bench", "check", "bench.toml", "--yes")):
        desk.heard.clear()
        refused = cli(*command)
        assert (refused.code, "TSOSTA" in "".join(desk.heard)) == (2, False)
        assert all(words in refused.err for words in (WARNING, "bench.toml", "relayproof bench clear"))
    for typed, code in (("", 3), ("no\n", 3), ("yes\n", 0)):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        cleared = cli("bench", "clear")
        assert (cleared.code, WARNING in cleared.err) == (code, True)
    assert cli(*RUN, "--resume").code == 0
    assert not alarms.standing()


def test_a_set_that_will_not_switch_off_raises_the_alarm_and_the_guard_goes_on_trying(desk, tmp_path):
    obey = desk.instrument.receive

    def disobey(_):
        desk.instrument.receive = lambda content: obey(content.replace(b"V0C0,a0;C0,off,V0,off;", b""))

    with in_the_second_fault(desk, tmp_path, disobey) as run:
        assert desk.instrument.outputs_on
        desk.instrument.receive = obey
        eventually(lambda: guard_confirmed(tmp_path))
    assert run.returncode == 3
    assert WARNING in (tmp_path / "screen.txt").read_text(errors="replace")
    assert record_in(tmp_path)["interruption"].startswith("OUTPUTS NOT CONFIRMED OFF")
    assert not desk.instrument.outputs_on


@pytest.mark.parametrize(("open_circuits", "code", "verdict"), [((), 3, "pass"), (("C2",), 1, "fail")])
def test_the_bench_check(cli, monkeypatch, open_circuits, code, verdict):
    clock = VirtualClock()
    monkeypatch.setattr("drivers.roles.RealClock", lambda: clock)
    tap = tapped(clock)
    tap.instrument.hardware.open_circuits.update(open_circuits)
    with Server(tap) as server:
        Path("bench.toml").write_text(bench_text(server.address))
        result = cli("bench", "check", "bench.toml", "--yes", "--json")
    assert result.code == code
    assert [step["verdict"] for step in result.json["steps"]] == ["pass", verdict, "not-tested", "pass"]
    assert "QRYALL," in Path("bench-check.log").read_text()
    assert not tap.instrument.outputs_on
