"""The dashboard's main charts, for a notebook."""

from collections.abc import Callable
from typing import Literal

import plotly.graph_objects as go

from referral_core.analysis.answer import Answer, answer_for
from referral_core.analysis.results import Fitted, Results
from referral_core.analysis.settings import Analysis, ModelSettings, Outside, Source
from referral_core.errors import DataError, check_choice
from referral_core.inference.fitted_model import Fit, KnownCommunity, options_of
from referral_core.report.charts import effects, progression, referral
from referral_core.report.charts.parts import Chart
from referral_core.report.render.plotly import label, plotly_figure
from referral_core.unavailable import Unavailable

_TITLE_LETTERS, _HEADROOM = 80, 110


def plot(
    fit: Fit | KnownCommunity, kind: Literal["progression", "referral", "effects"] = "progression"
) -> go.Figure:
    """A plotly figure, titled with what it shows. Read `fit.warnings` with it.

    fit: a `Fit`, or what `Fit.with_community` gives.
    kind: "progression" sets the corrected curve against the clinic's own; "referral" shows when people are
        referred; "effects" sets the covariates' time ratios against the naive regression's.
    """
    check_choice("kind", kind, ("progression", "referral", "effects"))
    answer = _answer(fit)
    charts: dict[str, Callable[[Answer], Chart | Unavailable | None]] = {
        "progression": progression.comparison,
        "referral": referral.mixture,
        "effects": effects.forest,
    }
    if not (chart := charts[kind](answer)):
        raise DataError("This model has no covariates, so it has no effects to plot.")
    doubt = "" if kind == "progression" or answer.trusts(str(answer.regression)) else "Not to be relied on: "
    title = {"text": label(doubt + chart.title, _TITLE_LETTERS), "x": 0.01, "y": 0.96, "yanchor": "top"}
    return plotly_figure(chart.plot).update_layout(
        title=title | {"font": {"size": 16}}, height=chart.plot.height + _HEADROOM, margin={"t": _HEADROOM}
    )


def _answer(given: Fit | KnownCommunity) -> Answer:
    results = _results(given)
    return answer_for(Source("", b""), Analysis(model=results.model, outside=results.outside), results)


def _results(given: Fit | KnownCommunity) -> Results:
    if isinstance(given, KnownCommunity):
        size = given.community_size()
        stated = size.estimate if size.lower == size.upper else (size.lower, size.upper)
        return _results(given.fit).knowing(Outside(stated, given.reaching))
    if not isinstance(given, Fit):
        raise DataError("Fit the cohort first, with rc.fit, and plot what that gives.")
    options = options_of(given)
    model = ModelSettings(
        given.family,
        given.nu,
        referral_by=options.referral_by,
        routine_referral=options.routine_referral,
        intake_trend=options.intake_trend,
    )
    return Results(Fitted(given.cohort, model, {given.method: given}))
