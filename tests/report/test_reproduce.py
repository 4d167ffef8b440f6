"""The "Reproduce it" code runs, and prints the page's numbers, whichever settings are chosen."""

import io
from dataclasses import fields, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.settings import Analysis, KeptModel, ModelSettings, Outside, Source, WhatIf
from referral_core.cohort.settings import DataSettings
from referral_core.report.words.snippet import python_snippet
from tests.report.made import answer_of, checks_with

NU, HORIZON, CLOSE = (0.0, 0.5, 0.75, 1.0), 25.0, pd.Timestamp("1999-12-31")
DURATIONS = DataSettings(
    times="durations", referral="referral", exit="exit", event="event", close="close",
    covariates=("age", "alcohol"),
)  # fmt: skip
DATES = replace(DURATIONS, times="dates", onset="onset", close="1999-12-31")


@cache
def clinic(**scenario):
    """Simulated, with some columns that have no effect."""
    factors = (rc.RiskFactor("age", -0.023, 20.3, 6.3), rc.RiskFactor("alcohol", -0.494, 0.25))
    truth = rc.Scenario(size=2500, nu=NU, shares=(0.2, 0.25, 0.55), factors=factors, **scenario)
    table = rc.simulate(truth).community.query("in_clinic and referral > 0.1").reset_index(drop=True)
    rng = np.random.default_rng(0)
    return table.assign(
        onset=0.0,
        id=[f"P{number}" for number in table.index],
        genotype=rng.choice([1, 2, 3], len(table)),
        region=rng.choice(["Nörth", "South", "West"], len(table)),
        weight=rng.normal(75, 10, len(table)),
    )


def dated(table, *columns, form="%Y-%m-%d"):
    def dates(years):
        return (CLOSE + (years - table.close) * pd.Timedelta(days=365.25)).dt.strftime(form)

    return table.assign(**{name: dates(table[name]) for name in ("onset", "referral", "exit", *columns)})


def as_csv(table, encoding="utf-8", **options):
    return Source("clinic.csv", table.to_csv(index=False, **options).encode(encoding))


def case(source, data, model=None, **analysis):
    settings = ModelSettings(**{"nu": NU} | (model or {}))
    return source, Analysis(data, settings, horizon=HORIZON, **analysis)


def covariates_reshaped():
    table = clinic().assign(region=clinic().region.mask(clinic().index % 9 == 0))
    data = replace(
        DURATIONS, covariates=("age", "alcohol", "genotype", "region", "weight"), categorical=("genotype",),
        reference=(("genotype", "2"),), keep=(("genotype", ("1", "2")),), missing="category",
        merge=(("region", (("West", "South"),)),), bands=(("weight", (75.0,)),), curved=("age",),
        interactions=(("age", "alcohol"),),
    )  # fmt: skip
    return case(as_csv(table), data, what_ifs=(WhatIf("older", {"age": 30.0}),), seed=4)


def european_file_with_bad_rows():
    table = dated(clinic(), form="%d/%m/%Y").assign(event=np.where(clinic().event, "cirrhosis", "well"))
    table.loc[3, "age"] = None
    data = replace(
        DATES, encoding="cp1252", decimal=",", date_order="day-first", event_values=("cirrhosis",),
        invalid="exclude", consented=(5,), group="region", point_masses=False,
    )  # fmt: skip
    outside = Outside(
        (3000.0, 3600.0), 0.9, (("1950", "1974", 600.0), ("1975", "1999", 2700.0)), visit_gap=1.0
    )
    return case(as_csv(table, "cp1252", sep=";", decimal=","), data, {"family": "gamma"}, outside=outside)


def workbook_of_ages_with_repeated_rows():
    table = clinic()
    ages = table.assign(**{name: table[name] + table.age for name in ("onset", "referral", "exit", "close")})
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        ages[:9].to_excel(book, sheet_name="Pilot", index=False)
        pd.concat([ages, ages[:20]]).to_excel(book, sheet_name="All", index=False, startrow=2)
    data = replace(
        DURATIONS, times="ages", onset="onset", sheet="All", header_row=3, id="id",
        covariates=("age at onset", "alcohol"),
    )  # fmt: skip
    return case(Source("clinic.xlsx", content.getvalue()), data, {"family": "loglogistic"})


def months_since_referral_with_a_calendar_close():
    table = clinic(further_follow_up=2.0, drop_out_years=15.0)
    table = table.assign(
        infected=dated(table).onset, referral=12 * table.referral, exit=12 * (table.exit - table.referral)
    )
    data = replace(
        DURATIONS, unit="months", exit_from="referral", onset_date="infected", close="2000-01-02",
        extend_follow_up=True,
    )  # fmt: skip
    return case(as_csv(table), data, {"paper_weights": True})


def onset_years_and_a_date_for_the_event():
    table = dated(clinic(further_follow_up=2.0).query("referral > 2"))
    table = table.assign(onset=table.onset.str[:4], diagnosed=table.exit.where(table.event))
    data = replace(
        DATES, event=None, event_date="diagnosed", onset_as_window=True, onset_weighting="early",
        follow_up_end="2000-12-31", censor_at_end=True, event_at_referral=True, invalid="exclude",
    )  # fmt: skip
    return case(as_csv(table), data)


def deaths_treatment_and_a_backlog():
    table = clinic(death_rate=0.015, treated_share=0.3, years_of_records=12.0, backlog=1.0)
    table = dated(table.assign(born=-table.age), "born", "death", "treatment")
    data = replace(
        DATES, birth="born", covariates=("age at onset", "alcohol"), death="death", treatment="treatment",
        records_begin="1987-12-30", backlog=1.0, group="region",
    )  # fmt: skip
    return case(as_csv(table), data, {"routine_referral": True, "referral_by": "alcohol"})


def deaths_as_a_status_and_a_growing_intake():
    table = clinic(death_rate=0.015, intake_growth=0.03)
    status = np.select([table.event, table.death.notna()], ["ill", "dead"], "well")
    data = replace(DURATIONS, event_values=("ill",), death_values=("dead",), age="age", age_at="onset")
    model = {"death_rate": ((0.0, "", 0.005), (50.0, "", 0.03)), "intake_trend": True}
    table = table.assign(event=status).drop(columns="death")
    return case(as_csv(table), data, model, outside=Outside(2500.0))


def visits_with_a_spline_and_a_kept_model():
    data = replace(DURATIONS, last_clear="last_clear")
    kept = KeptModel("age alone", replace(data, covariates=("age",)), ModelSettings(nu=NU), Outside(2500.0))
    model = {"family": "spline", "death_rate": 0.01}
    return case(as_csv(clinic(years_between_visits=3.0)), data, model, kept_models=(kept,))


def delayed_entry_by_region():
    model = {"event_first_is_lost": True, "delayed_entry_start": 5.0, "family": "lognormal"}
    return case(as_csv(clinic()), replace(DURATIONS, group="region"), model)


CASES = (
    covariates_reshaped,
    european_file_with_bad_rows,
    workbook_of_ages_with_repeated_rows,
    months_since_referral_with_a_calendar_close,
    onset_years_and_a_date_for_the_event,
    deaths_treatment_and_a_backlog,
    deaths_as_a_status_and_a_growing_intake,
    visits_with_a_spline_and_a_kept_model,
    delayed_entry_by_region,
)


@pytest.mark.parametrize("part", ["data", "model", "outside"])
def test_every_setting_is_chosen_in_some_case(part):
    chosen, default = [getattr(make()[1], part) for make in CASES], getattr(Analysis(), part)
    names = [field.name for field in fields(default)]
    assert [name for name in names if all(vars(one)[name] == vars(default)[name] for one in chosen)] == []


def on_the_page(answer):
    assert answer.headline, answer.results.refusals
    yield from (curve.rates(np.array([HORIZON])) for curve in answer.curves.values())
    if not (fit := answer.fit):
        yield rc.naive_regression(answer.cohort, answer.model.family, delayed_entry=True)
    else:
        yield from (fit.coefficients, fit.time_ratios(), answer.forecasts[answer.headline.key])
    if answer.cohort.group is not None:
        regions = answer.regions
        yield from (regions.rate, regions.standardised)
    for what_if in answer.analysis.what_ifs:
        yield fit.hypothetical_community(what_if.mix, seed=answer.analysis.seed).progression(HORIZON)
    for kept in answer.analysis.kept_models:
        alone = Analysis(kept.data, kept.model, outside=kept.outside)
        yield answer_of(answer.source, alone, {}).headline.rates(np.array([HORIZON]))


@pytest.mark.parametrize("make", CASES)
@pytest.mark.slow
def test_the_code_prints_what_the_page_shows(make, tmp_path, monkeypatch):
    answer, printed = answer_of(*make(), checks_with("passed")), []
    monkeypatch.chdir(tmp_path)
    # The checks are most of the time, and take only the fit. Other tests run that line.
    monkeypatch.setattr(rc, "check", lambda *_: None)
    (tmp_path / answer.source.name).write_bytes(answer.source.content)
    exec(python_snippet(answer), {"print": lambda *values: printed.extend(values)})
    for table in on_the_page(answer):
        assert any(table.equals(one) for one in printed), table
