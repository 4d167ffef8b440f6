"""The methods paragraph, fit for a journal, and the paper to cite."""

from collections.abc import Iterator

from referral_core.analysis.cut_points import write_nu
from referral_core.analysis.results import Results
from referral_core.model.families import FAMILIES
from referral_core.report.documents import clinic_methods
from referral_core.report.documents.briefing import Briefing
from referral_core.report.words.checks import REMEDY_NOTE
from referral_core.report.words.further import knots_note
from referral_core.report.words.numbers import years

CITATION = (
    "Tom BDM, Farewell VT, Bird SM (2014). Maximum likelihood and pseudo score approaches for parametric "
    "time-to-event analysis with informative entry times. Annals of Applied Statistics 8(2), 726–746. "
    "doi:10.1214/14-AOAS725."
)
_ESTIMATORS = {
    "hybrid": "the hybrid pseudo score, which weights each person by the inverse of their chance of being "
    "seen, with sandwich standard errors",
    "full": "the full likelihood, conditional on referral before the close, with standard errors from the "
    "observed information",
}


def methods(briefing: Briefing) -> str:
    remedy = [REMEDY_NOTE] if briefing.analysis.uses_remedy else []
    if briefing.is_delayed_entry:
        return " ".join([*_delayed_entry(briefing), *remedy])
    return " ".join([*_correction(briefing), *_outside_knowledge(briefing.results), *remedy])


def _subject(briefing: Briefing) -> str:
    wording = briefing.analysis.wording
    people = f"{len(briefing.results.cohort):,} {'simulated ' * briefing.source.simulated}people"
    return f"The time from {wording.onset} to {wording.event} in {people}"


def _delayed_entry(briefing: Briefing) -> Iterator[str]:
    results = briefing.results
    yield (
        f"{_subject(briefing)} was analysed by the Kaplan–Meier method with delayed entry (left truncation): "
        "each person was at risk from referral to exit. Intervals are 95%, by Greenwood's formula on the "
        "log-log scale."
    )
    if results.delayed_entry_note:
        yield results.delayed_entry_note
    if not isinstance(results.uncorrected.delayed_entry_regression, str):
        yield (
            f"A {FAMILIES[results.model.family].label} regression with "
            f"{', '.join(results.cohort.covariates) or 'no covariates'} was fitted by maximum likelihood, "
            "conditional on being event-free at referral."
        )
    yield from clinic_methods.censoring(results)
    if results.cohort.window is not None:
        yield "Each onset was taken at the midpoint of its window."
    yield (
        "The correction of Tom, Farewell and Bird (2014) was not applied, because people who have the event "
        "before referral do not reach the file. The clinic's own figure is the Kaplan–Meier estimate that "
        "ignores entry."
    )


def _outside_knowledge(results: Results) -> Iterator[str]:
    if results.known is not None:
        size = results.known.community_size()
        exact = size.lower == size.upper
        stated = (
            f"{size.estimate:,.0f}"
            if exact
            else f"{size.lower:,.0f} to {size.upper:,.0f}, a log-normal 95% range"
        )
        yield (
            "Going beyond the paper, the headline, median and projections use a stated community size "
            f"({stated}). The rate is the weighted number of events divided by that size, so people whom the "
            "weights do not account for are taken never to have the event. Where the weights sum to more "
            "than the size, the number of events is first adjusted by its regression on their sum. The "
            "interval uses influence values and a t quantile. "
            "Coefficients and figures by group do not use the stated size."
        )
    elif results.main_fit is not None:
        yield "No community size was used, so the rate describes only those whom the weights account for."
    if results.life_table is not None:
        yield (
            "A life table, which uses no model of referral, divided each event by the number of people in a "
            "register of onsets who had been followed that long, and by the Kaplan–Meier chance of "
            f"not having dropped out. It ends at {years(results.life_table.last_time)}."
        )
    if results.known is not None or results.life_table is not None:
        yield f"The clinic was taken to see {100 * results.outside.reaching:g}% of the community's events."


def _correction(briefing: Briefing) -> list[str]:
    results = briefing.results
    cohort, model = results.cohort, results.model
    covariates = ", ".join(cohort.covariates) or "no covariates"
    sentences = [
        f"{_subject(briefing)} was modelled by "
        f"{FAMILIES[model.family].label} regression with {covariates}, allowing for referral that depends on "
        "progression (Tom, Farewell and Bird, 2014).",
        "The time to referral, as a fraction of the time to the event, was taken to follow a mixture of "
        f"uniform distributions with cut points {write_nu(model.nu)}.",
    ]
    if briefing.analysis.uses_searched_nu:
        sentences.append("These were chosen by a search of the data, which the intervals do not allow for.")
    if (fit := results.main_fit) is None:
        return [*sentences, "Neither estimator gave a result."]
    if knots := knots_note(fit):
        sentences.append(f"The log cumulative hazard was a natural cubic spline in log time. {knots}")
    mixture = fit.referral_mixture
    if (mixture.start == mixture.end).any():
        sentences.append("Referral at exactly onset or at the event had a probability of its own.")
    sentences += clinic_methods.extensions(results)
    sentences.append(f"The corrected figures come from {_ESTIMATORS[fit.method]}.")
    if fit.method == "hybrid" and (~cohort.event & (cohort.exit < cohort.follow_up_end)).any():
        sentences.append(
            "People last seen before the end of follow-up kept the paper's weights."
            if model.paper_weights
            else "Departing from the paper, people last seen before the end of follow-up contributed the "
            "expectation of their weighted score."
        )
    if fit.method == "full" and cohort.window is not None:
        sentences.append("Each onset was integrated over its window.")
    sentences.append(
        "The community's size is the sum of the weights, and its progression is the weighted mean of the "
        "fitted distributions. Intervals are 95%, on the log scale for counts and the logit scale for rates. "
        "The clinic's own figure is the Kaplan–Meier estimate that ignores entry."
    )
    return sentences
