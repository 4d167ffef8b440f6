"""What the charts describe is what the fit says."""

import numpy as np
import pytest

from referral_core.report.charts.community import covariate_mix
from referral_core.report.charts.description import Bars, Curve, Points, Ribbon
from tests.report.every_chart import MARKUP, chart_from, clinic, headline
from tests.report.made import answer_about, frame


def marks_of(name, kind, panel=0):
    return [mark for mark in chart_from(name).plot.panels[panel].marks if isinstance(mark, kind)]


def test_the_comparison_draws_the_fits_curve_and_counts_those_at_risk():
    curve, ribbon = (
        next(
            mark
            for mark in marks_of("progression.comparison", kind)
            if mark.series.name == "Corrected: hybrid"
        )
        for kind in (Curve, Ribbon)
    )
    expected = 100 * headline().progression(curve.x)[["estimate", "lower", "upper"]]
    np.testing.assert_allclose(np.column_stack([curve.y, ribbon.lower, ribbon.upper]), expected)
    at_risk = chart_from("progression.comparison").plot.panels[1].marks[0]
    assert list(at_risk.texts) == [str((clinic().cohort.exit >= time).sum()) for time in at_risk.x]


def test_stacked_shares_join_up_and_fill_the_row():
    pieces = marks_of("checks.pattern_chart", Bars)
    ends = np.cumsum([bars.lengths for bars in pieces], axis=0)
    np.testing.assert_allclose([bars.base for bars in pieces[1:]], ends[:-1], atol=1e-9)
    np.testing.assert_allclose(ends[-1], 100)


def test_the_sensitivity_chart_puts_sizes_in_its_second_panel():
    rates, sizes = (marks_of("sensitivity.sensitivity", Points, panel)[0] for panel in (0, 1))
    assert rates.x[0] == pytest.approx(100 * headline().progression(30).estimate[30], rel=1e-4)
    assert sizes.x[0] == pytest.approx(headline().community_size().estimate)
    assert list(rates.y) == list(sizes.y)


def test_projected_bars_are_the_tables_estimates_and_limits():
    bars = marks_of("community.new_events", Bars)
    drawn = np.hstack([[one.lengths, one.whiskers.lower, one.whiskers.upper] for one in bars]).T
    table = frame(chart_from("community.new_events").table).query("Method == 'Hybrid'")
    assert sorted(drawn.tolist()) == sorted(table[["Estimate", "95% lower", "95% upper"]].to_numpy().tolist())


def test_a_number_is_drawn_per_round_step():
    coefficients, chart = headline().coefficients, chart_from("effects.forest")
    (points,) = (one for one in marks_of("effects.forest", Points) if "hybrid" in one.series.name)
    ratios = dict(zip(chart.plot.panels[0].y.ticks.at.values(), points.x, strict=True))
    assert ratios[f"{MARKUP}, per 10"] == pytest.approx(np.exp(10 * coefficients.estimate[MARKUP]))
    assert ratios[f"alcohol: {MARKUP}"] == pytest.approx(np.exp(coefficients.estimate[f"alcohol: {MARKUP}"]))


def test_the_mixs_proportions_share_one_axis_and_leave_out_the_reference(cohort_of, hepatitis):
    times = {"r": hepatitis.referral, "x": hepatitis.exit, "d": hepatitis.event, "u": hepatitis.close}
    site, male = np.resize(["a", "b", "c"], len(hepatitis)), np.resize([0, 1], len(hepatitis))
    cohort = cohort_of(
        options={"reference": {"site": "b"}},
        site=site,
        age=hepatitis.covariates.age.to_numpy(),
        male=male,
        **times,
    )
    shares, mean = covariate_mix(answer_about(cohort)).plot.panels
    assert list(shares.y.ticks.at.values()) == ["site: a", "site: c", "male: 1"]
    assert shares.marks[0].lengths == pytest.approx(100 * np.mean([site == "a", site == "c", male], axis=1))
    assert list(mean.y.ticks.at.values()) == ["Mean age"]
