"""Files in other shapes than one row of dates a person give the same cohort."""

import numpy as np
import pandas as pd
import pytest

from referral_core import Cohort, DataError
from referral_core.cohort.guessing.roles import guess_settings
from referral_core.cohort.settings import build_cohort
from tests.cohort.endings import ROLES, as_dates, assert_same_people, by_route, doubts, from_dates, in_days

YEAR = 365.25
DAYS = in_days(3).assign(died=np.nan, treated=np.nan, clear=np.nan)
CLEAN = by_route("dates", DAYS, covariates=["heavy"])
ROUTES = ["dates", "durations", "ages"]


def intervals():
    """Three rows a person. The habit changes after the first, and only the last can have the event."""
    cuts = [DAYS.seen + (DAYS.left - DAYS.seen) * k / 3 for k in range(4)]
    cuts = [cut.round() for cut in cuts]
    rows = [
        DAYS.assign(seen=cuts[k], left=cuts[k + 1], ill=DAYS.ill * (k == 2), heavy=DAYS.heavy ^ (k > 0))
        for k in range(3)
    ]
    table = pd.concat(rows)
    table = table[(table.seen < table.left) | (DAYS.left - DAYS.seen < 3).reindex(table.index)]
    short = DAYS.left - DAYS.seen < 3
    return pd.concat([table[~short.reindex(table.index)], DAYS[short]]).sort_index(kind="stable")


def visits():
    return pd.concat([DAYS.assign(left=DAYS.seen, ill=0), DAYS]).sort_index(kind="stable")


def forms():
    return pd.concat([DAYS, DAYS[["who"]], DAYS[["who"]]]).sort_index(kind="stable")


def duplicates():
    return pd.concat([DAYS, DAYS.iloc[::7]]).sort_index(kind="stable")


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("shape", [intervals, visits, forms, duplicates])
def test_a_persons_rows_are_joined_in_any_order(shape, route):
    table = shape().reset_index(drop=True)
    cohort = by_route(route, table, id="who", covariates=["heavy"])
    assert_same_people(cohort, CLEAN)
    assert not doubts(cohort)
    assert "Covariates are from the first visit" in " ".join(cohort.notes)
    np.testing.assert_array_equal(cohort.rows, table.drop_duplicates("who").index + 2)
    backwards = by_route(route, table.iloc[::-1].reset_index(drop=True), id="who", covariates=["heavy"])
    assert_same_people(backwards.take(np.arange(len(DAYS))[::-1]), CLEAN)


def test_one_column_can_hold_every_visit():
    cohort = by_route("dates", visits(), id="who", referral="left", covariates=["heavy"])
    assert_same_people(cohort, CLEAN)


def test_a_status_copied_to_every_visit_is_not_taken_for_an_event_at_the_first():
    table = visits().assign(ill=DAYS.ill)
    with pytest.raises(DataError) as raised:
        by_route("dates", table, id="who")
    assert [(p.rule, p.count) for p in raised.value.problems] == [("event_not_dated", DAYS.ill.sum())]


def test_gaps_and_conflicts_are_reported():
    rows = [
        ("gap", 100, 200, 0, 5000, 0), ("gap", 300, 400, 1, 5000, 0),
        ("overlap", 100, 300, 0, 5000, 0), ("overlap", 200, 400, 0, 5000, 0),
        ("onsets", 100, 200, 0, 5000, 0), ("onsets", 200, 400, 0, 6000, 0),
        ("status", 100, 200, 0, 5000, 0), ("status", 100, 200, 1, 5000, 0),
        ("habit", 100, 200, 0, 5000, 0), ("habit", 100, 200, 0, 5000, 1),
        (None, 100, 200, 0, 5000, 0),
        ("again", 100, 200, 1, 5000, 0), ("again", 200, 400, 0, 5000, 0),
    ]  # fmt: skip
    first = pd.DataFrame(rows, columns=["who", "seen", "left", "ill", "close", "heavy"])
    table = pd.concat([first, DAYS], ignore_index=True)
    cohort = by_route("durations", table, id="who", covariates=["heavy"], invalid="exclude")
    assert cohort.excluded.row.tolist() == [5, 7, 9, 11, 12]
    np.testing.assert_allclose(cohort.exit[:2] * YEAR, [400, 200])
    assert cohort.event[:2].all()
    named = {note.kind: note.rows for note in cohort.note_records}
    assert (named["gaps"], named["rows_after_event"]) == ((3,), (14,))


def test_the_first_treatment_and_the_latest_clear_test_are_kept():
    table = intervals().reset_index(drop=True)
    cohort = by_route(
        "dates", table.assign(treated=table.left.where(table.who > "K01000")), id="who", treatment="treated"
    )
    first = table.groupby("who", sort=False).left.min()
    np.testing.assert_allclose(cohort.treatment * YEAR, first.where(first.index > "K01000"))
    cohort = by_route("dates", table.assign(clear=table.seen), id="who", last_clear="clear")
    np.testing.assert_allclose(cohort.last_clear * YEAR, table.groupby("who", sort=False).seen.max())


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("shape", [intervals, forms, duplicates])
def test_an_id_is_recognised_by_its_contents(shape, route):
    assert "repeated_ids" in doubts(by_route(route, shape().reset_index(drop=True), invalid="exclude"))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y-%m", "%Y"])
def test_ordinary_columns_are_not_taken_for_ids(form):
    table = as_dates(DAYS, form)
    year = table.began.str[:4].astype(int)
    more = {"year": year, "since": 2019 - year, "years": DAYS.age // 365, "site id": DAYS.age % 25}
    assert not doubts(from_dates(table.assign(**more)))
    assert not doubts(by_route("durations", DAYS.assign(months=DAYS.seen // 30, **more)))


def test_a_date_of_birth_or_a_table_of_ages_gives_the_age_at_onset():
    wanted = {"covariates": ["age at onset"]}
    dates = as_dates(DAYS)
    durations = DAYS.assign(born=dates.born, began=dates.began)
    for cohort in (
        from_dates(dates, birth="born", **wanted),
        by_route("ages", DAYS, **wanted),
        by_route("ages", durations, birth="born", close="2019-12-31", **wanted),
        by_route("durations", durations, birth="born", onset_date="began", close=2019, **wanted),
    ):
        np.testing.assert_allclose(cohort.covariates["age at onset"], DAYS.age / YEAR)
        np.testing.assert_allclose(cohort.age_at_onset, DAYS.age / YEAR)
        np.testing.assert_allclose(cohort.close, DAYS.close / YEAR)
        assert "age at onset" not in dates and "age at onset" not in durations
    with pytest.raises(DataError, match="date of birth"):
        from_dates(dates, **wanted)
    with pytest.raises(DataError, match="onset_date"):
        by_route("durations", durations, birth="born")


def test_a_blank_birth_matters_only_to_a_model_with_the_age():
    table = as_dates(DAYS)
    table.loc[:1, "born"] = [None, "2019-12-30"]
    assert from_dates(table, birth="born", invalid="exclude").excluded.row.tolist() == [3]
    with_age = from_dates(table, birth="born", covariates=["age at onset"], invalid="exclude")
    assert with_age.excluded.row.tolist() == [2, 3]


def test_ages_in_whole_years_make_no_bad_rows():
    days = DAYS.copy()
    days.loc[0, ["age", "seen", "left", "ill"]] = [3660, 20, 40, 1]
    ages = days.assign(**{name: (days[name] + days.age) // YEAR for name in ("seen", "left", "close")})
    cohort = Cohort.from_ages(ages.assign(age=days.age // YEAR), onset="age", close="close", **ROLES)
    np.testing.assert_allclose(cohort.exit, days.left / YEAR, atol=1)
    assert cohort.exit[0] > 0


@pytest.mark.parametrize("route", ["dates", "durations"])
@pytest.mark.parametrize("status", ["ill", None])
def test_exit_in_two_columns(route, status):
    days = DAYS.assign(clear=DAYS.left.where(DAYS.ill == 1), left=DAYS.left.where(DAYS.ill == 0))
    assert_same_people(
        by_route(route, days, exit=("clear", "left"), event=status, covariates=["heavy"]), CLEAN
    )


@pytest.mark.parametrize(("unit", "days"), [("days", 1), ("months", YEAR / 12), ("years", YEAR)])
@pytest.mark.parametrize("form", ["%Y", "%Y-%m-%d"])
def test_durations_with_a_date_of_onset_and_a_calendar_close(unit, days, form):
    table = DAYS[DAYS.left > 400].reset_index(drop=True)
    rounded = table.assign(seen=(table.seen / days).round(), left=(table.left / days).round())
    rounded["began"] = as_dates(table, form).began
    cohort = by_route("durations", rounded, unit=unit, onset_date="began", close="2019-12-31")
    error = cohort.close - table.close / YEAR
    assert abs(error.mean()) < 0.05 and np.abs(error).max() < 2
    followed = (table.left == table.close) & (table.ill == 0)
    np.testing.assert_array_equal(cohort.exit[followed], cohort.close[followed])
    assert not doubts(cohort)


def test_a_time_that_no_onset_in_the_year_explains_is_still_a_bad_row():
    table = DAYS.assign(began=as_dates(DAYS, "%Y").began)
    table.loc[0, "left"] = table.close[0] + 400
    cohort = by_route("durations", table, onset_date="began", close=2019, invalid="exclude")
    assert cohort.excluded.row.tolist() == [2]


def test_one_number_as_the_close():
    assert doubts(by_route("durations", DAYS, close=DAYS.left.max())) == {"one_close"}
    one_day = DAYS.assign(left=DAYS.left.where(DAYS.ill == 1, 14_000))
    assert not doubts(by_route("durations", one_day, close=14_000))
    in_years = DAYS.assign(seen=DAYS.seen / YEAR, left=DAYS.left / YEAR)
    for table, unit in ((DAYS, "days"), (in_years, "years")):
        for close in (2019, "2019-12-31"):
            with pytest.raises(DataError, match="onset_date"):
                by_route("durations", table, close=close, unit=unit)
    assert by_route("durations", DAYS[DAYS.left < 2000].assign(ill=1), close=2000).close[0] == 2000 / YEAR


def test_onsets_sixty_years_early_are_doubted():
    early = DAYS.assign(**{name: DAYS[name] + 21_916 for name in ("seen", "left", "close")})
    assert doubts(by_route("dates", early)) == {"nobody_referred_early"}


def test_shapes_are_guessed():
    names = {"began": "infected", "seen": "first_seen", "left": "last_seen", "ill": "event"}
    assert guess_settings(as_dates(intervals()).rename(columns=names)).id == "who"
    ages = {
        f"age at {name}": (DAYS.age + days) / YEAR for name, days in [("infection", 0), ("close", DAYS.close)]
    }
    ages |= {"age first seen": (DAYS.age + DAYS.seen) / YEAR, "age last seen": (DAYS.age + DAYS.left) / YEAR}
    table = pd.DataFrame(ages).assign(event=DAYS.ill)
    np.testing.assert_allclose(build_cohort(table, guess_settings(table)).exit, CLEAN.exit)
