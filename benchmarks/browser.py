"""How quickly the dashboard answers in a real browser, on an idle machine.

`python -m benchmarks.browser [OTHER]` also times the checkout at the path OTHER, and gives the ratio.
The first chart is timed against a bare Streamlit app with one plotly chart.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from tests.pages.browser.dashboard import ROOT, Visitor, chromium, running_dashboard

Times = dict[str, list[float]]

_COLD_STARTS, _CHANGES = 5, 7
_PEOPLE, _COMMUNITY = 100_000, 1_150_000
# Playwright's own waits look only twice a second, after the first few tries.
_POLLING_MS = 20
_CHART = "document.querySelector('.st-key-comparison .main-svg')"
_HEADLINE = f"{_CHART} && location.pathname === '/'"
_IDLE = "document.querySelector('[data-test-script-state=notRunning]')"
_BARE_APP = """
import plotly.graph_objects as go
import streamlit as st

st.plotly_chart(go.Figure(go.Scatter(x=[0, 1], y=[0, 1])), key="comparison")
"""
# Timed inside the page, from the key press or click until the first chart has been drawn afresh.
_STOPWATCH = """() => {
  const chart = () => document.querySelector('[data-testid=stMain] .js-plotly-plot:not(.st-key-preload *)');
  const drawing = () => [...chart()?.querySelectorAll('.cartesianlayer path, .shapelayer path') ?? []]
    .map(path => path.getAttribute('d')).join();
  const before = drawing();
  let start;
  window.took = null;
  for (const kind of ['keydown', 'pointerdown']) {
    addEventListener(kind, event => start ??= event.timeStamp, {capture: true, once: true});
  }
  const watch = new MutationObserver(() => {
    if (![before, ''].includes(drawing())) {
      watch.disconnect();
      requestAnimationFrame(() => window.took = (performance.now() - start) / 1000);
    }
  });
  watch.observe(document.body, {subtree: true, childList: true, attributeFilter: ['d']});
}"""


def checkouts() -> dict[str, Path]:
    return {"this checkout": ROOT} | {path: Path(path).resolve() for path in sys.argv[1:2]}


def cold_start(browser: Any, checkout: Path) -> float:
    """From the command to the first chart, with the browser already open and its cache empty."""
    page = browser.new_page()
    start = time.perf_counter()
    with running_dashboard(cwd=checkout) as url:
        page.goto(url)
        page.wait_for_function(_CHART, polling=_POLLING_MS)
        took = time.perf_counter() - start
        page.close()
    return took


def until_redrawn(visitor: Visitor, change: Callable[[], None]) -> float:
    visitor.page.evaluate(_STOPWATCH)
    change()
    took = visitor.page.wait_for_function("window.took", polling=100).json_value()
    visitor.settle()
    return took


def typed(visitor: Visitor, box: Any, text: str) -> float:
    box.fill(text)
    return until_redrawn(visitor, partial(box.press, "Enter"))


def picked(visitor: Visitor, label: str, name: str) -> float:
    visitor.page.get_by_role("combobox", name=label).click()
    option = visitor.page.get_by_role("option", name=name, exact=True)
    option.hover()
    took = until_redrawn(visitor, option.click)
    visitor.page.keyboard.press("Escape")
    return took


def new_horizon(visitor: Visitor) -> float:
    box = visitor.page.get_by_role("spinbutton", name="Horizon")
    return typed(visitor, box, f"{10 + (float(box.input_value()) + 1) % 25:g}")


def changes(visitor: Visitor) -> Iterator[tuple[str, float]]:
    """Every setting is new to the server, so nothing comes from a cache."""
    for _ in range(_CHANGES):
        yield "A new horizon", new_horizon(visitor)
    for first, page in ((70, "Overview"), (80, "Model")):
        visitor.go_to(page)
        box = visitor.page.get_by_role("textbox", name="Cut points")
        for step in range(_CHANGES):
            yield f"New cut points, on {page}", typed(visitor, box, f"0.25, 0.5, 0.{first + step}, 0.9")
    visitor.go_to("Overview")
    for family in ("Gamma", "Log-normal", "Log-logistic", "Generalized gamma"):
        yield "A new distribution", picked(visitor, "Distribution", family)
    for step in range(_CHANGES):
        box = visitor.page.get_by_role("textbox", name="Community size")
        yield "A new community size", typed(visitor, box, f"{4000 + 100 * step}")


@cache
def large_file() -> bytes:
    people = rc.simulate(rc.Scenario(size=_COMMUNITY)).community.query("in_clinic").head(_PEOPLE)
    assert len(people) == _PEOPLE
    times = people[["referral", "exit", "event", "close"]].astype({"event": int})
    return times.round(4).to_csv(index=False, lineterminator="\n").encode()


def set_up_large_file(visitor: Visitor) -> Any:
    """As far as the button that confirms it, which leads to the Overview."""
    visitor.go_to("Data")
    file = {"name": "simulated.csv", "mimeType": "text/csv", "buffer": large_file()}
    visitor.page.locator("input[type=file]").set_input_files(file)
    confirm = visitor.page.get_by_role("button", name="Use this data")
    confirm.wait_for()
    visitor.settle()
    visitor.page.get_by_text("Yes, they would be in the file").click()
    visitor.settle()
    confirm.hover()
    return confirm


def large_cohort(visitor: Visitor) -> Iterator[tuple[str, float]]:
    confirm, start = set_up_large_file(visitor), time.perf_counter()
    confirm.click()
    for what, shown in (("the chart", _HEADLINE), ("the whole Overview, with its checks", _IDLE)):
        visitor.page.wait_for_function(shown, polling=_POLLING_MS)
        yield f"With {_PEOPLE:,} people: {what}", time.perf_counter() - start


def print_times(times: dict[str, Times]) -> None:
    """Medians, with the slowest in brackets."""

    def row(name: str) -> dict[str, str]:
        taken = {checkout: found[name] for checkout, found in times.items()}
        medians = [statistics.median(took) for took in taken.values()]
        cells = {
            checkout: f"{median:.2f} s" + (f" ({max(took):.2f})" if len(took) > 1 else "")
            for (checkout, took), median in zip(taken.items(), medians, strict=True)
        }
        return {"": name} | cells | ({"ratio": f"{medians[0] / medians[1]:.2f}"} if medians[1:] else {})

    print_table(map(row, times["this checkout"]))


def print_cold_starts(browser: Any) -> None:
    """The bare app has our Streamlit settings, and the apps take turns."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "app.py").write_text(_BARE_APP)
        shutil.copytree(ROOT / ".streamlit", Path(folder) / ".streamlit")
        apps = {"a bare app": Path(folder)} | checkouts()
        rounds = [{name: cold_start(browser, app) for name, app in apps.items()} for _ in range(_COLD_STARTS)]
    medians = {name: statistics.median(one[name] for one in rounds) for name in apps}
    print_table(
        {"": name, "to the first chart": f"{took:.2f} s", "ratio": f"{took / medians['a bare app']:.2f}"}
        for name, took in medians.items()
    )


def main() -> None:
    times: dict[str, Times] = {name: defaultdict(list) for name in checkouts()}
    with chromium() as browser:
        # First, so that no cold start has to compile Python or read it from disk.
        for name, checkout in checkouts().items():
            with running_dashboard(cwd=checkout) as url:
                visitor = Visitor(browser, url)
                for what, took in (*changes(visitor), *large_cohort(visitor)):
                    times[name][what].append(took)
                visitor.close()
        print_times(times)
        print_cold_starts(browser)


if __name__ == "__main__":
    with run_time():
        main()
