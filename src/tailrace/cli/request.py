"""What was typed, sorted into the library's arguments and the outputs to make."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tailrace.cli.output import Outputs
from tailrace.cli.parser import Typed
from tailrace.cli.paths import expand
from tailrace.errors import InputError
from tailrace.files import Source

_FILE_FLAGS = ("settings", "catalogue", "prototype", "tariff")
_LISTS = ("layouts", "valves", "allowed_pipes", "barred_pipes")


@dataclass(frozen=True)
class Request:
    files: list[Source]
    options: dict[str, Any]  # keyword arguments for the library
    outputs: Outputs

    @classmethod
    def of(cls, typed: Typed, missing: str | None = None, placing: bool = False) -> "Request":
        """`missing` is what to say if no file is named, where one must be."""
        options = dict(typed)
        names = options.pop("paths")
        if missing and not names:
            raise InputError(missing)
        if [*names, *map(options.get, _FILE_FLAGS)].count("-") > 1:
            raise InputError("- is given twice, and there is one standard input. Name a file.")
        outputs = Outputs.taken_from(options)
        options |= assignments(options.pop("set", ()), options, placing)
        for key in set(_LISTS) & set(typed):
            parts = (part.strip() for value in typed[key] for part in value.split(","))
            options[key] = list(dict.fromkeys(filter(None, parts)))
        for key in set(_FILE_FLAGS) & set(options):
            options[key] = only([*expand(options[key])], f"--{key}")
        request = cls([file for name in names for file in expand(name)], options, outputs)
        outputs.check(request.inputs)
        return request

    @property
    def inputs(self) -> list[Source]:
        return [*self.files, *(self.options[key] for key in _FILE_FLAGS if key in self.options)]


def only(files: Sequence[Source], taker: str) -> Source:
    if len(files) > 1:
        raise InputError(f"{taker} takes one file, and {len(files)} are given. Name one.")
    return files[0]


def assignments(texts: Sequence[str], flagged: Typed, placing: bool) -> dict[str, str]:
    """Each `--set NAME=VALUE`, refusing those that a flag contradicts or that nothing reads."""
    values: dict[str, str] = {}
    for text in texts:
        from tailrace.settings import describe, resolve

        name, equals, value = (part.strip() for part in text.partition("="))
        name = name.replace("-", "_")
        if not (name and equals):
            raise InputError(f"--set cannot be {text}. Give NAME=VALUE, such as years=15.")
        if name not in describe():
            resolve(overrides={name: value})  # refuses it, and offers the nearest names
        if name in flagged:
            raise InputError(f"{name} is given both by --set and by its own flag. Keep one.")
        if describe()[name].group == "Placement" and not placing:
            raise InputError(f"--set {name} applies only to `tailrace place`. Leave it out.")
        if describe()[name].kind == "array":  # also as a study file writes it
            value = value.strip("[]").replace('"', "")
        values[name] = value.strip('"')
    return values
