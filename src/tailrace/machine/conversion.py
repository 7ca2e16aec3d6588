"""From a pump's BEP to its BEP as a turbine at the same speed, and back."""

from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

from tailrace.units import Values

Conversion: TypeAlias = Literal[
    "sharma", "yang", "stepanoff", "childs", "hancock", "alatorre-frenk"
]
CONVERSIONS: tuple[Conversion, ...] = get_args(Conversion)

# Turbine flow over pump flow, and turbine head over pump head, from the peak efficiency.
# Hancock's takes the turbine's efficiency, for which the pump's stands in when it alone is known.
_RATIOS: dict[Conversion, Callable[[Values], tuple[Values, Values]]] = {
    "sharma": lambda e: (e**-0.8, e**-1.2),
    "yang": lambda e: (1.2 / e**0.55, 1.2 / e**1.1),
    "stepanoff": lambda e: (e**-0.5, 1 / e),
    "childs": lambda e: (1 / e, 1 / e),
    "hancock": lambda e: (1 / e, 1 / e),
    "alatorre-frenk": lambda e: (
        (0.85 * e**5 + 0.385) / (2 * e**9.5 + 0.205),
        1 / (0.85 * e**5 + 0.385),
    ),
}


def to_turbine(
    model: Conversion, flow: Values, head: Values, efficiency: Values
) -> tuple[Values, Values]:
    """The turbine's BEP flow and head, in the units of the pump's.

    >>> [round(x, 2) for x in to_turbine("childs", 40.0, 20.0, 0.8)]
    [50.0, 25.0]
    """
    flow_ratio, head_ratio = _RATIOS[model](efficiency)
    return flow * flow_ratio, head * head_ratio


def to_pump(
    model: Conversion, flow: Values, head: Values, efficiency: Values
) -> tuple[Values, Values]:
    """The pump's BEP flow and head, in the units of the turbine's."""
    flow_ratio, head_ratio = _RATIOS[model](efficiency)
    return flow / flow_ratio, head / head_ratio
