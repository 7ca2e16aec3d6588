from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from tailrace.screening.budget import best_set


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(-5, 30)), max_size=9), st.integers(0, 100)
)
def test_no_set_is_worth_more_or_as_much_for_less(items, budget):
    def merit(chosen):
        return sum(items[i][1] for i in chosen), -sum(items[i][0] for i in chosen)

    sets = (c for n in range(len(items) + 1) for c in combinations(range(len(items)), n))
    best = max(merit(chosen) for chosen in sets if -merit(chosen)[1] <= budget)
    assert merit(best_set([c for c, _ in items], [v for _, v in items], budget)) == best


def test_a_large_fleet_agrees_with_an_integer_programme():
    rng = np.random.default_rng(1)
    costs = rng.uniform(5e3, 4e4, 400)
    values = costs * rng.uniform(0.5, 3, 400)
    chosen = best_set(costs, values, 2e6)
    peer = milp(
        -values,
        constraints=LinearConstraint(costs, ub=2e6),
        integrality=np.ones(400),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert costs[chosen].sum() <= 2e6
    assert values[chosen].sum() == pytest.approx(-peer.fun, rel=1e-9)
