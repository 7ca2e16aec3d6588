"""A plant beside a PRV, which stays as it is and becomes the bypass.

The plant's series valve is set a little higher than the PRV and follows all of its controls and
rules. So water takes the turbine first, and the PRV opens only for what the turbine cannot pass.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from tailrace.network.edit import Editor, number
from tailrace.network.model import ACTIVE, OPEN
from tailrace.network.text import Entry
from tailrace.network.turbine import add_turbine
from tailrace.network.valves import ValveRecord
from tailrace.units import Floats

_TOP_VELOCITY = 1.0  # m/s in the joining pipes, which must lose far less than the margin


def add_plant_beside(
    editor: Editor,
    valve: ValveRecord,
    curves: Sequence[tuple[Floats, Floats]],
    labels: Sequence[str],
    in_use: NDArray[np.intp],
    margin: float,
) -> list[str]:
    """Add a GPV for each curve, and return their IDs. `in_use` picks one for each step."""
    nodes, links, link = editor.model.nodes, editor.model.links, valve.link
    start, end = links.start[link], links.end[link]
    wide_enough = math.sqrt(4 * valve.flow.max() / (math.pi * _TOP_VELOCITY))
    diameter = max(float(links.diameter[link]), math.ceil(wide_enough / 0.05) * 0.05)
    parts = add_turbine(
        editor,
        valve.name,
        (nodes.ids[start], nodes.ids[end]),
        curves[0],
        diameter=diameter,
        elevation=float(nodes.elevation[end]),
        setting=float(links.setting[link]) + margin,
        xy=(nodes.xy[start], nodes.xy[end]),
        comment=labels[0],
    )
    assert parts.series_valve
    _follow(editor, link, parts.series_valve, margin)
    turbines = [parts.turbine]
    for curve, label in zip(curves[1:], labels[1:], strict=True):
        turbines.append(editor.new_id(valve.name, "_turbine"))
        editor.add_curve(name := editor.new_id(valve.name, "_curve"), *curve)
        editor.add_valve(turbines[-1], parts.inlet, parts.outlet, diameter, "GPV", name, label)
    for stage, turbine in enumerate(turbines):
        on = in_use == stage
        for step in np.flatnonzero(on != np.r_[True, on[:-1]]):
            editor.add_control(turbine, "GPV", "OPEN" if on[step] else "CLOSED", valve.time[step])
    return turbines


def rules_that_watch(editor: Editor, valve: str) -> list[str]:
    """The rules whose conditions ask for the valve's flow or status."""
    watching = (
        rule
        for rule, acts, entry in _clauses(editor, valve)
        if not acts and entry.words[3].upper() != "SETTING"
    )
    return list(dict.fromkeys(watching))


def _follow(editor: Editor, link: int, series: str, margin: float) -> None:
    """Do to the series valve whatever the file does to the PRV."""
    model = editor.model
    valve = model.links.ids[link]

    def raised(word: str) -> str:
        try:
            return number(float(word) + margin / model.scale.pressure)
        except ValueError:
            return word  # OPEN, CLOSED or ACTIVE

    if (status := model.links.status[link]) != ACTIVE:
        editor.add("STATUS", series, "OPEN" if status == OPEN else "CLOSED")
    for entry in editor.entries("CONTROLS"):
        kind, target, setting, *when = entry.words
        if target == valve:
            editor.add_after(entry, kind, series, raised(setting), *when)
    for _, acts, entry in _clauses(editor, valve):
        if acts:
            _, kind, _, *what, setting = entry.words
            editor.add_after(entry, "AND", kind, series, *what, raised(setting))


def _clauses(editor: Editor, valve: str) -> Iterator[tuple[str, bool, Entry]]:
    """Each clause that names the valve, with its rule and whether it is an action."""
    rule, acts = "", False
    for entry in editor.entries("RULES"):
        keyword, *rest = entry.words
        if keyword.upper().startswith("RULE"):
            rule, acts = " ".join(rest[:1]), False
        acts = acts or keyword.upper().startswith("THEN")
        of_link = len(rest) > 2 and rest[0].upper().startswith(("LINK", "VALVE", "PIPE", "PUMP"))
        if of_link and rest[1] == valve:
            yield rule, acts, entry
