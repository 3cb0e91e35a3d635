"""Choosing a shot that only the element under test can answer."""

from collections.abc import Iterable

from commissioning.job.approved import Job
from commissioning.job.function import Response
from procedures.bars import Bar
from procedures.check import Check, Gap


def unless_masked(job: Job, check: Check, rival: Response | None) -> Check | Gap:
    """The check, unless it would overstress the relay or this rival would answer first."""
    bearable = check.unless_overstressing(job)
    if rival and isinstance(bearable, Check):
        return hidden_by(rival, check)
    return bearable


def hidden_by(rival: Response, check: Check, how: str = "which trips first") -> Gap:
    reason = f"hidden by {rival.element}, {how}"
    return Gap(check.element, check.point, reason, check, bar=Bar.FASTER_ELEMENT, rival=rival.element)


def first_check(options: Iterable[Check | Gap]) -> Check | Gap:
    """The first that can be made, or else why the first cannot."""
    gaps = []
    for option in options:
        if isinstance(option, Check):
            return option
        gaps.append(option)
    return gaps[0]
