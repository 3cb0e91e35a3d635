"""Results in a few words: what was wrong, and what beside it was right."""

from collections.abc import Iterable, Mapping, Sequence

from commissioning.diagnosis.evidence import function_of
from commissioning.faults import EARTH_FAULTS, FAULTS
from commissioning.points import WORDS, amount, describe
from commissioning.record import Measurement

_MOST_GROUPS = 3
_MOST_NAMES = 4
_QUANTITIES = {"trip_time": "time", "operation": "restraint", "operate": "operating level", "distance": "reading"}
_PHASE_FAULTS = tuple(fault for fault in FAULTS if fault not in EARTH_FAULTS)
_BY_DIFFERENCE = ("s", "deg", "Hz", "percent", "arcmin")


def evidence(
    results: Sequence[Measurement], among: Sequence[Measurement], spoilt: Mapping[int, str] | None = None
) -> list[str]:
    """Sentences on these results, and on those beside them that passed.

    ``spoilt`` says how, by ``id``, for those that show nothing against the element that they tested.
    """
    spoilt = spoilt or {}
    own = [m for m in results if m.id not in spoilt]
    sentences = [f"Wrong: {_wrong(own, among)}."] if own else []
    if right := _right(own or results, among):
        sentences.append(f"Right: {right}.")
    for how in sorted(set(spoilt.values())):
        sentences.append(f"Spoilt {how}: {_wrong([m for m in results if spoilt.get(m.id) == how], among)}.")
    # Only simple acceptance fails such a result.
    if doubtful := sum(m.verdict == "fail" and m.judged("guarded") != "fail" for m in results):
        sentences.append(f"Outside the limits by less than the reading's uncertainty: {doubtful} of {len(results)}.")
    return sentences


def _wrong(results: Sequence[Measurement], among: Sequence[Measurement]) -> str:
    """``Z1, Z2 reach on earth faults: 41 % short (15 results)``."""
    groups = _grouped(results)
    parts = [f"{_subject(own, among)}: {_departure(own)} ({counted(len(own))})" for own in groups[:_MOST_GROUPS]]
    rest = sum(map(len, groups[_MOST_GROUPS:]))
    return "; ".join(parts) + f"; and {rest} more" * bool(rest)


def _right(results: Sequence[Measurement], among: Sequence[Measurement]) -> str:
    """What passed that narrows the cause: the same test on other faults or elements, and the element's other tests."""
    kind, elements = _kind(_grouped(results)[0][0]), {m.element for m in results}
    passed = [m for m in among if m.verdict == "pass" and m.quantity not in WORDS]
    failed = [*results, *(m for m in among if m.verdict == "fail")]
    spoilt = {(m.element, _kind(m), fault) for m in failed for fault in (m.point.get("fault"), "any")}
    sound = [m for m in passed if (m.element, _kind(m), "any") not in spoilt]
    alike = [m for m in passed if m.element in elements and _kind(m) == kind]
    groups = (
        [m for m in alike if (m.element, kind, m.point.get("fault")) not in spoilt],
        [m for m in sound if m.element not in elements and _kind(m) == kind],
        *_grouped(m for m in sound if m.element in elements and _kind(m) != kind),
    )
    return "; ".join([_subject(own, among) for own in groups if own][:_MOST_GROUPS])


def counted(number: int) -> str:
    return f"{number} result{'s' * (number != 1)}"


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    rest = len(distinct) - _MOST_NAMES
    return ", ".join(distinct[:_MOST_NAMES]) + f" and {rest} more" if rest > 1 else ", ".join(distinct)


def _kind(result: Measurement) -> tuple[str, str, str]:
    return function_of(result), result.quantity, result.unit


def _grouped(results: Iterable[Measurement]) -> list[list[Measurement]]:
    """Those with numbers come first, and then the largest."""
    groups: dict[object, list[Measurement]] = {}
    for result in results:
        groups.setdefault((_kind(result), result.measured is None), []).append(result)
    return sorted(groups.values(), key=lambda own: (not _has_number(own[0]), -len(own)))


def _has_number(result: Measurement) -> bool:
    return (result.measured is not None and result.quantity not in WORDS) or bool(_bound(result))


def _subject(results: Sequence[Measurement], among: Sequence[Measurement]) -> str:
    first = results[0]
    quantity = _QUANTITIES.get(first.quantity, first.quantity.replace("_", " "))
    elements = listed(name for m in results for name in m.element.split(", "))
    if len(results) == 1 and first.verdict != "pass":
        point = describe(first.point)
        return f"{elements} {quantity}" + f" at {point}" * (point != f"the {quantity}")
    if all(m.quantity == "reach" and 180 < float(m.point.get("angle_deg", 0)) % 360 < 300 for m in results):
        quantity = "reach behind the relay"
    faults = [fault for fault in FAULTS if any(m.point.get("fault") == fault for m in results)]
    tested = {m.point.get("fault") for m in among if _kind(m) == _kind(first) and m.element == first.element}
    if not faults or set(faults) >= tested or (len(faults) > 4 and first.verdict != "pass"):
        return f"{elements} {quantity}"
    kinds = {"earth faults": EARTH_FAULTS, "phase faults": _PHASE_FAULTS}
    whole = (name for name, own in kinds.items() if set(faults) == tested & set(own) and len(faults) > 1)
    return f"{elements} {quantity} on {next(whole, ' '.join(faults))}"


def _departure(results: Sequence[Measurement]) -> str:
    first = results[0]
    if first.measured is None:
        if bound := _bound(first):
            advice = f"; {first.note}" * first.note.startswith("if ")
            return f"{bound} for {amount(first.expected, first.unit)}{advice}"
        notes = [m.note.partition(": ")[2] if m.note.startswith("no boundary") else m.note for m in results]
        if len(set(notes)) == 1 and notes[0]:
            return notes[0]
        return "no trip" if first.quantity == "trip_time" else "no value found"
    if first.quantity in WORDS:
        return "it operated where it must not" if first.quantity == "operation" and first.measured else "wrong"
    pairs = [(m.measured, m.expected) for m in results if m.measured is not None]
    if len({expected for _, expected in pairs}) == 1 and (first.unit in _BY_DIFFERENCE or not first.expected):
        return f"{_span([own for own, _ in pairs], first.unit, 4)} for {amount(first.expected, first.unit)}"
    words = {"s": ("early", "late"), "ohm": ("short", "long")}.get(first.unit, ("low", "high"))
    if first.unit in _BY_DIFFERENCE or not all(expected for _, expected in pairs):
        errors, unit = [own - expected for own, expected in pairs], first.unit
    else:
        errors, unit = [100 * (own / expected - 1) for own, expected in pairs], "percent"
    sides = ([-error for error in errors if error < 0], [error for error in errors if error >= 0])
    return " or ".join(f"{_span(own, unit, 2)} {word}" for own, word in zip(sides, words, strict=True) if own)


def _bound(result: Measurement) -> str:
    """The one that lies beyond the limits, of a reclaim time. That is bracketed, and never measured."""
    if result.quantity != "reclaim_time":
        return ""
    if result.at_most is not None and result.low is not None and result.at_most < result.low:
        return f"{_span([result.at_most], result.unit, 4)} or less"
    if result.at_least is not None and result.high is not None and result.at_least > result.high:
        return f"{_span([result.at_least], result.unit, 4)} or more"
    return ""


def _span(values: Sequence[float], unit: str, figures: int) -> str:
    least, most = (float(f"{value:.{figures}g}") for value in (min(values), max(values)))
    return amount(most, unit) if least == most else f"{amount(least, '')} to {amount(most, unit)}"
