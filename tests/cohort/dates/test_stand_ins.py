"""What files write where they do not know: partial dates, placeholder dates, and words for "unknown"."""

import numpy as np
import pandas as pd
import pytest

from referral_core import Cohort, DataError
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.periods import Periods
from referral_core.cohort.dates.placeholders import heaps_on_zeros
from referral_core.cohort.guessing.roles import guess_settings
from referral_core.cohort.times.statuses import read_status, statuses_matching
from referral_core.reading.date_text import read_date
from tests.reading.clinic import CLOSE, assert_is_the_clinic, clinic, cohort_of, read, said

YEARS = (
    *(
        "UN-UNK-%Y",
        "UNUNK%Y",
        "uk/uk/%Y",
        "00/00/%Y",
        "99.99.%Y",
        "%Y-00-00",
        "%Y-99-99",
        "%Y-UK-UK",
        "%Y0000",
    ),
    *("%Y9999", "--/--/%Y", "%Y-----", "%Y---%d", "%d-UNK-%Y", "??/??/%Y", "XX-XXX-%Y", "UNK-%Y", "00/00/%y"),
)
MONTHS = (
    *("UN-%b-%Y", "UN%b%Y", "00%b%Y", "%b UK, %Y", "%Y-%m-00", "%Y-%m-99", "%Y-%m-UN", "%Y-%m--", "%Y%m00"),
    *("00/%m/%Y", "99/%m/%Y", "--/%m/%Y", "NK.%m.%Y"),
)


def doubts(cohort):
    return [note for note in cohort.notes if note.startswith("Please check")]


@pytest.mark.parametrize(("form", "plain"), [(f, "%Y") for f in YEARS] + [(f, "%Y-%m") for f in MONTHS])
def test_a_partial_date_is_its_year_or_month(form, plain):
    table, onsets = clinic("%d/%m/%Y"), clinic().infected
    found, expected = (cohort_of(table.assign(infected=onsets.dt.strftime(f))) for f in (form, plain))
    np.testing.assert_array_equal(found.exit, expected.exit)


def test_a_partial_date_follows_the_order_of_the_others():
    found = read_date("05/00/1993")
    assert (found["month-first"][:2], found["day-first"][:2]) == ((1993, 5), (1993, None))


@pytest.mark.parametrize(
    "text",
    ["99/99/99", "00/00/0000", "UN-UNK-UNKN", "12-May-UNK", "1993-99", "1993-13-00", "19??", "99-May-12"],
)
def test_too_little_is_no_date(text):
    assert read_date(text) == {}


def with_event_dates(placeholder):
    table = clinic("%Y-%m-%d")
    return table.assign(cirrhosis=table.last_seen.where(table.cirrhosis == 1, placeholder))


@pytest.mark.parametrize(
    "placeholder",
    [
        *("9999-12-31", "31/12/9999", "31DEC9999", "99991231", "8888-08-08", "2099-12-31", "4712-12-31"),
        *("0000-00-00", "99/99/9999", "0001-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "00/01/1900"),
        *("1960-01-01", "1970-01-01 00:00:00", "9999"),
    ],
)
def test_a_placeholder_for_no_event(placeholder):
    table = read(with_event_dates(placeholder).to_csv(index=False))
    cohort = cohort_of(table)
    assert_is_the_clinic(cohort)
    assert f"meaning that it did not happen ({(~cohort.event).sum()} people)" in said(cohort)
    assert not doubts(cohort)
    with pytest.raises(DataError) as caught:
        cohort_of(table, close=None)
    assert caught.value.choices[1] == CLOSE


def test_a_placeholder_beside_blanks_may_mean_an_unknown_date():
    table = with_event_dates(None)
    table.loc[table.cirrhosis.isna().idxmax(), "cirrhosis"] = "9999-99-99"
    assert "unknown date" in doubts(cohort_of(table))[0]


def test_a_date_of_event_with_placeholders_is_guessed():
    assert guess_settings(with_event_dates("9999-12-31")).event_date == "cirrhosis"


def test_a_quarter_is_called_a_quarter():
    table = clinic().assign(infected=lambda table: table.infected.dt.to_period("Q").astype(str))
    assert "known only to the quarter for 120 people" in said(cohort_of(table))


@pytest.mark.parametrize("dtype", ["float32", "Float32"])
def test_32_bit_floats_in_a_data_frame(dtype):
    roles = {"referral": "entry", "exit": "exit", "event": "event"}
    typed = pd.DataFrame({"entry": [1.1, 2.2, 0.7], "exit": [6.3, 4.4, 5.1], "event": [0, 1, 1]})
    assert Cohort.from_durations(typed.astype(dtype), **roles, close=6.3).exit.tolist() == [6.3, 4.4, 5.1]
    close = np.arange(3_000, 3_100) / 365.25
    worked_out = pd.DataFrame({"entry": 1, "exit": pd.array(close, dtype), "event": 1, "close": close})
    np.testing.assert_array_equal(Cohort.from_durations(worked_out, **roles, close="close").exit, close)


def test_a_slip_in_the_year_is_no_placeholder():
    table = with_event_dates(None)
    table.loc[0, "cirrhosis"] = "2995-05-03"
    with pytest.raises(DataError, match="is not a date"):
        cohort_of(table)


@pytest.mark.parametrize("placeholder", ["9999-12-31", "2099-12-31", "1900-01-01"])
@pytest.mark.parametrize("role", ["death", "treatment"])
def test_a_placeholder_in_an_optional_column(placeholder, role):
    table = clinic("%Y-%m-%d")
    has_date = table.index % 5 == 0
    cohort = cohort_of(table.assign(when=table.last_seen.where(has_date, placeholder)), **{role: "when"})
    np.testing.assert_allclose(getattr(cohort, role), np.where(has_date, cohort.exit, np.nan))
    assert said(cohort).count("read as a placeholder") == 1


@pytest.mark.parametrize(
    ("zero", "rows"), [("1970-01-01", [0, 3, 7]), ("1960-01-01", [0, 3, 7]), ("1904-01-01", [])]
)
def test_a_heap_of_onsets_on_a_systems_zero_is_named(zero, rows):
    table = clinic("%Y-%m-%d")
    table.loc[rows, "infected"] = zero
    found = doubts(cohort_of(table, invalid="exclude"))
    assert [f'"infected" is {zero} in rows 2, 5, 9.' in doubt for doubt in found] == [True] * bool(rows)


@pytest.mark.parametrize("unit", ["D", "M", "Y"])
def test_ordinary_onsets_make_no_heap_even_on_the_first_of_a_month_or_year(unit):
    random = np.random.default_rng(0)
    for size in np.geomspace(30, 10_000, 200).astype(int):
        days = random.integers(random.choice([-5_000, 0, 3_652]), 15_000, size).astype("datetime64[D]")
        firsts = days.astype(f"datetime64[{unit}]").astype("datetime64[D]").astype(float)
        assert heaps_on_zeros(Periods(firsts, firsts)) == []


@pytest.mark.parametrize(
    "word", ["UNK", "Unknown", "not known", "N/K", "don't know", "?", "9 = Not recorded"]
)
@pytest.mark.parametrize("event_values", [None, "Yes"])
def test_an_unknown_status_is_missing(word, event_values):
    table = clinic().assign(cirrhosis=lambda table: table.cirrhosis.map({0: "No", 1: "Yes"}))
    table.loc[[1, 4], "cirrhosis"] = word
    with pytest.raises(DataError) as caught:
        cohort_of(table, event_values=event_values)
    assert [(problem.rule, problem.rows) for problem in caught.value.problems] == [("missing", (3, 6))]


@pytest.mark.parametrize(
    ("event", "declared", "doubted"),
    [("ill", False, [True]), ("ill", True, []), ("liver death", False, [False])],
)
def test_a_death_that_nobody_declared_is_doubted_unless_death_is_the_event(event, declared, doubted):
    intake = Audit(pd.DataFrame({"status": ["alive", event, "died, cause unknown"]}))
    assert read_status(intake, "status", event, declared).tolist() == [False, True, False]
    assert [note.doubt for note in intake.notes if note.kind == "death_as_censoring"] == doubted
    assert intake.valid.all()


def test_other_values_of_a_status_are_found_or_refused_under_their_own_setting():
    intake = Audit(pd.DataFrame({"status": ["Died", "ill", None]}))
    assert statuses_matching(intake, "status", ["died"], "death_values").tolist() == [True, False, False]
    with pytest.raises(DataError) as caught:
        statuses_matching(intake, "status", "dead", "death_values")
    assert caught.value.setting == "death_values"
