"""Findings that only share out one element's failures, as those of a mistake that is not known here do."""

from collections.abc import Iterator, Sequence

from commissioning.diagnosis.evidence import is_resting
from commissioning.findings import Finding
from commissioning.record import Measurement

_MOST_CAUSES = 2
"""Of one kind of failure in one element, such as a reach for each kind of loop."""


def fragments(findings: Sequence[Finding], results: Sequence[Measurement]) -> Iterator[list[Finding]]:
    """Each group of findings that is not to be believed. A wrong model always fits a few results by chance."""
    failures: dict[tuple[str, str], set[int]] = {}
    for m in results:
        if m.verdict == "fail" == m.judged("guarded") and not is_resting(m):
            failures.setdefault((m.element, m.quantity), set()).add(m.id)
    for (element, _), failed in failures.items():
        its_own = {m.id for m in results if m.element == element}
        sharing = [finding for finding in findings if failed & set(finding.measurements)]
        # One that rests mostly on other elements, as a wrong lead does, stands on that evidence.
        local = [one for one in sharing if 2 * len(its_own & set(one.measurements)) > len(one.measurements)]
        shared = failed.difference(*(one.measurements for one in sharing if one not in local))
        left = shared.difference(*(one.measurements for one in local))
        if (
            local
            and (left or len(local) > _MOST_CAUSES)
            and 2 * len(shared & set(local[0].measurements)) <= len(shared)
        ):
            yield local
