"""How well a relay would account for all the results, those that passed included."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from commissioning.adjustments import Adjustment
from commissioning.diagnosis.evidence import Evidence, is_resting, is_symptom
from commissioning.diagnosis.hypothesis import Hypothesis, Signature
from commissioning.diagnosis.readings import Readings
from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.replay.inputs import Reals
from commissioning.diagnosis.replay.shots import Replay
from commissioning.record import Measurement
from commissioning.shots import TRIP

Flags = NDArray[np.bool_]

_HEALTHY = 0.45
"""Of the tolerance: the error that a sound relay may have at little cost."""
_UNACCOUNTED = 3.0
"""The misfit of a symptom that nothing predicts, and of a result that rules a mistake out."""
_SEEN = 0.7
"""Below this misfit, a model does not see that a result is wrong."""
_CONTRADICTED = 1.3
_GLIMPSED = 0.3
_JUST_OUT = 1.1
_SECOND_HAND = 0.1
"""The weight of results that rest on the elements, such as a scheme's, while those are themselves in doubt."""


@dataclass(frozen=True)
class Score:
    loss: float
    fixed: Flags
    """The symptoms that it accounts for."""
    weight_fixed: float
    """Of those that are wrong by more than their uncertainty."""
    broken: int
    """How many good results it would have spoilt."""


class Scoring:
    def __init__(self, evidence: Evidence, adjustments: Sequence[Adjustment]) -> None:
        self._evidence, self.results = evidence, evidence.results
        self.replay = Replay(evidence)
        self.replayed = np.isin(range(len(self.results)), self.replay.places)
        self.open = self._flags(is_symptom)
        """The symptoms that no finding accounts for yet."""
        self._good = self._flags(lambda m: m.verdict == "pass")
        self._sure = self._flags(lambda m: m.verdict != "fail" or m.judged("guarded") == "fail")
        self.resting = self._flags(is_resting)
        self._readings = Readings(evidence, np.flatnonzero(~self.replayed).tolist(), adjustments)
        self._keenness = np.ones(len(self.results))
        approved, self._expected_early = self._modelled(Relay(evidence.job.settings))
        # A model's allowances are broader than some tests' limits. It is made to see what they saw.
        dimly = self._flags(lambda m: m.verdict == "fail" and m.measured is not None) & self._sure
        dimly &= approved > _GLIMPSED
        self._keenness[dimly] = np.maximum(_JUST_OUT / approved[dimly], 1)
        # A result that passed agrees with the approved settings. If a model says otherwise, the model is wrong there.
        self._counted = ~(self._good & (approved > _CONTRADICTED))
        self.mute = self.open & (approved * self._keenness < _SEEN)
        """The symptoms that only a signature can account for."""
        self._unproven = (self.mute | ~self.replayed) & ~self.resting & self._flags(_lacks_proof)
        self._elements = np.array([m.element for m in self.results])
        self._hastened = cache(lambda contact: self._flags(partial(_is_hastened, evidence, contact)))
        self.stand(Relay(evidence.job.settings))

    def stand(self, relay: Relay, *, elements_first: bool = True) -> None:
        """Make this the relay that hypotheses must improve on."""
        second_hand = self.resting | self.mute
        doubted = elements_first and (self.open & ~second_hand).any()
        self.deferring = bool(doubted and (self.open & second_hand).any())
        self._weights = self._counted * np.where(doubted & second_hand, _SECOND_HAND, 1)
        self._standing = self._misfits(relay, None)
        self.standing_loss = self._loss(self._standing)

    def settle(self, symptoms: Flags, *, modelled: Flags) -> None:
        """These are accounted for. Only the modelled ones go on counting as evidence."""
        self.open, self.mute = self.open & ~symptoms, self.mute & ~symptoms
        self._counted &= ~symptoms | modelled

    def modelled(self, relay: Relay) -> Flags:
        """The results that this relay would give, by the models alone."""
        return np.asarray((self._modelled(relay)[0] < 1) & ~self.mute)

    def loss(self, relay: Relay) -> float:
        return self._loss(self._misfits(relay, None))

    def score(self, hypothesis: Hypothesis) -> Score:
        misfits = self._misfits(hypothesis.relay, hypothesis.signature)
        fixed = self.open & (misfits < np.minimum(1, 0.7 * self._standing))
        # Whatever accounts for an element's failures accounts for its tests that then proved nothing.
        if (unproven := self._unproven & self.open & ~fixed).any():
            unproven &= np.isin(self._elements, self._elements[fixed & ~self._unproven])
            misfits[unproven], fixed = 0, fixed | unproven
        broken = self._good & self._counted & (misfits > _CONTRADICTED) & (self._standing <= _CONTRADICTED)
        return Score(self._loss(misfits), fixed, float(self._weights @ (fixed & self._sure)), int(broken.sum()))

    def among(self, chosen: Flags) -> list[Measurement]:
        return [self.results[place] for place in np.flatnonzero(chosen).tolist()]

    def _flags(self, test: Callable[[Measurement], bool]) -> Flags:
        return np.array(list(map(test, self.results)), dtype=bool)

    def _modelled(self, relay: Relay) -> tuple[Reals, frozenset[str]]:
        found = self._readings.misfits(relay)
        found[self.replay.places], unbidden = self.replay.misfits(relay)
        return found * self._keenness, unbidden

    def _misfits(self, relay: Relay, signature: Signature | None) -> Reals:
        modelled, unbidden = self._modelled(relay)
        found: Reals = np.maximum(modelled, _UNACCOUNTED * self.mute)
        for contact in unbidden - self._expected_early:
            spoilt = self._hastened(contact) & self.open & (self.mute | ~self.replayed)
            found[spoilt] = (modelled * self.replayed)[spoilt]
        if signature:
            for place in np.flatnonzero(~self.replayed | self.mute).tolist():
                if (said := signature(self.results[place])) is False and not self.replayed[place]:
                    found[place] = max(found[place], _UNACCOUNTED)
                elif said and self.open[place]:
                    found[place] = modelled[place] * self.replayed[place]
        return found

    def _loss(self, misfits: Reals) -> float:
        """Steep from a healthy error to the limit, then ever flatter: a result that is far out is simply wrong."""
        within = np.minimum(misfits, 50)
        raw = 0.5 * within**2 + 6 * np.maximum(within - _HEALTHY, 0) ** 2
        return float(self._weights @ (3 * np.log1p(np.log1p(raw / 3))))


def _lacks_proof(result: Measurement) -> bool:
    return result.verdict == "inconclusive" and "already closed" not in result.note


def _is_hastened(evidence: Evidence, contact: str, result: Measurement) -> bool:
    """Whether an element that starts in the pre-fault, and works this contact, could have spoilt it."""
    if not (shots := evidence.shots(result)):
        return contact == TRIP and ("already closed" in result.note or "tripped after" in result.note)
    if shots[-1].ends_s:
        changes_s = shots[-1].changes_s.get(contact)
        return bool(changes_s and (changes_s[0] <= shots[-1].ends_s[0] or evidence.contact(result) == contact))
    return any(shot.contact == contact and (shot.void or shot.opens or shot.time_s is not None) for shot in shots)
