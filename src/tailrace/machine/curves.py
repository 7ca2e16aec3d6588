"""A turbine's head and power against flow, each relative to its best efficiency point (BEP)."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from tailrace.units import Values

CurveModel: TypeAlias = Literal["novara", "derakhshan", "pugliese", "barbarelli"]
CURVE_MODELS: tuple[CurveModel, ...] = get_args(CurveModel)


@dataclass(frozen=True, eq=False)
class Curves:
    """h(q) = h0 + h1 q + h2 q² and p(q) = p0 + p1 q + p2 q² + p3 q³, with q = flow / BEP flow.

    At speed ratio s the affinity laws give the head s² h(q/s) and the power s³ p(q/s).
    """

    h0: Values
    h1: Values
    h2: Values
    p0: Values
    p1: Values
    p2: Values
    p3: float = 0.0

    def head(self, q: Values) -> Values:
        return (self.h2 * q + self.h1) * q + self.h0

    def power(self, q: Values) -> Values:
        upper_terms = self.p3 * q + self.p2 if self.p3 else self.p2
        return (upper_terms * q + self.p1) * q + self.p0

    def power_slope(self, q: Values) -> Values:
        return (3 * self.p3 * q + 2 * self.p2) * q + self.p1

    @property
    def least_head_flow(self) -> Values:
        """The flow at the bottom of the head curve, where its rising branch starts."""
        return -self.h1 / (2 * self.h2)

    def flow_at_head(self, head: Values) -> Values:
        """h⁻¹ on the rising branch. A head below the whole curve gives the curve's bottom.

        >>> round(float(curve_model("pugliese", 30.0).flow_at_head(1.0)), 6)
        1.0
        """
        bottom = self.least_head_flow
        return bottom + np.sqrt(np.maximum(head / self.h2 + (bottom**2 - self.h0 / self.h2), 0))

    def flow_at_power(self, power: Values) -> Values:
        """p⁻¹ on the rising branch."""
        if not self.p3:
            root = np.sqrt(np.maximum(self.p1**2 - 4 * self.p2 * (self.p0 - power), 0))
            return (root - self.p1) / (2 * self.p2)
        q = 1 + np.sqrt(power)  # above the root, from where Newton's steps fall to it
        for _ in range(9):
            q = q - (self.power(q) - power) / np.maximum(self.power_slope(q), 1e-3)
        return q

    @property
    def best_speed_per_flow(self) -> Values:
        """The s/q that makes the most power from a given flow: the peak of p(u)/u³, u = q/s.

        >>> round(1 / float(curve_model("pugliese", 30.0).best_speed_per_flow), 3)
        0.646
        """
        root = np.sqrt(np.maximum(self.p1**2 - 3 * self.p0 * self.p2, 0))
        return self.p2 / np.maximum(root - self.p1, 1e-2)

    @property
    def best_speed_per_flow_at_head(self) -> Values:
        """The s/q that makes the most power from a given head: the peak of p(u)/h(u)^1.5."""
        u = 1.1
        for _ in range(6):
            h, dh = self.head(u), 2 * self.h2 * u + self.h1
            p, dp, ddp = self.power(u), self.power_slope(u), 6 * self.p3 * u + 2 * self.p2
            slope = np.minimum(ddp * h - 0.5 * dp * dh - 3 * p * self.h2, -1e-3)
            u = np.clip(u - (dp * h - 1.5 * p * dh) / slope, 0.5, 4.0)
        return 1 / u


_FIXED = {
    "derakhshan": Curves(0.5314, -0.5468, 1.0283, 0.0, -0.39, 1.386, 0.004),
    "pugliese": Curves(0.388, -0.338, 0.950, 0.0, -0.483, 1.495, -0.012),
    "barbarelli": Curves(0.483, -0.406, 0.922, -0.183, -0.043, 1.185, 0.040),
}


def curve_model(name: CurveModel, specific_speed: Values) -> Curves:
    """A published model's curves. Only Novara and McNabola's depend on the specific speed."""
    if name in _FIXED:
        return _FIXED[name]
    h1 = 0.0099 * specific_speed - 1.0627
    p1 = 0.0108 * specific_speed - 0.2717
    return Curves(1 - 1.160 - h1, h1, 1.160, 1 - 1.248 - p1, p1, 1.248)
