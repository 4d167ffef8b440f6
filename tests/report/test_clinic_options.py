"""Each option of the model reaches the words, the tables and the code that reproduces them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.results import Results
from referral_core.analysis.saved.file import write_analysis
from referral_core.analysis.settings import Analysis, ModelSettings, Outside, Source
from referral_core.cli import main
from referral_core.cohort.settings import DataSettings
from referral_core.reading.notes import Note
from referral_core.report.charts.referral import mixture
from referral_core.report.render.html import _summary_page
from referral_core.report.tables import figures, models
from referral_core.report.words import progression, summary
from tests.report.made import (
    answer_of,
    by_name,
    cells,
    checks_with,
    count,
    frame,
    hepatitis,
    methods_of,
    only_variants,
    percent,
    sheet,
    with_results,
    words,
    written,
)

NU = (0.0, 0.5, 0.75, 1.0)
ROLES = DataSettings(
    times="durations", referral="referral", exit="exit", event="event", close="close",
    covariates=("age", "alcohol"),
)  # fmt: skip
BUSY_DATA = replace(ROLES, death="death", treatment="treatment", records_begin="opened", backlog=1.0)
BUSY_MODEL = ModelSettings(nu=NU, routine_referral=True, referral_by="alcohol")
DEATH_TABLE = ((0.0, "", 0.002), (40.0, "", 0.01), (60.0, "", 0.03))


@cache
def busy_clinic():
    """Simulated, with deaths, treatment, a backlog, routine referral and a pattern for drinkers."""
    scenario = rc.Scenario(
        size=4000, nu=NU, shares=(0.15, 0.25, 0.6), referral_by="alcohol",
        shares_with_factor=(0.05, 0.1, 0.85),
        factors=(rc.RiskFactor("age", -0.023, 20.3, 6.3), rc.RiskFactor("alcohol", -0.494, 0.25)),
        death_rate=0.015, treated_share=0.3, routine_rate=0.005, years_of_records=12.0, backlog=1.0,
    )  # fmt: skip
    table = rc.simulate(scenario).community.query("in_clinic")
    return table.assign(opened=table.close - 12)


@cache
def plain_clinic():
    return rc.simulate(rc.Scenario(size=2500, death_rate=0.01)).community.query("in_clinic")


def answer_to(table, data=ROLES, outside=None, extras=(), **model):
    analysis = Analysis(
        data,
        ModelSettings(**{"nu": NU} | model),
        outside=outside or Outside(),
        horizon=30.0,
        extras=extras,
        resamples=3,
    )
    return answer_of(
        Source("clinic.csv", table.to_csv(index=False).encode()), analysis, checks_with("passed")
    )


@cache
def busy():
    return answer_to(busy_clinic(), BUSY_DATA, **vars(BUSY_MODEL))


def test_with_no_option_nothing_more_is_said():
    answer = hepatitis()
    assert progression.allows_for(answer) == answer.proviso() == progression.about_referral(answer) == ""
    assert not answer.with_deaths


@pytest.mark.slow
def test_the_summary_gives_both_figures_and_what_they_allow_for():
    fit, text = busy().results.main_fit, words(busy())
    net, real = (fit.progression(30, with_deaths=counted).iloc[0] for counted in (False, True))
    assert real.estimate < net.estimate
    assert f"–{100 * net.upper:.0f}) if nobody died first or was treated" in text
    assert f"As some die first, {percent(real.estimate)} (95% CI {100 * real.lower:.0f}–" in text
    assert f"About {count(fit.alive_at_close().estimate)} people" in text
    assert f"yearly rate of death is {fit.clinic_rates.estimate['deaths a year']:.1%}" in text
    assert (
        "This allows for deaths, treatment, a backlog when the clinic opened, routine referral and a pattern "
        "of referral for each group of “alcohol”." in text
    )
    assert "Already treated" in text and "no deaths" not in text and "nobody dies" not in text
    assert _summary_page(busy()).size_that_fits >= 8.5


@pytest.mark.slow
def test_the_tables_and_methods_carry_every_option():
    results = busy().results
    shown = by_name(busy())
    share = results.main_fit.clinic_rates.estimate["share of the clinic referred routinely"]
    parameters = frame(shown["Parameters"].table).set_index(["Method", "Parameter"]).Estimate
    assert parameters["Hybrid", "Share of the clinic referred routinely"] == share
    assert "Counting deaths" in set(frame(shown["Key figures"].table).Method)
    assert "if nobody died first" in shown["By risk factor 1"].chart.note
    assert (
        frame(shown["Settings"].table).set_index("Setting").Value["Pattern of referral varies by"]
        == "alcohol"
    )
    assert not any("Nobody dies first" in line for line in frame(shown["Assumptions"].table).iloc[:, 0])
    assert all(word in methods_of(busy()) for word in ("backlog", "routine", "competing risk", "treatment"))

    chart = mixture(busy())
    assert len(chart.plot.panels) == 2
    assert frame(chart.table).groupby(["Method", "Group"])["Estimate (%)"].sum().tolist() == pytest.approx(
        [100] * 4
    )
    assert not frame(models.parameters_side_by_side(busy())).duplicated(["Method", "Parameter"]).any()
    resampled = rc.bootstrap(results.main_fit, 2)
    table = frame(models.bootstrap(busy(), results.main_fit, resampled)).set_index("Parameter")
    assert table.Estimate["Routine referrals a year"] == results.main_fit.clinic_rates.estimate.iloc[0]


def test_the_life_table_is_set_against_the_figure_with_deaths():
    everyone = rc.simulate(rc.Scenario(size=2500, death_rate=0.01)).community
    people = np.histogram(everyone.close, np.arange(0, 55, 5))[0]
    onsets = tuple((f"{5 * k + 5}", f"{5 * k}", float(n)) for k, n in enumerate(people) if n)
    answer = answer_to(plain_clinic(), outside=Outside(onsets=onsets), death_rate=0.01)
    table = frame(figures.life_table(answer))
    expected = answer.fit.progression(table.Years, with_deaths=True).estimate
    np.testing.assert_allclose(table["Counting deaths (%)"], 100 * expected, rtol=1e-12)
    assert f"counting deaths, is {percent(answer.with_deaths.risk.estimate)}" in words(answer)
    fitted = replace(answer.results.fitted, model=ModelSettings(intake_trend=True))
    grown = with_results(answer, replace(answer.results, fitted=fitted))
    assert any("misses earlier events" in caveat.text for caveat in grown.caveats)


@pytest.mark.parametrize(
    ("model", "way_out"),
    [({"referral_by": "smoking"}, "on the Model page"), ({"death_rate": DEATH_TABLE}, "one yearly rate")],
)
def test_a_refused_option_is_named_once_with_a_way_out(model, way_out):
    answer = answer_to(plain_clinic(), replace(ROLES, covariates=()), **model)
    (caution,) = (one for one in answer.caveats if one.serious)
    assert way_out in caution.text


def test_delayed_entry_names_the_options_that_it_does_not_use():
    text = words(answer_to(busy_clinic(), BUSY_DATA, **vars(BUSY_MODEL) | {"event_first_is_lost": True}))
    assert "not used: a pattern of referral for each group; routine referral; the backlog." in text
    assert "This allows for deaths and treatment." in text and "if nobody died first or was treated" in text


def test_people_left_out_are_counted_as_seen():
    table = plain_clinic().assign(age=lambda t: t.age.mask(np.arange(len(t)) < 40))
    answer = answer_to(table, replace(ROLES, invalid="exclude"))
    said = answer.about_size
    assert f"The {len(table):,} people on file" in said
    assert f"{len(table) - 40:,} were analysed, and counts are scaled up" in said
    assert "Counts were scaled up for the 40 people" in methods_of(answer)


@pytest.mark.parametrize("lost", [False, True])
def test_a_doubt_is_said_once_above_the_numbers_and_without_its_rows(lost):
    doubt = Note.about_rows("odd", "Something is odd in", np.array([7777]), ".", doubt=True)
    cohort = replace(hepatitis().cohort, notes=(str(doubt),), note_records=(doubt,))
    answer = with_results(hepatitis(), Results.of(cohort, ModelSettings(event_first_is_lost=lost)))
    text = words(answer)
    assert (
        text.count("Something is odd") == " ".join(summary.small_print(answer)).count("Something is odd") == 1
    )
    assert text.index("Something is odd") < text.index("seem to reach") and "7777" not in text


@pytest.mark.slow
def test_the_command_runs_a_saved_analysis_with_its_options(tmp_path, capsys):
    answer = answer_to(plain_clinic(), death_rate=DEATH_TABLE)
    (tmp_path / "clinic.csv").write_bytes(answer.source.content)
    (tmp_path / "saved.json").write_bytes(write_analysis(answer.source, answer.analysis))
    files = [f"{tmp_path}/saved.json", f"{tmp_path}/clinic.csv"]
    assert main(["run", *files, "--out", f"{tmp_path}/out", "--formats", "xlsx"]) == 0
    said = capsys.readouterr().out
    assert "This allows for deaths." in said and "a stated table by age" in said
    assert "As some die first" in said and progression.about_deaths(answer) in said
    assert "Counting deaths" in pd.read_excel(tmp_path / "out/tables.xlsx", "Key figures").to_string()


@pytest.mark.slow
def test_the_sensitivity_chart_and_a_remedy_reach_the_downloads():
    with only_variants("Log-normal"):
        answer = answer_to(plain_clinic(), replace(ROLES, covariates=()), extras=("sensitivity",))
    remedied = replace(answer.analysis, chosen_from_data=(("model.family", "weibull"),))
    book = written("xlsx", replace(answer, analysis=remedied))
    own = sheet(book, "Sensitivity").iloc[0]
    rate = answer.results.fits["hybrid"].progression(30).estimate.iloc[0]
    assert own["Progression (%)"] == pytest.approx(100 * rate, abs=0.01)
    assert sheet(book, "Referrals by year").Observed.sum() == len(plain_clinic())
    assert "chosen from the data" in sheet(book, "Summary").set_index("Topic").Text["Caveats"]
    assert "Read with the caveats" in cells(book)["Key figures"][1].value
