"""A line relay, whose few boundaries must tell many mistakes apart."""

import re

import pytest

import relayproof
from benchmarks.random_jobs import random_job
from tests.jobs import HEAD, job, stage, table

LOOPED = table("[line_differential]", test_method="transposed-loopback", remote_phase="next")
ALPHA = table("[line_differential.alpha_plane]", pickup_pu=1, radius=6, angle_deg=200)
BIASED = table("[line_differential.percentage_bias]", pickup_pu=0.3, slope1_percent=30, slope1_from_pu=0)


def line(*parts, hertz=50):
    return job(*parts, head=re.sub("vt = .*", "", HEAD).replace("= 50", f"= {hertz}"))


def findings(made, defect):
    return relayproof.rehearse(made, relayproof.Simulator(defects=[defect])).findings


def settings(finding):
    return [own.setting for own in (finding, *finding.alternatives)]


@pytest.mark.parametrize(("hertz", "tied"), [(50, []), (60, ["restraint angle"])])
def test_a_restraint_widened_by_the_ripple_of_mistuned_filters_is_the_other_frequency(hertz, tied):
    (finding,) = findings(line(LOOPED, ALPHA, hertz=hertz), "wrong-frequency")
    assert settings(finding) == ["rated frequency", *tied]
    assert (finding.apparent, finding.approved) == (110 - hertz, hertz)


@pytest.mark.parametrize(("hertz", "angle_deg"), [(60, 214), (60, 226), (50, 220)])
def test_a_restraint_that_is_set_wide_is_not(hertz, angle_deg):
    # Ripple would give 4 atan(1.2 tan 50°) = 220.1°, and at 50 Hz a high pickup with it.
    (finding,) = findings(line(LOOPED, ALPHA, hertz=hertz), f"87L restraint angle={angle_deg}")
    assert (settings(finding), finding.apparent) == (["restraint angle"], pytest.approx(angle_deg, abs=2))


def test_with_no_angle_to_tell_by_the_other_frequency_ties_with_a_high_pickup():
    (finding,) = findings(line(LOOPED, BIASED), "wrong-frequency")
    assert settings(finding) == ["pickup", "rated frequency"]
    assert "read the rated frequency from the relay" in finding.evidence


def test_without_voltages_the_other_rotation_ties_with_swapped_currents():
    finding = findings(line(LOOPED, ALPHA), "wrong-rotation")[0]
    assert (finding.element, finding.setting, finding.apparent) == ("currents", "swapped", "BC")
    assert "set or wired for the other phase rotation" in finding.evidence


def test_instant_trips_at_every_multiple_are_a_stray_stage_before_they_are_a_fast_curve():
    backup = stage("51", pickup_a=1.7, curve="iec-standard-inverse", time_multiplier=0.3)
    own_contact = table("[line_differential.alpha_plane]", pickup_pu=1, radius=6, angle_deg=200, own_contact=True)
    assert findings(line(LOOPED, own_contact, backup), "stray-overcurrent")[0].kind == "stray"


def test_a_narrow_angle_is_fitted_though_the_coarse_steps_pass_over_it():
    made = relayproof.parse_job(random_job(15, "line-differential"))
    (finding,) = findings(made, "87PC stability angle=36.7")
    assert (finding.setting, finding.apparent) == ("stability angle", pytest.approx(36.7, abs=1))
