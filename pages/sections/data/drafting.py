"""A file that is still being described. Until it is confirmed, the analysis in use is untouched."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.shared import cached, state
from referral_core.analysis.entries import check_death_rate
from referral_core.analysis.settings import Analysis, ModelSettings, Source, Wording
from referral_core.analysis.stale import EVENT, ONSET, what_changed, without_stale
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.columns import FIRST_YEAR, LAST_YEAR
from referral_core.cohort.dates.reader import DateSpan
from referral_core.cohort.guessing.offers import longest_exit, settled, with_consent
from referral_core.cohort.guessing.roles import carry_over, guess_settings
from referral_core.cohort.options import LIMITS
from referral_core.cohort.settings import OPTIONS, DataSettings, reading_arguments
from referral_core.errors import DataError

_DATE_COLUMNS = {"times", "onset", "referral", "exit", "event_date", "date_order", "sheet", "header_row"}
_ABOUT_THE_CLINIC = ("death_rate", "routine_referral", "intake_trend")
_CALENDAR = "calendar"
_NO_CONSENT: dict[str, Any] = {"invalid": "raise", "consented": None}
Apply = Callable[[Any], None]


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
    began_from: Analysis | None = None
    # A saved analysis that is being fitted to a later extract, in place of the one in use.
    saved: Analysis | None = None
    is_corrected_copy: bool = False
    # Columns that had been chosen, and that the corrected copy lacks.
    lost_columns: tuple[str, ...] = ()
    # Whether the end of follow-up is to be proposed again. Otherwise a blank one is the user's choice.
    end_is_due: bool = False
    # Limits that were typed on another scale of time, ready for a return to it.
    typed_limits: dict[str, dict[str, Any]] = field(default_factory=dict)
    # What the last change of file or scale did to the limits.
    limits_note: str = ""

    @property
    def has_calendar(self) -> bool:
        """Whether the limits of the study can be given as dates."""
        settings = self.settings
        born = settings.times == "ages" and settings.birth is not None
        return settings.times == "dates" or settings.onset_date is not None or born

    @property
    def scale(self) -> str:
        """What a limit that is the same for everyone is measured on."""
        return _CALENDAR if self.has_calendar else f"{self.settings.times} in {self.settings.unit}"

    @property
    def has_stated_close(self) -> bool:
        """Whether the user typed the close, or vouched for the one proposed."""
        one_for_all = self.settings.close not in (None, *self.columns)
        return one_for_all and (self.close_confirmed or "close" not in self.proposed)

    @property
    def proposed(self) -> dict[str, str]:
        """The limits that are only the file's own latest dates."""
        if self.span is None:
            return {}
        latest = {"close": str(self.span.last_referral), "follow_up_end": str(self.span.last_exit)}
        return {limit: day for limit, day in latest.items() if getattr(self.settings, limit) == day}


def is_open() -> bool:
    return "draft" in st.session_state


def current() -> Draft:
    return st.session_state.draft


def begin(source: Source) -> None:
    """The file in use, handed in again, keeps its settings."""
    now = state.current()
    if source.digest == now.source.digest and state.has_own_work():
        reopen()
        return
    wording = now.analysis.wording if source.digest == now.source.digest else Wording()
    st.session_state.draft = Draft(source, DataSettings(), wording=wording)
    st.session_state.pop("death_rate_source", None)


def begin_from_saved(source: Source, saved: Analysis) -> None:
    """For a later extract that the saved settings do not fit. Its close and its rows are asked about."""
    if is_open():
        state.start(state.current(), "A saved analysis is being set up.")
    settings = replace(saved.data, **_NO_CONSENT)
    st.session_state.draft = Draft(
        source,
        settings,
        event_first_is_lost=saved.model.event_first_is_lost,
        model=saved.model,
        wording=saved.wording,
        saved=saved,
        is_corrected_copy=True,
        limits_note="The limits of the study were saved with another file. Check them for this one.",
    )
    st.session_state.pop("death_rate_source", None)


def swap_file(source: Source) -> None:
    """A corrected copy keeps the user's choices, but not the consent, nor dates that came from other rows."""
    draft = current()
    if proposed := draft.proposed:
        note = f"The dates taken from the earlier file ({' and '.join(proposed.values())}) were dropped."
    else:
        note = "The limits of the study are those that you gave for the earlier file."
    _withdraw_proposal()
    draft.source, draft.settings = source, replace(draft.settings, **_NO_CONSENT)
    draft.sheets, draft.span, draft.lost_columns = None, None, ()
    draft.close_confirmed, draft.is_corrected_copy = False, True
    draft.limits_note = f"{note} Check these for this copy."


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
        began_from=analysis,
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
    draft, now = st.session_state.pop("draft"), state.current()
    same_file = draft.source.digest == now.source.digest
    earlier = draft.saved or (now.analysis if same_file or draft.same_study else None)
    base = earlier or Analysis()
    answers = {setting: getattr(draft.model, setting) for setting in _ABOUT_THE_CLINIC}
    model = replace(base.model, event_first_is_lost=draft.event_first_is_lost, **answers)
    analysis = replace(base, data=settled(draft.settings, cohort), model=model, wording=draft.wording)
    revised = without_stale(base, analysis, other_file=draft.saved is not None or not same_file)
    if same_file and draft.saved is None:
        # The Model page may have been used since the draft was begun.
        overwrites = draft.began_from is not None and _choices(draft.began_from) != _choices(now.analysis)
        change = "The choices on the Data page replaced those that you had made elsewhere."
        change = change if overwrites else "The data's settings were changed."
        state.load(now.source, revised.analysis, change, revised.resets, overwrites)
    else:
        workspace = state.Workspace(draft.source, revised.analysis)
        state.start(workspace, f"{draft.source.name} was opened.", revised.resets)


def _choices(analysis: Analysis) -> tuple[object, ...]:
    """Those that a draft holds a copy of."""
    answers = (getattr(analysis.model, name) for name in ("event_first_is_lost", *_ABOUT_THE_CLINIC))
    return analysis.data, analysis.wording, *answers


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
        elif draft.saved is None or draft.columns:
            draft.settings = replace(guess_settings(table), **reading_arguments(draft.settings))
            draft.close_is_stand_in = False
        draft.columns = tuple(table.columns)
        close = draft.settings.close
        draft.close_in_column = close in draft.columns or (close is None and not draft.has_calendar)


def change(**changes: Any) -> None:
    """A change may move the dates that were confirmed. Consent stays with the rows that it was given for."""
    draft = current()
    if changes.keys() & _DATE_COLUMNS:
        # Dates that the user has vouched for do not depend on how the file gives its times.
        if not ("times" in changes and draft.close_confirmed):
            _withdraw_proposal()
        draft.span = None
    if changes.keys() & {*_DATE_COLUMNS, *LIMITS}:
        draft.close_confirmed, draft.limits_note = False, ""
    if changes.get("records_begin", "") is None:
        changes["backlog"] = 0.0
    if changes.keys() & {"sheet", "header_row"}:
        changes |= _NO_CONSENT
    before, scale = draft.settings, draft.scale
    draft.settings = replace(before, **changes)
    if draft.scale != scale or draft.settings.times != before.times:
        _change_scale(scale, keep_columns=draft.settings.times == before.times)
    changed = what_changed(before, draft.settings)
    if ONSET in changed and draft.settings.age_at == "onset":
        # The age was said to be that at another onset.
        draft.settings = replace(draft.settings, age=None, age_at=None)
    if EVENT in changed and (draft.same_study or draft.saved):
        # Cirrhosis may bring people to the clinic where death does not.
        draft.event_first_is_lost = None


def move_close(in_column: bool) -> None:
    """Between a column and one value for everyone, which is still there on the way back."""
    draft = current()
    _withdraw_proposal()
    _set_typed_limits_aside(draft.scale)
    change(**dict.fromkeys(LIMITS))
    draft.close_in_column = in_column
    if not in_column:
        _take_up_typed_limits()


def _withdraw_proposal() -> None:
    draft = current()
    proposed: dict[str, Any] = dict.fromkeys(draft.proposed)
    draft.end_is_due |= "follow_up_end" in proposed
    draft.settings = replace(draft.settings, **proposed)


def _change_scale(earlier: str, keep_columns: bool) -> None:
    """A date, an age and a number of days cannot stand for one another."""
    draft = current()
    typed = _set_typed_limits_aside(earlier)
    if keep_columns and draft.settings.close in draft.columns and not typed:
        return
    cleared: dict[str, Any] = dict.fromkeys(LIMITS)
    draft.settings, draft.close_is_stand_in = replace(draft.settings, backlog=0.0, **cleared), False
    draft.close_in_column = not draft.has_calendar
    _take_up_typed_limits()
    if "close" in typed and draft.settings.close is None:
        needs = "with a date or year of onset" if earlier == _CALENDAR else f"for {earlier}"
        draft.limits_note = (
            f"The close that you typed, {typed['close']}, is set aside. It applies only {needs}."
        )


def _set_typed_limits_aside(scale: str) -> dict[str, Any]:
    draft = current()
    limits = {limit: getattr(draft.settings, limit) for limit in LIMITS}
    typed = {limit: value for limit, value in limits.items() if value not in (None, *draft.columns)}
    if not typed or draft.close_is_stand_in:
        return {}
    if "records_begin" in typed:
        typed["backlog"] = draft.settings.backlog
    draft.typed_limits = draft.typed_limits | {scale: typed}
    return typed


def _take_up_typed_limits() -> None:
    draft = current()
    if typed := draft.typed_limits.get(draft.scale):
        draft.settings, draft.close_in_column = replace(draft.settings, **typed), False
        draft.typed_limits = draft.typed_limits | {draft.scale: {}}


def control(widget: Callable[..., Any], label: str, name: str, shown: Any, apply: Apply, **more: Any) -> Any:
    """A widget that shows a value of the draft and hands any new one to `apply`."""
    key = f"draft:{name}"
    return state.control(widget, label, key, shown, lambda new: apply(new) if is_open() else None, **more)


def option(name: str, apply: Apply | None = None, **more: Any) -> None:
    """The widget that suits an option's declaration. `more` is for the widget, and may name its `widget`."""
    declared, value = OPTIONS[name], more.pop("shown", getattr(current().settings, name))
    label, apply = declared.prompt or declared.label, apply or (lambda new: change(**{name: new}))
    more["help"] = declared.help
    if widget := more.pop("widget", None):
        control(widget, label, name, list(value) if isinstance(value, tuple) else value, apply, **more)
    elif declared.choices:
        # A select box takes None for no choice, so it is given the names and not the values.
        names = {**declared.choices, value: declared.choices.get(value, str(value))}
        values = {text: each for each, text in names.items()}
        more["options"] = list(values)
        control(st.selectbox, label, name, names[value], lambda new: apply(values[new]), **more)
    elif declared.is_column:
        column(label, name, value, apply, **more)
    elif isinstance(value, tuple):
        columns = list(dict.fromkeys([*current().columns, *value]))
        control(st.multiselect, label, name, list(value), apply, **{"options": columns} | more)
    else:
        widgets: dict[type, Callable[..., Any]] = {bool: st.checkbox, str: st.text_input}
        control(widgets.get(type(declared.default), st.number_input), label, name, value, apply, **more)


def column(label: str, name: str, value: Any, apply: Apply, **more: Any) -> None:
    """A select box of the file's columns, which may be left empty."""
    columns = list(dict.fromkeys([*current().columns, *([] if value is None else [value])]))
    more = {"options": columns, "index": None, "placeholder": "Choose a column"} | more
    control(st.selectbox, label, name, value, apply, **more)
