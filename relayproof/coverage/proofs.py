"""Which points of which procedure show each setting, outside distance protection."""

from collections.abc import Callable
from dataclasses import dataclass

from commissioning.adjustments import Adjustment
from commissioning.adjustments.stages import FLAT_ABOVE
from commissioning.record import Point


@dataclass(frozen=True)
class Proof:
    procedure: str
    at: Callable[[Point], bool] = lambda _: True
    is_shared: bool = False
    """The setting acts on every element of its function."""

    def is_of(self, element: str, tested: str) -> bool:
        return self.is_shared or tested == element


def _from(key: str, least: float) -> Callable[[Point], bool]:
    """A point without the key stands for the whole procedure."""
    return lambda point: float(point.get(key, least)) >= least and _reaching(point)


def _with(key: str, value: str = "") -> Callable[[Point], bool]:
    return lambda point: key in point and value in ("", point[key])


def _reaching(point: Point) -> bool:
    """A shot just short of a threshold, or of a time, shows only that it is not too low."""
    return "case" not in point


def _at_check(check: str) -> Callable[[Point], bool]:
    return lambda point: point.get("check") == check and _reaching(point)


_PAST_FLATTENING = 1.2
"""Any nearer, a curve that has gone on falling has hardly left one that is flat."""
_ON_CURVE = _with("bias_pu")
_BY_SETTING: dict[str, dict[str, Proof]] = {
    "overcurrent": {
        "pickup": Proof("overcurrent.pickup", _reaching),
        "start multiple": Proof("overcurrent.pickup"),
        "delay": Proof("overcurrent.timing", _reaching),
        "time multiplier": Proof("overcurrent.timing", _reaching),
        "drop-off ratio": Proof("overcurrent.dropoff"),
        "reset time": Proof("overcurrent.reset"),
        "characteristic angle": Proof("overcurrent.direction", _with("edge")),
        "half-width of the sector": Proof("overcurrent.direction", _with("edge")),
    },
    "thermal": {
        "k factor": Proof("thermal.timing"),
        # Nearer to the trip current, the tolerance of the current outweighs that of the time constant.
        "heating time constant": Proof("thermal.timing", _from("multiple", 1.2)),
        "cooling time constant": Proof("thermal.cooling"),
        "alarm level": Proof("thermal.alarm"),
    },
    "voltage": {
        "pickup": Proof("voltage.pickup", _reaching),
        "delay": Proof("voltage.timing"),
        "drop-off ratio": Proof("voltage.drop-off"),
        "dead-line level": Proof("voltage.block"),
    },
    "frequency": {
        "pickup": Proof("frequency.pickup"),
        "delay": Proof("frequency.timing"),
        "blocking voltage": Proof("frequency.block", _reaching, is_shared=True),
    },
    "differential": {
        "high set": Proof("differential.high-set", _reaching),
        **dict.fromkeys(("slope 1", "start of slope 1"), Proof("differential.slope", _ON_CURVE)),
    },
    "restricted_earth_fault": dict.fromkeys(
        ("slope 1", "start of slope 1"), Proof("restricted-earth-fault.slope", _ON_CURVE)
    ),
    "line_differential": {
        "mixing factor": Proof("line-differential.pickup", lambda point: point["fault"] == "ABC" and _reaching(point)),
        "low starter": Proof("line-differential.low-starter"),
        **dict.fromkeys(
            ("slope 1", "start of slope 1", "radius", "restraint angle", "stability angle"),
            Proof("line-differential.restraint"),
        ),
    },
    "schemes": {"reclaim time": Proof("schemes.reclose", _with("part", "the reclaim time"))},
    "generator": {
        **dict.fromkeys(("pickup", "reach", "diameter"), Proof("generator.pickup", _reaching)),
        **dict.fromkeys(("delay", "K", "time multiplier"), Proof("generator.timing", _reaching)),
        **dict.fromkeys(("lower restraint voltage", "upper restraint voltage"), Proof("generator.timing", _reaching)),
        "offset": Proof("generator.pickup", lambda point: "edge" in point and _reaching(point)),
        "reset time": Proof("generator.cooling"),
        **{check: Proof("generator.supervision", _at_check(check)) for check in ("voltage check", "current check")},
    },
}
BY_DEFECT = {
    "wrong-curve": Proof("overcurrent.timing", _reaching),
    "wrong-reset": Proof("overcurrent.reset"),
    "voltage-any-for-all": Proof("voltage.quantity"),
    "voltage-wrong-kind": Proof("voltage.quantity"),
    "voltage-sense-reversed": Proof("voltage.pickup"),
    "rocof-direction": Proof("frequency.direction"),
    "wrong-bias-formula": Proof("differential.slope", _ON_CURVE),
    "cross-blocking-wrong": Proof("differential.harmonics", _with("case")),
    "comparison-scheme-wrong": Proof("line-differential.low-starter"),
    "generator-wrong-curve": Proof("generator.timing", _reaching),
    "power-sign-reversed": Proof("generator.pickup", _reaching),
    "shorted-turns": Proof("ct.comparison"),
}
"""Those that are more than other values of some numbers."""


def proofs_of(adjustment: Adjustment, beside: dict[str, float]) -> list[Proof]:
    """Any one of them would show it. ``beside`` holds the element's other settings."""
    if (proof := _own_proof(adjustment, beside)) is None:
        return []
    if adjustment.setting == "start multiple":
        # Further up, the curve is the same wherever it starts.
        top = adjustment.higher or adjustment.value
        return [
            proof,
            Proof("overcurrent.timing", lambda point: float(point.get("multiple", 0)) <= top and _reaching(point)),
        ]
    if adjustment.setting == "pickup" and "time multiplier" in beside:
        return [proof, _BY_SETTING[adjustment.function]["time multiplier"]]
    return [proof]


def _own_proof(adjustment: Adjustment, beside: dict[str, float]) -> Proof | None:
    known, setting = _BY_SETTING.get(adjustment.function, {}), adjustment.setting
    if setting in ("slope 2", "start of slope 2"):
        first, beyond_knee = known["slope 1"], _from("bias_pu", beside["start of slope 2"])
        return Proof(first.procedure, lambda point: first.at(point) and beyond_knee(point))
    if setting == FLAT_ABOVE:
        return Proof("overcurrent.timing", _from("multiple", _PAST_FLATTENING * adjustment.value))
    if setting.startswith("time at "):
        multiple = float(setting.split()[2])
        return Proof("overcurrent.timing", lambda point: point.get("multiple") == multiple and _reaching(point))
    return known.get(setting)
