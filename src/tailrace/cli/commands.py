"""The commands, and the flags that each takes."""

from tailrace.cli import flags as f
from tailrace.cli import networks, sites, starters
from tailrace.cli.flags import Flags
from tailrace.cli.parser import Command

_LOG = {"Reading a log, where the file does not say": f.LOG}
_SITE = {"Study": (*f.STUDY, f.TARIFF, f.VALVE), **_LOG}
_ONE_MACHINE = (*f.ASSUMPTIONS, f.LAYOUT, f.PRICE, f.TARIFF, f.VALVE)


def _output(*more: f.Flag) -> dict[str, Flags]:
    return {"Output": (*f.OUTPUT, *more), "Figures": f.FIGURES}


COMMANDS = {
    "select": Command(
        sites.select, "FILE...", {"Trying it": (f.EXAMPLE,), **_SITE, **_output(f.SERIES, f.EXPORT)}
    ),
    "evaluate": Command(
        sites.evaluate, "FILE...", {"Machine": f.MACHINE, **_SITE, **_output(f.SERIES, f.EXPORT)}
    ),
    "map": Command(sites.map, "FILE...", {"Grid": f.GRID, **_SITE, **_output()}),
    "convert": Command(sites.convert, "", {"Machine": f.CONVERSION, "Output": (f.JSON, f.XLSX)}),
    "size": Command(
        sites.size,
        "[FILE...]",
        {"Sizing": f.SIZING, "Study": (*_ONE_MACHINE, f.PROTOTYPE), **_LOG, **_output(f.SERIES)},
    ),
    "curves": Command(
        sites.curves, "FILE [SITE...]", {"Study": (f.SITE, *_ONE_MACHINE), **_LOG, **_output()}
    ),
    "screen": Command(
        networks.screen,
        "PATH...",
        {"Fleet": f.FLEET, "Study": f.STUDY, **_LOG, "Workers": f.WORKERS, **_output()},
    ),
    "place": Command(
        networks.place,
        "MODEL.inp",
        {
            "Placement": f.PLACEMENT,
            "Study": (*f.ASSUMPTIONS, f.PUMP_LAYOUT, f.CATALOGUE, f.PRICE),
            "Workers, for an exhaustive search": f.WORKERS,
            **_output(f.EXPORT),
        },
    ),
    "serve": Command(starters.serve, "", {"Server": f.SERVER}),
    "init": Command(starters.init, "[STUDY.toml]", {"Options": (f.PRESET, f.SET, f.FORCE)}),
    "example": Command(starters.example, "[OUT.csv]", {"Options": (f.FORCE,)}),
}
