"""Settings that were stated for some data do not outlive it unasked. Everyone here is simulated."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from pages.shared.state import Workspace
from referral_core.analysis import kept_models
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import restore
from referral_core.analysis.settings import Outside, ReportSettings, Source, Wording
from referral_core.cohort.settings import DataSettings
from tests.pages.apps import button, opened, ran, said, undone, unfolded
from tests.pages.data.page import Page, durations
from tests.pages.test_way_back import KNOWN, OWN, STUDY, TABLE, at_work, hand_in, set_to, work
from tests.reading.clinic import clinic

CLOSE = date(1999, 12, 31)


def as_source(table, name="later.csv"):
    return Source(name, table.to_csv(index=False).encode())


def mistyped(table, referral="first_seen", exit="last_seen"):
    table = table.copy()
    table.loc[3, [referral, exit]] = [type(table[exit][3])(day) for day in ("2004-03-01", "2004-12-31")]
    return table


def correct(page, table):
    page.content = table.to_csv(index=False).encode()
    page.set("file_uploader", "Your choices", ("corrected.csv", page.content, "text/csv"))


def limits(page):
    settings = page.app.session_state.draft.settings
    return settings.close, settings.follow_up_end


def test_a_corrected_copy_gets_its_own_proposed_close():
    page = Page(mistyped(clinic()))
    page.set("radio", "**If someone had the event", False)
    page.set("checkbox", "I have checked", True)
    assert limits(page) == ("2004-03-01", "2004-12-31")
    correct(page, clinic())
    assert limits(page) == limits(Page(clinic())) == (str(clinic().first_seen.max().date()), str(CLOSE))
    assert "2004-03-01 and 2004-12-31) were dropped" in said(page.app.info)
    assert page.widget("button", "Use this data").disabled


def test_a_corrected_copy_keeps_a_typed_close_but_not_the_proposed_end_of_follow_up():
    page = Page(mistyped(clinic()))
    page.set("date_input", "Close", CLOSE)
    correct(page, clinic())
    assert limits(page) == (str(CLOSE), str(CLOSE))


def test_a_corrected_copy_of_the_data_in_use_moves_the_close_of_kept_models_too():
    proposed = replace(STUDY.data, close="2004-03-01", follow_up_end="2004-12-31")
    analysis = kept_models.keep(replace(STUDY, data=proposed), "First")
    app = ran(button(at_work("data.py", analysis, as_source(mistyped(TABLE))), "Change columns").click())
    hand_in(app, "Your choices", OWN)
    ran(button(set_to(app, "checkbox", "I have checked", True), "Use this data").click())
    now = work(app).analysis
    assert now.data.close == now.kept_models[0].data.close == TABLE.first_seen.max()
    assert now.outside == now.kept_models[0].outside == Outside()
    assert work(ran(button(app, "Keep them").click())).analysis.kept_models[0].outside.size == KNOWN.size


def test_a_typed_close_survives_a_switch_between_dates_and_durations():
    page = Page(clinic())
    page.set("date_input", "Close", date(2000, 6, 30))
    page.set("radio", "The file gives", "durations")
    assert page.widget("date_input", "Close").value == date(2000, 6, 30)
    page.set("selectbox", "Date or year of onset", None)
    assert limits(page)[0] is None and "2000-06-30, is set aside" in said(page.app.info)
    page.set("radio", "The file gives", "dates")
    assert page.widget("date_input", "Close").value == date(2000, 6, 30)


def test_a_close_typed_in_one_unit_is_not_read_in_another():
    page = Page(durations().drop(columns="close"))
    page.set("selectbox", "Unit of time", "days")
    page.set("radio", "The time from onset", False)
    page.set("number_input", "Close", 20000.0)
    page.set("selectbox", "Unit of time", "months")
    assert limits(page)[0] is None and "only for durations in days" in said(page.app.info)
    page.set("selectbox", "Unit of time", "days")
    assert limits(page)[0] == 20000


@pytest.mark.usefixtures("unchecked")
def test_a_subgroup_resets_the_known_size_and_says_so_with_both_ways_back():
    def keep_heavy_drinkers():
        ran(app.selectbox(key="subgroup:column").select("alcohol"))
        ran(app.multiselect(key="subgroup:of:alcohol").select("heavy"))

    analysis = replace(STUDY, data=replace(STUDY.data, covariates=("age",)))
    app = unfolded(at_work("model.py", analysis), "More options")
    keep_heavy_drinkers()
    assert work(app).analysis.outside == Outside()
    assert "because the subgroup changed: the community's known size" in said(app.warning)
    assert work(undone(app)).analysis == analysis
    keep_heavy_drinkers()
    now = work(ran(button(app, "Keep it").click())).analysis
    assert (now.outside, now.data.keep) == (KNOWN, (("alcohol", ("heavy",)),))


def test_another_event_asks_again_whether_it_brings_people_to_the_clinic():
    source = as_source(
        TABLE.assign(died=TABLE.cirrhosis.where(TABLE.index % 3 > 0, TABLE.cirrhosis.mode()[0]))
    )
    app = ran(button(at_work("data.py", STUDY, source), "Change columns").click())
    assert button(set_to(app, "selectbox", "Status", "died"), "Use this data").disabled
    ran(button(set_to(app, "radio", "**If someone had the event", False), "Use this data").click())
    now = work(app).analysis
    assert (now.wording.event, now.horizon, now.outside) == ("the event", None, KNOWN)


def test_an_age_at_onset_is_not_taken_for_the_age_at_another_onset():
    analysis = replace(STUDY, data=replace(STUDY.data, age="age", age_at="onset"))
    app = at_work("data.py", analysis, as_source(TABLE.assign(diagnosed=TABLE.infected)))
    ran(button(app, "Change columns").click())
    assert app.session_state.draft.settings.age_at == "onset"
    assert set_to(app, "selectbox", "Onset", "diagnosed").session_state.draft.settings.age_at is None


def test_a_saved_size_is_not_applied_unasked_to_a_later_extract():
    app = opened("data.py")
    hand_in(app, "Saved analysis", Source("analysis.json", write_analysis(as_source(TABLE[:300]), STUDY)))
    hand_in(app, "Its data file", OWN)
    assert (work(app).source.name, work(app).analysis.outside) == (OWN.name, Outside())
    assert "the file changed: the community's known size" in said(app.warning)
    assert work(ran(button(app, "Keep it").click())).analysis == STUDY


def test_a_saved_consent_does_not_drop_those_referred_after_the_saved_close():
    early = replace(
        STUDY, data=replace(STUDY.data, close="1995-12-31", follow_up_end=str(CLOSE), invalid="exclude")
    )
    app = opened("data.py")
    hand_in(app, "Saved analysis", Source("analysis.json", write_analysis(as_source(TABLE[:300]), early)))
    hand_in(app, "Its data file", OWN)
    assert work(app).source is HEPATITIS.source
    ran(button(app, "Set up this file").click())
    late = (pd.to_datetime(TABLE.first_seen) > "1995-12-31").sum()
    assert f"{late} of {len(TABLE)} rows cannot be analysed" in said(app.warning)
    set_to(app, "date_input", "Close", CLOSE)
    ran(button(set_to(app, "checkbox", "I have checked", True), "Use this data").click())
    assert work(app) == Workspace(
        work(app).source,
        replace(STUDY, data=replace(STUDY.data, follow_up_end=str(CLOSE)), outside=Outside()),
    )


def test_the_command_names_what_was_stated_for_another_file():
    saved = read_analysis(write_analysis(as_source(TABLE[:300]), STUDY))
    assert "used as they stand: the community's known size" in restore(saved, OWN).notice


FULL = replace(
    STUDY,
    data=DataSettings("durations", referral="r", exit="x", event="d", close="u", covariates=("sex",)),
    model=replace(STUDY.model, death_rate=0.02, delayed_entry_start=2.0, referral_by="sex"),
    report=ReportSettings(title="Ours", population=1e6, hide_counts_below=5),
    wording=Wording("infection", "cirrhosis"),
)


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ({"covariates": ("sex", "age"), "group": "town", "follow_up_end": "h", "curved": ("age",)}, ""),
        ({"keep": (("town", ("A",)),)}, "outside report.population model.death_rate"),
        ({"sheet": "2021"}, "outside report.population"),
        ({"close": "v"}, "outside"),
        ({"event": "died"}, "model.death_rate horizon wording.event"),
        ({"event_values": ("2",)}, "model.death_rate horizon wording.event"),
        ({"onset_date": "diagnosed"}, "outside model.delayed_entry_start horizon wording.onset"),
        ({"unit": "days"}, "model.delayed_entry_start horizon"),
        ({"covariates": ()}, "model.referral_by"),
    ],
)
def test_each_change_resets_what_was_stated_for_it_and_nothing_else(change, stale):
    from referral_core.analysis.stale import put_back, without_stale

    after = replace(FULL, data=replace(FULL.data, **change))
    revised = without_stale(FULL, after)
    assert [reset.setting for reset in revised.resets] == stale.split()
    assert (revised.analysis == after) == (not stale)
    assert (put_back(revised.analysis, revised.resets) == after) == (stale != "model.referral_by")


def test_the_share_reaching_the_clinic_is_for_one_event_and_a_restated_setting_stays():
    from referral_core.analysis.stale import without_stale

    before = replace(FULL, outside=Outside(9000.0, 0.8))
    after = replace(before, data=replace(FULL.data, event="died"), wording=Wording("infection", "death"))
    now = without_stale(before, after).analysis
    assert (now.outside, now.wording.event) == (Outside(), "death")
