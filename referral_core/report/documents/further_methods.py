"""The methods' sentences on outside knowledge, regions, the checks, the longer analyses and the software."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

from referral_core.analysis.cautions import METHOD_NAMES
from referral_core.analysis.extras import kind_and_method
from referral_core.analysis.regions import regions_of
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Extra
from referral_core.inference.regions import Regions
from referral_core.report.documents.briefing import Briefing
from referral_core.report.words.checks import REMEDY_NOTE
from referral_core.report.words.community import stated_size
from referral_core.report.words.numbers import years
from referral_core.report.words.regions import regions_method
from referral_core.report.words.visit_gap import visit_gap_sentence


def outside_knowledge(results: Results) -> Iterator[str]:
    if results.known is not None:
        size = results.known.community_size()
        stated = stated_size(results.known) + ", a log-normal 95% range" * (size.lower != size.upper)
        yield (
            "Extending the published method, the main estimate, median and projections use a stated "
            f"community size ({stated}). The risk is the weighted number of events divided by that size, so "
            "people whom the weights do not account for are taken never to have the event. Where the weights "
            "sum to more than the size, the number of events is first adjusted by its regression on their "
            "sum. The interval uses influence values and a t quantile. "
            "Coefficients and figures by group do not use the stated size."
        )
    if results.life_table is not None:
        yield (
            "A life table, which uses no model of referral, divided each event by the number of people in a "
            "register of onsets who had been followed that long, and by the Kaplan–Meier chance of "
            f"not having dropped out. It ends at {years(results.life_table.last_time)}."
        )
        yield visit_gap_sentence(results.life_table.visit_gap, results.outside.visit_gap is not None)
    if results.known is not None or results.life_table is not None:
        yield f"The clinic was taken to see {100 * results.outside.reaching:g}% of the community's events."


def by_region(briefing: Briefing) -> Iterator[str]:
    if isinstance(regions := regions_of(briefing.results, briefing.horizon), Regions):
        yield f"Estimates were also made by {briefing.analysis.data.group}, called regions here."
        yield regions_method(regions, briefing.results)


def further_methods(briefing: Briefing) -> Iterator[str]:
    yield _checks(briefing)
    if briefing.analysis.uses_remedy:
        yield REMEDY_NOTE
    for extra, outcome in briefing.outcomes.items():
        if not isinstance(outcome, str):
            yield _longer_analysis(briefing, extra, outcome)
    if briefing.analysis.what_ifs and briefing.results.main_fit is not None:
        yield "Hypothetical communities were simulated from the fit, with stated mixes of covariates."
    if briefing.analysis.kept_models:
        yield "Alternative models were also fitted, and are set beside this one."
    simulated = briefing.analysis.what_ifs or any(extra.startswith("draws") for extra in briefing.outcomes)
    curves = f", with lifelines {version('lifelines')}" if simulated else ""
    yield f"We used referral-core {version('referral-core')}{curves}."


def _checks(briefing: Briefing) -> str:
    if not briefing.with_verdict("passed") and not briefing.with_verdict("failed"):
        return ""
    if briefing.is_delayed_entry:
        return "Whether entry and event times were independent was tested by the conditional Kendall's tau."
    return "The model's fit was checked by tests that share one 5% level, by Holm's procedure."


def _longer_analysis(briefing: Briefing, extra: Extra, outcome: Any) -> str:
    (kind, method), analysis = kind_and_method(extra), briefing.analysis
    estimator = f"the {METHOD_NAMES[method].lower()} estimator"
    match kind:
        case "bootstrap":
            return (
                f"Percentile intervals for {estimator} were also found from {outcome.resamples:,} bootstrap "
                f"resamples of people (seed {analysis.seed})."
            )
        case "draws":
            covariates = "drawn independently" if analysis.independent_draws else "resampled by weight"
            return (
                f"A community was simulated from each of {len(outcome):,} draws of the parameters of "
                f"{estimator}, with covariates {covariates} (seed {analysis.seed})."
            )
        case "families":
            return "Distributions for the time to the event were compared by the full likelihood's AIC."
        case "groups":
            return (
                f"Each region was also fitted on its own, by {estimator}."
                + " Equal effects were tested by a likelihood ratio with a Bartlett correction."
                * bool(briefing.results.cohort.terms and len(outcome.effects.compared) > 1)
            )
    return "In a sensitivity analysis, the model was refitted with one choice changed at a time."
