"""Scheme settings as plain values, and the names of the contacts and binary inputs that schemes use.

Elements are distance zones and overcurrent stages, by name. With every binary input off, the relay sees
a closed breaker and a silent channel, so an ordinary shot needs no binary output.
"""

from dataclasses import dataclass
from typing import Literal

# The relay's binary inputs.
POLE_OPEN = ("open.A", "open.B", "open.C")
"""For a scheme that trips single poles."""
BREAKER_OPEN = "breaker-open"
"""All three poles."""
MANUAL_CLOSE = "manual-close"
BLOCK_RECLOSE = "block-reclose"
START_BREAKER_FAILURE = "start-breaker-failure"
VT_MCB_OPEN = "vt-mcb-open"
RECEIVE = "receive"
CHANNEL_HEALTHY = "channel-healthy"
INTERTRIP_RECEIVE = "intertrip-receive"

# Its contacts.
POLE_TRIP = ("trip.A", "trip.B", "trip.C")
CLOSE = "close"
LOCKOUT = "lockout"
SECTIONALISE = "sectionalise"
RETRIP = "retrip"
BACK_TRIP = "back-trip"
VT_ALARM = "vt-alarm"
SEND = "send"
INTERTRIP_SEND = "intertrip-send"

Aiding = Literal["permissive-underreach", "permissive-overreach", "blocking"]


@dataclass(frozen=True)
class Reclose:
    initiated_by: tuple[str, ...]
    after_aided_trip: bool
    dead_s: tuple[float, ...]
    """For each three-pole shot, from the breaker opening to the close command."""
    single_pole_dead_s: float | None
    """A first fault on one phase trips that pole alone, and this takes the place of the first dead time."""
    reclaim_s: float
    """From a close command, or from closing by hand."""
    lockout_contact: bool
    block_input: bool
    reclaim_stops_at_start: bool = False


@dataclass(frozen=True)
class Sectionaliser:
    counts: int
    pickup_a: float
    reset_s: float
    """From the latest count."""


@dataclass(frozen=True)
class BreakerFailure:
    current_a: float
    retrip_s: float | None
    back_trip_s: float
    """Both run from the trip."""
    start_input: bool


@dataclass(frozen=True)
class SwitchOntoFault:
    elements: tuple[str, ...]
    window_s: float
    """From the start of the manual close command."""


@dataclass(frozen=True)
class VtSupervision:
    """Negative-sequence voltage without negative-sequence current blocks distance at once, and later alarms."""

    voltage_v: float
    current_a: float
    alarm_s: float
    mcb_input: bool


@dataclass(frozen=True)
class Intertrip:
    sent_by: tuple[str, ...]
    delay_s: float


@dataclass(frozen=True)
class Teleprotection:
    scheme: Aiding
    overreaching: tuple[str, ...]
    underreaching: tuple[str, ...]
    reverse: tuple[str, ...]
    guard_s: float
    """Permissive overreach is held off for this long after a reverse element resets."""
    delay_s: float
    """How long a blocking scheme waits for the block."""
    channel_input: bool
    """It aids a trip only while the channel is reported healthy."""

    @property
    def senders(self) -> tuple[str, ...]:
        if self.scheme == "blocking":
            return self.reverse
        return self.underreaching if self.scheme == "permissive-underreach" else self.overreaching


@dataclass(frozen=True)
class SchemeSettings:
    reclose: Reclose | None = None
    sectionaliser: Sectionaliser | None = None
    breaker_failure: BreakerFailure | None = None
    switch_onto_fault: SwitchOntoFault | None = None
    vt_supervision: VtSupervision | None = None
    intertrip: Intertrip | None = None
    teleprotection: Teleprotection | None = None
