"""Bad input gets exit 2 and one message, and no file is made or changed."""

import shlex
from pathlib import Path

import pytest
from command import tailrace

from tailrace.cli import main
from tailrace.cli.commands import COMMANDS

BEP = "--bep-flow 30 --bep-head 40"
PLACE = "place town.inp --turbines 1 --min-pressure 25"


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def refusal(line):
    before = snapshot()
    done = tailrace(*shlex.split(line))
    assert (done.code, done.out) == (2, ""), done.err
    assert done.err.count("Error: ") == 1
    assert snapshot() == before
    return done.err


@pytest.mark.parametrize(
    "rows", ["", "0,0\n" * 5, "-3,40\n" * 5, "30,-4\n" * 5, "nan,inf\n" * 5, "a,b\n" * 5]
)
def test_a_log_without_energy(rows):
    Path("bad.csv").write_text(rows and f"Flow (L/s),Head (m)\n{rows}")
    assert "bad" in refusal("select bad.csv --json --report r.html")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("select", "--example"),
        ("select absent.csv", "absent.csv"),
        ("select *.xls", "no file matches"),
        ("select logs", "folder"),
        ("select ''", "empty"),
        ("select - --catalogue -", "twice"),
        ("select steady.csv --example", "--example"),
        ("select steady.csv --bogus", "--bogus"),
        ("select steady.csv --preset nobody", "mitrovic"),
        ("select steady.csv --layout sideways", "hydraulic"),
        ("select steady.csv --set yeras=3", "years"),
        ("select steady.csv --set flow=Q", "unknown setting"),
        ("select steady.csv --set years", "NAME=VALUE"),
        ("select steady.csv --set price=1 --price 2", "Keep one"),
        ("select steady.csv --set turbines=2", "place"),
        ("select steady.csv --settings steady.csv", "not a study file"),
        ("select steady.csv --report --json", "--report has no value"),
        ("select steady.csv --valve V", "--valve"),
        ("select steady.csv --export out.inp", "--export"),
        ("select steady.csv --dpi 300", "--figures"),
        ("select steady.csv --colour-map cividis", "--report"),
        ("select steady.csv --figures f --figure-format bmp", "svg"),
        ("select steady.csv --report r.html --colour-map mauve", "viridis"),
        ("select steady.csv --objective effectiveness", "--downstream"),
        ("select town.inp", "PRV-1"),
        ("select town.inp --valve PRV-1 --valve PRV-2", "Keep one"),
        ("select town.inp --valve PRV-1 --flow Q", "--flow"),
        ("select town.inp --valve PRV-1 --layout coupled --export o.inp", "variable-speed"),
        ("evaluate steady.csv", "--bep-flow"),
        ("map steady.csv --flow-range 9:1:1", "--flow-range"),
        (f"convert {BEP} --efficiency 0.8", "--to"),
        (f"convert --to pump {BEP}", "--efficiency"),
        ("size --max-flow 30", "--available-head"),
        ("size --max-flow 30 --available-head 40 --series s.csv", "--series"),
        ("curves", "measured"),
        ("screen", "nothing to screen"),
        ("screen logs --valves all", "--valves"),
        ("screen town.inp --head 30", "--head"),
        ("screen logs --jobs 2 --scheduler x", "Keep one"),
        ("place town.inp steady.csv", "one file"),
        (f"{PLACE} --checkpoint c.json", "exhaustive"),
        (f"{PLACE} --method exhaustive --checkpoint town.inp", "inputs"),
        (f"{PLACE} --allow P99", "P99"),
        (f"{PLACE} --allow ,", "--allow has no value"),
        ("serve --port 70000", "--port"),
        ("example steady.csv", "--force"),
    ],
)
def test_the_message_names_the_cause(line, named):
    assert named in refusal(line)


NUMBERS = {
    "evaluate steady.csv " + BEP: "--bep-flow --bep-head --speed --efficiency --price --machines",
    "map steady.csv": "--points --flow-range --head-range --head --step",
    "map steady.csv --figures f": "--dpi --text-size",
    "size --max-flow 30 --available-head 40": "--max-flow --available-head --speed",
    "screen logs": "--budget --jobs",
    PLACE: "--turbines --min-pressure --max-pressure --efficiency --jobs",
}


@pytest.mark.parametrize("value", ["nan", "inf", "-1", "1e400"])
@pytest.mark.parametrize(
    ("line", "flag"), [(line, flag) for line, flags in NUMBERS.items() for flag in flags.split()]
)
def test_a_number_out_of_range(line, flag, value):
    refusal(f"{line} {flag} {value}")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("select steady.csv --series steady.csv", "one of the inputs"),
        ("select steady.csv --series logs/../steady.csv", "one of the inputs"),
        ("select steady.csv --catalogue pumps.csv --series pumps.csv", "one of the inputs"),
        ("select steady.csv --report a.html --xlsx a.html", "two outputs"),
        ("select steady.csv --report out --figures out", "two outputs"),
        ("select steady.csv --report absent/r.html", "does not exist"),
        ("select steady.csv --report logs", "folder"),
        (f"select steady.csv --report {'x' * 300}.html", "cannot be written"),
        ("select steady.csv --report r.pdf", ".html"),
        ("select steady.csv --figures f --figure-format svg --dpi 300", "only to png"),
        ("select steady.csv --series -", "standard output"),
        ("select steady.csv --figures pumps.csv/figures", "is a file"),
        ("select logs/mill.csv --figures logs", "mill.csv"),
        ("screen logs --xlsx logs/old.xlsx", "one of the inputs"),
        (f"{PLACE} --export town.inp", "one of the inputs"),
    ],
)
def test_outputs_are_checked_before_any_work(line, named, monkeypatch):
    Path("logs/old.xlsx").touch()
    for name in ("select", "screen", "place"):
        monkeypatch.setattr(f"tailrace.{name}", lambda *_, **__: pytest.fail("work began"))
    assert named in refusal(line)


def test_a_fault_of_ours_is_one_message_with_its_own_code(monkeypatch, capsys):
    monkeypatch.setattr("tailrace.select", lambda *_, **__: 1 / 0)
    with pytest.raises(SystemExit) as stop:
        main(["select", "steady.csv"])
    assert stop.value.code == 3
    assert "ZeroDivisionError" in capsys.readouterr().err


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_every_flag(name):
    done = tailrace(name, "--help", encoding="ascii")
    assert done.code == 0
    assert all(f"  {flag.name} " in done.out for flag in COMMANDS[name].flags)
