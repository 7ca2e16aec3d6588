"""The baseline: HYPER's brute force in vectorised NumPy, one machine at a time.

It takes only the machine from Tailrace, so it also checks the hydraulic map.
"""

import numpy as np

from tailrace.machine.curves import CurveModel, curve_model
from tailrace.machine.turbine import peak_efficiency, specific_speed
from tailrace.plant.site import Site
from tailrace.units import Floats


def hydraulic_map(
    site: Site, flows: Floats, heads: Floats, model: CurveModel, speed_rpm: float
) -> Floats:
    """Shaft energy [kWh/year] as [head][flow], with Mitrovic's power limits."""
    values = np.empty((heads.size, flows.size))
    for row, head in enumerate(heads):
        for column, flow in enumerate(flows):
            c = curve_model(model, specific_speed(flow, head, speed_rpm))
            square = c.h1**2 - 4 * c.h2 * (c.h0 - site.head / head)
            at_head = (np.sqrt(np.maximum(square, 0)) - c.h1) / (2 * c.h2)
            q = np.minimum(site.flow / flow, at_head)
            p = np.minimum(((c.p3 * q + c.p2) * q + c.p1) * q + c.p0, 1.5)
            p = np.where((p >= 0.375) & (square >= 0), p, 0.0)
            bep_kw = 9.81 * flow * head * peak_efficiency(flow, head, speed_rpm)
            values[row, column] = bep_kw * 8760 * (p @ site.weight)
    return values
