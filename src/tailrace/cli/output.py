"""Where a result goes: the files that were asked for, then the terminal."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tailrace import files
from tailrace.cli import interrupt, streams
from tailrace.cli.paths import check_writable, to_path
from tailrace.errors import InputError

_SUFFIXES = {"report": ".html", "xlsx": ".xlsx", "series": ".csv", "export": ".inp"}
_STYLE = ("figure_format", "dpi", "colour_map", "text_size")


@dataclass(frozen=True)
class Outputs:
    json: bool = False
    report: Path | None = None
    xlsx: Path | None = None
    series: Path | None = None
    export: Path | None = None
    figures: Path | None = None
    style: dict[str, str] = field(default_factory=dict)

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Outputs":
        """Remove the output flags from `options`."""
        paths = {}
        for key in (*_SUFFIXES, "figures"):
            if (name := options.pop(key, None)) == "-":
                raise InputError(f"--{key} cannot go to standard output. Give it a name.")
            paths[key] = None if name is None else to_path(name)
        style = {key: options.pop(key) for key in _STYLE if key in options}
        return cls(options.pop("json", False), **paths, style=style)

    @property
    def files(self) -> list[Path]:
        return [path for key in _SUFFIXES if (path := getattr(self, key))]

    @property
    def draws(self) -> bool:
        return bool(self.report or self.figures)

    def check(self, inputs: Iterable[Any]) -> None:
        check_writable(self.files, self.figures, inputs)

    def deliver(self, result: Any, model: bytes = b"", export: Any = None) -> None:
        interrupt.check()
        if self.export:
            files.write(self.export, model)
        streams.send(self._text(result, export), sys.stdout)
        for warning in dict.fromkeys([*result.warnings, *(export.warnings if export else ())]):
            streams.note(f"Warning: {warning}")

    def _text(self, result: Any, export: Any) -> str:
        if not self.json:
            from tailrace.cli.terminal import render

            return render(result, export)
        from tailrace.report.data import plain, to_dict, to_json

        data = to_dict(result)
        if export:
            data["export"] = plain(export)
            data["warnings"] = list(dict.fromkeys([*result.warnings, *export.warnings]))
        return to_json(data) + "\n"
