"""Single faults for the settings that no other test of a derived plan would find wrong."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from commissioning.distance.earth import seen_ohm
from commissioning.distance.settings import ComplexEarthFactor, Zone
from commissioning.faults import Injection
from commissioning.job.approved import Job
from commissioning.phasors import polar
from procedures.check import Check, Gap
from procedures.distance.boundaries import boundaries
from procedures.distance.direction import direction
from procedures.distance.points import Points
from procedures.distance.reach import reach
from procedures.distance.telling import Probing, clear_of, wrong_settings
from procedures.registry import procedure

HIDDEN = "other elements answer first wherever it would show; a start contact would reveal it"


@procedure("distance.margins", needs="distance", by_default=True)
def margins(job: Job) -> Iterator[Check | Gap]:
    """Each setting of each zone is supposed to be twice its tolerance out. Where the reach and direction tests
    would not show that, one fault is placed just clear of the approved tolerance band, at the angle that shows it
    best. Where other elements hide so small an error, it is placed to show the least that they do not hide."""
    points, every = Points(job), list(wrong_settings(job))
    for index, zone in enumerate(points.settings.zones):
        search = _Search(Probing(points, zone))
        for moved in every:
            wrong = moved.least.zones[index]
            if (wrong.shape, wrong.earth_factor) != (zone.shape, zone.earth_factor):
                search.add(moved.adjustment.setting, wrong, (own.zones[index] for own in moved.grosser()))
        search.add(f"{zone.loops} loops in service", None, ())
        if zone.loops == "earth" and isinstance(factor := zone.earth_factor, ComplexEarthFactor):
            # The wrong sign on a small angle is less than twice the tolerance, but may show near the origin.
            search.shown(replace(zone, earth_factor=ComplexEarthFactor(factor.k0.conjugate())))
        yield from search.checks
        if search.hidden:
            yield Gap(zone.name, {"settings": ", ".join(search.hidden)}, HIDDEN)


class _Search:
    """The fewest further faults that one zone needs."""

    def __init__(self, probing: Probing) -> None:
        self._probing, self._tried_ohm = probing, list(_tried_ohm(probing))
        self.checks: list[Check] = []
        self.hidden: dict[str, None] = {}

    def add(self, setting: str, wrong: Zone | None, grosser: Iterable[Zone]) -> None:
        if not self.shown(wrong) and self._probing.differs(self._probing.against(wrong)):
            self.hidden[setting] = None
            for larger in grosser:
                if self.shown(larger):
                    break

    def shown(self, wrong: Zone | None) -> bool:
        """Adds a fault, if that is what it takes."""
        contrast = self._probing.against(wrong)
        if any(map(contrast.tells, self._tried_ohm)):
            return True
        if found := self._probing.telling(contrast):
            self._tried_ohm.append(found[0])
            self.checks.append(found[1])
        return found is not None


def _tried_ohm(probing: Probing) -> Iterator[complex]:
    """The limits of each boundary that the reach and direction tests bracket."""
    job, zone, fault = probing.points.job, probing.zone, probing.fault
    for planned in (*reach(job, [zone.name], [fault]), *direction(job, [zone.name], [fault])):
        if isinstance(planned, Check) and planned.quantity == "reach":
            angle_deg = float(planned.point["angle_deg"])
            edge = min(boundaries(probing.region, angle_deg), key=lambda own: abs(own.ohms - planned.limits.expected))
            yield from (polar(ohms, angle_deg) for ohms in clear_of(edge, job.tolerances) if ohms)
        elif isinstance(planned, Check):
            phasors = (shot.timed_state.phasors for shot in planned.shots())
            yield from (seen_ohm(Injection(fault, own), zone.earth_factor) for own in phasors)
