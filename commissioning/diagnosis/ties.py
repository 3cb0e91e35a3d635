"""Causes that the evidence cannot tell from the best."""

from collections.abc import Sequence

from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.trials import Trial

_TIED = 1.0
"""Losses this close are within what a sound relay's own errors could make of them."""
_ALIKE_WIRING = 1.6


def rivals(best: Trial, trials: Sequence[Trial]) -> list[Hypothesis]:
    """Other mistakes that account for the same symptoms as well. A way of restating the best is none."""
    found, kept = best.hypothesis, list[Hypothesis]()
    for trial in sorted(trials, key=lambda trial: trial.total):
        other = trial.hypothesis
        as_good = _is_as_good(trial, best)
        # How a relay answers one wrong lead is too much its maker's choice to tell a current from a voltage by.
        if found.suspect.kind == "wiring" and _same_fault(found, other):
            as_good |= trial.score.loss <= best.score.loss * _ALIKE_WIRING
        if as_good and not any(_restates(other, earlier) for earlier in (found, *kept)):
            kept.append(other)
    return kept


def no_more_than_shown(best: Trial, trials: Sequence[Trial]) -> Trial:
    """A slip gives one value. If all from near the approved one outwards fit as well, only that range is known."""
    slip = best.hypothesis.suspect
    if slip.kind != "setting" or best.hypothesis.bounded:
        return best
    for trial in (trial for trial in trials if trial.hypothesis.bounded and _is_as_good(trial, best)):
        bound = trial.hypothesis.suspect
        values = [own for own in (bound.apparent, bound.approved, slip.apparent) if isinstance(own, float)]
        if (bound.element, bound.setting, len(values)) == (slip.element, slip.setting, 3):
            least, approved, slipped = values
            if abs(least - approved) < abs(least - slipped):
                return trial
    return best


def _is_as_good(trial: Trial, best: Trial) -> bool:
    return trial.score.loss <= best.score.loss + _TIED and not (best.score.fixed & ~trial.score.fixed).any()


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
