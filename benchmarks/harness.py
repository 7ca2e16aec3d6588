"""What every benchmark shares: a row of the table, and ways to time a call or a process."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil

T = TypeVar("T")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"  # third-party files; may be absent
TAILRACE = [sys.executable, "-m", "tailrace"]


@dataclass(frozen=True)
class Case:
    """One row of the table that `make bench` prints."""

    name: str
    measured: str  # with its unit, and the baseline and ratio where there is one
    target: str
    met: bool | None  # None where the case was skipped


def timed(call: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median wall time [s] of a call, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 2], result


@dataclass(frozen=True)
class Finished:
    seconds: float
    peak_mb: float  # resident, summed over the process and its children
    stdout: str


def process(command: list[str | Path], scratch: Path) -> Finished:
    """Run a whole process to its end, sampling its memory. It must exit with 0."""
    out, err = scratch / "stdout.txt", scratch / "stderr.txt"
    peak = 0
    with out.open("wb") as stdout, err.open("wb") as stderr:
        start = time.perf_counter()
        child = psutil.Popen([os.fspath(part) for part in command], stdout=stdout, stderr=stderr)
        while True:
            with suppress(psutil.Error):
                family = [child, *child.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                code = child.wait(0.03)
                break
        seconds = time.perf_counter() - start
    if code:
        raise RuntimeError(f"{command} failed: {err.read_text(encoding='utf-8')}")
    return Finished(seconds, peak / 1e6, out.read_text(encoding="utf-8"))
