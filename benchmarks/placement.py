"""`tailrace place` on the public models, and its default search beside the others."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import DATA, TAILRACE, Case, process

import tailrace
from tailrace.files import NamedBytes

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from grids import random_network

MOST_MB = 2000
MOST_SOLVES = 400
UNSEEN = range(200, 212)  # seeds that no test uses
TIMED = (  # file, turbines, minimum pressure [m], target [s]
    ("jowitt-xu.inp", 5, 20, 5),
    ("modena.inp", 3, 15, 20),
    ("L-TOWN.inp", 3, 20, 180),
    ("Net6.inp", 1, 20, 600),
)


def timings() -> Iterator[Case]:
    for file, turbines, pressure, seconds in TIMED:
        label, model = f"`place` {file}, {turbines} at {pressure} m", DATA / "networks" / file
        target = f"under {seconds} s, {MOST_MB:,} MB and {MOST_SOLVES} solves"
        if not model.exists():
            yield Case(label, "skipped: the model is not here", target, None)
            continue
        flags = ["--turbines", str(turbines), "--min-pressure", str(pressure), "--json"]
        with tempfile.TemporaryDirectory() as scratch:
            run = process([*TAILRACE, "place", model, *flags], Path(scratch))
        result = json.loads(run.stdout)
        within = run.seconds < seconds and run.peak_mb < MOST_MB and result["solves"] <= MOST_SOLVES
        yield Case(
            label,
            f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB, {result['solves']} solves, "
            f"{result['power_kw']:.2f} kW",
            target,
            within and result["power_kw"] > 0,
        )


def quality() -> Iterator[Case]:
    methods = ("best", "discharge", "exhaustive")
    shares: dict[str, list[float]] = {method: [] for method in methods}
    solves = dict.fromkeys(methods, 0)
    for seed in UNSEEN:
        model = NamedBytes("synthetic.inp", random_network(seed).encode())
        found = {m: tailrace.place(model, turbines=3, efficiency=1, method=m) for m in methods}
        for method, result in found.items():
            solves[method] += result.solves
            if reference := found["exhaustive"].power_kw:
                shares[method].append(result.power_kw / reference)
    yield Case(
        f"`place`, 3 ideal turbines in {len(shares['best'])} synthetic looped networks: the "
        "worst share of exhaustive search's power",
        f"best {min(shares['best']):.1%} in {solves['best']:,} solves; discharge "
        f"{min(shares['discharge']):.1%} in {solves['discharge']:,}; exhaustive takes "
        f"{solves['exhaustive']:,}",
        "best 99.5 %",
        min(shares["best"]) >= 0.995,
    )


def cases() -> Iterator[Case]:
    yield from timings()
    yield from quality()
