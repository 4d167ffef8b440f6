"""Follow the tutorial in a browser, and renew its pictures in docs/. `python -m benchmarks.screenshots`."""

import tempfile
from pathlib import Path

from referral_core.cli import main as referral
from tests.pages.browser.dashboard import ROOT, Visitor, chromium, running_dashboard
from tests.pages.browser.test_data_page import add_covariate, answer, tick, upload

WIDTH, HEIGHT = 1440, 900


def picture(visitor: Visitor, name: str, height: int = HEIGHT, starting_at: str | None = None) -> None:
    """The first screen, or a strip of the page from just above some text."""
    visitor.page.set_viewport_size({"width": WIDTH, "height": 4000 if starting_at else HEIGHT})
    visitor.page.mouse.move(0, 0)
    visitor.page.wait_for_timeout(1500)
    strip = {"x": 0, "y": 0, "width": WIDTH, "height": height}
    if starting_at:
        box = visitor.page.get_by_text(starting_at).first.bounding_box()
        strip |= {"x": box["x"] - 24, "y": box["y"] - 14, "width": WIDTH - box["x"] + 24}
    visitor.page.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png", clip=strip)


def load_the_practice_file(visitor: Visitor) -> None:
    visitor.go_to("Data")
    with tempfile.TemporaryDirectory() as folder:
        referral(["example", folder])
        upload(visitor, "clinic.csv", (Path(folder) / "clinic.csv").read_bytes())
    for factor in ("age", "alcohol"):
        add_covariate(visitor, factor)
    answer(visitor, "yes")
    picture(visitor, "questions", 680, "3. Questions about the clinic")
    tick(visitor, "I have checked these dates")
    visitor.click("Use this data")
    visitor.go_to("Model")
    picture(visitor, "referral")


def take_rotterdam_to_a_table(visitor: Visitor) -> None:
    visitor.go_to("Data")
    visitor.click("Rotterdam")
    visitor.go_to("Overview")
    visitor.click("Dismiss")
    visitor.click("Use the true size")
    picture(visitor, "known-size", 780)
    visitor.go_to("Briefing")
    visitor.click("For a journal", role="tab")
    picture(visitor, "table", 400, ". Time ratios")


def main() -> None:
    with running_dashboard() as url, chromium() as browser:
        visitor = Visitor(browser, url, width=WIDTH, height=HEIGHT)
        picture(visitor, "overview", 780)
        load_the_practice_file(visitor)
        take_rotterdam_to_a_table(visitor)


if __name__ == "__main__":
    main()
