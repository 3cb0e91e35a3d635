import pytest

import relayproof
from tests.jobs import SHORT, job, wanted, zone

MEMORY = SHORT + 'polarisation = "memory"\nmemory_ms = 200\n'


@pytest.mark.parametrize("keys", [{}, {"delay_ms": 400, "start_contact": True}], ids=("undelayed", "start contact"))
def test_the_memory_is_proved_on_both_sides(keys):
    plan = relayproof.make_plan(job(MEMORY, zone(reach_ohm=10, **keys), wanted("distance.memory")))

    def verdicts(held_s):
        record = relayproof.rehearse(plan, relayproof.Simulator(defects=[f"Distance memory time={held_s}"]))
        return {m.point["after_s"]: m.verdict for m in record.measurements}

    # The steps come at 200 − 10 − 60 = 130 ms, and at 200 + 10 + half a cycle = 220 ms.
    assert verdicts(0.19) == verdicts(0.21) == {0.13: "pass", 0.22: "pass"}
    assert verdicts(0.13) == {0.13: "fail", 0.22: "pass"}
    assert verdicts(0.27) == {0.13: "pass", 0.22: "fail"}


def test_no_relay_is_held_to_the_default():
    plan = relayproof.make_plan(job(SHORT + 'polarisation = "memory"\n', zone(reach_ohm=10)))
    assert "distance.polarising" in plan.methods
    assert "distance.memory" not in plan.methods


def test_a_delayed_mho_cannot_show_it():
    plan = relayproof.make_plan(job(MEMORY, zone(delay_ms=400, reach_ohm=10)))
    (gap,) = (gap for gap in plan.not_covered if gap.procedure == "distance.memory")
    assert "no start contact" in gap.reason
