"""Blanks and bad cells among a person's rows: nothing is lost unsaid, and the row at fault is named."""

import numpy as np
import pandas as pd
import pytest

from referral_core import Cohort, DataError
from tests.cohort.endings import CLOSE, as_dates, assert_same_people, by_route, doubts, in_days

DAYS = (
    in_days(3, 500).query("left - seen > 9").reset_index(drop=True).drop(columns=["died", "treated", "clear"])
)
NO_ENDINGS = dict.fromkeys(["died", "treated", "clear"], np.nan)
ILL, WELL = (DAYS.index[DAYS.ill == flag].to_numpy() for flag in (1, 0))
FIRST, MIDDLE, LAST = range(3)


def visits():
    """Three visits for each simulated person."""
    days = [DAYS.seen, (DAYS.seen + DAYS.left) // 2, DAYS.left]
    rows = [DAYS.assign(left=day, ill=DAYS.ill * (k == LAST), **NO_ENDINGS) for k, day in enumerate(days)]
    table = as_dates(pd.concat(rows).sort_index(kind="stable").reset_index(drop=True))
    return table[["who", "began", "left", "ill", "heavy"]].astype(object)


def changed(column, people, visit, value=None):
    """The table with those cells changed, and their rows in a spreadsheet."""
    table, places = visits(), 3 * np.asarray(people) + visit
    table.loc[places, column] = value
    return table, tuple(places + 2)


def cohort(table, **changes):
    roles = {"id": "who", "onset": "began", "referral": "left", "exit": "left", "event": "ill"}
    return Cohort.from_dates(table, **roles | {"close": CLOSE, "covariates": ["heavy"]} | changes)


def refusal(table, **changes):
    with pytest.raises(DataError) as raised:
        cohort(table, **changes)
    return raised.value


@pytest.mark.parametrize(
    ("column", "visit", "value"),
    [
        ("ill", LAST, None),
        ("ill", LAST, "unknown"),
        ("left", FIRST, None),
        ("left", LAST, None),
        ("left", MIDDLE, "31/02/2015"),
        ("left", LAST, "2023-01-01"),
        ("began", FIRST, "1950-01-01"),
        ("began", LAST, "1950-01-01"),
        ("who", LAST, None),
    ],
)
def test_the_row_at_fault_is_named_and_its_person_counted_once(column, visit, value):
    people = [*sorted([*ILL[:3], *WELL[:2]])]
    table, rows = changed(column, people, visit, value)
    error = refusal(table)
    assert tuple(sorted(row for problem in error.problems for row in problem.rows)) == rows
    assert str(error).startswith(f"5 of {len(DAYS)} people")
    rest = cohort(table, invalid="exclude")
    assert tuple(rest.excluded.row) == rows
    np.testing.assert_array_equal(rest.event, DAYS.ill.drop(people))


@pytest.mark.parametrize(("column", "people"), [("ill", WELL), ("left", DAYS.index)])
def test_a_blank_that_changes_nothing_is_no_fault(column, people):
    found = cohort(changed(column, people[:9], MIDDLE)[0])
    assert_same_people(found, cohort(visits()))
    assert not doubts(found)


def test_a_blank_date_could_be_any_visit_if_the_file_is_not_in_order():
    table = changed("left", WELL[:1], MIDDLE)[0].iloc[::-1]
    assert [problem.rows for problem in refusal(table).problems] == [(3 * WELL[0] + 3,)]


def test_a_blank_status_just_before_the_event_is_doubted():
    table, rows = changed("ill", ILL[:2], MIDDLE)
    assert [(note.kind, note.rows) for note in cohort(table).note_records if note.doubt] == [
        ("blank_before_event", rows)
    ]


def test_a_status_given_only_at_the_last_visit_is_enough():
    table = visits()
    found = cohort(table.assign(ill=table.ill.where(table.index % 3 == LAST)))
    assert_same_people(found, cohort(visits()))
    assert not doubts(found)


@pytest.mark.parametrize(("column", "place"), [("seen", 0), ("left", 1)])
def test_an_interval_needs_the_ends_that_bound_follow_up(column, place):
    middle = (DAYS.seen + DAYS.left) // 2
    table = pd.concat([DAYS.assign(left=middle, ill=0), DAYS.assign(seen=middle)]).sort_index(kind="stable")
    table = table.reset_index(drop=True)
    table.loc[place, column] = np.nan
    assert by_route("durations", table, id="who", invalid="exclude").excluded.row.tolist() == [place + 2]
