"""The web app in a real browser, on a 15-minute year: from the user's act to the drawn answer."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from harness import Case

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from browser import launched
from web_app import Tab, running

# Timed in the page, to the frame in which the pane shows the new element.
_STOPWATCH = """([pane, act, selector]) => {
  const find = () => document.querySelector(`[data-pane=${pane}][data-state=done] ${selector}`);
  const old = find();
  window.seconds = new Promise((resolve, reject) => addEventListener(act, () => {
    setTimeout(reject, 60000, new Error("no answer came"));
    const start = performance.now();
    const stop = () => resolve((performance.now() - start) / 1000);
    const look = () => (find() && find() !== old ? setTimeout(stop) : requestAnimationFrame(look));
    requestAnimationFrame(look);
  }, {once: true, capture: true}));
}"""
_POINTS = [(22, 30), (48, 52), (27, 45), (55, 35), (40, 28), (18, 55), (52, 44)]  # L/s, m


def _seconds(tab: Any, act: Callable[[], None], *watched: str) -> float:
    tab.page.evaluate(_STOPWATCH, watched)
    act()
    return float(tab.page.evaluate("window.seconds"))


def _case(name: str, times: list[float], target: float) -> Case:
    measured = f"{median(times):.2f} s (median of {len(times)}; slowest {max(times):.2f} s)"
    return Case(
        f"Web app, 35,040 steps: {name}", measured, f"{target:g} s", median(times) <= target
    )


def cases() -> Iterator[Case]:
    with launched() as browser, running() as server:
        if browser is None:
            yield Case("Web app", "skipped: no Chromium was found", "0.3 s and 2 s", None)
            return
        tab = Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.address)
        tab.press("Try the example")
        tab.pane("select")
        tab.go("Recommendation")
        changes = (partial(tab.enter, "price", f"0.{cents}") for cents in range(16, 21))
        times = [_seconds(tab, change, "select", "change", ".verdict") for change in changes]
        yield _case("a changed assumption, to the new recommendation", times, 2)

        tab.go("Energy map")
        for layout in ("hydraulic", "coupled"):
            tab.field("layout").locator("select").select_option(layout)
            tab.pane("evaluate")
            plot = tab.plot("map", "map")
            clicks = (partial(tab.click_at, plot, *point) for point in _POINTS)
            drawn = "figure:has([data-drawn])"
            times = [_seconds(tab, click, "evaluate", "mouseup", drawn) for click in clicks]
            yield _case(f"a click on the {layout} map, to its operation drawn", times, 0.3)
