"""The papers' figures, HYPER's, and those of a separate brute-force calculation."""

import compared
import published
import pytest

import tailrace


def assert_agree(checks):
    checks = list(checks)
    assert checks
    assert [check for check in checks if not check.agrees] == []


def test_hyper(shared_data):
    assert_agree(compared.hyper(shared_data))


def test_hypers_workbook_gives_what_its_text_file_does(shared_data):
    book = shared_data / "logs" / "hyper-example.xlsx"
    options = {"bep_flow_lps": 27, "bep_head_m": 18, "layout": "hydraulic", "preset": "hyper"}
    energy = tailrace.evaluate(book, **options).design.energy_kwh_year
    assert energy / 365 == pytest.approx(published.HYPER_BEST[2], abs=1e-3)


def test_brute_force(shared_data):
    assert_agree(compared.brute_force(shared_data))


@pytest.mark.parametrize("column", published.MITROVIC, ids=lambda c: f"{c.table} {c.name}")
def test_mitrovic(column):
    assert_agree(compared.mitrovic(column))
    assert compared.in_market(column)


def test_generic_sizes_against_the_ksb_machines():
    _, flows, heads = zip(*compared.generic_over_ksb(), strict=True)
    assert len(flows) == 15
    for ratios, name in ((flows, "flow"), (heads, "head")):
        expected = published.GENERIC_OVER_KSB[name]
        assert (min(ratios), max(ratios)) == pytest.approx(expected, abs=0.005)


def test_marinis_conversions():
    assert_agree(compared.marini_conversions())


def test_marinis_cost_formulas():
    checks = [check for _, check in compared.marini_money()]
    assert_agree(checks)
    assert checks[0].found == pytest.approx(published.MARINI_FIRST_NPV_BY_FORMULA, abs=1)


@pytest.mark.parametrize(("head", "goal"), published.PUGLIESE_PRINTED)
def test_pugliese(head, goal):
    for printed, check in compared.pugliese(head, goal):
        assert check.agrees, check
        assert check.found == pytest.approx(printed, rel=0.007)


def test_puglieses_dimensionless_numbers():
    assert_agree(compared.pugliese_numbers())


def test_carravettas_tables():
    assert_agree(compared.carravetta_life())
    assert_agree(compared.carravetta_products())


@pytest.mark.parametrize("back_pressure", [10, 20])
def test_carravettas_findings(back_pressure):
    designs = compared.carravetta_choices(back_pressure)
    for layout in ("hydraulic", "electrical"):
        capable, effective = designs[layout, "energy"], designs[layout, "effectiveness"]
        assert 0.85 * capable.capability < effective.capability < capable.capability
        assert effective.effectiveness > capable.effectiveness
        factors = effective.capability * effective.flexibility * effective.reliability
        assert effective.effectiveness == pytest.approx(factors)
    hydraulic = designs["hydraulic", "effectiveness"]
    assert hydraulic.reliability > designs["hydraulic", "energy"].reliability + 0.03
    assert hydraulic.effectiveness > designs["electrical", "effectiveness"].effectiveness
    # The most capable machine is at the edge of feasibility: a 10 % change takes it over.
    assert designs["electrical", "energy"].flexibility == 0
    assert designs["electrical", "effectiveness"].flexibility > 0.9
