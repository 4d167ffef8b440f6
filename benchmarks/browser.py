"""How quickly the dashboard answers in a real browser. `python -m benchmarks.browser`, on an idle machine."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.markdown import print_table, run_time
from tests.browser.dashboard import Visitor, chromium, running_dashboard

_CHART = ".st-key-comparison .main-svg"
_REPEATS = 5


def cold_start(browser: Any) -> float:
    """From the command to the first chart, with the browser already open."""
    page = browser.new_page()
    start = time.perf_counter()
    with running_dashboard() as url:
        page.goto(url)
        page.locator(_CHART).first.wait_for()
        took = time.perf_counter() - start
        page.close()
    return took


def until_changed(visitor: Visitor, shows: str, change: Callable[[], None]) -> float:
    """From a change until the last element that matches `shows` has new text."""
    read = f"[...document.querySelectorAll('{shows}')].pop()?.textContent"
    before, start = visitor.page.evaluate(read), time.perf_counter()
    change()
    visitor.page.wait_for_function(f"before => ![before, undefined].includes({read})", arg=before)
    took = time.perf_counter() - start
    visitor.settle()
    return took


def typing(visitor: Visitor, box: Any, shows: str, values: list[str]) -> list[float]:
    times = []
    for value in values:
        box.fill(value)
        times.append(until_changed(visitor, shows, partial(box.press, "Enter")))
    return times


def main() -> None:
    with chromium() as browser:
        times = {"cold start to the first chart": [cold_start(browser) for _ in range(_REPEATS)]}
        with running_dashboard() as url:
            visitor, horizons = Visitor(browser, url), [str(20 + k) for k in range(_REPEATS)]
            box = visitor.page.get_by_role("spinbutton", name="Horizon")
            times["a new horizon, on Overview"] = typing(visitor, box, ".cards", horizons)
            visitor.go_to("Model")
            cuts = [f"0.25, 0.5, 0.75, 0.{85 + k}" for k in range(_REPEATS)]
            box = visitor.page.get_by_role("textbox", name="Referral cut points")
            times["new cut points, on Model"] = typing(visitor, box, ".table", cuts)
            families = []
            for family in ("Gamma", "Log-normal", "Generalized gamma"):
                visitor.page.get_by_role("combobox", name="(family)").click()
                option = visitor.page.get_by_role("option", name=family, exact=True)
                option.hover()
                families.append(until_changed(visitor, ".table", option.click))
            times["a new family, on Model"] = families
    print_table(
        {"": name, "median": f"{statistics.median(took):.2f} s", "slowest": f"{max(took):.2f} s"}
        for name, took in times.items()
    )


if __name__ == "__main__":
    with run_time():
        main()
