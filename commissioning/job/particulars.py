"""The sections of a job that belong to no one protection function."""

import datetime
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from commissioning.files.fields import Amperes, Complex, Name, Ratio, RatioField, Text
from commissioning.files.tables import Table
from commissioning.uncertainty import Accuracy

MAX_INTERVAL_MONTHS = 600
MAX_CAVEATS = 300

_Limit = Annotated[float, Field(ge=0, le=10)]


class Site(Table):
    substation: Name
    bay: Text = ""
    frequency_hz: float
    client: Text = ""
    reference: Text = ""
    """The work order, or the approved setting sheet's number."""

    @field_validator("frequency_hz")
    @classmethod
    def _mains(cls, frequency_hz: float) -> float:
        if frequency_hz not in (50, 60):
            raise ValueError(f"{frequency_hz:g} Hz is not supported. Use 50 or 60.")
        return frequency_hz


class Relay(Table):
    name: Name
    ct: RatioField
    vt: RatioField | None = None
    """Phase to phase."""
    maker: Text = ""
    model: Text = ""
    serial: Text = ""
    firmware: Text = ""
    settings_group: Text = ""

    @field_validator("ct")
    @classmethod
    def _rated_current(cls, ct: Ratio) -> Ratio:
        if ct.secondary not in (1, 5):
            raise ValueError(f'"{ct}" has a {ct.secondary:g} A secondary. Use 1 or 5, as in "1500/1".')
        return ct

    @field_validator("vt")
    @classmethod
    def _rated_voltage(cls, vt: Ratio) -> Ratio:
        if not 80 <= vt.secondary <= 250:
            raise ValueError(
                f'"{vt}" has a {vt.secondary:g} V secondary; 80 to 250 V is supported. '
                'Give both sides phase to phase, as in "330000/110".'
            )
        if vt.primary < 380:
            raise ValueError(f'"{vt}" has a {vt.primary:g} V primary. Write volts, not kV, as in "330000/110".')
        return vt


class Line(Table):
    length_km: Annotated[float, Field(ge=0.01, le=3000)] | None = None
    z1_primary_ohm: Complex | None = None
    z0_primary_ohm: Complex | None = None
    z1_ohm: Complex | None = None
    z0_ohm: Complex | None = None
    network: Text = ""
    """A network file, relative to the job, which gives all of the above."""
    relay: Name = ""
    case: Name = "maximum"

    @field_validator("z1_primary_ohm", "z0_primary_ohm", "z1_ohm", "z0_ohm")
    @classmethod
    def _inductive(cls, impedance: complex) -> complex:
        if impedance.real < 1e-6 or impedance.imag < 1e-6:
            raise ValueError('a line has positive resistance and reactance. Write both, as in "9.69+j83.1".')
        return impedance

    @model_validator(mode="after")
    def _one_form_each(self) -> Self:
        if given := self.model_fields_set & {"network", "relay", "case"}:
            if not (self.network and self.relay):
                raise ValueError('network and relay go together: network = "network.toml", and a relay named in it.')
            if typed := sorted(self.model_fields_set - given):
                raise ValueError(f"{typed[0]} comes from the network. Remove one of the two.")
            return self
        self.one_of("z1_primary_ohm", "z1_ohm", required=True)
        self.one_of("z0_primary_ohm", "z0_ohm")
        return self


class People(Table):
    tester: Text = ""
    witness: Text = ""
    """Naming a witness makes their countersignature a condition of verifying."""
    settings_approved_by: Text = ""
    settings_approved_on: datetime.date | None = None


class Maintenance(Table):
    interval_months: Annotated[int, Field(ge=1, le=MAX_INTERVAL_MONTHS)] | None = None
    """From one full test to the next. It is the owner's policy, and has no default."""
    full_test: bool | None = None
    """Whether this plan is the whole periodic test. Unless it says, it is compared with the last."""


class Imported(Table):
    """Left by an import, and warned of on every plan and certificate. Remove it once the job has been checked."""

    file: Name
    """The relay's own file that the settings came from."""
    placeholder_ct: RatioField | None = None
    """The made-up ratio. It is warned of for as long as the relay has it."""
    placeholder_vt: RatioField | None = None
    caveats: Annotated[list[Text], Field(max_length=MAX_CAVEATS)] = Field(default_factory=list)
    """What was assumed, or could not be carried over. Remove each when it has been dealt with."""

    def placeholders(self, relay: Relay | None) -> dict[str, Ratio]:
        """Those that nobody has replaced yet, by their keys in ``[relay]``."""
        made_up = {"ct": self.placeholder_ct, "vt": self.placeholder_vt}
        return {key: ratio for key, ratio in made_up.items() if ratio and ratio == getattr(relay, key, None)}

    def warnings(self, relay: Relay | None) -> Iterator[str]:
        yield (
            f"The settings came from a relay's own file, {self.file}, and are NOT AN APPROVED SHEET: a wrong setting "
            "in the relay will pass. Check them against the approved sheet, and then remove [imported] from the job."
        )
        for key, ratio in self.placeholders(relay).items():
            yield (
                f"The {key.upper()} ratio {ratio} is a PLACEHOLDER, since the imported file gives none. No primary "
                f"value is real until relay.{key} is filled in."
            )
        yield from (f"On import: {caveat}" for caveat in self.caveats if caveat)


class Certificate(Table):
    company: Text = ""
    address: Text = ""
    logo: Text = ""
    """A PNG or JPEG file, relative to the job."""
    paper: Literal["A4", "Letter"] = "A4"
    remarks: Text = ""


class Conditions(Table):
    """The job's ``[injection]``: what every shot has in common."""

    prefault_s: Annotated[float, Field(ge=0.2, le=60)] = 1.0
    pause_s: Annotated[float, Field(ge=0.05, le=600)] = 0.2
    longest_shot_s: Annotated[float, Field(ge=60, le=14_400)] | None = None
    max_current_a: Amperes = 60
    continuous_a: Amperes | None = None
    one_second_a: Amperes | None = None
    """With ``continuous_a``, the thermal rating of the relay's current inputs."""


class Checklists(Table):
    """This bay's own items, asked after the standard ones."""

    isolation: Annotated[list[Name], Field(max_length=100)] = Field(default_factory=list)
    restoration: Annotated[list[Name], Field(max_length=100)] = Field(default_factory=list)


class AccuracyKeys(Table):
    """Limits of error, from a data sheet or a calibration certificate."""

    voltage_percent: _Limit
    voltage_v: _Limit
    current_percent: _Limit
    current_a: _Limit
    angle_deg: _Limit
    timer_ms: Annotated[float, Field(ge=0, le=1000)]
    frequency_hz: Annotated[float, Field(ge=0, le=1)] = Accuracy.frequency_hz

    def resolved(self) -> Accuracy:
        return Accuracy(**self.model_dump(exclude={"timer_ms"}), timer_s=self.timer_ms / 1e3)


class HandInstrument(Table):
    role: Name = "Test set"
    maker: Text = ""
    model: Name
    serial: Text = ""
    calibrated_on: datetime.date | None = None
    calibration_due: datetime.date | None = None


def _known_encoding(code_page: str) -> str:
    try:
        if "a,1".encode(code_page) == b"a,1":
            return code_page
    except (LookupError, ValueError):
        pass
    raise ValueError(f'"{code_page}" is not a code page. Write one such as "cp1252", "cp1251" or "gbk".')


CodePage = Annotated[Text, AfterValidator(_known_encoding)]


class Sheets(Table):
    """The job's ``[sheets]``: what readings were taken with by hand, and what a sheet may leave unsaid."""

    taken_on: datetime.date | None = None
    instruments: Annotated[list[HandInstrument], Field(max_length=20)] = Field(default_factory=list)
    accuracy: AccuracyKeys | None = None
    code_page: CodePage = ""
    decimal_mark: Literal[".", ","] | None = None
    three_phase_voltage: Literal["phase-earth", "phase-phase"] | None = None
