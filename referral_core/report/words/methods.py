"""The methods, fit for a journal, and the paper to cite. They name every option in use, and no other."""

import re
from collections.abc import Iterator
from datetime import date
from importlib.metadata import version
from typing import Any

from referral_core.analysis.answer import Answer, clinic
from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.longer_analyses import kind_and_method
from referral_core.analysis.settings import Extra
from referral_core.checks.report import ENTRY
from referral_core.cohort.settings import DataSettings, cohort_arguments
from referral_core.inference.visit_gap import gap_in_words
from referral_core.report.words import regions
from referral_core.typeset.cells import Count, capitalised, joined, listed
from referral_core.unavailable import Unavailable

CITATION = (
    "Tom BDM, Farewell VT, Bird SM (2014). Maximum likelihood and pseudo score approaches for parametric "
    "time-to-event analysis with informative entry times. Annals of Applied Statistics 8(2), 726–746. "
    "doi:10.1214/14-AOAS725."
)
# By the kind of the note that reading the file left. An option that changed nobody's record leaves none.
_DONE_IN_READING = {
    "rows_joined": "Each person's rows were joined into one record.",
    "coarse_dates": "A date known only to the year or month was taken at the middle of the part of that "
    "period which the person's other dates allowed.",
    "event_in_period_of_onset": "An event in the same year or month as onset was put up to a third of that "
    "period after it.",
    "ties_moved": "A referral recorded at exactly onset or the event was taken for rounding, and moved just "
    "inside the interval between them.",
    "referral_at_event": "An event dated up to a year before the first visit was taken to have caused the "
    "referral, which was moved to the event.",
    "censored_at_end": "People followed beyond the end of follow-up were censored there.",
    "follow_up_extended": "The end of follow-up was extended to the latest exit.",
}


def paragraphs(answer: Answer) -> list[str]:
    """The people, the model, its estimation, and whatever else was done."""
    found = [joined(*_people(answer)), *answer.methods(), joined(*_register(answer))]
    if by_region := answer.regions:
        called = f"Estimates were also made by {answer.analysis.data.group}, called regions here."
        found.append(joined(called, regions.method(answer, by_region)))
    return list(filter(None, [*found, joined(*_further(answer))]))


def subgroup(data: DataSettings) -> str:
    """Such as "whose sex was F". Empty if everyone was kept."""
    return " and ".join(f"whose {name} was {' or '.join(map(str, values))}" for name, values in data.keep)


def visit_gap_sentence(gap: float, stated: bool) -> str:
    """Whom the life table took to have dropped out."""
    if gap == 0:
        why = (
            "The gap between visits was stated as none"
            if stated
            else "The file shows no usual gap between visits"
        )
        return f"{why}, so anyone event-free and last seen before the close counts as having dropped out."
    source = "as stated" if stated else "judged from the last contacts on file"
    return (
        f"Visits are taken to be up to {gap_in_words(gap)} apart, {source}. Anyone event-free and last seen "
        "within that time of the end of follow-up counts as still attending, and not as having dropped out."
    )


def _people(answer: Answer) -> Iterator[str]:
    cohort, wording, data = answer.cohort, answer.wording, answer.analysis.data
    whose = f", in the subgroup {subgroup(data)}" if data.keep else ""
    people = "simulated people" if answer.source.simulated else "people"
    yield (
        f"We analysed the time from {wording.onset} to {wording.event} in {Count(len(cohort))} {people} from "
        f"{wording.place}{whose}."
    )
    limits = {
        "the records began": data.records_begin,
        "recruitment closed": data.close,
        "follow-up ended": None if data.follow_up_end == data.close else data.follow_up_end,
    }
    # A limit may also name a column, which gives each person their own.
    if dated := [f"{what} on {day}" for what, limit in limits.items() if (day := _written_out(limit))]:
        yield f"{capitalised(listed(dated))}."
    kinds = {note.kind for note in cohort.note_records}
    yield from (said for kind, said in _DONE_IN_READING.items() if kind in kinds)
    if clinic.anyone_died(cohort):
        yield "A death before the event was treated as censoring."
    if cohort.last_clear is not None:
        yield "People without the event were censored at their last clear test."
    if clinic.anyone_treated(cohort):
        yield (
            "Follow-up was censored at the start of treatment, so the figures describe progression without "
            "it, provided that treatment did not go to those nearest the event."
        )
    if left_out := len(cohort.excluded):
        yield f"We left out {Count(left_out).people} whose records were incomplete or inconsistent."
    given = cohort_arguments(data)
    for name, cuts in given.get("bands", {}).items():
        yield f"We cut {name} into bands at {listed([f'{cut:,.10g}' for cut in cuts])}."
    for name, changes in given.get("merge", {}).items():
        merged = listed([f"“{old}” as “{new}”" for old, new in changes.items()])
        yield f"Categories of {name} were merged, counting {merged}."
    if "unknown_category" in kinds:
        yield "A missing category was counted as a category of its own, “Unknown”."


def _written_out(limit: object) -> str:
    try:
        day = date.fromisoformat(str(limit)) if re.fullmatch(r"\d{4}-\d\d-\d\d", str(limit)) else None
    except ValueError:
        return ""
    return "" if day is None else f"{day.day} {day:%B %Y}"


def _register(answer: Answer) -> Iterator[str]:
    outside = answer.results.outside
    if table := answer.results.life_table:
        yield (
            "A life table, which uses no model of referral, divided each event by the number of people in a "
            "register of onsets who had been followed that long, and by the Kaplan–Meier chance of not "
            f"having dropped out. It ends at {answer.unit.words(table.last_time)}."
        )
        yield visit_gap_sentence(table.visit_gap, outside.visit_gap is not None)
    if table or answer.unaccounted:
        yield f"The clinic was taken to see {100 * outside.reaching:g}% of the community's events."


def _further(answer: Answer) -> Iterator[str]:
    analysis = answer.analysis
    tested = [name for name, found in answer.findings.items() if found.verdict in ("passed", "failed")]
    if list(answer.findings) == tested == [ENTRY]:
        yield "Whether entry and event times were independent was tested by the conditional Kendall's tau."
    elif tested:
        yield "The model's fit was checked by tests that share one 5% level, by Holm's procedure."
    if analysis.uses_remedy:
        yield "The model was changed after a check failed."
    for extra, outcome in answer.outcomes.items():
        if not isinstance(outcome, Unavailable):
            yield _longer_analysis(answer, extra, outcome)
    if analysis.what_ifs and answer.fit:
        yield "Hypothetical communities were simulated from the fit, with stated mixes of covariates."
    if analysis.kept_models:
        yield "Alternative models were also fitted, and are set beside this one."
    simulated = analysis.what_ifs or any(extra.startswith("draws") for extra in answer.outcomes)
    curves = f", with lifelines {version('lifelines')}" if simulated else ""
    yield f"We used referral-core {version('referral-core')}{curves}."


def _longer_analysis(answer: Answer, extra: Extra, outcome: Any) -> str:
    (kind, method), analysis = kind_and_method(extra), answer.analysis
    estimator = f"the {LABELS[method].key.lower()} estimator"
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
            said = f"Each region was also fitted on its own, by {estimator}."
            if answer.cohort.terms and len(outcome.effects.compared) > 1:
                said += " Equal effects were tested by a likelihood ratio with a Bartlett correction."
            return said
    return "In a sensitivity analysis, the model was refitted with one choice changed at a time."
