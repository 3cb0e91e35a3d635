"""Site runs, on a stand-in driver that calls itself real: checklists, switching off, resuming and retesting."""

import errno
import io
import subprocess
from contextlib import closing
from pathlib import Path
from typing import ClassVar

import pytest

import relayproof
from commissioning.journal import Journal
from drivers.bench_file import driver_named
from relayproof import InputError, InstrumentError, alarms
from relayproof.station import Station
from simulated_hardware.test_set import VirtualTestSet
from tests.jobs import HEAD, SHORT, job, stage, table, wanted, zone

PARTS = (
    SHORT,
    zone(reach_ohm=5),
    wanted("distance.reach", faults=["AG", "BC"], angles_deg=[80]),
    wanted("distance.reverse", faults=["AG"]),
)
JOB = job(*PARTS)


class Person:
    def __init__(self, *answers):
        self.answers, self.heard, self.alarms = list(answers), [], []
        self.tell, self.alarm = self.heard.append, self.alarms.append

    def confirm(self, question):
        if not self.answers:
            raise InstrumentError("nobody is there")
        return self.answers.pop(0)


class StandIn(relayproof.Driver):
    keys_type, roles = relayproof.TestSetKeys, ("test_set",)
    events: ClassVar[list] = []
    mishaps: ClassVar[dict] = {}
    defects = ()

    def __init__(self, keys, surroundings):
        super().__init__(keys, surroundings)
        self._set = VirtualTestSet(relayproof.Simulator(defects=self.defects).plant(JOB), frozenset({"trip"}))
        self.capabilities = self._set.capabilities

    def _happen(self, event):
        self.events.append(event)
        self.wire.sent("stand-in", event)
        if mishap := self.mishaps.get((event, self.events.count(event))):
            raise mishap

    def open(self):
        self._happen("open")
        return relayproof.Instrument(role="", model="Stand-in", serial="42")

    def play(self, shot):
        self._happen("play")
        return self._set.play(shot)

    def switch_off(self):
        self._happen("off")

    def close(self):
        self.events.append("close")


@pytest.fixture
def site(monkeypatch, tmp_path):
    monkeypatch.setattr("drivers.bench_file.driver_named", lambda name: StandIn)
    monkeypatch.setattr(StandIn, "events", [])
    monkeypatch.setattr(StandIn, "mishaps", {})

    def run(keys="", the_job=JOB, **options):
        bench = relayproof.parse_bench(f'format = 1\n[test_set]\ndriver = "stand-in"\n{keys}')
        defaults = {"operator": Person(), "yes": True, "clock": relayproof.VirtualClock()}
        return relayproof.run(the_job, tmp_path, bench=bench, **defaults | options)

    return run


@pytest.fixture
def pdf_text(program, tmp_path):
    command = [program("pdftotext"), "-layout", tmp_path / "certificate.pdf", "-"]
    return lambda: " ".join(subprocess.check_output(command, encoding="utf-8").split())


def test_a_site_run_without_an_identity_is_an_unsigned_draft_with_its_checklists(site, tmp_path, pdf_text):
    own = job(*PARTS, table("[checklists]", isolation=["Link 14 is open"]))
    record = site(
        "calibrated_on = 2019-05-01\ncalibration_due = 2020-05-01", own, yes=False, operator=Person(True, True)
    )
    (sitting,) = record.sittings
    assert (record.origin, record.verdict, sitting.outputs_off) == ("instrument", "pass", True)
    assert (sitting.isolation.confirmed, sitting.restoration.confirmed) == ("by the operator", "by the operator")
    assert StandIn.events[-2:] == ["off", "close"]
    assert (tmp_path / "wire.log").read_text().count("> play") == record.shots
    assert not (tmp_path / "signer.pem").exists()
    assert relayproof.verify(tmp_path / "certificate.pdf").status == "unsigned"
    for words in ("UNSIGNED DRAFT", "calibration expired on 2020-05-01", "Link 14 is open"):
        assert words in pdf_text()
    assert "SIMULATED" not in pdf_text()


def test_yes_is_recorded_as_such_and_vouches_for_nothing_afterwards(site, pdf_text):
    (sitting,) = site().sittings
    assert (sitting.isolation.confirmed, sitting.restoration.confirmed) == (
        "by --yes, without a prompt",
        "not confirmed",
    )
    assert "restoration checklist was not confirmed" in pdf_text()


@pytest.mark.parametrize(
    "options", [{"yes": False, "operator": Person(False)}, {"yes": False}, {"keys": 'serial = "41"'}]
)
def test_nothing_is_injected_until_the_bay_and_the_instrument_are_right(site, tmp_path, options):
    with pytest.raises(InputError):
        site(**options)
    assert "play" not in StandIn.events
    assert site().verdict == "pass"


@pytest.mark.parametrize(
    "mishap", [InstrumentError("alarm"), KeyboardInterrupt(), ZeroDivisionError(), OSError("gone")]
)
def test_whatever_stops_a_run_the_outputs_go_off_and_it_can_be_resumed(site, tmp_path, mishap):
    StandIn.mishaps["play", 6] = mishap
    stopped = site()
    assert StandIn.events[-3:] == ["play", "off", "close"]
    assert (stopped.verdict, stopped.tally["pass"], bool(stopped.interruption)) == ("incomplete", 1, True)
    assert (stopped.shots, stopped.shot_log[-1].void) == (6, "cut off when the run stopped")
    resumed = site(resume=True)
    assert (resumed.verdict, resumed.interruption, resumed.earlier_attempts) == ("pass", "", [])
    assert resumed.measurements[0] == stopped.measurements[0]
    assert (resumed.replaces, resumed.number) == (stopped.number, f"{stopped.number}-2")
    assert relayproof.load_record(tmp_path / "earlier/1/record.json") == stopped


def test_even_an_exit_switches_off(site):
    StandIn.mishaps["play", 2] = SystemExit()
    with pytest.raises(SystemExit):
        site()
    assert StandIn.events[-2:] == ["off", "close"]


def test_outputs_not_confirmed_off_raise_the_alarm_and_forbid_a_pass(site, pdf_text):
    StandIn.mishaps["off", 1], person = InstrumentError("no answer"), Person()
    record = site(operator=person)
    assert (record.verdict, set(record.tally)) == ("incomplete", {"pass"})
    assert "OUTPUTS MAY STILL BE ON" in person.alarms[0]
    assert "NOT CONFIRMED OFF" in pdf_text()


def test_an_alarm_bars_real_instruments_and_no_simulated_one(site, tmp_path, monkeypatch):
    monkeypatch.setattr("relayproof.runs.write_outputs", lambda *_: None)
    StandIn.mishaps["off", 1] = InstrumentError("no answer")
    site()
    played = StandIn.events.count("play")
    with pytest.raises(InputError, match=r"(?s)An alarm stands.*MAY STILL BE ON.*Test set: no answer"):
        site(retest=["1"])
    assert StandIn.events.count("play") == played

    monkeypatch.setattr("drivers.bench_file.driver_named", driver_named)
    assert relayproof.run(JOB, tmp_path / "simulator").verdict == "pass"
    clock = relayproof.VirtualClock()
    with relayproof.emulating(["megger-smrt"], JOB, clock=clock) as bench:
        assert relayproof.run(JOB, tmp_path / "emulator", bench=bench, yes=True, clock=clock).verdict == "pass"
    assert len(alarms.standing()) == 1


def test_primary_current_that_was_not_confirmed_off_leaves_an_alarm(site):
    class Gone(Person):
        def number(self, *_, **__):
            raise InstrumentError("nobody is there")

    bench = relayproof.parse_bench('format = 1\n[test_set]\ndriver = "stand-in"')
    with closing(Station.of(bench, Gone(), relayproof.VirtualClock())) as station:
        station.connect()
        with pytest.raises(InstrumentError):
            station.rig.primary_injector.inject(100)
    (words,) = alarms.standing().values()
    assert words.startswith("PRIMARY CURRENT MAY STILL BE ON")


def test_an_alarm_is_kept_though_showing_it_fails():
    class Blind:
        def alarm(self, _):
            raise BrokenPipeError

    kept = alarms.Alarm()
    kept.arm("A test")
    with pytest.raises(BrokenPipeError):
        alarms.Warned(Blind(), kept).alarm("PRIMARY CURRENT MAY STILL BE ON")
    kept.close(outputs_off=True)
    assert list(alarms.standing().values()) == ["PRIMARY CURRENT MAY STILL BE ON\nA test"]


def test_the_alarms_folder_needs_a_full_path_and_may_hold_other_files(tmp_path, monkeypatch):
    (tmp_path / "readme.txt").write_text("Not an alarm")
    monkeypatch.setenv("RELAYPROOF_ALARMS", str(tmp_path))
    assert alarms.standing() == {}
    monkeypatch.setenv("RELAYPROOF_ALARMS", "alarms")
    with pytest.raises(InputError, match="must be a full path"):
        alarms.standing()


def test_no_run_starts_if_its_alarm_could_not_be_kept(site, monkeypatch):
    monkeypatch.setenv("RELAYPROOF_ALARMS", __file__)
    with pytest.raises(InputError, match="No alarm could be kept"):
        site()
    assert "play" not in StandIn.events


def test_a_power_cut_at_any_point_loses_and_doubles_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("relayproof.runs.write_outputs", lambda *_: None)
    whole = relayproof.run(JOB, tmp_path / "whole")
    lines = (tmp_path / "whole/journal.jsonl").read_bytes().splitlines(keepends=True)
    for kept in range(len(lines)):
        for number, torn in enumerate((b"", lines[kept][:40], lines[kept][:-1], b"\0" * 99 + b"\n")):
            (folder := tmp_path / f"{kept}-{number}").mkdir()
            (folder / "journal.jsonl").write_bytes(b"".join(lines[:kept]) + torn)
            resumed = relayproof.run(JOB, folder, resume=True)
            done = sum(line.startswith(b'{"measurement"') for line in lines[:kept])
            assert (resumed.verdict, resumed.measurements[:done]) == ("pass", whole.measurements[:done])
            assert (folder / "journal.jsonl").read_bytes().count(b'\n{"measurement"') == 3
            assert relayproof.run(JOB, folder, resume=True) == resumed


@pytest.mark.parametrize("room_bytes", [12_000, 14_000])
def test_a_full_disk_stops_the_run_and_loses_nothing(site, monkeypatch, room_bytes):
    class Filling(io.FileIO):
        def write(self, content):
            if self.tell() >= room_bytes:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(content[: room_bytes - self.tell()])

    with monkeypatch.context() as full:
        full.setattr("commissioning.journal.io.FileIO", Filling)
        with pytest.raises(OSError, match="No space"):
            site()
    assert StandIn.events[-3:] == ["play", "off", "close"]
    assert site(resume=True).verdict == "pass"


def test_resuming_a_finished_run_injects_and_changes_nothing(site, tmp_path):
    first = site()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert site(resume=True) == first
    assert StandIn.events.count("open") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_certificate_lost_to_a_crash_is_issued_without_the_bench(site, tmp_path):
    first = site()
    (tmp_path / "certificate.pdf").unlink()
    assert site(resume=True) == first
    assert (StandIn.events.count("open"), (tmp_path / "certificate.pdf").exists()) == (1, True)


def test_a_retest_shows_both_attempts(site, monkeypatch, pdf_text):
    monkeypatch.setattr(StandIn, "defects", ["k0-zero"])
    failed = site()
    monkeypatch.setattr(StandIn, "defects", [])
    repaired = site(retest=["failed"])
    assert (failed.verdict, repaired.verdict) == ("fail", "pass")
    assert repaired.earlier_attempts == failed.measurements[:1]
    assert repaired.measurements[1:] == failed.measurements[1:]
    for words in ("Earlier attempts", "1 had failed", failed.number):
        assert words in pdf_text()
    assert [m.id for m in site(retest=["distance.reverse", "2"]).earlier_attempts] == [1, 2, 3]


def test_what_cannot_be_carried_on_is_refused(site, tmp_path):
    with pytest.raises(InputError, match="no run to carry on"):
        site(resume=True)
    StandIn.mishaps["play", 6] = KeyboardInterrupt()
    site()
    journal = (tmp_path / "journal.jsonl").read_bytes()
    with pytest.raises(InputError, match="has changed"):
        site(the_job=job(*PARTS, head=HEAD.replace("Main", "Other")), resume=True)
    with pytest.raises(InputError, match="cannot share a run"):
        relayproof.run(JOB, tmp_path, resume=True)
    with pytest.raises(InputError, match="no result so far"):
        site(retest=["Z7"])
    holder = Journal.at(tmp_path / "journal.jsonl", new=False)
    with pytest.raises(InputError, match="still going"):
        site(resume=True)
    holder.close()
    assert (tmp_path / "journal.jsonl").read_bytes() == journal
    (tmp_path / "journal.jsonl").write_bytes(journal.replace(b'{"shot"', b"{'shot'", 1))
    with pytest.raises(InputError, match="line 3 is damaged"):
        site(resume=True)


def test_the_relay_is_left_to_cool_between_heavy_shots():
    # Each shot is charged 60² × 1.69 s = 6084 A²s, of 9000. So the first must cool to 2916, and with a time
    # constant of 9000 / 3² = 1000 s that takes 1000 × ln(6084 / 2916) = 735 s.
    heavy = job(stage(pickup_a=6, delay_ms=1000), wanted("overcurrent.timing", faults=["AG", "BG"], multiples=[10]))
    record = relayproof.rehearse(heavy)
    assert [shot.cooling_s for shot in record.shot_log] == pytest.approx([0, 735], abs=1)
    assert relayproof.make_plan(heavy).estimate_s == pytest.approx(record.bench_s, rel=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[testset]\ndriver = "manual"', 'Did you mean "test_set"'),
        ('[test_set]\ndriver = "megger"', "test_set.driver"),
        ('[test_set]\naddress = "x"', "driver ="),
        ("", "names no instrument"),
    ],
)
def test_a_bad_bench_file_is_refused(cli, text, message):
    Path("job.toml").write_text(JOB.text, encoding="utf-8")
    Path("bench.toml").write_text(f"format = 1\n{text}", encoding="utf-8")
    result = cli("run", "job.toml", "--out", "run", "--bench", "bench.toml", "--yes")
    assert (result.code, Path("run").exists()) == (2, False)
    assert message in result.err


def test_an_instrument_that_cannot_be_seen_off_on_connecting_raises_the_alarm(site):
    StandIn.mishaps |= {("open", 1): InstrumentError("C1 is on"), ("off", 1): InstrumentError("C1 is on")}
    with pytest.raises(InputError, match="C1 is on"):
        site(operator=(person := Person()))
    assert "C1 is on" in "".join(alarms.standing().values())
    assert "OUTPUTS MAY STILL BE ON" in person.alarms[0]


def test_ctrl_c_at_the_restoration_list_still_leaves_a_record(site):
    def impatient(text):
        if "returning to service" in text:
            raise KeyboardInterrupt

    person = Person()
    person.tell = impatient
    record = site(operator=person)
    assert (record.verdict, record.sittings[0].restoration.confirmed) == ("pass", "not confirmed")


def test_a_lead_that_falls_off_after_the_last_trip_passes_nothing(site, monkeypatch):
    def play(self, shot):
        self.events.append("play")
        outcome = self._set.play(shot)
        return outcome if self.events.count("play") == 1 else relayproof.Outcome(None, outcome.duration_s)

    monkeypatch.setattr(StandIn, "play", play)
    tests = (wanted("distance.timing", faults=["AG"]), wanted("distance.reverse", faults=["AG", "BC"]))
    record = site(the_job=job(*PARTS[:2], *tests))
    assert [(m.verdict, m.shots) for m in record.measurements] == [
        ("pass", 1),
        ("inconclusive", 1),
        ("inconclusive", 2),
    ]


def test_a_failure_stands_until_it_has_been_measured_again(site, monkeypatch):
    monkeypatch.setattr(StandIn, "defects", ["k0-zero"])
    site()
    StandIn.mishaps["play", StandIn.events.count("play") + 1] = KeyboardInterrupt()
    stopped = site(retest=["failed"])
    assert (stopped.verdict, stopped.earlier_attempts) == ("fail", [])
    monkeypatch.setattr(StandIn, "defects", [])
    assert site(resume=True).verdict == "pass"
    monkeypatch.setattr("drivers.roles.Capabilities.refusal", lambda *_: "needs more current")
    with pytest.raises(InputError, match="cannot be made on this bench"):
        site(retest=["1"])


def test_ctrl_c_while_connecting_still_tries_to_switch_off(site):
    StandIn.mishaps |= {("open", 1): KeyboardInterrupt(), ("off", 1): InstrumentError("no answer")}
    with pytest.raises(InputError, match="Nothing was injected"):
        site(operator=(person := Person()))
    assert "OUTPUTS MAY STILL BE ON" in person.alarms[0]


def test_restoration_can_be_confirmed_afterwards_without_the_bench(site):
    first = site()
    later = site(resume=True, yes=False, operator=Person(True))
    assert (later.sittings[-1].restoration.confirmed, later.replaces) == ("by the operator", first.number)
    assert (later.measurements, StandIn.events.count("open")) == (first.measurements, 1)


def test_a_set_that_can_overrun_is_not_given_a_shot_that_would_then_overheat_the_relay():
    hot = job(table("[injection]", one_second_a=30), stage(pickup_a=15, delay_ms=0), wanted("overcurrent.timing"))
    bench = relayproof.parse_bench('format = 1\n[test_set]\ndriver = "megger-smrt"\naddress = "127.0.0.1:1"')
    assert not relayproof.make_plan(hot).steps[0].obstacle
    assert "overheat" in relayproof.plan_on(hot, bench).steps[0].obstacle
