"""Run the command line in this process, which is quick, or in one of its own."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from tailrace.cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        assert self.out, self.err
        return json.loads(self.out, parse_constant=refuse)


def tailrace(*args, stdin=b"", encoding="utf-8"):
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding, newline="\n") for _ in range(2))
    with (
        redirect_stdout(out),
        redirect_stderr(err),
        mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        mock.patch.dict(os.environ, TAILRACE_TRACEBACK="1"),
    ):
        try:
            main([str(arg) for arg in args])
        except SystemExit as stop:
            code = stop.code
    return Done(code, *(s.detach().getvalue().decode(encoding) for s in (out, err)))


def start(*args, **options):
    """The installed script where there is one, since workers are spawned from it."""
    script = Path(sys.executable).with_name("tailrace")
    program = [script] if script.exists() else [sys.executable, "-m", "tailrace"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*map(str, [*program, *args])], **options)
