"""An overcurrent stage on another curve than the approved one, or on definite time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

from commissioning.diagnosis.dials import FITTED, as_if
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes.proposing import Proposing
from commissioning.overcurrent.curves import FORMULAS
from commissioning.overcurrent.expected import ExpectedOvercurrent, operate_time_s
from commissioning.overcurrent.settings import Stage
from commissioning.points import amount

_SECOND_MISTAKE = 1.0
_AT_ONCE = 3.5
"""Trips with no delay at every multiple are likelier from an instantaneous stage than from the fastest of curves."""
_SAME_MULTIPLIER = 0.05
_FAR_MULTIPLIER = 0.1
"""Some curves differ only by a factor. Of those, the one that needs least change of multiplier comes first."""


def mistakes(at: Proposing, stage: Stage) -> Iterator[Hypothesis]:
    def on(curve: str, **changes: Any) -> Hypothesis:
        settings = at.changed("stages", [stage.name], lambda own: replace(own, curve=curve, table=(), **changes))
        return replace(at.choice(stage.name, "curve", (curve, stage.curve), settings), cost=no_curve_seen)

    def fitted(curve: str, words: str, **changes: Any) -> Hypothesis:
        definite = stage.curve == "definite"
        approved = f"at {amount(stage.delay_s, 's')}" if definite else f"with {amount(stage.time_multiplier, '')}"
        cause = f"{as_if(stage.name, 'curve', words)}; approved {stage.curve} {approved}"
        return replace(
            on(curve, **changes), cause=cause, cost=max(FITTED + _SECOND_MISTAKE, no_curve_seen), compound=True
        )

    timed, at_once_s = _timed(at, stage), at.evidence.job.tolerances.trip_time(0).ceiling
    no_curve_seen = _AT_ONCE if timed and all(time_s < at_once_s for _, time_s in timed) else 0
    if timed and stage.curve != "definite":
        delay_s = round(median(time_s for _, time_s in timed), 2)
        yield fitted("definite", f"definite time, at {amount(delay_s, 's')}", delay_s=delay_s)
    for curve in (curve for curve in FORMULAS if curve != stage.curve):
        if stage.curve != "definite":
            yield on(curve)
        unscaled = replace(stage, curve=curve, table=(), time_multiplier=1)
        shares = [time_s / operate_time_s(unscaled, multiple) for multiple, time_s in timed]
        if shares and (multiplier := float(f"{median(shares):.3g}")) > 0:
            kept = math.isclose(multiplier, stage.time_multiplier, rel_tol=_SAME_MULTIPLIER)
            if stage.curve == "definite" or not kept:
                words = f"{curve}, with a time multiplier of {amount(multiplier, '')}"
                found = fitted(curve, words, time_multiplier=multiplier)
                yield replace(
                    found, cost=found.cost + _FAR_MULTIPLIER * abs(math.log(multiplier / stage.time_multiplier))
                )


def of_all(at: Proposing, stages: Sequence[Stage]) -> Iterator[Hypothesis]:
    """Several stages on one curve, as if the relay's default had been left."""
    inverse = [stage for stage in stages if stage.curve != "definite"]
    for curve in FORMULAS:
        if len(others := [stage for stage in inverse if stage.curve != curve]) > 1:
            names, approved = [own.name for own in others], " and ".join(dict.fromkeys(own.curve for own in others))
            settings = at.changed("stages", names, partial(replace, curve=curve, table=()))
            yield at.choice(", ".join(names), "curve", (curve, approved), settings)


def _timed(at: Proposing, stage: Stage) -> list[tuple[float, float]]:
    """Multiples of pickup, and the timer's part of each time. One multiple alone says nothing of a curve."""
    stages = at.evidence.job.function(ExpectedOvercurrent).settings.stages
    approved = next(own for own in stages if own.name == stage.name)
    scale, operating_s = approved.pickup_a / stage.pickup_a, at.evidence.operating_s(at.function)
    timed = [
        (scale * float(m.point["multiple"]), max(m.measured - operating_s, 0))
        for m in at.evidence.results
        if (m.procedure, m.element) == ("overcurrent.timing", stage.name) and m.measured and "multiple" in m.point
    ]
    return timed if len({multiple for multiple, _ in timed}) > 1 else []
