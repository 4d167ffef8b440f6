"""The limits of the study: its close, the end of follow-up and the start of the records."""

from dataclasses import replace
from datetime import date

import pandas as pd
import streamlit as st

from pages.sections.data import arrival, drafting, review
from pages.shared import widgets
from referral_core.cohort.dates.columns import FIRST_YEAR, LAST_YEAR
from referral_core.cohort.guessing.preview import date_span
from referral_core.cohort.options import LIMITS
from referral_core.cohort.settings import OPTIONS
from referral_core.cohort.times.order import WHY_THE_CLOSE
from referral_core.errors import DataError

_NO_NEED = "You can skip this: delayed entry needs only each person's own follow-up, which is in the file."
_IF_LATE = "If the clinic opened late, or earlier referrals are not on file, give the start of the records."
_WHERE = {False: "The same for everyone", True: "In a column"}
_BACKLOG = {False: "No, or they are not in the file", True: "Yes, there was a backlog"}


def draw(table: pd.DataFrame) -> None:
    draft = drafting.current()
    _stand_in(table)
    st.markdown("**When did the study close, and when did the records begin?**")
    st.write(_NO_NEED if draft.event_first_is_lost else WHY_THE_CLOSE)
    if draft.limits_note:
        st.info(widgets.plain(draft.limits_note))
    if draft.settings.times == "dates":
        _propose(table)
    if not draft.event_first_is_lost:
        _limits()
    elif not draft.close_is_stand_in:
        with st.expander("Set the end of follow-up", expanded=arrival.unfolds("dates"), type="compact"):
            _limits()


def _stand_in(table: pd.DataFrame) -> None:
    """Let delayed entry do without a close. The stand-in is taken back as soon as the answer changes."""
    draft = drafting.current()
    if draft.close_is_stand_in:
        draft.settings, draft.close_is_stand_in = replace(draft.settings, close=None), False
    if draft.event_first_is_lost and draft.settings.times != "dates" and draft.settings.close is None:
        longest = drafting.stand_in_close(table, draft.settings)
        if longest is not None:
            draft.settings = replace(
                draft.settings, close=longest, follow_up_end=None, records_begin=None, backlog=0.0
            )
            draft.close_is_stand_in = True


def _limits() -> None:
    draft = drafting.current()
    dated = draft.has_calendar
    counted = "age at" if draft.settings.times == "ages" else "time from onset to"
    label = "The date of the close is" if dated else f"The {counted} the close is"
    drafting.control(
        st.radio, label, "close_in_column", draft.close_in_column, drafting.move_close,
        options=list(_WHERE), format_func=_WHERE.get, horizontal=True,
    )  # fmt: skip
    for place, setting in zip(st.columns(3), LIMITS, strict=True):
        with place:
            _limit(setting)
    if (span := draft.span) is None:
        in_dates = dated and not draft.close_in_column
        scale = "are ages" if draft.settings.times == "ages" else "count from each person's onset"
        st.caption(_IF_LATE if in_dates else f"All three {scale}. {_IF_LATE}")
        _backlog()
        return
    st.caption(
        f"The latest referral ({span.last_referral}) and the latest exit ({span.last_exit}) are only a first "
        "proposal for the close and the end of follow-up. Use the study's own dates if you know them."
    )
    st.caption(
        f"Do the records begin later than the earliest onsets? Onsets go back to {span.first_onset}, and "
        f"referrals to {span.first_referral}. {_IF_LATE}"
    )
    _backlog()
    if not draft.close_in_column and not draft.event_first_is_lost:
        drafting.control(
            st.checkbox, "I have checked these dates against what I know of the study", "close_confirmed",
            draft.close_confirmed, lambda ticked: setattr(draft, "close_confirmed", ticked),
        )  # fmt: skip


def _backlog() -> None:
    draft = drafting.current()
    if draft.settings.records_begin is None or draft.event_first_is_lost:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        drafting.control(
            st.radio, "**Did people who were already ill come in when it opened?**", "had_backlog",
            draft.settings.backlog > 0, lambda came: drafting.change(backlog=float(came)),
            options=list(_BACKLOG), format_func=_BACKLOG.get, horizontal=True,
        )  # fmt: skip
        if draft.settings.backlog > 0:
            years = float(draft.settings.backlog)
            least = min(0.01, years)
            drafting.option("backlog", shown=years, min_value=least, step=0.5, format="%g", width=200)


def _propose(table: pd.DataFrame) -> None:
    """Fill in the latest referral and exit. If the dates raise a question, the page ends with it."""
    draft = drafting.current()
    try:
        draft.span = span = draft.span or date_span(table, draft.settings)
    except DataError as error:
        review.explain(error)
        st.stop()
    if span is None or draft.close_in_column:
        return
    settings = draft.settings
    if settings.close is None:
        settings, draft.end_is_due = replace(settings, close=str(span.last_referral)), True
        draft.close_confirmed = False
    close = _as_date(settings.close)
    if draft.end_is_due and settings.follow_up_end is None and close and close <= span.last_exit:
        settings = replace(settings, follow_up_end=str(span.last_exit))
    draft.settings, draft.end_is_due = settings, False


def _limit(setting: str) -> None:
    draft = drafting.current()
    value, label = getattr(draft.settings, setting), OPTIONS[setting].prompt or OPTIONS[setting].label
    dated = draft.has_calendar
    typed = _as_date(value) if dated else None if isinstance(value, str) else value
    if draft.close_in_column or (typed is None and value is not None):
        drafting.option(setting, placeholder="Choose a column" if setting == "close" else "None")
    elif dated:
        drafting.control(
            st.date_input, label, f"{setting}:date", typed, lambda day: _set_date(setting, day), value=None,
            min_value=date(FIRST_YEAR, 1, 1), max_value=date(LAST_YEAR, 1, 1), format="YYYY-MM-DD",
        )  # fmt: skip
    else:
        drafting.control(
            st.number_input, f"{label} ({draft.settings.unit})", f"{setting}:number", typed,
            lambda time: drafting.change(**{setting: time}), value=None, step=1.0, format="%g",
        )  # fmt: skip


def _as_date(value: object) -> date | None:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        return None


def _set_date(setting: str, day: date | None) -> None:
    changes = {setting: None if day is None else str(day)}
    end = _as_date(drafting.current().settings.follow_up_end)
    if setting == "close" and day and end and end < day:
        changes["follow_up_end"] = None
    drafting.change(**changes)
