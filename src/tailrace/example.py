"""A synthetic year at a pressure reducing valve, for the demo, the manual and the benchmarks."""

import numpy as np

from tailrace.files import NamedBytes
from tailrace.units import Values


def example_log(rows: int = 35_040, seed: int = 2021) -> NamedBytes:
    """A CSV file of one synthetic year in even steps: 15 minutes by default.

    Demand has a morning and an evening peak, a summer high and noise. The upstream pressure sags
    with the square of the flow, and the valve holds the downstream pressure.
    """
    rng = np.random.default_rng(seed)
    seconds = np.arange(rows) * (365 * 86_400 // rows)
    day, hour = seconds / 86_400, seconds / 3600 % 24
    late = 1.3 * (np.floor(day) % 7 >= 5)  # weekends start later

    def peak(centre: Values, width: float) -> Values:
        return np.exp(-(((hour - centre) / width) ** 2))

    daily = 0.45 + 0.62 * peak(7.8 + late, 1.9) + 0.5 * peak(13.5, 4.5) + 0.55 * peak(19.7, 2.4)
    season = 1 - 0.12 * np.cos(2 * np.pi * (day - 20) / 365)
    flow = 42 * daily * season * rng.lognormal(0, 0.06, rows)
    upstream = 84 - 0.0028 * flow**2 + rng.normal(0, 0.8, rows)
    downstream = 32 + rng.normal(0, 0.15, rows)
    times = np.datetime_as_string(np.datetime64("2024-01-01T00:00:00") + seconds).tolist()
    lines = ["Time,Flow (L/s),Upstream pressure (m),Downstream pressure (m)"]
    columns = zip(times, flow.tolist(), upstream.tolist(), downstream.tolist(), strict=True)
    lines += [f"{t},{q:.2f},{up:.2f},{down:.2f}" for t, q, up, down in columns]
    return NamedBytes("synthetic-year.csv", ("\n".join(lines) + "\n").encode())
