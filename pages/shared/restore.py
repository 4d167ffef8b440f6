"""Opening a saved analysis. It and its data may come in either order, and a failure changes nothing."""

from dataclasses import dataclass

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.saved.file import Saved, read_analysis
from referral_core.analysis.saved.restoring import find_data, restore
from referral_core.analysis.settings import Source
from referral_core.errors import DataError
from referral_core.reading.cells import quote


@dataclass
class _Desk:
    """What has been handed in so far. An uploader forgets its file on a reload, so it is kept here."""

    saved: Saved | None = None
    data: Source | None = None
    restored: bool = False
    error: str = ""
    notice: tuple[str, str] = ("", "")
    """The digest of data that differs from what was saved, and the words that say so."""
    data_files_used: int = 0


def form() -> None:
    desk = _desk()
    if desk.restored and st.session_state.get("restore:analysis") is None:
        desk.saved, desk.restored = None, False
    st.caption("Opening one replaces the analysis on screen. A built-in example needs no data file.")
    st.file_uploader("Saved analysis", key="restore:analysis", on_change=_analysis_given, max_upload_size=1)
    st.file_uploader("Its data file, or a later extract", key=_data_key(), on_change=_data_given)
    _status(desk)


def notice() -> str:
    """That the data on screen is not what its analysis was saved with, if so."""
    digest, words = _desk().notice
    return words if digest == state.current().source.digest else ""


def _status(desk: _Desk) -> None:
    loaded = state.current().source
    if desk.error:
        st.error(widgets.plain(f"{desk.error} The analysis on screen has not been changed."))
    elif desk.restored:
        (st.warning if notice() else st.success)(
            widgets.plain(f"Restored, with {quote(loaded.name)}. {notice()}")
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
    desk.saved, desk.restored, desk.error = None, False, ""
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
        desk.error = ""
    if file is not None:
        _apply_if_ready()


def _apply_if_ready() -> None:
    desk = _desk()
    if desk.saved is not None and (source := desk.data or find_data(desk.saved, [state.current().source])):
        _apply(source)


def _apply(source: Source) -> None:
    desk = _desk()
    assert desk.saved is not None
    try:
        restored = restore(desk.saved, source, cached.cohort)
    except DataError as error:
        desk.error = str(error)
        return
    state.load(restored.source, desk.saved.settings)
    desk.notice = (source.digest, restored.notice)
    desk.data, desk.restored, desk.error = None, True, ""
    desk.data_files_used += 1
