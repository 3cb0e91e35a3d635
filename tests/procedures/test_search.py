import pytest
from hypothesis import given
from hypothesis import strategies as st

import relayproof
from procedures.errors_seen import ErrorsSeen, Guess, Subject
from procedures.methods.search import FROM_PREDICTION, FROM_SETTING, bracket
from tests.jobs import SHORT, job, table, zone

STRIDES = (FROM_SETTING, FROM_PREDICTION)


def search(threshold, strides, first=-180, last=400, band=(-11, 11)):
    tried = []

    def lies_above(step):
        tried.append(step)
        return threshold > step

    return bracket(lies_above, first, last, strides, band), tried


def bisect(threshold, low, high):
    """The shots of plain bisection, which takes on trust that the threshold is inside the span."""
    shots = 0
    while high - low > 1:
        middle, shots = (low + high) / 2, shots + 1
        low, high = (middle, high) if threshold > middle else (low, middle)
    return shots


@given(st.integers(-30, 30), st.integers(-20, 0), st.integers(0, 20), st.sampled_from(STRIDES))
def test_the_bracket_is_proved_on_both_sides_or_owns_up(whole, first, last, strides):
    found, tried = search(whole + 0.5, strides, first, last)
    assert found == ((None, first) if whole < first else (last, None) if whole >= last else (whole, whole + 1))
    assert set(found) - {None} <= set(tried) <= set(range(first, last + 1))
    assert len(tried) == len(set(tried))


def spans():
    """Every start in every short span; and long ones, a reach's among them, around the powers of two."""
    yield from ((first, first + width) for width in range(35) for first in range(-width, 1))
    for width in (63, 64, 65, 128, 480, 511, 512, 513, 580, 1024):
        yield from ((first, first + width) for first in (0, -1, -width // 3, -width // 2, -min(180, width), -width))


@pytest.mark.parametrize("band", [(0, 0), (-11, 11), (-40, -18)])
@pytest.mark.parametrize("strides", [*STRIDES, (180,)])
def test_no_position_costs_over_three_shots_more_than_bisection(strides, band):
    for first, last in spans():
        for whole in range(first - 1, last + 1):
            found, tried = search(whole + 0.5, strides, first, last, band)
            assert found == (None if whole < first else whole, None if whole == last else whole + 1)
            assert len(tried) <= bisect(whole + 0.5, first, last) + 3, (first, last, whole)


@pytest.mark.parametrize("strides", STRIDES)
def test_a_threshold_within_its_limits_is_found_with_no_shot_beyond_them(strides):
    for first, last in spans():
        for whole in range(max(first, -11), min(last, 11)):
            assert max(map(abs, search(whole + 0.5, strides, first, last)[1])) <= 11, (first, last, whole)


# Upward, the span is too long to spare a third near shot as well as the one at the limit.
@pytest.mark.parametrize(
    ("strides", "sign", "shots"),
    [
        (FROM_SETTING, -1, [3, 3, 3, 4, 7, 7]),
        (FROM_SETTING, 1, [3, 3, 3, 5, 7, 7]),
        (FROM_PREDICTION, -1, [2, 3, 4, 7]),
        (FROM_PREDICTION, 1, [2, 3, 5, 7]),
    ],
)
def test_the_shots_for_a_threshold_that_is_near(strides, sign, shots):
    assert [len(search(sign * (whole + 0.5), strides)[1]) for whole in range(len(shots))] == shots


def test_another_element_far_below_does_not_fail_a_threshold_within_its_limits():
    # The block is set 1.6 % low, within its 2 %. From 74 % down, 27 closes the same contact sooner than 81U.
    under = {"kind": "under", "name": "27", "pickup_percent": 74, "dead_line_percent": 20, "delay_ms": 2200}
    made = job(
        table("[[voltage.stages]]", **under),
        table("[frequency]", block_percent=80),
        table("[[frequency.stages]]", name="81U", kind="under", pickup_hz=49.1, delay_ms=4200),
        table("[[tests]]", procedure="frequency.block"),
    )
    held_v = 0.984 * 0.8 * 110 / 3**0.5
    simulator = relayproof.Simulator(defects=[f"Frequency blocking voltage={held_v}"])
    (found,) = relayproof.rehearse(made, simulator).measurements
    assert (found.verdict, found.measured) == ("pass", pytest.approx(held_v, rel=0.006))


def test_a_small_error_is_shared_by_the_circuit_and_a_large_one_by_the_element():
    seen = ErrorsSeen()
    seen.note(Subject("AG", "Z1", "80"), 0.01, within_limits=True)
    seen.note(Subject("AG", "Z1", "50"), 0.02, within_limits=True)
    seen.note(Subject("AG", "Z2", "80"), 0.2, within_limits=False)
    assert seen.likely(Subject("AG", "Z3", "50")) == Guess(0.02, close=True)
    assert seen.likely(Subject("AG", "Z3", "110")) == Guess(0.015, close=True)
    assert seen.likely(Subject("BG", "Z1", "80")) == Guess(pytest.approx(0.01 / 1.5), close=False)
    assert seen.likely(Subject("BG", "Z3", "80")) == Guess(0, close=False)
    assert seen.likely(Subject("BG", "Z2", "80")) == seen.likely(Subject("AG", "Z2", "50")) == Guess(0.2, close=False)


def test_an_element_that_is_wrong_on_the_earth_loops_only_misleads_once():
    seen = ErrorsSeen()
    for place in ("80", "50"):
        seen.note(Subject("AG", "Z1", place), 0.2, within_limits=False)
    seen.note(Subject("BC", "Z1", "80"), 0.01, within_limits=True)
    assert seen.likely(Subject("BC", "Z1", "50")) == Guess(0.01, close=True)


def test_a_dead_zone_is_searched_once_and_then_fails_in_three_shots():
    made = job(SHORT, zone(reach_ohm=10), table("[[tests]]", procedure="distance.reach", angles_deg=[80]))
    first, *later = relayproof.rehearse(made, relayproof.Simulator(defects=["zone-disabled"])).measurements
    assert first.shots > 10
    assert {(m.verdict, m.shots) for m in later} == {("fail", 3)}
    assert [m.at_most for m in later] == pytest.approx([1] * 6, abs=0.05)


def test_a_sound_loop_is_still_measured_after_a_dead_one():
    made = job(SHORT, zone(reach_ohm=10), table("[[tests]]", procedure="distance.reach", faults=["AG", "BG"]))
    record = relayproof.rehearse(made, relayproof.Simulator(defects=["open-phase:A"]))
    assert {(m.point["fault"], m.verdict) for m in record.measurements} == {("AG", "fail"), ("BG", "pass")}
