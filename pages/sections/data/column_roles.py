"""Which column is which: the times, the event and the covariates."""

import pandas as pd
import streamlit as st

from pages.sections.data import drafting
from pages.shared import widgets
from referral_core.cohort.durations import UNITS_PER_YEAR
from referral_core.cohort.events import list_statuses
from referral_core.cohort.intake import Intake
from referral_core.cohort.optional_times import LIMITS
from referral_core.cohort.preview import category_levels
from referral_core.errors import DataError
from referral_core.reading.cells import key, people

_TIMES = {"dates": "Calendar dates or years", "durations": "Times since onset"}


def draw(table: pd.DataFrame) -> None:
    settings = drafting.current().settings
    st.caption("For a new file these are guesses, from the names and contents. Please check each one.")
    drafting.control(
        st.radio, "The file gives", "times", settings.times, _switch_times,
        options=list(_TIMES), format_func=_TIMES.get, horizontal=True,
    )  # fmt: skip
    onset, referral, last = st.columns(3)
    with onset:
        if settings.times == "dates":
            first, latest = settings.onsets
            drafting.column(
                "Onset (infection, diagnosis)", "onset", first, lambda new: set_onsets(new, latest)
            )
        else:
            drafting.choice("Unit of time", "unit", {unit: unit for unit in UNITS_PER_YEAR})
    with referral:
        drafting.column("Referral (first visit)", "referral", settings.referral)
    with last:
        drafting.column("Exit (event or last seen)", "exit", settings.exit)

    status, values, dated = st.columns(3)
    with status:
        drafting.column("Status (event or not)", "event", settings.event, _set_status)
    with values:
        _event_values(table)
    if settings.times == "dates":
        with dated:
            label = "Or the event's date (blank if none)"
            drafting.column(label, "event_date", settings.event_date, placeholder="No such column")
    _covariates(table)


def set_onsets(first: str | None, latest: str | None) -> None:
    drafting.change(onset=first if first is None or latest is None else (first, latest))


def _switch_times(times: str) -> None:
    drafting.change(times=times, **dict.fromkeys(LIMITS))
    drafting.current().close_in_column = times == "durations"


def _set_status(column: str | None) -> None:
    drafting.change(event=column, event_values=None)


def _event_values(table: pd.DataFrame) -> None:
    settings, counts, chosen = drafting.current().settings, {}, []
    try:
        statuses = list_statuses(Intake(table), settings.event)
    except DataError:
        pass  # The last step says what is wrong with the column.
    else:
        counts = dict(zip(statuses.labels, statuses.counts, strict=True))
        wanted = statuses.usual or () if settings.event_values is None else settings.event_values
        chosen = [text for text in counts if key(text) in map(key, wanted)]
    drafting.control(
        st.multiselect, "Values that mean the event", "event_values", chosen,
        lambda new: drafting.change(event_values=new),
        options=list(counts), format_func=lambda text: f"{text} ({people(counts[text])})",
        placeholder="Choose one or more", disabled=not counts,
    )  # fmt: skip


def _covariates(table: pd.DataFrame) -> None:
    draft = drafting.current()
    settings = draft.settings
    free = [name for name in draft.columns if name not in settings.roles]
    drafting.bound(
        st.multiselect, "Risk factors (covariates)", "covariates",
        options=list(dict.fromkeys([*free, *settings.covariates])), placeholder="None",
    )  # fmt: skip
    with st.container(horizontal=True):
        for name in settings.covariates:
            _how_to_read(table, name)


def _how_to_read(table: pd.DataFrame, name: str) -> None:
    """One box for each covariate: numbers, or categories against a reference of the user's choice."""
    settings = drafting.current().settings
    usual = category_levels(table, name, categorical=False)
    levels = usual or category_levels(table, name, categorical=True)
    references = {f"Categories, compared with {level}": level for level in levels}
    options = [*([] if usual else ["Numbers"]), *references]
    stated = dict(settings.reference).get(name)
    if stated is None and levels and (usual or name in settings.categorical):
        stated = levels[0]
    shown = (
        next((text for text, level in references.items() if key(level) == key(stated)), None)
        if stated
        else options[0]
    )

    def apply(text: str) -> None:
        now = drafting.current().settings
        reference = [pair for pair in now.reference if pair[0] != name]
        reference += [(name, references[text])] if text in references else []
        drafting.change(
            reference=reference, categorical=[other for other in now.categorical if other != name]
        )

    label = widgets.plain(f"Read {name} as")
    drafting.control(st.selectbox, label, f"covariate:{name}", shown, apply, options=options, width=360)
