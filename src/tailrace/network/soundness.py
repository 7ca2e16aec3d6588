"""Whether each step of a run can be believed.

EPANET goes on with a warning, or none, where its answer is no longer physics. A run that halts,
does not balance or cannot reach a demand is refused. Lesser troubles become warnings.
"""

import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tailrace.errors import InputError
from tailrace.network import engine as epanet
from tailrace.network.model import ACTIVE, CLOSED, Model
from tailrace.network.refusals import restore
from tailrace.units import Flags, Floats

_UNBALANCED, _UNSTABLE = 1, 2  # EPANET's warning codes
# No water main holds such pressures [m]: EPANET is forcing water through something that is shut.
_LOWEST, _HIGHEST = -1_000.0, 10_000.0
_TROUBLES = {  # by EPANET's inner status of a link
    0: "cannot lift against the head across it and shuts off",
    5: "runs beyond the end of its curve",
    6: "cannot pass its set flow",
    7: "cannot hold its set pressure",
}


def clock(seconds: float) -> str:
    """A time into the run, as EPANET writes it.

    >>> clock(6231)
    '1:43:51'
    """
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def listed(names: list[str], most: int = 5) -> str:
    """A few of many IDs.

    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


class Inspector:
    """Solves the steps of one run, and keeps what there is to say about them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._reach = lru_cache(maxsize=256)(self._reached)
        self._first: dict[str, tuple[int, str]] = {}  # by trouble: its first time, and a detail
        self._steps: Counter[str] = Counter()

    def solve(self, engine: epanet.Engine, time: int) -> tuple[Floats, NDArray[np.int8], Flags]:
        """Solve a step. Returns its heads [m], link statuses, and the nodes that water reaches."""
        model = self._model
        try:
            _, code = engine.solve()
        except epanet.EngineError:
            self._check_reach(engine, time)
            raise self._unsolved(time, "EPANET cannot solve the network") from None
        if code == _UNBALANCED:
            halts = engine.option("UNBALANCED") < 0
            cause = "the network does not balance" + (" and EPANET halts" if halts else "")
            self._check_reach(engine, time, f"{cause}: ")
            raise self._unsolved(time, cause)
        status, supplied = self._check_reach(engine, time)
        head = engine.nodes("HEAD") * model.scale.length
        pressure = np.where(supplied & model.nodes.junction, head - model.nodes.elevation, 0)
        self._check_pressure(pressure, status, time)
        if code:
            self._note_troubles(engine, code, pressure, time)
        if model.pressure_demand and (short := engine.nodes("DEMANDDEFICIT")).max() > 0:
            wanted = engine.nodes("FULLDEMAND")
            if (short > 0.01 * np.abs(wanted)).any():
                where = f" at junction {model.nodes.ids[int(short.argmax())]}"
                self._note("pressure is too low to meet the whole demand", time, where)
        return head, status, supplied

    def warnings(self) -> tuple[str, ...]:
        told = [
            f"{self._model.name}: {trouble}, first at {clock(time)} into the run{detail} "
            f"({self._steps[trouble]} step{'s' * (self._steps[trouble] > 1)})."
            for trouble, (time, detail) in self._first.items()
        ]
        more = f"{self._model.name}: the solver gave {len(told) - 10} more warnings like these."
        return (*told[:10], more) if told[11:] else tuple(told)

    def _note(self, trouble: str, time: int, detail: str = "") -> None:
        self._first.setdefault(trouble, (time, detail))
        self._steps[trouble] += 1

    def _note_troubles(self, engine: epanet.Engine, code: int, pressure: Floats, time: int) -> None:
        nodes, links = self._model.nodes, self._model.links
        if code == _UNSTABLE:
            self._note("the solver balances only by holding pumps and valves as they are", time)
        served = np.where(engine.nodes("DEMAND") > 0, pressure, 0)
        if served.min() < 0:
            where = f" with {served.min():.1f} m at junction {nodes.ids[int(served.argmin())]}"
            self._note("pressure is negative where there is demand", time, where)
        state = engine.links("PUMP_STATE")
        for i in np.flatnonzero(np.isin(state, list(_TROUBLES)) & (links.kind != "pipe")):
            self._note(f"{links.kind[i]} {links.ids[i]} {_TROUBLES[int(state[i])]}", time)

    def _reached(self, packed: bytes) -> Flags:
        """The nodes that open links join to a tank or reservoir."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        nodes, links = self._model.nodes, self._model.links
        passing = np.unpackbits(np.frombuffer(packed, np.uint8), count=len(links.ids)) > 0
        ends = links.start[passing].astype(np.int32), links.end[passing].astype(np.int32)
        graph = coo_array((np.ones(passing.sum()), ends), shape=(len(nodes.ids),) * 2)
        _, zone = connected_components(graph, directed=False)
        return np.isin(zone, zone[~nodes.junction])

    def _check_reach(
        self, engine: epanet.Engine, time: int, lead: str = ""
    ) -> tuple[NDArray[np.int8], Flags]:
        nodes, links = self._model.nodes, self._model.links
        status = engine.links("STATUS").astype(np.int8)
        supplied = self._reach(np.packbits(status != CLOSED).tobytes())
        if not supplied.all() and (cut := ~supplied & (engine.nodes("FULLDEMAND") != 0)).any():
            border = np.flatnonzero(supplied[links.start] != supplied[links.end])
            behind = f"Shut on the way: {listed([links.ids[i] for i in border])}. "
            raise InputError(
                f"{self._at(time)} {lead}the demand at junction "
                f"{listed([nodes.ids[i] for i in np.flatnonzero(cut)])} is cut off from every "
                f"tank and reservoir, so the results mean nothing. {behind * bool(border.size)}"
                "Open or add a link to it, check that no tank runs dry, or remove the demand."
            )
        return status, supplied

    def _check_pressure(self, pressure: Floats, status: NDArray[np.int8], time: int) -> None:
        nodes, links = self._model.nodes, self._model.links
        wild = ~((pressure > _LOWEST) & (pressure < _HIGHEST))
        if wild.any():
            worst = int(np.argmax(np.abs(pressure)))
            border = (wild[links.start] != wild[links.end]) & (status == ACTIVE)
            valves = [f"{links.kind[i]} {links.ids[i]}" for i in np.flatnonzero(border)]
            suspect = f"the setting of {listed(valves)}" if valves else "the links that feed it"
            raise InputError(
                f"{self._at(time)} junction {nodes.ids[worst]} has a pressure of "
                f"{pressure[worst]:,.0f} m: the network cannot carry the demand, so the results "
                f"mean nothing. Check {suspect}, the demands and the units."
            )

    def _at(self, time: int) -> str:
        return f"{self._model.name}: at {clock(time)} into the run"

    def _unsolved(self, time: int, cause: str) -> InputError:
        return InputError(
            f"{self._at(time)} {cause}{self._place(time)}, so the results mean nothing. Check the "
            "pumps, valves and controls there, or allow more TRIALS in [OPTIONS]."
        )

    def _place(self, time: int) -> str:
        """Run again up to the failed step, and read from its trials where the trouble is."""
        report: list[str] = []
        cleaned, links = self._model.cleaned, self._model.links
        change = np.zeros(len(links.ids))
        with suppress(epanet.EngineError), epanet.opened(cleaned.text, report) as engine:
            now = 0
            while now < time:
                engine.solve()
                now += engine.advance() or time
            engine.report_trials()
            for _ in range(2):  # the second solve carries on with the trials of the first
                before = engine.links("FLOW")
                engine.solve()
                latest = np.abs(engine.links("FLOW") - before)
                change = latest if latest.max() > 1e-6 * change.max() else change
        trials = "\n".join(report)
        switches = Counter(re.findall(r"(\S+) switched from", trials))
        if nodes := re.findall(r"ill-conditioned at node (\S+)", trials):
            place = f" around node {nodes[-1]}"
        elif restless := [link for link, count in switches.most_common() if count > 2]:
            place = f" (link {listed(restless)} keeps opening and shutting)"
        else:
            return f" (the flow is least settled in link {links.ids[int(change.argmax())]})"
        return restore(place, cleaned.names)
