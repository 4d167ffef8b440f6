"""What the results pages say to an impossible age, and to too few resamples."""

import pytest

from pages.shared import caveats
from tests.pages.apps import button, example, on_tab, ran, said, unfolded


@pytest.fixture(autouse=True)
def no_checks(shared_fits, monkeypatch):
    monkeypatch.setattr(caveats, "slow_checks", lambda *_: {})


def test_a_patient_aged_500_gets_a_message_and_no_figure():
    app = on_tab(example("hepatitis", "community.py"), "community:tab", "One patient")
    (tab,) = (tab for tab in app.tabs if tab.label == "One patient")
    assert tab.get("plotly_chart")
    ran(next(box for box in app.number_input if box.label == "age").set_value(500.0))
    (tab,) = (tab for tab in app.tabs if tab.label == "One patient")
    assert "must be an age from 0 to 115 years, not 500" in said(tab.error)
    assert not tab.get("plotly_chart")


def test_20_resamples_are_said_to_be_too_few_before_they_are_run():
    app = unfolded(example("hepatitis", "model.py", resamples=20), "Bootstrap")
    assert "20 resamples are too few" in said(app.warning) and button(app, "Run the bootstrap")
    assert "too few" not in said(ran(app.number_input(key="setting:resamples").set_value(200)).warning)
