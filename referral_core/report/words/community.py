"""Whom the figures describe, and how many they are. Everything returned is plain text."""

from referral_core.analysis.by_size import events_by
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.cohort.cohort import Cohort
from referral_core.inference.cautions import stood_for
from referral_core.inference.fitted_model import is_trusted
from referral_core.inference.known_community import KnownCommunity
from referral_core.report.words.allowances import proviso
from referral_core.report.words.events import reach
from referral_core.report.words.numbers import count, span, with_interval, years

# Cards, legends and tables all use these. Those on file are those analysed and those left out.
ON_FILE, ANALYSED, SIZE = "On file at the clinic", "Analysed at the clinic", "In the community"


def risk_of(wording: Wording, time: float) -> str:
    return f"risk of {wording.event} within {years(time)}"


def stated_size(known: KnownCommunity) -> str:
    """As the user gave it, unrounded."""
    size = known.community_size()
    return f"{size.lower:,.0f}" + ("" if size.lower == size.upper else f" to {size.upper:,.0f}")


def whom_it_describes(results: Results, wording: Wording) -> str:
    """More on the headline's people. Empty if there is no headline."""
    if results.headline is None:
        return ""
    if results.model.event_first_is_lost:
        return (
            f"The figure describes people like those who come to {wording.place}, counted from "
            f"{wording.onset}. It assumes that when someone is referred says nothing about their outlook."
        )
    if (known := results.known) is None:
        return (
            f"The corrected figure describes the people seen at {wording.place}, and those like them who had "
            "not been referred yet. People who never progress and are never referred leave no trace at a "
            "clinic. If there are any, the real community is larger, and its rate is lower."
        )
    whom = (
        f"The figure describes all {stated_size(known)} people whose {wording.onset} came before the study "
        "closed"
    )
    if known.reaching < 1:
        whom += f", given that {100 * known.reaching:g}% of their events reach {wording.place}"
    share = known.unaccounted()
    if share.estimate == 0:
        return f"{whom}. The clinic's data accounts for all of them."
    return (
        f"{whom}. The clinic's data cannot account for {with_interval(share)} of them, who are taken "
        "never to progress."
    )


def events_sentence(results: Results, wording: Wording, horizon: float) -> str:
    """The number of events, which a clinic pins down better than the rate. Empty if not to be trusted."""
    if results.headline is None or not results.headline.trusted:
        return ""
    if (events := events_by(results, horizon)) is None:
        return ""
    expected = (
        f"About {count(events.estimate)} people (95% interval {span(events, count)}) "
        f"{'would' if proviso(results) else 'are expected to'} {reach(wording)} within {years(horizon)} "
        f"of {wording.onset}{proviso(results)}."
    )
    if results.known is not None:
        return expected
    return f"{expected} That number is firmer than the rate: people who never progress do not change it."


def size_sentence(results: Results, wording: Wording, left_out_counts: bool = True) -> str:
    """Without `left_out_counts`, it gives no number from which those left out could be counted."""
    who, scaled = _those_on_file(results.cohort, wording, left_out_counts)
    fit, known = results.main_fit, results.known
    if results.model.event_first_is_lost:
        return f"{who} cannot give the community's size, since those who had the event first left no record."
    if fit is None or not is_trusted(fit):
        return f"{who} cannot give a reliable size for the community that they came from."
    size = with_interval(fit.community_size(), count)
    if known is None:
        return f"{who} stand for a community of about {size}, not counting any who never progress.{scaled}"
    return (
        f"{who} come from a community of {stated_size(known)}. Their data accounts for about {size}.{scaled}"
    )


def _those_on_file(cohort: Cohort, wording: Wording, left_out_counts: bool) -> tuple[str, str]:
    """The people whom the size rests on, and a sentence on any who were left out, with its leading space."""
    analysed, left_out, scaled_for = len(cohort), len(cohort.excluded), stood_for(cohort)
    if not left_out:
        return f"The {analysed:,} people seen at {wording.place}", ""
    if not left_out_counts:
        scaled = (
            "scaled up for those left out with a missing value"
            if scaled_for
            else "not scaled up for those left out"
        )
        return f"The {analysed:,} people analysed at {wording.place}", f" Counts are {scaled}."
    if scaled_for == left_out:
        scaled = f" Of those on file, {analysed:,} were analysed, and counts are scaled up for the rest."
        return f"The {analysed + left_out:,} people on file at {wording.place}", scaled
    scaled = f"are scaled up for only {scaled_for:,} of" if scaled_for else "are not scaled up for"
    whom = f"The {analysed:,} people analysed, of {analysed + left_out:,} on file at {wording.place},"
    return whom, f" Counts {scaled} those left out."


def whom_the_model_describes(results: Results, subject: str = "These figures") -> str:
    """For any figure that does not use a stated size. Empty if none is stated."""
    if results.known is None:
        return ""
    return (
        f"{subject} describe only the people whom the clinic's data can account for, and not the whole "
        f"community of {stated_size(results.known)}."
    )
