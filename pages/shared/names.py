"""The user's own names for the onset, the event and the clinic, which every page and document then uses."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.shared import state
from referral_core.analysis.settings import Wording

_QUESTIONS = {
    "onset": ("What is the onset?", "Such as: infection, diagnosis"),
    "event": ("What is the event?", "Such as: cirrhosis, death"),
    "place": ("Where were people seen?", "Such as: the Leeds liver clinic"),
}


def ask(wording: Wording, rename: Callable[[str, str], None]) -> None:
    """`rename` takes a field of `Wording` and its new text."""
    for place, (name, (question, example)) in zip(st.columns(3), _QUESTIONS.items(), strict=True):
        # A stand-in such as "the event" is left blank, so that the example shows.
        own = getattr(wording, name)
        shown = "" if own == getattr(Wording(), name) else own
        state.control(
            place.text_input, question, f"name:{name}", shown, partial(rename, name),
            placeholder=example, max_chars=80,
        )  # fmt: skip


def ask_about_the_data_in_use() -> None:
    ask(state.current().analysis.wording, lambda name, text: state.update(f"wording.{name}", text))
