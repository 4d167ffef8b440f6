"""The pages, run without a browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import referral_core as rc
from pages.shared.state import Workspace
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis, ModelSettings, Source
from referral_core.checks import report
from referral_core.cohort.settings import DataSettings

PAGES = ("overview.py", "model.py", "community.py")
ROLES = DataSettings(times="durations", referral="referral", exit="exit", event="event", close="close")


def opened(page, table=None, model=None, **data):
    app = AppTest.from_file(Path(__file__).parents[1] / "pages" / "_main.py", default_timeout=120)
    if table is not None:
        analysis = Analysis(replace(ROLES, **data), model or ModelSettings(), draws=20)
        app.session_state.workspace = Workspace(
            Source("clinic.csv", table.to_csv(index=False).encode()), analysis
        )
    return ran(app.switch_page(page))


def ran(element):
    app = element.run()
    assert not app.exception
    return app


def on_tab(app, key, label):
    app.session_state[key] = label
    return ran(app)


def text(app):
    return " ".join(element.proto.body for element in app.get("html"))


def button(app, label):
    return next(button for button in app.button if button.label.startswith(label))


def clinic(**scenario):
    return rc.simulate(rc.Scenario(**scenario)).community.query("in_clinic")


@pytest.fixture
def refits(monkeypatch):
    calls, fit_both = [], Results.of
    monkeypatch.setattr(Results, "of", lambda *arguments: calls.append(1) or fit_both(*arguments))
    return calls


def test_choices_survive_page_switches_and_cause_no_refit(refits):
    app = opened("model.py")
    ran(app.text_input(key="nu_text").set_value("1/3, 0.8"))
    ran(app.selectbox(key="setting:model.family").select("gamma"))
    assert len(refits) == 3
    ran(app.switch_page("overview.py"))
    ran(app.number_input(key="setting:horizon").set_value(25))
    assert "within 25 years" in text(ran(app.switch_page("community.py")))
    ran(app.switch_page("model.py"))
    assert app.text_input(key="nu_text").value == "0, 0.3333333333, 0.8, 1"
    assert app.selectbox(key="setting:model.family").value == "gamma"
    assert len(refits) == 3


def test_a_change_that_cannot_work_is_explained_and_not_made():
    app = opened("model.py")
    before = app.session_state.workspace
    assert "not a cut point" in ran(app.text_input(key="nu_text").set_value("0, 2, x")).error[0].value
    assert "id" not in app.multiselect(key="covariates").options
    assert app.session_state.workspace is before


def test_a_covariate_with_gaps_needs_consent_and_the_count_is_then_shown():
    table = clinic()
    table.loc[table.index[:7], "age"] = np.nan
    app = ran(opened("model.py", table).multiselect(key="covariates").select("age"))
    assert "7 people" in app.error[0].value
    ran(button(app, "Leave those people out").click())
    assert all("7 left out" in text(ran(app.switch_page(page))) for page in PAGES)


def test_the_bootstrap_families_and_groups_run_on_request():
    table = clinic(size=8000).assign(region=lambda t: np.where(t.index % 2, "North", "South"))
    app = opened("model.py", table, covariates=("age",))
    ran(app.number_input(key="setting:resamples").set_value(10))
    assert "Upper quartile" in text(ran(button(app, "Run the bootstrap").click()))
    assert "across the families" in text(ran(button(app, "Compare the families").click()))
    ran(app.selectbox(key="group").select("region"))
    said = text(ran(button(app, "Fit each group").click()))
    assert "Is the effect the same in all regions?" in said and "all overlap" in said


def test_a_what_if_community_is_added_and_removed():
    app = on_tab(opened("community.py"), "community:tab", "What if")
    for label, value in (("Mean age", 35), ("alcohol", 20)):
        next(box for box in app.number_input if box.label.startswith(label)).set_value(value)
    assert "Mean age 35, alcohol: heavy 20%" in text(ran(button(app, "Add this community").click()))
    assert app.session_state.workspace.analysis.what_ifs[0].mix["alcohol"] == {"heavy": 0.2}
    assert "Mean age 35" not in text(ran(button(app, "Remove").click()))


@pytest.mark.parametrize("page", PAGES)
def test_where_the_hybrid_does_not_apply_the_page_says_so(page):
    table = clinic(years_of_records=10).assign(begin=lambda t: t.close - 10)
    said = " ".join(warning.value for warning in opened(page, table, records_begin="begin").warning)
    assert "does not apply" in said and "therefore the full likelihood" in said


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("seed", [0, 1])
def test_an_unbounded_answer_is_a_statement_above_the_numbers(page, seed):
    rng = np.random.default_rng(seed)
    table = clinic().head(200).assign(event=1, close=rng.uniform(5, 15, 200))
    table["referral"] = table["exit"] = table.close * rng.random(200) ** (1 / 3)
    app = opened(page, table)
    assert any("cannot bound" in error.value for error in app.error)
    assert "Allowing for who gets referred" not in text(app)


def test_the_checks_run_once_for_every_page_and_horizon(monkeypatch):
    calls, entry = [], report.CHECKS[report.ENTRY]
    monkeypatch.setitem(report.CHECKS, report.ENTRY, lambda basis: calls.append(1) or entry(basis))
    app = opened("overview.py")
    assert not app.error and not app.warning
    ran(app.number_input(key="setting:horizon").set_value(60))
    assert "the horizon is beyond follow" in app.warning[0].value
    for page in ("checks.py", "briefing.py"):
        assert "Nobody was followed as far as the 60-year horizon" in text(ran(app.switch_page(page)))
    assert len(calls) == 1


def test_a_failed_check_is_flagged_beside_the_headline_until_the_search_mends_it():
    app = opened("overview.py", clinic(), ModelSettings(nu=(0.0, 1.0)), covariates=("age", "alcohol"))
    for page in ("overview.py", "community.py"):
        assert "the cut points are too coarse" in ran(app.switch_page(page)).error[0].value
    ran(app.switch_page("checks.py"))
    assert "bounds the time scale" in text(ran(button(app, "Draw the profile").click()))
    ran(button(app, "Search for cut points").click())
    ran(button(app, "Use these cut points").click())
    assert not ran(app.switch_page("overview.py")).error
    assert any("ignore the search" in caption.value for caption in app.caption)
    assert "ignore the search" in text(ran(app.switch_page("briefing.py")))
