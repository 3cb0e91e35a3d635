"""The keys of each scheme in the job."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from commissioning.files.fields import Amperes, Label
from commissioning.files.tables import Table
from commissioning.schemes.settings import Aiding

Elements = Annotated[list[Label], Field(min_length=1, max_length=32)]
DeadTime = Annotated[float, Field(ge=150, le=180_000)]
LongTime = Annotated[float, Field(ge=1000, le=300_000)]
ShortTime = Annotated[float, Field(ge=0, le=2000)]
BreakerTime = Annotated[float, Field(ge=10, le=300)]

_TAKES: dict[Aiding, tuple[str, ...]] = {
    "permissive-underreach": ("underreaching",),
    "permissive-overreach": ("reverse", "guard_ms"),
    "blocking": ("reverse", "delay_ms"),
}


class BreakerKeys(Table):
    open_ms: BreakerTime = 50
    close_ms: BreakerTime = 80


class RecloseKeys(Table):
    initiated_by: Annotated[list[Label], Field(max_length=32)]
    after_aided_trip: bool = True
    dead_ms: Annotated[list[DeadTime], Field(max_length=5)] = Field(default_factory=list)
    single_pole_dead_ms: DeadTime | None = None
    reclaim_ms: LongTime
    reclaim_stops_at_start: bool = False
    """A new fault counts from when its element starts, and not from its trip."""
    lockout_contact: bool = False
    block_input: bool = False

    @model_validator(mode="after")
    def _has_a_shot(self) -> Self:
        if not self.dead_ms and self.single_pole_dead_ms is None:
            raise ValueError("needs dead_ms, with a time for each three-pole shot, or single_pole_dead_ms, or both.")
        return self


class CurrentKeys(Table):
    """A scheme with a current detector of its own."""

    current_a: Amperes | None = None
    current_primary_a: Annotated[float, Field(ge=0.1, le=1e6)] | None = None

    @model_validator(mode="after")
    def _one_current(self) -> Self:
        self.one_of("current_a", "current_primary_a", required=True)
        return self


class SectionaliserKeys(CurrentKeys):
    counts: Annotated[int, Field(ge=1, le=5)]
    reset_ms: Annotated[float, Field(ge=2000, le=300_000)]


class BreakerFailureKeys(CurrentKeys):
    retrip_ms: ShortTime | None = None
    back_trip_ms: Annotated[float, Field(ge=20, le=2000)]
    start_input: bool = False

    @model_validator(mode="after")
    def _retrip_first(self) -> Self:
        if (self.retrip_ms or 0) >= self.back_trip_ms:
            raise ValueError("retrip_ms must be less than back_trip_ms: both run from the trip.")
        return self


class SwitchOntoFaultKeys(Table):
    elements: Elements
    window_ms: Annotated[float, Field(ge=100, le=60_000)]


class VtSupervisionKeys(CurrentKeys):
    voltage_v: Annotated[float, Field(ge=1, le=100)]
    alarm_ms: Annotated[float, Field(ge=100, le=60_000)]
    mcb_input: bool = False


class IntertripKeys(Table):
    sent_by: Annotated[list[Label], Field(max_length=32)] = Field(default_factory=list)
    delay_ms: ShortTime = 0


class TeleprotectionKeys(Table):
    scheme: Aiding
    overreaching: Elements
    underreaching: Elements | None = None
    reverse: Elements | None = None
    guard_ms: ShortTime | None = None
    delay_ms: ShortTime | None = None
    channel_ms: ShortTime | None = None
    """The channel's longest delay: plant data, for the margins on the calculation sheet."""
    channel_input: bool = False

    @model_validator(mode="after")
    def _keys_of_its_scheme(self) -> Self:
        own = _TAKES[self.scheme]
        given = [key for key in ("underreaching", "reverse", "guard_ms", "delay_ms") if getattr(self, key) is not None]
        if foreign := [key for key in given if key not in own]:
            raise ValueError(f'scheme = "{self.scheme}" takes no {foreign[0]}. Remove it.')
        unguarded = self.scheme == "permissive-overreach" and not given
        if len(given) < len(own) and not unguarded:
            raise ValueError(f'scheme = "{self.scheme}" needs {" and ".join(own)}.')
        if both := [name for name in self.reverse or () if name in self.overreaching]:
            raise ValueError(f'"{both[0]}" is both overreaching and reverse. Keep it in one.')
        return self
