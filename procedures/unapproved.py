"""An overcurrent stage that nobody approved, in a relay whose own tests would not stumble on it."""

from collections.abc import Iterator
from itertools import product

from commissioning.differential.curve import Currents, scaled
from commissioning.differential.expected import ExpectedDifferential
from commissioning.distance.fault_models import HIGHEST_FAULT_VOLTAGE
from commissioning.faults import loop_injection
from commissioning.generator.settings import Definite, Stage
from commissioning.job.approved import Job
from commissioning.line_differential.settings import LOCAL_INPUTS, PHASES
from commissioning.phasors import balanced, polar
from commissioning.shots import TRIP, Shot
from procedures.check import Check, Gap
from procedures.choosing import unless_masked
from procedures.differential import operating
from procedures.differential.feed import Feed
from procedures.differential.leads import leads_for
from procedures.differential.scheme import OUTPUTS
from procedures.distance.points import Points, impedance_point
from procedures.generator import elements
from procedures.generator.probes import three_phase
from procedures.generator.scene import scenes
from procedures.line_differential import operating as line_operating
from procedures.line_differential.terminal import Terminal, line_of
from procedures.methods.timed import NoTrip
from procedures.overcurrent import stages
from procedures.overcurrent.through import ways_out
from procedures.registry import Planner, procedure
from procedures.restricted_earth_fault import zones
from procedures.shots import deciding_hold_s, fault_shot, masking
from procedures.withstand import heaviest_a

ELEMENT = "Unapproved stages"
_TIMED_BY: dict[str, Planner] = {
    "differential": operating.timing,
    "restricted_earth_fault": zones.timing,
    "line_differential": line_operating.timing,
    "generator": elements.timing,
    "overcurrent": stages.timing,
}
_UNITS = _TIMED_BY.keys() - {"overcurrent"}
_SHARES = (1, 5 / 6)
"""Of the heaviest current."""
_LAG_DEG = 30
_LINE_DEG = (180, 0, 240, -60, -90, 120)
_LINE_STEP = 0.9


@procedure("relay.heavy-current", needs="relay", by_default=True)
def heavy_current(job: Job) -> Iterator[Check | Gap]:
    """In a distance, unit or generator protection, a current at the inputs' continuous rating, or as near as the
    approved elements allow, must not trip at once. An instantaneous stage that was never approved would."""
    if "distance" in job.functions:
        options = _on_line(job)
    elif job.functions.keys() & _UNITS and (proof := _proof(job)):
        options = (_on_machine if "generator" in job.functions else _in_zone)(job, proof)
    else:  # A feeder's stages are timed at such currents.
        return
    reason = "an approved element trips at once on any heavy current that these outputs can give"
    yield next((option for option in options if isinstance(option, Check)), Gap(ELEMENT, {}, reason))


def _on_line(job: Job) -> Iterator[Check | Gap]:
    """Balanced, at ever less current until some angle lies outside the instantaneous zones."""
    points, at_once = Points(job), job.tolerances.trip_time(0)
    volts, current_a = HIGHEST_FAULT_VOLTAGE * job.rating.voltage_v, heaviest_a(job)
    while current_a > job.rating.current_a:
        for angle_deg in _LINE_DEG:
            z_ohm = polar(volts / current_a, angle_deg)
            injection = loop_injection("ABC", job.rating.voltage_v, volts, volts / z_ohm)
            if not masking(at_once, rivals := job.responses(injection)):
                shot = fault_shot(job, injection.phasors, deciding_hold_s(at_once, rivals))
                point = impedance_point("ABC", z_ohm) | {"current_a": float(f"{current_a:.3g}")}
                yield NoTrip(element=ELEMENT, point=point, shot=shot, proof=points.proof())
        current_a *= _LINE_STEP


def _currents_a(job: Job) -> list[float]:
    return [round(share * heaviest_a(job), 3) for share in _SHARES]


def _on_machine(job: Job, proof: Shot) -> Iterator[Check | Gap]:
    at_once = job.tolerances.trip_time(0)
    # It stands for the stage that is looked for, and answers to nothing that is injected.
    absent = Stage(ELEMENT, "interturn", job.rating.current_a, Definite(0), TRIP)
    for current_a, scene in product(_currents_a(job), scenes(job, absent, TRIP)):
        injection = three_phase(job.rating.voltage_v, polar(current_a, -_LAG_DEG))
        rivals = scene.rivals(injection)
        shot = scene.shot(("fault", injection, deciding_hold_s(at_once, rivals)))
        check = NoTrip(element=ELEMENT, point={"case": "ABC", "current_a": current_a}, shot=shot, proof=proof)
        yield unless_masked(job, check, masking(at_once, rivals))


def _in_zone(job: Job, proof: Shot) -> Iterator[Check | Gap]:
    differential = job.functions.get("differential")
    outputs = OUTPUTS[differential.test_method] if isinstance(differential, ExpectedDifferential) else 6
    for current_a, (case, pattern) in product(_currents_a(job), _patterns(job)):
        if leads := leads_for([pattern], outputs, [LOCAL_INPUTS]):
            feed = Feed(job, next(iter(job.functions.values())), ELEMENT, TRIP, leads)
            currents = scaled(pattern, polar(current_a, -_LAG_DEG))
            yield feed.no_trip({"case": case, "current_a": current_a}, currents, job.tolerances.trip_time(0), proof)


def _patterns(job: Job) -> Iterator[tuple[str, Currents]]:
    """Each has 1 A in a phase input."""
    faults = {"ABC": balanced(1), "AB": (1, -1, 0), "AG": (1, 0, 0)}
    yield from ((fault, dict(zip(LOCAL_INPUTS, amps, strict=True))) for fault, amps in faults.items())
    for fault, amps in faults.items():
        yield from ((f"{fault}, out by {way.end.name}", way.currents(amps)) for way in ways_out(job, amps))
    if "line_differential" in job.functions and line_of(job).settings.test_method == "back-to-back":
        through = Terminal(job, PHASES).flowing(1, -1)
        yield "ABC, out at the far end", scaled(through, 1 / through["IA"])


def _proof(job: Job) -> Shot | None:
    """``None`` if no element works the trip contact, which is then not wired."""
    planned = (item for section, timing in _TIMED_BY.items() if section in job.functions for item in timing(job))
    shots = (item.shots()[0] for item in planned if isinstance(item, Check))
    return min((shot for shot in shots if shot.contact == TRIP), key=lambda shot: shot.duration_s, default=None)
