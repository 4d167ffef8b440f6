import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.entries import parse_nu
from referral_core.analysis.settings import Wording
from referral_core.report.charts.referral import mixture
from referral_core.report.exhibits import exhibits
from referral_core.report.render.html import summary_html
from referral_core.report.render.plotly import plotly_figure
from referral_core.report.words import progression
from tests.report.made import Document, answer_about, choosing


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
    assert progression.direction(answer_about(hepatitis, horizon=30.0)) == "down"
    answer = answer_about(myeloma, horizon=5.0)
    assert progression.direction(answer) == "negligible"
    far = progression.headline(choosing(answer, horizon=60.0))
    assert "where its follow-up ends" in far and "an extrapolation" in far


def test_mixture_bars_have_their_true_widths_and_areas(myeloma):
    answer = answer_about(myeloma)
    bars = plotly_figure(mixture(answer).plot).data[0]
    assert list(bars.width[1:]) == [0.25, 0.25, 0.125, 0.125, 0.125, 0.125]
    assert bars.width * bars.y == pytest.approx(answer.fit.referral_mixture.estimate.to_numpy())


def test_users_text_stays_text_and_charts_hold_no_rows(cohort_of):
    name, people = "<a href='x'>%{x}</a>", rc.simulate(rc.Scenario(size=30_000)).community.query("in_clinic")
    table = pd.DataFrame({"r": people.referral, "x": people.exit, "d": people.event, "u": people.close})
    table[name] = np.where(people.alcohol, "<b>yes</b>", "<i>no</i>")
    answer = answer_about(cohort_of(table), horizon=30.0, wording=Wording(name, name, name))
    charts = [one.chart for one in exhibits(answer, "supplement") if one.chart]
    assert len(charts) > 5
    for chart in charts:
        shown = str(plotly_figure(chart.plot).to_plotly_json())
        assert not any(tag in shown for tag in ("<a ", "<b>", "<i>"))
        assert max(len(trace.x) for trace in plotly_figure(chart.plot).data) < 250
    assert not {tag for tag, _ in Document(summary_html(answer, 1).encode()).tags} & {"a", "b"}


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
    assert Wording(event=event).reach == verb
