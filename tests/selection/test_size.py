"""Closed-form sizing beyond the paper's table."""

import made_up
import numpy as np
import pytest
import slow

import tailrace

DUTY = {"max_flow_lps": 83.3, "available_head_m": 150, "goal": "power"}
SITE = made_up.site([83.3, 70, 55, 40, 30], [18.3, 19, 21, 22, 23])


def twin_of(design):
    bep = design.bep_flow_lps / 1e3, design.bep_head_m
    return slow.machine(*bep, model="pugliese", efficiency=0.8)


def test_both_choices_at_the_speed_limit():
    kept, whole = (tailrace.size(at_limit=a, **DUTY) for a in ("keep-flow", "whole-head"))
    assert kept.design.bep_flow_lps == pytest.approx(83.3 / 0.951, rel=1e-3)
    assert twin_of(whole.design).head_at(0.0833) == pytest.approx(150, rel=1e-4)
    for d in (kept.design, whole.design):
        assert d.speed_rpm == 3000
        assert slow.specific_speed(d.bep_flow_lps / 1e3, d.bep_head_m, 3000) == pytest.approx(29.39)
        assert d.power_at_max_flow_kw == pytest.approx(twin_of(d).power_at(0.0833) / 1e3)
    assert any("series valve" in warning for warning in kept.warnings)
    assert not any("series valve" in warning for warning in whole.warnings)


def test_the_pump_duty_converts_back_to_the_bep():
    d = tailrace.size(**DUTY).design
    duty, ratio = d.pump_duty, 1510 / 1450
    assert duty.speed_rpm == pytest.approx(3000 / ratio)
    assert duty.flow_lps * ratio * 1.2 / 0.8**0.55 == pytest.approx(d.bep_flow_lps)
    assert duty.head_m * ratio**2 * 1.2 / 0.8**1.1 == pytest.approx(d.bep_head_m)


@pytest.mark.parametrize("goal", ["power", "energy"])
def test_a_log_is_run_at_the_best_speed_and_set_against_the_search(goal):
    found = tailrace.size(SITE, goal=goal)
    fastest = 3000 / found.design.speed_rpm
    scanned = slow.electrical(twin_of(found.design), SITE.flow, SITE.head, (0.05, fastest))
    assert (found.max_flow_lps, found.available_head_m) == pytest.approx((83.3, 18.3))
    assert found.operation.power == pytest.approx(scanned.power, rel=1e-5)
    assert found.operation.speed_ratio == pytest.approx(scanned.speed, rel=1e-3)
    ratio = slow.kwh_year(scanned.power, SITE.duration) / found.searched.energy_kwh_year
    assert found.shortfall == pytest.approx(1 - ratio, abs=1e-5)
    assert found.shortfall >= 0


def test_below_half_a_kilowatt_the_whole_head_is_used():
    site = made_up.site([83.3, 22, 40], [18.3, 1.5, 18.3])
    ran = tailrace.size(site, goal="power").operation
    assert 0 < ran.power[1] < 500
    assert np.isclose(ran.head, site.head).tolist() == [True, True, False]


def test_fixed_speed():
    found = tailrace.size(SITE, layout="hydraulic", speed_rpm=1005, goal="power")
    scanned = slow.hydraulic(twin_of(found.design), SITE.flow, SITE.head)
    assert found.design.head_at_max_flow_m == pytest.approx(18.3, rel=1e-4)
    assert found.operation.power == pytest.approx(scanned.power, rel=1e-5)
    assert not any("gearbox" in warning for warning in found.warnings)
    assert any("gearbox" in w for w in tailrace.size(SITE, layout="hydraulic").warnings)


def test_sizing_for_a_lone_spike_is_flagged():
    spiked = made_up.site([40] * 200 + [120], 20)
    assert any("99 %" in warning for warning in tailrace.size(spiked).warnings)
    assert any("99 %" in w for w in tailrace.select(spiked, preset="pugliese").warnings)
    assert not any("99 %" in warning for warning in tailrace.size(SITE).warnings)


def test_a_speed_that_cannot_fit_the_head_is_refused():
    with pytest.raises(tailrace.InputError, match="natural speed"):
        tailrace.size(max_flow_lps=83.3, available_head_m=18.3, speed_rpm=3020)
