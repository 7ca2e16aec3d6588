import numpy as np
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st

from tailrace.machine.curves import CURVE_MODELS, curve_model
from tailrace.machine.turbine import Machine, peak_efficiency

models, shapes = st.sampled_from(CURVE_MODELS), st.floats(3, 130)


@given(models, shapes)
def test_the_curves_are_the_published_polynomials(model, ns):
    q, curves, (h, p) = np.linspace(0, 3, 13), curve_model(model, ns), slow.curves(model, ns)
    assert curves.head(q) == pytest.approx(np.polyval(h, q))
    assert curves.power(q) == pytest.approx(np.polyval(p, q))


@given(models, shapes, st.floats(0.8, 4))
def test_head_and_power_invert_on_their_rising_branches(model, ns, q):
    curves = curve_model(model, ns)
    assert curves.flow_at_head(curves.head(q)) == pytest.approx(q)
    assert curves.flow_at_power(curves.power(q)) == pytest.approx(q)


@given(models, st.floats(5, 100))
def test_the_best_speeds_are_those_of_a_scan(model, ns):
    curves, (h, p) = curve_model(model, ns), slow.curves(model, ns)
    u = np.linspace(0.3, 4, 100_001)
    u = u[np.polyval(p, u) > 0]
    from_flow, from_head = np.polyval(p, u) / u**3, np.polyval(p, u) / np.polyval(h, u) ** 1.5
    assert 1 / curves.best_speed_per_flow == pytest.approx(u[from_flow.argmax()], rel=1e-3)
    assert 1 / curves.best_speed_per_flow_at_head == pytest.approx(u[from_head.argmax()], rel=1e-3)


@given(st.floats(0.003, 0.5), st.floats(5, 100))
def test_peak_efficiency(flow, ns):
    rpm = ns * 30**0.75 / flow**0.5
    assert peak_efficiency(flow, 30, rpm) == pytest.approx(slow.peak_efficiency(flow, ns))


def test_peak_efficiency_stays_above_zero_far_outside_its_range():
    assert 0 < peak_efficiency(1e-5, 500, 1005) <= 0.01


def test_a_similar_machine_follows_the_affinity_laws():
    machine = Machine(0.05, 40.0, 1510.0, 0.8, curve_model("novara", 21), 0.2)
    other = machine.similar(3020, 1.5)
    assert (other.flow, other.head, other.diameter) == pytest.approx((0.3375, 360, 0.3))
    assert other.power == pytest.approx(machine.power * 2**3 * 1.5**5)
    assert other.specific_speed == pytest.approx(machine.specific_speed)
