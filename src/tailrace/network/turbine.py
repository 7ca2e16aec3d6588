"""A turbine, built from what EPANET has.

    upstream -> short pipe -> GPV -> [series PRV] -> short pipe -> downstream

A general purpose valve (GPV) loses the machine's head at each flow. It would do so backwards
too, so the first pipe has a check valve. With a series PRV, which stops reverse flow itself, it
has none: the two would shut each other. The pipes keep the valves away from tanks, and let the
series PRV stand beside a bypass PRV, since two PRVs may not share a downstream node.
"""

from dataclasses import dataclass

import numpy as np

from tailrace.network.edit import Editor
from tailrace.units import Floats

_WALL_FLOW = 1e-3  # the share of its highest flow over which the curve's last leg climbs
_WALL_HEAD = 10.0  # and how far it climbs, in highest heads


@dataclass(frozen=True)
class Assembly:
    """The IDs of a turbine's parts."""

    turbine: str  # the GPV
    inlet: str  # the nodes on each side of it
    outlet: str
    series_valve: str | None
    curve: str
    last_node: str  # where the return pipe starts
    return_pipe: str


def gpv_curve(flows: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """A machine's head curve, from its lowest flow to its highest, as a GPV can take it.

    EPANET does not converge on head at zero flow or on a falling leg, and extrapolates without a
    word. So the curve starts at the origin, only rises, and ends in a wall at the highest flow.
    Flow on the first leg, below the machine's lowest, gives no power.

    >>> gpv_curve(np.array([1.0, 2.0, 3.0]), np.array([5.0, 4.0, 9.0]))[1].tolist()
    [0.0, 4.0, 9.0, 99.0]
    """
    least_later = np.minimum.accumulate(np.r_[heads[1:], np.inf][::-1])[::-1]
    keep = (flows > 0) & (heads > 0) & (heads < least_later)
    flows, heads = flows[keep], heads[keep]
    return (
        np.r_[0.0, flows, flows[-1] * (1 + _WALL_FLOW)],
        np.r_[0.0, heads, heads[-1] * (1 + _WALL_HEAD)],
    )


def add_turbine(
    editor: Editor,
    stem: str,
    ends: tuple[str, str],
    curve: tuple[Floats, Floats],
    *,
    diameter: float,
    elevation: float,
    setting: float | None = None,
    xy: tuple[Floats, Floats] | None = None,
    comment: str = "",
    return_loss: float = 0.0,
) -> Assembly:
    """Add a turbine between two nodes, upstream first, with a curve from `gpv_curve`.

    With a `setting`, a series PRV holds that pressure [m] over `elevation` behind the turbine.
    `xy` gives the two nodes' places on the map, and `return_loss` the last pipe's minor loss.
    """
    upstream, downstream = ends
    suffixes = ["_in", "_out"] + ["_held"] * (setting is not None)
    nodes = [editor.new_id(stem, suffix) for suffix in suffixes]
    for count, node in enumerate(nodes, 1):
        editor.add_junction(node, elevation, _beside(xy, count / (len(nodes) + 1)))
    name, curve_name = editor.new_id(stem, "_turbine"), editor.new_id(stem, "_curve")
    editor.add_curve(curve_name, *curve)
    feed = editor.new_id(stem, "_feed")
    editor.add_pipe(feed, upstream, nodes[0], diameter, check_valve=setting is None)
    editor.add_valve(name, nodes[0], nodes[1], diameter, "GPV", curve_name, comment)
    series = None
    if setting is not None:
        series = editor.new_id(stem, "_series")
        editor.add_valve(series, nodes[1], nodes[2], diameter, "PRV", setting)
    back = editor.new_id(stem, "_return")
    editor.add_pipe(back, nodes[-1], downstream, diameter, minor_loss=return_loss)
    return Assembly(name, nodes[0], nodes[1], series, curve_name, nodes[-1], back)


def _beside(xy: tuple[Floats, Floats] | None, share: float) -> list[float] | None:
    """A point that far from one node to the other, and to one side, clear of the bypass."""
    if xy is None:
        return None
    dx, dy = xy[1] - xy[0]
    return [xy[0][0] + share * dx - 0.3 * dy, xy[0][1] + share * dy + 0.3 * dx]
