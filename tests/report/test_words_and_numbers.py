import math

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.cut_points import parse_nu
from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings, Wording
from referral_core.intervals import Estimate
from referral_core.report.charts.bars import mix_chart
from referral_core.report.charts.curves import comparison_chart, group_chart
from referral_core.report.charts.effects import forest_chart
from referral_core.report.charts.mixture import mixture_chart
from referral_core.report.words import numbers, sentences
from referral_core.report.words.events import reach
from referral_core.report.words.tables import as_html, side_by_side


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (0, "0%"),
        (1e-5, "under 0.1%"),
        (0.004, "0.4%"),
        (0.126, "13%"),
        (0.996, "99.6%"),
        (1 - 1e-5, "over 99.9%"),
    ],
)
def test_a_rare_event_never_reads_as_impossible(share, shown):
    assert numbers.percent(share) == shown


def test_an_open_interval_reads_as_open():
    assert numbers.span(Estimate(5000, 2345.6, math.inf), numbers.count) == "2,350 or more"


@pytest.mark.parametrize(
    "typed",
    ["0, 0.25, 0.5, 1", "0.5 .25", "1/4; 1/2", "[0,0.25,0.5,1]", "0,25; 0,5", "0 0,25 0,5 1", "0,1/4,1/2,1"],
)
def test_cut_points_as_people_type_them(typed):
    assert parse_nu(typed) == (0, 0.25, 0.5, 1)


@pytest.mark.parametrize("typed", ["25, 50", "-0.5", "1/0", "half", "nan", "1e999", "0.5, 0.500001"])
def test_bad_cut_points_are_refused(typed):
    with pytest.raises(rc.DataError):
        parse_nu(typed)


def test_the_headline_follows_the_direction_of_the_correction(hepatitis, myeloma):
    assert sentences.direction(Results.of(hepatitis, ModelSettings()), 30) == "down"
    results = Results.of(myeloma, ModelSettings())
    assert sentences.direction(results, 5) == "negligible"
    far = sentences.headline(results, Wording(), 60)
    assert "where its follow-up ends" in far and "an extrapolation" in far


def test_mixture_bars_have_their_true_widths_and_areas(myeloma):
    results = Results.of(myeloma, ModelSettings())
    bars = mixture_chart(results, Wording()).figure.data[0]
    assert list(bars.width[1:]) == [0.25, 0.25, 0.125, 0.125, 0.125, 0.125]
    assert bars.width * bars.y == pytest.approx(results.main_fit.referral_mixture.estimate.to_numpy())


def test_users_text_stays_text_and_charts_hold_no_rows(cohort_of):
    name, people = "<a href='x'>%{x}</a>", rc.simulate(rc.Scenario(size=30_000)).community.query("in_clinic")
    table = pd.DataFrame({"r": people.referral, "x": people.exit, "d": people.event, "u": people.close})
    table[name] = np.where(people.alcohol, "<b>yes</b>", "<i>no</i>")
    results, wording = Results.of(cohort_of(table), ModelSettings()), Wording(name, name, name)
    charts = [comparison_chart(results, wording, 30), forest_chart(results), mixture_chart(results, wording)]
    charts += [mix_chart(results.main_fit), group_chart(results, results.main_fit, name, wording, 30)]
    for chart in charts:
        shown = str(chart.figure.to_plotly_json()) + as_html(chart.table) + as_html(side_by_side(results))
        assert not any(tag in shown for tag in ("<a ", "<b>", "<i>"))
        assert max(len(trace.x) for trace in chart.figure.data) < 250


@pytest.mark.parametrize(
    ("event", "verb"),
    [
        ("cirrhosis", "reach cirrhosis"),
        ("Death", "die"),
        ("death from liver disease", "die from liver disease"),
        ("death or transplant", "reach death or transplant"),
    ],
)
def test_the_event_as_a_verb(event, verb):
    assert reach(Wording(event=event)) == verb
