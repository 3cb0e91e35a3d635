"""A suggested shot is read from the finding's own words, and played on a simulated relay with each of the causes."""

import re

import pytest

import relayproof
from commissioning.diagnosis.evidence import received
from commissioning.phasors import polar
from commissioning.shots import Connections, Phasors, Shot, State
from tests.jobs import SHORT, job, stage, wanted, zone
from tests.transformers import transformer

SHOT = re.compile(
    r"To decide, inject (?P<inputs>.+?)(?: at (?P<hertz>\S+) Hz)? for (?P<hold_s>\S+) s, after the pre-fault of point "
    r"(?P<point>\d+): “(?P<contact>.+)” (?P<first>closes|stays open) if it is the first, and (?P<second>.+) if the"
)
INPUT = re.compile(r"(\w+) (\S+) (m?)[AV](?: of harmonic (\d))? ∠(\S+)°")


def suggested(record):
    """The shot, and whether the contact should close for the first cause."""
    said = SHOT.search(record.findings[0].evidence)
    assert {said["first"], said["second"]} == {"closes", "stays open"}
    fault = {
        (name, int(order or 1)): polar(float(size) / (1e3 if milli else 1), float(deg.replace("−", "-")))
        for name, size, milli, order, deg in INPUT.findall(said["inputs"])
    }
    like = next(shot for shot in record.shot_log if shot.measurement == int(said["point"]))
    prefault = like.states[0]
    before = {(name, 1): value for name, value in received(prefault.path[0], like).items() if value}
    before |= {
        (name, n): value for n, own in prefault.harmonics for name, value in received(own, like).items() if value
    }
    volts, amps = ([*dict.fromkeys(name for name, _ in (*before, *fault) if name[0] == kind)] for kind in "VI")

    def state(name, values, duration_s, hertz):
        def phasors(order):
            padded = ([*names, *[""] * (3 - len(names))] for names in (volts, amps))
            return Phasors(*(tuple(values.get((own, order), 0j) for own in names) for names in padded))

        harmonics = tuple((order, phasors(order)) for order in {order for _, order in values} - {1})
        return State(name, phasors(1), duration_s, hertz, harmonics=harmonics)

    states = (
        state("pre-fault", before, prefault.duration_s, prefault.frequency_hz),
        state("fault", fault, float(said["hold_s"]), float(said["hertz"] or prefault.frequency_hz)),
    )
    leads = Connections(tuple(volts), tuple((name,) for name in amps))
    shot = Shot(states, timed_from=1, contact=said["contact"], connections=leads, held=frozenset(like.held))
    return shot, said["first"] == "closes"


def closes(plan, shot, defect, seed=1):
    rig, _ = relayproof.Simulator(defects=[defect], seed=seed).rig(plan)
    outcome = rig.test_set.play(shot)
    assert not outcome.void
    return outcome.time_s is not None


MHO = (SHORT, zone(reach_ohm=5))
REMEMBERING = (SHORT + 'polarisation = "memory"\n', zone(reach_ohm=5))
CURVE = stage("51", pickup_a=1, curve="iec-very-inverse", time_multiplier=0.2)
TIES = {
    "reach or angle": (
        lambda: job(*MHO, wanted("distance.reach", faults=["BC"], angles_deg=[50])),
        "Z1 phase reach=4.2",
    ),
    "the same, with a memory": (
        lambda: job(*REMEMBERING, wanted("distance.reach", faults=["BC"], angles_deg=[50])),
        "Z1 phase reach=4.2",
    ),
    "earth reach or k0": (
        lambda: job(*MHO, wanted("distance.reach", faults=["AG"], angles_deg=[80])),
        "Z1 earth reach=4",
    ),
    "pickup or multiplier": (
        lambda: job(CURVE, wanted("overcurrent.timing", multiples=[4])),
        "51 time multiplier=0.33",
    ),
    "a slope or its knee": (
        lambda: transformer("Dyn1", wanted("differential.pickup"), wanted("differential.slope", biases_pu=[2, 4])),
        "87 slope 2=0.4",
    ),
    "a clock number either way": (
        lambda: transformer("Dyn1", wanted("differential.stability")),
        "LV clock number=2",
    ),
}


@pytest.mark.parametrize(("make", "defect"), TIES.values(), ids=TIES)
def test_the_suggested_shot_gives_the_outcome_promised_for_each_cause(make, defect):
    plan = relayproof.make_plan(make())
    record = relayproof.rehearse(plan, relayproof.Simulator(defects=[defect]))
    first = record.findings[0]
    shot, closes_for_the_first = suggested(record)
    causes = [f"{own.element} {own.setting}={own.apparent}" for own in (first, first.alternatives[0])]
    for seed in (1, 2, 3):
        assert [closes(plan, shot, cause, seed) for cause in causes] == [closes_for_the_first, not closes_for_the_first]
    assert shot.peak_a <= 1.002 * max(a for own in record.shot_log for a, _ in own.states[-1].path[0].amps)


def test_no_outcome_is_promised_of_a_miswired_distance_relay():
    plan = job(SHORT + 'polarisation = "self"\n', zone(reach_ohm=5), wanted("distance.reach", angles_deg=[80]))
    (finding,) = relayproof.rehearse(plan, relayproof.Simulator(defects=["swapped-phases"])).findings
    assert {finding.element, finding.alternatives[0].element} == {"currents", "voltages"}
    assert "No deciding shot was found: inject a different size on each phase" in finding.evidence


def test_no_current_is_put_into_the_sound_phases_of_a_reactance_zone():
    plan = job(SHORT, zone(shape="reactance", reach_ohm=5), wanted("distance.reach", faults=["AG"], angles_deg=[80]))
    finding = relayproof.rehearse(plan, relayproof.Simulator(defects=["Z1 earth reach=4"])).findings[0]
    assert finding.alternatives
    assert ", IB " not in finding.evidence
