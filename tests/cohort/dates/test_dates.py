"""Dates in every form that clinics write them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from referral_core import Cohort, DataError
from referral_core.cohort.guessing.preview import as_understood
from tests.reading.clinic import CLOSE, DATES, assert_is_the_clinic, clinic, cohort_of, read, said


def from_rows(*rows, close=CLOSE, **options):
    """These people first, then two with events, whose dates settle nothing."""
    others = [("1970-01-01", "1980-01-01", "1990-01-01", 1)] * 2
    table = pd.DataFrame([*rows, *others], columns=["onset", "referral", "exit", "event"])
    roles = {name: name for name in table}
    return Cohort.from_dates(table, **roles | options, close=close)


def dates_of(cohort, person=0):
    return as_understood(cohort).iloc[person][["Onset", "Referral", "Exit"]].tolist()


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d/%m/%y"),
        *("%m/%d/%y", "%d %B %Y", "%B %d, %Y", "%d-%b-%y", "%d%b%Y", "%a %d %b %Y", "%Y-%m-%dT23:10:05Z"),
        *("%d/%m/%Y 09:30", "%m/%d/%Y 9:30 PM", "%d%b%Y:00:00:00", "%Y-%m-%d 23:10:05+02:00"),
    ],
)
def test_every_written_form_gives_the_same_cohort(form):
    assert_is_the_clinic(cohort_of(read(clinic(form).to_csv(index=False))))


def test_excel_serial_numbers():
    table = clinic()
    table[DATES] = (table[DATES] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1) + 0.75
    cohort = cohort_of(read(table.to_csv(index=False)))
    assert_is_the_clinic(cohort)
    assert "Excel serial" in said(cohort)


def test_days_counted_from_1960_are_not_taken_for_excel_dates():
    table = clinic().query("infected > '1970'")
    table[DATES] = (table[DATES] - pd.Timestamp("1960-01-01")) // pd.Timedelta(days=1)
    with pytest.raises(DataError, match="1960"):
        cohort_of(table)


def test_decimal_years():
    table = clinic()
    for name in DATES:
        days = table[name].dt
        table[name] = (days.year + (days.dayofyear - 1) / (365 + days.is_leap_year)).round(4)
    assert_is_the_clinic(cohort_of(read(table.to_csv(index=False))))


def test_other_languages_and_dates_before_1900():
    cohort = from_rows(("1er août 1888", "3. März 1895", "24 de diciembre de 1899", 0))
    assert dates_of(cohort) == ["1 Aug 1888", "3 Mar 1895", "24 Dec 1899"]


def test_one_column_settles_the_order_for_all():
    assert dates_of(from_rows(("01/02/1980", "03/04/1990", "13/05/1995", 0)))[0] == "1 Feb 1980"
    assert dates_of(from_rows(("01/02/1980", "03/04/1990", "05/13/1995", 0)))[0] == "2 Jan 1980"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("01/02/1980", "03/04/1990", "05/06/1995", 0), "could be day-first or month-first"),
        (("13/02/1980", "03/14/1990", "05/06/1995", 0), "disagree"),
    ],
)
def test_an_order_that_the_dates_cannot_settle_is_asked_for(row, cause):
    with pytest.raises(DataError, match=cause) as caught:
        from_rows(row)
    assert caught.value.setting == "date_order"


def test_a_stated_order_is_followed():
    row = ("01/02/1980", "03/04/1990", "05/06/1995", 0)
    assert dates_of(from_rows(row, date_order="month-first")) == ["2 Jan 1980", "4 Mar 1990", "6 May 1995"]


def test_a_column_that_excel_half_converted_is_refused():
    table = clinic()
    table["infected"] = [
        date(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in table.infected
    ]
    with pytest.raises(DataError, match="swapped"):
        cohort_of(table)


def test_years_that_excel_shows_as_days_in_1905_are_not_taken_for_dates():
    table = clinic()
    table["infected"] = pd.Timestamp("1899-12-30") + pd.to_timedelta(table.infected.dt.year, "D")
    with pytest.raises(DataError, match='"infected" is not a date: 120 people'):
        cohort_of(table)


def test_a_two_digit_year_never_lands_after_the_close():
    cohort = from_rows(("13/06/45", "13/06/68", "13/06/04", 0), close="2005-12-31")
    assert dates_of(cohort) == ["13 Jun 1945", "13 Jun 1968", "13 Jun 2004"]
    assert "over 85 years before the close in row 2" in said(
        from_rows(("13/06/09", "13/06/90", "13/06/95", 0))
    )
    with pytest.raises(DataError, match="after the close"):
        from_rows(("13/06/80", "13/06/01", "13/06/02", 0))


def test_years_and_months_are_taken_at_their_middle():
    cohort = from_rows((1981, "1990-04", "Nov 1995", 0))
    assert dates_of(cohort) == ["2 Jul 1981", "15 Apr 1990", "15 Nov 1995"]
    assert "mid-year" in said(cohort)
    assert "mid-month" in said(cohort)


def test_an_onset_year_never_falls_after_a_referral_in_that_year():
    assert dates_of(from_rows((1990, "1990-01-21", "1995-01-01", 0)))[:2] == ["11 Jan 1990", "21 Jan 1990"]


def test_onset_years_beside_full_dates():
    table = clinic().assign(infected=lambda table: table.infected.dt.year)
    cohort = cohort_of(read(table.to_csv(index=False)))
    assert np.abs(cohort.exit - cohort_of(clinic()).exit).max() <= 0.5
    assert cohort.referral.min() > 0


def test_ties_between_years_are_rounding_unless_the_user_says_otherwise():
    rows = [(1980, 1980, 1990, 1), (1980, 1990, 1990, 1)]
    rounded, exact = from_rows(*rows), from_rows(*rows, point_masses=True)
    assert 0 < rounded.referral[0] <= 0.5
    assert 0 < rounded.exit[1] - rounded.referral[1] <= 0.5
    assert "taken for rounding" in said(rounded)
    assert (exact.referral[0], exact.referral[1]) == (0, exact.exit[1])


def test_ties_between_full_dates_are_real_unless_the_user_says_otherwise():
    row = ("1980-05-05", "1980-05-05", "1990-01-01", 1)
    assert from_rows(row).referral[0] == 0
    assert 0 < from_rows(row, point_masses=False).referral[0] * 365.25 <= 0.5


def test_a_date_of_event_stands_in_for_a_status():
    table = clinic()
    table["cirrhosis"] = table.last_seen.where(table.cirrhosis == 1)
    table["last_seen"] = pd.Timestamp(CLOSE)
    table = read(table.to_csv(index=False))
    assert_is_the_clinic(cohort_of(table))
    assert_is_the_clinic(cohort_of(table, event=None, event_date="cirrhosis"))


def test_a_status_that_contradicts_the_date_of_event_is_reported():
    table = clinic().assign(when=lambda table: table.last_seen.where(table.cirrhosis == 1))
    table.loc[0, "cirrhosis"] = 1 - table.cirrhosis[0]
    with pytest.raises(DataError, match=r"disagrees.*\(row 2\)"):
        cohort_of(table, event_date="when")


def test_without_a_close_the_latest_dates_are_proposed_but_not_assumed():
    with pytest.raises(DataError, match="A wrong close gives a very wrong answer") as caught:
        cohort_of(clinic(), close=None)
    assert caught.value.choices == (str(clinic().first_seen.max().date()), CLOSE)
    assert "records begin" in str(caught.value)


def test_exits_after_the_end_of_follow_up_are_censored_or_the_end_is_moved():
    row = ("1980-01-01", "1990-01-01", "2002-01-01", 1)
    with pytest.raises(DataError, match="after the end of follow-up"):
        from_rows(row)
    censored, extended = from_rows(row, censor_at_end=True), from_rows(row, follow_up_end="2002-06-30")
    assert (dates_of(censored)[2], censored.event[0]) == ("31 Dec 1999", False)
    assert (dates_of(extended)[2], extended.event[0]) == ("1 Jan 2002", True)
    assert (extended.follow_up_end - extended.close)[0] * 365.25 == pytest.approx(912)


def test_the_start_of_the_records():
    cohort = from_rows(("1978-01-01", "1990-01-01", "1995-01-01", 0), records_begin=1979)
    assert cohort.records_begin[0] * 365.25 == pytest.approx(365)
    with pytest.raises(DataError, match="before the records begin"):
        from_rows(records_begin="1985-01-01")


def test_onset_windows_from_two_columns_or_from_a_year():
    table = clinic().assign(earliest=lambda table: table.infected - pd.Timedelta(days=1000))
    window = cohort_of(table, onset=("earliest", "infected"), onset_weighting="early").window
    np.testing.assert_allclose([window.before, window.after], 500 / 365.25)
    assert window.weighting == "early"
    with pytest.raises(DataError, match="is after the latest"):
        cohort_of(table, onset=("infected", "earliest"))

    window = from_rows((1981, "1990-01-01", "1995-01-01", 0), onset_as_window=True).window
    assert (window.before + window.after)[0] * 365.25 == pytest.approx(364)


@pytest.mark.parametrize("cell", ["31/02/1980", "unknown", "9999", "1980?", "03-Mar"])
def test_what_is_not_a_date_is_reported(cell):
    with pytest.raises(DataError, match=r'"onset" is not a date: 1 person \(row 2\)'):
        from_rows((cell, "1990-01-01", "1995-01-01", 0))
