"""One chart from every chart function, with markup wherever a user can put text."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from referral_core.analysis.regions import regions_of
from referral_core.report.charts.effect_shapes import shape_chart
from referral_core.report.charts.risk import risk_chart
from referral_core.report.documents.projection import projection_chart

from referral_core.analysis.effect_shapes import effect_shapes
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.longer_analyses import fit_variants
from referral_core.analysis.results import Results
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import Outside, Source, Wording
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.event_times import clinic_curve
from referral_core.checks.scale_profile import scale_profile
from referral_core.cohort import curves
from referral_core.inference.comparisons import fit_groups
from referral_core.inference.fit import fit
from referral_core.inference.fitted_model import solution_of
from referral_core.intervals import Estimate
from referral_core.learn import community_picture, lesson_charts
from referral_core.learn.attempts import Attempt, Tally
from referral_core.learn.lessons.never_progress import rotterdam
from referral_core.learn.simulator import Sliders, scenario_for
from referral_core.model import onsets
from referral_core.report.charts import bars, by_size, effects, fit_checks, leverage, sensitivity, timeline
from referral_core.report.charts.community import regions
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import BLUE, RED, SERIES
from referral_core.report.charts.referral import mixture
from referral_core.simulation.simulate import simulate

# One word, so that no label wraps inside it. Plotly, matplotlib and XML would each read a part of it.
MARKUP = "_<i>%{x}$^$&"
WORDING, HORIZON = Wording(MARKUP, MARKUP, MARKUP), 30.0


def _clinic():
    table = pd.read_csv(io.BytesIO(HEPATITIS.source.content)).rename(columns={"age": MARKUP})
    table["alcohol"] = table.alcohol.replace({"heavy": MARKUP})
    table["region"] = np.resize([MARKUP, "South"], len(table))
    data = replace(HEPATITIS.analysis.data, covariates=(MARKUP, "alcohol"), group="region")
    return Source("clinic.csv", table.to_csv(index=False).encode()), data


@cache
def results():
    return Results.of(cohort_from(*_clinic()), HEPATITIS.analysis.model)


def _interaction(*pair):
    source, data = _clinic()
    data = replace(data, covariates=(*data.covariates, "region"), curved=(MARKUP,), interactions=(pair,))
    fitted = fit(cohort_from(source, data))
    return shape_chart(effect_shapes(solution_of(fitted), fitted.cohort)[-1], SERIES["hybrid"], WORDING)


def headline():
    return results().main_fit


@cache
def _findings():
    return report.diagnose(Basis(headline()))


@cache
def _groups():
    return fit_groups(results().cohort)


@cache
def _simulation(seed=0):
    return simulate(scenario_for(Sliders()), seed)


def _communities():
    fitted = headline()
    estimated, older = fitted.hypothetical_community(), fitted.hypothetical_community({MARKUP: 40.0})
    draws = fitted.community_draws(20)
    return curves.communities_chart(results(), fitted, estimated, {MARKUP: older}, draws, WORDING, HORIZON)


def _families():
    fits = {"weibull": results().fits["full"], "lognormal": fit(results().cohort, "full", "lognormal")}
    return curves.families_chart(results(), fits, WORDING, HORIZON, seed=0)


def _lesson_weights():
    return lesson_charts.weights_chart(lesson_charts.head_counts(_simulation(), fit(_simulation().cohort)))


def _attempts(shift=0.0):
    return [
        Attempt(Series("Few", RED), 0.18, Estimate(0.4 - shift, 0.3 - shift, 0.5 - shift)),
        Attempt(Series("Many", BLUE), 0.12, Estimate(0.2, 0.1, 0.3)),
    ]


def _lesson_tally():
    return lesson_charts.tally_chart(Tally({}, {0: _attempts(), 1: _attempts(0.2)}), "Share")


MAKERS = {
    "curves.comparison_chart": lambda: curves.comparison_chart(
        results(), WORDING, HORIZON, _simulation().scenario
    ),
    "curves.group_chart": lambda: curves.group_chart(results(), headline(), "alcohol", WORDING, HORIZON),
    "curves.delayed_entry_group_chart": lambda: curves.delayed_entry_group_chart(
        results(), "alcohol", WORDING, HORIZON
    ),
    "by_size.rate_by_size_chart": lambda: by_size.rate_by_size_chart(results(), WORDING, HORIZON),
    "onsets.life_table_chart": lambda: onsets.life_table_chart(
        results().knowing(Outside(onsets=(("60", "0", 9000.0),))), WORDING, HORIZON
    ),
    "curves.communities_chart": _communities,
    "curves.families_chart": _families,
    "mixture.mixture_chart": lambda: mixture.mixture_chart(results(), WORDING),
    "regions.regions_chart": lambda: regions.regions_chart(
        regions_of(results(), HORIZON), results(), WORDING
    ),
    "bars.mix_chart": lambda: bars.mix_chart(headline()),
    "effects.forest_chart": lambda: effects.forest_chart(results()),
    "effects.forest_plot": lambda: _interaction("alcohol", "region"),
    "effect_shapes.shape_chart": lambda: _interaction(MARKUP, "alcohol"),
    "risk.risk_chart": lambda: risk_chart(results(), {MARKUP: 30, "alcohol": MARKUP}, WORDING, HORIZON),
    "effects.groups_forest_chart": lambda: effects.groups_forest_chart(_groups(), results().cohort),
    "effects.groups_rate_chart": lambda: effects.groups_rate_chart(_groups(), HORIZON),
    "counts.counts_figure": lambda: projection_chart(results(), WORDING),
    "fit_checks.referral_times_chart": lambda: fit_checks.referral_times_chart(
        _findings()[report.REFERRAL_TIMES]
    ),
    "fit_checks.referrals_by_year_chart": lambda: fit_checks.referrals_by_year_chart(headline()),
    "fit_checks.pattern_chart": lambda: fit_checks.pattern_chart(_findings()[report.PATTERN], WORDING),
    "fit_checks.events_chart": lambda: fit_checks.events_chart(_findings()[report.EVENT_TIMES]),
    "fit_checks.clinic_curve_chart": lambda: fit_checks.clinic_curve_chart(
        clinic_curve(Basis(headline())), WORDING
    ),
    "fit_checks.cut_points_chart": lambda: fit_checks.cut_points_chart(
        _findings()[report.CUT_POINTS], WORDING
    ),
    "leverage.weights_chart": lambda: leverage.weights_chart(
        _findings()[report.INFLUENCE].evidence, "hybrid"
    ),
    "leverage.profile_chart": lambda: leverage.profile_chart(
        scale_profile(solution_of(results().fits["full"]))
    ),
    "sensitivity.sensitivity_chart": lambda: sensitivity.sensitivity_chart(
        fit_variants(results(), HORIZON), HORIZON
    ),
    "timeline.timeline_chart": lambda: timeline.timeline_chart(results().cohort, WORDING),
    "community_picture.community_chart": lambda: community_picture.community_chart(_simulation()),
    "lesson_charts.weights_chart": _lesson_weights,
    "lesson_charts.curves_chart": lambda: rotterdam().chart,
    "lesson_charts.attempts_chart": lambda: lesson_charts.attempts_chart("Two", _attempts(), "Share"),
    "lesson_charts.tally_chart": _lesson_tally,
}


@cache
def chart_from(name):
    return MAKERS[name]()
