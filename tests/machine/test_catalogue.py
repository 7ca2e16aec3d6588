"""The built-in catalogue, a user's own, and the market."""

import made_up
import numpy as np
import published
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import tailrace
from tailrace.machine.builtin import builtin_catalogue
from tailrace.machine.market import Market
from tailrace.machine.pump import Catalogue, Pump

PUMPS = {pump.name: pump for pump in builtin_catalogue().pumps}
SITE = made_up.site([40, 50, 60], [45, 40, 35])


def unit(pump, **options):
    return tailrace.evaluate(SITE, pump=pump, layout="hydraulic", draws=20, **options).design


def test_the_published_machines_are_as_printed():
    assert len(PUMPS) == len(builtin_catalogue().pumps)
    for c in (c for c in published.MITROVIC if c.table.startswith("S")):
        d = unit(f"KSB Etanorm {c.name} {2 * round(3020 / c.rpm)}-pole")
        assert (d.bep_flow_lps, d.bep_head_m, d.speed_rpm) == pytest.approx((c.flow, c.head, c.rpm))
        assert d.diameter_m * 1e3 == pytest.approx(published.KSB_IMPELLER_MM[c.name])
    for name, (flow, head, efficiency, *_) in published.MARINI_PUMPS.items():
        pump = PUMPS[f"e-NSC {name} {2 if int(name.split('-')[0]) <= 100 else 4}-pole"]
        assert (pump.flow * 1e3, pump.head, pump.efficiency) == pytest.approx(
            (flow, head, efficiency)
        )


def test_marinis_assumed_speeds_suit_the_impellers():
    # A centrifugal pump makes about u²/2g at its BEP; the other speed would be out fourfold.
    for name, pump in PUMPS.items():
        if name.startswith("e-NSC"):
            tip = np.pi * int(name.split("-")[2].split("/")[0]) / 1e3 * pump.speed_rpm / 60
            assert 0.55 < pump.head / (tip**2 / 19.62) < 1.25


def test_the_generic_sizes():
    generic = [name.split()[1:] for name, pump in PUMPS.items() if pump.origin == "generic"]
    by_poles = {p: {size for size, poles in generic if poles == f"{p}-pole"} for p in (2, 4, 6)}
    assert by_poles[4] == by_poles[6]
    assert len(by_poles[4]) == 2 + 4 + 3 * 5 + 2 * 5 + 2 * 4 + 2 * 3
    assert len(by_poles[2]) == 2 + 4 + 3 * 5 + 2 * 4 + 1
    assert "125-200" in by_poles[2]
    # By hand, with D = 264 mm: u = 20.04 m/s, Ns = 30.50 and 143.3 m³/h.
    pump = PUMPS["Generic 100-250 4-pole"]
    assert (pump.flow, pump.head, pump.efficiency) == pytest.approx(
        (0.0398, 20.08, 0.800), rel=2e-3
    )


def test_a_pump_is_converted_at_its_own_speed_and_then_scaled():
    own = Catalogue("own", (Pump("P", "pump", 0.030, 20.0, 1450, 0.75, price=5000),))
    d, ratio = unit("P", catalogue=own), 1510 / 1450
    flow, head = 30 * 1.2 / 0.75**0.55 * ratio, 20 * 1.2 / 0.75**1.1 * ratio**2
    assert (d.bep_flow_lps, d.bep_head_m, d.speed_rpm) == pytest.approx((flow, head, 1510))
    assert d.efficiency == pytest.approx(slow.machine(flow / 1e3, head).efficiency)
    assert d.costs["machines"] == 5000
    assert unit("P", catalogue=own, cost_factor=3).costs["machines"] == 5000
    assert unit("P", catalogue=own, preset="hyper").efficiency == 0.75


def test_a_turbine_rated_at_another_speed_is_scaled():
    own = Catalogue("own", (Pump("T", "turbine", 0.05, 40.0, 1800, 0.7),))
    d, ratio = unit("T", catalogue=own), 1510 / 1800
    assert (d.bep_flow_lps, d.bep_head_m, d.efficiency) == pytest.approx(
        (50 * ratio, 40 * ratio**2, 0.7)
    )
    assert unit("T", catalogue=own, grid_hz=60).bep_flow_lps == pytest.approx(50)


def test_an_inefficient_pump_given_the_formulas_efficiency_is_flagged():
    own = Catalogue("own", (Pump("P", "pump", 0.025, 15.0, 1450, 0.55),))
    assert any("only 55% as a pump" in w for w in tailrace.select(SITE, catalogue=own).warnings)


@pytest.mark.parametrize("name", ["KSB Etanorm 65-315 4-pole", "Generic 80-250 4-pole"])
def test_sixty_hertz_runs_a_fifth_faster(name):
    at_50, at_60 = unit(name), unit(name, grid_hz=60)
    assert at_60.speed_rpm == pytest.approx(1812)
    assert at_60.bep_flow_lps == pytest.approx(1.2 * at_50.bep_flow_lps)
    assert at_60.bep_head_m == pytest.approx(1.44 * at_50.bep_head_m)


def test_sixty_hertz_selects_its_own_speeds():
    result = tailrace.select(SITE, grid_hz=60, draws=20)
    assert {round(d.speed_rpm) for d in (*result.designs, *result.pumps)} <= {1206, 1812, 3624}


@pytest.mark.parametrize(("name", "cause"), [("65-200", "several"), ("Etanrom", "not in the")])
def test_a_name_that_finds_no_one_pump_is_refused(name, cause):
    with pytest.raises(tailrace.InputError, match=cause):
        unit(name)


@given(st.integers(0, 10_000), st.integers(1, 30))
def test_the_market_is_the_widened_hull(seed, count):
    rng = np.random.default_rng(seed)
    flows, heads = rng.lognormal(-3, 1, count), rng.lognormal(3, 1, count)
    market = Market.around(1510, flows, heads)
    widened = [np.log([flows * a, heads * b]).T for a in (0.9, 1.1) for b in (0.9, 1.1)]
    sides = ConvexHull(np.vstack(widened)).equations
    points = rng.normal([-3, 3], 1, (200, 2))
    inside = (points @ sides[:, :2].T + sides[:, 2] <= 0).all(axis=1)
    assert (market.contains(*np.exp(points).T) == inside).all()
    moved = market.nearest(points)
    assert market.contains(*np.exp(moved).T).all()
    assert (moved[inside] == points[inside]).all()
