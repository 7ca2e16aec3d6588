"""A valve's log into a `Site`."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tailrace.errors import InputError
from tailrace.files import Source, load
from tailrace.plant.site import Column, Reading, Site
from tailrace.readers.options import LogOptions

_FACTORS = {"l/s": 1e-3, "m3/h": 1 / 3600, "m3/s": 1.0, "m": 1.0, "bar": 1e5 / 9810}
_NAMES = {
    "flow": r"flow|^qa?\b",
    "head": r"head|^ha?\b",
    "upstream": "upstream|inlet",
    "downstream": "downstream|outlet",
    "time": "time|date",
}


def read_log(sources: Sequence[Source], options: LogOptions = LogOptions()) -> Site:  # noqa: B008
    """Read a plain CSV, TXT or XLSX log with its units in the header."""
    import pandas as pd

    file = load(sources[0], 10**9)
    if file.data[:2] == b"PK":
        frame = pd.read_excel(io.BytesIO(file.data), engine="calamine")
    else:
        frame = pd.read_csv(io.BytesIO(file.data), sep="," if b"," in file.data[:99] else r"\s+")
    return read_frame(frame, options, Path(file.name).stem)


def read_frame(frame: Any, options: LogOptions = LogOptions(), name: str = "site") -> Site:  # noqa: B008
    """Read a DataFrame whose column names give the units."""
    import pandas as pd

    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis("time").reset_index()
    found: dict[str, Any] = {}
    columns = []
    for role, pattern in _NAMES.items():
        given = getattr(options, role)
        if given is not None and re.fullmatch(r"[\d.]+", str(given)):
            found[role] = np.full(len(frame), float(given))
            continue
        names = [c for c in frame if re.search(re.escape(given) if given else pattern, c, re.I)]
        if not names:
            continue
        if role == "time":
            text = frame[names[0]]
            found[role] = pd.to_datetime(text, dayfirst="/" in str(text.iloc[0])).to_numpy()
            continue
        match = re.search(r"[(\[](.*)[)\]]", names[0])
        unit = match[1] if match else options.flow_unit if role == "flow" else options.head_unit
        if unit is None or unit.lower() not in _FACTORS:
            field = "flow_unit" if role == "flow" else "head_unit"
            raise InputError(f"{name}: no unit. Give --{field.replace('_', '-')}.", field)
        found[role] = pd.to_numeric(frame[names[0]], errors="coerce") * _FACTORS[unit.lower()]
        columns.append(Column(role, names[0], unit, name))
    if "head" not in found and {"upstream", "downstream"} <= set(found):
        found["head"] = found["upstream"] - found["downstream"]
    for role in ("flow", "head"):
        if role not in found:
            raise InputError(f"{name}: no column of {role}. Name it with --{role}.", role)
    keep = np.isfinite(np.asarray(found["flow"] + found["head"]))
    step = (
        float(np.median(np.diff(found["time"])) / np.timedelta64(1, "s"))
        if "time" in found
        else 3600.0
    )
    kept = {role: np.asarray(values)[keep] for role, values in found.items()}
    reading = Reading(tuple(columns), None, None, step, step * keep.size, float(keep.mean()))
    return Site(
        kept["flow"],
        kept["head"],
        np.full(keep.sum(), step),
        kept.get("downstream"),
        kept.get("time"),
        name=name,
        reading=reading,
    )


def site_warnings(site: Site) -> tuple[str, ...]:
    """What about a record would mislead."""
    if site.duration.sum() < 300 * 86400:
        return ("The record is too short to show the seasons.",)
    return ()
