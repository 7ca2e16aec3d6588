"""A model run over its own period."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailrace.errors import InputError
from tailrace.network import engine as epanet
from tailrace.network.model import Model, setting_units
from tailrace.network.soundness import Inspector
from tailrace.units import DAY, KW, Flags, Floats

_MOST_STEPS = 1_000_000  # a year by the minute is half of this


@dataclass(frozen=True, eq=False)
class Run:
    """A sound run in SI units: a row for each step, a column for each node or link.

    EPANET's last state lasts no time, so it is no step; `final_head` keeps its heads. A steady
    state is one step that stands for a day.
    """

    time: Floats  # s from the start of the run
    duration: Floats  # s, uneven
    head: Floats  # m
    pressure: Floats  # m
    demand: Floats  # m³/s delivered to consumers; at a tank or reservoir, its net inflow
    leak: Floats  # m³/s through emitters and pipe leaks
    supplied: Flags  # False where shut links isolate a node, whose head then means nothing
    flow: Floats  # m³/s
    status: NDArray[np.int8]  # CLOSED, OPEN or ACTIVE
    setting: Floats  # as in `Links.setting`; 0 for a valve that is held open or shut
    pump_power: Floats  # W drawn by all pumps together, one value a step
    final_head: Floats  # m, one value a node
    warnings: tuple[str, ...]  # the model's and the solver's

    @cached_property
    def weight(self) -> Floats:
        """Each step's share of the time."""
        return np.asarray(self.duration / self.duration.sum())


def simulate(
    model: Model, nodes: Sequence[int] | None = None, links: Sequence[int] | None = None
) -> Run:
    """Run the model, or raise `InputError` with the time and place where it is not sound.

    `nodes` and `links` keep only those columns, in that order, so that a long run of a large
    model stays small. The whole network is checked all the same.

    Where the model's ACCURACY is too coarse for a small valve, it is run again more strictly.
    """
    inspector = Inspector(model)
    run = _run(model, nodes, links, inspector)
    if math.isfinite(inspector.unseen):
        limit = inspector.unseen / 2 / model.scale.flow
        options = f"FLOWCHANGE {limit:.6g}\nTRIALS 500\n[TIMES]\n"
        cleaned = replace(model.cleaned, text=model.cleaned.text.replace("[TIMES]\n", options))
        strict = replace(model, cleaned=cleaned)
        with suppress(InputError):  # the run that the model's own options give then stands
            return _run(strict, nodes, links, Inspector(strict))
    return run


def _run(
    model: Model, nodes: Sequence[int] | None, links: Sequence[int] | None, inspector: Inspector
) -> Run:
    at = slice(None) if nodes is None else np.array(nodes, dtype=np.intp)
    along = slice(None) if links is None else np.array(links, dtype=np.intp)
    scale, junction = model.scale, model.nodes.junction
    units = setting_units(model.links.kind, scale)[along]
    pumps = np.flatnonzero(model.links.kind == "pump").tolist()
    rows: dict[str, list[Any]] = defaultdict(list)
    time, length, volume = 0, 1, np.zeros(junction.size)
    with epanet.opened(model.cleaned.text) as engine:
        if model.duration > _MOST_STEPS * engine.seconds("HYDSTEP"):
            raise InputError(
                f"{model.name}: the run has over {_MOST_STEPS:,} steps. In [TIMES], shorten the "
                "DURATION or lengthen the time steps."
            )
        while length:
            head, status, supplied = inspector.solve(engine, time)
            outflow = engine.nodes("DEMAND")
            leak = np.where(junction, engine.nodes("EMITTERFLOW") + engine.nodes("LEAKAGEFLOW"), 0)
            step = {
                "time": float(time),
                "head": head[at],
                "demand": (outflow - leak)[at] * scale.flow,
                "leak": leak[at] * scale.flow,
                "supplied": supplied[at],
                "flow": engine.links("FLOW")[along] * scale.flow,
                "status": status[along],
                "setting": engine.links("SETTING")[along] * units,
                "pump_power": KW * sum(engine.link(pump, "ENERGY") for pump in pumps),
            }
            length = engine.advance()
            if length or not rows:
                step["duration"] = min(length, model.duration - time) or DAY
                for name, value in step.items():
                    rows[name].append(value)
            time += length
            volume += outflow * length
    columns = {name: np.array(rows.pop(name)) for name in list(rows)}
    return Run(
        **columns,
        pressure=columns["head"] - model.nodes.elevation[at],
        final_head=head[at],
        warnings=model.warnings + inspector.warnings(volume),
    )
