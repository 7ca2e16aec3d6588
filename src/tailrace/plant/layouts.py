"""How each layout runs one machine at one step, in closed form.

Everything is relative to the BEP at nominal speed: x is the site's flow, y its head, q the flow
through the machine and s its speed. With v = s/q, the power is q³ g(v) and the head q² k(v),
where g(v) = p3 + p2 v + p1 v² + p0 v³ and k(v) = h2 + h1 v + h0 v².
"""

from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from tailrace.machine.curves import Curves
from tailrace.units import Values

Layout: TypeAlias = Literal["hydraulic", "electrical", "coupled"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)


class Envelope(NamedTuple):
    """A machine's limits, and the points of its curves that do not depend on the step."""

    curves: Curves
    lower: Values  # power limits
    upper: Values
    most_flow: Values  # at the upper limit and nominal speed
    slowest: Values = 1.0
    fastest: Values = 1.0
    best_v: Values = 1.0  # for the most power from a given flow
    best_v_at_head: Values = 1.0  # for the most power from a given head


class Point(NamedTuple):
    """Where the machine would run. The caller applies the lower limit."""

    flow: Values
    speed: Values
    power: Values  # zero or less where it cannot run
    regulated: Values = True  # False where the downstream pressure cannot be held


def hydraulic(e: Envelope, x: Values, y: Values, exact: bool) -> Point:
    """Fixed speed, a series valve and a bypass: q = min(x, h⁻¹(y), p⁻¹(upper limit))."""
    at_head = e.curves.flow_at_head(y)
    q = np.minimum(np.minimum(x, e.most_flow), at_head)
    # Left of the head curve's bottom, less flow needs more head than there may be.
    fits = q + at_head > 2 * e.curves.least_head_flow
    return Point(q, 1.0, e.curves.power(q) * fits)


def _g(c: Curves, v: Values) -> Values:
    return ((c.p0 * v + c.p1) * v + c.p2) * v + c.p3


def _fitting_v(c: Curves, x: Values, y: Values) -> tuple[Values, Values, Values]:
    """The range of v in which the whole flow needs no more than the head, and if there is one."""
    h0 = c.h0 + 2e-4 * (abs(c.h0) < 1e-4)  # Novara's h0 passes through zero at Ns = 91
    middle = -c.h1 / (2 * h0)
    square = y / (x * x) / h0 + (middle**2 - c.h2 / h0)
    half = np.sqrt(np.maximum(square, 0))
    if np.all(h0 > 0):
        return middle - half, middle + half, square >= 0
    opens_down = h0 < 0
    low = np.where(opens_down, middle + half, middle - half)
    return low, np.where(opens_down, np.inf, middle + half), (square >= 0) | opens_down


def electrical(e: Envelope, x: Values, y: Values, exact: bool) -> Point:
    """All flow passes the machine, its speed is free, and a series valve takes the spare head.

    Unless `exact`, the speed is not lowered or raised to where it meets the upper limit.
    """
    low, high, fits = _fitting_v(e.curves, x, y)
    low, high = np.maximum(low, e.slowest / x), np.minimum(high, e.fastest / x)
    fits = fits & (low <= high)
    low = np.minimum(low, high)
    v = np.minimum(np.maximum(e.best_v, low), high)
    cube = x * x * x
    power = _g(e.curves, v) * cube
    over = fits & (power > e.upper)
    if over.any():
        # The limit is met between the best speed and an end of the range that makes less.
        slow_end = _g(e.curves, low) * cube <= e.upper
        fits = fits & (~over | slow_end | (_g(e.curves, high) * cube <= e.upper))
        if exact:
            target = e.upper / cube
            end = np.where(over, np.where(slow_end, low, high), v)
            v = _bisect(e.curves, target, end, v, over & fits)
        power = np.minimum(power, e.upper)
    regulated = fits & (power > 0)
    return Point(x, v * x, power * regulated, regulated)


def _bisect(c: Curves, target: Values, under: Values, over: Values, where: Values) -> Values:
    """`over`, with the v at which g(v) = target in the chosen places."""

    def pick(values: Values) -> Values:
        return np.broadcast_to(values, where.shape)[where] if np.ndim(values) else values

    c = Curves(0.0, 0.0, 1.0, pick(c.p0), pick(c.p1), pick(c.p2), c.p3)
    result, target, under, over = over.copy(), pick(target), pick(under), pick(over)
    for _ in range(26):
        middle = (under + over) / 2
        above = _g(c, middle) > target
        under, over = np.where(above, under, middle), np.where(above, middle, over)
    result[where] = under
    return result


def electrical_without_valve(e: Envelope, x: Values, y: Values, exact: bool) -> Point:
    """Carravetta's variant: the speed alone must make the machine take the whole head."""
    low, high, fits = _fitting_v(e.curves, x, y)
    speed: Values = 1.0
    best: Values = 0.0
    for root in (low, high):
        s = np.clip(root * x, e.slowest, e.fastest)
        power = _g(e.curves, s / x) * x**3
        better = fits & (s == root * x) & (power <= e.upper) & (power > best)
        speed, best = np.where(better, s, speed), np.where(better, power, best)
    return Point(x, speed, best, np.asarray(best) > 0)


def coupled(e: Envelope, x: Values, y: Values, exact: bool) -> Point:
    """Both flow and speed are free.

    At u = q/s the flow, the head and the top speed each bound the speed. The power under each
    bound has one peak in u, so the best u is a peak or a crossing. Unless `exact`, flow and speed
    are not brought down to where they meet the upper limit.
    """
    c = e.curves
    low, high, _ = _fitting_v(c, x, y)
    v = np.minimum(np.maximum(e.best_v, low), high)
    v = np.maximum(v, np.minimum(e.best_v, e.best_v_at_head))
    v = np.minimum(v, np.maximum(e.best_v, e.best_v_at_head))
    u = np.maximum(1 / v, np.minimum(x / e.fastest, c.flow_at_head(y / e.fastest**2)))
    u = np.minimum(u, np.minimum(x / e.slowest, c.flow_at_head(y / e.slowest**2)))
    s = np.minimum(np.minimum(x / u, e.fastest), np.sqrt(y / np.maximum(c.head(u), 1e-6)))
    power = c.power(u) * (s * s * s) * (s >= e.slowest * (1 - 1e-5))
    if exact and (over := power > e.upper).any():
        slower = np.maximum(s * np.cbrt(e.upper / np.maximum(power, e.upper)), e.slowest)
        u = np.where(over, c.flow_at_power(e.upper / slower**3), u)
        s = np.where(over, slower, s)
    return Point(u * s if exact else x, s, np.minimum(power, e.upper))
