"""What schemes with the approved settings do to a shot, and the limits of their timers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from commissioning.distance.expected import ExpectedDistance
from commissioning.faults import Injection
from commissioning.job.function import Expected, Response
from commissioning.phasors import sequence
from commissioning.schemes.sequences import Script, Terminals
from commissioning.schemes.settings import RECEIVE, SchemeSettings
from commissioning.shots import TRIP
from commissioning.tolerances import Tolerances
from commissioning.verdicts import Limits

VT_SUPERVISION = "VT supervision"


@dataclass(frozen=True)
class Breaker:
    """The breaker that the test set plays."""

    open_s: float
    """From the trip contact to the end of the current."""
    close_s: float


@dataclass(frozen=True)
class ExpectedSchemes:
    settings: SchemeSettings
    breaker: Breaker
    sequences: tuple[Script, ...]
    protection: tuple[Expected, ...]
    """The functions whose elements the schemes work from."""
    tolerances: Tolerances
    terminals: Terminals
    """The contacts that a run may operate and the inputs that it may energise."""
    channel_silent: bool = False
    """The shots are of the scheme at work, so none holds its block on."""

    @property
    def isolation(self) -> tuple[str, ...]:
        return self._items(
            "Scheme outputs are isolated from the breaker, the channel and all other plant: {}",
            "Scheme inputs are disconnected from the plant and the channel, so that only the test set drives them: {}",
        )

    @property
    def restoration(self) -> tuple[str, ...]:
        outputs_first = self._items(
            "No scheme is in mid-cycle or locked out, no scheme output is standing, and these are then restored: {}",
            "Scheme inputs are reconnected, and show the true state of the plant and the channel: {}",
        )
        # A relay that is given its outputs before it can see the breaker might close it.
        return outputs_first[::-1]

    def _items(self, outputs: str, inputs: str) -> tuple[str, ...]:
        """The trip contact is on the standard lists."""
        contacts = [contact for contact in self.terminals.contacts if contact != TRIP]
        lists = ((outputs, contacts), (inputs, self.terminals.signals))
        return tuple(item.format(", ".join(dict.fromkeys(names))) for item, names in lists if names)

    def between_contacts(self, delay_s: float) -> Limits:
        """A timer from one contact to another, which leaves no operating time to allow for."""
        high_s = self.tolerances.timer(delay_s).ceiling
        return Limits(delay_s, 2 * delay_s - high_s, high_s)

    def after_input(self, delay_s: float) -> Limits:
        """A timer that a binary input starts. Nothing is measured, so there is no least operating time."""
        limits = self.tolerances.trip_time(delay_s)
        return Limits(delay_s, limits.floor - self.tolerances.operate_min_ms / 1e3, limits.high)

    @property
    def trips_unless_blocked(self) -> bool:
        """A blocking scheme that is always in service takes a silent channel as leave to trip."""
        aided = self.settings.teleprotection
        return aided is not None and aided.scheme == "blocking" and not aided.channel_input

    @property
    def held(self) -> frozenset[str]:
        """The inputs that keep a scheme from tripping ahead of the element under test."""
        return frozenset([RECEIVE] if self.trips_unless_blocked and not self.channel_silent else [])

    def responses(self, injection: Injection) -> list[Response]:
        """With every binary input off but those ``held``. The other schemes then touch only contacts of their own."""
        found = list(self._aided(injection))
        if self.may_block_distance(injection):
            found.append(Response(VT_SUPERVISION, 0.0, math.inf, certain=False, blocks=True))
        return found

    def may_block_distance(self, injection: Injection) -> bool:
        """A fault with little current looks like a blown fuse."""
        vts, pickup = self.settings.vt_supervision, self.tolerances.pickup
        distance = next((found for found in self.protection if isinstance(found, ExpectedDistance)), None)
        if vts is None or distance is None:
            return False
        volts, amps = injection.phasors.volts, injection.phasors.amps
        return (
            max(map(abs, amps)) >= pickup(distance.settings.minimum_current_a).floor
            and abs(sequence(volts)[2]) > self.tolerances.voltage(vts.voltage_v).floor
            and abs(sequence(amps)[2]) < pickup(vts.current_a).ceiling
        )

    def _aided(self, injection: Injection) -> Iterator[Response]:
        if self.trips_unless_blocked and not self.held and (aided := self.settings.teleprotection):
            time = self.tolerances.trip_time(aided.delay_s)
            for own in (response for function in self.protection for response in function.responses(injection)):
                if own.element in aided.overreaching:
                    latest_s = time.ceiling if own.certain else math.inf
                    yield Response(f"the blocking scheme on {own.element}", time.floor, latest_s, own.certain)
