import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inp_models import CLEAN, DAILY, inp, model_of, named

from tailrace.network.edit import Editor
from tailrace.network.model import open_model
from tailrace.network.run import simulate
from tailrace.network.turbine import add_turbine, gpv_curve

FLOWS = np.array([0.005, 0.010, 0.015])
HEADS = np.array([8.0, 20.0, 40.0])


def with_turbine_in_first_pipe(model, pipe="P1"):
    editor = Editor(model)
    editor.add_junction(
        end := editor.new_id(pipe, "_end"), 10.0, model.nodes.xy[model.nodes.index["J1"]].tolist()
    )
    editor.repoint(pipe, end=end)
    curve = gpv_curve(FLOWS, HEADS)
    return editor, add_turbine(editor, pipe, (end, "J1"), curve, diameter=0.2, elevation=10)


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_every_other_line_is_kept_in_its_encoding(codec, newline):
    text = inp(("P1 R J1 500", "Tubería\tR   J1\t500"), ("0 Open\nP2", "0 Open ;año J1\nP2"))
    text = text.replace("\n", newline)
    model = open_model(named(text.encode(codec)))
    assert Editor(model).data() == model.source.data
    editor, _ = with_turbine_in_first_pipe(model, "Tubería")
    after = editor.data().decode(codec).splitlines(keepends=True)
    assert all(line.endswith(newline) for line in after)
    kept = [line for line in after if not line.startswith((" ", "[CURVES]"))]
    assert "".join(kept) == text.replace("R   J1\t", "R   Tuber_a_end\t")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        inp(("[VALVES]\nV J1 J2 200 PRV 30 0", "P3 J1 J2 1 200 130"), more="[STATUS]\nP3 OPEN"),
        CLEAN.removesuffix("\n[END]\n"),
        inp(("UNITS LPS", "UNITS GPM"), ("10 5\n", "10 79.2516\n"), ("R 100", "R 300")),
        inp(("UNITS LPS", "UNITS LPS\nHEADLOSS D-W"), ("200 130", "200 0.1")),
    ],
    ids=["plain", "no valves", "no end", "US units", "Darcy-Weisbach"],
)
def test_the_turbine_takes_its_curves_head(text):
    editor, parts = with_turbine_in_first_pipe(open_model(named(text)))
    model = editor.opened()
    run, at = simulate(model), model.nodes.index
    assert run.flow[0, model.links.index[parts.turbine]] == pytest.approx(0.010, rel=1e-4)
    assert run.head[0, at["P1_end"]] - run.head[0, at["J1"]] == pytest.approx(20, abs=0.005)


@given(st.lists(st.sampled_from(["V", "v", "J1", "é;[ x", "W" * 40]), max_size=30))
def test_new_ids_are_unique_short_and_plain(stems):
    editor = Editor(model_of())
    ids = [editor.new_id(stem) for stem in stems]
    assert len({name.upper() for name in [*ids, "V", "J1"]}) == len(ids) + 2
    assert all(len(name) <= 31 and name.isidentifier() and name.isascii() for name in ids)


@given(st.integers(1, 86_399))
def test_a_control_acts_at_its_very_second(time):
    editor = Editor(model_of(more=DAILY))
    editor.add_control("V", "PRV", 45.0, time)
    run = simulate(editor.opened())
    assert run.time[np.argmax(run.setting[:, 2] > 40)] == time
