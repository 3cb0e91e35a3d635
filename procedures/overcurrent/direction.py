"""Which way a stage faces: the edges of its sector, and what it does for a fault behind it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

from commissioning.faults import Fault
from commissioning.job.approved import Job
from commissioning.overcurrent.settings import Measures, Sector, Stage
from commissioning.phasors import angle_of, polar
from commissioning.record import Point
from commissioning.shots import TRIP
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip
from procedures.options import Method, Names
from procedures.overcurrent.checks import restraint_check, time_check
from procedures.overcurrent.feed import MODEST, Feed, stages_named
from procedures.registry import procedure
from procedures.shots import deciding_hold_s, masking

# A pair of phases will not do for a phase stage: its two elements see angles 60° apart.
_FAULTS: dict[Measures, tuple[tuple[Fault, ...], ...]] = {
    "phase": (("AG", "ABC"), ("BG",), ("CG",)),
    "earth": (("AG",),),
    "standby-earth": (("AG",),),
    "negative-sequence": (("BC", "AG"),),
}
_MULTIPLES = (*MODEST, 5, 10)
"""An inverse stage may overtake its rivals only at a high current."""
_OPPOSED_LAGS_DEG = (60, 170, 125, 35, 150)
_STEP_DEG = 0.5
_SEARCHED_DEG = 30


@procedure("overcurrent.direction", needs="overcurrent", by_default=True)
def direction(job: Job, stages: Names | None = None, method: Method = "search") -> Iterator[Check | Gap]:
    """Both edges of a directional stage's sector are bracketed, as the lead of the current on the polarising
    voltage, and a fault the other way must not operate it. A non-directional phase stage must trip both ways.

    Any other stage that was directional by mistake would fail all its tests, which give it no V0 or V2.
    """
    for stage in stages_named(job, stages):
        if sector := stage.sector:
            for faults in _FAULTS[stage.measures]:
                feeds = [feed for fault in faults for feed in Feed(job, stage, fault).dips()]
                trials = list(product(_MULTIPLES, feeds))
                for side in (-1, 1):
                    yield first_check(_edge(feed, sector, side, multiple, method) for multiple, feed in trials)
                yield first_check(_behind(feed, sector, multiple) for multiple, feed in trials)
            if stage.measures == "negative-sequence":
                yield from islice(_behind_with_v2_reversed(job, stage, sector), 1)
        elif stage.measures == "phase" and job.rating.voltage_v:
            yield from _both_ways(job, stage)


def _answer(feed: Feed, multiple: float) -> tuple[float, Limits]:
    """The current, and when the contact that is watched should close for it."""
    stage, multiple = feed.stage, multiple * feed.stage.start_multiple
    time = feed.job.tolerances.trip_time(0) if stage.start_contact else feed.expected.time_limits(stage, multiple)
    return multiple * stage.pickup_a, time


def _edge(feed: Feed, sector: Sector, side: int, multiple: float, method: Method) -> Check | Gap:
    stage, point = feed.stage, Point(fault=feed.fault, edge="leading edge" if side > 0 else "lagging edge")
    if gap := feed.obstacle(point):
        return gap
    edge_deg, (current_a, time) = sector.centre_deg + side * sector.half_width_deg, _answer(feed, multiple)
    limits = feed.job.tolerances.angle(edge_deg)
    injections = (feed.leading_by(deg).injection(current_a) for deg in (limits.floor, edge_deg, limits.ceiling))
    rivals = [] if stage.start_contact else feed.job.rivals(feed.expected, stage.name, *injections)
    fault = ("fault", current_a, deciding_hold_s(time, rivals))
    check = Threshold(
        element=stage.name,
        point=point,
        quantity="angle",
        unit="deg",
        limits=limits,
        shot_at=lambda deg: feed.leading_by(deg).shot(fault, contact=stage.start_contact or TRIP),
        operates_above=side < 0,
        span=(edge_deg - _SEARCHED_DEG, edge_deg + _SEARCHED_DEG),
        step=_STEP_DEG,
        source_errors=lambda accuracy: accuracy.effects(
            feed.leading_by(edge_deg).phasors(current_a),
            lambda erring: angle_of(polar(1, feed.lead_deg(erring) - edge_deg)),
        ),
        method=method,
        delay_s=time.expected,
        not_before_s=time.floor,
    )
    return feed.unless_masked(check, masking(time, rivals))


def _behind(feed: Feed, sector: Sector, multiple: float) -> Check | Gap:
    point = Point(fault=feed.fault, side="opposite the sector")
    if gap := feed.obstacle(point):
        return gap
    (current_a, time), behind = _answer(feed, multiple), feed.leading_by(sector.centre_deg + 180)
    if contact := feed.stage.start_contact:
        fault = ("fault", current_a, deciding_hold_s(time, []))
        shot, proof = (own.shot(fault, contact=contact) for own in (behind, feed.leading_by(sector.centre_deg)))
        return NoTrip(element=feed.stage.name, point=point, shot=shot, proof=proof).unless_overstressing(feed.job)
    return restraint_check(behind, current_a, time, point, proof=time_check(feed, current_a / feed.stage.pickup_a))


def _behind_with_v2_reversed(job: Job, stage: Stage, sector: Sector) -> Iterator[Check]:
    """A dip between B and C leaves V2 in phase with V1, so it looks the same with those two voltages swapped."""
    found = (_behind(Feed(job, stage, "BC", shifted=True), sector, multiple) for multiple in _MULTIPLES)
    return (replace(item, point={**item.point, "case": "V2 opposite V1"}) for item in found if isinstance(item, Check))


def _both_ways(job: Job, stage: Stage) -> list[Check | Gap]:
    """No sector of 180° or less holds two opposite angles."""
    gaps: list[Check | Gap] = []
    for multiple, lag_deg in product(_MULTIPLES, _OPPOSED_LAGS_DEG):
        feed = Feed(job, stage, "ABC")
        pair = [
            time_check(replace(feed, lag_deg=deg), multiple, Point(multiple=multiple, fault="ABC", lag_deg=deg))
            for deg in (lag_deg, lag_deg + 180)
        ]
        if all(isinstance(one, Check) for one in pair):
            return pair
        gaps = gaps or [one for one in pair if isinstance(one, Gap)]
    return gaps
