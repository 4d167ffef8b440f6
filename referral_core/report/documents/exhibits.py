"""Every chart and table of a briefing, in one list that the document, workbook and images all draw on."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.errors import DataError
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts import bars, curves, effects
from referral_core.report.charts.style import SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.extra_exhibits import extra_exhibits
from referral_core.report.documents.projection import projection_caveat, projection_chart
from referral_core.report.words import tables
from referral_core.report.words.numbers import years
from referral_core.report.words.sentences import ancillary_meanings


def exhibits(briefing: Briefing) -> list[Exhibit]:
    results, wording = briefing.results, briefing.analysis.wording
    comparison = curves.comparison_chart(results, wording, briefing.horizon, briefing.source.truth)
    found = [
        _key_figures(briefing),
        Exhibit("Progression", comparison.table, results.delayed_entry_note, comparison),
    ]
    if results.main_fit is not None:
        found += _from_the_fit(briefing, results.main_fit)
    found += extra_exhibits(briefing)
    return [_disowned(exhibit) for exhibit in found] if briefing.standing == "unreliable" else found


def _disowned(exhibit: Exhibit) -> Exhibit:
    """A title states a finding, and may be all that a reader takes in."""
    if exhibit.chart is None or exhibit.name == "Progression":
        return exhibit
    return replace(exhibit, chart=replace(exhibit.chart, title=f"Not to be relied on: {exhibit.chart.title}"))


def _key_figures(briefing: Briefing) -> Exhibit:
    results, horizon = briefing.results, briefing.horizon
    rates = {
        SERIES[key].name: table if key in results.fits else table.set_axis([min(horizon, results.last_time)])
        for key, table in results.progression([horizon]).items()
    }
    note = "Kaplan–Meier and delayed entry are the clinic's own figures. The others correct for referral."
    return Exhibit(
        "Key figures", tables.rates_table(rates, "Method"), f"{note} {results.delayed_entry_note}".strip()
    )


def _community(results: Results) -> Exhibit:
    quantities = {"People, referred or not": Fit.community_size, "Median years to the event": Fit.median_time}
    rows = [
        {"Quantity": quantity, "Method": SERIES[method].name} | vars(estimate(fit))
        for quantity, estimate in quantities.items()
        for method, fit in results.fits.items()
    ]
    note = f"A median beyond {years(results.last_time)}, where follow-up ends, is an extrapolation."
    return Exhibit("Community", pd.DataFrame(rows).rename(columns=tables.HEADINGS), note)


def _from_the_fit(briefing: Briefing, fit: Fit) -> Iterator[Exhibit]:
    results, analysis, horizon = briefing.results, briefing.analysis, briefing.horizon
    yield _community(results)
    yield Exhibit.of(
        "Projected events", projection_chart(results, analysis.wording), projection_caveat(analysis.wording)
    )
    if fit.cohort.terms:
        forest = effects.forest_chart(results)
        yield Exhibit("Risk factors", forest.table, "Ratios are per unit of each covariate.", forest)
        for number, covariate in enumerate(fit.cohort.covariates, start=1):
            chart = curves.group_chart(results, fit, covariate, analysis.wording, horizon)
            yield Exhibit.of(f"By risk factor {number}", chart)
        yield Exhibit.of("Community mix", bars.mix_chart(fit))
    yield Exhibit.of("Referral timing", bars.mixture_chart(results, analysis.wording))
    if analysis.what_ifs or f"draws:{fit.method}" in briefing.outcomes:
        yield _communities(briefing, fit)
    meanings = ancillary_meanings(fit.family)
    note = f"The intercept and covariates act on the log of the years to the event ({meanings})."
    if "full" in results.fits:
        note += f" The full likelihood's log-likelihood is {results.fits['full'].log_likelihood:,.3f}."
    if isinstance(results.uncorrected.naive_regression, str):
        note += f" The naive regression has no estimate. {results.uncorrected.naive_regression}"
    yield Exhibit("Parameters", tables.parameter_table(results), note)


def _communities(briefing: Briefing, fit: Fit) -> Exhibit:
    analysis, what_ifs, missing = briefing.analysis, {}, []
    for what_if in analysis.what_ifs:
        try:
            what_ifs[what_if.name] = fit.hypothetical_community(what_if.mix, seed=analysis.seed)
        except DataError as error:
            missing.append(f"{what_if.name} is not shown. {error}")
    draws = briefing.outcomes.get("draws:full" if fit.method == "full" else "draws:hybrid")
    chart = curves.communities_chart(
        briefing.results,
        fit,
        fit.hypothetical_community(seed=analysis.seed),
        what_ifs,
        None if isinstance(draws, str) else draws,
        analysis.wording,
        briefing.horizon,
    )
    return Exhibit.of("Hypothetical communities", chart, " ".join(missing))
