"""Write docs/proof.md from page.md beside this file: `python proof/build.py [DATA_FOLDER]`.

It exits with 1, after writing the page, if any figure is outside its tolerance.
"""

import sys
from pathlib import Path
from string import Template

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))

import compared  # noqa: E402
import network_figures  # noqa: E402
import published  # noqa: E402
import slow_figures  # noqa: E402


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def figure(value, digits):
    return "infeasible" if value is None else f"{value:,.{digits}f}".replace("-", "−")


def percent(share, digits=2):
    return f"{share * 100:+z.{digits}f} %".replace("-", "−")


def difference(check):
    return check.found / check.reference - 1 if check.reference and check.found else None


def cells(check):
    """The reference, Tailrace's figure and their difference."""
    gap = "" if difference(check) is None else percent(difference(check))
    return [figure(check.reference, check.digits), figure(check.found, check.digits), gap]


def checks_table(checks, what, source):
    return table([what, source, "Tailrace", "Difference"], [[c.what, *cells(c)] for c in checks])


class Page:
    """The page's parts by name, and a count of what agrees."""

    def __init__(self):
        self.parts, self.summary, self.failures = {}, [], []

    def count(self, source, allowed, verdicts):
        """`verdicts` pairs each thing compared with whether it agrees."""
        verdicts = list(verdicts)
        failed = [f"{source}: {thing}" for thing, agrees in verdicts if not agrees]
        self.failures += failed
        self.summary.append([source, allowed, f"{len(verdicts) - len(failed)} of {len(verdicts)}"])

    def checked(self, source, allowed, checks):
        checks = list(checks)
        self.count(source, allowed, ((check, check.agrees) for check in checks))
        return checks


def hyper(page, data):
    checks = page.checked("HYPER's user guide", "The last digit", compared.hyper(data))
    page.parts["hyper"] = checks_table(checks, "Figure", "HYPER")
    checks = page.checked("Brute force on HYPER's day", "0.1 %", compared.brute_force(data))
    page.parts["brute_force"] = checks_table(checks, "Figure", "Brute force")


def mitrovic(page):
    names = ["Ns", "Efficiency", "BEP power, kW", "Highest flow, L/s", "NPV, EUR", "Payback, years"]
    rows, strict, loose = [], [], []
    for column in published.MITROVIC:
        checks = {check.what: check for check in compared.mitrovic(column)}
        follows = compared.mitrovic_money_follows(column)
        for name, check in checks.items():
            (strict if follows or name not in names[-2:] else loose).append(check)
        mark = " †" if column.table == "3" else "" if follows else " \\*"
        pairs = [" / ".join(cells(checks[n])[:2]) if n in checks else "" for n in names]
        rows.append([column.table, column.name + mark, *pairs])
    page.checked("Mitrovic, tables 1–3 and S1–S3", "Rounding; 0.1 % in NPV", strict)
    page.checked("Mitrovic, table 2's inconsistent money", "5 %", loose)
    page.parts["mitrovic"] = table(["Table", "Machine", *names], rows)
    inside = [(column, compared.in_market(column)) for column in published.MITROVIC]
    page.count("Mitrovic's machines inside the market", "", inside)
    page.parts["in_market"] = page.summary[-1][-1]
    ratios = sorted(compared.generic_over_ksb(), key=lambda row: int(row[0].split("-")[0]))
    rows = [[name, f"{flow:.2f}", f"{head:.2f}"] for name, flow, head in ratios]
    page.parts["generic"] = table(["KSB Etanorm", "Flow", "Head"], rows)


def marini(page):
    checks = page.checked("Marini's conversions", "Rounding; 0.1 %", compared.marini_conversions())
    page.parts["marini_conversions"] = checks_table(checks, "e-NSC pump", "Paper")
    money = list(compared.marini_money())
    page.checked("Marini's cost formulas, worked separately", "0.0001 %", (c for _, c in money))
    rows = [[c.what, figure(printed, 0), *cells(c)[:2]] for printed, c in money]
    page.parts["marini_money"] = table(["NPV, EUR", "Paper", "Its formulas", "Tailrace"], rows)


def pugliese(page):
    rows, checks = [], []
    for head, goal in published.PUGLIESE_PRINTED:
        for printed, check in compared.pugliese(head, goal):
            rows.append([f"{head} m, {goal}", check.what, f"{printed:g}", *cells(check)])
            checks.append(check)
    header = ["Head, goal", "Figure", "Paper", "Recalculated", "Tailrace", "Difference"]
    page.parts["pugliese"] = table(header, rows)
    numbers = list(compared.pugliese_numbers())
    page.parts["pugliese_numbers"] = checks_table(numbers, "Number", "Paper")
    page.checked("Pugliese's sizes and numbers", "0.5 %", checks + numbers)


def carravetta(page):
    lives, products = list(compared.carravetta_life()), list(compared.carravetta_products())
    page.checked("Carravetta, tables 1–3", "Rounding", lives + products)
    page.parts["lives"] = len(lives)
    page.parts["products"] = f"{sum(c.agrees for c in products)} of {len(products)}"
    names, rows = ["capability", "flexibility", "reliability", "effectiveness"], []
    for (layout, objective), design in sorted(compared.carravetta_choices(20).items()):
        printed = zip(names, published.CARRAVETTA_DESIGNS[layout, objective][20], strict=True)
        pairs = [f"{value:.3f} / {getattr(design, name):.3f}" for name, value in printed]
        rows.append([layout, objective.replace("energy", "capability"), *pairs])
    page.parts["carravetta"] = table(["Layout", "Chosen by", *map(str.title, names)], rows)


def pipes(placement):
    return tuple(turbine.link for turbine in placement.turbines)


def epanet(page, data):
    checks = page.checked("EPANET, energy at valves", "1 %", network_figures.valves(data))
    page.parts["valves"] = checks_table(checks, "Model, valve", "EPANET")
    replays = list(network_figures.replays(data))
    page.count("EPANET, exported plants", "1 %, 0.1 m", ((e.valve, e.agrees) for _, e in replays))
    header = ["Valve", "Pump", "Predicted, kWh/year", "EPANET", "Difference", "Pressure moves, m"]
    rows = [
        [
            *(e.valve, design.pump, figure(e.predicted_kwh_year, 0)),
            *(figure(e.replayed_kwh_year, 0), percent(e.energy_error)),
            figure(e.max_pressure_change_m, 3),
        ]
        for design, e in replays
    ]
    page.parts["replays"] = table(header, rows)


def placement(page, data):
    rows, verdicts = [], []
    for check, expected, found in network_figures.placements(data):
        same = set(pipes(found)) == set(expected)
        listed = ", ".join(pipes(found)) + ("" if same else f" (reference: {', '.join(expected)})")
        rows.append([check.what, *cells(check), listed, figure(found.min_pressure_m, 2)])
        verdicts.append((check, check.agrees and same))
    page.count("Placement of ideal turbines", "0.5 %, and the same pipes", verdicts)
    header = ["Network, minimum pressure, turbines", "Reference, kW", "Tailrace", "Difference"]
    page.parts["placements"] = table([*header, "Pipes", "Lowest pressure, m"], rows)
    ideal, real, one = network_figures.pirard(data)
    order = network_figures.PIRARD_SEQUENCE
    rows = [
        ["Order of four pipes, ideal turbines", ", ".join(order), ", ".join(pipes(ideal))],
        ["Order of four pipes, real turbines", ", ".join(order), ", ".join(pipes(real))],
        ["One real turbine", "About 5 kW", f"{one.power_kw:.2f} kW"],
    ]
    agree = [pipes(ideal) == order, pipes(real) == order, round(one.power_kw) == 5]
    page.count("Pirard's order and power", "The same order; 0.5 kW", zip(rows, agree, strict=True))
    page.parts["pirard"] = table(["Figure", "Paper", "Tailrace"], rows)


def slow_version(page):
    gaps = list(slow_figures.layouts())
    page.count("Slow scan of each layout", "0.1 % of BEP power", ((g, g[2] < 1e-3) for g in gaps))
    rows = [[name, f"{steps:,}", f"{gap * 100:.4f} %"] for name, steps, gap in gaps]
    page.parts["layouts"] = table(["Layout", "Steps", "Widest gap, of BEP power"], rows)
    optima = list(slow_figures.optima())
    verdicts = ((check, difference(check) > -1e-3) for check in optima)
    page.count("Search against a dense grid", "0.1 % below", verdicts)
    page.parts["optima"] = checks_table(optima, "Layout and objective", "Grid")
    rows = [[n, *(f"{loss * 100:.2f} %" for loss in two)] for n, *two in slow_figures.sharing()]
    page.parts["sharing"] = table(["Two machines", "Mean loss", "Greatest loss"], rows)


def main():
    data = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "data"
    if not (data / "logs").is_dir() or not (data / "networks").is_dir():
        sys.exit(f"{data} has no logs/ and networks/. Name the folder of the public data.")
    page = Page()
    hyper(page, data)
    for paper in (mitrovic, marini, pugliese, carravetta):
        paper(page)
    epanet(page, data)
    placement(page, data)
    slow_version(page)
    summary = table(["Against", "Allowed", "Agree"], page.summary)
    template = Template(Path(__file__).with_name("page.md").read_text(encoding="utf-8"))
    text = template.substitute(page.parts, summary=summary)
    (ROOT / "docs" / "proof.md").write_text(text, encoding="utf-8", newline="\n")
    if page.failures:
        sys.exit("These do not agree:\n" + "\n".join(page.failures))


if __name__ == "__main__":
    main()
