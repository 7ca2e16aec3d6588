"""Warnings appear where a figure could mislead, and each remedy works."""

import pytest
from placing import friction, links_of, placed, text_of

from tailrace.errors import InputError

MAIN = {
    "junctions": "A 20 0; B 10 50",
    "reservoirs": "R 100",
    "pipes": "P1 R A 1000 300 130; P2 A B 1000 300 130",
}
PUMP = {"pumps": "PU R A HEAD 1", "curves": "1 90 75"}


def says(result, words):
    return any(words in warning for warning in result.warnings)


def tank(supply="R 140", inlet="P1 R A 1500 250 130; P2 A T 200 250 130", switch="P2", **more):
    controls = f"LINK {switch} CLOSED IF NODE T ABOVE 5; LINK {switch} OPEN IF NODE T BELOW 2"
    return text_of(
        junctions="A 0 0; B 10 50" + "; C 0 0" * ("valves" in more),
        reservoirs=supply,
        tanks="T 70 3 0 6 20 0",
        pipes=f"{inlet}; P3 T B 1000 300 130",
        times="DURATION 24:00",
        **more,
        **({"controls": controls} if switch else {}),
    )


@pytest.mark.parametrize("switch", ["P1", "P2", None])
def test_a_tank_that_fills_by_gravity_in_spells_is_named(switch):
    assert says(placed(tank(switch=switch)), "inlet of tank T is shut")


def test_a_pump_elsewhere_does_not_hide_a_gravity_inlet():
    text = tank(pumps="PU B D HEAD 1", curves="1 5 20").replace("B 10 50", "B 10 50\nD 60 5")
    assert says(placed(text), "inlet of tank T is shut")


def test_a_pumped_tank_is_not_named():
    result = placed(tank("R 5", "P2 A T 1000 300 130", "PU", **PUMP))
    assert links_of(result) == ["P3"]
    assert not says(result, "inlet of tank")
    assert not says(result, "it was pumped")


def test_a_steady_inlet_finds_the_turbine_at_the_tank():
    inlet = "P1 R A 1500 250 130; P2 C T 200 250 130"
    text = tank(inlet=inlet, switch=None, valves="V A C 250 FCV 50 0")
    result = placed(text, allowed_pipes=["P1", "P2"])
    spare = 140 - 73 - friction(50, 1700, 250)
    assert result.power_kw == pytest.approx(9.81e-3 * 50 * spare, rel=0.01)
    assert not says(result, "inlet of tank")


def test_head_that_was_pumped_is_named():
    text = text_of(junctions="A 0 0; B 10 50", reservoirs="R 5", pipes="P A B 900 300 130", **PUMP)
    assert says(placed(text), "pipe P is above every reservoir and tank")
    assert not says(placed(text_of(**MAIN)), "it was pumped")


def test_leaks_of_the_turbines_own_pipe_are_named():
    own, other = (
        placed(text_of(**MAIN, leakage=f"{pipe} 40 0.1"), allowed_pipes=["P1"])
        for pipe in ("P1", "P2")
    )
    assert says(own, "leaks of pipe P1 itself")
    assert not says(other, "itself")


def test_water_saved_is_no_shift_between_reservoirs():
    result = placed(text_of(**MAIN, emitters="B 5"))
    assert result.after.leakage_lps < result.before.leakage_lps - 15
    assert not says(result, "reservoirs supply")


@pytest.mark.parametrize("turbines", [2, 5])
def test_turbines_in_series_give_no_more_than_one(turbines):
    result = placed(text_of(**MAIN), turbines)
    assert says(result, "One turbine gives as much as these 2")
    assert not says(result, "were asked for")


@pytest.mark.parametrize(
    ("junctions", "options", "settings", "remedy"),
    [
        ("A 20 0; B 85 50", "", {}, "Lower --min-pressure."),
        ("A 85 0; B 10 50", "", {}, "give --demand-only, as it has no demand."),
        ("A 99 0; B 10 50", "", {"pressure_scope": "demand"}, "Try other pipes."),
        ("A 20 0; B 70 50", "DEMAND MODEL PDA; REQUIRED PRESSURE 40", {}, "cannot lower it."),
    ],
)
def test_the_remedy_suits_the_junction_that_forbids(junctions, options, settings, remedy):
    text = text_of(options, **MAIN | {"junctions": junctions})
    assert placed(text, allowed_pipes=["P1"], **settings).no_placement.endswith(remedy)


def test_a_pipe_named_in_the_wrong_case_is_suggested():
    with pytest.raises(InputError, match="is it P1"):
        placed(text_of(**MAIN), barred_pipes=["p1"])
