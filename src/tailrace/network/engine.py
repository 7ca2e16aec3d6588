"""The one file that talks to EPANET. Values here are in the model's own units."""

import locale
import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np

from tailrace.units import Floats

NODE_KINDS = ("junction", "reservoir", "tank")
LINK_KINDS = ("pipe", "pipe", "pump", "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
CHECK_VALVE = 0  # the code of the first kind of pipe
FORMULAS = ("H-W", "D-W", "C-M")

# EPANET's parser keeps its place in a global, so threads take turns at it.
_PARSER = threading.Lock()


class EngineError(Exception):
    """EPANET refused a model or a step."""

    def __init__(self, code: int, description: str) -> None:
        super().__init__(description)
        self.code = code


class Engine:
    """An open project. Properties are named as in EPANET's toolkit, without `EN_`."""

    def __init__(self, api: Any, constants: Any) -> None:
        self._api, self._constants = api, constants

    def _code(self, name: str) -> int:
        return int(getattr(self._constants, f"EN_{name}"))

    def _checked(self, result: Any) -> Any:
        """Raise on an error. Codes under 100 are warnings, which `solve` hands on."""
        if not self._api.was_last_func_successful() or self._api.get_last_error_code():
            code, description = self._api.get_last_error_code(), self._api.get_last_error_desc()
            self._api._reset_error()
            if code > 100:
                raise EngineError(code, description)
        return result

    def count(self, what: str) -> int:
        return int(self._api.getcount(self._code(f"{what}COUNT")))

    def nodes(self, name: str) -> Floats:
        # The binding's `_numpy` variants never free their arrays.
        values = self._api.getnodevalues(self._code(name))
        return np.fromiter(values, float, len(values))

    def links(self, name: str) -> Floats:
        values = self._api.getlinkvalues(self._code(name))
        return np.fromiter(values, float, len(values))

    def link(self, index: int, name: str) -> float:
        return float(self._api.getlinkvalue(index + 1, self._code(name)))

    def option(self, name: str) -> float:
        return float(self._api.getoption(self._code(name)))

    def seconds(self, name: str) -> int:
        return int(self._api.gettimeparam(self._code(name)))

    def flow_units(self) -> int:
        return int(self._api.getflowunits())

    def demand_model(self) -> tuple[bool, float, float, float]:
        """Whether demand follows pressure; the least and the required pressure; the exponent."""
        kind, least, required, exponent = self._api.getdemandmodel()
        return bool(kind), least, required, exponent

    def node_table(self) -> list[tuple[str, int]]:
        """The ID and kind code of each node."""
        api = self._api
        return [(api.getnodeid(i), api.getnodetype(i)) for i in range(1, self.count("NODE") + 1)]

    def link_table(self) -> list[tuple[str, int, int, int]]:
        """The ID, kind code, and start and end node (from 0) of each link."""
        rows = []
        for i in range(1, self.count("LINK") + 1):
            start, end = self._api.getlinknodes(i)
            rows.append((self._api.getlinkid(i), self._api.getlinktype(i), start - 1, end - 1))
        return rows

    def curve(self, index: int, name: str) -> Floats | None:
        """The points, one a row, of the curve that a link names in that property."""
        curve = int(self.link(index, name))
        if not curve:
            return None
        points = range(1, self._api.getcurvelen(curve) + 1)
        return np.array([self._api.getcurvevalue(curve, point) for point in points], dtype=float)

    def solve(self) -> tuple[int, int]:
        """Solve the present step. Returns its time [s] and EPANET's warning code, or 0."""
        time = self._api.runH()
        warning = self._api.get_last_error_code()
        return int(self._checked(time)), int(warning)

    def advance(self) -> int:
        """Move on, and return the length [s] of the step just solved: 0 after the last."""
        return int(self._checked(self._api.nextH()))

    def report_trials(self) -> None:
        """From now on, write every trial of the solver to the report."""
        self._api.setstatusreport(self._code("FULL_REPORT"))


@contextmanager
def opened(text: str, report: list[str] | None = None) -> Iterator[Engine]:
    """Open cleaned text, ready to solve. `report` receives EPANET's report lines on leaving."""
    from epanet_plus import EpanetAPI, EpanetConstants

    api = EpanetAPI(use_project=True, raise_exception_on_error=False)
    engine = Engine(api, EpanetConstants)
    with ExitStack() as stack:
        report_path = os.devnull
        if report is not None:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="tailrace-"))
            report_path = str(Path(folder, "report.txt"))
            stack.callback(_read_report, Path(report_path), report)
        with _PARSER:
            _create_project(api)
            stack.callback(api.deleteproject)
            stack.callback(api.close)
            # On Windows, EPANET cannot open a path with accents, as in many a user's own folder.
            with nullcontext() if report_path.isascii() else chdir(folder):
                name = report_path if report_path.isascii() else Path(report_path).name
                engine._checked(api.openfrombuffer(text, "", name, ""))
        _restate_pump_power(api, EpanetConstants, text)
        engine._checked(api.openH())
        stack.callback(api.closeH)
        engine._checked(api.initH(EpanetConstants.EN_NOSAVE))
        yield engine


def _create_project(api: Any) -> None:
    """Create a project without its two side effects on the process.

    EPANET switches to the user's number format, which other C libraries then trip over. Outside
    Windows it also reserves scratch names by making empty files in the working directory and
    removing them at once. That is moved elsewhere unless another thread could notice the move.
    """
    numbers = locale.setlocale(locale.LC_NUMERIC)
    with ExitStack() as stack:
        if threading.active_count() == 1:
            with suppress(OSError):
                stack.enter_context(chdir(tempfile.gettempdir()))
        api.createproject()
    locale.setlocale(locale.LC_NUMERIC, numbers)


def _restate_pump_power(api: Any, constants: Any, text: str) -> None:
    """EPANET 2.3.6 converts a metric pump's POWER to horsepower twice, which adds a third to it.

    A power that is set through the toolkit is converted once.
    """
    pumps = text.partition("[PUMPS]\n")[2].partition("[VALVES]\n")[0]
    for name, power in re.findall(r"^(\S+) \S+ \S+ (?:\S+ \S+ )*?(?i:POWER)\S* (\S+)", pumps, re.M):
        index = api.getlinkindex(name)
        if power[0] != ";" and not api.getlinkvalue(index, constants.EN_PUMP_HCURVE):
            api.setlinkvalue(index, constants.EN_PUMP_POWER, float(power))


def _read_report(path: Path, lines: list[str]) -> None:
    with suppress(OSError):
        lines += (line.strip() for line in path.read_text(encoding="latin-1").splitlines())
