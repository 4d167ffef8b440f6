"""One chart from every chart function, with markup wherever a user can put text."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.longer_analyses import fit_variants
from referral_core.analysis.settings import ModelSettings, Outside, Source, WhatIf, Wording
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.event_times import clinic_curve
from referral_core.checks.scale_profile import scale_profile
from referral_core.inference.comparisons import Fits, fit_groups
from referral_core.intervals import Estimate
from referral_core.learn import charts
from referral_core.learn.attempts import Attempt, Tally
from referral_core.learn.lessons.never_progress import rotterdam
from referral_core.learn.simulator import Sliders, scenario_for
from referral_core.report.charts import (
    checks,
    community,
    effects,
    progression,
    referral,
    sensitivity,
    timeline,
)
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import BLUE, RED
from referral_core.simulation.simulate import simulate
from referral_core.typeset.time_units import YEARS
from tests.report.made import answer_about, answer_of, choosing, knowing, only_variants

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
def clinic():
    source, data = _clinic()
    return answer_of(source, replace(HEPATITIS.analysis, data=data, wording=WORDING, horizon=HORIZON), {})


def _interaction(*pair):
    data = clinic().analysis.data
    data = replace(data, covariates=(*data.covariates, "region"), curved=(MARKUP,), interactions=(pair,))
    return effects.shapes(answer_of(clinic().source, replace(clinic().analysis, data=data), {}))[-1]


def headline():
    return clinic().fit


@cache
def _findings():
    return report.diagnose(Basis(headline()))


@cache
def _groups():
    return fit_groups(clinic().cohort)


@cache
def _simulation(seed=0):
    return simulate(scenario_for(Sliders()), seed)


def _communities():
    answer = choosing(clinic(), what_ifs=(WhatIf(MARKUP, {MARKUP: 40.0}),))
    draws = {"draws:hybrid": headline().community_draws(20)}
    return progression.hypothetical_communities(replace(answer, outcomes=draws))


def _families():
    fits = {"weibull": clinic().fits["full"], "lognormal": rc.fit(clinic().cohort, "full", "lognormal")}
    return progression.by_family(clinic(), Fits(fits))


def _sensitivity():
    with only_variants(MARKUP, "Log-normal"):
        return sensitivity.sensitivity(clinic(), fit_variants(clinic()))


def _lesson_weights():
    return charts.weights_chart(charts.head_counts(_simulation(), rc.fit(_simulation().cohort)))


def _attempts(shift=0.0):
    return [
        Attempt(Series("Few", RED), 0.18, Estimate(0.4 - shift, 0.3 - shift, 0.5 - shift)),
        Attempt(Series("Many", BLUE), 0.12, Estimate(0.2, 0.1, 0.3)),
    ]


def _lesson_tally():
    return charts.tally_chart(Tally({}, {0: _attempts(), 1: _attempts(0.2)}), "Share")


MAKERS = {
    "progression.comparison": lambda: progression.comparison(
        replace(clinic(), source=replace(clinic().source, truth=_simulation().scenario))
    ),
    "progression.by_group": lambda: progression.by_group(clinic(), "alcohol"),
    "progression.by_group, with delayed entry": lambda: progression.by_group(
        answer_about(clinic().cohort, ModelSettings(event_first_is_lost=True), HORIZON, WORDING), "alcohol"
    ),
    "progression.life_table": lambda: progression.life_table(
        knowing(clinic(), Outside(onsets=(("60", "0", 9000.0),)))
    ),
    "progression.hypothetical_communities": _communities,
    "progression.by_family": _families,
    "progression.one_patient": lambda: progression.one_patient(clinic(), {MARKUP: 30, "alcohol": MARKUP}),
    "community.risk_by_size": lambda: community.risk_by_size(clinic()),
    "community.regions": lambda: community.regions(clinic()),
    "community.covariate_mix": lambda: community.covariate_mix(clinic()),
    "community.new_events": lambda: community.new_events(clinic()),
    "referral.mixture": lambda: referral.mixture(clinic()),
    "referral.by_year": lambda: referral.by_year(clinic()),
    "effects.forest": lambda: effects.forest(clinic()),
    "effects.shapes, of categories": lambda: _interaction("alcohol", "region"),
    "effects.shapes": lambda: _interaction(MARKUP, "alcohol"),
    "effects.forest_by_group": lambda: effects.forest_by_group(clinic(), _groups()),
    "effects.risk_in_each_group": lambda: effects.risk_in_each_group(clinic(), _groups()),
    "checks.referral_times_chart": lambda: checks.referral_times_chart(_findings()[report.REFERRAL_TIMES]),
    "checks.pattern_chart": lambda: checks.pattern_chart(_findings()[report.PATTERN], WORDING),
    "checks.events_chart": lambda: checks.events_chart(_findings()[report.EVENT_TIMES]),
    "checks.clinic_curve_chart": lambda: checks.clinic_curve_chart(
        clinic_curve(Basis(headline())), WORDING, YEARS
    ),
    "checks.cut_points_chart": lambda: checks.cut_points_chart(_findings()[report.CUT_POINTS], WORDING),
    "checks.weights_chart": lambda: checks.weights_chart(_findings()[report.INFLUENCE].evidence, "hybrid"),
    "checks.profile_chart": lambda: checks.profile_chart(scale_profile(clinic().likelihood), YEARS),
    "sensitivity.sensitivity": _sensitivity,
    "timeline.timeline_chart": lambda: timeline.timeline_chart(clinic().cohort, WORDING),
    "charts.community_chart": lambda: charts.community_chart(_simulation()),
    "charts.weights_chart": _lesson_weights,
    "charts.curves_chart": lambda: rotterdam().chart,
    "charts.attempts_chart": lambda: charts.attempts_chart("Two", _attempts(), "Share"),
    "charts.tally_chart": _lesson_tally,
}


@cache
def chart_from(name):
    return MAKERS[name]()
