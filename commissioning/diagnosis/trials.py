"""One round of the search: the mistakes that are worth trying for the symptoms that are left, and how each fits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from commissioning.adjustments import Adjustment
from commissioning.diagnosis import dials
from commissioning.diagnosis.evidence import Evidence, function_of, is_slightly_out
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes import BY_SECTION, contacts, timers, wiring
from commissioning.diagnosis.mistakes.distance import forward_reaches
from commissioning.diagnosis.mistakes.proposing import Proposing
from commissioning.diagnosis.mistakes.unit_protection import misalignment
from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.scoring import Score, Scoring
from commissioning.findings import Suspect
from commissioning.record import Measurement

_WORTH_REFINING = 0.3
"""Of the best gain so far."""
_FOR_EACH_SYMPTOM = 0.7
"""A mistake that brings a result just within its limits is preferred to one that leaves it just outside."""
_LEAST_GAIN = 0.5
_MISWIRED_MISSES = 0.3
"""The share of its symptoms that the replay of a miswired relay may get wrong."""
_OF_STAGES = {"distance", "overcurrent", "voltage", "generator", "frequency", "thermal", "schemes", "system"}
_MANY = 12


@dataclass(frozen=True)
class Trial:
    hypothesis: Hypothesis
    score: Score

    @property
    def total(self) -> float:
        """Rounded, so that mistakes that fit alike keep the order in which they were proposed."""
        return round(self.score.loss + self.hypothesis.cost - _FOR_EACH_SYMPTOM * self.score.weight_fixed, 3)


class Round:
    def __init__(self, evidence: Evidence, scoring: Scoring, adjustments: Sequence[Adjustment], relay: Relay) -> None:
        self._evidence, self.scoring, self._adjustments, self._relay = evidence, scoring, adjustments, relay
        self._approved, self.symptoms = evidence.job.settings, scoring.among(scoring.open)
        failing = set(map(function_of, self.symptoms))
        self._functions = [name for name in self._approved.functions if name in failing]
        self._proposers = [Proposing(evidence, relay, name, self.symptoms) for name in self._functions]
        self._elements_wrong = bool((scoring.open & ~scoring.resting).any())
        self._slight = sum(map(is_slightly_out, self.symptoms)) / len(self.symptoms)
        """The share of the symptoms."""

    def trials(self) -> list[Trial]:
        """Mistakes in the elements whose own tests went wrong are tried first, and others only if those fall short."""
        unfitted = self._tried(self._unfitted())
        # Kept apart, so that they cut short the search for no simpler cause.
        compounds = [trial for trial in unfitted if trial.hypothesis.compound]
        trials = [trial for trial in unfitted if not trial.hypothesis.compound]
        # The zones have many numbers, and none is worth fitting to the havoc that a wrong lead makes of them all.
        if havoc := self._spoils_every_zone():
            trials += self._phase_leads() + self._other_leads()
            if (best := best_of(trials)) and _is_no_setting(best.hypothesis.suspect) and self._is_whole(trials):
                return trials
        singles = dials.singles(self._adjustments, self._approved, self._relay)
        near = self._near(singles)
        unlisted = [dial for at in self._proposers for dial in (*misalignment(at), *forward_reaches(at))]
        trials += self._fitted([*near, *unlisted], singles, trials)
        trials += self._tried(wiring.stray_stages(self._relay, self.scoring.replay, self.symptoms))
        if not havoc:
            trials += ([] if self._leads_are_proved(trials) else self._phase_leads()) + self._other_leads()
        if not self._is_whole(trials):
            others = [*(dial for dial in singles if dial not in near), *wiring.scales(self._relay)]
            trials += self._fitted(others, singles, trials)
        return [*trials, *(trial for trial in compounds if self._is_needed(trial, trials))]

    def _unfitted(self) -> Iterator[Hypothesis]:
        yield from contacts.mistakes(self._evidence, self._relay, self.symptoms)
        yield from (own for at in self._proposers if at.function in BY_SECTION for own in BY_SECTION[at.function](at))
        yield from (own for at in self._proposers for own in timers.mistakes(at, self._adjustments))

    def _near(self, singles: Sequence[dials.Dial]) -> list[dials.Dial]:
        """A test that several elements share casts doubt on them only if none has failed alone."""
        results = self._evidence.results
        alone = [m for m in self.symptoms if ", " not in m.element]
        cleared = _elements(results) - _elements(alone or self.symptoms)
        reached = _elements(m for m in results if (m.quantity, m.verdict) == ("reach", "pass"))
        near = (one for one in singles if one.function in self._functions and one.element not in cleared)
        return [one for one in near if dials.could_show(one, self.symptoms, reached)]

    def _spoils_every_zone(self) -> bool:
        zones = {m.element for m in self._evidence.results if m.procedure == "distance.reach"}
        failing = {m.element for m in self.symptoms if m.procedure == "distance.reach" and m.measured is None}
        return bool(zones) and zones == failing and len(self.symptoms) >= _MANY and self._slight < 0.5

    def _leads_are_proved(self, trials: Sequence[Trial]) -> bool:
        """A mistake in the settings treats the phases alike. Leads that do so would leave no stage right."""
        passes = (m for m in self.scoring.among(self.scoring.replayed) if m.verdict == "pass")
        return (
            any(function_of(m) in self._functions and m.quantity != "operation" for m in passes)
            # Between two ends, wrong leads spare the pickups, but leave no other boundary to be measured.
            and (set(self._functions) <= _OF_STAGES or self._slight == 1)
            # An element with no direction does not notice leads that only turn a phasor.
            and not any(_is_misdirected(trial.hypothesis.suspect) for trial in trials)
            and self._is_whole(trials, exactly=True)
        )

    def _phase_leads(self) -> list[Trial]:
        # Of so many wrong leads, one is bound to come near a value or two by chance.
        by_chance = (len(self.symptoms) <= 2 and self._slight == 1) * (dials.FITTED + 0.5)
        leads = wiring.of_phase_inputs(self._relay) if self._elements_wrong else ()
        return self._tried(replace(own, cost=own.cost + by_chance) for own in leads)

    def _other_leads(self) -> list[Trial]:
        scaled = wiring.of_rated_current(self._relay) if self._elements_wrong and self._slight < 0.5 else ()
        return self._tried(chain(wiring.of_other_inputs(self._relay, self.scoring.replay, self.symptoms), scaled))

    def _is_needed(self, compound: Trial, trials: Sequence[Trial]) -> bool:
        """Two wrong settings can be made to fit much, so they must account for every time, as no one does."""
        elements, fixed = compound.hypothesis.elements, compound.score.fixed
        left = self.scoring.among(self.scoring.open & ~fixed)
        if any(m.element in elements and m.quantity == "trip_time" for m in left):
            return False
        return all((fixed & ~trial.score.fixed).any() for trial in trials)

    def _is_whole(self, trials: Sequence[Trial], *, exactly: bool = False) -> bool:
        """Whether the best of these leaves nothing that another could explain better."""
        best = best_of(trials)
        if not best or (exactly and (best.score.broken or best.hypothesis.suspect.kind == "wiring")):
            return False
        voiced = self.scoring.open & ~self.scoring.resting & ~self.scoring.mute
        allowed = _MISWIRED_MISSES * voiced.sum() * (best.hypothesis.suspect.kind == "wiring")
        return bool((voiced & ~best.score.fixed).sum() <= allowed)

    def _tried(self, hypotheses: Iterable[Hypothesis]) -> list[Trial]:
        """Those that are worth believing: they account for something, and the good results hardly contradict them."""
        trials = (Trial(one, self.scoring.score(one)) for one in hypotheses)
        return [
            trial
            for trial in trials
            if trial.score.fixed.sum() > (1 if trial.hypothesis.suspect.kind == "wiring" else 4) * trial.score.broken
            and trial.total - trial.hypothesis.cost / 2 < self.scoring.standing_loss - _LEAST_GAIN
            and not self._is_patchy(trial)
        ]

    def _is_patchy(self, trial: Trial) -> bool:
        """One wrong selection in several elements is to be believed only if it accounts for all their failures."""
        found = trial.hypothesis
        if found.suspect.kind != "choice" or found.suspect.setting == "sense" or len(found.elements) == 1:
            return False
        left = self.scoring.among(self.scoring.open & self.scoring.replayed & ~trial.score.fixed)
        return any(m.element in found.elements and m.verdict == "fail" for m in left)

    def _fitted(self, chosen: Sequence[dials.Dial], singles: Sequence[dials.Dial], so_far: list[Trial]) -> list[Trial]:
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


def best_of(trials: Sequence[Trial]) -> Trial | None:
    return min(trials, key=lambda trial: trial.total, default=None)


def _is_no_setting(suspect: Suspect) -> bool:
    """Scaled currents look like scaled reaches."""
    return suspect.kind in ("wiring", "dead-contact", "stuck-contact") and suspect.setting != "scaled"


def _is_misdirected(suspect: Suspect) -> bool:
    turned = suspect.setting == "characteristic angle"
    return turned or suspect.kind in ("reversed", "stray") or suspect.setting == "direction"


def _elements(results: Iterable[Measurement]) -> set[str]:
    return {name for result in results for name in result.element.split(", ")}
