"""Finding the mistake that explains most, and then the next, until none explains anything."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from commissioning.adjustments import adjustments
from commissioning.diagnosis import carry_over, dials
from commissioning.diagnosis.consequences import following
from commissioning.diagnosis.evidence import Evidence, function_of, is_resting, is_slightly_out
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes import BY_SECTION, contacts, timers, tuning, wiring
from commissioning.diagnosis.mistakes.distance import forward_reaches
from commissioning.diagnosis.mistakes.proposing import Proposing
from commissioning.diagnosis.mistakes.unit_protection import misalignment
from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.scoring import Flags, Score, Scoring
from commissioning.findings import Suspect
from commissioning.record import Measurement

_MOST_FINDINGS = 8
_SCATTERED = 3
"""Failures that two mistakes leave unexplained."""
_FEW = 4
"""With more failures of the elements unexplained than this, nothing that rests on them can be judged."""
_TIED = 1.0
"""Losses this close are within what a sound relay's own errors could make of them."""
_ALIKE_WIRING = 1.6
_WORTH_REFINING = 0.3
"""Of the best gain so far."""
_FOR_EACH_SYMPTOM = 0.7
"""A mistake that brings a result just within its limits is preferred to one that leaves it just outside."""
_LEAST_GAIN = 0.5
_MISWIRED_MISSES = 0.3
"""The share of its symptoms that the replay of a miswired relay may get wrong."""
_OF_STAGES = {"distance", "overcurrent", "voltage", "generator", "frequency", "thermal", "schemes", "system"}


@dataclass(frozen=True)
class Explanation:
    best: Hypothesis
    rivals: Sequence[Hypothesis]
    """Those that fit as well."""
    explained: Sequence[Measurement]
    following: Sequence[Measurement]
    """Symptoms that it is bound to disturb, though no model says how."""


@dataclass(frozen=True)
class _Trial:
    hypothesis: Hypothesis
    score: Score

    @property
    def total(self) -> float:
        """Rounded, so that mistakes that fit alike keep the order in which they were proposed."""
        return round(self.score.loss + self.hypothesis.cost - _FOR_EACH_SYMPTOM * self.score.weight_fixed, 3)


class Search:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._approved = evidence, evidence.job.settings
        self._adjustments = adjustments(evidence.job, self._approved)
        self._relay = Relay(self._approved)
        self.scoring = Scoring(evidence, self._adjustments)

    @property
    def symptoms(self) -> list[Measurement]:
        """Those that are not yet accounted for."""
        return self._results(self.scoring.open)

    def explanations(self) -> list[Explanation]:
        """A wrong rated frequency is supposed only where two other mistakes do not account for the failures."""
        symptoms, found = self.symptoms, self._in_order()
        first = list(islice(found, 2))
        left = (self.scoring.open & ~self.scoring.resting & ~self.scoring.mute).sum()
        rewired = any(own.best.suspect.kind in ("wiring", "stray") for own in first)
        # Such a filter reads everything low, but not by one gain.
        uneven = len(first) > 1 and first[0].best.suspect.setting.startswith(wiring.GAIN)
        if (left >= _SCATTERED or uneven) and not rewired and (mistuned := tuning.mistuned(self._evidence)):
            own, resting = ([m for m in symptoms if is_resting(m) == rests] for rests in (False, True))
            return [Explanation(mistuned, (), own, resting)]
        return [*first, *found]

    def _in_order(self) -> Iterator[Explanation]:
        """An element that is slow to reset or cool comes first, and no other is blamed for the early trips."""
        evidence = self._evidence
        slow = carry_over.slow_to_forget(evidence)
        if not (early := carry_over.hastened(evidence, slow)):
            return self._one_by_one()
        if (best := _best(trials := self._trials())) and self._explains_away(best, slow):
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

    def _explains_away(self, trial: _Trial, slow: Sequence[Measurement]) -> bool:
        """Another element that trips ahead of a stage, as for a wrong lead, can make it seem to keep its count."""
        explained = self._results(trial.score.fixed)
        enough = any if trial.hypothesis.suspect.kind == "wiring" else all
        return slow[0].element not in trial.hypothesis.elements and enough(m in explained for m in slow)

    def _one_by_one(self, first: Sequence[_Trial] = ()) -> Iterator[Explanation]:
        scoring = self.scoring
        for _ in range(_MOST_FINDINGS):
            trials, first = first or (self._trials() if scoring.open.any() else []), ()
            if not trials and scoring.deferring and (scoring.open & ~scoring.resting).sum() <= _FEW:
                scoring.stand(self._relay, elements_first=False)
                trials = self._trials()
            if not (best := _best(trials)):
                return
            found, fixed = best.hypothesis, best.score.fixed
            follows = following(self._evidence, scoring, self._relay, found, fixed)
            self._relay = found.relay
            scoring.settle(fixed | follows, modelled=fixed & scoring.modelled(found.relay))
            scoring.stand(found.relay)
            yield Explanation(found, _rivals(best, trials), self._results(fixed), self._results(follows))

    def _results(self, chosen: Flags) -> list[Measurement]:
        return [self._evidence.results[place] for place in np.flatnonzero(chosen)]

    def _trials(self) -> list[_Trial]:
        """Mistakes in the elements whose own tests went wrong are tried first, and others only if those fall short."""
        evidence, relay, symptoms = self._evidence, self._relay, self.symptoms
        functions = [name for name in self._approved.functions if name in set(map(function_of, symptoms))]
        proposers = [Proposing(evidence, relay, name, symptoms) for name in functions]
        failing, tested = (_elements(results) for results in (symptoms, evidence.results))
        singles = dials.singles(self._adjustments, self._approved, relay)
        near = [one for one in singles if one.function in functions and one.element not in tested - failing]
        reached = _elements(m for m in evidence.results if (m.quantity, m.verdict) == ("reach", "pass"))
        near = [one for one in near if dials.could_show(one, symptoms, reached)]
        unlisted = [dial for at in proposers for dial in (*misalignment(at), *forward_reaches(at))]
        trials = self._tried(contacts.mistakes(evidence, relay, symptoms))
        trials += self._tried(
            own for at in proposers if at.function in BY_SECTION for own in BY_SECTION[at.function](at)
        )
        # Kept apart, so that they cut short the search for no simpler cause.
        compounds = [trial for trial in trials if trial.hypothesis.compound]
        trials = [trial for trial in trials if not trial.hypothesis.compound]
        trials += self._tried(own for at in proposers for own in timers.mistakes(at, self._adjustments))
        trials += self._fitted([*near, *unlisted], singles, trials)
        if elements_wrong := (self.scoring.open & ~self.scoring.resting).any():
            trials += self._tried(wiring.stray_stages(relay, self.scoring.replay, symptoms))
        # A mistake in the settings treats the phases alike. Leads that do so would leave no stage right.
        passes = (m for m in self._results(self.scoring.replayed) if m.verdict == "pass" and m.quantity != "operation")
        leads_proved = any(function_of(m) in functions for m in passes)
        # Between two ends, wrong leads spare the pickups, but leave no other boundary to be measured.
        leads_proved &= set(functions) <= _OF_STAGES or all(map(is_slightly_out, symptoms))
        # Leads that only turn a phasor are the exception: an element with no direction does not notice them.
        leads_proved &= not any(_is_misdirected(trial.hypothesis.suspect) for trial in trials)
        if elements_wrong and not (leads_proved and self._is_whole(trials, exactly=True)):
            # Of so many wrong leads, one is bound to come near a value or two by chance.
            by_chance = len(symptoms) <= 2 and all(map(is_slightly_out, symptoms))
            leads = wiring.of_phase_inputs(relay)
            trials += self._tried(replace(own, cost=own.cost + by_chance * (dials.FITTED + 0.5)) for own in leads)
        trials += self._tried(wiring.of_other_inputs(relay, self.scoring.replay, symptoms))
        if elements_wrong and not all(map(is_slightly_out, symptoms)):
            trials += self._tried(wiring.of_rated_current(relay))
        if not self._is_whole(trials):
            others = [*(dial for dial in singles if dial not in near), *wiring.scales(relay)]
            trials += self._fitted(others, singles, trials)
        return [*trials, *(trial for trial in compounds if self._is_needed(trial, trials))]

    def _is_needed(self, compound: _Trial, trials: Sequence[_Trial]) -> bool:
        """Two wrong settings can be made to fit much, so they must account for every time, as no one does."""
        elements, fixed = compound.hypothesis.elements, compound.score.fixed
        left = self._results(self.scoring.open & ~fixed)
        if any(m.element in elements and m.quantity == "trip_time" for m in left):
            return False
        return all((fixed & ~trial.score.fixed).any() for trial in trials)

    def _is_whole(self, trials: Sequence[_Trial], *, exactly: bool = False) -> bool:
        """Whether the best of these leaves nothing that another could explain better."""
        best = _best(trials)
        if not best or (exactly and (best.score.broken or best.hypothesis.suspect.kind == "wiring")):
            return False
        voiced = self.scoring.open & ~self.scoring.resting & ~self.scoring.mute
        allowed = _MISWIRED_MISSES * voiced.sum() * (best.hypothesis.suspect.kind == "wiring")
        return bool((voiced & ~best.score.fixed).sum() <= allowed)

    def _tried(self, hypotheses: Iterable[Hypothesis]) -> list[_Trial]:
        """Those that are worth believing: they account for something, and the good results hardly contradict them."""
        trials = (_Trial(one, self.scoring.score(one)) for one in hypotheses)
        return [
            trial
            for trial in trials
            if trial.score.fixed.sum() > (1 if trial.hypothesis.suspect.kind == "wiring" else 4) * trial.score.broken
            and trial.total - trial.hypothesis.cost / 2 < self.scoring.standing_loss - _LEAST_GAIN
            and not self._is_patchy(trial)
        ]

    def _is_patchy(self, trial: _Trial) -> bool:
        """One wrong selection in several elements is to be believed only if it accounts for all their failures."""
        found = trial.hypothesis
        if found.suspect.kind != "choice" or found.suspect.setting == "sense" or len(found.elements) == 1:
            return False
        left = self._results(self.scoring.open & self.scoring.replayed & ~trial.score.fixed)
        return any(m.element in found.elements and m.verdict == "fail" for m in left)

    def _fitted(
        self, chosen: Sequence[dials.Dial], singles: Sequence[dials.Dial], so_far: list[_Trial]
    ) -> list[_Trial]:
        loss, standing = self.scoring.loss, self.scoring.standing_loss
        results = [
            *self.symptoms,
            *(m for m in self._evidence.results if (m.quantity, m.verdict) == ("pickup", "pass")),
        ]
        fits = [found for dial in chosen if (found := dials.fit(dial, loss, standing, (-1, 1), results))]
        ways = {member.name: own.way for own in fits for member in own.dial.members}
        for family in dials.families(singles, self._approved, self._relay) if ways else ():
            leanings = [ways.get(member.name, 0) for member in family.members]
            way = max((-1, 1), key=leanings.count)
            if leanings.count(way) > max(1, len(leanings) / 2) - (len(leanings) > 2) / 2:
                fits += filter(None, [dials.fit(family, loss, standing, (way,), results)])
        gains = [standing - own.loss(own.best) for own in fits]
        least = _WORTH_REFINING * max((*gains, *(standing - trial.score.loss for trial in so_far)), default=0)
        # A longer delay also accounts for searches that found nothing, which the coarse fit does not count.
        kept = (
            own for own, gain in zip(fits, gains, strict=True) if gain >= (min(least, 1) if own.is_slower else least)
        )
        return self._tried(own.hypothesis() for own in kept)


def _best(trials: Sequence[_Trial]) -> _Trial | None:
    return min(trials, key=lambda trial: trial.total, default=None)


def _is_misdirected(suspect: Suspect) -> bool:
    turned = suspect.setting == "characteristic angle"
    return turned or suspect.kind in ("reversed", "stray") or suspect.setting == "direction"


def _elements(results: Iterable[Measurement]) -> set[str]:
    return {name for result in results for name in result.element.split(", ")}


def _rivals(best: _Trial, trials: Sequence[_Trial]) -> list[Hypothesis]:
    """Other mistakes that account for the same symptoms as well. A way of restating the best is none."""
    found, kept = best.hypothesis, list[Hypothesis]()
    for trial in sorted(trials, key=lambda trial: trial.total):
        other = trial.hypothesis
        as_good = trial.score.loss <= best.score.loss + _TIED and not (best.score.fixed & ~trial.score.fixed).any()
        # How a relay answers one wrong lead is too much its maker's choice to tell a current from a voltage by.
        if found.suspect.kind == "wiring" and _same_fault(found, other):
            as_good |= trial.score.loss <= best.score.loss * _ALIKE_WIRING
        if as_good and not any(_restates(other, earlier) for earlier in (found, *kept)):
            kept.append(other)
    return kept


def _same_fault(one: Hypothesis, other: Hypothesis) -> bool:
    return (one.suspect.setting, one.suspect.apparent) == (other.suspect.setting, other.suspect.apparent)


def _restates(other: Hypothesis, found: Hypothesis) -> bool:
    one, another = found.suspect, other.suspect
    if not found.elements & other.elements:
        return False
    if one.kind == another.kind and one.setting == another.setting:
        return one.kind in ("setting", "off", "reversed") or one.apparent == another.apparent
    if one.setting == "delay" and another.kind == "setting" and other.bounded:
        return True
    if one.kind == another.kind == "setting":
        return set(found.relay.moved) < set(other.relay.moved) and bool(found.cost)
    if one.kind == "off":  # Its words take in any pickup or reach beyond every shot.
        return other.bounded and "delay" not in another.setting
    return one.kind == "reversed" and another.unit == "deg"
