"""A fleet of synthetic year-long logs, and the public models, through `tailrace screen`."""

import io
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from harness import DATA, TAILRACE, Case, process

from tailrace.example import example_log

FEW, MANY = 40, 200
GROWTH_ALLOWED = 1.15  # of peak memory, for five times the logs


def write_fleet(folder: Path) -> list[Path]:
    """The example year at flows from a tenth to four times its own, and various pressures."""
    year = pd.read_csv(io.BytesIO(example_log().data))
    _, flow, upstream, _ = year.columns
    rng = np.random.default_rng(5)
    paths = [folder / f"site-{n:03}.csv" for n in range(MANY)]
    for path in paths:
        size, lift = np.exp(rng.uniform(np.log(0.1), np.log(4))), rng.uniform(-20, 40)
        site = year.assign(**{flow: year[flow] * size, upstream: year[upstream] + lift})
        site.round(2).to_csv(path, index=False)
    return paths


def cases() -> Iterator[Case]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "logs").mkdir()
        paths = write_fleet(scratch / "logs")
        screen = [*TAILRACE, "screen", "--json"]
        few = process([*screen, "--jobs", "2", *paths[:FEW]], scratch)
        many = process([*screen, "--jobs", "2", scratch / "logs"], scratch)
        ranked = len(json.loads(many.stdout)["sites"])
        yield Case(
            f"`screen`, {MANY} year-long 15-minute logs, 2 jobs",
            f"{many.seconds:.0f} s, {ranked} sites ranked",
            "under 180 s",
            many.seconds < 180 and ranked == MANY,
        )
        yield Case(
            f"`screen`, peak memory of all processes, {FEW} logs and {MANY}",
            f"{few.peak_mb:.0f} MB and {many.peak_mb:.0f} MB",
            f"under {GROWTH_ALLOWED - 1:.0%} more",
            many.peak_mb < GROWTH_ALLOWED * few.peak_mb,
        )
        for file, size in (
            ("L-TOWN.inp", "905 pipes, a week"),
            ("Net6.inp", "3,829 pipes, 4 days"),
        ):
            label, model = f"`screen` {file}, {size}", DATA / "networks" / file
            if not model.exists():
                yield Case(label, "skipped: the model is not here", "none", None)
                continue
            run = process([*screen, model], scratch)
            yield Case(label, f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB", "none", True)
