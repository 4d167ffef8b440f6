"""Each option of the model reaches the words, the tables and the code that reproduces them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.results import Results
from referral_core.analysis.saved.file import write_analysis
from referral_core.analysis.settings import Analysis, ModelSettings, Outside, Source, Wording
from referral_core.cli import main
from referral_core.cohort.settings import DataSettings
from referral_core.intervals import Estimate
from referral_core.reading.notes import Note
from referral_core.report.charts.mixture import mixture_chart
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.methods import methods
from referral_core.report.documents.projection import projection_in_words
from referral_core.report.documents.record import record
from referral_core.report.documents.summary_html import summary_page
from referral_core.report.documents.workbook import briefing_workbook
from referral_core.report.words import allowances, tables
from referral_core.report.words.community import size_sentence
from referral_core.report.words.numbers import count, percent
from tests.briefing.made import briefing_of, cells, checks_with, hepatitis, sheet, words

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


def briefing_for(table, data=ROLES, outside=None, extras=(), **model):
    analysis = Analysis(
        data,
        ModelSettings(**{"nu": NU} | model),
        outside=outside or Outside(),
        horizon=30.0,
        extras=extras,
        resamples=3,
    )
    return briefing_of(
        Source("clinic.csv", table.to_csv(index=False).encode()), analysis, checks_with("passed")
    )


@cache
def busy():
    return briefing_for(busy_clinic(), BUSY_DATA, **vars(BUSY_MODEL))


def test_with_no_option_nothing_more_is_said():
    results = hepatitis().results
    assert allowances.allows_for(results) == allowances.proviso(results) == ""
    assert allowances.about_the_clinic(results) == "" and results.with_deaths is None


def test_the_summary_gives_both_figures_and_what_they_allow_for():
    fit, text = busy().results.main_fit, words(busy())
    net, real = (fit.progression(30, with_deaths=counted).iloc[0] for counted in (False, True))
    assert real.estimate < net.estimate
    assert f"{percent(net.upper)}) if nobody died first or was treated" in text
    assert f"As some die first, {percent(real.estimate)} (95% interval {percent(real.lower)} to" in text
    assert f"About {count(fit.alive_at_close().estimate)} people" in text
    assert f"rate of {fit.clinic_rates.estimate['deaths a year']:.1%} a year" in text
    assert (
        "This allows for deaths, treatment, a backlog when the clinic opened, routine referral and a pattern "
        "of referral for each group of “alcohol”." in text
    )
    assert "Already treated" in text and "no deaths" not in text and "nobody dies" not in text
    assert summary_page(busy()).size_that_fits >= 8.5


def test_the_tables_and_methods_carry_every_option():
    results = busy().results
    shown = {one.name: one for one in [*exhibits(busy()), *record(busy())]}
    share = results.main_fit.clinic_rates.estimate["share of the clinic referred routinely"]
    parameters = shown["Parameters"].table.set_index(["Method", "Parameter"]).Estimate
    assert parameters["Hybrid", "Share of the clinic referred routinely"] == share
    assert "Counting deaths" in set(shown["Key figures"].table.Method)
    assert "if nobody died first" in shown["By risk factor 1"].chart.note
    assert shown["Settings"].table.set_index("Setting").Value["Pattern of referral varies by"] == "alcohol"
    assert not any("Nobody dies first" in line for line in shown["Assumptions"].table.iloc[:, 0])
    assert all(word in methods(busy()) for word in ("backlog", "routine", "competing risk", "treatment"))

    chart = mixture_chart(results, Wording())
    assert len(chart.plot.panels) == 2
    assert chart.table.groupby(["Method", "Group"])["Estimate (%)"].sum().tolist() == pytest.approx([100] * 4)
    assert tables.side_by_side(results).Parameter.is_unique
    resampled = rc.bootstrap(results.main_fit, 3)
    table = tables.bootstrap_table(results.main_fit, resampled).set_index("Parameter")
    assert table.Estimate["Routine referrals a year"] == results.main_fit.clinic_rates.estimate.iloc[0]


@pytest.mark.parametrize(("referred", "unseen"), [(41.6, 13.6), (1234.0, 45.4), (0.4, 0.4), (99.6, 950.0)])
def test_projected_parts_add_up_to_their_total(referred, unseen):
    counts = {"everyone": referred + unseen, "already referred": referred, "not yet seen": unseen}
    row = projection_in_words({5.0: {name: Estimate(n, n / 2, 2 * n) for name, n in counts.items()}}).iloc[0]
    total, *parts = (int(cell.split()[0].replace(",", "")) for cell in row.iloc[1:])
    assert total == sum(parts) and f"{total:,}" == count(referred + unseen)


def test_the_life_table_is_set_against_the_figure_with_deaths():
    everyone = rc.simulate(rc.Scenario(size=2500, death_rate=0.01)).community
    people = np.histogram(everyone.close, np.arange(0, 55, 5))[0]
    onsets = tuple((f"{5 * k + 5}", f"{5 * k}", float(n)) for k, n in enumerate(people) if n)
    results = briefing_for(plain_clinic(), outside=Outside(onsets=onsets), death_rate=0.01).results
    compared = results.against_life_table(30)
    assert compared.modelled.estimate == results.main_fit.progression(30, with_deaths=True).estimate.iloc[0]
    grown = replace(results, uncorrected=replace(results.uncorrected, model=ModelSettings(intake_trend=True)))
    assert any("misses earlier events" in caution.text for caution in grown.cautions)


@pytest.mark.parametrize(
    ("model", "way_out"),
    [({"referral_by": "smoking"}, "on the Model page"), ({"death_rate": DEATH_TABLE}, "one yearly rate")],
)
def test_a_refused_option_is_named_once_with_a_way_out(model, way_out):
    results = briefing_for(plain_clinic(), replace(ROLES, covariates=()), **model).results
    (caution,) = (one for one in results.cautions if one.serious)
    assert way_out in caution.text


def test_delayed_entry_names_the_options_that_it_does_not_use():
    text = words(briefing_for(busy_clinic(), BUSY_DATA, **vars(BUSY_MODEL) | {"event_first_is_lost": True}))
    assert "not used: a pattern of referral for each group; routine referral; the backlog." in text
    assert "This allows for deaths and treatment." in text and "if nobody died first or was treated" in text


def test_people_left_out_are_counted_as_seen():
    table = plain_clinic().assign(age=lambda t: t.age.mask(np.arange(len(t)) < 40))
    briefing = briefing_for(table, replace(ROLES, invalid="exclude"))
    said = size_sentence(briefing.results, Wording())
    assert f"The {len(table):,} people on file" in said
    assert f"{len(table) - 40:,} were analysed, and counts are scaled up" in said
    assert f"multiplied by {len(table) / (len(table) - 40):.3g}" in methods(briefing)


@pytest.mark.parametrize("lost", [False, True])
def test_a_doubt_is_said_once_above_the_numbers_and_without_its_rows(lost):
    doubt = Note.about_rows("odd", "Something is odd in", np.array([7777]), ".", doubt=True)
    cohort = replace(hepatitis().results.cohort, notes=(str(doubt),), note_records=(doubt,))
    briefing = replace(hepatitis(), results=Results.of(cohort, ModelSettings(event_first_is_lost=lost)))
    text = words(briefing)
    assert text.count("Something is odd") == " ".join(briefing.small_print).count("Something is odd") == 1
    assert text.index("Something is odd") < text.index("seem to reach") and "7777" not in text


def test_the_command_runs_a_saved_analysis_with_its_options(tmp_path, capsys):
    briefing = briefing_for(plain_clinic(), death_rate=DEATH_TABLE)
    (tmp_path / "clinic.csv").write_bytes(briefing.source.content)
    (tmp_path / "saved.json").write_bytes(write_analysis(briefing.source, briefing.analysis))
    assert main(["run", f"{tmp_path}/saved.json", f"{tmp_path}/clinic.csv", "--out", f"{tmp_path}/out"]) == 0
    said = capsys.readouterr().out
    assert "This allows for deaths." in said and "a stated table by age" in said
    assert allowances.deaths_sentence(briefing.results, Wording(), 30) in said
    assert "Counting deaths" in pd.read_excel(tmp_path / "out/tables.xlsx", "Key figures").to_string()


def test_the_sensitivity_chart_and_a_remedy_reach_the_downloads():
    briefing = briefing_for(plain_clinic(), replace(ROLES, covariates=()), extras=("sensitivity",))
    remedied = replace(briefing.analysis, chosen_from_data=(("model.family", "weibull"),))
    book = briefing_workbook(replace(briefing, analysis=remedied))
    own = sheet(book, "Sensitivity").iloc[0]
    rate = briefing.results.fits["hybrid"].progression(30).estimate.iloc[0]
    assert own["Progression (%)"] == pytest.approx(100 * rate, abs=0.01)
    assert sheet(book, "Referrals by year").Observed.sum() == len(plain_clinic())
    assert "chosen from the data" in cells(book)["Key figures"][1].value
