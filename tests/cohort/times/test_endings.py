"""Deaths, treatment, the last clear test and a backlog, by every constructor."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from referral_core import DataError, fit
from referral_core.cohort.guessing.roles import guess_settings
from tests.cohort.endings import ENDINGS, TIMES, as_dates, by_route, doubts, from_dates, in_days

YEAR, NO = 365.25, np.nan
DAYS = in_days()
routes = pytest.mark.parametrize("route", ["dates", "durations", "ages"])


def with_people(*rows):
    """The clinic, after people given as (seen, left, ill, died, treated, clear)."""
    first = pd.DataFrame(rows, columns=["seen", "left", "ill", "died", "treated", "clear"], dtype=float)
    return pd.concat([first.assign(who="x", age=9000, close=5000, heavy=0), DAYS], ignore_index=True)


@routes
def test_people_worked_by_hand(route):
    written, expected = zip(
        # Expected: exit, event, last clear, last contact.
        ((100, 900, 1, 2000, NO, 600), (900, 1, 600, 900)),
        ((100, 900, 1, NO, NO, NO), (900, 1, 100, 900)),
        ((100, 900, 1, NO, NO, 50), (900, 1, 100, 900)),
        ((100, 900, 0, NO, NO, 600), (600, 0, 600, 900)),
        ((100, 900, 0, NO, NO, NO), (100, 0, 100, 900)),
        ((100, NO, 0, 900, NO, 800), (800, 0, 800, 900)),
        ((100, 900, 1, NO, 400, 600), (400, 0, 400, 900)),
        ((100, 900, 1, NO, 700, 600), (600, 0, 600, 900)),
        ((100, 900, 1, NO, 900, 600), (900, 1, 600, 900)),
        ((100, 900, 0, NO, 100, 600), (100, 0, 100, 900)),
        ((900, 900, 1, 900, NO, NO), (900, 1, 900, 900)),
        strict=True,
    )
    days = with_people(*written)
    cohort = by_route(route, days, **ENDINGS)
    found = [cohort.exit * YEAR, cohort.event, cohort.last_clear * YEAR, cohort.last_contact * YEAR]
    np.testing.assert_allclose(np.transpose(found)[: len(expected)], expected)
    np.testing.assert_allclose(cohort.death * YEAR, days.died)
    np.testing.assert_allclose(cohort.treatment * YEAR, days.treated)
    assert doubts(cohort) == {"treated_between_tests"}


@routes
def test_treatment_censors_and_says_how_many_events_are_lost(route):
    cohort = by_route(route, DAYS, treatment="treated")
    first = DAYS.treated < DAYS.left
    np.testing.assert_allclose(cohort.exit * YEAR, DAYS.left.where(~first, DAYS.treated))
    np.testing.assert_array_equal(cohort.event, (DAYS.ill == 1) & ~first)
    assert f"which do not count: {DAYS.ill[first].sum()}." in " ".join(cohort.notes)


@routes
def test_a_status_can_say_who_died(route):
    dead = (DAYS.ill == 0) & DAYS.died.notna()
    days = DAYS.assign(ill=np.select([DAYS.ill == 1, dead], ["cirrhosis", "died"], "well"))
    cohort = by_route(route, days, event_values="cirrhosis", death_values=["died"])
    np.testing.assert_allclose(cohort.death * YEAR, DAYS.died.where(dead))
    assert "death_as_censoring" not in {note.kind for note in cohort.note_records}
    assert "death_as_censoring" in doubts(by_route(route, days, event_values="cirrhosis"))
    with pytest.raises(DataError, match="both the event and death"):
        by_route(route, days, event_values=["cirrhosis", "died"], death_values=["died"])


def test_a_death_in_the_status_alone_is_doubted_until_it_is_declared():
    days = with_people((100, 900, 2, NO, NO, NO))
    days["ill"] = days.ill.map({0: "not dead", 1: "cirrhosis", 2: "dead"})
    roles = {"event_values": "cirrhosis", "death": "died", "treatment": "treated"}
    notes = by_route("dates", days, **roles).note_records
    assert [(note.kind, note.rows) for note in notes if note.doubt] == [("undated_deaths", (2,))]
    np.testing.assert_allclose(by_route("dates", days, death_values="dead", **roles).death[0] * YEAR, 900)


def test_a_file_with_deaths_and_treatment_gives_the_simulated_truth():
    size, days = 6000, in_days(size=6000)
    result = fit(by_route("dates", days, death="died", treatment="treated"))
    rate, community = result.progression([30]).iloc[0], result.community_size()
    assert rate.lower < 1 - np.exp(-((30 * YEAR / 11_000) ** 2.5)) < rate.upper
    assert community.lower < size < community.upper
    assert fit(by_route("dates", days)).community_size().upper < size


def test_a_vital_status_beside_the_date_of_the_event():
    table = as_dates(DAYS)
    table = table.assign(found=table.left.where(table.ill == 1), left=table.died.fillna(table.left))
    table["vital"] = np.where(table.died.notna(), "dead", "alive")
    cohort = from_dates(table, event="vital", event_date="found", death_values="dead")
    np.testing.assert_allclose(cohort.death * YEAR, DAYS.died)
    np.testing.assert_allclose(cohort.exit * YEAR, DAYS.left)
    np.testing.assert_array_equal(cohort.event, DAYS.ill)


@routes
def test_each_bad_row_has_a_rule_and_a_remedy(route):
    bad = {
        "death_before_onset": (100, 900, 0, -5, NO, NO),
        "death_before_referral": (100, NO, 0, 50, NO, NO),
        "death_before_exit": (100, 900, 1, 500, NO, NO),
        "treatment_before_onset": (100, 900, 0, NO, -5, NO),
        "treated_before_referral": (100, 900, 0, NO, 50, NO),
        "treated_after_death": (100, 900, 0, 900, 950, NO),
        "clear_after_event": (100, 900, 1, NO, NO, 950),
        "clear_after_exit": (100, 900, 0, NO, NO, 950),
    }
    with pytest.raises(DataError, match="no untreated time on file") as raised:
        by_route(route, with_people(*bad.values()), **ENDINGS)
    problems = raised.value.problems
    assert {p.rule: p.rows for p in problems} == {rule: (2 + i,) for i, rule in enumerate(bad)}
    assert all(problem.advice for problem in problems)


@pytest.mark.parametrize("options", [{}, {"onset_as_window": True}, {"point_masses": True}])
def test_coarse_dates_make_no_bad_rows_and_keep_the_times_in_order(options):
    written = [as_dates(DAYS, form) for form in ("%Y-%m-%d", "%Y-%m", "%Y")]
    pick = np.random.default_rng(1).integers(0, 3, (len(DAYS), 7))
    mixed = {
        name: np.choose(pick[:, i], [table[name] for table in written])
        for i, name in enumerate([*TIMES, "began", "born"])
    }
    for table in (*written[1:], written[0].assign(**mixed)):
        c = from_dates(table, birth="born", **ENDINGS, **options)
        assert len(c) == len(DAYS)
        assert np.all((c.referral >= 0) & (c.referral <= c.last_clear) & (c.last_clear <= c.exit))
        assert np.all((c.exit <= c.last_contact) & (c.last_contact <= c.follow_up_end))
        assert not np.any((c.death < c.exit) | (c.treatment < c.exit) | (c.event & (c.exit == 0)))
        np.testing.assert_array_equal(c.death <= c.follow_up_end, DAYS.died.notna())
        np.testing.assert_allclose(c.age_at_onset, DAYS.age / YEAR, atol=1.5)


@routes
def test_an_event_just_before_the_first_visit_can_be_taken_for_the_referral(route):
    days = with_people((930, 900, 1, NO, NO, NO), (1400, 900, 1, NO, NO, NO), (930, 900, 0, NO, NO, NO))
    cohort = by_route(route, days, event_at_referral=True, invalid="exclude")
    assert cohort.excluded.row.tolist() == [3, 4]
    assert cohort.referral[0] == cohort.exit[0] == pytest.approx(900 / YEAR)
    assert "before the first visit for 1 person" in " ".join(cohort.notes)
    assert by_route(route, days, invalid="exclude").excluded.row.tolist() == [2, 3, 4]


def test_a_backlog_is_in_years_and_needs_the_start_of_the_records():
    assert by_route("durations", DAYS, records_begin=0, backlog=1.5).backlog == 1.5
    assert by_route("dates", DAYS, records_begin="1950", backlog=2).backlog == 2
    for route, backlog in product(["dates", "durations", "ages"], [1.0, -1, "1", np.nan]):
        with pytest.raises(DataError, match="backlog") as raised:
            by_route(route, DAYS, backlog=backlog)
        assert raised.value.setting == "backlog"


NAMES = {"began": "infected", "seen": "first_seen", "left": "last_seen", "ill": "cirrhosis", "who": "code"}
NAMES |= {"died": "DateOfDeath", "treated": "therapy_start", "clear": "last_clear_scan", "born": "DOB"}
NAMED = as_dates(DAYS).rename(columns=NAMES)
MAIN = {"onset": "infected", "referral": "first_seen", "exit": "last_seen", "event": "cirrhosis"}


def test_columns_are_guessed_and_doubted_while_unused():
    endings = {role: NAMES[name] for role, name in ENDINGS.items()}
    assert (MAIN | endings | {"birth": "DOB"}).items() <= vars(guess_settings(NAMED)).items()
    assert doubts(from_dates(NAMED, **MAIN)) == {"unused_death", "unused_treatment", "unused_last_clear"}
    assert doubts(from_dates(NAMED, **MAIN | endings)) == {"treated_between_tests"}
    flagged = NAMED[list(MAIN.values())].assign(dead=DAYS.died.notna(), treatment="arm A")
    assert doubts(from_dates(flagged, **MAIN)) == {"unused_death"}


def test_death_as_the_event_is_neither_doubted_nor_guessed_as_a_death_before_it():
    table = NAMED[["infected", "first_seen", "last_seen"]].assign(status=DAYS.ill)
    table["date_of_death"] = table.last_seen.where(table.status == 1)
    assert not doubts(from_dates(table, **MAIN | {"event": "status"}))
    for columns in (table, table.drop(columns="status")):
        guess = guess_settings(columns)
        assert (guess.event_date, guess.death) == ("date_of_death", None)
