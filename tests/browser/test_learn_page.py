"""The Learn page, used as a student would use it."""

import io

import pandas as pd
from playwright.sync_api import expect

from referral_core.learn.lessons import LESSONS
from referral_core.learn.simulator import Experiment, Sliders


def test_a_slider_changes_the_clinic_which_can_be_downloaded_and_sent_on(visit):
    visitor = visit("learn")
    people = len(Experiment.of(Sliders(lateness=80)).simulation.cohort)
    visitor.page.get_by_role("slider", name="How late people are referred").press("ArrowRight")
    expect(visitor.page.get_by_text(f"The clinic sees {people} of 3,000")).to_be_visible()

    name, lesson = next(iter(LESSONS.items()))
    visitor.page.get_by_text(name).click()
    expect(visitor.page.get_by_text(lesson.teach(None).point)).to_be_visible()
    visitor.page.get_by_text("Simulator", exact=True).click()
    expect(visitor.page.get_by_text(f"The clinic sees {people} of 3,000")).to_be_visible()
    visitor.settle()

    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name="Download the simulated cohort").click()
    assert len(pd.read_csv(io.BytesIO(started.value.path().read_bytes()))) == people

    visitor.click("Use it on the other pages")
    expect(visitor.page.locator("h1")).to_contain_text("How wrong")
    visitor.settle()
    assert f"simulated_clinic.csv · {people} people" in visitor.text
    assert "Simulated truth" in visitor.text
