"""Every chart and table of a briefing, in one list that the document, workbook and images all draw on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from referral_core.errors import DataError
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.comparisons import Fits, GroupFits, family_comparison
from referral_core.inference.fit import Fit, cautions_of
from referral_core.model.families import FAMILIES
from referral_core.report import bars, curves, effects, tables
from referral_core.report.briefing.briefing import Briefing
from referral_core.report.briefing.extras import extra_name, kind_and_method
from referral_core.report.briefing.projection import projection_chart
from referral_core.report.numbers import years
from referral_core.report.style import SERIES, Chart


@dataclass(frozen=True, eq=False)
class Exhibit:
    """`name` holds none of the user's text, so it can name a sheet or a file."""

    name: str
    table: pd.DataFrame
    note: str = ""
    chart: Chart | None = None

    @classmethod
    def of(cls, name: str, chart: Chart, more: str = "") -> Exhibit:
        noted = Chart(chart.title, chart.figure, chart.table, f"{chart.note} {more}".strip())
        return cls(name, chart.table, more, noted)


def exhibits(briefing: Briefing) -> list[Exhibit]:
    results, wording = briefing.results, briefing.analysis.wording
    comparison = curves.comparison_chart(results, wording, briefing.horizon, briefing.source.truth)
    found = [_key_figures(briefing), Exhibit.of("Progression", comparison)]
    if results.headline is not None:
        found += _from_the_fit(briefing, results.headline)
    for extra, outcome in briefing.outcomes.items():
        kind, method = kind_and_method(extra)
        if isinstance(outcome, str):
            reason = pd.DataFrame({"Analysis": [extra_name(extra)], "Why there is no result": [outcome]})
            found.append(Exhibit(f"{kind.capitalize()} ({method})", reason))
        elif kind == "bootstrap":
            found.append(_bootstrap(results.fits[method], outcome))
        elif kind == "families":
            found += _families(briefing, outcome)
        elif kind == "groups":
            found += _groups(briefing, outcome, method)
        else:
            rates = tables.in_percent(outcome.progression(briefing.horizon))
            rates[["mean", "sd"]] *= 100
            table = (
                rates.rename(columns={"mean": "Mean (%)", "sd": "SD (%)"}).rename_axis("Years").reset_index()
            )
            note = (
                f"Progression in {len(outcome)} communities, each from one draw of the parameters "
                f"({outcome.failed} more draws failed). The range leaves out the chance of who was referred."
            )
            found.append(Exhibit(f"Draws ({method})", table, note))
    return found


def _key_figures(briefing: Briefing) -> Exhibit:
    results, horizon, rows = briefing.results, briefing.horizon, []
    for key, rates in results.progression([horizon]).items():
        time = horizon if key in results.fits else min(horizon, results.last_time)
        limits = 100 * rates[["estimate", "lower", "upper"]].iloc[0]
        rows.append((f"Progression within {years(time)} (%)", SERIES[key].name, *limits))
    for quantity, estimate in (
        ("Community size", Fit.community_size),
        ("Median years to the event", Fit.median_time),
    ):
        rows += [(quantity, SERIES[m].name, *vars(estimate(fit)).values()) for m, fit in results.fits.items()]
    table = pd.DataFrame(rows, columns=["Quantity", "Method", "Estimate", "95% lower", "95% upper"])
    note = (
        "Kaplan–Meier and delayed entry are the clinic's own figures. The other methods correct for referral."
    )
    return Exhibit("Key figures", table, note)


def _from_the_fit(briefing: Briefing, fit: Fit) -> Iterator[Exhibit]:
    results, analysis, horizon = briefing.results, briefing.analysis, briefing.horizon
    yield Exhibit.of("Projected events", projection_chart(results, analysis.wording))
    if fit.cohort.terms:
        yield Exhibit.of("Risk factors", effects.forest_chart(results))
        for number, covariate in enumerate(fit.cohort.covariates, start=1):
            chart = curves.group_chart(results, fit, covariate, analysis.wording, horizon)
            yield Exhibit.of(f"By risk factor {number}", chart)
        yield Exhibit.of("Community mix", bars.mix_chart(fit))
    yield Exhibit.of("Referral timing", bars.mixture_chart(results, analysis.wording))
    if analysis.what_ifs or f"draws:{fit.method}" in briefing.outcomes:
        yield _communities(briefing, fit)
    meanings = "; ".join(f"{a.name}: {a.meaning}" for a in FAMILIES[fit.family].ancillaries)
    note = f"The intercept and covariates act on the log of the years to the event ({meanings})."
    if "full" in results.fits:
        note += f" The full likelihood's log-likelihood is {results.fits['full'].log_likelihood:,.3f}."
    if isinstance(results.naive_regression, str):
        note += f" The naive regression has no estimate. {results.naive_regression}"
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


def _bootstrap(fit: Fit, resampled: Bootstrap) -> Exhibit:
    total = resampled.resamples
    note = f"Limits and quartiles are percentiles. Failed resamples: {resampled.failed} of {total}."
    if resampled.failed:
        reasons = " ".join(f"{reason} ({number})" for reason, number in resampled.failures.items())
        note += f" So the intervals may be too narrow. {reasons}"
    return Exhibit(f"Bootstrap ({fit.method})", tables.bootstrap_table(fit, resampled), note)


def _families(briefing: Briefing, fitted: Fits) -> Iterator[Exhibit]:
    note = "A lower AIC is better. A small p means that the generalized gamma fits clearly better."
    yield Exhibit("Family comparison", tables.family_table(family_comparison(fitted)), note)
    if fitted.fits:
        analysis = briefing.analysis
        chart = curves.families_chart(
            briefing.results, fitted.fits, analysis.wording, briefing.horizon, analysis.seed
        )
        yield Exhibit.of("Progression by family", chart, _warnings(fitted))


def _groups(briefing: Briefing, fitted: GroupFits, method: str) -> Iterator[Exhibit]:
    warnings, cohort = _warnings(fitted), briefing.results.cohort
    if not fitted.fits:
        yield Exhibit(f"Groups ({method})", pd.DataFrame({"No group has a fit": [warnings]}))
        return
    yield Exhibit.of(f"Groups ({method})", effects.groups_rate_chart(fitted, briefing.horizon), warnings)
    if cohort.terms and len(fitted.fits) > 1:
        yield Exhibit.of(
            f"Effects by group ({method})", effects.groups_forest_chart(fitted, cohort), warnings
        )
        tests = fitted.equal_effects().rename(
            columns={"statistic": "Wald χ²", "degrees": "Degrees of freedom"}
        )
        note = f"A small p means that the effect differs between the groups. {warnings}".strip()
        yield Exhibit(f"Equal effects ({method})", tests.rename_axis("Covariate").reset_index(), note)


def _warnings(fitted: Fits) -> str:
    failures = [f"{name} has no fit. {reason}" for name, reason in fitted.failures.items()]
    warnings = [
        f"{name}: {caution.text}" for name, fit in fitted.fits.items() for caution in cautions_of(fit)
    ]
    return " ".join(failures + warnings)
