"""The job's ``[schemes]`` section: from its keys to the relay's settings, with their margins."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from commissioning.calculation import CalculationSheet
from commissioning.distance.settings import DistanceSettings, Zone
from commissioning.errors import InputError, located, suggest
from commissioning.faults import loop_injection
from commissioning.files.fields import Label
from commissioning.job.function import FunctionSection, Plant
from commissioning.overcurrent.settings import OvercurrentSettings, Stage
from commissioning.schemes import keys, settings
from commissioning.schemes.expected import VT_SUPERVISION, Breaker, ExpectedSchemes
from commissioning.schemes.sequences import SequenceKeys, Terminals
from commissioning.schemes.terminals import contacts_of, signals_of

_Names = Annotated[list[Label], Field(max_length=32)]


class SchemesSection(FunctionSection):
    tolerance_keys = ("combine", "pickup", "voltage", "time", "operate")

    breaker: keys.BreakerKeys = keys.BreakerKeys()
    reclose: keys.RecloseKeys | None = None
    sectionaliser: keys.SectionaliserKeys | None = None
    breaker_failure: keys.BreakerFailureKeys | None = None
    switch_onto_fault: keys.SwitchOntoFaultKeys | None = None
    vt_supervision: keys.VtSupervisionKeys | None = None
    intertrip: keys.IntertripKeys | None = None
    teleprotection: keys.TeleprotectionKeys | None = None
    sequences: Annotated[list[SequenceKeys], Field(max_length=100)] = Field(default_factory=list)
    other_contacts: _Names = Field(default_factory=list)
    other_signals: _Names = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_something(self) -> Self:
        if not any(value for key, value in self if key not in ("breaker", "other_contacts", "other_signals")):
            raise ValueError("has no scheme. Add one, such as [schemes.reclose], or [[schemes.sequences]].")
        names = [sequence.name for sequence in self.sequences]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'two sequences have the name "{repeated[0]}". Rename one.')
        return self

    def resolve(self, plant: Plant, sheet: CalculationSheet) -> ExpectedSchemes:
        protection = tuple(
            f for f in plant.functions.values() if isinstance(f.settings, DistanceSettings | OvercurrentSettings)
        )
        zones, stages = (
            [element for function in protection for element in getattr(function.settings, kind, ())]
            for kind in ("zones", "stages")
        )
        if shared := {zone.name for zone in zones} & {stage.name for stage in stages}:
            raise InputError(f'a zone and a stage are both named "{min(shared)}". Rename one.', key="schemes")
        working, resolved = _Working(self, plant, sheet, zones, stages), {}
        origin = "given in the job" if "breaker" in self.model_fields_set else "default"
        sheet.add("Breaker", "Opening time", self.breaker.open_ms, "ms", origin)
        sheet.add("Breaker", "Closing time", self.breaker.close_ms, "ms", origin)
        for name in settings.SchemeSettings.__dataclass_fields__:
            if given := getattr(self, name):
                with located(key=f"schemes.{name}"):
                    resolved[name] = getattr(working, name)(given)
        own, sequences = settings.SchemeSettings(**resolved), []
        starts = [element.start_contact for element in (*zones, *stages) if element.start_contact]
        terminals = Terminals(
            [*contacts_of(own), *starts, *self.other_contacts], [*signals_of(own), *self.other_signals]
        )
        for number, sequence in enumerate(self.sequences, 1):
            with located(key=f"schemes.sequences[{number}]"):
                sequences.append(sequence.resolve(plant.rating, terminals))
        breaker = Breaker(self.breaker.open_ms / 1e3, self.breaker.close_ms / 1e3)
        # Unlike the others, a start contact is a scheme's output only if a sequence is written around it.
        used = {expected.contact for script in sequences for expected in script.expectations}
        used |= {state.until.contact for script in sequences for state in script.states if state.until}
        wired = replace(terminals, contacts=[name for name in terminals.contacts if name in used or name not in starts])
        return ExpectedSchemes(own, breaker, tuple(sequences), protection, plant.tolerances, wired)


@dataclass(frozen=True)
class _Working:
    """A method for each scheme, named after its table."""

    section: SchemesSection
    plant: Plant
    sheet: CalculationSheet
    zones: Sequence[Zone]
    stages: Sequence[Stage]

    def reclose(self, given: keys.RecloseKeys) -> settings.Reclose:
        group, after_aided = "Auto-reclose", given.after_aided_trip and self.section.teleprotection is not None
        if not given.initiated_by and not after_aided:
            raise InputError("nothing would start a reclose. Name a zone or a stage.", key="initiated_by")
        if given.single_pole_dead_ms:
            self.sheet.given(group, "Single-pole dead time", given.single_pole_dead_ms, "ms")
            self._warn_of_trips_with_a_pole_open(given.single_pole_dead_ms)
        for number, dead_ms in enumerate(given.dead_ms, 1):
            self.sheet.given(group, f"Dead time {number}", dead_ms, "ms")
        names = self._elements(given.initiated_by, "initiated_by")
        started_by = f"started by {', '.join((*names, *['an aided trip'] * after_aided))}"
        started_by += "; its timer stops when an element starts" * given.reclaim_stops_at_start
        self.sheet.add(group, "Reclaim time", given.reclaim_ms, "ms", "given in the job", started_by)
        elements: list[Zone | Stage] = [*self.zones, *self.stages]
        for element in elements:
            is_late = element.delay_s * 1e3 + self.section.breaker.close_ms >= given.reclaim_ms
            if element.name in names and is_late and not given.reclaim_stops_at_start:
                self.sheet.warn(f"{element.name} trips after the reclaim time, so a lasting fault never locks out.")
        return settings.Reclose(
            initiated_by=names,
            after_aided_trip=after_aided,
            dead_s=tuple(dead_ms / 1e3 for dead_ms in given.dead_ms),
            single_pole_dead_s=given.single_pole_dead_ms and given.single_pole_dead_ms / 1e3,
            reclaim_s=given.reclaim_ms / 1e3,
            lockout_contact=given.lockout_contact,
            block_input=given.block_input,
            reclaim_stops_at_start=given.reclaim_stops_at_start,
        )

    def sectionaliser(self, given: keys.SectionaliserKeys) -> settings.Sectionaliser:
        self.sheet.given("Sectionaliser", "Counts to open", given.counts, "")
        self.sheet.given("Sectionaliser", "Reset time", given.reset_ms, "ms")
        return settings.Sectionaliser(given.counts, self._current("Sectionaliser", given), given.reset_ms / 1e3)

    def breaker_failure(self, given: keys.BreakerFailureKeys) -> settings.BreakerFailure:
        group, open_ms, reset_ms = "Breaker failure", self.section.breaker.open_ms, self.plant.tolerances.operate_ms
        if given.retrip_ms is not None:
            self.sheet.given(group, "Retrip", given.retrip_ms, "ms")
        self.sheet.given(group, "Back-trip", given.back_trip_ms, "ms")
        margin_ms = given.back_trip_ms - (retrip_ms := given.retrip_ms or 0) - open_ms - reset_ms
        inputs = f"{given.back_trip_ms:g} − {retrip_ms:g} − {open_ms:g} − {reset_ms:g} ms"
        self.sheet.add(group, "Margin", margin_ms, "ms", "back-trip − retrip − breaker − detector reset", inputs)
        if margin_ms <= 0:
            self.sheet.warn("The back-trip leaves a sound breaker no time to clear: it could trip the whole busbar.")
        retrip_s = None if given.retrip_ms is None else given.retrip_ms / 1e3
        return settings.BreakerFailure(
            self._current(group, given), retrip_s, given.back_trip_ms / 1e3, given.start_input
        )

    def switch_onto_fault(self, given: keys.SwitchOntoFaultKeys) -> settings.SwitchOntoFault:
        names = self._elements(given.elements, "elements")
        self.sheet.add("Switch onto fault", "Window", given.window_ms, "ms", "given in the job", ", ".join(names))
        if given.window_ms <= self.section.breaker.close_ms + self.plant.tolerances.operate_ms:
            self.sheet.warn("The switch-onto-fault window may end before the breaker has closed and a fault is seen.")
        return settings.SwitchOntoFault(names, given.window_ms / 1e3)

    def vt_supervision(self, given: keys.VtSupervisionKeys) -> settings.VtSupervision:
        if not (rated_v := self.plant.rating.voltage_v):
            raise InputError('needs a VT. Add one to [relay], such as vt = "330000/110".')
        self.sheet.given(VT_SUPERVISION, "Negative-sequence voltage", given.voltage_v, "V")
        self.sheet.add(
            VT_SUPERVISION, "V2 with one fuse blown", rated_v / 3, "V", "phase voltage / 3", f"{rated_v:.4g} V"
        )
        if self.plant.tolerances.voltage(given.voltage_v).ceiling >= rated_v / 3:
            problem = f"one blown fuse gives only {rated_v / 3:.3g} V of negative sequence, and might not be seen."
            raise InputError(f"{problem} Give V2, phase to earth.", key="voltage_v")
        current_a = self._current(VT_SUPERVISION, given)
        self.sheet.given(VT_SUPERVISION, "Alarm delay", given.alarm_ms, "ms")
        for distance in (function.settings for function in self.plant.functions.values()):
            if isinstance(distance, DistanceSettings) and 3 * current_a > distance.minimum_current_a:
                self.sheet.warn(
                    f"VT supervision can block distance for earth faults under {3 * current_a:.3g} A, and "
                    f"phase faults under {math.sqrt(3) * current_a:.3g} A."
                )
        return settings.VtSupervision(given.voltage_v, current_a, given.alarm_ms / 1e3, given.mcb_input)

    def intertrip(self, given: keys.IntertripKeys) -> settings.Intertrip:
        names = self._elements(given.sent_by, "sent_by")
        sent = f"sent by {', '.join(names) or 'no element'}"
        self.sheet.add("Intertrip", "Receive delay", given.delay_ms, "ms", "given in the job", sent)
        return settings.Intertrip(names, given.delay_ms / 1e3)

    def teleprotection(self, given: keys.TeleprotectionKeys) -> settings.Teleprotection:
        group = f"Teleprotection ({given.scheme})"
        over, under, reverse = (
            self._elements(getattr(given, key) or (), key) for key in ("overreaching", "underreaching", "reverse")
        )
        for zone in self.zones:
            if zone.name in (reverse if not zone.reverse else (*over, *under)):
                self.sheet.warn(f"{zone.name} faces the wrong way for its part in the teleprotection scheme.")
        for setting, set_ms in (("Current-reversal guard", given.guard_ms), ("Wait for a block", given.delay_ms)):
            if set_ms is not None:
                self.sheet.given(group, setting, set_ms, "ms")
            if set_ms is not None and given.channel_ms is not None:
                inputs = f"{set_ms:g} − {given.channel_ms:g} ms"
                self.sheet.add(group, "Margin", set_ms - given.channel_ms, "ms", "setting − channel delay", inputs)
                if set_ms <= given.channel_ms:
                    self.sheet.warn(f"{setting} does not outlast the channel's delay: a healthy line could trip.")
        if given.scheme == "blocking" and not given.channel_input:
            self.sheet.warn(
                f"With no block received, {', '.join(over)} trips without its delay. Tests of single elements "
                'therefore hold "receive" on, and are not made on a bench that cannot.'
            )
        guard_s, delay_s = (given.guard_ms or 0) / 1e3, (given.delay_ms or 0) / 1e3
        return settings.Teleprotection(given.scheme, over, under, reverse, guard_s, delay_s, given.channel_input)

    def _warn_of_trips_with_a_pole_open(self, dead_ms: float) -> None:
        """The phase's voltage is low from the fault's start until the pole has closed again."""
        breaker, tolerances = self.section.breaker, self.plant.tolerances
        low_ms = tolerances.operate_ms + breaker.open_ms + tolerances.trip_time(dead_ms / 1e3).ceiling * 1e3
        low_ms += breaker.close_ms
        pole_open = loop_injection("AG", self.plant.rating.voltage_v, 0, 0)
        for response in (own for function in self.plant.functions.values() for own in function.responses(pole_open)):
            if response.earliest_s * 1e3 < low_ms:
                self.sheet.warn(
                    f"{response.element} can trip before a single-pole reclose is complete: one phase may be without "
                    f"voltage for {low_ms:.0f} ms. Lengthen its delay, or block it while a pole is open."
                )

    def _elements(self, names: Sequence[str], key: str) -> tuple[str, ...]:
        known = [zone.name for zone in self.zones] + [stage.name for stage in self.stages]
        if unknown := [name for name in names if name not in known]:
            raise InputError(f'the job has no zone or stage "{unknown[0]}". {suggest(unknown[0], known)}', key=key)
        return tuple(dict.fromkeys(names))

    def _current(self, group: str, given: keys.CurrentKeys) -> float:
        ct = self.plant.relay.ct
        current_a = given.current_a or (given.current_primary_a or 0) / ct.value
        formula = "given in the job" if given.current_a else "primary / CT ratio"
        self.sheet.add(group, "Current detector", current_a, "A", formula, f"{current_a * ct.value:.6g} A, CT {ct}")
        return current_a
