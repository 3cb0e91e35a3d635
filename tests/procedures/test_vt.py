from dataclasses import replace

import pytest

import relayproof
from commissioning.vt.classes import parse_classes
from drivers.roles import OperatorInspects, Readout
from relayproof.assessing import assess
from reports.plots import vt
from simulated_hardware.defects.vt import DEFECTS
from tests.crews import JOBS, assessed, filled_tables, judged
from tests.cts import SITE, Yard, low_voltage_set, simulated
from tests.jobs import job, of, table

HEADER = "Primary voltage (kV),Secondary voltage (V),Phase error (min)\n"
FINE = {"meter_percent": 0.01, "meter_deg": 0.01}
CAUGHT_BY = {
    "vt-wrong-ratio": {"vt.ratio"},
    "vt-reversed-polarity": {"vt.polarity", "vt.phase"},
    "vt-overburdened": {"vt.ratio"},
    "cvt-shorted-capacitors": {"vt.ratio"},
    "cvt-detuned": {"vt.phase"},
}


def vt_job(nameplate="0.5", test_v=11000, tolerances=FINE, **keys):
    keys = {"name": "Main", "ratio": "11000/110", "connection": "phase-phase", "nameplate": nameplate} | keys
    section = table("[vt]", phases=["A"], test_primary_v=[test_v], tolerances=tolerances)
    return job(section, table("[[vt.windings]]", **keys), head=SITE)


@pytest.fixture(scope="module")
def cvt():
    return relayproof.load_job(JOBS / "vt.toml")


def test_a_healthy_set_passes(cvt):
    assert {simulated(cvt, seed=seed).verdict for seed in range(10)} == {"pass"}


@pytest.mark.parametrize("defect", DEFECTS)
def test_each_defect_fails_where_it_is(cvt, defect):
    record = simulated(cvt, [f"{defect}:Main"])
    failed = {(m.procedure, m.element, m.point["phase"]) for m in of(record, verdict="fail")}
    assert failed == {(procedure, "Main", "R") for procedure in CAUGHT_BY[defect]}
    assert "fail" in {mark.symbol for plot in vt.plots(record) for one in plot.figures for mark in one.markers}


@pytest.mark.parametrize(
    ("nameplate", "percent", "limits"),
    [
        ("0.1", 100, (0.1, 5)),
        ("Cl. 0,2 25VA", 80, (0.2, 10)),
        ("7,5 VA 0.5", 120, (0.5, 20)),
        ("1.0", 100, (1, 40)),
        ("3", 100, (3,)),
        ("3P", 5, (3, 120)),
        ("3P", 2, (6, 240)),
        ("6p", 100, (6, 240)),
        ("0.5/3P", 50, (3, 120)),
        ("0.5", 79, ()),
        ("3P", 1.9, ()),
    ],
)
def test_the_published_limits_and_where_they_apply(nameplate, percent, limits):
    plan = relayproof.make_plan(vt_job(nameplate, 110 * percent))
    checks = (step.check for step in plan.steps)
    assert tuple(c.limits.high for c in checks if c.point.get("confirms", "").startswith("class")) == limits
    assert limits or any("sets no limit below" in gap.reason for gap in plan.not_covered)


def test_a_winding_to_earth_is_rated_across_itself(cvt):
    main, residual = cvt.functions["vt"].settings.windings
    assert (main.primary_v, main.secondary_v, residual.secondary_v) == pytest.approx((76210, 63.51, 36.67), rel=1e-4)


@pytest.mark.parametrize("nameplate", ["", "100VA", "0.3 WXY", "5P20", "0.2S"])
def test_an_unknown_class_is_refused(nameplate):
    with pytest.raises(ValueError, match="not understood"):
        parse_classes(nameplate)


def test_errors_as_by_hand(tmp_path):
    record = assessed(tmp_path, vt_job(), HEADER + "11.0000,110.330,-25.0\n")
    assert [(m.measured, m.verdict) for m in record.measurements] == [
        (0.3, "pass"),
        (0.3, "pass"),
        (-25, "fail"),
        (1, "pass"),
    ]


def test_coarse_meters_confirm_the_ratio_and_never_the_class(tmp_path):
    own = vt_job("0.2", tolerances={})
    simple = relayproof.parse_job(own.text + '[tolerances]\ndecision_rule = "simple"\n')
    record = assessed(tmp_path, simple, HEADER + "11.0000,110.000,0.0\n")
    assert [m.verdict for m in record.measurements] == ["pass", "inconclusive", "inconclusive", "pass"]
    assert "too coarse" in own.sheet.warnings[0]


def test_a_reading_at_a_low_voltage_does_not_stand_for_the_class(tmp_path):
    record = assessed(tmp_path, vt_job(), HEADER + "0.4000,4.000,1.0\n")
    assert record.verdict == "incomplete"
    assert [(m.point.get("confirms"), m.verdict) for m in judged(record)] == [("the ratio", "pass"), (None, "pass")]


def test_an_angle_needs_its_unit(tmp_path):
    with pytest.raises(relayproof.InputError, match="degrees or minutes"):
        assessed(tmp_path, vt_job(), HEADER.replace(" (min)", "") + "11.00,110.0,5\n")


def test_the_workbook_with_no_phase_meter(tmp_path):
    cells = {"Primary voltage (V)": "11000", "Secondary voltage (V)": "110.00", "Polarity": "reversed"}
    record = assess(own := vt_job(), [filled_tables(tmp_path, own, lambda _: cells)])
    assert [m.verdict for m in record.measurements] == ["pass", "pass", "not-tested", "fail"]


class Person:
    def __init__(self, *answers):
        self.answers, self.told, self.alarms = list(answers), [], []
        self.tell, self.alarm = self.told.append, self.alarms.append

    def choose(self, question, answers):
        return self.answers.pop(0)

    def number(self, question, unit, otherwise=""):
        return Readout(self.answers.pop(0), 0.001)

    def confirm(self, question):
        return True


def on_site(*answers):
    yard, person = Yard(vt_job()), Person(*answers)
    yard.rig = replace(yard.rig, inspector=OperatorInspects(person))
    return yard.run(operator=person), person


def test_the_operator_is_asked_once_and_told_where_the_leads_go():
    record, person = on_site("yes", 11000, 110.1, 0.05, "yes")
    assert (record.verdict, person.answers, person.alarms) == ("pass", [], [])
    assert "across a and n" in "".join(person.told)
    assert on_site("skip")[0].tally == {"not-tested": 4}


def test_a_primary_that_may_be_live_stops_the_run():
    record, person = on_site("yes", 11000, 110.1, 0.05, "no")
    assert record.verdict == "incomplete"
    assert "MAY STILL BE LIVE" in person.alarms[0]


@pytest.mark.parametrize("test_v", [110, 330, 550, 11000])
@pytest.mark.parametrize(("nameplate", "error"), [("3P", 0.045), ("6P", 0.09), ("0.5/6P", 0.045)])
def test_a_wrong_ratio_fails_at_every_voltage(tmp_path, nameplate, error, test_v):
    row = f"{test_v / 1e3:.5f},{test_v / 100 * (1 + error):.5f},0.0\n"
    assert of(assessed(tmp_path, vt_job(nameplate, test_v), HEADER + row), "vt.ratio", verdict="fail")


def test_two_vts_that_may_both_be_in_class_agree_unless_the_job_says_otherwise(tmp_path):
    # 10 kV should give 8.333 V. These are 0.3 % high, high and low, in class 0.5.
    rows = "".join(f"{phase},10.000,{volts},3.0\n" for phase, volts in zip("ABC", (8.358, 8.358, 8.308), strict=True))
    found = of(assessed(tmp_path, low_voltage_set(alike=False), f"Phase,{HEADER}{rows}"), quantity="ratio_difference")
    assert [m.verdict for m in found] == ["pass"] * 3


@pytest.mark.parametrize(
    ("defect", "quantity"),
    [
        ("vt-overburdened", "ratio_difference"),
        ("cvt-shorted-capacitors", "ratio_difference"),
        ("cvt-detuned", "phase_difference"),
    ],
)
def test_below_its_class_voltage_a_flawed_vt_differs_from_its_sisters(defect, quantity):
    assert simulated(low_voltage_set()).verdict == "pass"
    failed = of(simulated(low_voltage_set(), [defect]), verdict="fail")
    assert [(m.quantity, m.point["phase"]) for m in failed] == [(quantity, "A")]


@pytest.mark.parametrize(
    ("secondaries_v", "verdicts"),
    [
        # 10 kV should give 8.333 V. Phase C is 0.76 % under B, and class 0.5 allows 0.5 %.
        (("8.333", "8.325", "8.262"), ["pass", "pass", "fail"]),
        # The last digit is worth 1.2 %.
        (("8.3", "8.3", "8.3"), ["inconclusive"] * 3),
    ],
)
def test_sisters_are_compared_to_the_last_digit_read(tmp_path, secondaries_v, verdicts):
    rows = "".join(f"{phase},10.000,{volts},3.0\n" for phase, volts in zip("ABC", secondaries_v, strict=True))
    found = of(assessed(tmp_path, low_voltage_set(), f"Phase,{HEADER}{rows}"), quantity="ratio_difference")
    assert [m.verdict for m in found] == verdicts
