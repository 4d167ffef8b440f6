"""The notes on how the file was read, without their counts.

A note does not record its counts, so they all go, large or small. A kind that is not listed is withheld.
"""

from dataclasses import replace

from referral_core.cohort.settings import DataSettings
from referral_core.reading.notes import Note

_HOLD_NO_COUNT = {
    "age_at_onset", "categories", "code_for_unknown", "date_form", "date_order", "encoding",
    "exit_from_referral", "follow_up_extended", "formulas", "last_century", "long_times", "merged",
    "nobody_referred_early", "onset_window", "placeholder_onsets", "renamed_columns", "repeated_ids", "sheet",
    "skipped_rows", "study_limit", "thousands", "undated_deaths", "uneven_rows", "unused_last_clear",
    "unused_treatment", "blank_before_event", "gaps", "rows_after_event",
}  # fmt: skip
_WITHOUT_COUNTS = {
    "birth_unknown": "Some people have no date of birth, so their age is unknown.",
    "censored_at_end": "People followed beyond the end of follow-up were censored there.",
    "coarse_dates": "Some dates are known only to the year or month, and were taken near its middle.",
    "death_as_censoring": "{Some} statuses other than the event, such as death, are treated as censoring. So "
    "the rates describe people who would live long enough to have the event.",
    "deaths": "Deaths before the event end follow-up. Deaths after it change nothing.",
    "deaths_after_contact": "some people died over two years after they were last seen, so a death rate "
    "taken from this file will be too high. State the rate instead.",
    "event_date": "People with a date or time of the event had it. The others are event-free at exit.",
    "event_in_period_of_onset": "Where onset and the event fall in the same year or month, the event was put "
    "up to a third of that period after onset.",
    "last_clear": "Events happened between the last clear test and the day they were found. Follow-up "
    "without the event ends at the last clear test.",
    "left_out": "Some people were left out for problems in their rows.",
    "left_out_differ": "the people left out differ from the rest by more than chance. The results may not "
    "describe the whole clinic.",
    "left_out_event": "the people left out seem to differ from the rest in whether they had the event, so "
    "the rates may be far out. Correct their rows before using them.",
    "one_close": "the close is the same time after onset for everyone, yet few of the people without the "
    "event were followed that long. Unless all onsets were on the same day, the correction is wrong.",
    "placeholder_dates": "{Some} dates were read as placeholders, meaning that the thing did not happen.",
    "referral_at_event": "An event dated up to a year before the first visit was taken to be what brought "
    "the person to the clinic.",
    "rows_joined": "Each person's rows were joined into one.",
    "rows_without_times": "Rows with no times at all are not counted as patients.",
    "status": "The values that mean the event are among the settings, unless they are the usual ones.",
    "ties_kept": "Some referrals are at exactly onset or the event, which has its own probability.",
    "ties_moved": "Some referrals at exactly onset or the event were taken for rounding, and moved just "
    "inside the interval.",
    "treated_between_tests": "for some people, treatment began between the last clear test and the finding "
    "of the event. If they had the event before treatment, the rate is too low.",
    "treatment": "Follow-up ends at the start of treatment. Events after it do not count.",
    "unknown_category": "Blanks in a risk factor are counted as “Unknown”.",
    "unused_death": "the file seems to record deaths, but they are not used. Those people count as leaving "
    "the clinic, which makes the community too small. Give the times of death, or state a death rate.",
}
_NOT_LISTED = "{Some} details of how the file was read may hold counts, so they are only on the dashboard."


def without_counts(note: Note, data: DataSettings) -> Note:
    if note.kind in _HOLD_NO_COUNT:
        # A note on "one row" gives a count.
        return replace(note, row_count=note.row_count and 2)
    if note.kind == "subgroup":
        whose = " and whose ".join(f"“{name}” is {' or '.join(values)}" for name, values in data.keep)
        return Note(note.kind, f"Every result is for the subgroup whose {whose}.")
    text = _WITHOUT_COUNTS.get(note.kind, _NOT_LISTED)
    return Note(note.kind, text.format(Some="some" if note.doubt else "Some"), note.doubt)
