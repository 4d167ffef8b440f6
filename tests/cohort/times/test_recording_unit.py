"""The unit in which times were recorded is found once, and stays with the cohort."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import referral_core as rc
from referral_core.checks.basis import recording_unit
from referral_core.simulation.simulate import CLOSE, dated_table

DAY = 1 / 365.25
YEAR, MONTH, FULL = "%Y", "%Y-%m", "%Y-%m-%d"


@pytest.fixture(scope="module")
def simulation():
    return rc.simulate()


def dated(simulation, onset, referral, exit, exact_every=None):
    exact = dated_table(simulation)
    table = exact.copy()
    for name, form in (("onset", onset), ("referral", referral), ("exit", exit)):
        table[name] = table[name].astype("datetime64[s]").dt.strftime(form)
    if exact_every:
        table.iloc[::exact_every] = exact.iloc[::exact_every]
    roles = {name: name for name in ("onset", "referral", "exit", "event")}
    return rc.Cohort.from_dates(table, **roles, close=CLOSE, invalid="exclude")


@pytest.mark.parametrize(
    ("forms", "unit"),
    [
        ((YEAR, YEAR, YEAR), 1),
        ((MONTH, MONTH, MONTH), 1 / 12),
        ((FULL, FULL, FULL), DAY),
        ((YEAR, FULL, FULL), DAY),
        ((YEAR, YEAR, MONTH), 1 / 12),
        ((YEAR, YEAR, YEAR, 20), 1),
        ((YEAR, YEAR, YEAR, 2), DAY),
        (("%Y-%m-01",) * 3, 1 / 12),
        (("%Y-07-01",) * 3, 1),
    ],
)
def test_the_unit_of_dates(simulation, forms, unit):
    assert dated(simulation, *forms).recording_unit == pytest.approx(unit)


@pytest.mark.parametrize("per_year", [1, 4, 10, 12, 365.25 / 7, 365.25])
def test_the_unit_of_durations(simulation, cohort_of, per_year):
    exact = simulation.cohort
    r, x, u = (np.ceil(t * per_year) / per_year for t in (exact.referral, exact.exit, exact.close))
    assert cohort_of(r=r, x=x, d=exact.event, u=u).recording_unit == pytest.approx(1 / per_year)
    assert exact.recording_unit == 0


def test_the_unit_stays_with_people_too_few_to_show_it(simulation):
    cohort = dated(simulation, YEAR, YEAR, YEAR)
    few = cohort.take(np.flatnonzero(cohort.event)[:3])
    for copy in (few, replace(few, exit=few.exit + 0.01), pickle.loads(pickle.dumps(few))):
        assert recording_unit(copy) == 1
