"""Opening a saved analysis. It and its data may come in either order, and a failure changes nothing."""

from dataclasses import dataclass, replace

import streamlit as st

from pages.sections.data import drafting
from pages.shared import cached, state, widgets
from referral_core.analysis.saved.file import Saved, read_analysis
from referral_core.analysis.saved.restoring import find_data, restore
from referral_core.analysis.settings import Source
from referral_core.analysis.stale import Revised, without_stale
from referral_core.errors import DataError
from referral_core.reading.cells import quote


@dataclass
class _Desk:
    """What has been handed in so far. An uploader forgets its file on a reload, so it is kept here."""

    saved: Saved | None = None
    data: Source | None = None
    restored: str = ""
    """The digest of the data that it was opened with."""
    error: str = ""
    misfit: Source | None = None
    """Another file, which the saved settings do not fit as they stand."""
    data_files_used: int = 0


def form() -> None:
    desk = _desk()
    if desk.restored and st.session_state.get("restore:analysis") is None:
        desk.saved, desk.restored = None, ""
    st.caption("Opening one sets aside the analysis on screen. A built-in example needs no data file.")
    st.file_uploader("Saved analysis", key="restore:analysis", on_change=_analysis_given, max_upload_size=1)
    st.file_uploader("Its data file, or a later extract", key=_data_key(), on_change=_data_given)
    _status(desk)


def was_waiting_for(source: Source) -> bool:
    """Whether this is the very file of a saved analysis that lacks its data. If so, the two are opened."""
    desk = _desk()
    if desk.saved is None or desk.restored or desk.saved.data_file.sha256 != source.digest:
        return False
    _apply(source)
    return bool(desk.restored)


def _status(desk: _Desk) -> None:
    loaded = state.current().source
    if desk.error:
        st.error(widgets.plain(f"{desk.error} The analysis on screen has not been changed."))
        if desk.misfit is not None and st.button("Set up this file on the Data page", type="primary"):
            _set_up(desk)
    elif desk.restored == loaded.digest:
        differs = state.current().differs
        (st.warning if differs else st.success)(
            widgets.plain(f"Restored, with {quote(loaded.name)}. {differs}")
        )
    elif desk.saved is not None:
        st.info(
            widgets.plain(
                f"Now add the data file. This analysis was saved with {quote(desk.saved.data_file.name)}."
            )
        )
        st.button(
            widgets.plain(f"Or run it on {quote(loaded.name)}, which is loaded"),
            on_click=_apply,
            args=(loaded,),
        )
    elif desk.data is not None:
        st.info(widgets.plain(f"Now add the saved analysis to run on {quote(desk.data.name)}."))


def _desk() -> _Desk:
    return st.session_state.setdefault("restore:desk", _Desk())


def _data_key() -> str:
    """A new key empties the uploader once its file has become the loaded data."""
    return f"restore:data:{_desk().data_files_used}"


def _analysis_given() -> None:
    desk, file = _desk(), st.session_state["restore:analysis"]
    desk.saved, desk.restored, desk.error, desk.misfit = None, "", "", None
    if file is not None:
        try:
            desk.saved = read_analysis(file.getvalue())
        except DataError as error:
            desk.error = str(error)
    _apply_if_ready()


def _data_given() -> None:
    desk, file = _desk(), st.session_state[_data_key()]
    desk.data = None if file is None else Source(file.name, file.getvalue())
    if desk.saved is not None:
        desk.error, desk.misfit = "", None
    if file is not None:
        _apply_if_ready()


def _apply_if_ready() -> None:
    desk = _desk()
    at_hand = [state.current().source, *([drafting.current().source] if drafting.is_open() else [])]
    if desk.saved is not None and (source := desk.data or find_data(desk.saved, at_hand)):
        _apply(source)


def _apply(source: Source) -> None:
    desk = _desk()
    assert desk.saved is not None
    saved, other_file = desk.saved.settings, source.digest != desk.saved.data_file.sha256
    revised = Revised(saved)
    if other_file:
        # The consent to leave people out was for those of the other file.
        unconsented = replace(saved, data=replace(saved.data, invalid="raise"))
        revised = without_stale(saved, unconsented, other_file=True)
    try:
        restored = restore(replace(desk.saved, settings=revised.analysis), source, cached.cohort)
    except DataError as error:
        desk.error, desk.misfit = str(error), source if other_file else None
        return
    workspace = state.Workspace(restored.source, revised.analysis, restored.notice)
    state.start(workspace, "A saved analysis was opened.", revised.resets)
    desk.data, desk.restored, desk.error, desk.misfit = None, source.digest, "", None
    desk.data_files_used += 1


def _set_up(desk: _Desk) -> None:
    assert desk.saved is not None and desk.misfit is not None
    drafting.begin_from_saved(desk.misfit, desk.saved.settings)
    desk.saved, desk.data, desk.error, desk.misfit = None, None, "", None
    desk.data_files_used += 1
    st.switch_page("data.py")
