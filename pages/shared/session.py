"""What a visitor's session holds on to across a reload, and the uploads that it lets go of.

Streamlit would keep a cancelled or replaced upload until the session ended.
"""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb
from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import StopException, get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

_KEPT = ("workspace", "history", "changed", "draft", "death_rate_source", "jobs", "restore:desk")
_ALSO_KEPT = "kept:"
"""The start of any other key that should be. A widget's own key cannot be kept."""


def work() -> dict[str, Any]:
    """One dictionary for the whole session, which can be read where the session cannot."""
    return st.session_state.setdefault("work", {})


def remember() -> None:
    keys = [key for key in map(str, st.session_state) if key in _KEPT or key.startswith(_ALSO_KEPT)]
    now, held = {key: st.session_state[key] for key in keys}, work()
    held.update(now)
    for key in held.keys() - now.keys():
        held.pop(key, None)


def would_be_missed() -> bool:
    return "changed" in st.session_state or "draft" in st.session_state


_BOXES, _DERIVED = "uploads:boxes", "uploads:derived"


def derived_from(digest: str) -> set[tuple[Any, tuple[Any, ...]]]:
    """The caches that hold this file's tables and fits, each with the arguments that find the entry."""
    return st.session_state.setdefault(_DERIVED, {}).setdefault(digest, set())


@contextmanager
def freed_with_their_boxes() -> Iterator[None]:
    """Around all that a run draws. A page that wants a file for longer keeps the bytes itself."""
    _drop_what_came_of_other_files()
    context = get_script_run_ctx()
    if context is None or not isinstance(store := context.uploaded_file_mgr, MemoryUploadedFileManager):
        yield
        return
    # Each file's id, with its box's key. A page that has stopped can no longer read the session.
    boxes: dict[str, str] = st.session_state.setdefault(_BOXES, {})
    for key, file in st.session_state.to_dict().items():
        if not isinstance(file, UploadedFile):
            continue
        if store.get_files(context.session_id, [file.file_id]):
            boxes[file.file_id] = key
        else:
            # Streamlit does not clear away a box's value after a page that stops early.
            del st.session_state[key]

    def free() -> None:
        for file_id, key in list(boxes.items()):
            if key not in context.shared.widget_user_keys_this_run:
                store.remove_file(context.session_id, file_id)
                boxes.pop(file_id, None)

    try:
        yield
    except StopException as stop:
        # A click stops a run in the same way, but perhaps short of a box that is still on the page.
        if any(frame.f_code is inspect.unwrap(st.stop).__code__ for frame, _ in walk_tb(stop.__traceback__)):
            free()
        raise
    free()


def _drop_what_came_of_other_files() -> None:
    holders = (st.session_state.get("workspace"), st.session_state.get("draft"))
    in_use = {holder.source.digest for holder in holders if holder is not None}
    derived = st.session_state.get(_DERIVED, {})
    for digest in derived.keys() - in_use:
        for cache, arguments in derived.pop(digest, ()):
            cache.clear(*arguments)
