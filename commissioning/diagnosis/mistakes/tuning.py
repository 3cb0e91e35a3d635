"""A relay set for the other rated frequency. Its filters then ripple, by an amount that depends on their design."""

import math
from collections.abc import Sequence
from statistics import fmean, median

from commissioning.diagnosis.evidence import Evidence, function_of, is_resting
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.mistakes.wiring import GAIN
from commissioning.diagnosis.relay import Relay
from commissioning.findings import Suspect
from commissioning.record import Measurement

_UNFILTERED = ("voltage", "frequency", "thermal")
"""These may work from true RMS values or from the frequency itself."""
_MOST_ERROR = 0.6
_MOST_LOST = 0.35
"""Of the boundaries: those that the error may have taken beyond their search."""
_GAINS = (0.68, 0.92)
"""Of a cycle's Fourier filter at the trough of its ripple, behind a mimic filter that takes off up to a sixth."""
_ALIKE = 0.03
_SET_IN = {"A", "V", "W"}
"""An impedance is a ratio, and may move as either of its parts does."""
_LEAST_WRONG = 0.3
_OF_THE_KINDS = 0.5
"""Of the pairs of an element and a quantity."""
_AXES = 50 / 60
"""A cycle's sine and cosine filters differ in gain by the ratio of the frequencies, so a phasor traces an ellipse."""
_SAME_ANGLE_DEG = 0.5
_LINE_LEVELS = ("pickup", "high starter")


def reads_low(suspect: Suspect) -> bool:
    """Whether it is a gain on every current, or one that gives the same impedances, such as a filter could have."""
    if not (suspect.setting.startswith(GAIN) and isinstance(suspect.apparent, float)):
        return False
    return _GAINS[0] < (suspect.apparent if "current" in suspect.setting else 1 / suspect.apparent) < _GAINS[1]


def widens_restraint(evidence: Evidence, symptoms: Sequence[Measurement]) -> bool:
    """Whether a line's restraint is wider, on both sides, by just what the other frequency would add.

    The angle between the two ends' currents then ripples, and a relay operates only if the least of it is enough.
    """
    edges = [m for m in evidence.results if (m.procedure, m.quantity) == ("line-differential.restraint", "angle")]
    if len(edges) < 2 or not all(m in symptoms and m.measured for m in edges):
        return False
    widened_deg = 2 * math.degrees(math.atan(math.tan(math.radians(edges[0].expected / 2)) / _AXES))
    if abs(fmean(m.measured or 0 for m in edges) - widened_deg) > _SAME_ANGLE_DEG:
        return False
    others = [m for m in symptoms if m not in edges]
    if any(m.measured is not None and abs(m.measured - m.expected) > _MOST_ERROR * m.expected for m in others):
        return False
    # Filters for 60 Hz read 50 Hz plainly low. The other way round, a mimic filter can make up the loss.
    return bool(others) or evidence.job.rating.frequency_hz == 60


def could_raise(suspect: Suspect, evidence: Evidence) -> bool:
    """Whether a line relay's pickup seems high by as much as filters for 60 Hz read low, with no angle to tell by."""
    own = [m for m in evidence.results if m.element == suspect.element and function_of(m) == "line_differential"]
    if not own or any(m.quantity == "angle" for m in own) or evidence.job.rating.frequency_hz != 50:
        return False
    apparent, approved = suspect.apparent, suspect.approved
    if not (suspect.setting in _LINE_LEVELS and isinstance(apparent, float) and isinstance(approved, float)):
        return False
    return _GAINS[0] * apparent < approved < _GAINS[1] * apparent


def is_widespread(evidence: Evidence) -> bool:
    """Whether boundaries are out by a moderate share in most elements. No model says by how much."""
    boundaries = [m for m in evidence.results if _is_boundary(m)]
    wrong = [m for m in boundaries if m.judged("guarded") == "fail"]
    lost = [m for m in wrong if m.measured is None or abs(m.measured / m.expected - 1) > _MOST_ERROR]
    tested, failing = ({(m.element, m.quantity) for m in own} for own in (boundaries, wrong))
    if len(wrong) < _LEAST_WRONG * len(boundaries) or len(lost) > _MOST_LOST * len(boundaries):
        return False
    if len(failing) < max(_OF_THE_KINDS * len(tested), 2):
        return False
    # An impedance that ripples leaves a zone for part of each cycle, so a zone can only shrink.
    reaches = [m.measured / m.expected for m in wrong if m.measured is not None and m.unit == "ohm"]
    if reaches and median(reaches) > 1:
        return False
    # A filter spoils each kind of quantity differently. Settings that are all out alike were entered so.
    shares = [(m.measured / m.expected, m.unit) for m in wrong if m.measured is not None]
    for share, _ in shares:
        units = [unit for own, unit in shares if abs(own - share) < _ALIKE]
        if len({unit.replace("pu", "A") for unit in units} & _SET_IN) > 1 and len(units) > 0.6 * len(shares):
            return False
    return True


def mistuned(evidence: Evidence) -> Hypothesis:
    approved = evidence.job.rating.frequency_hz
    other = 60 if approved == 50 else 50
    return Hypothesis(
        suspect=Suspect(kind="choice", setting="rated frequency", apparent=other, approved=approved, unit="Hz"),
        cause=f"The relay measures wrongly, as if its rated frequency were {other} Hz; approved {approved:g} Hz",
        check="read the rated frequency from the relay",
        relay=Relay(evidence.job.settings),
    )


def _is_boundary(result: Measurement) -> bool:
    searched = result.quantity not in ("trip_time", "operation") and result.unit not in ("s", "deg")
    filtered = not is_resting(result) and function_of(result) not in (*_UNFILTERED, "metering")
    return searched and filtered and bool(result.expected)
