"""Build Typer commands from groups of flags."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import typer
from typer.core import TyperCommand

from tailrace.cli.flags import Flag, Flags
from tailrace.errors import InputError

# What was typed, by the library's keyword. The positional arguments are under "paths".
Typed: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Command:
    run: Callable[[Typed], None]  # its docstring is the help
    paths: str  # as the usage line shows them; empty where it takes none
    groups: Mapping[str, Flags]  # by their headings in the help

    @property
    def flags(self) -> Flags:
        return tuple(flag for group in self.groups.values() for flag in group)


def _parameter(flag: Flag) -> inspect.Parameter:
    kind: Any = (list[str] | None) if flag.metavar else bool
    option = typer.Option(flag.name, metavar=flag.metavar or None)
    default = inspect.Parameter.empty if flag.required else None if flag.metavar else False
    return inspect.Parameter(
        flag.key,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, option],
    )


def _value(flag: Flag, values: list[str] | bool) -> Any:
    if isinstance(values, bool):
        return values
    for value in values:
        # Either would be taken as no flag at all, or would swallow the next flag.
        if not value.strip() or value.startswith("--"):
            raise InputError(f"{flag.name} has no value. Give {flag.name} {flag.metavar}.")
    if flag.repeat == "never" and len(set(values)) > 1:
        raise InputError(f"{flag.name} is given as {values[0]} and as {values[-1]}. Keep one.")
    return list(values) if flag.repeat == "all" else values[-1]


def register(app: typer.Typer, name: str, command: Command) -> None:
    """Add a command whose help lists its flags in their groups."""

    class Grouped(TyperCommand):
        def format_options(self, ctx: Any, formatter: Any) -> None:
            for heading, flags in command.groups.items():
                with formatter.section(heading):
                    formatter.write_dl([(f"{f.name} {f.metavar}".strip(), f.help) for f in flags])

        def collect_usage_pieces(self, ctx: Any) -> list[str]:
            return [f"{command.paths} [OPTIONS]".strip()]

    def call(paths: list[str] | None = None, **values: Any) -> None:
        typed = {f.key: _value(f, values[f.key]) for f in command.flags if values[f.key]}
        command.run({"paths": list(paths or ()), **typed})

    parameters = [_parameter(flag) for flag in command.flags]
    if command.paths:
        paths = Annotated[list[str] | None, typer.Argument()]
        parameters.append(
            inspect.Parameter(
                "paths", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=paths
            )
        )
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(name, cls=Grouped, help=command.run.__doc__)(call)
