"""The pages, for a simulated illness of days."""

import re

import pytest

from tests.pages.apps import MODEL, all_said, analysis_of, clinic, opened, ran


def test_the_horizon_is_typed_in_days_and_kept_in_years():
    app = opened("overview.py", clinic(), MODEL, unit="days")
    box = app.number_input(key="setting:horizon")
    assert (box.label, box.value) == ("Horizon (days)", 20)
    ran(box.set_value(14.0))
    assert analysis_of(app).horizon == pytest.approx(14 / 365.25)
    assert app.number_input(key="setting:horizon").value == 14
    said = all_said(app)
    assert "14 days" in said
    assert not re.search(r"\d[ -]years?\b", said)
