"""How long one visitor waits for a new horizon while another's long job runs, on an idle machine.

`python -m benchmarks.shared_server [OTHER]` also times the checkout at the path OTHER, and gives the ratio.
"""

from collections.abc import Iterator
from typing import Any

from benchmarks.browser import Times, checkouts, new_horizon, print_times, set_up_large_file
from benchmarks.markdown import run_time
from tests.pages.browser.dashboard import Visitor, chromium, running_dashboard

_CHANGES = 8


def waits_during_job(waiting: Visitor, working: Visitor) -> list[float]:
    """Only those changes count that ended while the job still ran."""
    running, waits = working.page.locator("[data-test-script-state=running]"), list[float]()
    running.wait_for()
    while len(waits) < _CHANGES:
        took = new_horizon(waiting)
        if not running.count():
            break
        waits.append(took)
    assert waits, "The job ended too soon to be measured."
    return waits


def waits(browser: Any, url: str) -> Iterator[tuple[str, list[float]]]:
    waiting, working = Visitor(browser, url), Visitor(browser, url, "model")
    yield "The other visitor is idle", [new_horizon(waiting) for _ in range(_CHANGES)]

    working.page.get_by_text("Bootstrap", exact=True).click()
    working.type("Resamples", "5000")
    working.page.get_by_role("button", name="Run the bootstrap").click()
    yield "… runs a bootstrap", waits_during_job(waiting, working)

    set_up_large_file(working).click()
    yield "… fits and checks 100,000 people", waits_during_job(waiting, working)
    for visitor in (waiting, working):
        visitor.close()


def main() -> None:
    times: dict[str, Times] = {}
    with chromium() as browser:
        for name, checkout in checkouts().items():
            with running_dashboard(cwd=checkout) as url:
                times[name] = dict(waits(browser, url))
    print_times(times)


if __name__ == "__main__":
    with run_time():
        main()
