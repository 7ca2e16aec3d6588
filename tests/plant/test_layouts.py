"""Each layout's closed form against the slow scan, and against the laws of physics."""

import math

import made_up
import numpy as np
import pytest
import slow

from tailrace.machine.curves import CURVE_MODELS, curve_model
from tailrace.machine.measured import fit_prototype
from tailrace.machine.turbine import Machine
from tailrace.plant.operation import REGIONS, operate
from tailrace.plant.plant import Plant, Regulation, run

SCANS = {**slow.LAYOUTS, "no valve": slow.electrical_without_valve}
SHAPES = [
    *(f"novara {ns}" for ns in (3, 5, 12, 25, 50, 80, 91.2, 100, 130)),
    *(f"{model} 30" for model in CURVE_MODELS[1:]),
    *(f"measured {seed}" for seed in range(4)),
]
LIMITS = [(0.0, math.inf), (0.375, 1.5), (0.0, 1.0), (0.05, 0.2)]


def pair(shape, lower, upper):
    """A machine and its slow twin."""
    model, number = shape.split()
    if model == "measured":
        seed = int(number)
        true = slow.Machine(0.05, 40.0, 0.75, *slow.curves("novara", 15 + 20 * seed))
        points = made_up.turbine_points(true, low=0.65, count=5 + 3 * seed, noise=0.015, seed=seed)
        m = fit_prototype(points, 1510.0, 0.25).machine
        c = m.curves
        curves = (c.h2, c.h1, c.h0), (c.p3, c.p2, c.p1, c.p0)
    else:
        m = Machine(0.05, 40.0, 1510.0, 0.75, curve_model(model, float(number)))
        curves = slow.curves(model, float(number))
    return m, slow.Machine(m.flow, m.head, m.efficiency, *curves, lower, upper)


def plant_of(layout, machine, lower, upper, **more):
    limits = Regulation(lower, upper, series_valve=layout != "no valve", **more)
    return Plant("electrical" if layout == "no valve" else layout, (machine,), limits)


def scattered(rows, seed=0):
    """Steps from far below the BEP to far above it."""
    flow, head = np.exp(np.random.default_rng(seed).uniform(np.log(0.12), np.log(3), (2, rows)))
    return made_up.site(50 * flow, 40 * head)


@pytest.mark.parametrize("layout", SCANS)
@pytest.mark.parametrize("shape", SHAPES)
def test_each_step_agrees_with_the_slow_scan(shape, layout):
    for seed, limits in enumerate(LIMITS):
        machine, twin = pair(shape, *limits)
        site = scattered(40, seed)
        ran = operate(plant_of(layout, machine, *limits), site)
        scanned = SCANS[layout](twin, site.flow, site.head)
        assert ran.shaft_power == pytest.approx(scanned.power, abs=1e-3 * twin.bep_power)
        assert (ran.unregulated == scanned.unregulated).all()


@pytest.mark.parametrize("layout", SCANS)
@pytest.mark.parametrize("shape", SHAPES)
def test_each_step_lies_on_the_curves_and_within_what_the_site_has(shape, layout):
    site = scattered(4000)
    for lower, upper in LIMITS:
        machine, twin = pair(shape, lower, upper)
        plant = plant_of(layout, machine, lower, upper)
        ran = operate(plant, site)
        on = ran.shaft_power > 0
        flow, speed, power = ran.flow[on], ran.speed_ratio[on], ran.shaft_power[on]
        assert on.any()
        assert (ran.shaft_power >= 0).all()
        assert (power <= site.available_power[on]).all()
        assert (flow <= site.flow[on] * (1 + 1e-9)).all()
        assert (twin.head_at(flow, speed) <= site.head[on] * (1 + 1e-3)).all()
        assert np.allclose(ran.head[on], twin.head_at(flow, speed), rtol=1e-3)
        assert np.allclose(power, twin.power_at(flow, speed), atol=1e-5 * twin.bep_power)
        assert (power >= lower * twin.bep_power * (1 - 1e-9)).all()
        assert (power <= upper * twin.bep_power * (1 + 1e-9)).all()
        assert ((speed >= 0.5 - 1e-5) & (speed <= 1.2 + 1e-9)).all()
        if plant.layout == "electrical":
            assert np.allclose(flow, site.flow[on])
        # A search asks for the power alone, by a shorter path.
        quick = run(plant, plant.runners(), site.flow, site.head).power
        assert np.allclose(quick, ran.shaft_power, atol=1e-6 * twin.bep_power)


@pytest.mark.parametrize("shape", SHAPES)
def test_coupled_is_never_below_the_others_before_inverter_loss(shape):
    site = scattered(4000, seed=1)
    for limits in LIMITS:
        machine, twin = pair(shape, *limits)
        power = {n: operate(plant_of(n, machine, *limits), site).shaft_power for n in SCANS}
        for other in power.values():
            assert (power["coupled"] >= other - 1e-4 * twin.bep_power).all()


@pytest.mark.parametrize("layout", ["electrical", "coupled", "no valve"])
@pytest.mark.parametrize("speeds", [(0.8, 1.0), (0.2, 2.0), (1.0, 1.0)])
def test_other_speed_ranges_agree_with_the_slow_scan(layout, speeds):
    machine, twin = pair("novara 35", 0.375, 1.5)
    site = scattered(50, seed=5)
    plant = plant_of(layout, machine, 0.375, 1.5, slowest=speeds[0], fastest=speeds[1])
    scanned = SCANS[layout](twin, site.flow, site.head, speeds)
    assert operate(plant, site).shaft_power == pytest.approx(scanned.power, abs=15)


def test_a_top_speed_caps_the_inverter():
    machine, twin = pair("pugliese 30", 0.0, math.inf)
    site = scattered(50)
    plant = plant_of("electrical", machine, 0.0, math.inf, top_speed_rpm=0.9 * 1510)
    scanned = slow.electrical(twin, site.flow, site.head, (0.5, 0.9))
    assert operate(plant, site).shaft_power == pytest.approx(scanned.power, abs=15)


def test_time_in_mitrovics_four_regions():
    # With Ns = 25 the limits fall at q = 0.71 and 1.18, where h = 0.66 and 1.31.
    machine, _ = pair("novara 25", 0.375, 1.5)
    steps = {
        "valve": (50, 60),
        "bypass": (70, 40),
        "both": (70, 60),
        "off": (30, 60),
        "idle": (0, 60),
    }
    flow, head = zip(*steps.values(), (50, 20), strict=True)
    site = made_up.site(flow, head, hours=[1, 2, 3, 4, 5, 5])
    ran = operate(plant_of("hydraulic", machine, 0.375, 1.5), site)
    assert [list(REGIONS)[i] for i in ran.region] == [*steps, "off"]
    shares = {"valve": 0.05, "bypass": 0.1, "both": 0.15, "off": 0.45, "idle": 0.25}
    assert ran.time_in_region == pytest.approx(dict.fromkeys(REGIONS, 0.0) | shares)
    assert ran.shaft_power[:3] / machine.power == pytest.approx([1, 1, 1.5])


def test_only_the_electrical_layout_fails_at_flow_without_head():
    machine, _ = pair("novara 25", 0.0, 1.5)
    site = made_up.site([50, 50, 0, -5], [40, 0, 40, 40])
    for layout in slow.LAYOUTS:
        ran = operate(plant_of(layout, machine, 0.0, 1.5), site)
        assert ran.unregulated.tolist() == [False, layout == "electrical", False, False]
        assert (ran.power[1:] == 0).all()


@pytest.mark.parametrize(("layout", "share"), [("hydraulic", 0.9), ("coupled", 0.9 * 0.98)])
def test_losses(layout, share):
    machine, _ = pair("novara 25", 0.0, 1.0)
    plant = plant_of(layout, machine, 0, 1, generator_efficiency=0.9, inverter_efficiency=0.98)
    ran = operate(plant, made_up.site(100, 100))
    assert ran.power == pytest.approx([9810 * 0.05 * 40 * 0.75 * share])


def test_a_long_record_runs_as_its_parts_do():
    machine, _ = pair("novara 25", 0.375, 1.5)
    plant, part = plant_of("coupled", machine, 0.375, 1.5), scattered(1000)
    flow = np.where(np.arange(1000) % 7, part.flow * 1e3, 0)
    whole = operate(plant, made_up.site(np.tile(flow, 40), np.tile(part.head, 40)))
    assert np.allclose(
        whole.power.reshape(40, -1), operate(plant, made_up.site(flow, part.head)).power
    )
