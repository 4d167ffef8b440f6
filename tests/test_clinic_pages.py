"""The clinic's options on the pages, run without a browser."""

from dataclasses import replace

from referral_core.report.words.numbers import count, percent
from tests.report.test_clinic_options import BUSY_DATA, BUSY_MODEL, busy, busy_clinic, plain_clinic
from tests.test_outside_pages import said
from tests.test_pages import opened, ran


def test_each_page_says_what_it_allows_for():
    results = busy().results
    fit, horizon = results.main_fit, results.horizon(replace(busy().analysis, horizon=None))
    real = percent(fit.progression(horizon, with_deaths=True).estimate.iloc[0])
    expected = {
        "model.py": ["Share of the clinic referred routinely", "On average, referral comes"],
        "overview.py": [f"As some die first, {real}", "came by screening or chance"],
        "community.py": [
            f">{count(fit.alive_at_close().estimate)}<",
            f">{real}<",
            "Rates are progression if",
        ],
    }
    app = opened("model.py", busy_clinic(), BUSY_MODEL, **vars(BUSY_DATA))
    for page, phrases in expected.items():
        shown = said(ran(app.switch_page(page)))
        assert all(phrase in shown for phrase in ["allows for deaths, treatment, a backlog", *phrases])


def test_a_refused_option_leads_to_the_page_that_changes_it():
    app = opened("overview.py", plain_clinic(), replace(BUSY_MODEL, referral_by="smoking"))
    assert "cannot vary by" in said(app)
    assert "Change the model" in [link.proto.label for link in app.get("page_link")]
