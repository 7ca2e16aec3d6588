"""Every result as plain tables."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from tailrace.assumptions import Assumptions
from tailrace.report.formats import OBJECTIVES
from tailrace.report.tables import designs, machines, networks, study
from tailrace.report.tables.table import Column, Table
from tailrace.report.words import kind

if TYPE_CHECKING:
    from tailrace.selection.evaluate import Evaluation, ObjectiveMap
    from tailrace.selection.select import Selection

__all__ = ["Column", "Table", "tables"]


def _selection(result: Selection) -> dict[str, Table]:
    a, choice = result.assumptions, result.recommended
    named = {"First choice": choice} if choice else {}
    if result.best is not choice and result.best.energy_kwh_year > 0:
        named["Ideal machine"] = result.best
    ideal = (
        "An ideal machine has the best BEP that could be asked for; no such pump may be on sale."
    )
    note = f"The best machine by {OBJECTIVES[a.objective]} in each layout. {ideal}"
    return {
        "design": designs.compared("The design", named, a, ideal if len(named) > 1 else ""),
        "layouts": designs.layouts(result.designs if named else (), a, note),
        "pumps": designs.pumps(result.pumps, a),
        "uncertainty": designs.uncertainty(result.pumps, a),
        "cost_sensitivity": designs.cost_sensitivity(result.cost_sensitivity, a),
        **designs.of_design(result.shown, a),
        **(designs.for_supplier(*named.values()) if named else {}),
    }


def _evaluation(result: Evaluation) -> dict[str, Table]:
    a, others = result.assumptions, result.designs if len(result.designs) > 1 else ()
    return {
        "design": designs.compared("The design", {"This machine": result.design}, a),
        "layouts": designs.layouts(others, a, "The same machine in each layout."),
        "uncertainty": designs.uncertainty([result.design], a),
        **designs.of_design(result.design, a),
    }


def _map(result: ObjectiveMap) -> dict[str, Table]:
    a = result.assumptions
    return {
        "design": designs.compared("The design", {"Best grid point": result.best}, a),
        **designs.of_design(result.best, a),
    }


_TABLES: dict[str, Callable[[Any], dict[str, Table]]] = {
    "Site": study.site,
    "Selection": _selection,
    "Evaluation": _evaluation,
    "ObjectiveMap": _map,
    "Conversions": machines.conversions,
    "Sizing": machines.sizing,
    "CurveCheck": machines.curve_check,
    "Screening": networks.screening,
    "Placement": networks.placement,
    "Export": networks.export,
}


def tables(result: Any) -> dict[str, Table]:
    """A result's tables by name, the most useful first. A table with no rows is left out."""
    made = _TABLES[kind(result)](result)
    if site := getattr(result, "site", None):
        made |= study.site(site)
    if isinstance(used := getattr(result, "assumptions", None), Assumptions):
        made["assumptions"] = study.assumptions(used, kind(result) == "Placement")
    return {name: table for name, table in made.items() if table.rows}
