"""How running away from the BEP shortens a machine's life (Carravetta et al. 2013, table 1)."""

from functools import cache
from typing import Literal, TypeAlias

import numpy as np

from tailrace.units import Values

Standard: TypeAlias = Literal["ansi", "enhanced-ansi", "api"]

# Life over the life at the BEP, one, two and three steps from it. The table is the same on both
# sides, with steps of 0.10 in flow below the BEP and 0.05 above.
_LIFE: dict[Standard, tuple[float, float, float]] = {
    "ansi": (0.97, 0.88, 0.70),
    "enhanced-ansi": (0.97, 0.89, 0.73),
    "api": (0.98, 0.90, 0.75),
}


@cache
def _cubic(standard: Standard) -> list[float]:
    steps = np.arange(1.0, 4.0)
    through = np.linalg.solve(steps[:, None] ** steps, 1 / np.array(_LIFE[standard]) - 1)
    return [float(c) for c in through]


def failure_rate(flow: Values, standard: Standard) -> Values:
    """1/μ at a flow relative to the BEP at that speed: a rising cubic through the table.

    >>> round(1 / float(failure_rate(0.8, "api")), 2)
    0.9
    """
    a, b, c = _cubic(standard)
    steps = np.maximum((1 - flow) / 0.10, (flow - 1) / 0.05)
    return 1 + ((c * steps + b) * steps + a) * steps
