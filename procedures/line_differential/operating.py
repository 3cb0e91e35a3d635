"""Pickup, starters and time, and what no test from one end can show."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from commissioning.differential.curve import Currents, added, scaled
from commissioning.job.approved import Job
from commissioning.line_differential.settings import PHASES, PhaseComparison
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.differential.feed import Search
from procedures.line_differential.terminal import Phases, Terminal, each_phase, line_of
from procedures.registry import procedure

_WELL_STARTED = 2
_HELP = (0.1, 0.2, 0.35, 0.5, 1, 2)
"""Negative sequence, as a share of what the positive sequence brings to the mixed signal."""
_MOST_UNBALANCE = 0.5


@procedure("line-differential.pickup", needs="line_differential", by_default=True)
def pickup(job: Job, phases: Phases | None = None) -> Iterator[Check | Gap]:
    """Pickup is bracketed on each phase, from each end that can be fed alone. In a plain loopback the relay adds
    its own current to itself, so a differential element operates at about half its setting. For phase comparison
    this is the high starter, which sees only the local current and is not halved."""
    line, terminals = line_of(job), each_phase(job, phases)
    compares_phase = isinstance(line.settings.element, PhaseComparison)
    for terminal in terminals:
        yield _pickup(terminal, "local", terminal.internal_fault, "high_starter" if compares_phase else "pickup")
        if line.settings.test_method != "loopback" and not compares_phase:
            yield _pickup(terminal, "remote", terminal.remote, "pickup")
    if line.mixing_factor and not phases:
        yield from _mixing(job, line.mixing_factor)


@procedure("line-differential.low-starter", needs="line_differential.phase_comparison", by_default=True)
def low_starter(job: Job, phases: Phases | None = None) -> Iterator[Check | Gap]:
    """With the local current well above the high starter, the remote current is bracketed for the level at which
    it is sent: opposed in a blocking scheme, where it stops the trip, and in phase in a permissive one, where it
    allows it."""
    settings = line_of(job).settings
    element = settings.element
    assert isinstance(element, PhaseComparison)
    if settings.test_method == "loopback":
        reason = "in a plain loopback, any current that can trip is already being sent and received"
        yield Gap(
            element.name, {"setting": "low starter, and blocking or permissive scheme"}, reason, bar=Bar.PLAIN_LOOPBACK
        )
        return
    yield from (_low_starter(terminal, element) for terminal in each_phase(job, phases))
    if settings.test_method == "back-to-back":
        reason = "the one measured is the second relay's: exchange the relays and test again"
        yield Gap(element.name, {"setting": "this relay's own low starter"}, reason)


@procedure("line-differential.timing", needs="line_differential", by_default=True)
def timing(job: Job, phases: Phases | None = None) -> Iterator[Check | Gap]:
    """Each phase is timed for an internal fault. The time includes the test link's delay, and not the service
    channel's. In a transposed loopback, which is watched phase by phase, the service contact is timed as well."""
    yield from (terminal.timed() for terminal in each_phase(job, phases))
    if line_of(job).settings.test_method == "transposed-loopback":
        yield each_phase(job, phases)[0].timed_on_service_contact()
    yield from _beyond_one_end(job)


def _beyond_one_end(job: Job) -> Iterator[Gap]:
    """The plan lists a derived procedure's gaps whichever tests the job asks for, so these always appear."""
    settings = line_of(job).settings
    link = "back-to-back link" if settings.test_method == "back-to-back" else "loopback"
    ratio_setting = ", and this relay's setting for that ratio" if link == "loopback" else ""
    reasons = {
        "the channel: its delay, asymmetry, addressing and supervision, and intertripping": (
            f"the {link} takes its place"
        ),
        f"the far end: its relay's settings and tripping, its CTs' ratio and polarity{ratio_setting}": (
            "only an end-to-end test or load current can show them"
        ),
        f"removal of the {link}": (
            "no injection can show it. Undo it and any test mode before service: "
            "a relay left so can trip on load, or miss a fault"
        ),
        "sequence differential elements, further starters and charging-current compensation": (
            "the job cannot describe them, and none is looked for"
        ),
    }
    yield from (Gap(settings.element.name, {"part": part}, reason) for part, reason in reasons.items())


def _mixing(job: Job, factor: float) -> Iterator[Check | Gap]:
    """A balanced current reaches the starter only through the mixing factor. If that takes too much, as little
    negative sequence as will do is added."""
    helped = [Terminal(job, PHASES, min(share * factor, _MOST_UNBALANCE)) for share in _HELP]
    found = (_pickup(own, "local", own.internal_fault, "high_starter") for own in (Terminal(job, PHASES), *helped))
    yield (plain := next(found))
    if isinstance(plain, Gap):
        yield from islice((item for item in found if isinstance(item, Check)), 1)


def _in_amperes(currents: Currents) -> Currents:
    """Scaled to 1 A in the first input."""
    return scaled(currents, 1 / abs(next(iter(currents.values()))))


def _pickup(terminal: Terminal, end: str, currents: Currents, quantity: str) -> Check | Gap:
    point, pattern, feed = {**terminal.point, "end": end}, _in_amperes(currents), terminal.feed
    if (expected_a := terminal.pickup_of(pattern)) is None:
        return Gap(feed.element, point, "current from one end brings so much bias that it has no clear pickup")
    search = Search(
        quantity=quantity,
        unit="A",
        limits=terminal.job.tolerances.pickup(expected_a),
        currents_at=partial(scaled, pattern),
        gauge=terminal.expected.operating_pu,
        dial=f"the current in {next(iter(pattern))}" if len(pattern) == 1 else "",
    )
    return feed.threshold(point, search, terminal.expected.time)


def _low_starter(terminal: Terminal, element: PhaseComparison) -> Check | Gap:
    permissive, expected = element.scheme == "permissive", terminal.expected
    local = scaled(terminal.local, _WELL_STARTED * element.high_starter_pu)
    remote = scaled(_in_amperes(terminal.remote), 1 if permissive else -1)
    search = Search(
        quantity="low_starter",
        unit="A",
        limits=terminal.job.tolerances.pickup(element.low_starter_pu / abs(expected.ends(remote)[0][1])),
        currents_at=lambda remote_a: added(local, scaled(remote, remote_a)),
        operates_above=permissive,
        gauge=lambda currents: abs(expected.ends(currents)[0][1]),
    )
    return terminal.feed.threshold({**terminal.point, "end": "remote"}, search, expected.time)
