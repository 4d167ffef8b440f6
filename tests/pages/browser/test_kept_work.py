"""A tab's work, and its Undo, outlast a reload, and nobody else can reach them."""

import pytest
from playwright.sync_api import expect

from referral_core.analysis.saved.file import read_analysis
from tests.pages.browser.dashboard import Visitor, free_port, new_context, running_dashboard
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
        visitor.unfold("Bootstrap")
        visitor.set("setting:resamples", "2")
        visitor.click("Run the bootstrap")
        tables = visitor.page.locator(".table").all_inner_texts()
        visitor.reload()
        visitor.unfold("Bootstrap")
        assert "ward_nine.csv" in visitor.data_in_use and "Run the bootstrap" not in visitor.text
        assert visitor.page.locator(".table").all_inner_texts() == tables
        assert visitor.page.url == f"{url}/model"
        with visitor.page.expect_download() as started:
            visitor.menu("Save").get_by_role("button", name="Save the analysis").click()
        saved = read_analysis(started.value.path().read_bytes())
        assert (saved.data_file.name, saved.settings.extras) == ("ward_nine.csv", ("bootstrap:hybrid",))

        # Not even with the cookies, which any other port of this host is sent.
        with_cookies = new_context(browser)
        with_cookies.add_cookies(visitor.context.cookies())
        other = Visitor(browser, url, "data", height=TALL, context=with_cookies)
        assert EXAMPLE in other.data_in_use and "ward_nine" not in other.text and LOST not in other.text
        other.click("Rotterdam")

        with visitor.page.expect_popup() as opened:
            visitor.page.evaluate("void window.open('data')")
        copy = opened.value
        expect(copy.locator(".loaded")).to_contain_text("ward_nine.csv")
        copy.get_by_role("button", name="Mayo Clinic").click()
        expect(copy.locator(".loaded")).to_contain_text("myeloma.csv")
        copy.close()
        visitor.go_to("Data")
        assert "ward_nine.csv" in visitor.data_in_use

        visitor.click("Mayo Clinic")
        visitor.reload()
        assert "Your work on ward_nine.csv is set aside" in visitor.text
        visitor.click("Undo")
        assert "ward_nine.csv" in visitor.data_in_use
        visitor.click("Mayo Clinic")
        visitor.menu("Privacy").get_by_role("button", name="Forget my data now").click()
        expect(visitor.page.get_by_text("have been forgotten")).to_be_visible()
        visitor.settle()
        assert EXAMPLE in visitor.data_in_use
        assert "Mayo Clinic" in visitor.text and "ward_nine" not in visitor.text
        expect(visitor.widget("undo").locator("button:visible")).to_be_disabled()
        assert visitor.outside_requests == []
        visitor.close()

    with running_dashboard(port=port):
        expect(other.page.get_by_text(LOST)).to_be_visible()
        other.reload()
        assert LOST in other.text and EXAMPLE in other.data_in_use
        with_cookies.close()
