"""Turn a set of pipes into orders that hold in EPANET over the whole run.

The programme sees one typical step of each group, and tanks at today's levels. So its answer is
replayed, its limits are moved by what the replay had to spare or lacked, and it is solved again.
If that is not enough, the turbines take less head until every limit holds.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from tailrace.errors import InputError
from tailrace.network.model import Model
from tailrace.network.run import Run
from tailrace.placement.judge import Judge
from tailrace.placement.limits import Limits
from tailrace.placement.money import scheme_npv
from tailrace.placement.problem import Outcome, Problem, Spots
from tailrace.placement.replay import Replay, Station, replay
from tailrace.placement.snapshots import Groups
from tailrace.plant.plant import Plant
from tailrace.selection.search import best_plant
from tailrace.units import LPS, Floats

_ROUNDS = 4
_EASINGS = (0.97, 0.93, 0.88, 0.8, 0.7, 0.55, 0.4)  # of the head that the turbines would take
_LEAST_DROP = 0.02  # m; for less, a station stands wide open
_LEAST_POWER_SLACK = 0.9  # the programme's and EPANET's flows differ a little
_SIZING_MARGIN = 0.997  # on flow and head, so that no step sits exactly at the machine's cut-out


@dataclass(frozen=True, eq=False)
class Scheme:
    """A replay that keeps every limit."""

    replay: Replay
    npv: float
    value: float  # the objective in kW: the power, or the steady power that would earn the NPV
    pinch: int | None


@dataclass(eq=False)
class Prover:
    model: Model
    today: Run
    groups: Groups
    judge: Judge  # of those groups, under `aims`
    limits: Limits  # what every replay must keep
    aims: Limits  # what the programme is given: the same, or tighter
    refusals: list[str] = field(default_factory=list)  # why sets came to nothing

    def prove(self, spots: Spots) -> Scheme | None:
        judge = self.judge
        exact = self.groups.typical.size == self.today.time.size
        best: tuple[Replay, Outcome] | None = None
        outcome, last, fault = None, None, "no turbine there reaches the least useful power"
        for turn in range(_ROUNDS):
            outcome = judge.refine(judge.solve(spots, outcome))
            if not outcome.solved:
                break
            last = outcome
            tried, fault = self._try(self._stations(outcome, 1.0))
            if tried is None:
                break
            if not fault and (best is None or tried.power_kw > best[0].power_kw):
                best = tried, outcome
            if not fault and (exact or turn):
                break
            judge = judge.under(self._corrected(judge, outcome, tried, loosen=not turn))
        if best is not None:
            tried, fault = self._with_machines(*best)
            if tried and not fault:
                return self._scheme(tried, best[1])
        for ease in _EASINGS if last else ():
            assert last
            tried, fault = self._try(self._stations(last, ease))
            if tried and not fault:
                tried, fault = self._with_machines(tried, last, resize=True)
            if tried and not fault:
                return self._scheme(tried, last)
        names = ", ".join(self.model.links.ids[pipe] for pipe, _ in spots)
        self.refusals.append(f"with pipe {names}, {fault}")
        return None

    def _scheme(self, proven: Replay, outcome: Outcome) -> Scheme:
        sizer = self.judge.problem.sizer
        npv = scheme_npv(proven, sizer)
        return Scheme(
            proven,
            npv,
            npv / sizer.kw_npv if sizer.counts_money else proven.power_kw,
            outcome.pinch,
        )

    def _stations(self, outcome: Outcome, ease: float) -> list[Station]:
        """Ideal turbines that bring heads that share of the way from today's to the outcome's."""
        cycle = self.judge.problem.cycle
        heads = outcome.unknowns[cycle.flow.size :].reshape(cycle.steps, -1)
        heads = np.hstack([heads, cycle.head[:, cycle.junctions :]])
        stations = []
        for spot, drop in zip(outcome.spots, outcome.drop.T, strict=True):
            upstream = (cycle.start if spot[1] > 0 else cycle.end)[spot[0]]
            held = ease * (heads[:, upstream] - drop) + (1 - ease) * cycle.head[:, upstream]
            held[ease * drop < _LEAST_DROP] = np.nan
            stations.append(Station(spot, held[self.groups.of_step]))
        return stations

    def _try(self, stations: list[Station]) -> tuple[Replay | None, str]:
        """A replay, if EPANET can run it, and what is wrong with it, if anything."""
        problem = self.judge.problem
        self.judge.tally.tick()
        weak = "a turbine makes less than the least useful power"
        if any(np.isnan(station.head).all() for station in stations):
            return None, weak
        try:
            tried = replay(self.model, self.today, stations, problem.sizer.efficiency)
        except InputError as error:
            return None, f"EPANET's run is not sound ({str(error).partition(', so the')[0]})"
        too_weak = tried.turbine_kw.min() < _LEAST_POWER_SLACK * problem.least_power_kw
        return tried, tried.breach(self.limits) or weak * bool(too_weak)

    def _corrected(self, judge: Judge, outcome: Outcome, tried: Replay, loosen: bool) -> Problem:
        """The problem with each limit moved to where the replay would just have met it."""
        problem, cycle, typical = judge.problem, judge.problem.cycle, self.groups.typical
        fell = (judge.base.unknowns - outcome.unknowns)[cycle.flow.size :].reshape(cycle.steps, -1)
        group = self.groups.of_step[tried.step_today]
        pressure = self.today.pressure[typical, : cycle.junctions]

        def moved(room: Floats, used: Floats, margin: Floats, widest: Floats) -> Floats:
            worst = np.full(room.shape, np.inf)
            np.minimum.at(worst, group, margin)
            return np.clip(used + worst, 0, widest if loosen else room)

        above, below = tried.margins(self.aims)
        return replace(
            problem,
            fall=moved(problem.fall, fell, above, pressure - self.aims.floor[typical]),
            rise=moved(problem.rise, -fell, below, self.aims.ceiling[typical] - pressure),
        )

    def _with_machines(
        self, ideal: Replay, outcome: Outcome, resize: bool = False
    ) -> tuple[Replay | None, str]:
        """The same orders carried out by real machines, each sized once for the whole run."""
        sizer = self.judge.problem.sizer
        if sizer.ideal:
            return ideal, ""

        def plant(i: int) -> Plant | None:
            record = ideal.duties[i].record
            if outcome.machines and self.today.time.size == 1 and not resize:
                flow_lps, head, speed_rpm = outcome.machines[i]
                return sizer.plant(flow_lps * LPS, head, speed_rpm)
            if record.idle:
                return None
            flow, head = record.flow * _SIZING_MARGIN, record.head * _SIZING_MARGIN
            return best_plant(
                sizer.study(replace(record, flow=flow, head=head).site()), "hydraulic"
            )

        return self._try([replace(s, plant=plant(i)) for i, s in enumerate(ideal.stations)])
