"""Schemes in a relay that has more in it than the elements that they name."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import relayproof
from procedures.schemes.others import other_elements
from relayproof.checklists import isolation_items, restoration_items
from tests.jobs import job, of, rehearse, stage, table, wanted
from tests.schemes import BLOCKING, FEEDER, LINE, UNDERREACH, USUAL, scheme, sequence

LOOPBACK = table("[line_differential]", test_method="loopback", ct_matching="receiver") + table(
    "[line_differential.alpha_plane]", name="87L", pickup_pu=0.3, radius=6, angle_deg=195
)


def undervoltage(delay_ms, **keys):
    return table("[[voltage.stages]]", name="27", kind="under", pickup_percent=70, delay_ms=delay_ms, **keys)


def listed(result, procedure, reason):
    return " ".join(gap.what for gap in result.not_covered if gap.procedure == procedure and reason in gap.reason)


@pytest.mark.parametrize("items", [isolation_items, restoration_items])
def test_the_checklists_name_every_output_and_input(items):
    def named(*parts):
        lists = (item.split(": ")[1] for item in items(job(*parts)) if "cheme" in item)
        return {name for names in lists for name in names.split(", ")}

    assert named(LINE, *map(scheme, USUAL)) >= {"close", "sectionalise", "send", "back-trip", "trip.A", "receive"}
    assert named(FEEDER, scheme("sectionaliser")) == {"sectionalise", "breaker-open"}
    mine = sequence([{"name": "a", "duration_ms": 99}], [{"contact": "shed {0}", "state": "a", "max_ms": 50}])
    declared = table("[schemes]", other_contacts=["shed {0}"], other_signals=["arm"])
    assert named(FEEDER, declared, mine) == {"shed {0}", "arm", "breaker-open"}


def test_every_other_element_is_listed_under_every_scheme_that_it_could_work():
    others = table("[[voltage.stages]]", name="59", kind="over", pickup_percent=115, delay_ms=1000)
    others += table("[[frequency.stages]]", name="81U", kind="under", pickup_hz=48, delay_ms=300)
    plan = relayproof.make_plan(job(LINE, others, LOOPBACK, *map(scheme, USUAL)))
    for name in set(USUAL) - {"sectionaliser"}:
        what = listed(plan, f"schemes.{name.replace('_', '-')}", "only zones and overcurrent")
        assert all(element in what for element in ("59", "81U", "87L")), name


def test_other_elements_are_found_in_any_function(tmp_path):
    relayproof.copy_example("transformer-45mva", tmp_path)
    own = relayproof.load_job(tmp_path / "job.toml")
    zones = own.functions["restricted_earth_fault"].settings
    assert {"87T", *(zone.name for zone in (*zones.low_impedance, *zones.high_impedance))} <= set(other_elements(own))
    assert other_elements(replace(own, functions={"arc": SimpleNamespace(settings=None)})) == ["[arc]"]


@pytest.mark.parametrize(
    ("name", "keys", "hidden"),
    [
        ("switch_onto_fault", {}, "Z1 is in elements"),
        ("teleprotection", {}, "Z1 is in overreaching"),
        ("teleprotection", {"overreaching": ["Z1", "Z2"]}, "Z1 is in overreaching"),
        ("teleprotection", BLOCKING, "Z1 is in overreaching"),
        ("teleprotection", UNDERREACH | {"underreaching": ["Z2"]}, "Z1 is in underreaching"),
    ],
)
def test_an_element_inside_a_named_one_is_listed(name, keys, hidden):
    plan = relayproof.make_plan(job(LINE, scheme(name, **keys)))
    what = listed(plan, f"schemes.{name.replace('_', '-')}", "inside Z2")
    assert hidden in what
    assert "Z4" not in what


@pytest.mark.parametrize(("delay_ms", "watched"), [(3000, True), (1000, False)])
def test_undervoltage_does_not_fail_vt_supervision(delay_ms, watched):
    parts = (LINE, undervoltage(delay_ms, dead_line_percent=20), scheme("vt_supervision", alarm_ms=2000))
    record = rehearse(*parts, wanted("schemes.vt-supervision"))
    assert record.verdict == "pass"
    assert len(of(record, sequence="Fuse A blows")) == 1 + watched
    assert ("Fuse A" in listed(record, "schemes.vt-supervision", "27 may trip")) != watched


def test_a_shortened_state_still_catches_a_missing_block():
    parts = (LINE, undervoltage(450, dead_line_percent=20), scheme("vt_supervision"), wanted("schemes.vt-supervision"))
    record = rehearse(*parts, defects=["vt-supervision-off"])
    assert [m.verdict for m in of(record, sequence="Load seen in Z1")] == ["fail", "fail"]


# 1150 ms outlasts the dead time alone, but not with the fault before it and the breaker's closing after it.
@pytest.mark.parametrize(("delay_ms", "beats"), [(1000, True), (1150, True), (2000, False)])
def test_undervoltage_that_beats_the_single_pole_dead_time(delay_ms, beats):
    parts = (LINE, undervoltage(delay_ms, dead_line_percent=20), scheme("reclose", single_pole_dead_ms=1000))
    assert any("27 can trip before a single-pole" in warning for warning in job(*parts).sheet.warnings) == beats
    record = rehearse(*parts, wanted("schemes.reclose"))
    assert record.verdict == "pass"
    assert ("Lasting AG fault" in listed(record, "schemes.reclose", "27 may trip")) == beats
    assert of(record, quantity="reclaim_time")
    assert "Lasting BC fault" not in listed(record, "schemes.reclose", "27 may trip")


def test_a_quick_undervoltage_stage_fails_no_scheme():
    tests = (wanted(f"schemes.{name.replace('_', '-')}") for name in USUAL)
    record = rehearse(LINE, undervoltage(200, dead_line_percent=20), *map(scheme, USUAL), *tests)
    assert record.verdict == "pass"
    assert "Fuse A blows" in listed(record, "schemes.vt-supervision", "27 may trip")


def test_an_instant_element_cannot_stand_in_for_the_start_input():
    sensitive = stage("50", pickup_a=0.2, delay_ms=0)
    plan = relayproof.make_plan(job(sensitive, scheme("breaker_failure", start_input=True)))
    assert "Started from outside" in listed(plan, "schemes.breaker-failure", "50 may trip")
    coarser, only = stage("50", pickup_a=0.3, delay_ms=0), wanted("schemes.breaker-failure")
    deaf = job(coarser, scheme("breaker_failure"))
    record = rehearse(coarser, scheme("breaker_failure", start_input=True), only, relay_settings=deaf)
    assert [m.verdict for m in of(record, sequence="Started from outside")] == ["fail", "fail"]


def test_staying_open_is_a_gap_when_the_only_sender_is_hidden():
    stages = stage("51", pickup_a=1, delay_ms=1200) + stage(
        "46", measures="negative-sequence", pickup_a=0.2, delay_ms=600
    )
    record = rehearse(stages, scheme("intertrip", sent_by=["51"]), wanted("schemes.intertrip"))
    assert record.verdict == "pass"
    assert "Intertrip received" in listed(record, "schemes.intertrip", "close “intertrip-send”")


def test_staying_open_is_a_gap_when_every_probe_is_hidden():
    record = rehearse(LINE, LOOPBACK, *map(scheme, USUAL))
    assert record.verdict == "pass"
    assert "Signal with no fault" in listed(record, "schemes.teleprotection", "dead lead")
