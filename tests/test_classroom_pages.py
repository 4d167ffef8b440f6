"""A classroom refuses uploads, so no page offers one."""

import pytest

from referral_core.launcher import CLASSROOM_VARIABLE
from tests.test_pages import button, on_tab, opened, ran


def uploaders_everywhere():
    app = opened("overview.py")
    found = list(app.file_uploader)
    for page in ("model.py", "checks.py", "briefing.py", "learn.py", "community.py"):
        found += ran(app.switch_page(page)).file_uploader
    for label in [tab.label for tab in app.tabs]:
        found += on_tab(app, "community:tab", label).file_uploader
    found += ran(app.switch_page("data.py")).file_uploader
    source = app.radio(key="question:death_source")
    found += ran(source.set_value(source.options[-1])).file_uploader
    found += ran(button(app, "Change columns").click()).file_uploader
    return {uploader.label for uploader in found}


@pytest.mark.parametrize(("classroom", "expected"), [("0", 6), ("1", 0)])
def test_only_a_classroom_has_no_uploader(monkeypatch, classroom, expected):
    monkeypatch.setenv(CLASSROOM_VARIABLE, classroom)
    assert len(uploaders_everywhere()) == expected
