"""A file that is still being described. Until it is confirmed, the analysis in use is untouched."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.shared import cached, state
from referral_core.analysis.death_table import check_death_rate
from referral_core.analysis.settings import ModelSettings, Source, Wording
from referral_core.cohort.carry_over import carry_over
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.columns import FIRST_YEAR, LAST_YEAR
from referral_core.cohort.dates.roles import DateSpan
from referral_core.cohort.guessing import guess_settings
from referral_core.cohort.longest_exit import longest_exit
from referral_core.cohort.offers import settled, with_consent
from referral_core.cohort.optional_times import LIMITS
from referral_core.cohort.settings import DataSettings, reading_arguments
from referral_core.errors import DataError

_DATE_COLUMNS = {"times", "onset", "referral", "exit", "event_date", "date_order", "sheet", "header_row"}
_ABOUT_THE_CLINIC = ("death_rate", "routine_referral", "intake_trend")
_NO_CONSENT: dict[str, Any] = {"invalid": "raise", "consented": None}


@dataclass
class Draft:
    source: Source
    settings: DataSettings
    # The columns that the settings were guessed or chosen for.
    columns: tuple[str, ...] = ()
    sheets: tuple[str, ...] | None = None
    span: DateSpan | None = None
    close_in_column: bool = False
    close_confirmed: bool = False
    # Whether the close is only the longest follow-up, which is all that delayed entry needs.
    close_is_stand_in: bool = False
    # None until the user answers: it decides the method, so it has no default.
    event_first_is_lost: bool | None = None
    # Holds the other answers about the clinic.
    model: ModelSettings = field(default_factory=ModelSettings)
    wording: Wording = field(default_factory=Wording)
    # Whether this began as the data in use, whose model and wording it then keeps.
    same_study: bool = False
    is_corrected_copy: bool = False
    # Columns that had been chosen, and that the corrected copy lacks.
    lost_columns: tuple[str, ...] = ()

    @property
    def has_calendar(self) -> bool:
        """Whether the limits of the study can be given as dates."""
        settings = self.settings
        born = settings.times == "ages" and settings.birth is not None
        return settings.times == "dates" or settings.onset_date is not None or born


def is_open() -> bool:
    return "draft" in st.session_state


def current() -> Draft:
    return st.session_state.draft


def begin(source: Source) -> None:
    now = state.current()
    wording = now.analysis.wording if source.digest == now.source.digest else Wording()
    st.session_state.draft = Draft(source, DataSettings(), wording=wording)
    st.session_state.pop("death_rate_source", None)


def swap_file(source: Source) -> None:
    """A corrected copy keeps the choices made so far, but not the consent: its rows are other rows."""
    draft = current()
    settings = replace(draft.settings, **_NO_CONSENT)
    st.session_state.draft = replace(
        draft,
        source=source,
        settings=settings,
        sheets=None,
        span=None,
        close_confirmed=False,
        is_corrected_copy=True,
        lost_columns=(),
    )


def reopen() -> None:
    """Start from the data in use, with its answers."""
    source, analysis = state.current().source, state.current().analysis
    settings, unchecked = analysis.data, close_may_be_unchecked()
    table = cached.table(source, settings)
    stand_in = unchecked and settings.times != "dates" and settings.close == stand_in_close(table, settings)
    st.session_state.draft = Draft(
        source,
        with_consent(settings, cached.cohort(source, settings)),
        tuple(table.columns),
        close_in_column=stand_in or settings.close in table.columns,
        close_confirmed=not unchecked,
        close_is_stand_in=stand_in,
        event_first_is_lost=analysis.model.event_first_is_lost,
        model=analysis.model,
        wording=analysis.wording,
        same_study=True,
    )


def stand_in_close(table: pd.DataFrame, settings: DataSettings) -> float | None:
    """The longest follow-up, or a little longer where that number would be read as a calendar year."""
    longest = longest_exit(table, settings)
    is_year = settings.onset_date is not None and longest is not None and FIRST_YEAR <= longest < LAST_YEAR
    return float(LAST_YEAR) if is_year else longest


def close_may_be_unchecked() -> bool:
    """Of the data in use. Delayed entry asks for no check of the close, and an example needs none."""
    source, analysis = state.current().source, state.current().analysis
    in_column = analysis.data.close in cached.table(source, analysis.data).columns
    return analysis.model.event_first_is_lost and not in_column and source.known is None


def discard() -> None:
    st.session_state.pop("draft", None)


def confirm(cohort: Cohort) -> None:
    """Only for a draft that has just built this cohort, and has no step left."""
    draft = current()
    state.adopt(draft.source, settled(draft.settings, cohort), draft.same_study)
    state.update("model.event_first_is_lost", draft.event_first_is_lost)
    state.update("wording", draft.wording)
    for setting in _ABOUT_THE_CLINIC:
        state.update(f"model.{setting}", getattr(draft.model, setting))
    discard()


def answer(**changes: Any) -> None:
    if is_open():
        current().model = replace(current().model, **changes)


def step_left(cohort: Cohort) -> str:
    """What the user must still do before the draft can be used. Empty if nothing."""
    draft = current()
    if draft.event_first_is_lost is None:
        return "First answer the question in step 3. It decides the method."
    proposed = draft.settings.times == "dates" and not draft.close_in_column
    if proposed and not draft.close_confirmed and not draft.event_first_is_lost:
        return "First tick the box in step 3, to confirm the dates of the study."
    try:
        check_death_rate(cohort, replace(draft.model, event_first_is_lost=draft.event_first_is_lost))
    except DataError as error:
        return error.describe(arguments=False)
    return ""


def guess_if_new(table: pd.DataFrame) -> None:
    """Guess the roles once, and again whenever another sheet or header brings other columns."""
    draft = current()
    if draft.columns != tuple(table.columns):
        if draft.is_corrected_copy and draft.columns:
            draft.settings, lost = carry_over(draft.settings, draft.columns, table)
            draft.lost_columns = tuple(lost)
        else:
            draft.settings = replace(guess_settings(table), **reading_arguments(draft.settings))
            draft.close_is_stand_in = False
        draft.columns = tuple(table.columns)
        close = draft.settings.close
        draft.close_in_column = close in draft.columns or (close is None and not draft.has_calendar)


def change(**changes: Any) -> None:
    """A change may move the dates that were confirmed. Consent stays with the rows that it was given for."""
    draft = current()
    if changes.keys() & {*_DATE_COLUMNS, *LIMITS}:
        draft.close_confirmed = False
    if changes.keys() & _DATE_COLUMNS:
        if draft.span is not None and draft.settings.close == str(draft.span.last_referral):
            changes = {"close": None, "follow_up_end": None} | changes
        draft.span = None
    if changes.get("records_begin", "") is None:
        changes["backlog"] = 0.0
    if changes.keys() & {"sheet", "header_row"}:
        changes |= _NO_CONSENT
    draft.settings = replace(draft.settings, **changes)


def control(
    widget: Callable[..., Any],
    label: str,
    name: str,
    shown: Any,
    apply: Callable[[Any], None],
    **options: Any,
) -> Any:
    """A widget that shows a value of the draft and hands any new one to `apply`."""
    key = f"draft:{name}"
    return state.control(widget, label, key, shown, lambda new: apply(new) if is_open() else None, **options)


def bound(widget: Callable[..., Any], label: str, setting: str, **options: Any) -> Any:
    """A widget for one of the draft's settings."""
    value = getattr(current().settings, setting)
    shown = list(value) if isinstance(value, tuple) else value
    return control(widget, label, setting, shown, lambda new: change(**{setting: new}), **options)


def choice(label: str, setting: str, names: dict[Any, str], **options: Any) -> None:
    """A select box for a setting, whose values go by everyday names. None may be among them."""
    value = getattr(current().settings, setting)
    values = {name: value for value, name in ({value: str(value)} | names).items()}
    in_order = list(dict.fromkeys([*names.values(), *values]))
    shown = names.get(value, str(value))
    control(
        st.selectbox,
        label,
        setting,
        shown,
        lambda new: change(**{setting: values[new]}),
        options=in_order,
        **options,
    )


def column(
    label: str, name: str, value: Any, apply: Callable[[Any], None] | None = None, **options: Any
) -> None:
    """A select box of the file's columns, which may be left empty."""
    columns = list(dict.fromkeys([*current().columns, *([] if value is None else [value])]))
    options = {"options": columns, "index": None, "placeholder": "Choose a column"} | options
    control(st.selectbox, label, name, value, apply or (lambda new: change(**{name: new})), **options)
