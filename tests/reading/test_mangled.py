"""Whatever is thrown at the reader, only a table, a sound cohort or a DataError comes back.

Refusing everything would meet that, so sound files, and the sound rows of mangled ones, must get through too.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date, time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from referral_core import DataError
from referral_core.cohort.guessing.preview import as_understood, first_rows
from referral_core.cohort.guessing.roles import guess_settings
from referral_core.cohort.settings import DataSettings, build_cohort
from tests.reading.clinic import CLOSE, ROLES, as_text, as_xlsx, clinic_rows, read

pytestmark = pytest.mark.slow
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=20)

ROWS = clinic_rows()[:25]
AWKWARD = [
    *(
        "",
        "NA",
        "Total",
        "days",
        '"',
        ",",
        ";",
        "\n",
        "\x00",
        "<5",
        "1,234",
        "1.234",
        "1e999",
        "-0",
        "٣",
        "²",
    ),
    *("0000-00-00", "9999-12-31", "29/02/00", "13/13/13", "1985", "1985-06", "Jun 85", "age", "Intercept"),
    *(0, 1, 2, -1, 1985, 1985.5, 36526, 19850601, 1e300, True, date(1900, 1, 1), date(2199, 1, 1), time(9)),
]
cells = st.sampled_from(AWKWARD) | st.text(max_size=6)
places = st.integers(0, 999)


@st.composite
def mangled_rows(draw):
    rows = [list(row) for row in ROWS]
    for change in draw(
        st.lists(st.sampled_from(["cell"] * 4 + ["row", "column", "cut", "short"]), max_size=6)
    ):
        i, j, cell = draw(places) % len(rows), draw(places) % 7, draw(cells)
        if change == "cell":
            rows[i][j : j + 1] = [cell]
        elif change == "row":
            rows.insert(i, draw(st.lists(cells, max_size=9)))
        elif change == "column":
            rows[1:] = [[*row[:j], cell, *row[j + 1 :]] for row in rows[1:]]
        elif change == "cut":
            rows = rows[: i + 1]
        else:
            rows[i] = rows[i][:j]
    return rows


def go_as_far_as_possible(content):
    """The cohort with the columns in their true roles, or None if the file or that cohort is refused."""
    try:
        table = read(content)
    except DataError:
        return None
    assert len(table) and table.columns.is_unique and first_rows(table).rows
    known = DataSettings(**ROLES | {"reference": ()}, invalid="exclude")
    guessed = replace(guess_settings(table), close=CLOSE, invalid="exclude")
    durations = replace(known, times="durations", referral="cirrhosis", exit="age", close=99, covariates=())
    as_known = None
    for chosen in (known, guessed, durations, replace(known, onset_as_window=True, censor_at_end=True)):
        with suppress(DataError):
            cohort = build_cohort(table, chosen)
            assert len(cohort) + len(cohort.excluded) == len(table)
            assert np.all((cohort.referral >= 0) & (cohort.referral <= np.minimum(cohort.exit, cohort.close)))
            assert np.all(np.maximum(cohort.exit, cohort.close) <= cohort.follow_up_end)
            assert np.all(cohort.exit[cohort.event] > 0) and np.isfinite(cohort.design).all()
            assert len(as_understood(cohort))
            as_known = cohort if chosen is known else as_known
    return as_known


def assert_holds_the_clinic(cohort, but_for_row=None):
    """Every person is there with the right time of referral, apart from the one whose row was spoiled."""
    assert cohort is not None
    onset, referral = (ROWS[0].index(ROLES[role]) for role in ("onset", "referral"))
    for row in set(range(1, len(ROWS))) - {but_for_row}:
        years = (ROWS[row][referral] - ROWS[row][onset]).days / 365.25
        assert np.isclose(cohort.referral, years, rtol=1e-12).any()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t ")
def test_sound_text_gets_through(delimiter, encoding):
    assert_holds_the_clinic(go_as_far_as_possible(as_text(ROWS, delimiter).encode(encoding)))


def test_a_sound_workbook_gets_through():
    assert_holds_the_clinic(go_as_far_as_possible(as_xlsx({"Patients": ROWS})))


@pytest.mark.parametrize("save", [as_text, lambda rows: as_xlsx({"Patients": rows})], ids=["text", "xlsx"])
@pytest.mark.parametrize("column", ["id", "infected", "first_seen", "last_seen", "age"])
def test_one_spoiled_cell_costs_only_its_row(save, column):
    """Not so for a new status or category, which the user must explain, or a mark that shifts the cells."""
    position = ROWS[0].index(column)
    harmless = [cell for cell in AWKWARD if save is not as_text or not set(str(cell)) & set(',"\n\x00')]
    for row, cell in enumerate(harmless[position % 4 :: 4], start=1):
        rows = [list(cells) for cells in ROWS]
        rows[row][position] = cell
        assert_holds_the_clinic(go_as_far_as_possible(save(rows)), but_for_row=row)


@seeded
@given(mangled_rows(), st.sampled_from(",;\t "), st.sampled_from(["utf-8", "utf-16", "cp1252"]))
def test_mangled_text(rows, delimiter, encoding):
    go_as_far_as_possible(as_text(rows, delimiter).encode(encoding, errors="replace"))


@seeded
@given(mangled_rows())
def test_mangled_workbooks(rows):
    go_as_far_as_possible(as_xlsx({"Patients": rows}))


@seeded
@given(st.sampled_from([as_text(ROWS).encode(), as_xlsx({"Patients": ROWS})]), places, st.binary(max_size=30))
def test_damaged_bytes(content, place, noise):
    at = len(content) * place // 1000
    go_as_far_as_possible(content[:at] + noise + content[at + len(noise) :])


@seeded
@given(st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"]), st.binary())
def test_noise(signature, noise):
    go_as_far_as_possible(signature + noise)
