"""The methods' sentences on who was analysed, and how their records became times."""

import re
from collections.abc import Iterator
from datetime import date

from referral_core.cohort.settings import DataSettings, cohort_arguments
from referral_core.reading.cells import people
from referral_core.report.documents import clinic_methods
from referral_core.report.documents.briefing import Briefing
from referral_core.report.words.allowances import listed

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


def data_methods(briefing: Briefing) -> Iterator[str]:
    cohort, wording, data = briefing.results.cohort, briefing.analysis.wording, briefing.analysis.data
    whose = f", in the subgroup {subgroup(data)}" if data.keep else ""
    yield (
        f"We analysed the time from {wording.onset} to {wording.event} in {len(cohort):,} "
        f"{'simulated ' * briefing.source.simulated}people from {wording.place}{whose}."
    )
    yield from _study_dates(briefing)
    kinds = {note.kind for note in cohort.note_records}
    yield from (said for kind, said in _DONE_IN_READING.items() if kind in kinds)
    yield from clinic_methods.censoring(briefing.results)
    if len(cohort.excluded):
        left_out = briefing.small.left_out(cohort).in_all
        who = "a few people" if left_out is None else people(left_out)
        yield f"We left out {who} whose records were incomplete or inconsistent."
    yield from _recoding(briefing)


def subgroup(data: DataSettings) -> str:
    """Such as "whose sex was F". Empty if everyone was kept."""
    return " and ".join(f"whose {name} was {' or '.join(map(str, values))}" for name, values in data.keep)


def _study_dates(briefing: Briefing) -> Iterator[str]:
    data = briefing.analysis.data
    limits = {
        "the records began": data.records_begin,
        "recruitment closed": data.close,
        "follow-up ended": None if data.follow_up_end == data.close else data.follow_up_end,
    }
    # A limit may also name a column, which gives each person their own.
    dated = [f"{what} on {day}" for what, limit in limits.items() if (day := _written_out(limit))]
    if dated:
        said = listed(dated)
        yield f"{said[0].upper()}{said[1:]}."


def _written_out(limit: object) -> str:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", str(limit)):
        return ""
    try:
        day = date.fromisoformat(str(limit))
    except ValueError:
        return ""
    return f"{day.day} {day:%B %Y}"


def _recoding(briefing: Briefing) -> Iterator[str]:
    given = cohort_arguments(briefing.analysis.data)
    for name, cuts in given.get("bands", {}).items():
        yield f"We cut {name} into bands at {listed([f'{cut:,.10g}' for cut in cuts])}."
    for name, changes in given.get("merge", {}).items():
        counted = listed([f"“{old}” as “{new}”" for old, new in changes.items()])
        yield f"Categories of {name} were merged, counting {counted}."
    if any(note.kind == "unknown_category" for note in briefing.results.cohort.note_records):
        yield "A missing category was counted as a category of its own, “Unknown”."
