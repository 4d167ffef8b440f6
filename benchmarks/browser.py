"""How quickly the dashboard answers in a real browser, on an idle machine.

`python -m benchmarks.browser [OTHER]` also times the checkout at the path OTHER, and gives the ratio.
"""

import statistics
import sys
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

_COLD_STARTS, _CHANGES = 3, 5
_PEOPLE, _COMMUNITY = 100_000, 1_150_000
# Playwright's own waits look only twice a second, after the first few tries.
_POLLING_MS = 20
_CHART = "document.querySelector('.st-key-comparison .main-svg')"
_HEADLINE = "document.querySelector('.cards') && location.pathname === '/'"
_IDLE = "document.querySelector('[data-test-script-state=notRunning]')"
_CARDS = "document.querySelector('.cards')?.textContent"
_PARAMETERS = (
    "[...document.querySelectorAll('.table')].map(table => table.textContent)"
    ".find(text => text.includes('Log-likelihood'))"
)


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


def until_changed(visitor: Visitor, text: str, change: Callable[[], None]) -> float:
    """From a change until the JavaScript expression `text` has a new value."""
    before, start = visitor.page.evaluate(text), time.perf_counter()
    change()
    changed = f"before => ![before, undefined].includes({text})"
    visitor.page.wait_for_function(changed, arg=before, polling=_POLLING_MS)
    took = time.perf_counter() - start
    visitor.settle()
    return took


def new_horizon(visitor: Visitor) -> float:
    box = visitor.page.get_by_role("spinbutton", name="Horizon")
    box.fill(f"{10 + (float(box.input_value()) + 1) % 25:g}")
    return until_changed(visitor, _CARDS, partial(box.press, "Enter"))


def changes(visitor: Visitor) -> Iterator[tuple[str, float]]:
    for _ in range(_CHANGES):
        yield "A new horizon", new_horizon(visitor)
    visitor.go_to("Model")
    box = visitor.page.get_by_role("textbox", name="Referral cut points")
    for step in range(_CHANGES):
        box.fill(f"0.25, 0.5, 0.75, 0.{85 + step}")
        yield "New cut points", until_changed(visitor, _PARAMETERS, partial(box.press, "Enter"))
    for family in ("Gamma", "Log-normal", "Generalized gamma"):
        visitor.page.get_by_role("combobox", name="(family)").click()
        option = visitor.page.get_by_role("option", name=family, exact=True)
        option.hover()
        yield "A new family", until_changed(visitor, _PARAMETERS, option.click)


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
    # Release 1.0.0 does not ask.
    if (answer := visitor.page.get_by_text("Yes, they would be in the file")).count():
        answer.click()
        visitor.settle()
    confirm.hover()
    return confirm


def large_cohort(visitor: Visitor) -> Iterator[tuple[str, float]]:
    confirm, start = set_up_large_file(visitor), time.perf_counter()
    confirm.click()
    for what, shown in (("the headline", _HEADLINE), ("the whole Overview, with its checks", _IDLE)):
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
        for _ in range(_COLD_STARTS):
            for name, checkout in checkouts().items():
                times[name]["From the command to the first chart"].append(cold_start(browser, checkout))
    print_times(times)


if __name__ == "__main__":
    with run_time():
        main()
