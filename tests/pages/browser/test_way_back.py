"""The way back, and the place in a lesson, outlast a reload. Forget erases the way back too."""

import pytest
from playwright.sync_api import expect

from tests.pages.browser.test_data_page import TALL, answer, upload
from tests.pages.browser.test_visitors import clinic_file

pytestmark = pytest.mark.slow


def test_displaced_work_outlasts_a_reload_until_it_is_forgotten(visit):
    visitor = visit("data", height=TALL)
    upload(visitor, "ward_nine.csv", clinic_file(0).to_csv(index=False).encode())
    answer(visitor, "yes")
    visitor.click("Use this data")
    visitor.go_to("Data")
    visitor.click("Mayo Clinic")
    visitor.reload()
    assert "Your work on ward_nine.csv is set aside" in visitor.text
    visitor.click("Undo")
    expect(visitor.page.locator(".loaded")).to_contain_text("ward_nine.csv")
    visitor.click("Mayo Clinic")
    visitor.menu("Privacy").get_by_role("button", name="Forget my data now").click()
    expect(visitor.page.get_by_text("have been forgotten")).to_be_visible()
    visitor.settle()
    assert "Or an example" in visitor.text and "ward_nine" not in visitor.text


def test_learn_keeps_its_lesson_setting_and_seed_on_a_reload(visit):
    visitor = visit("learn?lesson=deaths&death_rate=2&seed=21")
    visitor.page.get_by_text("Too high").first.click()
    visitor.settle()
    visitor.click("Reveal the answer")
    visitor.type("Seed", "77")
    before = visitor.text
    assert "?" not in visitor.page.url
    visitor.reload()
    assert visitor.text == before
    expect(visitor.page.get_by_label("Seed", exact=True).first).to_have_value("77")
