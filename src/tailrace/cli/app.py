"""The commands, and the flags that each takes."""

import sys
from dataclasses import replace
from typing import Annotated

import typer

from tailrace import __version__
from tailrace.cli import flags as f
from tailrace.cli import networks, sites, starters, streams
from tailrace.cli.flags import Flags
from tailrace.cli.parser import Command, register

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
            "Study": (*f.ASSUMPTIONS, f.LAYOUT, f.CATALOGUE, f.PRICE),
            "Workers, for an exhaustive search": f.WORKERS,
            **_output(f.EXPORT),
        },
    ),
    "serve": Command(starters.serve, "", {"Server": f.SERVER}),
    "init": Command(starters.init, "[STUDY.toml]", {"Options": (f.PRESET, f.SET, f.FORCE)}),
    "example": Command(starters.example, "[OUT.csv]", {"Options": (f.FORCE,)}),
}


def _version(asked: bool) -> None:
    if asked:
        streams.send(f"tailrace {__version__}\n", sys.stdout)
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Choose, place and price pumps as turbines in water networks."""


def run(args: list[str]) -> None:
    # Plain help starts sooner than Rich's, and leaves messages unboxed for scripts to read.
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(no_args_is_help=True, epilog="To try it: tailrace select --example")(_top)
    for name, command in COMMANDS.items():
        # Building every command's flags would double the time to start.
        register(app, name, command if name in args else replace(command, groups={}))
    app(args=args, prog_name="tailrace")
