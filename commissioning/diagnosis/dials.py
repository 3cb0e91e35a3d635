"""Numbers that may have been set wrongly, one at a time or several alike, and the value that fits best."""

import math
import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial, reduce
from statistics import median

from commissioning.adjustments import Adjustment
from commissioning.adjustments.distance import LOCATOR, SWING
from commissioning.diagnosis.evidence import is_slightly_out
from commissioning.diagnosis.hypothesis import Hypothesis, Signature
from commissioning.diagnosis.relay import Relay, merged
from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS
from commissioning.findings import Suspect
from commissioning.points import NOT_TIMED, amount
from commissioning.record import Measurement
from commissioning.settings import Settings

FITTED = 2.0
_DOUBLINGS = 11
_NARROWINGS = 8
_GOLDEN = (3 - math.sqrt(5)) / 2
_FLAT = 0.05
_OPERATING_S = 0.03
"""Of a usual relay. It only gives a fit somewhere to start."""
_WHOLE_NUMBERS = ("clock number", "counts")
_SCALES_A_CURVE = re.compile("^time at |^K$|multiplier|constant")
_PHASE_LOOP_FAULTS = (*PHASE_FAULTS, "ABC")
_PREFIX = re.compile("(earth|phase|inner|outer) ")


@dataclass(frozen=True, kw_only=True, eq=False)
class Dial:
    function: str
    element: str
    setting: str
    unit: str
    value: float
    step: float
    """About one tolerance."""
    relay_at: Callable[[float], Relay]
    members: tuple[Adjustment, ...] = ()
    hints: Mapping[float, str] = field(default_factory=dict)
    """Values that a well-known slip would give."""
    remark: str = ""

    def beyond(self, value: float, way: int) -> float | None:
        """Twice as far from the approved value, but never through zero or round a circle."""
        further = self.value + way * max(2 * abs(value - self.value), 2 * self.step)
        if self.unit == "deg":
            return further if abs(further - self.value) < 200 else None
        if way > 0 or self.value < 0 or further > value / 2:
            return further
        if value > self.step / 2:
            return value / 2
        return 0.0 if value and self.unit == "s" and not _SCALES_A_CURVE.search(self.setting) else None


@dataclass(frozen=True)
class Fit:
    dial: Dial
    way: int
    tried: list[float]
    """Values from the approved one outwards."""
    loss: Callable[[float], float]

    @property
    def best(self) -> float:
        """The nearest of those that fit alike."""
        least = min(map(self.loss, self.tried))
        return next(value for value in self.tried if self.loss(value) <= least + _FLAT)

    @property
    def is_slower(self) -> bool:
        return ("delay" in self.dial.setting or self.dial.setting == "reclaim time") and self.way > 0

    @property
    def _signature(self) -> Signature | None:
        if self.dial.setting.startswith(("inner", "transit") if self.way > 0 else "outer"):
            return unblocked
        says = unready if self.dial.setting == "reclaim time" else outlasted
        return partial(says, self.dial.element) if self.is_slower else None

    def hypothesis(self) -> Hypothesis:
        dial, place = self.dial, self.tried.index(self.best)
        near, far = self.tried[max(place - 1, 0)], self.tried[min(place + 1, len(self.tried) - 1)]
        value = self._narrowed(near, self.best, far)
        further = dial.beyond(far, self.way)
        bounded = far != self.best and all(self.loss(v) <= self.loss(value) + 0.3 for v in (far, further or far))
        hints = (words for at, words in dial.hints.items() if self._could_be(at, value))
        shown = round(value, math.ceil(-math.log10(dial.step / 6)))
        apparent = amount(shown, dial.unit) + bounded * (" or more" if self.way > 0 else " or less")
        several = len(dial.members) > 1 and len({member.value for member in dial.members}) > 1
        cause = _alike(dial, shown, bounded) if several else as_if(dial.element, dial.setting, apparent)
        cause += dial.remark
        cause += "" if several else f"; approved {amount(dial.value, dial.unit)}"
        fields = {"element": dial.element, "setting": dial.setting, "unit": dial.unit}
        return Hypothesis(
            suspect=Suspect(kind="setting", apparent=shown, approved=float(f"{dial.value:.6g}"), **fields),
            cause=cause + next((f", {words}" for words in hints), ""),
            relay=dial.relay_at(value),
            cost=FITTED + 0.1 * math.log2(len(dial.members) or 1),
            bounded=bounded,
            furthest=dial.relay_at(self._outermost(far)) if bounded else None,
            signature=self._signature,
        )

    def _outermost(self, value: float) -> float:
        """An angle that goes far enough comes round again."""
        for _ in range(0 if self.dial.unit == "deg" else _DOUBLINGS):
            if (further := self.dial.beyond(value, self.way)) is not None:
                value = further
        return value

    def _could_be(self, hint: float, value: float) -> bool:
        """A value that is only bounded could lie anywhere beyond, which is no evidence for one slip."""
        return abs(hint - value) <= max(0.02 * abs(value), 0.008 * (self.dial.unit == "s"))

    def _narrowed(self, near: float, best: float, far: float) -> float:
        """By golden sections. Of two values that fit alike, the nearer is kept."""
        for _ in range(_NARROWINGS):
            if abs(far - near) < self.dial.step / 5:
                break
            outwards = abs(far - best) > abs(best - near)
            trial = best + _GOLDEN * ((far if outwards else near) - best)
            if self.loss(trial) < self.loss(best) + (-1e-3 if outwards else 1e-3):
                near, best, far = (best, trial, far) if outwards else (near, trial, best)
            else:
                near, far = (near, trial) if outwards else (trial, far)
        return best


def fit(
    dial: Dial, loss: Callable[[Relay], float], standing: float, ways: Sequence[int], results: Sequence[Measurement]
) -> Fit | None:
    """A coarse search each way for as long as the fit improves. ``None`` if it never does.

    ``results`` are the symptoms and the pickups that passed. A pickup within its limits can put a steep curve's times
    outside theirs, and the first coarse step would pass over it.
    """
    direct = [m for m in results if m.element == dial.element and math.isclose(m.expected, dial.value, rel_tol=1e-4)]
    wrong = (m for m in direct if m.verdict != "pass")
    read = [value for m in wrong for value in (m.measured, m.at_least, m.at_most) if value is not None]
    measured_wrong = [m.measured for m in direct if m.verdict != "pass" and m.measured and m.unit == dial.unit != "s"]
    if dial.setting == "delay":
        untimed = (m for m in results if m.element == dial.element and m.point.get("case") == NOT_TIMED)
        times_s = (m.details.get("trip_time_s") for m in untimed)
        measured_wrong += [max(time_s - _OPERATING_S, 0) for time_s in times_s if isinstance(time_s, float)]
    passed = [m.measured for m in direct if m.verdict == "pass" and m.measured and dial.setting == "pickup"]

    @cache
    def loss_at(value: float) -> float:
        return standing if value == dial.value else loss(dial.relay_at(value))

    # A value that was measured near its limits gives a slope to follow from the start.
    patience = 0 if any(m.verdict == "fail" and m.quantity == "reach" and is_slightly_out(m) for m in results) else 1
    fits = []
    for way in ways:
        tried, least, idle = [dial.value], standing, 0
        if passed and ((measured := median(passed)) - dial.value) * way > 0 and loss_at(measured) < standing - _FLAT:
            tried, least = [dial.value, measured], loss_at(measured)
        elif any(0 < (own - dial.value) * way < 3 * dial.step for own in read):
            # The first coarse step could land as far beyond such a reading as the approved value is short of it.
            tried.append(dial.value + way * dial.step)
            least = min(least, loss_at(tried[-1]))
        while len(tried) <= _DOUBLINGS and (value := dial.beyond(tried[-1], way)) is not None:
            tried.append(value)
            # Far from the truth a wrong value is no better than another, so a flat stretch is crossed.
            idle = 0 if loss_at(value) < least - 1e-3 else idle + 1
            short_of_a_reading = any((own - value) * way > 0 for own in read)
            if (loss_at(value) > least + 1 or idle > patience) and not short_of_a_reading:
                break
            least = min(least, loss_at(value))
        # Where another error would excuse the result as well, the fit is flat, and the steps can pass over a reading.
        if least >= standing - _FLAT and (beyond := [own for own in measured_wrong if (own - dial.value) * way > 0]):
            tried = sorted({*tried, median(beyond)}, reverse=way < 0)
            least = loss_at(median(beyond))
        fits += [Fit(dial, way, tried, loss_at)] * (least < standing - _FLAT)
    return min(fits, key=lambda own: own.loss(own.best), default=None)


def outlasted(elements: str, result: Measurement) -> bool | None:
    """A search holds each shot only for the approved delay, so it finds nothing of a slower element."""
    untimed = result.quantity != "trip_time" or result.verdict == "inconclusive"
    return (result.element in elements.split(", ") and untimed and result.measured is None) or None


def unready(element: str, result: Measurement) -> bool | None:
    """A plan waits only for the approved reclaim time, so the next sequence finds some shots already used."""
    unread = result.measured is None or result.quantity == "operation"
    return (result.element == element and result.quantity != "reclaim_time" and unread) or None


def unblocked(result: Measurement) -> bool | None:
    """A swing that crosses the two shapes within the transit time is taken for a fault."""
    tripped = result.quantity == "operation" or (result.quantity == "trip_time" and (result.measured or 0) < 0)
    return (result.procedure.startswith("swing") and result.verdict == "fail" and tripped) or None


def could_show(dial: Dial, symptoms: Sequence[Measurement], reaches_right: Container[str]) -> bool:
    """Whether it is worth trying before the rest. A zone has many numbers, and most have no part in most symptoms."""
    if dial.function != "distance" or dial.element in (SWING, LOCATOR, "Distance"):
        return True
    spared = EARTH_FAULTS if dial.setting.startswith("phase ") else _PHASE_LOOP_FAULTS
    own = [m for m in symptoms if m.point.get("fault") not in spared]
    if dial.unit == "s":
        return bool(own) and not any(m.quantity == "reach" and is_slightly_out(m) for m in own)
    return bool(own) and (dial.element not in reaches_right or any(m.quantity != "trip_time" for m in own))


def as_if(element: str, setting: str, apparent: str) -> str:
    verb, whose = ("behave", "their") if ", " in element else ("behaves", "its")
    return f"{element} {verb} as if {whose} {setting} were {apparent}"


def singles(adjustments: Sequence[Adjustment], approved: Settings, relay: Relay) -> list[Dial]:
    free = [one for one in adjustments if one.setting not in _WHOLE_NUMBERS and one.name not in relay.moved]
    return [_dial((one,), one.setting, approved, relay) for one in free if one.element not in relay.off]


def families(singles: Sequence[Dial], approved: Settings, relay: Relay) -> Iterator[Dial]:
    """One slip often moves several numbers alike: both loops of a zone, both slopes, or every stage."""
    groups: dict[tuple[str, str, str, str], list[Adjustment]] = {}
    for one in (dial.members[0] for dial in singles):
        for word in _family_words(one):
            for element in (SWING,) if one.element == SWING else (one.element, ""):
                groups.setdefault((one.function, element, word, one.unit), []).append(one)
    made = set[tuple[str, ...]]()
    for (_, _, word, unit), members in groups.items():
        names = tuple(member.name for member in members)
        if len(members) > 1 and names not in made and (unit in ("s", "deg") or all(m.value for m in members)):
            made.add(names)
            yield _dial(tuple(members), word, approved, relay)


def _family_words(one: Adjustment) -> list[str]:
    prefix = found[0] if one.function == "distance" and (found := _PREFIX.match(one.setting)) else ""
    word = re.sub(r"^(corner|arc) \d+", "reach", one.setting.removeprefix(prefix))
    words = [re.sub(r"^(slope|dead time) \d+", r"\1s", word)]
    words += ["resistive reaches"] * word.endswith("resistive reach") + ["reaches"] * word.endswith("reach")
    words += ["RE/RL and XE/XL"] * (word in ("RE/RL", "XE/XL"))
    return list(dict.fromkeys(before + own for own in words for before in (prefix, "")))


def _dial(members: tuple[Adjustment, ...], setting: str, approved: Settings, relay: Relay) -> Dial:
    first = members[0]
    moves = [abs(moved - first.value) / 2 for moved in (first.lower, first.higher) if moved is not None]
    return Dial(
        function=first.function,
        element=", ".join(dict.fromkeys(member.element for member in members)),
        setting=setting,
        unit=first.unit,
        value=first.value,
        step=min(moves, default=0) or (3 if first.unit == "deg" else abs(first.value) / 20 or 0.01),
        relay_at=partial(_relay_at, members, setting, approved, relay),
        members=members,
        hints={first.value * factor: words for factor, words in _slips(first, approved) if first.value},
    )


def _is_shifted(unit: str, setting: str) -> bool:
    return unit == "deg" or (unit == "s" and "delay" in setting)


def _relay_at(members: tuple[Adjustment, ...], setting: str, approved: Settings, relay: Relay, value: float) -> Relay:
    """The first member goes to the value, and the others move by as much or in proportion."""
    first = members[0]
    if _is_shifted(first.unit, setting) or not first.value:
        least = -math.inf if first.unit == "deg" else 0
        values = [max(member.value + value - first.value, least) for member in members]
    else:
        values = [member.value * value / first.value for member in members]
    return moved_to(members, values, approved, relay)


def moved_to(members: Sequence[Adjustment], values: Sequence[float], approved: Settings, relay: Relay) -> Relay:
    copies = (member.at(own) for member, own in zip(members, values, strict=True))
    settings = reduce(partial(merged, approved), copies, relay.settings)
    moved = {member.name: own for member, own in zip(members, values, strict=True)}
    return replace(relay, settings=settings, moved={**relay.moved, **moved})


def _slips(one: Adjustment, approved: Settings) -> Iterator[tuple[float, str]]:
    if one.unit == "ohm" and one.function == "distance":
        if abs(approved.rating.primary_ohm - 1) > 0.05:
            yield approved.rating.primary_ohm, "as if primary ohms had been entered for secondary"
        if "resistive" in one.setting:
            yield 2, "as if ohms per loop had been entered for ohms per phase"
    if one.unit in ("ohm", "A"):
        yield from ((factor, "as if 1 A and 5 A had been confused") for factor in (5, 0.2))
    if one.unit == "s":
        yield 1 / approved.rating.frequency_hz, "as if seconds had been entered for cycles"
    if one.unit == "km":
        yield from ((factor, "as if miles and kilometres had been confused") for factor in (1.609, 1 / 1.609))


def _alike(dial: Dial, shown: float, bounded: bool) -> str:
    first, higher = dial.members[0], shown > dial.value
    if _is_shifted(dial.unit, dial.setting) or not dial.value:
        by = amount(abs(shown - dial.value), dial.unit)
    else:
        by = f"{abs(shown / dial.value - 1) * 100:.0f} %"
    apparent = f"{'at least ' * bounded}{by} {'higher' if higher else 'lower'} than approved"
    example = f"{first.name} {amount(shown, dial.unit)} for {amount(dial.value, dial.unit)}"
    return f"{as_if(dial.element, dial.setting, apparent)} ({example})"
