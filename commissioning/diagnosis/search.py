"""Finding the mistake that explains most, and then the next, until none explains anything."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from commissioning.adjustments import adjustments
from commissioning.diagnosis import carry_over
from commissioning.diagnosis.consequences import following
from commissioning.diagnosis.evidence import Evidence, is_resting
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes import tuning
from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.scoring import Scoring
from commissioning.diagnosis.ties import no_more_than_shown, rivals
from commissioning.diagnosis.trials import Round, Trial, best_of
from commissioning.record import Measurement

_MOST_FINDINGS = 8
_SCATTERED = 3
"""Failures that two mistakes leave unexplained."""
_FEW = 4
"""With more failures of the elements unexplained than this, nothing that rests on them can be judged."""


@dataclass(frozen=True)
class Explanation:
    best: Hypothesis
    rivals: Sequence[Hypothesis]
    """Those that fit as well."""
    explained: Sequence[Measurement]
    following: Sequence[Measurement]
    """Symptoms that it is bound to disturb, though no model says how."""


class Search:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._approved = evidence, evidence.job.settings
        self._adjustments = adjustments(evidence.job, self._approved)
        self._relay = Relay(self._approved)
        self.scoring = Scoring(evidence, self._adjustments)

    @property
    def symptoms(self) -> list[Measurement]:
        """Those that are not yet accounted for."""
        return self.scoring.among(self.scoring.open)

    def explanations(self) -> list[Explanation]:
        """A wrong rated frequency is supposed where it leaves its own mark, or two other mistakes will not do."""
        evidence, symptoms, found = self._evidence, self.symptoms, self._in_order()
        first = list(islice(found, 3))
        left = (self.scoring.open & ~self.scoring.resting & ~self.scoring.mute).sum()
        rewired = any(own.best.suspect.kind in ("wiring", "stray") for own in first[:2])
        # Filters that are tuned wrongly read low, which no other slip makes every input do.
        gain = first[0].best if first and tuning.reads_low(first[0].best.suspect) else None
        marked = gain or tuning.widens_restraint(evidence, symptoms)
        if marked or ((len(first) > 2 or left >= _SCATTERED) and not rewired and tuning.is_widespread(evidence)):
            own, resting = ([m for m in symptoms if is_resting(m) == rests] for rests in (False, True))
            tied = [first[0].best, *first[0].rivals] if marked and len(first) == 1 else []
            return [Explanation(tuning.mistuned(evidence), tied, own, resting)]
        if len(first) == 1 and tuning.could_raise(first[0].best.suspect, evidence):
            return [replace(first[0], rivals=[*first[0].rivals, tuning.mistuned(evidence)])]
        return [*first, *found]

    def _in_order(self) -> Iterator[Explanation]:
        """An element that is slow to reset or cool comes first, and no other is blamed for the early trips."""
        evidence = self._evidence
        slow = carry_over.slow_to_forget(evidence)
        if not (early := carry_over.hastened(evidence, slow)):
            return self._one_by_one()
        if (best := best_of(trials := self._trials())) and self._explains_away(best, slow):
            return self._one_by_one(trials)
        # Times that only show the carry-over would be fitted as a wrong curve.
        aside = {m.id for m in (*early, *slow) if m in early or m.quantity == "trip_time"}
        flags = np.array([m.id in aside for m in evidence.results], dtype=bool)
        self.scoring.settle(flags, modelled=np.zeros_like(flags))
        self.scoring.stand(self._relay)
        found = list(self._one_by_one())
        unfitted = Explanation(carry_over.lingering(evidence, slow), (), slow, ())
        first = next((own for own in found if slow[0] in own.explained), unfitted)
        rest = (own for own in found if own is not first)
        return chain([replace(first, following=[*first.following, *early])], rest)

    def _explains_away(self, trial: Trial, slow: Sequence[Measurement]) -> bool:
        """Another element that trips ahead of a stage, as for a wrong lead, can make it seem to keep its count."""
        explained = self.scoring.among(trial.score.fixed)
        if trial.hypothesis.suspect.kind == "wiring" and slow[0].quantity == "trip_time":
            return len(explained) > len(slow)
        return slow[0].element not in trial.hypothesis.elements and all(m in explained for m in slow)

    def _one_by_one(self, first: Sequence[Trial] = ()) -> Iterator[Explanation]:
        scoring = self.scoring
        for _ in range(_MOST_FINDINGS):
            trials, first = first or self._trials(), ()
            if not trials and scoring.deferring and (scoring.open & ~scoring.resting).sum() <= _FEW:
                scoring.stand(self._relay, elements_first=False)
                trials = self._trials()
            if not (best := best_of(trials)):
                return
            best = no_more_than_shown(best, trials)
            found, fixed = best.hypothesis, best.score.fixed
            follows = following(self._evidence, scoring, self._relay, found, fixed)
            self._relay = found.relay
            scoring.settle(fixed | follows, modelled=fixed & scoring.modelled(found.relay))
            scoring.stand(found.relay)
            yield Explanation(found, rivals(best, trials), self.scoring.among(fixed), self.scoring.among(follows))

    def _trials(self) -> list[Trial]:
        if not self.scoring.open.any():
            return []
        return Round(self._evidence, self.scoring, self._adjustments, self._relay).trials()
