"""A clinic's own kind of workbook, from the upload to an adjusted rate, with no editing and few clicks."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.simulation.simulate import dated_table
from tests.pages.browser.test_data_page import add_covariate, answer, tick, upload

pytestmark = pytest.mark.slow

TALL = 3200
SCENARIO = rc.Scenario(
    size=3000, intercept=4.1, ancillaries=(3.0,), onset_spread=(2.0, 2.0), death_rate=0.015, treated_share=0.3
)


def kept_by_a_clinic():
    """Simulated, with dates of birth, death and treatment, a year of infection, and blanks."""
    table, random = dated_table(rc.simulate(SCENARIO)), np.random.default_rng(0)
    onset, exit, row = pd.to_datetime(table.onset), pd.to_datetime(table.exit), table.index
    return pd.DataFrame(
        {
            "Patient number": table.id,
            "Born": (onset - pd.to_timedelta(table.age.clip(lower=1) * 365.25, unit="D")).dt.normalize(),
            "Sex": random.choice(["F", "M"], len(table)),
            "Year infected": onset.dt.year.mask(row % 20 == 3),
            "First visit": pd.to_datetime(table.referral),
            "Cirrhosis diagnosed": exit.where(table.event == 1),
            "Last seen": exit,
            "Died": pd.to_datetime(table.death),
            "Treatment started": pd.to_datetime(table.treatment),
            "Alcohol": table.alcohol.map({0: "Light", 1: "Heavy"}).mask(row % 9 == 4),
        }
    )


def as_workbook(table):
    table.to_excel(content := io.BytesIO(), index=False)
    return content.getvalue()


def to_an_adjusted_rate(visitor, name, content):
    """From the Overview and back to it. Returns the clicks, with two for the browser's choice of a file."""
    visitor.count_clicks()
    visitor.go_to("Data")
    upload(visitor, name, content)
    for factor in ("age at onset", "Sex", "Alcohol"):
        add_covariate(visitor, factor)
    answer(visitor, "yes")
    tick(visitor, "I have checked these dates")
    visitor.click("Count a blank")
    visitor.click("Leave out")
    visitor.click("Use this data")
    return visitor.clicks + 2


def test_a_clinics_workbook_reaches_an_adjusted_rate_in_fifteen_clicks(visit):
    table, visitor = kept_by_a_clinic(), visit(height=TALL)
    assert to_an_adjusted_rate(visitor, "simulated clinic.xlsx", as_workbook(table)) <= 15
    assert f"{table['Year infected'].isna().sum()} left out" in visitor.data_in_use
    visitor.set("setting:horizon", "30")
    lower, upper = map(int, re.findall(r"\d+", visitor.page.locator(".card.main .range").inner_text())[-2:])
    assert lower < 100 * SCENARIO.progression(30).iloc[0] < upper

    by_hand = rc.Cohort.from_dates(
        table, onset="Year infected", referral="First visit", exit="Last seen", birth="Born", death="Died",
        event_date="Cirrhosis diagnosed", treatment="Treatment started", close=table["First visit"].max(),
        follow_up_end=table["Last seen"].max(), covariates=["age at onset", "Sex", "Alcohol"],
        missing="category", invalid="exclude",
    )  # fmt: skip
    visitor.go_to("Model")
    for term, estimate in rc.fit(by_hand).coefficients.estimate[["Intercept", "age at onset"]].items():
        assert float(visitor.row(term)[-1].split()[0].replace("−", "-")) == pytest.approx(estimate, abs=1e-4)
