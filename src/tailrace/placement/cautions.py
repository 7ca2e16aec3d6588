"""What the user should know of a placement, or of why there is none."""

from collections.abc import Iterator, Sequence

import numpy as np

from tailrace.network.soundness import listed
from tailrace.placement.planner import AT_LEAST_POWER, Plan, Planner
from tailrace.placement.results import Turbine
from tailrace.units import LPS

_SHIFT = 0.1  # of the whole supply; a reservoir whose outflow changes by more is named


def why_none(planner: Planner, plan: Plan) -> tuple[str, int | None]:
    """Why no turbine is placed, and the junction that forbids it, if one does."""
    model, assumptions = planner.model, planner.assumptions
    lead = f"{model.name}: no turbine can be placed"
    if not planner.most:
        return f"{lead}: no pipe on offer carries water. Check the demands and allowed_pipes.", None
    if plan.schemes:
        best = max(plan.schemes.values(), key=lambda scheme: scheme.value)
        pipes = listed([duty.record.name for duty in best.replay.duties])
        if planner.sizer.counts_money:
            return (
                f"{model.name}: no turbine pays. The best scheme, in pipe {pipes}, has an NPV of "
                f"{best.npv:,.0f} {assumptions.currency}. Try --objective energy to see it."
            ), best.pinch
        return f"{lead}: in pipe {pipes}, the best, extra pumping takes all that is won.", None
    if plan.refusals:
        return f"{lead} that holds in EPANET: {plan.refusals[0]}. Try other pipes or limits.", None
    if plan.tried and all(outcome.state == "failed" for outcome in plan.tried):
        return (
            f"{model.name}: every solve failed, so nothing is known of where turbines could go.",
            None,
        )
    pinch = next((o.pinch for o in plan.tried if o.state != "failed" and o.pinch is not None), None)
    if pinch is None:
        return (
            f"{lead}: no pipe has the flow and head for the least useful power of "
            f"{assumptions.least_power_kw:g} kW"
            + ("" if planner.sizer.ideal else " from a machine on the market")
            + (" without leaving a tank lower" if (model.nodes.kind == "tank").any() else "")
            + ". Lower least_power_kw, or allow more pipes."
        ), None
    today = planner.today.pressure[:, pinch].min()
    return (
        f"{lead}: junction {model.nodes.ids[pinch]} forbids it. Its pressure is {today:.1f} m at "
        f"its lowest today, and it must keep {plan.limits.floor[:, pinch].min():.1f} m, which "
        "leaves too little head. Lower --min-pressure"
        + (
            ", or hold it only at junctions with demand."
            if assumptions.pressure_scope == "all"
            else "."
        )
    ), pinch


def cautions(
    planner: Planner, plan: Plan, turbines: Sequence[Turbine], solves: int, failed: int
) -> Iterator[str]:
    assumptions = planner.assumptions
    if failed:
        yield (
            f"{failed} of {solves:,} solves failed. They count as unknown, so a better "
            "placement may have been missed."
        )
    if plan.cut_short:
        yield "The search stopped before its last secondary branches, of which there are very many."
    yield from _pressures_today(planner, plan)
    if not plan.best:
        return
    if len(turbines) < assumptions.turbines and not planner.sizer.counts_money:
        yield (
            f"{assumptions.turbines} turbines were asked for, but no placement was found that "
            f"gives more than these {len(turbines)} with each making "
            f"{assumptions.least_power_kw:g} kW."
        )
    fewer = [n for n, s in plan.schemes.items() if n < len(turbines) and s.value > plan.best.value]
    if fewer:
        yield f"{min(fewer)} turbines give as much as these {len(turbines)}. Ask for that many."
    for turbine in turbines:
        if turbine.shut:
            yield (
                f"Pipe {turbine.link} gets no turbine: shutting it sends water to the others and "
                "gives more. Check that supply can do without it."
            )
        elif turbine.power_kw < AT_LEAST_POWER * assumptions.least_power_kw and turbines[1:]:
            yield (
                f"The turbine in pipe {turbine.link} makes only the least useful power. A plain "
                "valve there may serve as well, for less money."
            )
        elif not turbine.pumps:
            yield f"No pump of the catalogue generates at the flow and head in pipe {turbine.link}."
    yield from _sources(planner, plan)
    options, stepped = plan.best.replay.way
    if stepped:
        yield (
            f"For EPANET to balance, each exported bypass leaves {stepped:g} m of head unused "
            "while it is open. The figures include that loss, so they are a little low."
        )
    if options:
        yield (
            f"The exported model's [OPTIONS] set {' and '.join(options)}, which EPANET needs to "
            "balance it with the turbines."
        )
    known = {text.partition(": ")[2].partition(", first")[0] for text in planner.today.warnings}
    for text in plan.best.replay.run.warnings:
        if text.partition(": ")[2].partition(", first")[0] not in known:
            yield text


def _pressures_today(planner: Planner, plan: Plan) -> Iterator[str]:
    assumptions, ids = planner.assumptions, planner.model.nodes.ids
    limits, least = plan.limits, assumptions.min_pressure_m
    lowest = np.where(np.isfinite(limits.floor), limits.floor, np.inf).min(axis=0)
    if (low := np.flatnonzero(limits.covered & (lowest < least))).size:
        names = listed([ids[i] for i in low[np.argsort(lowest[low])]])
        yield (
            f"Pressure is below {least:g} m already today at junction {names}, down to "
            f"{lowest[low].min():.1f} m. There it is held to today's."
        )
    highest = np.where(np.isfinite(limits.ceiling), limits.ceiling, -np.inf).max(axis=0)
    most = assumptions.max_pressure_m
    if most != "none" and (high := np.flatnonzero(highest > most)).size:
        names = listed([ids[i] for i in high[np.argsort(-highest[high])]])
        yield (
            f"Pressure is above {most:g} m already today at junction {names}, up to "
            f"{highest.max():.1f} m. There it is only kept from rising."
        )


def _sources(planner: Planner, plan: Plan) -> Iterator[str]:
    assert plan.best
    nodes = planner.model.nodes
    sources = np.flatnonzero(nodes.kind == "reservoir")
    runs = (planner.today, plan.best.replay.run)
    before, after = (-(run.weight @ run.demand[:, sources]) / LPS for run in runs)
    if (moved := np.flatnonzero(np.abs(after - before) > _SHIFT * np.abs(before).sum())).size:
        changes = [
            f"{nodes.ids[sources[i]]} from {before[i]:.1f} to {after[i]:.1f} L/s" for i in moved
        ]
        yield (
            f"The turbines change what the reservoirs supply: {listed(changes)}. Check that the "
            "sources allow it."
        )
