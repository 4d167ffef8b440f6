"""The methods paragraph's sentences on deaths, treatment and the clinic's other ways."""

from collections.abc import Iterator

from referral_core.analysis import clinic_options as clinic
from referral_core.analysis.results import Results
from referral_core.inference.fitted_model import solution_of
from referral_core.reading.cells import people
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.hiding.warnings import death_rate
from referral_core.report.words.allowances import each_pattern
from referral_core.report.words.numbers import years


def censoring(results: Results) -> Iterator[str]:
    if clinic.anyone_died(results.cohort):
        yield "A death before the event was treated as censoring."
    if results.cohort.last_clear is not None:
        yield "People without the event were censored at their last clear test."
    if clinic.anyone_treated(results.cohort):
        yield (
            "Follow-up was censored at the start of treatment, so the figures describe progression without "
            "it, provided that treatment did not go to those nearest the event."
        )


def between_tests(results: Results) -> str:
    """For delayed entry."""
    if not clinic.found_at_visits(results.cohort):
        return ""
    return "In that model, events were interval-censored between the last clear test and the next."


def extensions(briefing: Briefing) -> Iterator[str]:
    """Needs a fit."""
    results = briefing.results
    fit, model = results.main_fit, results.model
    assert fit is not None
    added = {
        "people who died before they could be referred, with death independent of progression": (
            results.with_deaths is not None
        ),
        f"a separate mixture for {each_pattern(results)}": model.referral_by is not None,
        "routine referral at a constant rate, competing with referral through illness": (
            model.routine_referral
        ),
        "a log-linear trend over calendar time in the chance that a referral reached the file": (
            model.intake_trend
        ),
        "records that began after some people's onset, so that earlier referrals were not on file": (
            solution_of(fit).model.on_file.late_records and not clinic.has_backlog(fit)
        ),
        f"a backlog, so that anyone first seen within {years(fit.cohort.backlog)} of the start of the "
        "records was known only to have been due by then": clinic.has_backlog(fit),
        "events that were interval-censored between the last clear test and the next": (
            clinic.found_at_visits(fit.cohort)
        ),
    }
    if used := [words for words, chosen in added.items() if chosen]:
        yield f"Extending the published method, the model allowed for {'; '.join(used)}."
    if results.with_deaths is not None:
        yield death_rate(results, briefing.small)
        yield (
            "The main estimate is progression if nobody died (net risk). The figure that counts deaths is "
            "the cumulative incidence with death as a competing risk, and projections count only the living."
        )
    if (scaled_for := briefing.small.left_out(fit.cohort).scaled_for) != 0:
        scaled = "scaled up for the people"
        if scaled_for is not None:
            scaled = f"multiplied by {fit.cohort.stands_for:.3g} for the {people(scaled_for)}"
        yield (
            f"Counts were {scaled} left out over a missing or unreadable value, taken to be missing "
            "completely at random."
        )
