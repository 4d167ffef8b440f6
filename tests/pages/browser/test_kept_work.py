"""A tab's work outlasts a reload, and nobody else can reach it."""

import pytest
from playwright.sync_api import expect

from referral_core.analysis.saved.file import read_analysis
from tests.pages.browser.dashboard import Visitor, free_port, running_dashboard
from tests.pages.browser.test_data_page import TALL, answer, upload
from tests.pages.browser.test_visitors import clinic_file

pytestmark = pytest.mark.slow

EXAMPLE, LOST = "simulated_hepatitis_c.csv", "Your earlier work is no longer here"


def test_a_reload_finds_the_work_and_another_browser_finds_none(browser):
    port = free_port()
    with running_dashboard(port=port) as url:
        visitor = Visitor(browser, url, "data", height=TALL)
        upload(visitor, "ward_nine.csv", clinic_file(0).to_csv(index=False).encode())
        answer(visitor, "yes")
        visitor.reload()
        assert "You are setting up ward_nine.csv" in visitor.text
        visitor.click("Use this data")
        visitor.go_to("Model")
        visitor.type("Resamples", "4")
        visitor.click("Run the bootstrap")
        tables = visitor.page.locator(".table").all_inner_texts()
        visitor.reload()
        assert "ward_nine.csv" in visitor.text and "Run the bootstrap" not in visitor.text
        assert visitor.page.locator(".table").all_inner_texts() == tables
        assert visitor.page.url == f"{url}/model"
        with visitor.page.expect_download() as started:
            visitor.menu("Save").get_by_role("button", name="Save the analysis").click()
        saved = read_analysis(started.value.path().read_bytes())
        assert (saved.data_file.name, saved.settings.extras) == ("ward_nine.csv", ("bootstrap:hybrid",))

        # Not even with the cookies, which any other port of this host is sent.
        other = Visitor(browser, url, "data", height=TALL)
        other.context.add_cookies(visitor.context.cookies())
        other.reload()
        assert EXAMPLE in other.text and "ward_nine" not in other.text and LOST not in other.text
        other.click("Rotterdam")

        with visitor.page.expect_popup() as opened:
            visitor.page.evaluate("void window.open('data')")
        copy = opened.value
        expect(copy.locator(".loaded")).to_contain_text("ward_nine.csv")
        copy.get_by_role("button", name="Mayo Clinic").click()
        expect(copy.locator(".loaded")).to_contain_text("myeloma.csv")
        copy.close()
        visitor.reload()
        assert "ward_nine.csv" in visitor.text

        visitor.menu("Privacy").get_by_role("button", name="Forget my data now").click()
        expect(visitor.page.get_by_text("have been forgotten")).to_be_visible()
        expect(visitor.page.locator(".loaded")).to_contain_text(EXAMPLE)
        assert visitor.outside_requests == []
        visitor.close()

    with running_dashboard(port=port):
        expect(other.page.get_by_text(LOST)).to_be_visible()
        other.reload()
        assert LOST in other.text and EXAMPLE in other.text
        other.close()
