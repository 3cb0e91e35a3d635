"""The simulated relay shares no formula with the diagnosis, so what it is seeded with is an independent answer."""

import pytest

import relayproof
from commissioning.diagnosis import diagnosed, findings
from commissioning.diagnosis.evidence import connections_of
from commissioning.shots import Connections
from tests.jobs import SHORT, job, stage, table, wanted, zone

ZONES = (SHORT, zone(reach_ohm=5), zone("Z2", 300, reach_ohm=8), zone("Z3", 700, reach_ohm=12))
TESTS = (
    wanted("distance.reach", angles_deg=[80]),
    wanted("distance.reach", faults=["AG", "BC"], angles_deg=[30]),
    wanted("distance.timing", faults=["BG", "CA"]),
    wanted("distance.reverse"),
)
LINE = relayproof.make_plan(job(*ZONES, *TESTS))
CURVE = stage("51", pickup_a=1, curve="iec-standard-inverse", time_multiplier=0.05)
FEEDER = relayproof.make_plan(job(CURVE, stage("50N", measures="earth", pickup_a=12, delay_ms=0)))


def found(plan, *defects):
    return relayproof.rehearse(plan, relayproof.Simulator(defects=defects)).findings


def fields(finding):
    return finding.kind, finding.element, finding.setting


def test_a_relay_that_passes_has_no_findings():
    assert found(LINE) == []


def test_an_earth_factor_left_at_zero_is_one_finding_with_its_numbers():
    (finding,) = found(LINE, "k0-zero")
    assert finding.cause == "Z1, Z2, Z3 behave as if their k0 were 0; approved 0.7 at −10°"
    assert (*fields(finding), finding.apparent, finding.approved) == ("setting", "Z1, Z2, Z3", "k0", 0, 0.7)
    assert "reach on earth faults" in finding.evidence.partition("Right:")[0]
    assert "reach on phase faults" in finding.evidence.partition("Right:")[2]


@pytest.mark.parametrize(
    ("name", "value", "within"),
    [
        ("Z2 phase reach", 8.7, 0.2),
        ("Z1 phase reach", 2.1, 0.06),
        ("Z3 phase angle", 62, 1.5),
        ("Z2 earth delay", 0.52, 0.01),
    ],
)
def test_a_setting_is_fitted_whatever_the_size_of_its_error(name, value, within):
    (finding,) = found(LINE, f"{name}={value}")
    assert (finding.kind, f"{finding.element} {finding.setting}") == ("setting", name)
    assert finding.apparent == pytest.approx(value, abs=within)


@pytest.mark.parametrize(
    ("defect", "expected"),
    [
        ("zone-disabled:Z2", ("off", "Z2", "")),
        ("zone-reversed:Z1", ("reversed", "Z1", "")),
        ("timers-swapped", ("swapped", "Z2, Z3", "delay")),
        ("swapped-phases:CA", ("wiring", "currents", "swapped")),
        ("open-phase:B", ("wiring", "currents", "open")),
        ("open-residual", ("wiring", "currents", "open")),
        ("stuck-contact", ("stuck-contact", "trip", "")),
        ("dead-trip-lead", ("dead-contact", "trip", "")),
    ],
)
def test_a_mistake_that_is_no_number_is_named(defect, expected):
    assert list(map(fields, found(LINE, defect))) == [expected]


def test_two_independent_mistakes_give_two_findings():
    both = found(LINE, "reach-short:Z1", "timer-slow:Z3")
    assert set(map(fields, both)) == {("setting", "Z1", "reach"), ("setting", "Z3", "delay")}
    assert not set(both[0].measurements) & set(both[1].measurements)


def test_a_tie_is_declared_with_a_shot_that_would_decide_it():
    plan = relayproof.make_plan(job(*ZONES[:2], wanted("distance.reach", faults=["BC"], angles_deg=[50])))
    (finding,) = found(plan, "Z1 phase reach=4.2")
    assert {finding.setting, *(other.setting for other in finding.alternatives)} >= {"phase reach", "phase angle"}
    assert "cannot be told apart" in finding.evidence
    assert "To decide, inject VA " in finding.evidence
    assert "stays open" in finding.evidence
    assert "closes if" in finding.evidence


def test_reversed_currents_are_not_taken_for_reversed_zones():
    offset = job(SHORT, zone(reach_ohm=5), zone("Z2", 300, reach_ohm=8, reverse_reach_ohm=6), *TESTS)
    first = found(offset, "reversed-currents")[0]
    assert {("wiring", "currents", "reversed"), ("reversed", "Z1, Z2", "")} <= set(
        map(fields, (first, *first.alternatives))
    )


def test_a_curve_is_told_from_a_multiplier():
    (curve,), (multiplier,) = found(FEEDER, "wrong-curve"), found(FEEDER, "51 time multiplier=0.08")
    assert (curve.setting, curve.apparent, curve.approved) == ("curve", "iec-very-inverse", "iec-standard-inverse")
    assert (multiplier.setting, multiplier.apparent) == ("time multiplier", pytest.approx(0.08, rel=0.05))


@pytest.mark.parametrize(
    ("example", "defect", "expected", "apparent"),
    [
        ("transformer-45mva", "87T slope 2=0.9", ("setting", "87T", "slope 2"), 0.9),
        ("transformer-45mva", "high-set-low", ("setting", "87T", "high set"), 2.5),
        ("line-differential", "channel-misaligned", ("setting", "87L", "channel misalignment"), 15),
        ("benin-oshogbo", "Power swing transit time=0.06", ("setting", "Power swing", "transit time"), 0.06),
        ("line-schemes", "Intertrip delay=0.1", ("setting", "Intertrip", "delay"), 0.1),
        ("nta-feeder", "49 cooling time constant=150", ("setting", "49", "cooling time constant"), 150),
    ],
)
def test_each_function_has_its_settings_fitted(tmp_path, example, defect, expected, apparent):
    relayproof.copy_example(example, tmp_path / example)
    first = found(relayproof.load_job(tmp_path / example / "job.toml"), defect)[0]
    assert (fields(first), first.apparent) == (expected, pytest.approx(apparent, rel=0.08))


def test_a_voltage_stage_with_a_drop_off_is_diagnosed():
    keys = {"name": "59", "kind": "over", "pickup_v": 75, "delay_ms": 300, "reset_ratio": 0.95, "start_contact": True}
    plan = job(table("[[voltage.stages]]", measures="phase-earth", **keys))
    assert fields(found(plan, "59 pickup=82")[0]) == ("setting", "59", "pickup")


def test_a_failure_that_no_mistake_explains_is_called_unexplained():
    record = relayproof.rehearse(LINE)
    results = list(record.measurements)
    results[1] = results[1].model_copy(update={"measured": 0.8 * results[1].expected, "verdict": "fail"})
    (finding,) = findings.diagnose(LINE.job, results, [])
    assert (finding.kind, finding.measurements) == ("unexplained", (2,))
    assert "20 % short" in finding.evidence


def test_the_diagnosis_does_not_look_at_what_was_seeded():
    record = relayproof.rehearse(LINE, relayproof.Simulator(defects=["reach-long:Z2"]))
    lying = record.simulation.model_copy(update={"defects": ["zone-disabled:Z1"]})
    for simulation in (None, lying):
        blind = record.model_copy(update={"simulation": simulation, "sittings": [], "findings": []})
        assert diagnosed(blind, LINE.job).findings == record.findings
    assert fields(record.findings[0]) == ("setting", "Z2", "reach")


def test_a_failure_of_the_diagnosis_costs_no_record(monkeypatch):
    monkeypatch.setattr(findings, "diagnose", lambda *_: 1 / 0)
    (finding,) = found(FEEDER, "pickup-high:51")
    assert (finding.kind, "ZeroDivisionError" in finding.evidence) == ("unexplained", True)


def test_a_retest_is_diagnosed_from_its_own_shots(tmp_path):
    relayproof.run(FEEDER, tmp_path, bench=relayproof.Simulator(defects=["pickup-high:51"]))
    slow = relayproof.Simulator(defects=["51 time multiplier=0.08"])
    record = relayproof.run(FEEDER, tmp_path, bench=slow, retest=["51"])
    assert list(map(fields, record.findings)) == [("setting", "51", "time multiplier")]


def test_logged_connections_read_back():
    leads = Connections(("VA", "", "VN"), (("IA", "-IB2"), (), ("IREF",)))
    assert connections_of(str(leads)) == leads


def test_a_failed_inspection_is_its_own_cause():
    step = table("[[inspections.steps]]", name="Buchholz", question="Does it trip?")
    assert list(map(fields, found(job(step), "inspection-fails"))) == [("inspection", "Buchholz", "")]
