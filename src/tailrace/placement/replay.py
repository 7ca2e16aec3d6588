"""Put turbines into the user's model, run it in EPANET, and check it against the limits.

    upstream node -> short pipe -> reducing valve -> the user's pipe

The valve holds a head that changes with the time. Alone, it is an ideal turbine. A real one
stands beside it, with its own series valve, and the first valve is then its bypass. The parts
come before the pipe so that two turbines never hold the same node, but they are given the
elevation of its lower end: in the balances it makes no difference where along a pipe they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrace.network.edit import Editor
from tailrace.network.model import Model
from tailrace.network.run import Run, simulate
from tailrace.network.turbine import add_turbine, gpv_curve
from tailrace.network.valves import ValveRecord
from tailrace.placement.cycle import Indices
from tailrace.placement.limits import Limits
from tailrace.placement.problem import Spot
from tailrace.placement.sizing import flow_range
from tailrace.plant.plant import Plant
from tailrace.units import DAY, KW, SPECIFIC_WEIGHT, Floats

PRESSURE_TOLERANCE = 0.04  # m
TANK_TOLERANCE = 0.01  # m
_TURBINE_FIRST = 0.02  # m by which the series valve is set above the bypass


@dataclass(frozen=True, eq=False)
class Station:
    """A turbine's place and orders."""

    spot: Spot
    head: Floats  # m to hold behind it at each step of today's run; NaN to stand wide open
    plant: Plant | None = None  # None for an ideal turbine

    def ends(self, model: Model) -> tuple[int, int]:
        """The pipe's nodes, upstream first."""
        pipe, way = self.spot
        ends = int(model.links.start[pipe]), int(model.links.end[pipe])
        return ends if way > 0 else (ends[1], ends[0])


@dataclass(frozen=True, eq=False)
class Duty:
    """What a station did at each step of the replay."""

    record: ValveRecord  # flow and head of the whole station
    turbine_flow: Floats  # m³/s, zero while it does not generate
    power: Floats  # W


@dataclass(frozen=True, eq=False)
class Replay:
    """A run with turbines. `run` has the columns of today's model first, in their order."""

    model: Model  # today's
    today: Run
    stations: tuple[Station, ...]
    exported: bytes
    run: Run
    duties: tuple[Duty, ...]

    @cached_property
    def step_today(self) -> Indices:
        """For each step, the one of today's run at the same time."""
        middle = self.run.time + self.run.duration / 2
        return np.searchsorted(self.today.time, middle, side="right") - 1

    def margins(self, limits: Limits) -> tuple[Floats, Floats]:
        """How far [m] each junction is above its floor, and below its ceiling, at each step."""
        count = limits.covered.size
        pressure, wet = self.run.pressure[:, :count], self.run.supplied[:, :count]
        return (
            np.where(wet, pressure - limits.floor[self.step_today], np.inf),
            np.where(wet, limits.ceiling[self.step_today] - pressure, np.inf),
        )

    @cached_property
    def tank_gain(self) -> Floats:
        """How much higher [m] than today each node ends; zero but for tanks.

        A steady state is taken to last a day.
        """
        nodes, count = self.model.nodes, len(self.model.nodes.ids)
        gain = self.run.final_head[:count] - self.today.final_head
        if not self.model.duration:
            area = np.maximum(np.pi * nodes.tank_diameter**2 / 4, 1.0)
            gain = (self.run.demand[0, :count] - self.today.demand[0]) * DAY / area
        return np.where(nodes.kind == "tank", gain, 0.0)

    def breach(self, limits: Limits) -> str | None:
        """The limit that this run breaks, if any."""
        ids = self.model.nodes.ids
        for margin, side in zip(self.margins(limits), ("below", "above"), strict=True):
            if margin.min(initial=0) < -PRESSURE_TOLERANCE:
                junction = ids[margin.min(axis=0).argmin()]
                return f"junction {junction} goes {-margin.min():.2f} m {side} its limit"
        if (short := -self.tank_gain.min()) > TANK_TOLERANCE:
            return f"tank {ids[self.tank_gain.argmin()]} ends {short:.2f} m lower than today"
        return None

    @property
    def turbine_kw(self) -> Floats:
        return np.array([self.run.weight @ duty.power for duty in self.duties]) / KW

    @property
    def extra_pumping_kw(self) -> float:
        before, after = (run.weight @ run.pump_power for run in (self.today, self.run))
        return max(0.0, float(after - before) / KW)

    @property
    def power_kw(self) -> float:
        return float(self.turbine_kw.sum()) - self.extra_pumping_kw

    @property
    def water_saved(self) -> float:
        """Less leakage [m³/s]."""
        before, after = (run.weight @ run.leak.sum(axis=1) for run in (self.today, self.run))
        return float(before - after)


def replay(model: Model, today: Run, stations: Sequence[Station], efficiency: float) -> Replay:
    """Raises `InputError` where EPANET's run is not sound. `efficiency` is an ideal turbine's."""
    editor = Editor(model)
    parts = [_add(editor, today, station) for station in stations]
    built = editor.opened()
    nodes = [*model.nodes.ids, *(name for part in parts for name in part[:2])]
    nodes += sorted(set(built.nodes.ids) - set(nodes))
    links = [*model.links.ids, *(name for part in parts for name in part[2:])]
    run = simulate(
        built, [built.nodes.index[n] for n in nodes], [built.links.index[n] for n in links]
    )
    duties = []
    for i, station in enumerate(stations):
        inlet, passing = len(model.nodes.ids) + 2 * i, len(model.links.ids) + 2 * i
        wet = run.supplied[:, inlet] & run.supplied[:, inlet + 1]
        head = np.where(wet, run.head[:, inlet] - run.head[:, inlet + 1], 0.0)
        flow, through = run.flow[:, passing], run.flow[:, passing + 1]
        if plant := station.plant:
            machine, (least, most) = plant.machines[0], flow_range(plant)
            share = np.minimum(through / machine.flow, most)
            shaft = machine.power * machine.curves.power(share) * (share >= least)
            power = np.maximum(shaft, 0) * plant.electrical_efficiency
        else:
            power = efficiency * SPECIFIC_WEIGHT * np.maximum(through, 0) * np.maximum(head, 0)
        series = flow, head, np.where(wet, run.pressure[:, inlet + 1], 0.0)
        record = ValveRecord(model, station.spot[0], run.time, run.duration, *series, False, ())
        duties.append(Duty(record, np.where(power > 0, through, 0.0), power))
    return Replay(model, today, tuple(stations), built.source.data, run, tuple(duties))


def _add(editor: Editor, today: Run, station: Station) -> tuple[str, str, str, str]:
    """Add a station. Returns its inlet and outlet nodes, its feed pipe, and its turbine."""
    model = editor.model
    nodes, links, (pipe, way) = model.nodes, model.links, station.spot
    stem, diameter = links.ids[pipe], float(links.diameter[pipe])
    up, down = station.ends(model)
    elevation = float(min(nodes.elevation[up], nodes.elevation[down]))
    inlet, outlet = editor.new_id(stem, "_inlet"), editor.new_id(stem, "_outlet")
    xy = [nodes.xy[up] + share * (nodes.xy[down] - nodes.xy[up]) for share in (0.1, 0.3)]
    for name, point in zip((inlet, outlet), xy, strict=True):
        editor.add_junction(name, elevation, point.tolist())
    editor.repoint(stem, **{"start" if way > 0 else "end": outlet})
    feed = editor.new_id(stem, "_feed")
    editor.add_pipe(feed, nodes.ids[up], inlet, diameter)
    if (way * today.flow[:, pipe] < -1e-6).any() and model.duration:
        editor.add_pipe(editor.new_id(stem, "_back"), outlet, inlet, diameter, check_valve=True)

    times, pressures = today.time, np.round(station.head - elevation, 4)
    if model.duration:
        # The run's last instant is the start of the next cycle only if today's run repeats.
        repeats = np.abs(today.final_head - today.head[0]).max() < 0.01
        times, pressures = np.r_[times, model.duration], np.r_[pressures, pressures[0]]
        pressures[-1] += 0 if repeats else np.nan
    first = float(pressures[~np.isnan(pressures)][0])
    valve = turbine = editor.new_id(stem, "_bypass" if station.plant else "_turbine")
    role = "bypass of the turbine" if station.plant else "ideal turbine"
    editor.add_valve(valve, inlet, outlet, diameter, "PRV", first, f"{role} in pipe {stem}")
    series = None
    if station.plant:
        machine = station.plant.machines[0]
        shares = np.linspace(*flow_range(station.plant), 33)
        assembly = add_turbine(
            editor,
            stem,
            (inlet, outlet),
            gpv_curve(shares * machine.flow, machine.curves.head(shares) * machine.head),
            diameter=diameter,
            elevation=elevation,
            setting=first + _TURBINE_FIRST,
            xy=(xy[0], xy[1]),
            comment=f"turbine in pipe {stem}",
        )
        turbine, series = assembly.turbine, assembly.series_valve
    orders = np.nan_to_num(pressures, nan=np.inf)
    for step in np.flatnonzero(orders != np.r_[first, orders[:-1]]):
        pressure, time = float(pressures[step]), float(times[step])
        editor.add_control(valve, "PRV", "OPEN" if np.isnan(pressure) else pressure, time)
        if series and not np.isnan(pressure):
            editor.add_control(series, "PRV", pressure + _TURBINE_FIRST, time)
    return inlet, outlet, feed, turbine
