"""Pressing the remedy for a failed check, and undoing it."""

from dataclasses import replace

import pandas as pd
import pytest

import referral_core as rc
from benchmarks.departures import ordinary_entry
from referral_core.analysis.answer.caveats import REMEDY_NOTE
from referral_core.analysis.checking import with_remedy
from referral_core.analysis.settings import Analysis
from referral_core.caveats import Remedy
from referral_core.checks.finding import Finding
from referral_core.checks.report import in_reading_order
from referral_core.parallel import stream
from referral_core.simulation.simulate import dated_table
from referral_core.typeset.cells import Share
from tests.pages.apps import all_said, analysis_of, badge, button, opened, ran, said, text, undone

pytestmark = pytest.mark.slow

DATES = {"times": "dates", "onset": "onset", "close": "1999-12-31", "covariates": ("age", "alcohol")}


def test_a_backlog_is_remedied_shown_before_and_after_and_undone():
    table = dated_table(rc.simulate(rc.Scenario(years_of_records=9, backlog=1)))
    app = opened("checks.py", table, **DATES)
    ran(app.number_input(key="setting:horizon").set_value(30))
    before = analysis_of(app)
    assert app.main.button[0].key == "remedy:Did the clinic open without a backlog?"
    after = analysis_of(ran(app.main.button[0].click()))
    assert after.data.backlog == 1.5 and after.uses_remedy and "fails none" in said(badge(app).markdown)

    roles = {name: name for name in ("onset", "referral", "exit", "event")}
    roles |= {"close": "1999-12-31", "covariates": ["age", "alcohol"]}
    for more in ({}, {"records_begin": after.data.records_begin, "backlog": 1.5}):
        rate = rc.fit(rc.Cohort.from_dates(table, **roles, **more)).progression(30).estimate[30]
        assert f'<span class="value">{Share(rate).point}</span>' in text(app)
    assert (
        all_said(app).count(REMEDY_NOTE)
        == all_said(ran(app.switch_page("overview.py"))).count(REMEDY_NOTE)
        == 1
    )
    assert analysis_of(ran(app.switch_page("data.py"))) == after
    assert analysis_of(undone(ran(app.switch_page("checks.py")))) == before
    assert REMEDY_NOTE not in all_said(app)


def test_delayed_entry_can_be_tried_and_undone():
    cohort = ordinary_entry(stream(0))
    table = pd.DataFrame({name: getattr(cohort, name) for name in ("referral", "exit", "event", "close")})
    app = opened("checks.py", table)
    assert analysis_of(ran(button(app, "They would not be on file").click())).model.event_first_is_lost
    assert not analysis_of(undone(app)).model.event_first_is_lost


def test_a_choice_from_the_data_lapses_when_its_setting_is_changed():
    tried = with_remedy(Analysis(), Remedy("", {"model.nu": (0.0, 0.5, 1.0)}))
    assert tried.uses_remedy and replace(tried, horizon=5.0).uses_remedy
    assert not replace(tried, model=replace(tried.model, nu=(0.0, 1.0))).uses_remedy


def test_failures_come_first_and_a_repeated_warning_once():
    found = {
        "a": Finding("passed", "Fine."),
        "b": Finding("caution", "Not run."),
        "c": Finding("failed", "Off.", 0.001),
        "d": Finding("failed", "Far off.", 0.01, remedy=Remedy("", {})),
        "e": Finding("caution", "Not run."),
    }
    assert [names for names, _ in in_reading_order(found)] == [["d"], ["c"], ["b", "e"], ["a"]]
