import subprocess

import pytest

import relayproof
from relayproof.coverage.seeds import seeds
from relayproof.coverage.uncaught import Uncaught
from tests import generators
from tests.jobs import HEAD, SHORT, job, stage, table, wanted, zone

STAGE = stage(pickup_a=1.5, delay_ms=300)
NO_VT = HEAD.replace('vt = "330000/110"\n', "")
ONLY_PICKUP = wanted("overcurrent.pickup")


def by_defect(outcomes):
    return {one.defect: one for one in outcomes}


@pytest.fixture(scope="module")
def short_plan():
    return relayproof.measure_coverage(job(STAGE, ONLY_PICKUP, head=NO_VT), diagnose=False)


def test_each_number_moves_by_the_width_of_its_band():
    # 5 % each way on 10 Ω and 1.5 A. A time may be 10 ms early, or 10 + 50 ms late, and 0 ms cannot go down.
    names = {seed.name for seed in seeds(job(SHORT, zone(reach_ohm=10), STAGE))}
    assert {"Z1 earth reach=9", "Z1 phase reach=11", "Z1 phase angle=74", "Z1 earth angle=86"} <= names
    assert {"50 pickup=1.35", "50 pickup=1.65", "50 delay=0.23", "50 delay=0.37"} <= names
    assert [name for name in names if name.startswith("Z1 phase delay")] == ["Z1 phase delay=0.06"]


def test_an_earth_factor_moves_until_the_earth_reach_is_twice_its_tolerance_out():
    moves = [seed.value for seed in seeds(job(SHORT, zone(reach_ohm=10))) if seed.name.startswith("Z1 k0=")]
    reaches = [abs(1 + relayproof.polar(k0, -10)) / abs(1 + relayproof.polar(0.7, -10)) for k0 in moves]
    assert reaches == pytest.approx([0.9, 1.1], abs=0.003)


def test_only_defects_that_change_this_relay_are_seeded():
    kinds = {seed.defect for seed in seeds(job(STAGE, head=NO_VT))}
    assert {"stage-disabled", "open-phase", "dead-trip-lead", "stuck-contact"} <= kinds
    assert not kinds & {"k0-zero", "wrong-curve", "stage-reversed", "open-voltage", "shorted-turns"}


def test_a_default_is_no_approved_setting():
    guessed, stated = (job(SHORT + extra, zone(reach_ohm=10)) for extra in ("", "minimum_current_a = 0.2\n"))
    assert not [seed for seed in seeds(guessed) if "minimum current" in seed.name]
    assert [seed.value for seed in seeds(stated) if "minimum current" in seed.name] == [0.18, 0.22]


def test_a_short_plan_misses_what_the_full_one_would_catch(short_plan):
    assert by_defect(short_plan.catches)["50 pickup=1.65"].by == ("overcurrent.pickup",)
    assert by_defect(short_plan.missed)["50 delay=0.37"].remedy.startswith("add overcurrent.timing on 50 at ")
    assert short_plan.seeded == short_plan.caught + len(short_plan.missed)
    assert short_plan.named is None


def test_what_no_test_could_see_is_in_no_count(short_plan):
    assert "order of the phases" in by_defect(short_plan.unseen)["wrong-rotation"].reason
    assert short_plan.seeded + len(short_plan.unseen) == len(seeds(job(STAGE, head=NO_VT)))


def test_a_missed_defect_really_passes(short_plan):
    for missed in short_plan.missed:
        simulator = relayproof.Simulator(defects=[missed.defect])
        assert relayproof.rehearse(job(STAGE, ONLY_PICKUP, head=NO_VT), simulator).verdict != "fail"


def test_a_point_that_the_bench_cannot_make_catches_nothing():
    plan = relayproof.make_plan(job(STAGE, head=NO_VT)).only(["overcurrent.pickup"])
    found = relayproof.measure_coverage(plan, diagnose=False)
    assert found.left_out == tuple(step.id for step in plan.steps if step.procedure != "overcurrent.pickup")
    assert "planned but not made" in by_defect(found.missed)["50 delay=0.37"].remedy


def test_a_hidden_zone_is_unseen_until_a_start_contact_is_wired():
    def outcome(**keys):
        made = job(SHORT, zone(reach_ohm=10), zone("Z2", 400, reach_ohm=5, loops="phase", **keys))
        return Uncaught(relayproof.make_plan(made), 1), {seed.name: seed for seed in seeds(made)}

    uncaught, named = outcome()
    assert "start contact" in uncaught.explained(named["Z2 phase reach=5.5"]).reason
    assert "cover all of Z2" in uncaught.explained(named["Z2 phase delay=0.47"]).reason
    # What a test could see is never excused, even when asked about as if it had been missed.
    assert "Z1 must not operate" in uncaught.explained(named["Z1 phase reach=11"]).remedy
    uncaught, named = outcome(start_contact=True)
    assert "Z2 must operate" in uncaught.explained(named["Z2 phase reach=4.5"]).remedy
    assert "cover all of Z2" in uncaught.explained(named["Z2 phase delay=0.47"]).reason


def test_the_command_gives_the_same_on_two_cores(cli, tmp_path, short_plan):
    (tmp_path / "job.toml").write_text(job(STAGE, ONLY_PICKUP, head=NO_VT).text, encoding="utf-8")
    result = cli("coverage", "job.toml", "--quick", "--processes", 2, "--json")
    assert (result.code, result.json) == (1, short_plan.model_dump(mode="json"))
    assert f"{len(seeds(job(STAGE, head=NO_VT)))} defects" in result.err


def test_the_command_says_what_is_missed(cli, tmp_path):
    (tmp_path / "job.toml").write_text(job(STAGE, ONLY_PICKUP, head=NO_VT).text, encoding="utf-8")
    result = cli("coverage", "job.toml", "--all", "--processes", 1)
    assert "50 delay 0.37 s for 0.3 s" in result.out.partition("MISSED")[2]
    assert "The first finding named" in result.out
    assert cli("coverage", "job.toml", "--processes", 0).code == 2


def test_the_certificate_carries_the_statement(tmp_path, short_plan, program):
    record = relayproof.run(job(STAGE, ONLY_PICKUP, head=NO_VT), tmp_path, coverage=short_plan)
    assert relayproof.verify(tmp_path / "certificate.pdf", [tmp_path / "signer.pem"]).record.coverage == short_plan
    command = [program("pdftotext"), tmp_path / "certificate.pdf", "-"]
    first, *rest = (" ".join(page.split()) for page in subprocess.check_output(command, text=True).split("\f"))
    assert f"caught {record.coverage.caught} of {record.coverage.seeded} seeded defects" in first
    assert "this plan missed: 50 delay 0.23 s for 0.3 s" in first
    assert "add overcurrent.timing on 50" in " ".join(rest)


def test_another_jobs_coverage_is_refused(tmp_path, short_plan):
    with pytest.raises(relayproof.InputError, match="must be that of this job"):
        relayproof.run(job(STAGE, head=NO_VT), tmp_path, coverage=short_plan)


def explained(made, defect):
    seed = next(seed for seed in seeds(made) if seed.name.startswith(defect))
    return Uncaught(relayproof.make_plan(made), 1).explained(seed)


def test_a_gap_excuses_a_defect_by_its_bar_and_not_by_its_words(monkeypatch):
    made = job(stage(pickup_a=2, delay_ms=0, reset_ms=100))
    monkeypatch.setattr("procedures.overcurrent.reset._TOO_FAST", "reworded")
    assert "reworded" in explained(made, "wrong-reset").reason


def test_a_pickup_that_is_only_slow_to_find_is_never_excused():
    made = job(stage("51", pickup_a=1, curve="uk-long-time-inverse", time_multiplier=1))
    assert explained(made, "51 pickup=1.1").remedy


def test_an_open_residual_is_unseen_only_where_power_alone_would_show_it():
    power = generators.element("reverse_power")
    assert "zero-sequence power" in explained(generators.job(power), "open-residual").reason
    assert explained(generators.job(power, generators.element("backup_impedance")), "open-residual").remedy


def test_the_other_rated_frequency_is_unseen_only_if_the_thresholds_hold():
    def outcome(frequency_hz):
        line = table("[line_differential]", test_method="loopback")
        biased = table("[line_differential.percentage_bias]", pickup_pu=0.3, slope1_percent=30)
        return explained(job(line, biased, head=NO_VT.replace("= 50", f"= {frequency_hz}")), "wrong-frequency")

    assert "stays within its limits" in outcome(60).reason
    assert "[metering]" in outcome(50).remedy
