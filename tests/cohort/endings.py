"""A simulated clinic with deaths, treatment and tests, in whole days, and the ways a file can write it."""

import numpy as np
import pandas as pd

from referral_core import Cohort

CLOSE = pd.Timestamp("2019-12-31")
TIMES = ["seen", "left", "died", "treated", "clear"]
ROLES = {"referral": "seen", "exit": "left", "event": "ill"}
ENDINGS = {"death": "died", "treatment": "treated", "last_clear": "clear"}


def in_days(seed=0, size=1500):
    """Times are days since onset."""
    rng = np.random.default_rng(seed)
    close = rng.integers(400, 14_000, size)
    event = np.ceil(11_000 * rng.weibull(2.5, size))
    seen = np.ceil(event * rng.uniform(0.02, 0.98, size))
    died = np.ceil(rng.exponential(25_000, size))
    left = np.minimum.reduce([event, died, close])
    treated = seen + np.ceil(rng.exponential(5_000, size))
    table = pd.DataFrame(
        {
            "who": [f"K{n:05}" for n in rng.permutation(size)],
            "age": rng.integers(0, 18_000, size),
            "close": close,
            "seen": seen,
            "left": left,
            "ill": (event <= left).astype(int),
            "died": np.where(died <= close, died, np.nan),
            "treated": np.where(treated < np.minimum(died, close), treated, np.nan),
            "clear": np.where(left - seen > 700, seen + 700 * ((left - seen - 1) // 700), np.nan),
            "heavy": rng.integers(0, 2, size),
        }
    )
    return table[seen < left].reset_index(drop=True)


def as_dates(days, form="%Y-%m-%d"):
    onset = CLOSE - pd.to_timedelta(days.close, unit="D")
    dates = {name: onset + pd.to_timedelta(days[name], unit="D") for name in TIMES}
    dates |= {"began": onset, "born": onset - pd.to_timedelta(days.age, unit="D")}
    written = {name: column.dt.strftime(form) for name, column in dates.items()}
    return days.drop(columns=["age", "close"]).assign(**written)


def from_dates(table, **changes):
    return Cohort.from_dates(table, **ROLES | {"onset": "began", "close": CLOSE} | changes)


def by_route(route, days, **changes):
    if route == "dates":
        return from_dates(as_dates(days), **changes)
    arguments = ROLES | {"close": "close", "unit": "days"} | changes
    if route == "durations":
        return Cohort.from_durations(days, **arguments)
    ages = days.assign(**{name: days[name] + days.age for name in [*TIMES, "close"]})
    return Cohort.from_ages(ages, onset="age", **arguments)


def doubts(cohort):
    return {note.kind for note in cohort.note_records if note.doubt}


def assert_same_people(cohort, expected):
    assert cohort.excluded.empty
    for name in ("referral", "exit", "event", "close", "design"):
        np.testing.assert_allclose(getattr(cohort, name), getattr(expected, name), atol=1e-9, err_msg=name)
