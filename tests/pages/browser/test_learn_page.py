"""The Learn page, used as a student would use it."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from referral_core.learn.lessons import LESSONS
from referral_core.learn.simulator import Experiment, Sliders

pytestmark = pytest.mark.slow


def is_in_view(page, part):
    box = part.bounding_box()
    # The navigation bar covers the top of the window.
    return box["y"] >= 60 and box["y"] + box["height"] <= page.viewport_size["height"]


def test_a_student_follows_a_link_predicts_plays_and_takes_a_clinic_away(visit):
    visitor = visit("learn?lesson=delayed-entry&lateness=50&seed=12&colour=red", width=1366, height=680)
    page, lesson = visitor.page, LESSONS["delayed-entry"]
    seed = page.get_by_role("spinbutton", name="Seed")
    assert "no setting called “colour”" in visitor.text
    assert lesson.prediction.why not in visitor.text and not page.locator(".card").count()
    expect(page.get_by_role("button", name="Reveal the answer")).to_be_disabled()

    page.get_by_text("Bring it nearer the truth").click()
    visitor.click("Reveal the answer")
    assert "Push it further from the truth. You predicted: bring it nearer the truth." in visitor.text
    assert lesson.draw(seed=12, lateness=50).taught.point in visitor.text
    assert lesson.exercise.task in visitor.text

    visitor.click("Draw 10")
    expect(page.get_by_text("Held the truth in 0 of 11 draws")).to_have_count(2)
    assert page.url.endswith("/learn")
    visitor.type("Seed", "12")
    assert lesson.draw(seed=12, lateness=50).taught.point in visitor.text
    assert "0 of 11 draws" in visitor.text
    page.get_by_role("slider").press("ArrowRight")
    expect(page.get_by_text("Held the truth in 0 of 1 draw")).to_have_count(2)
    visitor.settle()
    before = visitor.text
    visitor.reload()
    assert visitor.text == before
    expect(seed).to_have_value("12")
    page.get_by_text("Share a link to this setting").click()
    expect(page.get_by_text(f"{page.url}?lesson=delayed-entry&lateness=55&seed=12")).to_be_visible()

    page.get_by_text("Simulator", exact=True).click()
    people = len(Experiment.of(Sliders(lateness=80, seed=12)).simulation.cohort)
    expect(page.get_by_role("slider")).to_have_count(6)
    page.get_by_role("slider", name="How late people are referred").press("ArrowRight")
    expect(page.get_by_text(f"The clinic sees {people} of 3,000")).to_be_visible()
    visitor.settle()
    page.locator(".st-key-learn_cards").evaluate("cards => cards.scrollIntoView({block: 'end'})")
    for part in (page.locator(".st-key-learn_curves"), *page.get_by_role("slider").all()):
        assert is_in_view(page, part)

    with page.expect_download() as started:
        page.get_by_role("button", name="Download the simulated cohort").click()
    assert len(pd.read_csv(io.BytesIO(started.value.path().read_bytes()))) == people

    visitor.click("Use it on the other pages")
    page.wait_for_url("**/")
    visitor.settle()
    assert f"simulated_clinic.csv · {people} people" in visitor.data_in_use
    assert "Simulated truth" in visitor.text

    visitor.go_to("Learn")
    assert f"The clinic sees {people} of 3,000" in visitor.text
