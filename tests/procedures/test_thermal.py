import pytest

import relayproof
from commissioning.job.approved import Job
from tests.jobs import job, of, rehearse, stage, table, wanted

KEYS = {"base_a": 1, "k_factor": 1.1, "time_constant_min": 0.5, "alarm_percent": 90, "alarm_contact": True}


def thermal(**changes):
    return table("[thermal]", **KEYS | changes)


@pytest.mark.parametrize("seed", range(4))
def test_a_healthy_replica_passes(seed):
    record = rehearse(thermal(cooling_time_constant_min=1), seed=seed)
    assert record.verdict == "pass"
    # 30 s × ln of: 1.69/0.69; 9/8; (9 − (0.8/1.1)²)/8, and of 9/8.1. The cooling is measured as its time constant.
    assert [m.expected for m in record.measurements] == pytest.approx([26.874, 3.533, 1.716, 60, 3.161], abs=2e-3)


@pytest.mark.parametrize(
    ("defect", "procedure"),
    [
        ("thermal-k-high", "thermal.timing"),
        ("thermal-slow", "thermal.prior-load"),
        ("thermal-cools-fast", "thermal.cooling"),
        ("thermal-alarm-low", "thermal.alarm"),
        ("thermal-alarm-off", "thermal.alarm"),
        ("49 cooling time constant=27", "thermal.cooling"),
        ("49 cooling time constant=33", "thermal.cooling"),
        ("thermal-disabled", "thermal.timing"),
    ],
)
def test_each_defect_fails(defect, procedure):
    assert rehearse(thermal(), wanted(procedure), defects=[defect]).verdict == "fail"


def test_a_wrong_k_that_a_wrong_time_constant_hides_fails_at_the_low_multiple():
    record = rehearse(thermal(), relay_settings=job(thermal(k_factor=1.21, time_constant_min=0.405)))
    assert [m.verdict for m in of(record, "thermal.timing")] == ["fail", "pass"]


def test_the_heat_of_other_tests_is_waited_out(monkeypatch):
    parts = thermal(), stage(pickup_a=2, delay_ms=500), wanted("overcurrent.timing", faults=["AG"] * 7)
    assert rehearse(*parts).verdict == "pass"
    monkeypatch.setattr(Job, "memories", lambda _: [])
    assert rehearse(*parts).verdict != "pass"


def test_an_overcurrent_stage_hides_it_unless_it_has_its_own_contact():
    faster = stage("51", pickup_a=1.2, delay_ms=1000)
    hidden = relayproof.make_plan(job(thermal(alarm_contact=False), faster)).not_covered
    assert {gap.procedure for gap in hidden if "hidden by 51" in gap.reason} == {
        "thermal.timing",
        "thermal.prior-load",
        "thermal.cooling",
    }
    assert len(of(rehearse(thermal(own_contact=True), faster), element="49", verdict="pass")) == 5


def test_an_alarm_that_is_not_wired_is_listed():
    assert relayproof.make_plan(job(thermal(alarm_contact=False))).not_covered[0].procedure == "thermal.alarm"


def test_the_base_current_from_a_rating_and_the_warnings():
    own = job(table("[thermal]", rating_mva=15, voltage_kv=11, k_factor=1.05, time_constant_min=20, alarm_percent=85))
    assert own.settings.functions["thermal"].base_a == pytest.approx(787.3 / 1500, rel=1e-4)
    assert own.sheet.warnings == ["49 would alarm at full load, where its level settles at 91 %."]
    assert "would trip at full load" in job(thermal(k_factor=1)).sheet.warnings[0]


def test_the_feeder_example_passes(tmp_path):
    (path,) = relayproof.copy_example("nta-feeder", tmp_path)
    feeder = relayproof.load_job(path)
    record = relayproof.rehearse(feeder)
    assert (record.verdict, feeder.sheet.warnings) == ("pass", [])
    assert [gap.procedure for gap in record.not_covered] == ["overcurrent.dropoff", "overcurrent.reset", ""]
