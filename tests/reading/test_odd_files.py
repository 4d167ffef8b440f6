"""Comments above the names, and what SPSS, Stata and SAS files do to dates, decimals and accents."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from referral_core import Cohort, DataError
from referral_core.cohort.dates.columns import scan_dates
from referral_core.cohort.dates.periods import calendar_date
from referral_core.cohort.guessing.roles import guess_settings
from referral_core.reading.typed_files import as_dates
from tests.reading.clinic import (
    DATES,
    as_text,
    assert_is_the_clinic,
    clinic,
    clinic_rows,
    cohort_of,
    read,
    said,
)

ROWS = clinic_rows()
WIDTH = len(ROWS[0])
DAY = pd.Timedelta(days=1)


@pytest.fixture
def saved(tmp_path):
    def save(table, kind, **options):
        getattr(pyreadstat, f"write_{kind}")(table, tmp_path / "file", **options)
        return (tmp_path / "file").read_bytes()

    return save


@pytest.mark.parametrize("delimiter", ["\t", ","])
@pytest.mark.parametrize(
    "comments",
    [
        [["#Title", *(f"Title {c}" for c in "abcdefghijk"[1:WIDTH])], ["#1", *[1] * (WIDTH - 1)]],
        [["# Exported; by the clinic; in full"]] * 300,
    ],
)
def test_comments_above_the_names(comments, delimiter):
    cohort = cohort_of(read(as_text([*comments, *ROWS], delimiter)))
    assert_is_the_clinic(cohort)
    assert cohort.rows[0] == len(comments) + 2


def test_a_table_pasted_between_code_fences():
    assert_is_the_clinic(cohort_of(read(f"```csv\n{as_text(ROWS)}```\n")))


@pytest.mark.parametrize("mark", ["", "#"])
def test_names_and_ids_may_start_with_a_hash(mark):
    rows = [["# A comment"], ["#", *ROWS[0]], *([f"{mark}{i}", *row] for i, row in enumerate(ROWS[1:]))]
    assert_is_the_clinic(cohort_of(read(as_text(rows))))


@pytest.mark.parametrize(
    "cell", ["x" * 140_000, '"' + "A line of a letter.\n" * 8_000 + '"'], ids=["line", "lines"]
)
def test_a_very_long_cell_is_not_blamed_on_a_quotation_mark(cell):
    with pytest.raises(DataError, match="A cell in row 122 is longer"):
        read(as_text([*ROWS, [cell, *ROWS[1][1:]]]))


def test_an_open_quotation_mark_in_a_long_file_is_still_blamed():
    with pytest.raises(DataError, match="opens in row 122"):
        read(as_text([*ROWS, ['"x', *ROWS[1][1:]], *ROWS[1:] * 40]))


def test_an_spss_portable_file_is_named(saved):
    with pytest.raises(DataError, match="SPSS portable file"):
        read(saved(pd.DataFrame({"a": [1.0]}), "por"))


@pytest.mark.parametrize("kind", ["dta", "xport", "sav"])
def test_numbers_with_no_date_format_count_from_the_programs_own_zero(saved, kind):
    table = clinic()
    table[DATES] = (table[DATES] - pd.Timestamp("1960-01-01")) / DAY
    if kind == "sav":
        table[DATES] = (table[DATES] + (date(1960, 1, 1) - date(1582, 10, 14)).days) * 86_400
    cohort = cohort_of(read(saved(table, kind)))
    assert_is_the_clinic(cohort)
    assert "have no date format" in said(cohort)


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_excels_zero_is_never_assumed_in_a_statistics_file(saved, kind):
    table = clinic().assign(infected=lambda table: (table.infected - pd.Timestamp("1899-12-30")) / DAY)
    with pytest.raises(DataError, match='"infected" holds numbers with no date format'):
        cohort_of(read(saved(table, kind)))


def test_years_months_and_durations_in_stata_are_not_days_since_1960(saved):
    table = clinic()
    durations = {"entry": table.first_seen, "exit": table.last_seen}
    table = table.assign(
        year=table.infected.dt.year,
        month=(table.infected.dt.year - 1960) * 12,
        **{name: (end - table.infected) / DAY for name, end in durations.items()},
    )
    found = read(saved(table, "dta"))
    np.testing.assert_array_equal(cohort_of(found, onset="year").exit, cohort_of(table, onset="year").exit)
    with pytest.raises(DataError, match="does not hold dates"):
        cohort_of(found, onset="month")
    assert guess_settings(found[["entry", "exit", "cirrhosis"]]).times == "durations"


@pytest.mark.parametrize(
    ("display", "count", "first", "last"),
    [
        ("%tw", 52 * 33 + 1, "1993-01-08", "1993-01-14"),
        ("%tw", -1, "1959-12-24", "1959-12-31"),
        ("%tqCCYY!qq", 4 * 33 + 1, "1993-04-01", "1993-06-30"),
        ("%-th", 2 * 33 + 1, "1993-07-01", "1993-12-31"),
        ("%TM", 14, "1961-03-01", "1961-03-31"),
    ],
)
def test_statas_coarser_dates_are_the_days_they_cover(display, count, first, last):
    periods = scan_dates(as_dates(pd.Series([count, None]), "dta", display)).periods("day-first", 0)
    assert [str(calendar_date(day[0])) for day in (periods.first, periods.last)] == [first, last]
    assert periods.known.tolist() == [True, False]


@pytest.mark.parametrize(
    ("display", "count"),
    [
        *(
            (name, 14_610)
            for name in ("date9.", "yymmdd10", "YYQ6", "WeekDatX", "MONNAME", "DEUDFDD", "e8601da")
        ),
        *((name, 14_610 * 86_400 + 5) for name in ("datetime20.", "DTMONYY7", "E8601DX", "NLDATM")),
    ],
)
def test_sas_date_formats_in_any_case(display, count):
    assert as_dates(pd.Series([count]), "xport", display)[0] == pd.Timestamp("2000-01-01")


@pytest.mark.parametrize("display", ["BEST12.", "YEARGRP", "DAYSF", "TIME8."])
def test_other_sas_formats_are_not_dates(display):
    assert as_dates(pd.Series([3]), "xport", display)[0] == 3


def test_midnight_in_32_bits_stays_on_its_day():
    days = np.arange(14_000, 14_050)
    found = as_dates(pd.Series(days * 86_400_000, dtype=np.float32), "dta", "%tc")
    np.testing.assert_array_equal((found - pd.Timestamp("1960-01-01")) / DAY, days)


@pytest.mark.parametrize("write", ["to_stata", "to_parquet"])
def test_32_bit_floats_are_the_decimals_that_were_typed(write):
    typed = pd.DataFrame({"entry": [1.1, 2.2, 0.7], "exit": [6.3, 4.4, 5.1], "event": [0, 1, 1]})
    file = io.BytesIO()
    getattr(typed.astype(np.float32), write)(file)
    cohort = Cohort.from_durations(
        read(file.getvalue()), referral="entry", exit="exit", event="event", close=6.3
    )
    assert cohort.exit.tolist() == [6.3, 4.4, 5.1]


@pytest.mark.parametrize(
    ("kind", "word", "code_page", "stated"),
    [
        ("xport", "modéré", "cp1252", None),
        ("dta", "modéré", "cp1252", None),
        ("dta", "умеренное", "cp1251", None),
        ("xport", "modéré", "mac_roman", "mac_roman"),
    ],
)
def test_a_legacy_code_page_is_not_damage(saved, kind, word, code_page, stated):
    stand_in = "Q" * len(word)
    content = saved(pd.DataFrame({"drink": [stand_in, "none"]}), kind, column_labels=[stand_in])
    table = read(content.replace(stand_in.encode(), word.encode(code_page)), encoding=stated)
    assert (table.drink.tolist(), table.attrs["units"]) == ([word, "none"], {"drink": word})
    assert ("not in UTF-8" in said(table)) == (stated is None)
