"""Every assumption of a study, with its default, unit and meaning, and the papers' presets."""

import math
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tailrace.errors import InputError
from tailrace.machine.conversion import Conversion
from tailrace.machine.curves import CurveModel
from tailrace.machine.turbine import GRID_SPEEDS_RPM
from tailrace.plant.costs import Costs
from tailrace.plant.finance import Finance
from tailrace.plant.layouts import LAYOUTS, Layout
from tailrace.plant.plant import Regulation
from tailrace.plant.reliability import Standard
from tailrace.units import KW

Preset: TypeAlias = Literal["default", "mitrovic", "hyper", "pugliese", "carravetta"]
Objective: TypeAlias = Literal["energy", "npv", "payback", "effectiveness"]


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("true and false are not numbers")
    return value


def _as_list(value: object) -> object:
    """One value stands for a list of one, and text for the list that its commas separate."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return [value] if isinstance(value, int | float) else value


_Numeric = BeforeValidator(_not_a_switch)
_List = BeforeValidator(_as_list)
Number: TypeAlias = Annotated[float, _Numeric, Field(ge=-1e12, le=1e12)]
Amount: TypeAlias = Annotated[float, _Numeric, Field(ge=0, le=1e12)]
Positive: TypeAlias = Annotated[float, _Numeric, Field(gt=0, le=1e12)]
Share: TypeAlias = Annotated[float, _Numeric, Field(ge=0, le=1)]
Efficiency: TypeAlias = Annotated[float, _Numeric, Field(gt=0, le=1)]
Rate: TypeAlias = Annotated[float, _Numeric, Field(ge=-0.5, lt=1)]
Limit: TypeAlias = Annotated[float, _Numeric, Field(ge=0.1, le=10)]
Speed: TypeAlias = Annotated[float, _Numeric, Field(ge=50, le=20000)]
Count: TypeAlias = Annotated[int, _Numeric]
Triple: TypeAlias = Annotated[tuple[Amount, Amount, Amount], _List]
Pipes: TypeAlias = Annotated[tuple[str, ...], _List]


def _setting(default: object, group: str, meaning: str, unit: str = "", **limits: Any) -> Any:
    extra: dict[str, Any] = {"group": group, "unit": unit}
    return Field(default, description=meaning, json_schema_extra=extra, **limits)


class Assumptions(BaseModel):
    """All that a result depends on, but for the user's files. `settings.resolve` makes one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    preset: Preset = _setting("default", "Study", "The paper whose assumptions to start from")
    objective: Objective = _setting("npv", "Study", "What the search makes best")
    layouts: Annotated[tuple[Layout, ...], _List] = _setting(
        LAYOUTS, "Study", "The kinds of regulation to compare", min_length=1
    )
    machines: Count = _setting(1, "Study", "The most machines at a site", ge=1, le=4)
    arrangement: Literal["any", "parallel", "series"] = _setting(
        "any", "Study", "How several machines may be joined"
    )
    equal_machines: bool = _setting(False, "Study", "Allow only machines of one size at a site")
    search_space: Literal["market", "site", "closed-form"] = _setting(
        "market",
        "Study",
        "Where the best BEP is sought: in the catalogue's market, from 0.2 to 2.5 times the "
        "site's mean flow and head, or by Pugliese's closed form",
    )
    shortlist_share: Share = _setting(
        0.85, "Study", "Mark the pumps that reach this share of the best pump's NPV"
    )
    ranked_pumps: Count = _setting(20, "Study", "How many pumps to list", ge=1, le=1000)

    price: Amount = _setting(0.15, "Money", "What exported energy earns", "per kWh")
    hourly_prices: Annotated[tuple[Number, ...], _List] = _setting(
        (), "Money", "24 prices from midnight, in place of the one price", "per kWh"
    )
    own_use_kw: Amount = _setting(0.0, "Money", "Steady load at the site, served first", "kW")
    own_use_price: Amount = _setting(0.25, "Money", "What energy used on site saves", "per kWh")
    price_growth: Rate = _setting(0.0, "Money", "Growth of energy prices", "share a year")
    discount_rate: Rate = _setting(0.05, "Money", "Discount rate", "share a year")
    years: Count = _setting(10, "Money", "The years that NPV and IRR count", "years", ge=1, le=100)
    currency: str = _setting(
        "EUR",
        "Money",
        "A label only: convert the built-in costs, euros of about 2020, with cost_factor",
        min_length=1,
        max_length=12,
    )
    co2_kg_per_kwh: Amount = _setting(0.25, "Money", "CO₂ of the grid's energy", "kg/kWh")

    cost_model: Literal["itemised", "share"] = _setting(
        "itemised", "Costs", "Add up the items, or take the machine as a share of the whole"
    )
    cost_factor: Positive = _setting(
        1.0, "Costs", "Multiplies the estimated costs, for inflation or another currency"
    )
    machine_cost_slope: Triple = _setting(
        (11913.91, 12717.29, 15797.72),
        "Costs",
        "k in the cost k·Qb·√Hb + c of machine and generator, for 1, 2 and 3 pole pairs",
        "per m³/s·√m",
    )
    machine_cost_base: Triple = _setting(
        (1289.92, 1038.44, 1147.92), "Costs", "c in that cost, for 1, 2 and 3 pole pairs"
    )
    machine_cost_share: Efficiency = _setting(
        0.26, "Costs", "Share model: machine and generator over the investment"
    )
    installation_share: Amount = _setting(
        0.3, "Costs", "Itemised model: civil works over the machine's cost"
    )
    valve_cost_factor: Amount = _setting(6.7109, "Costs", "a in a valve's cost a·D^b, D in mm")
    valve_cost_exponent: Amount = _setting(1.3107, "Costs", "b in a valve's cost", le=3)
    valve_diameter_mm: Positive | Literal["auto"] = _setting(
        "auto", "Costs", "auto keeps the 99th-percentile flow under 3 m/s", "mm"
    )
    inverter_cost_base: Amount = _setting(1239.9, "Costs", "An inverter's fixed cost")
    inverter_cost_per_kw: Amount = _setting(165.72, "Costs", "And its cost by BEP power", "per kW")
    other_costs: Amount = _setting(0.0, "Costs", "Grid connection, chamber, permits and the like")
    upkeep_share: Share = _setting(0.15, "Costs", "Yearly upkeep over its basis", "share a year")
    upkeep_basis: Literal["machine", "investment"] = _setting(
        "machine", "Costs", "What upkeep is a share of"
    )
    generator_cost_share: Share = _setting(
        0.35, "Costs", "The part of a machine's cost that grows with a searched upper limit"
    )
    cost_sensitivity: Share = _setting(0.2, "Costs", "Test the choice with costs this far off")

    curves: CurveModel = _setting("novara", "Machine", "The model of head and power against flow")
    peak_efficiency: Efficiency | Literal["formula"] = _setting(
        "formula", "Machine", "Turbine efficiency at the BEP, or Novara's formula"
    )
    use_pump_efficiency: bool = _setting(
        False, "Machine", "Take a catalogue pump's own efficiency as its turbine efficiency"
    )
    conversion: Conversion = _setting("yang", "Machine", "From pump BEP to turbine BEP")
    grid_hz: Count = _setting(50, "Machine", "Grid frequency, 50 or 60", "Hz")
    speeds_rpm: Annotated[tuple[Speed, ...], _List] = _setting(
        (), "Machine", "Generator speeds to try; empty for the grid's three", "rpm", max_length=12
    )
    pump_standard: Standard = _setting("api", "Machine", "Build standard, for reliability")
    prototype_speed_rpm: Speed | Literal["auto"] = _setting(
        "auto", "Machine", "A measured turbine's test speed; auto reads it from the file", "rpm"
    )
    prototype_diameter_m: Annotated[Positive, Field(le=5)] | Literal["auto"] = _setting(
        "auto", "Machine", "A measured turbine's impeller; auto reads it from the file", "m"
    )

    upper_limit: Limit | Literal["none"] = _setting(
        1.5, "Regulation", "The most shaft power", "× BEP power"
    )
    lower_limit: Amount | Literal["quarter"] = _setting(
        "quarter", "Regulation", "The least shaft power, or a quarter of the most", "× BEP power"
    )
    search_upper_limit: bool = _setting(
        False, "Regulation", "Search the upper limit too, from 1 to 2.5, and pay for its generator"
    )
    min_speed_ratio: Annotated[float, _Numeric, Field(ge=0.05, le=1)] = _setting(
        0.5, "Regulation", "The slowest an inverter runs the machine", "× nominal"
    )
    max_speed_ratio: Annotated[float, _Numeric, Field(ge=1, le=5)] = _setting(
        1.2, "Regulation", "The fastest an inverter runs the machine", "× nominal"
    )
    max_speed_rpm: Speed | Literal["none"] = _setting(
        "none", "Regulation", "The top speed under an inverter, and in closed-form sizing", "rpm"
    )
    series_valve: bool = _setting(True, "Regulation", "The electrical layout has a series valve")
    whole_head_below_kw: Amount = _setting(
        0.0, "Regulation", "Electrical layout: below this power, speed takes the whole head", "kW"
    )
    unregulated_share: Share = _setting(
        0.01, "Regulation", "Time that the electrical layout may fail to hold the pressure", "share"
    )
    generator_efficiency: Efficiency = _setting(0.90, "Regulation", "Generator efficiency")
    inverter_efficiency: Efficiency = _setting(0.98, "Regulation", "Inverter efficiency")

    conversion_flow_error: Share = _setting(0.080, "Uncertainty", "σ of a converted BEP flow")
    conversion_head_error: Share = _setting(0.129, "Uncertainty", "σ of a converted BEP head")
    generic_flow_error: Share = _setting(0.14, "Uncertainty", "Further σ of a generic size's flow")
    generic_head_error: Share = _setting(0.07, "Uncertainty", "Further σ of a generic size's head")
    generic_efficiency_error: Share = _setting(
        0.03, "Uncertainty", "σ of a generic size's efficiency, where 0.03 is 3 points"
    )
    draws: Count = _setting(500, "Uncertainty", "Random machines for each pump", ge=20, le=20000)
    seed: Count = _setting(1, "Uncertainty", "The same seed repeats a run", ge=0, le=2**32)

    turbines: Count = _setting(1, "Placement", "Turbines to place; for NPV, the most", ge=1, le=20)
    min_pressure_m: Amount = _setting(
        20.0, "Placement", "Junctions keep this pressure, or today's where that is lower", "m"
    )
    max_pressure_m: Positive | Literal["none"] = _setting(
        "none", "Placement", "Junctions stay under this pressure, or today's if higher", "m"
    )
    pressure_scope: Literal["all", "demand"] = _setting(
        "all", "Placement", "Hold the minimum at all junctions, or only those with demand"
    )
    least_power_kw: Amount = _setting(0.05, "Placement", "A turbine's least useful power", "kW")
    placement_method: Literal["best", "discharge", "power", "exhaustive"] = _setting(
        "best", "Placement", "How sets of pipes are searched"
    )
    ideal_efficiency: Efficiency | Literal["none"] = _setting(
        "none", "Placement", "Make turbines ideal: any head drop, at this efficiency"
    )
    allowed_pipes: Pipes = _setting((), "Placement", "Only these pipes; empty for all")
    barred_pipes: Pipes = _setting((), "Placement", "Never these pipes")
    water_price: Amount = _setting(0.3, "Placement", "Worth of water saved from leaks", "per m³")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        limits = self.regulation()
        most = 1.0 if self.search_upper_limit and self.lower_limit != "quarter" else limits.upper
        if limits.lower >= most:
            raise InputError(
                f"lower_limit ({limits.lower:g}) must be below the upper limit ({most:g}). "
                "Both are shares of the BEP power.",
                "lower_limit",
            )
        if self.search_upper_limit and self.upper_limit == "none":
            raise InputError(
                "search_upper_limit needs the upper_limit that the costs are for. Set it, "
                "usually to 1.5.",
                "upper_limit",
            )
        if len(self.hourly_prices) not in (0, 24):
            raise InputError(
                f"hourly_prices has {len(self.hourly_prices)} prices. Give 24, from midnight.",
                "hourly_prices",
            )
        if self.grid_hz not in (50, 60):
            raise InputError(f"grid_hz is {self.grid_hz}. Give 50 or 60.", "grid_hz")
        return self

    def generator_speeds(self) -> tuple[float, ...]:
        grid = (speed * self.grid_hz / 50 for speed in GRID_SPEEDS_RPM)
        return tuple(sorted(set(self.speeds_rpm or grid)))

    def regulation(self, upper: Any = None) -> Regulation:
        """The plant's limits, at the assumed upper limit or at a searched one."""
        if upper is None:
            upper = math.inf if self.upper_limit == "none" else self.upper_limit
        quarter = 0.0 if self.upper_limit == "none" else upper / 4
        return Regulation(
            lower=quarter if self.lower_limit == "quarter" else self.lower_limit,
            upper=upper,
            slowest=self.min_speed_ratio,
            fastest=self.max_speed_ratio,
            top_speed_rpm=math.inf if self.max_speed_rpm == "none" else self.max_speed_rpm,
            series_valve=self.series_valve,
            whole_head_below=self.whole_head_below_kw * KW,
            unregulated_allowed=self.unregulated_share,
            generator_efficiency=self.generator_efficiency,
            inverter_efficiency=self.inverter_efficiency,
            standard=self.pump_standard,
        )

    def costs(self) -> Costs:
        return Costs(
            model=self.cost_model,
            factor=self.cost_factor,
            machine_slope=self.machine_cost_slope,
            machine_base=self.machine_cost_base,
            grid_hz=self.grid_hz,
            machine_share=self.machine_cost_share,
            civil_share=self.installation_share,
            valve=(self.valve_cost_factor, self.valve_cost_exponent),
            valve_mm=None if self.valve_diameter_mm == "auto" else self.valve_diameter_mm,
            inverter=(self.inverter_cost_base, self.inverter_cost_per_kw),
            other=self.other_costs,
            upkeep_share=self.upkeep_share,
            upkeep_basis=self.upkeep_basis,
            generator_share=self.generator_cost_share,
            priced_limit=self.regulation().upper if self.search_upper_limit else None,
        )

    def finance(self) -> Finance:
        gross = self.cost_model == "share"
        return Finance(self.years, self.discount_rate, self.price_growth, gross)


_NO_LIMITS_OR_LOSSES = {
    "upper_limit": "none",
    "lower_limit": 0.0,
    "unregulated_share": 0.0,
    "generator_efficiency": 1.0,
    "inverter_efficiency": 1.0,
}
# Each paper, as its differences from the defaults.
PRESETS: dict[Preset, dict[str, Any]] = {
    "default": {},
    "mitrovic": {
        "layouts": ("hydraulic",),
        "objective": "energy",
        "generator_efficiency": 1.0,
        "cost_model": "share",
        "price": 0.09,
    },
    "hyper": {
        "objective": "energy",
        "curves": "derakhshan",
        "peak_efficiency": 1.0,
        "use_pump_efficiency": True,
        "upper_limit": 1.0,
        "lower_limit": 0.0,
        "unregulated_share": 0.0,
        "generator_efficiency": 1.0,
        "conversion": "sharma",
        "search_space": "site",
        "price": 0.159,
        "machine_cost_slope": (15797.72,) * 3,
        "machine_cost_base": (1147.92,) * 3,
        "valve_diameter_mm": 200.0,
        "upkeep_basis": "investment",
    },
    "pugliese": {
        **_NO_LIMITS_OR_LOSSES,
        "layouts": ("electrical",),
        "objective": "energy",
        "curves": "pugliese",
        "peak_efficiency": 0.80,
        "search_space": "closed-form",
        "max_speed_rpm": 3000.0,
    },
    "carravetta": {
        **_NO_LIMITS_OR_LOSSES,
        "layouts": ("hydraulic", "electrical"),
        "series_valve": False,
        "objective": "effectiveness",
    },
}
