"""Choices about the documents that a particular analysis cannot honour."""

from referral_core.analysis.report_settings import ReportSettings
from referral_core.analysis.results import Results
from referral_core.errors import DataError
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.report.documents.hiding.steps import event_times
from referral_core.report.documents.small_counts import SmallCounts
from referral_core.report.words.numbers import count, years


def refusal_of(report: ReportSettings, results: Results, horizon: float) -> str:
    """The reason and the remedy, or nothing."""
    try:
        report.check()
    except DataError as error:
        return str(error)
    small = SmallCounts(report.hide_counts_below)
    return _of_population(report.population, results) or _of_threshold(small, results, horizon)


def _of_population(population: float | None, results: Results) -> str:
    if population is None:
        return ""
    size, who = float(len(results.cohort)), f"the {len(results.cohort):,} people analysed"
    headline = results.headline
    if headline is not None and headline.trusted and not isinstance(headline.curve, KaplanMeier):
        size = headline.curve.community_size().estimate
        who = f"the community of about {count(size)} people with the disease"
    if population >= size:
        return ""
    return (
        f"The population of {population:,.0f} is smaller than {who}. Give everyone who lives in the area, "
        "with the disease or not."
    )


def _of_threshold(small: SmallCounts, results: Results, horizon: float) -> str:
    """The clinic's own figure at the horizon opens every document, and would tell its number of events."""
    curves = [event_times(results.cohort)]
    if results.model.event_first_is_lost and isinstance(results.delayed_entry, KaplanMeier):
        curves.append(event_times(results.cohort, results.delayed_entry.start))
    if results.life_table is not None:
        horizon = min(horizon, results.life_table.last_time)
    if not any(small.is_small(count) for times in curves for count in (len(times), (times <= horizon).sum())):
        return ""
    return (
        f"Counts below {small.below:,} cannot be hidden: the clinic's own figure at {years(horizon)} itself "
        "rests on fewer events than that. Choose a later horizon, or a lower threshold."
    )
