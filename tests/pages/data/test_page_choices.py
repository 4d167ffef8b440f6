"""The Data page's questions and remedies, without a browser."""

from datetime import date

import pytest

from tests.pages.data.page import Page, durations
from tests.reading.clinic import clinic


def test_an_unsettled_order_of_day_and_month_is_asked_before_the_close():
    table = clinic().assign(infected=lambda table: table.infected.dt.strftime("01/02/%Y"))
    page = Page(table)
    assert "could be day-first or month-first" in page.warning
    assert "date_order" not in page.warning
    page.click("Month first")
    assert page.cohort.onset_year[0] == pytest.approx(1984 + 1 / 366)


def test_the_close_must_be_confirmed_again_after_a_change():
    page = Page(clinic())
    assert page.widget("date_input", "Close").value == clinic().first_seen.max().date()
    page.set("radio", "**If someone had the event", False)
    page.set("checkbox", "I have checked", True)
    assert not page.widget("button", "Use this data").disabled
    page.set("date_input", "Start of the clinic", date(1956, 1, 1))
    assert page.widget("button", "Use this data").disabled
    assert page.cohort.records_begin.max() > 0


def test_late_exits_are_censored_or_follow_up_is_extended():
    page = Page(clinic())
    page.set("date_input", "End of follow-up", None)
    page.click("Extend follow-up")
    assert page.widget("date_input", "End of follow-up").value == date(1999, 12, 31)
    page.set("date_input", "End of follow-up", None)
    page.click("Censor at the end")
    assert (page.cohort.exit <= page.cohort.close).all()


def test_follow_up_in_durations_is_extended_by_the_same_time_for_everyone():
    table = durations()
    table.loc[0, "exit"] += 100
    page = Page(table)
    page.click("Extend follow-up")
    assert (page.cohort.follow_up_end - page.cohort.close) * 365.25 == pytest.approx([100] * 120)


def test_exit_can_be_counted_from_referral():
    page = Page(durations().assign(exit=lambda table: table.exit - table.entry))
    page.click("Count exit from referral")
    assert page.cohort.exit * 365.25 == pytest.approx(durations().exit.to_numpy())


def test_agreeing_to_leave_rows_out_does_not_cover_the_next_ones():
    table = clinic()
    table.loc[0, "infected"], table.loc[1, "age"] = None, None
    page = Page(table)
    page.click("Leave out 1 person")
    page.set("multiselect", "Covariates (risk factors)", ["age"])
    assert "2 of 120 rows cannot be analysed" in page.warning


def test_a_corrected_copy_keeps_the_choices():
    page = Page(clinic().assign(age=lambda table: table.age.shift()))
    page.set("multiselect", "Covariates (risk factors)", ["age"])
    assert "1 of 120 rows cannot be analysed" in page.warning
    page.content = clinic().to_csv(index=False).encode()
    page.set("file_uploader", "Your choices", ("corrected.csv", page.content, "text/csv"))
    assert (page.warning, page.cohort.terms) == ("", ("age",))


def test_windows_groups_and_categories():
    table = clinic().assign(infected=lambda table: table.infected.dt.year, site=[1, 2] * 60)
    page = Page(table)
    page.set("checkbox", "Treat an onset", True)
    page.set("selectbox", "Within its window", "Likelier near its start")
    page.set("selectbox", "Region", "alcohol")
    page.set("multiselect", "Covariates (risk factors)", ["site"])
    page.set("selectbox", "Read site as", "Categories, compared with 2")
    cohort = page.cohort
    assert (cohort.window.weighting, cohort.terms, len(cohort.group.categories)) == ("early", ("site: 1",), 3)
