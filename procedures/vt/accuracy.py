"""Ratio, phase displacement and polarity, from a voltage that a person puts on the primary."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

from commissioning.ct.ratio import polarity_as_found, unless_too_coarse
from commissioning.ct.readings import MissingError
from commissioning.job.approved import Job
from commissioning.verdicts import Limits, Reading
from commissioning.vt import errors
from commissioning.vt.classes import ClassLimit, limits_at, limits_of
from commissioning.vt.errors import VtReading
from commissioning.vt.section import ExpectedVt
from commissioning.vt.settings import LEAD, PRIMARY, SECONDARY, VtWinding, step_name
from drivers.roles import InstrumentError
from procedures.check import Check, Gap
from procedures.methods.asked import AskedCheck, Interview
from procedures.options import Names, chosen
from procedures.registry import procedure

_CLASS = "VT accuracy class"


def leads(first: str, second: str) -> list[str]:
    return [
        "Primary isolated from the system, with its neutral end earthed; a CVT's carrier terminal earthed too.",
        "The secondary wiring disconnected from every other VT and source. NEVER short a secondary.",
        "Source and reference divider from the primary's line terminal to its neutral end.",
        f"Voltmeter and phase meter across {first} and {second}, with {first} as the live end.",
    ]


@dataclass(frozen=True)
class Energised:
    """One winding of one phase, with a voltage on the primary."""

    winding: VtWinding
    phase: str
    primary_v: float

    @property
    def step(self) -> str:
        return step_name(self.winding.name, self.phase, self.primary_v)

    def ask(self, interview: Interview) -> VtReading | None:
        if not interview.agrees("Are the leads so, and is everyone clear?", leads(*self.winding.terminals)):
            return None
        try:
            read = self._read(interview)
            if not interview.agrees("Is the source at zero and off, and the primary earthed?"):
                raise InstrumentError("the operator did not confirm that the VT's primary was dead")
        except BaseException:
            if operator := interview.bench.rig.operator:
                operator.alarm("THE VT MAY STILL BE LIVE. Switch off and earth its primary before touching any lead.")
            raise
        return read

    def _read(self, interview: Interview) -> VtReading | None:
        meters = interview.bench.job.function(ExpectedVt).tolerances
        hint = f"Raise the primary to {self.primary_v:g} V, read the meters, and lower it to zero."
        primary = interview.number(PRIMARY, "V", percent=meters.meter_percent, hint=hint)
        secondary = primary and interview.number(SECONDARY, "V", percent=meters.meter_percent)
        if not (primary and secondary):
            return None
        lead = interview.number(LEAD, "deg", slip=meters.meter_deg)
        found = None if lead else interview.agrees("Has another test shown the polarity to be as marked?")
        return VtReading(primary, secondary, lead, found)


@procedure("vt.ratio", needs="vt", by_default=True)
def ratio(job: Job, windings: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """A voltage is put on the primary, and both sides are read. The error confirms the ratio. Each class's limit
    (IEC 61869-3 and -5, from secondary sources) is judged only at a voltage for which it sets one, with the burden
    as connected.
    """
    vt, energised = job.function(ExpectedVt), list(points(job, windings, phases))
    for at in energised:
        limits = limits_at(at.winding, at.primary_v)
        # The limit that confirms a ratio must not be tighter than the winding's best class allows.
        percent = max(vt.tolerances.ratio_percent, best_class(at.winding).ratio_percent)
        # A wider class limit would pass a wrong ratio, and a tighter one may be too fine for the meters.
        if percent not in (limit.ratio_percent for limit in limits):
            yield _ratio(at, percent, None)
        yield from (_ratio(at, limit.ratio_percent, limit) for limit in limits)
    top_v = vt.settings.test_primary_v[-1]
    for winding in dict.fromkeys(at.winding for at in energised):
        share = f"{top_v:g} V is {100 * top_v / winding.primary_v:.2g} % of rated voltage"
        for name in winding.classes:
            if name not in (limit.name for limit in limits_at(winding, top_v)):
                reason = f"{share}, and class {name} sets no limit below {limits_of(name)[-1].from_percent:g} %"
                yield Gap(_CLASS, {"winding": winding.name, "class": name}, reason)
    untried = "other voltages and burdens" + ", other frequencies, and transient response" * vt.settings.capacitive
    yield Gap(_CLASS, {"what": untried}, "only the points listed are tested")


@procedure("vt.phase", needs="vt", by_default=True)
def phase(job: Job, windings: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """The angle by which the secondary leads the primary is judged against each class that sets a limit at that
    voltage.
    """
    for at in points(job, windings, phases):
        limits = [(limit, limit.phase_arcmin) for limit in limits_at(at.winding, at.primary_v) if limit.phase_arcmin]
        yield from (_phase(at, limit, arcmin) for limit, arcmin in limits)
        if not limits:
            point = {"winding": at.winding.name, "what": f"phase displacement at {at.primary_v:g} V"}
            yield Gap(_CLASS, dict(point), "no class of the winding sets a limit there")


@procedure("vt.polarity", needs="vt", by_default=True)
def polarity(job: Job, windings: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """The polarity is +1, as marked, if the secondary is within 45° of the primary, and −1 if it is within 45° of
    opposing it. Without a phase meter, it is as the crew found it.
    """
    for at in points(job, windings, phases):
        yield _check(at, "polarity", "", Limits(1, 0, None), _polarity)
    yield Gap("VT circuits", {"what": "phasing and earthing"}, "polarity is proved at the VT's own terminals only")


def points(job: Job, windings: Names | None, phases: Names | None) -> Iterator[Energised]:
    vt = job.function(ExpectedVt).settings
    by_name = {winding.name: winding for winding in vt.windings}
    named = product(chosen(phases, vt.phases, "phases"), chosen(windings, by_name, "windings"), vt.test_primary_v)
    return (Energised(by_name[winding], phase, primary_v) for phase, winding, primary_v in named)


def best_class(winding: VtWinding) -> ClassLimit:
    return min((limits_of(name)[0] for name in winding.classes), key=lambda limit: limit.ratio_percent)


def _check(
    at: Energised, quantity: str, unit: str, limits: Limits, find: Callable[[VtReading], Reading], confirms: str = ""
) -> Check:
    return AskedCheck(
        element=at.winding.name,
        point={"phase": at.phase, "primary_v": at.primary_v, **({"confirms": confirms} if confirms else {})},
        quantity=quantity,
        unit=unit,
        limits=limits,
        assess=lambda readings: find(readings.get(at)),
        wants=[at],
    )


def _ratio(at: Energised, percent: float, limit: ClassLimit | None) -> Check:
    confirms = f"class {limit.name}" if limit else "the ratio"

    def find(read: VtReading) -> Reading:
        return _elsewhere(at, limit, read) or unless_too_coarse(errors.ratio_error(at.winding, read), percent, confirms)

    return _check(at, "ratio_error", "percent", Limits(0, -percent, percent), find, confirms)


def _phase(at: Energised, limit: ClassLimit, arcmin: float) -> Check:
    def find(read: VtReading) -> Reading:
        if read.lead_deg is None:
            raise MissingError("the angle between the two sides")
        error = errors.phase_displacement(read.lead_deg)
        return _elsewhere(at, limit, read) or unless_too_coarse(error, arcmin, f"class {limit.name}", "arcmin")

    return _check(at, "phase_displacement", "arcmin", Limits(0, -arcmin, arcmin), find, f"class {limit.name}")


def _polarity(read: VtReading) -> Reading:
    if read.lead_deg and read.as_marked is not False:
        return errors.polarity(read.lead_deg)
    if read.as_marked is None:
        raise MissingError("the angle between the two sides, or the polarity")
    return polarity_as_found(read.as_marked)


def _elsewhere(at: Energised, limit: ClassLimit | None, read: VtReading) -> Reading | None:
    """A reading says nothing of a class at another voltage than its own."""
    if limit is None or is_near(read.primary_v.value, at.primary_v):
        return None
    return Reading(note=f"it was read at {read.primary_v.value:.6g} V, not at the {at.primary_v:g} V asked for")


def is_near(read_v: float, planned_v: float) -> bool:
    """A set worked by hand does not land on a voltage exactly."""
    return abs(read_v / planned_v - 1) <= 0.05
