"""Finding a threshold on a grid: in few shots if it is where it should be, and in bounded many if not."""

import math
from collections.abc import Callable
from itertools import chain, count

# Where to look, in grid steps from the start. Three shots have eight outcomes, of which two are open-ended,
# so no search can settle more than six steps in three. The first tuple settles those six. The second
# gives up the outer two, to settle the middle two in two shots.
FROM_SETTING = (2, 3, 4, 6)
FROM_PREDICTION = (1, 2, 3, 5)
SPARE_SHOTS = 3


def bisection_shots(steps: float) -> int:
    """To halve a span of this many steps until one step is left."""
    return math.ceil(math.log2(max(steps, 1)))


def bracket(
    lies_above: Callable[[int], bool], first: int, last: int, strides: tuple[int, ...], band: tuple[int, int] = (0, 0)
) -> tuple[int | None, int | None]:
    """The neighbouring steps between which a threshold lies, starting at step 0.

    Both were tried. An end is ``None`` if the threshold is beyond ``first`` or ``last``. It never takes
    more than ``SPARE_SHOTS`` beyond what bisection would. It tries an edge of ``band`` before any step beyond it:
    out there another element may answer, and would lead it away from a threshold that is within its limits.
    """
    upward = lies_above(0)
    shots_left = bisection_shots(last - first) + SPARE_SHOTS - 1
    sign, end, edge = (1, last, band[1]) if upward else (-1, -first, -band[0])
    near, far = 0, end + 1
    while far - near > 1:
        shots_left -= 1
        stride = next(own for own in chain(strides, (strides[-1] << n for n in count(1))) if own > near)
        wanted = stride if stride < far else (near + far) // 2
        # Whichever way this shot goes, those that are left must be able to bisect what remains.
        if near < edge < far:
            leaves_one_for_edge = max(edge - wanted, far - edge) <= 2 ** (shots_left - 1)
            trial = wanted if wanted < edge and leaves_one_for_edge else edge
        else:
            trial = min(max(wanted, far - 2**shots_left), near + 2**shots_left)
        near, far = (trial, far) if lies_above(sign * trial) == upward else (near, trial)
    inner, outer = sign * near, None if far > end else sign * far
    return (inner, outer) if upward else (outer, inner)
