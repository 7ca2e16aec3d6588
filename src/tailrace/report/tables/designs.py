"""Tables of designs at a site: layouts, pumps, money, operation and the supplier's figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tailrace.plant.operation import REGIONS as REGION_MEANINGS
from tailrace.plant.supplier import BASES
from tailrace.report.formats import (
    COST_ITEMS,
    LAYOUTS,
    OBJECTIVES,
    PUMP_BASES,
    REGIONS,
    counted,
    percent,
)
from tailrace.report.tables.table import Column, Field, Table, tabulate, through
from tailrace.report.words import machine
from tailrace.units import HOURS_PER_YEAR

if TYPE_CHECKING:
    from tailrace.assumptions import Assumptions
    from tailrace.selection.design import Design
    from tailrace.selection.ranking import CostCase

_RANGES = (
    "P90 is the low figure, exceeded nine times in ten, and P10 the high one. They cover the error "
    "in predicting the turbine's BEP, and not changes in demand, prices or costs."
)


def _payback(design: Design) -> float | str:
    return "never" if design.payback_years is None else design.payback_years


def design_columns(a: Assumptions) -> dict[str, tuple[Column, Callable[[Design], Any]]]:
    """Every figure of a design, by its JSON key, in the order in which tables show them."""
    cash, kwh = a.currency, "kWh/year"
    columns = {
        "pump": Column("Pump"),
        "layout": Column("Layout"),
        "feasible": Column("Holds the pressure", "", "flag"),
        "machines": Column("Machines", "", "whole"),
        "arrangement": Column("Arrangement"),
        "bep_flow_lps": Column("BEP flow", "L/s", "number"),
        "bep_head_m": Column("BEP head", "m", "number"),
        "speed_rpm": Column("Speed", "rpm", "whole"),
        "efficiency": Column("Peak efficiency", "", "percent"),
        "specific_speed": Column("Specific speed", "rpm, m³/s, m", "tenths"),
        "bep_power_kw": Column("BEP power", "kW", "number"),
        "diameter_m": Column("Impeller", "m", "ratio"),
        "upper_limit": Column("Upper power limit", "× BEP", "hundredths"),
        "max_flow_lps": Column("Flow at that limit", "L/s", "number"),
        "energy_kwh_year": Column("Energy", kwh, "amount"),
        "energy_p90_kwh_year": Column("Energy P90", kwh, "amount"),
        "energy_p50_kwh_year": Column("Energy P50", kwh, "amount"),
        "energy_p10_kwh_year": Column("Energy P10", kwh, "amount"),
        "own_use_kwh_year": Column("Used on site", kwh, "amount"),
        "global_efficiency": Column("Share of available energy", "", "percent"),
        "dimensionless_energy": Column("Dimensionless energy", "", "ratio"),
        "co2_tonnes_year": Column("CO₂ avoided", "t/year", "number"),
        "investment": Column("Investment", cash, "amount"),
        "revenue_year": Column("Revenue", f"{cash}/year", "amount"),
        "upkeep_year": Column("Upkeep", f"{cash}/year", "amount"),
        "npv": Column("NPV", cash, "amount"),
        "npv_p90": Column("NPV P90", cash, "amount"),
        "npv_p50": Column("NPV P50", cash, "amount"),
        "npv_p10": Column("NPV P10", cash, "amount"),
        "payback_years": Column("Payback", "years", "years"),
        "irr": Column("IRR", "", "percent"),
        "cost_per_kwh": Column("Cost of energy", f"{cash}/kWh", "number"),
        "chance_of_paying": Column("Chance of paying", "", "chance"),
        "chance_of_best": Column("Chance of being best", "", "chance"),
        "capability": Column("Capability", "", "ratio"),
        "flexibility": Column("Flexibility", "", "ratio"),
        "reliability": Column("Reliability", "", "ratio"),
        "effectiveness": Column("Effectiveness", "", "ratio"),
        "shortlisted": Column("Shortlisted", "", "flag"),
    }
    special: dict[str, Callable[[Design], Any]] = {
        "pump": lambda d: d.pump and machine(d),
        "layout": lambda d: LAYOUTS[d.layout],
        "machines": lambda d: d.machines if max(d.machines, a.machines) > 1 else None,
        "arrangement": lambda d: d.arrangement if d.machines > 1 else None,
        "own_use_kwh_year": lambda d: d.own_use_kwh_year if a.own_use_kw else None,
        "payback_years": _payback,
    }
    return {key: (column, special.get(key, attrgetter(key))) for key, column in columns.items()}


def design_fields(
    a: Assumptions, shown: str, of: Callable[[Any], Design | None] = lambda design: design
) -> list[Field]:
    """Every figure, as detail but for the keys in `shown`. `of` finds a record's design."""
    keys = {*shown.split(), *(["effectiveness"] if a.objective == "effectiveness" else [])}

    columns = design_columns(a).items()
    return through(of, [(replace(c, detail=key not in keys), get) for key, (c, get) in columns])


def compared(title: str, named: Mapping[str, Design], a: Assumptions, note: str = "") -> Table:
    """A few designs side by side, with all their figures."""
    shown = (
        "pump layout machines arrangement bep_flow_lps bep_head_m speed_rpm efficiency "
        "bep_power_kw diameter_m energy_kwh_year own_use_kwh_year global_efficiency investment "
        "npv payback_years"
    )
    if not all(design.feasible for design in named.values()):
        shown += " feasible"
    unwanted = {"Shortlisted"}
    if all(name == LAYOUTS[design.layout] for name, design in named.items()):
        unwanted.add("Layout")
    fields = [f for f in design_fields(a, shown, itemgetter(1)) if f[0].label not in unwanted]
    first: Field = (Column(""), itemgetter(0))
    if any(design.machines > 1 for design in named.values()):
        note = f"{note} With several machines, the BEP is the largest one's.".strip()
    return tabulate(title, [first, *fields], named.items(), note, sideways=True)


def layouts(designs: Sequence[Design], a: Assumptions, note: str) -> Table:
    return compared("Layouts compared", {LAYOUTS[d.layout]: d for d in designs}, a, note)


def pumps(designs: Sequence[Design], a: Assumptions) -> Table:
    shown = "pump layout bep_flow_lps bep_head_m energy_kwh_year investment npv payback_years"
    note = f"Ranked by {OBJECTIVES[a.objective]}; the BEP is as a turbine. " + (
        f"Marked pumps pay, with {percent(a.shortlist_share)} or more of the best NPV listed."
        if any(design.shortlisted for design in designs)
        else "None of these is shortlisted."
    )
    fields = design_fields(a, shown)
    return tabulate("Pumps", fields, designs, note, attrgetter("shortlisted"))


def uncertainty(designs: Sequence[Design], a: Assumptions) -> Table:
    columns = design_columns(a)
    keys = [key for key in columns if key == "pump" or "_p90" in key or "chance" in key]
    keys += [key for key in columns if "_p50" in key or "_p10" in key]
    fields = [field for key, field in columns.items() if key in keys]
    drawn = [design for design in designs if design.energy_p90_kwh_year is not None]
    return tabulate("How sure the figures are", fields, drawn, _RANGES, attrgetter("shortlisted"))


def regions(design: Design) -> Table:
    fields: list[Field] = [
        (Column("Region"), lambda r: REGIONS[r[0]]),
        (Column("What happens"), lambda r: REGION_MEANINGS[r[0]]),
        (Column("Share of time", "", "percent"), itemgetter(1)),
        (Column("Time", "h/year", "whole"), lambda r: r[1] * HOURS_PER_YEAR),
    ]
    shares = [item for item in design.time_in_region.items() if item[1] > 0]
    return tabulate("Time in each region", fields, shares)


def _some(title: str, keys: str, design: Design, a: Assumptions, note: str = "") -> Table:
    columns = design_columns(a)
    return tabulate(title, [columns[key] for key in keys.split()], [design], note)


def returns(design: Design, a: Assumptions) -> Table:
    keys = "revenue_year upkeep_year own_use_kwh_year irr cost_per_kwh co2_tonnes_year"
    note = (
        "Revenue is the first year's. The cost of energy is the flat price that makes the NPV zero."
    )
    return _some("Returns", keys, design, a, note)


def effectiveness(design: Design, a: Assumptions) -> Table:
    note = f"Reliability is for the {a.pump_standard.upper()} standard of manufacture."
    if design.effectiveness is None:
        note += " Flexibility and effectiveness need the downstream pressure (--downstream)."
    return _some(
        "Effectiveness", "capability flexibility reliability effectiveness", design, a, note
    )


def costs(design: Design, a: Assumptions) -> Table:
    items = [(COST_ITEMS[item], cost) for item, cost in design.costs.items()]
    fields: list[Field] = [
        (Column("Item"), itemgetter(0)),
        (Column("Cost", a.currency, "amount"), itemgetter(1)),
        (Column("Share", "", "percent"), lambda r: r[1] / (design.investment or 1)),
    ]
    note = "Estimates from published cost models, but for prices in your own catalogue."
    rows = [*items, ("Total", design.investment)]
    return tabulate("Investment", fields, rows, note, lambda r: r[0] == "Total")


class Year(NamedTuple):
    year: int
    cash: float
    discounted: float
    cumulative: float  # of the discounted flows: the last is the NPV


def cash_years(design: Design, a: Assumptions) -> list[Year]:
    cash = a.finance().cash_flow(design.investment, design.upkeep_year, design.revenue_year)
    today = cash / (1 + a.discount_rate) ** np.arange(cash.size)
    rows = zip(cash.tolist(), today.tolist(), np.cumsum(today).tolist(), strict=True)
    return [Year(year, *row) for year, row in enumerate(rows)]


def cash_flow(design: Design, a: Assumptions) -> Table:
    fields: list[Field] = [
        (Column("Year", "", "whole"), "year"),
        (Column("Cash flow", a.currency, "amount"), "cash"),
        (Column("Discounted", a.currency, "amount"), "discounted"),
        (Column("Running total", a.currency, "amount"), "cumulative"),
    ]
    note = (
        f"Discounted at {100 * a.discount_rate:g} % a year. The running total after "
        f"{counted(a.years, 'year')} is the NPV."
    )
    return tabulate("Cash flow", fields, cash_years(design, a), note)


def cost_case(case: CostCase) -> str:
    change = 100 * (case.cost_factor - 1)
    return f"{change:+.3g} %" if change else "As assumed"


def cost_sensitivity(cases: Sequence[CostCase], a: Assumptions) -> Table:
    fields: list[Field] = [
        (Column("Costs"), cost_case),
        (Column("NPV of the choice", a.currency, "amount"), "npv"),
        (Column("Still first, and pays", "", "flag"), "survives"),
        (Column("Pump with the best NPV"), "best_pump"),
        (Column("Its layout"), lambda case: LAYOUTS[case.best_layout]),
        (Column("Its NPV", a.currency, "amount"), "best_npv"),
    ]
    swing = f"±{100 * a.cost_sensitivity:g} %"
    if all(case.survives for case in cases):
        note = f"The choice survives costs {swing}."
    elif all(case.npv > 0 for case in cases):
        note = f"The choice pays with costs {swing}, but another pump or layout may come first."
    elif any(case.npv > 0 for case in cases):
        note = f"Within costs {swing}, the choice may or may not pay. Get quotations."
    else:
        note = f"The choice does not pay anywhere within costs {swing}."
    return tabulate("Cost sensitivity", fields, cases, note)


def pump_duty_fields() -> list[Field]:
    return [
        (Column("As a pump: flow", "L/s", "number"), "pump_duty.flow_lps"),
        (Column("As a pump: head", "m", "number"), "pump_duty.head_m"),
        (Column("As a pump: speed", "rpm", "whole"), "pump_duty.speed_rpm"),
        (Column("As a pump: efficiency", "", "percent"), "pump_duty.efficiency"),
    ]


def _supplier(*designs: Design) -> Table:
    """Each different machine of the designs."""

    def or_else(key: str, why: str) -> Callable[[Any], Any]:
        return lambda unit: why if (value := getattr(unit.supplier, key)) is None else value

    units = Counter(unit for design in designs for unit in design.units)
    several = max(design.machines for design in designs) > 1
    beyond = "beyond the curves"
    fields: list[Field] = [
        (Column("Machine"), lambda unit: unit.pump or "Made to measure"),
        (Column("Number", "", "whole"), lambda unit: units[unit] if several else None),
        (Column("Source of its BEP"), lambda unit: PUMP_BASES.get(unit.basis)),
        *pump_duty_fields(),
        (Column("As a turbine: flow", "L/s", "number"), "bep_flow_lps"),
        (Column("As a turbine: head", "m", "number"), "bep_head_m"),
        (Column("As a turbine: speed", "rpm", "whole"), "speed_rpm"),
        (Column("Impeller", "m", "ratio"), "diameter_m"),
        (Column("Runaway speed", "rpm", "amount"), or_else("runaway_speed_rpm", beyond)),
        (Column("Runaway flow", "L/s", "number"), or_else("runaway_flow_lps", beyond)),
        (Column("Peak torque", "N·m", "number"), "supplier.peak_torque_nm"),
        (Column("Peak shaft power", "kW", "number"), "supplier.peak_shaft_power_kw"),
        (Column("Generator rating", "kW", "number"), "supplier.generator_kw"),
        (
            Column("Cavitation margin", "m", "tenths"),
            or_else("cavitation_margin_m", "needs --downstream"),
        ),
    ]
    note = "Flow, head and speed are at best efficiency. The rest are estimates, to be confirmed."
    return tabulate("For the supplier", fields, units, note, sideways=True)


def for_supplier(*designs: Design) -> dict[str, Table]:
    rows = tuple((name.capitalize(), basis) for name, basis in BASES.items())
    bases = Table("Basis of the estimates", (Column("Estimate"), Column("Basis and limits")), rows)
    return {"supplier": _supplier(*designs), "supplier_bases": bases}


def of_design(design: Design, a: Assumptions) -> dict[str, Table]:
    """What one design does and costs. One that never generates has none of these."""
    if design.energy_kwh_year <= 0:
        return {}
    return {
        "regions": regions(design),
        "costs": costs(design, a),
        "returns": returns(design, a),
        "cash_flow": cash_flow(design, a),
        "effectiveness": effectiveness(design, a),
        **for_supplier(design),
    }
