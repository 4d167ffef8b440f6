"""Consent, regrouping, corrected copies and the questions about the clinic, on the Data and Model pages."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pages.shared import caveats
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import cohort_from, restore
from referral_core.analysis.settings import Source
from referral_core.cohort.guessing.offers import merging, one_row_each, risk_factors
from referral_core.cohort.guessing.preview import rows_as_csv, with_ids
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from tests.cohort.rows.test_left_out import blank, counts
from tests.cohort.rows.test_visit_rows import DAYS, ILL, LAST, changed, visits
from tests.cohort.times.test_age_column import AT_FIRST_VISIT, RATES, TABLE
from tests.pages import apps
from tests.pages.data.page import Page, durations, upload
from tests.reading.clinic import clinic


@pytest.mark.slow
def test_the_sidebar_asks_again_about_other_people_and_offers_unknown(monkeypatch):
    monkeypatch.setattr(caveats, "slow_checks", lambda *_: {})
    table = blank(apps.clinic(size=1500).reset_index(drop=True), "age", range(7))
    table["smokes"] = np.resize([0, 1, np.nan], len(table))
    ran, button = apps.ran, apps.button
    app = ran(apps.opened("model.py", table).multiselect(key="covariates").select("age"))
    ran(button(app, "Leave those people out").click())
    ran(app.multiselect(key="covariates").select("smokes"))
    assert "agreed to leave out only 7" in app.error[0].value
    assert app.session_state.workspace.analysis.data.covariates == ("age",)
    now = ran(button(app, "Count a blank").click()).session_state.workspace
    cohort = cohort_from(now.source, now.analysis.data)
    assert (len(cohort.excluded), list(counts(cohort, "smokes"))) == (7, ["0", "1", "Unknown"])

    ran(apps.unfolded(app, "More options").selectbox(key="referral_by").select("Yes, by smokes"))
    assert app.session_state.workspace.analysis.model.referral_by == "smokes"
    ran(app.multiselect(key="covariates").unselect("smokes"))
    assert app.session_state.workspace.analysis.model.referral_by is None


def test_consent_outlasts_a_harmless_change_and_is_not_saved_as_rows(confirm):
    page = Page(blank(clinic(), "infected", [0]))
    page.click("Leave out 1 person")
    page.set("multiselect", "Covariates (risk factors)", ["age"])
    now = confirm(page)
    saved = read_analysis(write_analysis(now.source, now.analysis))
    assert saved.settings.data.consented is None
    later = Source("later.csv", blank(clinic(), "infected", [5, 6]).to_csv(index=False).encode())
    assert list(restore(saved, later).cohort.excluded.row) == [7, 8]


@pytest.mark.slow
def test_categories_are_merged_numbers_banded_and_a_subgroup_kept():
    page = Page(clinic().assign(genotype=["1a", "1b", "2", "3"] * 30, site=["North"] * 100 + ["South"] * 20))
    page.set("multiselect", "Covariates (risk factors)", ["genotype", "age"])
    page.set("selectbox", "Column to merge", "genotype")
    assert "1a (30 people)" in page.widget("multiselect", "Categories to merge").options
    for levels in (["1a", "1b"], ["1a or 1b", "2"]):
        page.set("multiselect", "Categories to merge", levels)
        page.click("Merge")
    page.set("selectbox", "Column to merge", "age")
    page.set("text_input", "Start a new band", "40, 30")
    assert "rising numbers" in page.app.error[0].value
    page.set("text_input", "Start a new band", "30")
    page.set("selectbox", "Column that defines", "site")
    page.set("multiselect", "Keep only", ["North"])
    assert counts(page.cohort, "genotype") == {"1a or 1b or 2": 75, "3": 25}
    assert counts(page.cohort, "age")["under 30"] == (clinic().age[:100] < 30).sum()
    page.click("Undo for this column")
    assert page.cohort.terms == ("genotype: 3", "age")


def test_a_corrected_copy_with_other_columns_keeps_the_choices(confirm):
    page = Page(clinic().assign(smokes=[0, 1] * 60))
    page.set("multiselect", "Covariates (risk factors)", ["age", "alcohol", "smokes"])
    page.set("date_input", "Close", date(1999, 12, 31))
    page.set("checkbox", "Some people are found by screening", True)
    confirm(page)
    page.click("Change columns")
    upload(page, "Your choices", clinic().rename(columns={"age": "Age", "last_seen": "exit"}).assign(new=1))
    assert 'no column "last_seen", "smokes"' in page.warning
    analysis = confirm(page).analysis
    assert (analysis.data.covariates, analysis.data.exit) == (("Age", "alcohol"), "exit")
    assert (analysis.data.close, analysis.model.routine_referral) == ("1999-12-31", True)


def test_the_answers_about_the_clinic_choose_the_model(confirm):
    page = Page(clinic())
    page.set("date_input", "Start of the clinic", date(1956, 1, 1))
    page.set("radio", "**Did people who were already ill", True)
    page.set("number_input", "Over how many years", 2.0)
    page.set("checkbox", "The clinic took in", True)
    page.set("radio", "How often do people", "I know the yearly rate")
    page.set("number_input", "Deaths a year", 1.5)
    analysis = confirm(page).analysis
    assert (analysis.data.backlog, analysis.model.intake_trend, analysis.model.death_rate) == (2, True, 0.015)


def test_a_table_of_death_rates_is_checked_against_the_data(confirm):
    page = Page(clinic())
    page.set("radio", "**If someone had the event", False)
    page.set("checkbox", "I have checked", True)
    page.set("radio", "How often do people", "I have a table")
    upload(page, "A file with the columns age", pd.DataFrame({"age": [0, 50], "rate": [2, 20]}))
    assert "Divide rates" in page.app.error[0].value
    upload(page, "A file with the columns age", pd.DataFrame({"age": [0, 50], "rate": [0.002, 0.02]}))
    assert page.widget("button", "Use this data").disabled
    page.set("multiselect", "Covariates (risk factors)", ["age"])
    assert confirm(page).analysis.model.death_rate == ((0, "", 0.002), (50, "", 0.02))


def test_one_click_keeps_an_event_just_before_the_first_visit_or_a_word_among_codes():
    table = clinic().assign(stage=[1, 2, 3, "not staged"] * 30)
    ill = table.index[(table.cirrhosis == 1) & (table.last_seen < "1995")][:2]
    table.loc[ill, "first_seen"] = table.last_seen[ill] + pd.to_timedelta([20, 500], unit="D")
    page = Page(table)
    page.set("multiselect", "Covariates (risk factors)", ["stage"])
    page.click("Record the referral at the event for 1 person")
    page.click("Read")
    page.click("Leave out 1 person")
    cohort = page.cohort
    assert (list(cohort.excluded.row), len(counts(cohort, "stage"))) == ([ill[1] + 2], 4)
    assert (cohort.referral == cohort.exit)[cohort.rows == ill[0] + 2].all()


def test_two_exits_and_a_calendar_close_can_be_chosen():
    plain = durations()
    table = pd.DataFrame(
        {
            "entry": plain.entry,
            "a": plain.exit.where(plain.event == 1),
            "exit": plain.exit + 30 * plain.event,
            "b": clinic().infected,
        }
    )
    page = Page(table)
    page.set("selectbox", "The event's own time", "a")
    page.set("selectbox", "Date or year of onset", "b")
    page.set("date_input", "Close", date(1999, 12, 31))
    for name in ("exit", "close"):
        assert getattr(page.cohort, name) * 365.25 == pytest.approx(plain[name].to_numpy(), abs=1e-3)


def test_a_status_can_mean_death():
    table = clinic()
    died = (table.cirrhosis == 0) & (table.index % 4 == 0)
    page = Page(table.assign(cirrhosis=table.cirrhosis.mask(died, 2)))
    page.set("multiselect", "Values that mean the event", ["1"])
    page.set("multiselect", "Or the statuses that mean death", ["2"])
    assert list(~np.isnan(page.cohort.death)) == list(died)


def test_dates_ids_and_free_text_are_not_offered_as_risk_factors():
    table = clinic().assign(
        scan=lambda t: t.last_seen.dt.strftime("%d/%m/%Y"),
        month=["2001-03", "2002-04"] * 60,
        remarks=[f"remark {i}" for i in range(120)],
        mrn=np.arange(120) * 7,
        bmi=[f"{20 + i / 10:.1f}".replace(".", ",") for i in range(120)],
        year=lambda t: t.infected.dt.year,
    )
    settings = DataSettings(onset="infected", referral="first_seen", event="cirrhosis")
    assert risk_factors(table, settings) == ["age", "alcohol", "bmi", "year"]


def test_the_list_of_bad_rows_has_ids_which_cannot_act_as_formulas():
    table = pd.DataFrame({"Patient ID": ["A1", "=2+2", None]})
    rows = with_ids(table, DataSettings(), pd.DataFrame({"row": [3, 4], "reason": "why"}))
    assert rows_as_csv(rows).decode("utf-8-sig").splitlines() == ["row,ID,reason", "3,'=2+2,why", "4,,why"]


@pytest.mark.parametrize(("table", "moment"), [(AT_FIRST_VISIT, "referral"), (TABLE, "onset")])
def test_the_page_waits_for_the_answer(table, moment, confirm):
    page = Page(table)
    page.set("multiselect", "Covariates (risk factors)", ["age"])
    page.set("radio", "**If someone had the event", False)
    page.set("checkbox", "I have checked", True)
    page.set("radio", "How often do people", "I have a table")
    upload(page, "A file with the columns age", RATES)
    assert page.widget("button", "Use this data").disabled
    page.set("radio", "**When were people the age", moment)
    now = confirm(page)
    np.testing.assert_allclose(cohort_from(now.source, now.analysis.data).age_at_onset, TABLE.age, atol=0.01)

    page.set("radio", "**When were people the age", "other")
    assert "That answer was not used" in page.app.error[0].value
    assert page.app.session_state.workspace.analysis.data.age_at == moment


def test_the_page_counts_people_and_drops_the_warning_that_an_id_answers():
    page = Page(changed("ill", ILL[:4], LAST)[0].rename(columns={"who": "Patient ID"}))
    draft = page.app.session_state.draft
    roles = {"id": "Patient ID", "onset": "began", "referral": "left", "exit": "left", "event": "ill"}
    draft.settings = type(draft.settings)(**roles, close="2019-12-31")
    page.run()
    assert f"4 of {len(DAYS)} people cannot be analysed" in page.warning
    assert not any("a different person" in caption.value for caption in page.app.caption)
    page.click("Leave out 4 people")
    assert len(page.cohort) == len(DAYS) - 4


def test_the_status_picker_counts_rows_and_not_people():
    table = visits()
    offered = Page(table.rename(columns={"ill": "status"})).widget("multiselect", "Values that mean").options
    assert [option.partition(" (")[2] for option in offered] == [
        f"{rows:,} rows)" for rows in table.ill.value_counts().sort_index()
    ]


def test_categories_count_each_person_once_as_at_their_first_visit():
    # The latest visit comes first in the file, and by then everyone has moved.
    table = visits().assign(site=[each for heavy in DAYS.heavy for each in ("AB"[int(heavy)], "C", "C")])[
        ::-1
    ]
    roles = {"id": "who", "onset": "began", "referral": "left", "exit": "left", "event": "ill"}
    page = Page(table)
    page.app.session_state.draft.settings = DataSettings(**roles, close="2019-12-31", covariates=("site",))
    page.app.session_state["regroup:column"] = page.app.session_state["subgroup:column"] = "site"
    page.run()
    expected = [f"A ({(DAYS.heavy == 0).sum()} people)", f"B ({(DAYS.heavy == 1).sum()} people)"]
    assert page.widget("multiselect", "Categories to merge").options == expected
    assert page.widget("multiselect", "Keep only").options == expected
    assert one_row_each(table, DataSettings(id="who"), "site") is None


def test_a_merge_cannot_take_the_name_of_a_category_outside_it():
    table = pd.DataFrame({"genotype": ["1a", "1b", "2", "3"] * 5})
    with pytest.raises(DataError, match='The name "2" is in use'):
        merging(table, DataSettings(), "genotype", ["1a", "1b"], "2")
    changes = merging(table, DataSettings(), "genotype", ["1a", "1b"], "1a")
    assert changes["merge"] == [("genotype", (("1a", "1a"), ("1b", "1a")))]
