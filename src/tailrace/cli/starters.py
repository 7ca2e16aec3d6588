"""The commands that give a user somewhere to start."""

import sys

from tailrace import files
from tailrace.cli import streams
from tailrace.cli.parser import Typed
from tailrace.cli.paths import check_writable, to_path
from tailrace.cli.request import assignments
from tailrace.errors import InputError


def init(typed: Typed) -> None:
    """Write a commented study file with every assumption.

    The file is study.toml unless another is named; - prints it. Use it with --settings.
    """
    from tailrace.settings import resolve, study_file

    changes = assignments(typed.get("set", ()), typed, placing=True)
    text = study_file(resolve(typed.get("preset"), overrides=changes), template=True)
    _write(typed, "study.toml", text.encode(), "Edit it, then add --settings {} to a command.")


def example(typed: Typed) -> None:
    """Write a synthetic year at a valve, as a log to try.

    The file is synthetic-year.csv unless another is named; - prints it.
    """
    from tailrace.example import example_log

    log = example_log()
    _write(typed, log.name, log.data, "Its data are synthetic. Try: tailrace select {}")


def _write(typed: Typed, default: str, content: bytes, next_step: str) -> None:
    name, *others = typed["paths"] or [default]
    if others:
        raise InputError(f"One file is written, and {len(others) + 1} are named. Name one.")
    if name == "-":
        return streams.send(content, sys.stdout)
    path = to_path(name)
    check_writable([path], None, ())
    if path.exists() and not typed.get("force"):
        raise InputError(f"{path}: this file exists. Choose another name, or add --force.")
    files.write(path, content)
    quoted = f'"{path}"' if " " in str(path) else path
    return streams.note(f"Wrote {path}. {next_step.format(quoted)}")


def serve(typed: Typed) -> None:
    """Open the web app in your browser. Ctrl-C stops it."""
    port = typed.get("port", "8000")
    if not (port.isdecimal() and len(port) < 6 and int(port) <= 65_535):
        raise InputError(f"--port cannot be {port}. Give a whole number up to 65535.")
    from tailrace.web import server

    server.serve(typed.get("host", "127.0.0.1"), int(port), not typed.get("no_browser"))
