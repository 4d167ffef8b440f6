"""Every chart and table of a briefing, in one list that the document, workbook and images all draw on."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from referral_core.analysis.extras import NOT_FOR_DELAYED_ENTRY, extra_name
from referral_core.analysis.what_if import why_unusable
from referral_core.errors import FitError
from referral_core.inference.contained import contained
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts import curves, effects
from referral_core.report.charts.by_size import rate_by_size_chart
from referral_core.report.charts.mixture import mixture_chart
from referral_core.report.charts.style import Chart
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.extra_exhibits import extra_exhibits
from referral_core.report.documents.hiding import charts as hiding
from referral_core.report.documents.hiding.warnings import death_rate, without_few_deaths
from referral_core.report.documents.key_tables import community, key_figures, life_table
from referral_core.report.documents.model_exhibits import model_exhibits
from referral_core.report.documents.projection import projection_caveat, projection_chart
from referral_core.report.documents.regions import region_exhibits
from referral_core.report.words import tables
from referral_core.report.words.allowances import referral_sentences
from referral_core.report.words.community import whom_the_model_describes
from referral_core.report.words.further import ancillary_meanings, knots_note

Part = Callable[[], Exhibit | Iterable[Exhibit]]


def exhibits(briefing: Briefing) -> list[Exhibit]:
    briefing.require_usable()
    results, comparison = briefing.results, hiding.progression_chart(briefing)
    found = [
        key_figures(briefing),
        Exhibit("Progression", comparison.table, results.delayed_entry_note, comparison),
    ]
    parts: dict[str, Part] = {}
    if results.life_table is not None:
        parts["Life table"] = partial(life_table, briefing, results.life_table)
    if briefing.is_delayed_entry:
        parts["Delayed entry"] = partial(_from_delayed_entry, briefing)
    elif results.main_fit is not None:
        parts |= _from_the_fit(briefing, results.main_fit)
    found += [exhibit for name, make in parts.items() for exhibit in _or_why_not(name, make)]
    found = _after("Projected events", found, _or_why_not("Regions", partial(region_exhibits, briefing)))
    found = _after("Risk factors", found, _or_why_not("Models", partial(model_exhibits, briefing)))
    for extra in briefing.outcomes:
        found += _or_why_not(extra_name(extra), partial(extra_exhibits, briefing, extra))
    return [_disowned(exhibit) for exhibit in found] if briefing.standing == "unreliable" else found


def _or_why_not(name: str, make: Part) -> list[Exhibit]:
    try:
        with contained():
            made = make()
            return [made] if isinstance(made, Exhibit) else list(made)
    except FitError as error:
        return [Exhibit.without_result(name, name, str(error))]


def _after(name: str, found: list[Exhibit], more: list[Exhibit]) -> list[Exhibit]:
    """`more` goes after the exhibit of that name, or else last."""
    place = next((number for number, one in enumerate(found, start=1) if one.name == name), len(found))
    return [*found[:place], *more, *found[place:]]


def _disowned(exhibit: Exhibit) -> Exhibit:
    """A title states a finding, and may be all that a reader takes in."""
    if exhibit.chart is None or exhibit.name == "Progression":
        return exhibit
    return replace(exhibit, chart=replace(exhibit.chart, title=f"Not to be relied on: {exhibit.chart.title}"))


def _from_delayed_entry(briefing: Briefing) -> Iterator[Exhibit]:
    results = briefing.results
    groupings: dict[str, str | None] = {
        f"By risk factor {number}": name for number, name in enumerate(results.cohort.covariates, start=1)
    }
    if briefing.analysis.data.group is not None:
        groupings["By group"] = None
    for name, covariate in groupings.items():
        if chart := hiding.delayed_entry_group_chart(briefing, covariate):
            yield Exhibit(
                name, chart.table, chart.note, chart, f"Progression by {covariate}" if covariate else ""
            )
    if isinstance(regression := results.uncorrected.delayed_entry_regression, str):
        yield Exhibit.without_result(
            "Parameters", "Regression with delayed entry", briefing.small.reason(regression)
        )
    else:
        yield from _risk_factors(briefing)
        yield _parameters(briefing)
    if briefing.analysis.what_ifs:
        yield Exhibit.without_result("Hypothetical communities", "What-if communities", NOT_FOR_DELAYED_ENTRY)


def _from_the_fit(briefing: Briefing, fit: Fit) -> dict[str, Part]:
    results, wording, horizon = briefing.results, briefing.analysis.wording, briefing.horizon
    whom, parts = whom_the_model_describes(results), dict[str, Part]()

    def charted(name: str, draw: Callable[[], Chart], note: str = "", subject: str = "") -> None:
        parts[name] = lambda: Exhibit.of(name, draw(), note).about(subject)

    if results.known is None and briefing.quotable is not None:
        charted("Rate by community size", partial(rate_by_size_chart, results, wording, horizon))
    parts["Community"] = partial(community, briefing)
    charted(
        "Projected events",
        partial(projection_chart, results, wording, briefing.population),
        projection_caveat(results, wording),
    )
    parts["Risk factors"] = lambda: (one.noting(whom) for one in _risk_factors(briefing))
    for number, covariate in enumerate(fit.cohort.covariates, start=1):
        draw = partial(curves.group_chart, results, fit, covariate, wording, horizon)
        charted(f"By risk factor {number}", draw, whom, f"Progression by {covariate}")
    if fit.cohort.terms:
        parts["Community mix"] = lambda: _mix(briefing, fit).noting(whom)
    charted("Referral timing", partial(mixture_chart, results, wording), whom)
    if fit.cohort.window is None:
        charted("Referrals by year", partial(hiding.referrals_chart, fit, briefing.small))
    if briefing.analysis.what_ifs or f"draws:{fit.method}" in briefing.outcomes:
        parts["Hypothetical communities"] = lambda: _communities(briefing, fit).noting(whom)
    parts["Parameters"] = partial(_parameters, briefing)
    return parts


def _risk_factors(briefing: Briefing) -> Iterator[Exhibit]:
    if briefing.results.cohort.terms:
        yield Exhibit.of("Risk factors", effects.forest_chart(briefing.results, briefing.analysis.wording))


def _mix(briefing: Briefing, fit: Fit) -> Exhibit:
    if (chart := hiding.mix_chart(fit, briefing.small)) is None:
        return Exhibit.without_result("Community mix", "Mix of risk factors", "It would tell a small count.")
    return Exhibit.of("Community mix", chart)


def _parameters(briefing: Briefing) -> Exhibit:
    results, small = briefing.results, briefing.small
    meanings = ancillary_meanings(results.model.family)
    note = f"The intercept and covariates act on the log of the years to the event ({meanings})."
    if "full" in results.fits:
        note += f" The full likelihood's log-likelihood is {results.fits['full'].log_likelihood:,.3f}."
    more = [knots_note(results.main_fit), death_rate(results, small), referral_sentences(results)]
    note = " ".join(filter(None, [note, *more]))
    if isinstance(results.uncorrected.naive_regression, str):
        note += f" The naive regression has no estimate. {small.reason(results.uncorrected.naive_regression)}"
    return Exhibit("Parameters", without_few_deaths(tables.parameter_table(results), results, small), note)


def _communities(briefing: Briefing, fit: Fit) -> Exhibit:
    analysis, what_ifs, missing = briefing.analysis, {}, []
    for what_if in analysis.what_ifs:
        if reason := why_unusable(what_if, fit):
            missing.append(f"{what_if.name} is not shown. {reason}")
        else:
            what_ifs[what_if.name] = fit.hypothetical_community(what_if.mix, seed=analysis.seed)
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
