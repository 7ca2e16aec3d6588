"""Synthetic sites and turbines, and the bridge from a design to its slow twin."""

import math

import numpy as np
import slow

from tailrace.machine.pump import TurbinePoints
from tailrace.plant.site import Site


def site(flow_lps, head_m, hours=1.0, downstream_m=None, **more):
    flow, head, hours = (
        np.array(v, float) for v in np.broadcast_arrays(np.atleast_1d(flow_lps), head_m, hours)
    )
    downstream = None if downstream_m is None else np.zeros(flow.shape) + downstream_m
    return Site(flow / 1e3, head, hours * 3600, downstream, **more)


def demand_site(seed, rows, flow_lps=None, head_m=None, swing=None, downstream_m=30.0):
    """A daily pattern with noise, whose head sags with the flow. Odd seeds have two regimes."""
    rng = np.random.default_rng(seed)
    drawn = rng.uniform(15, 120), rng.uniform(20, 70), rng.uniform(0.1, 0.45)
    mean, head, swing = flow_lps or drawn[0], head_m or drawn[1], swing or drawn[2]
    shape = 1 + swing * np.sin(np.arange(rows) * 2 * np.pi / 24)
    shape *= rng.lognormal(0, swing / 4, rows)
    if seed % 2:
        shape[: rows // 3] *= 1 + 2 * swing
    heads = head * (1.1 - 0.1 * np.minimum(shape, 2) ** 2) * rng.lognormal(0, 0.03, rows)
    return site(mean * shape, heads, downstream_m=downstream_m)


def turbine_points(twin, rpm=1510.0, diameter=0.25, low=0.5, high=1.6, count=12, noise=0.0, seed=0):
    """Test-rig points of a slow machine."""
    flow = twin.flow * np.linspace(low, high, count)
    head, power = np.random.default_rng(seed).normal(1, noise, (2, count))
    head, power = head * twin.head_at(flow), power * twin.power_at(flow)
    return TurbinePoints("synthetic turbine", flow, head, power, rpm, diameter)


def twins(design, model="novara", lower=0.375):
    """Slow machines from the figures that a design reports."""
    upper = design.upper_limit or math.inf
    return [
        slow.machine(
            u.bep_flow_lps / 1e3, u.bep_head_m, u.speed_rpm, model, u.efficiency, lower, upper
        )
        for u in design.units
    ]
