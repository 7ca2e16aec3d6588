"""The share of a record in which a machine clears its lower power limit.

Power jumps at that limit, and a merged cell is wholly on or wholly off. So a map takes the smooth
part of the power from cells, and the time running from a table of the whole record.
"""

from dataclasses import dataclass

import numpy as np

from tailrace.plant.layouts import Layout
from tailrace.plant.plant import Runner
from tailrace.selection.cells import Cells
from tailrace.units import Floats, Values

_LEVELS = 1024  # each step is rounded to the nearest of this many quantiles
_STAIRS = 10


@dataclass(frozen=True, eq=False)
class RunningTime:
    """Entry [i, j] of a table sums the steps with flow ≥ flows[i] and head ≥ heads[j]."""

    flows: Floats
    heads: Floats
    time: Floats
    priced: Floats | None  # time × price; None where the price never changes

    @classmethod
    def of(cls, steps: Cells) -> "RunningTime":
        (flows, i), (heads, j) = _levels(steps.flow), _levels(steps.head)
        shape = (flows.size + 1, heads.size + 1)

        def table(weight: Floats) -> Floats:
            sums = np.bincount(i * shape[1] + j, weight, shape[0] * shape[1]).reshape(shape)
            return sums[::-1, ::-1].cumsum(axis=1).cumsum(axis=0)[::-1, ::-1]

        priced = table(steps.weight * steps.price) if np.ptp(steps.price) else None
        return cls(flows, heads, table(steps.weight), priced)

    def shares(self, layout: Layout, runner: Runner) -> tuple[Values, Values | None]:
        """The time running, and the same weighed by price, for a column of machines."""
        e = runner.envelope
        if layout == "hydraulic":
            x = e.curves.flow_at_power(e.lower)
            corner_x, corner_y = x, e.curves.head(x)
        else:
            # The limit is just reached along a curve, from the point that needs least flow to the
            # one that needs least head. Steps above and to the right of it run.
            ends = [e.curves.flow_at_power(e.lower / s**3) for s in (e.fastest, e.slowest)]
            first, last = (np.clip(1 / v, *ends) for v in (e.best_v, e.best_v_at_head))
            u = first + (last - first) * np.linspace(0, 1, _STAIRS + 1)
            s = np.cbrt(e.lower / e.curves.power(u))
            corner_x, corner_y = s * u, s * s * e.curves.head(u)
            corner_y[..., :-1] = (corner_y[..., :-1] + corner_y[..., 1:]) / 2
        i = np.searchsorted(self.flows, corner_x * runner.flow)
        j = np.searchsorted(self.heads, corner_y * runner.head)

        def under_stairs(table: Floats) -> Values:
            return table[i, j].sum(axis=-1) - table[i[:, 1:], j[:, :-1]].sum(axis=-1)

        return under_stairs(self.time), None if self.priced is None else under_stairs(self.priced)


def _levels(values: Floats) -> tuple[Floats, Values]:
    ordered = np.sort(values)
    levels = np.unique(ordered[np.linspace(0, values.size - 1, _LEVELS).round().astype(int)])
    return levels, np.searchsorted((levels[1:] + levels[:-1]) / 2, values)
