"""A classroom has the lessons and the examples, and takes no file by any route."""

import pytest

from tests.pages.browser.dashboard import REFERRAL, running_dashboard
from tests.pages.browser.test_data_page import TALL, upload

pytestmark = pytest.mark.slow


def test_the_upload_that_a_dashboard_accepts_is_refused_by_a_classroom(visit):
    ordinary = visit("data")
    with ordinary.page.expect_response("**/upload_file/**") as sent:
        upload(ordinary, "clinic.csv", b"a,b\n1,2\n")
    assert sent.value.ok
    route = sent.value.url[sent.value.url.index("/_stcore/") :]

    with running_dashboard((*REFERRAL, "classroom"), flags="--port {port}") as url:
        student = visit("learn", url, height=TALL)
        assert "Why does referral bias happen?" in student.text
        file = {"name": "clinic.csv", "mimeType": "text/csv", "buffer": b"a,b\n1,2\n"}
        refused = student.context.request.put(url + route, multipart={"file": file})
        assert (refused.status, refused.text()) == (403, "This classroom takes no files.")

        assert student.page.locator(".st-key-toolbar button:visible p").all_inner_texts() == [
            "Undo",
            "Glossary",
        ]
        assert "Delayed entry" in student.menu("Glossary").inner_text()
        student.page.keyboard.press("Escape")
        student.go_to("Data")
        student.click("Rotterdam")
        assert "rotterdam_constructed_clinic.csv" in student.data_in_use and "takes no files" in student.text
        assert student.page.locator("input[type=file]").count() == 0
