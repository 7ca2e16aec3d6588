"""Tables for `screen`, `place` and an exported model."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING

from tailrace.report.formats import OBJECTIVES
from tailrace.report.tables.designs import design_fields, pump_duty_fields
from tailrace.report.tables.table import Column, Field, Table, tabulate, through
from tailrace.report.words import machine
from tailrace.units import DAY

if TYPE_CHECKING:
    from tailrace.network.export import Export
    from tailrace.placement.results import CurvePoint, Placement
    from tailrace.plant.site import Reading
    from tailrace.screening.results import Screening


def _sites(result: Screening) -> Table:
    a, chosen = result.assumptions, result.portfolio
    ranks = {id(site): rank for rank, site in enumerate(result.sites, 1)}
    bought = set(chosen.names if chosen else ())
    shown = "pump layout energy_kwh_year investment npv payback_years"
    figures = design_fields(a, shown, attrgetter("best"))
    fields: list[Field] = [
        (Column("Rank", "", "whole"), lambda site: ranks[id(site)]),
        (Column("Site"), "name"),
        (Column("File", detail=True), "source"),
        (Column("Mean flow", "L/s", "number", True), "site.mean_flow_lps"),
        (Column("Mean head", "m", "number", True), "site.mean_head_m"),
        (Column("Available", "kWh/year", "amount"), "site.available_kwh_year"),
        (Column("Pump"), lambda site: machine(site.best) if site.best else "None fits"),
        *(field for field in figures if field[0].label not in ("Pump", "Shortlisted")),
        (Column("In budget", "", "flag"), lambda site: site.name in bought if chosen else None),
    ]
    note = f"Ranked by {OBJECTIVES[a.objective]}. Marked sites pay."
    return tabulate("Sites", fields, result.sites, note, attrgetter("pays"))


def _readings(result: Screening) -> Table:
    def left_out(read: Reading) -> str | None:
        return "; ".join(f"{count:,}: {why}" for why, count in read.left_out) or None

    def columns(read: Reading) -> str:
        return "; ".join(f"{c.name} as {c.role} ({c.unit})" for c in read.columns)

    fields: list[Field] = [
        (Column("Site"), "name"),
        (Column("Rows used", "", "whole"), "site.rows"),
        (Column("Period", "days", "tenths"), lambda s: s.site.reading.period_s / DAY),
        (Column("Step", "minutes", "number"), lambda s: s.site.reading.step_s / 60),
        (Column("Coverage", "", "percent"), "site.reading.coverage"),
        (Column("Columns"), lambda s: columns(s.site.reading)),
        (Column("Rows left out"), lambda s: left_out(s.site.reading)),
    ]
    logs = [site for site in result.sites if site.site.reading and site.valve is None]
    return tabulate("The logs", fields, logs)


def screening(result: Screening) -> dict[str, Table]:
    cash = result.assumptions.currency
    totals = {"All sites": result.totals, "Those that pay": result.paying}
    if result.portfolio:
        totals["Best within the budget"] = result.portfolio.totals
    sums: list[Field] = [
        (Column(""), itemgetter(0)),
        (Column("Sites", "", "whole"), lambda r: r[1].sites),
        (Column("Available", "kWh/year", "amount"), lambda r: r[1].available_kwh_year),
        (Column("Energy", "kWh/year", "amount"), lambda r: r[1].energy_kwh_year),
        (Column("Investment", cash, "amount"), lambda r: r[1].investment),
        (Column("NPV", cash, "amount"), lambda r: r[1].npv),
    ]
    shut = [(Column("Site"), "name"), (Column("File"), "source"), (Column("Why"), "reason")]
    failed = [(Column("Input"), "name"), (Column("Why"), "error")]
    return {
        "sites": _sites(result),
        "totals": tabulate("Totals", sums, totals.items() if result.sites else ()),
        "shut": tabulate("Shut, or without energy", shut, result.shut),
        "failed": tabulate("Failed", failed, result.failed),
        "logs": _readings(result),
    }


def _turbines(result: Placement) -> Table:
    cash = result.assumptions.currency

    fields: list[Field] = [
        (Column("Link"), "link"),
        (Column("From"), "from_node"),
        (Column("To"), "to_node"),
        (Column("Flow", "L/s", "number"), "flow_lps"),
        (Column("Head", "m", "number"), "head_m"),
        (Column("Power", "kW", "number"), "power_kw"),
        (Column("Energy", "kWh/year", "amount"), "energy_kwh_year"),
        (Column("Bypassed", "", "percent", True), "bypass_share"),
        (Column("Investment", cash, "amount"), "investment"),
        (Column("NPV", cash, "amount"), "npv"),
    ]
    note = (
        "Time means from EPANET's run of the model with the turbines in it. Each NPV leaves out "
        "water saved and extra pumping."
    )
    note += "".join(f" Pipe {t.link} is only shut." for t in result.turbines if t.shut)
    return tabulate("Turbines", fields, result.turbines, note)


def _machines(result: Placement) -> Table:
    """Ideal turbines have no machine."""
    sized = [(t.link, t.design.units[0]) for t in result.turbines if t.design]
    wanted: list[Field] = [
        (Column("BEP flow", "L/s", "number"), "bep_flow_lps"),
        (Column("BEP head", "m", "number"), "bep_head_m"),
        (Column("Speed", "rpm", "whole"), "speed_rpm"),
        *pump_duty_fields(),
        (Column("Generator rating", "kW", "number"), "supplier.generator_kw"),
    ]
    fields = [(Column("Link"), itemgetter(0)), *through(itemgetter(1), wanted)]
    return tabulate(
        "The machines", fields, sized, "Made to measure; the pump duty is for a supplier."
    )


def _curve(title: str, points: Sequence[CurvePoint], cash: str) -> Table:
    fields: list[Field] = [
        (Column("Turbines", "", "whole"), "turbines"),
        (Column("Minimum pressure", "m", "tenths"), "min_pressure_m"),
        (Column("Power", "kW", "number"), "power_kw"),
        (Column("NPV", cash, "amount"), "npv"),
        (Column("Links"), lambda point: ", ".join(point.links) or None),
    ]
    return tabulate(title, fields, points)


def _before_and_after(result: Placement) -> dict[str, Table]:
    before, after = result.before, result.after
    whole: list[Field] = [
        (Column(""), itemgetter(0)),
        (Column("Lowest pressure", "m", "tenths"), lambda r: float(r[1].lowest_pressure_m.min())),
        (Column("Mean pressure", "m", "tenths"), lambda r: float(r[1].mean_pressure_m.mean())),
        (Column("Highest pressure", "m", "tenths"), lambda r: float(r[1].highest_pressure_m.max())),
        (Column("Pumping", "kW", "number"), lambda r: r[1].pumping_kw),
        (Column("Leakage", "L/s", "number"), lambda r: r[1].leakage_lps),
    ]
    states = {"Today": before, "With turbines": after}
    pressures = {
        f"{label} {when.lower()}": getattr(state, f"{label.lower()}_pressure_m").tolist()
        for label in ("Lowest", "Mean", "Highest")
        for when, state in states.items()
    }
    junctions = Table(
        "Pressures",
        (Column("Junction"), *(Column(label, "m", "tenths") for label in pressures)),
        tuple(sorted(zip(result.junctions, *pressures.values(), strict=True), key=itemgetter(2))),
        "The lowest with the turbines first.",
    )
    old, new = before.mean_flow_lps, after.mean_flow_lps
    flows = zip(result.links, old.tolist(), new.tolist(), (new - old).tolist(), strict=True)
    labels = ("Today", "With turbines", "Change")
    links = Table(
        "How the flow shifts",
        (Column("Link"), *(Column(label, "L/s", "hundredths") for label in labels)),
        tuple(sorted(flows, key=lambda row: -abs(row[3]))),
        "Mean flows, positive from a link's first node to its second. The largest change first.",
    )
    note = "Over every junction, with or without demand."
    network = tabulate("Before and after", whole, states.items(), note)
    return {"network": network, "flows": links, "pressures": junctions}


def placement(result: Placement) -> dict[str, Table]:
    a = result.assumptions
    offers = [(turbine.link, pump) for turbine in result.turbines for pump in turbine.pumps]
    shown = "pump layout bep_flow_lps bep_head_m energy_kwh_year npv payback_years"
    fields = [(Column("Link"), itemgetter(0)), *design_fields(a, shown, itemgetter(1))]
    note = "Each pump is run on its site's flow and head, with the other turbines as placed."
    return {
        "turbines": _turbines(result),
        "machines": _machines(result),
        "pumps": tabulate("Pumps for each site", fields, offers, note),
        "by_count": _curve("By number of turbines", result.by_count, a.currency),
        "by_pressure": _curve("By minimum pressure", result.by_pressure, a.currency),
        **(_before_and_after(result) if result.turbines else {}),
    }


def export(result: Export) -> dict[str, Table]:
    columns = (
        Column(""),
        Column("Energy", "kWh/year", "whole"),
        Column("Mean downstream pressure", "m", "hundredths"),
        Column("Lowest downstream pressure", "m", "hundredths"),
    )
    expected = (result.predicted_kwh_year, result.today_downstream_m, result.today_min_downstream_m)
    ran = (result.replayed_kwh_year, result.replayed_downstream_m, result.replayed_min_downstream_m)
    rows = (("Predicted", *expected), ("Run in EPANET", *ran))
    note = "The predicted pressures are today's, which the plant must keep."
    return {"export": Table("The exported model", columns, rows, note)}
