"""The job's ``[tolerances]``, and the limits that follow from them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from commissioning.files.fields import Text
from commissioning.files.tables import Table
from commissioning.verdicts import DecisionRule, Limits

Percent = Annotated[float, Field(ge=0, le=50)]
Margin = Annotated[float, Field(ge=0, le=1000)]


class Tolerances(Table):
    """The defaults are typical of numerical relays and come from no standard: use the maker's figures.

    Each title is what the certificate calls that key.
    """

    source: Text = ""
    """Where the figures come from; printed on the certificate."""
    decision_rule: DecisionRule = "guarded"
    combine: Literal["greater", "sum"] = Field(default="greater", title="Combining relative and absolute")
    reach_percent: Percent = Field(default=5, title="Reach, relative")
    reach_ohm: Annotated[float, Field(ge=0, le=10)] = Field(default=0.05, title="Reach, absolute")
    angle_deg: Annotated[float, Field(ge=0, le=20)] = Field(default=3, title="Angle of a directional line")
    pickup_percent: Percent = Field(default=5, title="Pickup, relative")
    pickup_a: Annotated[float, Field(ge=0, le=5)] = Field(default=0.01, title="Pickup, absolute")
    neutral_v: Annotated[float, Field(ge=0, le=10)] = Field(default=0.02, title="Neutral voltage, absolute")
    """The partner of ``pickup_percent`` for a generator's neutral voltage."""
    overexcitation_percent: Percent = Field(default=1, title="Volts per hertz")
    power_percent: Percent = Field(default=5, title="Power, relative")
    power_rating_percent: Annotated[float, Field(ge=0, le=5)] = Field(
        default=0.2, title="Power, of the machine's rating"
    )
    """The partner of ``power_percent``: of the machine's rated apparent power."""
    time_percent: Percent = Field(default=1, title="Timer, relative")
    time_ms: Margin = Field(default=10, title="Timer, absolute")
    curve_percent: Percent = Field(default=5, title="Time on an inverse curve")
    """Takes the place of ``time_percent`` on an inverse curve."""
    curve_band: Literal["even", "by-multiple"] = Field(default="even", title="Band along an inverse curve")
    """By multiple, ``curve_percent`` is taken 2.5 times below 5 × pickup, and 1.5 times below 10 ×."""
    dropoff_percent: Percent = Field(default=3, title="Ratio of drop-off to pickup")
    reset_percent: Percent = Field(default=10, title="Reset time, relative")
    reset_ms: Margin = Field(default=50, title="Reset time, absolute")
    thermal_percent: Percent = Field(default=5, title="Thermal time constant")
    thermal_current_percent: Annotated[float, Field(ge=0, le=10)] = Field(default=2, title="Thermal replica's current")
    operate_ms: Margin = Field(default=50, title="Longest operating time, on top of any delay")
    operate_min_ms: Margin = Field(default=0, title="Shortest operating time")
    """Left at 0, a timer set short by less than the relay's own operating time can pass."""
    swing_release_ms: Margin = Field(default=50, title="Further time for a fault during a swing")
    slip_percent: Percent = Field(default=20, title="Slip frequency")
    locator_percent: Percent = Field(default=3, title="Fault location, of the line's length")
    spill_percent: Percent = Field(default=1, title="Differential current, of the bias")
    """Of the bias: the least tolerance on a differential current, since two inputs never match exactly."""
    harmonic_percent: Percent = Field(default=10, title="Harmonic blocking ratio")
    """Of the set ratio at which a harmonic blocks."""
    resistor_percent: Percent = Field(default=5, title="Stabilising resistor")
    """Of a stabilising resistor. It adds to the pickup tolerance."""
    voltage_percent: Percent = Field(default=2, title="Voltage, relative")
    voltage_v: Annotated[float, Field(ge=0, le=10)] = Field(default=0.2, title="Voltage, absolute")
    frequency_hz: Annotated[float, Field(ge=0, le=1)] = Field(default=0.02, title="Frequency")
    frequency_operate_ms: Margin = Field(default=200, title="Longest time to measure a frequency")
    """Takes the place of ``operate_ms`` for a frequency stage, which measures over several cycles."""
    rocof_percent: Percent = Field(default=10, title="Rate of change of frequency, relative")
    rocof_hz_per_s: Annotated[float, Field(ge=0, le=2)] = Field(
        default=0.05, title="Rate of change of frequency, absolute"
    )
    rocof_operate_ms: Margin = Field(default=300, title="Longest time to measure a rate of change")
    metering_percent: Annotated[float, Field(ge=0.1, le=5)] = Field(default=2, title="Displayed current and voltage")

    @model_validator(mode="after")
    def _operate_times_in_order(self) -> Self:
        if self.operate_min_ms > self.operate_ms:
            raise ValueError("operate_min_ms is more than operate_ms, the longest operating time. Swap them.")
        return self

    def reach(self, expected_ohm: float) -> Limits:
        return self.around(expected_ohm, self.reach_percent, self.reach_ohm)

    def angle(self, expected_deg: float) -> Limits:
        return Limits(expected_deg, expected_deg - self.angle_deg, expected_deg + self.angle_deg)

    def pickup(self, expected_a: float) -> Limits:
        # The default floor suits a phase input. On a sensitive earth setting it would pass almost anything.
        floor_a = self.pickup_a if "pickup_a" in self.model_fields_set else min(self.pickup_a, expected_a / 10)
        return self.around(expected_a, self.pickup_percent, floor_a)

    def voltage(self, expected_v: float) -> Limits:
        return self.around(expected_v, self.voltage_percent, self.voltage_v)

    def frequency(self, expected_hz: float) -> Limits:
        return self.around(expected_hz, 0, self.frequency_hz)

    def rocof(self, expected_hz_per_s: float) -> Limits:
        return self.around(expected_hz_per_s, self.rocof_percent, self.rocof_hz_per_s)

    def slip(self, expected_hz: float) -> Limits:
        return self.around(expected_hz, self.slip_percent, 0)

    def timer(self, delay_s: float, *, inverse: bool = False) -> Limits:
        """Without the relay's operating time."""
        return self.around(delay_s, self.curve_percent if inverse else self.time_percent, self.time_ms / 1e3)

    def trip_time(self, delay_s: float, *, inverse: bool = False) -> Limits:
        timer = self.timer(delay_s, inverse=inverse)
        return Limits(delay_s, timer.floor + self.operate_min_ms / 1e3, timer.ceiling + self.operate_ms / 1e3)

    def around(self, expected: float, percent: float, absolute: float) -> Limits:
        relative = expected * percent / 100
        margin = max(relative, absolute) if self.combine == "greater" else relative + absolute
        return Limits(expected, max(0.0, expected - margin), expected + margin)
