"""A fixed-speed plant written into the user's model, and proven by running that model."""

from dataclasses import dataclass, field

import numpy as np

from tailrace.errors import InputError
from tailrace.network.bypass import add_plant_beside, rules_that_watch
from tailrace.network.edit import Editor
from tailrace.network.model import Model
from tailrace.network.run import simulate
from tailrace.network.turbine import gpv_curve
from tailrace.network.valves import ValveRecord, find_valve, valve_records
from tailrace.plant.operation import operate
from tailrace.selection.design import INTERNAL, Design
from tailrace.units import KW, SPECIFIC_WEIGHT, Floats, kwh_year

ENERGY_TOLERANCE = 0.01  # a share
PRESSURE_TOLERANCE = 0.1  # m
# How far [m] the series valve is set above the bypass, so that the turbine is served first. The
# least moves the least water between valves that share a zone; a larger one may balance better.
_MARGINS = (0.005, 0.02, 0.05)
_CURVE_POINTS = 33


@dataclass(frozen=True, eq=False)
class Export:
    """The model with the plant in it, and what EPANET makes of it."""

    data: bytes = field(metadata=INTERNAL, repr=False)  # the .inp file
    valve: str
    turbines: tuple[str, ...]  # the IDs of the GPVs
    predicted_kwh_year: float
    replayed_kwh_year: float
    today_downstream_m: float  # time means of the pressure behind the valve
    replayed_downstream_m: float
    today_min_downstream_m: float
    replayed_min_downstream_m: float
    max_pressure_change_m: float  # at the times that both runs solve
    warnings: tuple[str, ...]

    @property
    def energy_error(self) -> float:
        """The replay's energy over the prediction, less one."""
        return self.replayed_kwh_year / self.predicted_kwh_year - 1

    @property
    def agrees(self) -> bool:
        return (
            abs(self.energy_error) <= ENERGY_TOLERANCE
            and self.max_pressure_change_m <= PRESSURE_TOLERANCE
        )


def export_plant(model: Model, valve_id: str, design: Design) -> Export:
    """Put a design for that valve beside it, with the valve as its bypass, and run the result."""
    link = find_valve(model, valve_id)
    _check(model, link, design)
    today = valve_records(model, [link])[0]
    replays, faults = [], []
    for margin in _MARGINS:
        try:
            replays.append(_replay(today, design, margin))
        except InputError as error:
            faults.append(error)
        if replays and replays[-1].agrees:
            return replays[-1]
    if not replays:
        raise InputError(
            f"{model.name}: the plant cannot be exported, because EPANET does not run the model "
            f"soundly with it. {faults[0]}",
            "export",
        )
    return replays[0]


def _check(model: Model, link: int, design: Design) -> None:
    kind, name = model.links.kind[link], model.links.ids[link]
    if kind != "PRV":
        cause = f"{name} is a {kind}, and only a PRV can serve as the plant's bypass"
        remedy = "Leave out --export, or model the valve as a PRV"
    elif design.layout != "hydraulic":
        cause = (
            f"the {design.layout} layout varies the machine's speed, and EPANET has no "
            "variable-speed turbine"
        )
        remedy = "Add --layout hydraulic to export the best fixed-speed plant"
    elif len(set(design.plant.machines)) > 1:
        cause = "its machines differ in size, and one curve cannot share the water between them"
        remedy = "Set equal_machines, or use --machines 1"
    elif design.energy_kwh_year <= 0:
        cause, remedy = f"it never generates at {name}", "Choose another machine"
    else:
        return
    raise InputError(f"{model.name}: the plant cannot be exported: {cause}. {remedy}.", "export")


@dataclass(frozen=True)
class _Stage:
    """So many equal machines running together, seen as one."""

    design: Design
    count: int
    most_flow: float  # m³/s that the site ever passes

    @property
    def _bep(self) -> tuple[float, float]:
        plant = self.design.plant
        flow, head = float(plant.machines[0].flow), float(plant.machines[0].head)
        return (flow, head * self.count) if plant.in_series else (flow * self.count, head)

    @property
    def _range(self) -> tuple[float, float]:
        """The least and the most flow, over the BEP's, within the power limits."""
        runner = self.design.plant.runners()[0].envelope
        curves = runner.curves
        least = float(max(curves.flow_at_power(runner.lower), curves.least_head_flow, 0.02))
        unlimited = 2 * max(1.0, self.most_flow / self._bep[0])
        return least, float(runner.most_flow) if np.isfinite(runner.most_flow) else unlimited

    def curve(self) -> tuple[Floats, Floats]:
        q, (flow, head) = np.geomspace(*self._range, _CURVE_POINTS), self._bep
        return gpv_curve(q * flow, self.design.plant.machines[0].curves.head(q) * head)

    def power(self, flow: Floats, head: Floats) -> Floats:
        """Electrical power [W] at the flow and head that EPANET finds in the GPV."""
        plant, (least, most) = self.design.plant, self._range
        machine, q = plant.machines[0], flow / self._bep[0]
        shaft = self.count * machine.power * machine.curves.power(np.minimum(q, most))
        shaft = np.clip(shaft, 0, SPECIFIC_WEIGHT * flow * np.maximum(head, 0))
        return np.where(q >= least, shaft * plant.electrical_efficiency, 0.0)


def _replay(today: ValveRecord, design: Design, margin: float) -> Export:
    model = today.model
    running = operate(design.plant, today.site()).running.astype(int)
    counts = sorted(set(running[running > 0].tolist()) or {1})
    stages = [_Stage(design, count, float(today.flow.max())) for count in counts]
    editor = Editor(model)
    turbines = add_plant_beside(
        editor,
        today,
        [stage.curve() for stage in stages],
        [_label(stage) for stage in stages],
        np.searchsorted(counts, running),
        margin,
    )
    exported = editor.opened()
    links = [exported.links.index[name] for name in turbines]
    behind = exported.links.end[exported.links.index[today.name]]
    ends = exported.links.start[links[0]], exported.links.end[links[0]]
    run = simulate(exported, [behind, *ends], links)
    head = run.head[:, 1] - run.head[:, 2]
    power = sum(stage.power(run.flow[:, i], head) for i, stage in enumerate(stages))
    after = np.where(run.supplied[:, 0], run.pressure[:, 0], 0.0)
    _, ours, theirs = np.intersect1d(today.time, run.time, return_indices=True)
    energy = float(kwh_year(run.weight @ power))
    change = float(np.abs(after[theirs] - today.downstream[ours]).max())
    known = {warning.removeprefix(model.name) for warning in today.warnings}
    warnings = [
        w
        for w in run.warnings[len(exported.warnings) :]
        if w.removeprefix(exported.name) not in known
    ]
    warnings += _cautions(today, editor, len(stages), energy / design.energy_kwh_year - 1, change)
    return Export(
        data=exported.source.data,
        valve=today.name,
        turbines=tuple(turbines),
        predicted_kwh_year=design.energy_kwh_year,
        replayed_kwh_year=energy,
        today_downstream_m=float(np.average(today.downstream, weights=today.duration)),
        replayed_downstream_m=float(run.weight @ after),
        today_min_downstream_m=float(today.downstream.min()),
        replayed_min_downstream_m=float(after.min()),
        max_pressure_change_m=change,
        warnings=tuple(warnings),
    )


def _label(stage: _Stage) -> str:
    design, flows = stage.design, stage.curve()[0]
    name = design.units[0].pump or "pump as turbine"
    return (
        f"Tailrace: {stage.count} x {name}, {design.speed_rpm:.0f} rpm, "
        f"{design.bep_power_kw * KW:.0f} W at the BEP; no power below {flows[1] * 1e3:.3g} L/s"
    )


def _cautions(
    today: ValveRecord, editor: Editor, stages: int, error: float, change: float
) -> list[str]:
    model, told = today.model, []
    if abs(error) > ENERGY_TOLERANCE:
        told.append(
            f"EPANET gives {abs(error):.1%} {'more' if error > 0 else 'less'} energy with the "
            "plant in the model than was predicted. Trust the lower figure."
        )
    if change > PRESSURE_TOLERANCE:
        told.append(f"The plant changes the pressure behind {today.name} by up to {change:.2f} m.")
    if stages > 1:
        told.append(
            "The exported model switches between machines by time controls, which suit today's "
            "demands alone. Export again after changing them."
        )
    if rules := rules_that_watch(editor, today.name):
        told.append(
            f"Rule {', '.join(rules)} watches {today.name}, which now carries only the bypass "
            "flow. Check that it still does what is meant."
        )
    told += [
        f"The exported file keeps from {model.name} what EPANET itself misreads: {fault}."
        for fault in model.cleaned.misread
    ]
    return told
