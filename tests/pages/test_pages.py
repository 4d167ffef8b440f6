"""The pages, run without a browser."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pages.shared import caveats
from referral_core.analysis.checking import slow_checks
from referral_core.analysis.examples.catalogue import six_regions
from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings
from referral_core.checks import report
from referral_core.inference.options import default_horizon
from referral_core.launcher import CLASSROOM_VARIABLE
from referral_core.report.words import summary
from referral_core.typeset.cells import Count, Share
from tests.pages.apps import (
    MODEL,
    all_said,
    badge,
    button,
    clinic,
    on,
    on_tab,
    opened,
    ran,
    said,
    setting,
    text,
    unfolded,
)
from tests.report.made import answer_of
from tests.report.test_clinic_options import BUSY_DATA, BUSY_MODEL, busy, busy_clinic, plain_clinic

pytestmark = pytest.mark.slow

PAGES = ("overview.py", "model.py", "community.py")


@pytest.fixture
def refits(monkeypatch):
    calls, fit_both = [], Results.of
    monkeypatch.setattr(Results, "of", lambda *arguments: calls.append(1) or fit_both(*arguments))
    return calls


@pytest.mark.usefixtures("unchecked")
def test_choices_survive_page_switches_and_cause_no_refit(refits):
    app = opened("model.py", clinic(size=1200), MODEL)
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


@pytest.mark.usefixtures("unchecked")
def test_a_change_that_cannot_work_is_explained_and_not_made():
    app = opened("model.py")
    before = app.session_state.workspace
    assert "not a cut point" in ran(app.text_input(key="nu_text").set_value("0, 2, x")).sidebar.error[0].value
    assert "id" not in app.multiselect(key="covariates").options
    assert app.session_state.workspace is before


@pytest.mark.usefixtures("unchecked")
def test_a_covariate_with_gaps_needs_consent_and_the_count_is_then_shown():
    table = clinic()
    table.loc[table.index[:7], "age"] = np.nan
    app = ran(opened("model.py", table, MODEL).multiselect(key="covariates").select("age"))
    assert "7 people" in app.sidebar.error[0].value
    ran(button(app, "Leave those people out").click())
    assert all("7 left out" in text(ran(app.switch_page(page))) for page in PAGES)


@pytest.mark.usefixtures("unchecked")
def test_the_bootstrap_families_and_groups_run_on_request():
    table = clinic().assign(region=lambda t: np.where(t.index % 2, "North", "South"))
    app = setting(
        unfolded(opened("model.py", table, MODEL, covariates=("age",)), "Bootstrap"), "resamples", 10
    )
    assert "Upper quartile" in text(ran(button(app, "Run the bootstrap").click()))
    unfolded(app, "Compare distributions")
    assert "across the distributions" in text(ran(button(app, "Compare the families").click()))
    ran(unfolded(app, "Fit each group").selectbox(key="group").select("region"))
    shown = text(ran(button(app, "Fit each group").click()))
    assert "Degrees of freedom" in shown and "all overlap" in shown


@pytest.mark.usefixtures("unchecked")
def test_a_what_if_community_is_added_and_removed():
    app = opened("community.py")
    for label, value in (("Mean age", 35), ("alcohol", 20)):
        next(box for box in app.number_input if box.label.startswith(label)).set_value(value)
    assert "Mean age 35, alcohol: heavy 20%" in text(ran(button(app, "Add").click()))
    assert app.session_state.workspace.analysis.what_ifs[0].mix["alcohol"] == {"heavy": 0.2}
    assert "Mean age 35" not in text(ran(button(app, "Remove").click()))


@pytest.mark.usefixtures("unchecked")
def test_where_the_hybrid_does_not_apply_each_page_says_so():
    table = clinic(years_of_records=10).assign(begin=lambda t: t.close - 10)
    app = opened("overview.py", table, MODEL, records_begin="begin")
    for page in PAGES:
        warned = said(ran(app.switch_page(page)).warning)
        assert "does not apply" in warned and "full likelihood leads instead" in warned


@pytest.mark.parametrize("seed", [0, 1])
def test_an_unbounded_answer_is_called_unreliable_above_the_numbers(seed):
    rng = np.random.default_rng(seed)
    table = clinic().head(200).assign(event=1, close=rng.uniform(5, 15, 200))
    table["referral"] = table["exit"] = table.close * rng.random(200) ** (1 / 3)
    app = opened("overview.py", table)
    for page in PAGES:
        assert "cannot bound" in said(badge(ran(app.switch_page(page))).error)
        assert badge(app).proto.popover.label.startswith("Not reliable")
        assert "Not to be relied on" in text(app)


def test_the_checks_run_once_for_every_page_and_horizon(monkeypatch):
    monkeypatch.setattr(caveats, "slow_checks", slow_checks)
    calls, entry = [], report.CHECKS[report.ENTRY]
    monkeypatch.setitem(report.CHECKS, report.ENTRY, lambda basis: calls.append(1) or entry(basis))
    app = opened("overview.py")
    assert not app.error and not app.warning
    ran(app.number_input(key="setting:horizon").set_value(60))
    assert "The horizon is beyond follow" in app.warning[0].value
    assert "Nobody was followed as far as the 60-year horizon" in text(ran(app.switch_page("checks.py")))
    assert "The horizon is beyond follow-up" in text(ran(app.switch_page("briefing.py")))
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
    assert all_said(app).count("ignore the search") == 1
    assert "ignore the search" in text(ran(app.switch_page("briefing.py")))


@pytest.mark.usefixtures("unchecked")
def test_each_page_says_what_it_allows_for():
    fit, horizon = busy().fit, default_horizon(busy().cohort)
    real = Share(fit.progression(horizon, with_deaths=True).estimate.iloc[0])
    app = opened("overview.py", busy_clinic(), BUSY_MODEL, **vars(BUSY_DATA))
    in_view = [all_said(app)]
    shown = all_said(unfolded(app, "In plain words"))
    assert f"As some die first, {real}" in shown and "came by screening or chance" in shown
    in_view.append(all_said(ran(app.switch_page("model.py"))))
    shown = all_said(unfolded(app, "CIs, p-values and notes"))
    assert "Share of the clinic referred routinely" in shown and "On average, referral comes" in shown
    in_view.append(all_said(ran(app.switch_page("community.py"))))
    shown = all_said(on_tab(app, "community:tab", "Size"))
    assert f">{Count(fit.alive_at_close().estimate)}<" in shown and f">{real.point}<" in shown
    for page in in_view:
        assert "if nobody died first or was treated" in page.lower()
        assert re.search("[Aa]llows for (deaths, treatment, )?a backlog", page)


def test_a_refused_option_leads_to_the_page_that_changes_it():
    app = opened("overview.py", plain_clinic(), replace(BUSY_MODEL, referral_by="smoking"))
    assert "cannot vary by" in all_said(app)
    assert "model" in [link.proto.page for link in app.main.get("page_link")]
    choice = unfolded(ran(app.switch_page("model.py")), "More options").selectbox(key="referral_by")
    assert "cannot vary by" not in all_said(ran(choice.select_index(0)))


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


def test_the_briefing_page_offers_every_exhibit_and_hides_small_counts_in_its_previews():
    table = clinic(size=1200)
    table.loc[table.index[:3], "age"] = np.nan
    app = opened("briefing.py", table, covariates=("age",), invalid="exclude")
    assert "rows: 3 of" in all_said(app)
    ran(next(box for box in app.text_input if box.label.startswith("Hide counts")).set_value("10"))
    for tab in ("For a board", "For a journal", "One chart"):
        shown = all_said(on_tab(app, "briefing:tab", tab))
        assert "rows: <10 of" in shown and "rows: 3 of" not in shown
    assert "Parameters of the fitted models" in " ".join(app.main.selectbox[0].options)
    app.main.selectbox[0].set_value("People left out")
    assert "&lt;10</td>" in text(on_tab(app, "briefing:tab", "One chart"))


@pytest.mark.usefixtures("unchecked")
def test_the_regions_have_the_summarys_numbers():
    shown = text(on_tab(on("community.py", *six_regions()), "community:tab", "Regions"))
    rows = summary.by_region(answer_of(*six_regions(), checks={})).table.grid().rows
    assert rows and all(cell in shown for row in rows for cell in row.cells)
