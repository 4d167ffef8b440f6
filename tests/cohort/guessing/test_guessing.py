"""Column roles guessed from names and contents, and the tables that show the result."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from referral_core.cohort.guessing.preview import TEMPLATE, as_understood, first_rows
from referral_core.cohort.guessing.roles import guess_settings
from referral_core.cohort.settings import DataSettings, build_cohort
from tests.reading.clinic import clinic, read

ROLES = ("onset", "referral", "exit", "event")


@pytest.mark.parametrize(
    "names",
    [
        ("infected", "first_seen", "last_seen", "cirrhosis"),
        ("Date of diagnosis", "DateReferred", "Last contact", "Vital status"),
        ("Beginn", "Überweisung", "Ende", "Zirrhose"),
    ],
)
@pytest.mark.parametrize("form", [None, "%d/%m/%Y", "%Y"])
def test_dates_are_recognised_by_name_or_by_their_order_in_time(names, form):
    table = clinic(form).set_axis(["id", *names, "age", "alcohol"], axis=1).assign(date_of_birth="1940-01-01")
    table = table[["date_of_birth", names[1], names[0], *names[2:], "age"]]
    assert guess_settings(read(table.to_csv(index=False))) == DataSettings(
        **dict(zip(ROLES, names, strict=True)), birth="date_of_birth"
    )


def test_a_date_of_event_and_an_onset_window():
    table = clinic().rename(columns={"infected": "infected_latest"})
    table["infected_earliest"] = table.infected_latest - pd.Timedelta(days=900)
    table["cirrhosis"] = table.last_seen.where(table.cirrhosis == 1)
    guess = guess_settings(table)
    assert (guess.onset, guess.event, guess.event_date) == (
        ("infected_earliest", "infected_latest"),
        None,
        "cirrhosis",
    )


def test_days_are_not_taken_for_serial_dates():
    n = np.arange(50)
    table = pd.DataFrame(
        {"id": n, "year": 57 + n % 30, "entry": n * 9, "futime": 2300 + n * 90, "death": n % 2}
    )
    assert guess_settings(table.assign(close=9000 + n * 100)) == DataSettings(
        times="durations", referral="entry", exit="futime", event="death", close="close", unit="days", id="id"
    )


def test_a_row_of_units_gives_the_unit():
    assert guess_settings(read("entry,time,status\nweeks,weeks,0/1\n1,5,0\n2,9,1\n")).unit == "weeks"


def test_a_role_that_nothing_points_to_stays_open():
    table = pd.DataFrame({"a": [1.5, 2, 3], "b": [4, 5, 6], "male": [0, 1, 1]})
    assert guess_settings(table) == DataSettings(times="durations")


def test_the_template_is_understood_without_help():
    table = read(TEMPLATE)
    assert first_rows(table).rows[1][:3] == ["3", "made-up 2", "1971"]
    shown = as_understood(build_cohort(table, replace(guess_settings(table), close="1999-12-31")))
    assert shown.loc[1, ["Onset", "Referral", "Outcome"]].tolist() == ["2 Jul 1971", "5 Oct 1992", "Event"]
