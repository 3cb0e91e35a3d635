"""The ways of proposing a mistake in one function."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from commissioning.diagnosis.dials import as_if
from commissioning.diagnosis.evidence import Evidence
from commissioning.diagnosis.hypothesis import Hypothesis, Signature
from commissioning.diagnosis.relay import Relay
from commissioning.findings import Suspect
from commissioning.record import Measurement

_REPEATED = 0.2
"""The cost of supposing one mistake in every element."""


@dataclass(frozen=True)
class Proposing:
    evidence: Evidence
    relay: Relay
    function: str
    symptoms: Sequence[Measurement]
    """Those that are not yet accounted for."""

    @property
    def settings(self) -> Any:
        return self.relay.settings.functions[self.function]

    def changed(self, key: str, names: Sequence[str], change: Callable[[Any], object]) -> object:
        """The function's settings, with these zones or stages changed."""
        items = tuple(change(item) if item.name in names else item for item in getattr(self.settings, key))
        return replace(self.settings, **{key: items})

    def mistake(
        self, suspect: Suspect, cause: str, settings: object = None, signature: Signature | None = None
    ) -> Hypothesis:
        return Hypothesis(
            suspect=suspect,
            cause=cause,
            relay=self.relay.holding(self.function, settings) if settings else self.relay,
            signature=signature,
            cost=_REPEATED * (", " in suspect.element),
        )

    def choice(
        self,
        element: str,
        setting: str,
        values: tuple[str, str],
        settings: object = None,
        signature: Signature | None = None,
    ) -> Hypothesis:
        """A selection, given as it appears to be and as it was approved."""
        apparent, approved = values
        suspect = Suspect(kind="choice", element=element, setting=setting, apparent=apparent, approved=approved)
        return self.mistake(suspect, f"{as_if(element, setting, apparent)}; approved {approved}", settings, signature)

    def part_off(self, element: str, part: str, settings: object, signature: Signature | None = None) -> Hypothesis:
        suspect = Suspect(kind="off", element=element, setting=part)
        return self.mistake(suspect, as_if(element, part, "switched off"), settings, signature)

    def doubted(self, names: Iterable[str]) -> list[list[str]]:
        """Singly and together, without any that is cleared by passing every test of its own."""
        return [group for group in singly_and_together(names) if not self._cleared.issuperset(group)]

    @cached_property
    def _cleared(self) -> set[str]:
        passed = {m.element for m in self.evidence.results if m.verdict == "pass" and m.quantity != "operation"}
        return passed - {name for m in self.symptoms for name in m.element.split(", ")}

    def each_off(self, names: Iterable[str]) -> Iterator[Hypothesis]:
        for group in self.doubted(name for name in names if name not in self.relay.off):
            element, verb = ", ".join(group), "appear" if len(group) > 1 else "appears"
            cause = f"{element} {verb} to be switched off, left out of the trip logic, or set beyond every shot"
            found = self.mistake(Suspect(kind="off", element=element), cause, signature=_silence(group))
            yield replace(found, relay=replace(self.relay, off=self.relay.off | set(group)))


def singly_and_together(names: Iterable[str]) -> list[list[str]]:
    distinct = list(dict.fromkeys(names))
    return [*([name] for name in distinct), *[distinct] * (len(distinct) > 1)]


def _silence(names: Sequence[str]) -> Signature:
    def says(result: Measurement) -> bool | None:
        if result.element not in names:
            return None
        if result.verdict == "pass":
            return None if result.quantity == "operation" else False
        return result.measured is None or (None if result.quantity == "operation" else False)

    return says
