"""From the evidence to findings, likeliest first."""

from collections.abc import Iterator, Sequence

from commissioning.diagnosis import plant, wording
from commissioning.diagnosis.evidence import Evidence, function_of, is_early, is_symptom
from commissioning.diagnosis.fragments import fragments
from commissioning.diagnosis.replay.shots import Replay
from commissioning.diagnosis.search import Explanation, Search
from commissioning.diagnosis.telling_apart import deciding_test
from commissioning.findings import UNEXPLAINED, Finding
from commissioning.job.approved import Job
from commissioning.record import Measurement
from commissioning.shot_log import LoggedShot

_MOST_RIVALS_NAMED = 3
_UNEVEN = 1.1
"""Reaches whose errors differ by this factor from one angle to another are no mere change of size."""


def diagnose(job: Job, results: Sequence[Measurement], shots: Sequence[LoggedShot]) -> list[Finding]:
    findings = list(_of_relay(job, [m for m in results if function_of(m) not in plant.BY_SECTION], shots))
    doubted = [finding for group in fragments(findings, results) for finding in group]
    place = min(map(findings.index, doubted), default=None)
    findings = [finding for finding in findings if finding not in doubted]
    for section, examine in plant.BY_SECTION.items():
        findings += examine(job, [m for m in results if function_of(m) == section])
    accounted = {number for finding in findings for number in finding.measurements}
    left = [m for m in results if m.verdict == "fail" and m.id not in accounted]
    place = len(findings) if place is None else place
    return [*findings[:place], *_unexplained(left, results), *findings[place:]]


def _of_relay(job: Job, results: Sequence[Measurement], shots: Sequence[LoggedShot]) -> Iterator[Finding]:
    if any(map(is_symptom, results)):
        search = Search(evidence := Evidence(job, results, shots))
        yield from (_finding(explanation, search, evidence) for explanation in search.explanations())


def _finding(found: Explanation, search: Search, evidence: Evidence) -> Finding:
    among, rivals = evidence.results, found.rivals
    sentences = wording.evidence(found.explained, among, _spoilt(found, search.scoring.replay, among))
    if shown := next((m.note for m in found.explained if function_of(m) == "metering" and m.measured and m.note), ""):
        sentences.append(f"By the display: {shown}.")
    if found.following:
        them = "them" if len(found.following) > 1 else "it"
        sentences.append(f"It may also account for {wording.counted(len(found.following))}: repeat {them} afterwards.")
    if rivals:
        others = [_continuing(rival.cause.partition("; approved")[0]) for rival in rivals[:_MOST_RIVALS_NAMED]]
        more = len(rivals) - len(others)
        test = deciding_test(found.best, rivals[0], search.scoring.replay, found.explained, evidence.job)
        sentences.append(
            f"It cannot be told apart from this: {'; or '.join(others)}{f'; or {more} more' * bool(more)}."
        )
        sentences.append(test)
    return Finding(
        **dict(found.best.suspect),
        cause=found.best.cause,
        evidence=" ".join(sentences),
        measurements=tuple(sorted(m.id for m in (*found.explained, *found.following))),
        alternatives=tuple(rival.suspect for rival in rivals),
    )


def _spoilt(found: Explanation, replay: Replay, among: Sequence[Measurement]) -> dict[int, str]:
    """How a mistake in some elements spoilt tests that show nothing against the element which they were for."""
    blamed, is_stray = found.best.elements, found.best.suspect.kind == "stray"
    if not (is_stray or blamed <= replay.elements() | {m.element for m in among if function_of(m) == "schemes"}):
        return {}  # A lead, a contact or a setting that elements share.
    closers, spoilt = replay.closers(found.best.relay), {}
    overtaken, first = [], set[str]()
    for m in found.explained:
        own, closing = set(m.element.split(", ")), closers.get(m.id, set())
        # One mistake can be in several elements, as when zone 1 reaches into the timing of zone 2.
        if (others := closing & blamed - own) and (not own & blamed or (is_early(m) and not own & closing)):
            overtaken.append(m.id)
            first |= others
        elif not own & blamed:
            spoilt[m.id] = "in consequence"
    who = "that stage" if is_stray else " or ".join(sorted(first))
    return spoilt | dict.fromkeys(overtaken, f"by {who} tripping first")


def _continuing(sentence: str) -> str:
    """Names keep their capitals."""
    return sentence[0].lower() + sentence[1:] if sentence.startswith(("The ", "All ", "An ", "Nothing ")) else sentence


def _unexplained(left: Sequence[Measurement], among: Sequence[Measurement]) -> Iterator[Finding]:
    if left:
        names = list(dict.fromkeys(name for m in left for name in m.element.split(", ")))
        what = f"{wording.counted(len(left))} of {wording.listed(names)}"
        yield Finding(
            kind=UNEXPLAINED,
            element=", ".join(names),
            cause=f"Unexplained: no one setting or wiring mistake accounts for {what}{_misshapen(left)}",
            evidence=" ".join(wording.evidence(left, among)),
            measurements=tuple(m.id for m in left),
        )


def _misshapen(left: Sequence[Measurement]) -> str:
    """Words for the zones whose reach is wrong by a share that changes with the angle, on one and the same fault."""
    shares: dict[tuple[str, object], list[float]] = {}
    for m in left:
        if m.procedure == "distance.reach" and m.measured and m.expected:
            shares.setdefault((m.element, m.point.get("fault")), []).append(m.measured / m.expected)
    zones = list(dict.fromkeys(zone for (zone, _), own in shares.items() if max(own) > _UNEVEN * min(own)))
    verb = "appear" if len(zones) > 1 else "appears"
    return f"; {wording.listed(zones)} {verb} to have another shape than approved" * bool(zones)
