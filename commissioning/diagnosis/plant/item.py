"""The results of one core, winding or circuit."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from commissioning.findings import Finding
from commissioning.points import amount
from commissioning.record import Measurement


@dataclass(frozen=True)
class Item:
    results: Sequence[Measurement]

    @property
    def element(self) -> str:
        return self.results[0].element

    @property
    def phase(self) -> str:
        return str(self.results[0].point.get("phase", ""))

    @property
    def name(self) -> str:
        return f"{self.element}, phase {self.phase}," if self.phase else self.element

    def failed(self, *quantities: str) -> list[Measurement]:
        return [m for m in self.results if m.verdict == "fail" and m.quantity in quantities]

    def passed(self, *quantities: str) -> bool:
        own = [m for m in self.results if m.quantity in quantities]
        return any(m.verdict == "pass" for m in own) and not self.failed(*quantities)

    def finding(
        self, kind: str, cause: str, failures: Sequence[Measurement], advice: str = "", **fields: Any
    ) -> Finding:
        wrong = "; ".join(dict.fromkeys(map(_written, failures[:4])))
        quantities = dict.fromkeys(m.quantity for m in self.results)
        right = ", ".join(own.replace("_", " ") for own in quantities if self.passed(own))
        return Finding(
            kind=kind,
            element=self.element,
            cause=cause,
            evidence=f"Wrong: {wrong}." + f" Right: {right}." * bool(right) + f" {advice}" * bool(advice),
            measurements=tuple(m.id for m in failures),
            **{"setting": f"phase {self.phase}" if self.phase else "", **fields},
        )


def items(results: Sequence[Measurement], key: Callable[[Measurement], Hashable]) -> Iterator[Item]:
    groups: dict[Hashable, list[Measurement]] = {}
    for result in results:
        groups.setdefault((result.element, key(result)), []).append(result)
    return (Item(own) for own in groups.values() if any(m.verdict == "fail" for m in own))


def _written(result: Measurement) -> str:
    quantity, unit = result.quantity.replace("_", " "), result.unit
    if result.quantity in ("polarity", "answer"):
        return "polarity reversed" if result.quantity == "polarity" else f"“{result.point.get('question', '')}”"
    if result.measured is None:
        return f"{quantity}: {result.note}"
    above = result.high is not None and result.measured > result.high
    limit = f"at most {amount(result.high or 0, unit)}" if above else f"at least {amount(result.low or 0, unit)}"
    if result.high and result.low == -result.high:
        limit = f"limit ±{amount(result.high, unit)}"
    sister = f" {result.note}" * result.note.startswith("beside phase")
    return f"{quantity} {amount(float(f'{result.measured:.3g}'), unit)}{sister} ({limit})"
