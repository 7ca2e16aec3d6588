"""Sum up a batch of plants over cells, and score them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tailrace.assumptions import Objective
from tailrace.machine.curves import Curves
from tailrace.plant.costs import cost_items, investment_and_upkeep
from tailrace.plant.layouts import Envelope
from tailrace.plant.plant import Plant, Runner, point, run
from tailrace.selection.cells import Cells
from tailrace.selection.running_time import RunningTime
from tailrace.selection.study import Study
from tailrace.units import KW, Floats, Values, kwh_year

BACK_PRESSURE_SWING = 0.10  # for flexibility
UNUSABLE = -1e18  # scores at or below this belong to plants that are infeasible or never run
_BLOCK = 32768  # machine-steps worked on at once, to stay in the processor's cache


class Tally(NamedTuple):
    """Time means, one for each plant of a batch."""

    power: Values  # W, electrical
    revenue: Values  # a year
    unregulated: Values  # share of the time
    reliability: Values  # zero unless asked for


def _rows(runner: Runner, rows: slice) -> Runner:
    def cut(value: Values) -> Values:
        return value[rows] if isinstance(value, np.ndarray) else value

    curves, *limits = runner.envelope
    envelope = Envelope(Curves(*map(cut, vars(curves).values())), *map(cut, limits))
    return Runner(*map(cut, runner[:3]), envelope)  # type: ignore[call-arg]


def _cast(runner: Runner, dtype: type) -> Runner:
    def cast(value: Values) -> Values:
        return value.astype(dtype, copy=False) if np.ndim(value) else float(value)

    curves, *limits = runner.envelope
    envelope = Envelope(Curves(*map(cast, vars(curves).values())), *map(cast, limits))
    return Runner(*map(cast, runner[:3]), envelope)  # type: ignore[call-arg]


def _blocks(plants: int, cells: int) -> Iterator[tuple[slice, slice]]:
    height = max(1, _BLOCK // max(cells, 1))
    for row in range(0, plants, height):
        for column in range(0, cells, _BLOCK):
            yield slice(row, row + height), slice(column, column + _BLOCK)


def tally(
    study: Study,
    plant: Plant,
    cells: Cells,
    *,
    reliability: bool = False,
    rough: bool = False,
    running_time: RunningTime | None = None,
) -> Tally:
    """Run one plant, or a batch whose machines hold columns. `rough` uses single precision.

    With `running_time`, the jump at the lower limit is taken from it and not from the cells.
    """
    dtype = np.float32 if rough else np.float64
    exact = plant.runners()
    runners = [_cast(runner, dtype) for runner in exact]
    count = max(np.size(runner.power * runner.envelope.upper) for runner in exact)
    flow, head, time = (v.astype(dtype, copy=False) for v in (cells.flow, cells.head, cells.weight))
    priced = (cells.weight * cells.price).astype(dtype, copy=False)
    efficiency = plant.electrical_efficiency
    own_load = study.assumptions.own_use_kw * KW / efficiency  # at the shaft
    weights = np.stack([time, priced], axis=1)
    made, own = np.zeros((2, count, 2))
    unregulated, running, failures = np.zeros((3, count))
    for rows, columns in _blocks(count, cells.size):
        batch = [_rows(runner, rows) for runner in runners]
        if running_time:
            floor = batch[0].envelope.lower
            power = np.maximum(point(plant, batch[0], flow[columns], head[columns]).power, floor)
            power *= batch[0].power
        else:
            steps = run(plant, batch, flow[columns], head[columns], reliability)
            power = steps.power
            if plant.layout == "electrical":
                unregulated[rows] += ~steps.regulated @ cells.weight[columns]
            if reliability:
                running[rows] += (power > 0) @ time[columns]
                failures[rows] += steps.failure_rate @ time[columns]
        made[rows] += power @ weights[columns]
        if own_load:
            own[rows] += np.minimum(power, own_load) @ weights[columns]
    if running_time:
        on, on_priced = running_time.shares(plant.layout, exact[0])
        on_priced = on * cells.price[0] if on_priced is None else on_priced
        off = weights.sum(axis=0, dtype=float) - np.stack([on, on_priced], axis=1)
        floor = exact[0].envelope.lower * exact[0].power
        made, own = made - floor * off, own - np.minimum(floor, own_load) * off
        made[on <= 1e-12] = own[on <= 1e-12] = 0.0
    earned = made[:, 1] - own[:, 1] + study.assumptions.own_use_price * own[:, 0]
    return Tally(
        np.maximum(made[:, 0], 0) * efficiency,
        kwh_year(earned * efficiency),
        unregulated + cells.blocked * (plant.layout == "electrical"),
        running / np.maximum(failures, 1e-300),
    )


def is_feasible(plant: Plant, unregulated: Values) -> Values:
    return unregulated <= plant.regulation.unregulated_allowed + 1e-12


def swung(cells: Cells) -> list[Cells]:
    """The site with its downstream pressure 10 % up, and 10 % down."""
    swing = BACK_PRESSURE_SWING * cells.downstream
    return [cells.with_back_pressure(swing), cells.with_back_pressure(-swing)]


def capability(plant: Plant, cells: Cells, sums: Tally) -> Values:
    """Energy over available energy; zero where the plant is infeasible."""
    return sums.power * is_feasible(plant, sums.unregulated) / max(cells.available_power, 1e-300)


def least_capability(study: Study, plant: Plant, cells: Cells, rough: bool = False) -> Values:
    """Capability × flexibility: the lesser capability with the downstream pressure off."""
    up, down = (capability(plant, c, tally(study, plant, c, rough=rough)) for c in swung(cells))
    return np.minimum(up, down)


class Merit(NamedTuple):
    """All that the objectives need, for a batch of plants."""

    power: Values
    revenue: Values
    investment: Values
    upkeep: Values
    effectiveness: Values  # zero unless it is the objective
    excess: Values  # unregulated time beyond what is allowed

    def value(self, study: Study, objective: Objective, cost_factor: float = 1.0) -> Values:
        """The objective as if every plant were feasible. More is better: payback is 1/years."""
        money = (cost_factor * self.investment, cost_factor * self.upkeep, self.revenue)
        if objective == "npv":
            return study.finance.npv(*money)
        if objective == "payback":
            return study.finance.payback_rate(*money)
        return kwh_year(self.power) if objective == "energy" else self.effectiveness

    def score(self, study: Study, objective: Objective, cost_factor: float = 1.0) -> Floats:
        """The value, tilted so that the cheaper of two equals wins.

        Unusable plants score below all others, and lower the further they are from feasible.
        """
        value = self.value(study, objective, cost_factor)
        tilted = value - 1e-6 * np.abs(value) * np.log1p(self.investment)
        usable = (self.excess <= 1e-12) & (self.power > 0)
        return np.where(usable, tilted, UNUSABLE * (1 + np.maximum(self.excess, 0)))


def merit(
    study: Study,
    plant: Plant,
    cells: Cells,
    rough: bool = False,
    running_time: RunningTime | None = None,
) -> Merit:
    effective = study.assumptions.objective == "effectiveness"
    sums = tally(study, plant, cells, reliability=effective, rough=rough, running_time=running_time)
    effectiveness = np.zeros_like(sums.power)
    if effective:
        effectiveness = least_capability(study, plant, cells, rough) * sums.reliability
    items = cost_items(plant, study.costs, study.design_flow)
    investment, upkeep = (
        np.broadcast_to(np.ravel(money), sums.power.shape)
        for money in investment_and_upkeep(items, study.costs)
    )
    excess = sums.unregulated - plant.regulation.unregulated_allowed
    return Merit(sums.power, sums.revenue, investment, upkeep, effectiveness, excess)


def lenient(plant: Plant) -> Plant:
    """The plant with a little more unregulated time allowed, for a first sift on merged cells."""
    allowed = plant.regulation.unregulated_allowed
    return replace(plant, regulation=replace(plant.regulation, unregulated_allowed=2 * allowed))
