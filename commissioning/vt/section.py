"""The job's ``[vt]`` section."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from commissioning.calculation import CalculationSheet
from commissioning.ct.section import terminals_of
from commissioning.ct.working import show_tolerances
from commissioning.errors import InputError, located
from commissioning.faults import Injection
from commissioning.files.fields import Label, Name, RatioField
from commissioning.files.tables import Table
from commissioning.job.function import FunctionSection, Plant, Response
from commissioning.uncertainty import expanded
from commissioning.voltage.keys import refuse_repeated
from commissioning.vt.classes import HIGHEST_PERCENT, SOURCE, limits_of, parse_classes
from commissioning.vt.settings import VtSettings, VtWinding

_ROOT_3 = math.sqrt(3)
_DIVISORS = {"phase-earth": (_ROOT_3, _ROOT_3), "phase-phase": (1, 1), "open-delta": (_ROOT_3, 3)}
"""From the system's voltages to those across the primary and the secondary winding."""
_TOLERANCES = {
    "ratio_percent": ("Ratio error, to confirm the ratio", "%"),
    "sister_percent_of_class": ("Difference between phases, of the best class's limit", "%"),
    "meter_percent": ("Accuracy of each voltage reading", "%"),
    "meter_deg": ("Accuracy of the phase meter", "°"),
}


class VtTolerances(Table):
    """The job's ``[vt.tolerances]``. The defaults come from no standard."""

    ratio_percent: Annotated[float, Field(ge=0.05, le=6)] = 3
    sister_percent_of_class: Annotated[float, Field(ge=10, le=1000)] = 200
    meter_percent: Annotated[float, Field(ge=0.001, le=5)] = 0.5
    meter_deg: Annotated[float, Field(ge=0.001, le=5)] = 0.25


@dataclass(frozen=True)
class ExpectedVt:
    settings: VtSettings
    tolerances: VtTolerances

    def responses(self, injection: Injection) -> list[Response]:
        return []


class WindingKeys(Table):
    name: Label
    ratio: RatioField
    """Both sides phase to phase, without their √3 or 3."""
    nameplate: Name
    connection: Literal["phase-earth", "phase-phase", "open-delta"] = "phase-earth"
    terminals: Label = "a-n"

    def resolve(self) -> VtWinding:
        if self.ratio.primary < 380 or not 80 <= self.ratio.secondary <= 250:
            raise InputError('must give volts, phase to phase on both sides, as in "330000/110".', key="ratio")
        try:
            classes = parse_classes(self.nameplate)
        except ValueError as error:
            raise InputError(str(error), key="nameplate") from error
        above, below = _DIVISORS[self.connection]
        ends = terminals_of(self.terminals, "terminals", "a-n")
        return VtWinding(self.name, ends, self.ratio.primary / above, self.ratio.secondary / below, classes)


class VtSection(FunctionSection):
    windings: Annotated[list[WindingKeys], Field(min_length=1, max_length=6)]
    phases: Annotated[list[Label], Field(min_length=1, max_length=3)] = Field(default_factory=lambda: ["A", "B", "C"])
    capacitive: bool = False
    test_primary_v: Annotated[list[Annotated[float, Field(ge=50, le=1e6)]], Field(min_length=1, max_length=10)]
    """Across the primary winding."""
    tolerances: VtTolerances = VtTolerances()

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        refuse_repeated((winding.name for winding in self.windings), "windings")
        refuse_repeated(self.phases, "phases")
        return self

    def resolve(self, plant: Plant, sheet: CalculationSheet) -> ExpectedVt:
        windings = []
        for number, keys in enumerate(self.windings, 1):
            with located(key=f"vt.windings[{number}]"):
                windings.append(winding := keys.resolve())
                if not math.isclose(winding.primary_v, windings[0].primary_v):
                    raise InputError(f"has another primary than {windings[0].name}. A VT has only one.", key="ratio")
            self._show(keys, winding, sheet)
        if max(self.test_primary_v) > (most_v := windings[0].primary_v * HIGHEST_PERCENT / 100):
            problem = f"is more than {HIGHEST_PERCENT} % of the primary winding's rating. Keep to {int(most_v)} V."
            raise InputError(problem, key="vt.test_primary_v")
        show_tolerances(self.tolerances, _TOLERANCES, "VT limits that no nameplate gives", sheet)
        set_for = plant.given_relay and plant.given_relay.vt
        if set_for and set_for not in (keys.ratio for keys in self.windings):
            sheet.warn(f"The relay is set for a {set_for} VT, and no winding has that ratio.")
        levels_v = tuple(sorted(set(self.test_primary_v)))
        return ExpectedVt(VtSettings(tuple(self.phases), tuple(windings), self.capacitive, levels_v), self.tolerances)

    def _show(self, keys: WindingKeys, winding: VtWinding, sheet: CalculationSheet) -> None:
        group, meters = f"VT {winding.name}: {keys.ratio}, {keys.nameplate}", self.tolerances
        sheet.add(group, "Rated primary", winding.primary_v / 1e3, "kV", "across the winding", keys.connection)
        sheet.add(group, "Rated secondary", winding.secondary_v, "V", "across the winding", keys.connection)
        for limit in (limits_of(name)[0] for name in winding.classes):
            applies = f"class {limit.name}, from {limit.from_percent:g} % of rated voltage"
            sheet.add(group, "Ratio error allowed", limit.ratio_percent, "%", SOURCE, applies)
            if limit.phase_arcmin:
                sheet.add(group, "Phase displacement allowed", limit.phase_arcmin, "arcmin", SOURCE, applies)
            coarse_angle = 60 * expanded(meters.meter_deg) >= (limit.phase_arcmin or math.inf)
            if coarse_angle or expanded(meters.meter_percent, meters.meter_percent) >= limit.ratio_percent:
                sheet.warn(
                    f"VT {winding.name}: the meters are too coarse to confirm class {limit.name}. If yours are "
                    "better, give meter_percent and meter_deg under [vt.tolerances]."
                )
