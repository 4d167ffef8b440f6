"""Follow the tutorial in a browser, and renew its pictures in docs/. `python -m benchmarks.screenshots`."""

import tempfile
from pathlib import Path

from referral_core.cli import main as referral
from tests.pages.browser.dashboard import ROOT, Visitor, chromium, running_dashboard
from tests.pages.browser.test_data_page import answer, tick, upload

WIDTH, HEIGHT = 1200, 3200


def picture(visitor: Visitor, name: str, height: int, starting_at: str | None = None) -> None:
    """A strip of the page, from its top or from just above some text."""
    visitor.page.mouse.move(0, 0)
    visitor.page.wait_for_timeout(1500)
    top = visitor.page.get_by_text(starting_at).first.bounding_box()["y"] - 14 if starting_at else 0
    strip = {"x": 0, "y": top, "width": WIDTH, "height": height}
    visitor.page.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png", clip=strip)


def load_the_practice_file(visitor: Visitor) -> None:
    visitor.go_to("Data")
    with tempfile.TemporaryDirectory() as folder:
        referral(["example", folder])
        upload(visitor, "clinic.csv", (Path(folder) / "clinic.csv").read_bytes())
    for factor in ("age", "alcohol"):
        visitor.choose("Covariates (risk factors)", factor)
    answer(visitor, "yes")
    picture(visitor, "questions", 700, "3. Questions about the clinic")
    tick(visitor, "I have checked these dates")
    visitor.click("Use this data")
    visitor.go_to("Model")
    picture(visitor, "referral", 488, "of the way to cirrhosis")


def take_rotterdam_to_a_table(visitor: Visitor) -> None:
    visitor.go_to("Data")
    visitor.click("Rotterdam")
    visitor.go_to("Overview")
    visitor.click("known size: 2,982")
    picture(visitor, "known-size", 710)
    visitor.go_to("Briefing")
    visitor.click("For a journal", role="tab")
    picture(visitor, "table", 420, "Table 3.")


def main() -> None:
    with running_dashboard() as url, chromium() as browser:
        visitor = Visitor(browser, url, width=WIDTH, height=HEIGHT)
        picture(visitor, "overview", 576)
        load_the_practice_file(visitor)
        take_rotterdam_to_a_table(visitor)


if __name__ == "__main__":
    main()
