"""The two promises: programs written against a release keep working, and stored files open.

`interface.txt` lists every public name, one to a line. A line is never changed or removed. To make
something new public, run `UPDATE_INTERFACE=1 pytest tests/released`, which only adds lines.
The files in `stored/` were written by a release, and are never edited.
"""

import inspect
import json
import os
import tomllib
from functools import cache
from pathlib import Path

import pytest
from command import EXAMPLES
from command import tailrace as run

import tailrace
from tailrace.cli.commands import COMMANDS
from tailrace.settings import describe
from tailrace.web.app import create_app
from tailrace.web.limits import Limits

HERE = Path(__file__).parent
LOG, MODEL = EXAMPLES / "logs" / "harbour.csv", EXAMPLES / "town.inp"
TURBINE = EXAMPLES / "turbine-test.csv"


def functions():
    for name in tailrace.__all__:
        parameters = inspect.signature(getattr(tailrace, name)).parameters.values()
        for place, p in enumerate(parameters):
            at = f" at {place}" if p.kind is p.POSITIONAL_OR_KEYWORD else ""
            default = "" if p.default is p.empty else f" = {p.default!r}"
            yield f"function {name}: {'**' * (p.kind is p.VAR_KEYWORD)}{p.name}{at}{default}"


def flags():
    for name, command in COMMANDS.items():
        for flag in command.flags:
            yield f"flag {name}: {flag.name}{' VALUE' * bool(flag.metavar)}"


def settings():
    for name, setting in describe().items():
        yield f"setting {name}"
        yield from (f"setting {name}: {choice}" for choice in setting.choices)


def routes():
    described = create_app("127.0.0.1", Limits()).openapi()
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            yield f"route {method.upper()} {path}"
            yield from (
                f"route {method.upper()} {path}: {p['name']}" for p in route.get("parameters", ())
            )
    for name, schema in described["components"]["schemas"].items():
        yield from (f"schema {name}: {key}" for key in schema.get("properties", ()))


def json_keys(kind, data, value):
    """Each key by its path, with all designs as one. Every key must be an attribute too."""
    if isinstance(data, list):
        for item, held in zip(data, value, strict=True):
            yield from json_keys(kind, item, held)
    elif isinstance(data, dict):
        for key, item in data.items():
            yield f"key {kind}: {key}"
            if key not in ("format", "assumptions"):
                held = value[key] if isinstance(value, dict) else getattr(value, key)
                is_design = isinstance(item, dict) and "layout" in item and "npv" in item
                if isinstance(item, list) and item and isinstance(item[0], dict):
                    is_design = "layout" in item[0] and "npv" in item[0]
                yield from json_keys("design" if is_design else f"{kind}.{key}", item, held)


def results():
    chosen = tailrace.select(MODEL, valve="PRV-1", layout="hydraulic")
    empty = EXAMPLES / "README.md"
    made = {
        "select": tailrace.select(LOG, other_costs=1),
        "evaluate": tailrace.evaluate(LOG, bep_flow_lps=30, bep_head_m=30, layout="coupled"),
        "map": tailrace.map(LOG, points=3),
        "convert": tailrace.convert(to="pump", bep_flow_lps=30, bep_head_m=30, efficiency=0.7),
        "size": tailrace.size(LOG),
        "curves": tailrace.curves(TURBINE, LOG),
        "screen": tailrace.screen([MODEL, LOG, empty], valves="all", budget=1e5),
        "place": tailrace.place(MODEL, turbines=1, min_pressure_m=25, sweep=True),
        "export": tailrace.export(MODEL, "PRV-1", chosen.recommended),
    }
    for name, result in made.items():
        yield from json_keys(name, tailrace.to_dict(result), result)
    assert b"[VALVES]" in made["export"].data and b"[VALVES]" in made["place"].exported


@cache
def interface():
    return {*functions(), *flags(), *settings(), *routes(), *results()}


def released():
    path = HERE / "interface.txt"
    lines = set(path.read_text(encoding="utf-8").splitlines())
    if os.environ.get("UPDATE_INTERFACE"):
        lines |= interface()
        path.write_text("\n".join(sorted(lines)) + "\n", encoding="utf-8", newline="\n")
    return lines


def test_nothing_released_is_gone():
    assert sorted(released() - interface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(interface() - released()) == []


@pytest.mark.parametrize("name", ["study-1.toml", "result-1.json"])
def test_stored_assumptions_open_whole(name):
    path = HERE / "stored" / name
    text = path.read_text(encoding="utf-8")
    stored = json.loads(text)["assumptions"] if name.endswith("json") else tomllib.loads(text)
    stored.pop("format", None)
    used = run("evaluate", LOG, "--bep-flow", 30, "--bep-head", 30, "--settings", path, "--json")
    assert len(stored) > 60
    assert {key: used.json["assumptions"][key] for key in stored} == stored


def test_a_stored_catalogue_opens_whole():
    catalogue = HERE / "stored" / "catalogue-1.csv"
    design = tailrace.evaluate(
        LOG, catalogue=catalogue, pump="Synthetic B", layout="hydraulic"
    ).design
    stated = (design.bep_flow_lps, design.bep_head_m, design.speed_rpm, design.efficiency)
    assert stated == pytest.approx((32.0, 28.0, 1510, 0.74))
    assert (design.diameter_m, design.costs["machines"]) == pytest.approx((0.25, 4200))
