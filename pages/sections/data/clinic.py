"""Deaths, treatment and tests on file, and what few users need to say about how people reach the clinic."""

import pandas as pd
import streamlit as st

from pages.sections.data import age, arrival, column_roles, drafting
from pages.shared import classroom, state, widgets
from pages.shared.regrouping import Change
from referral_core.analysis.entries import uploaded_death_rates
from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.declaration import declared
from referral_core.errors import DataError
from referral_core.reading.cells import key

_FROM_FILE, _RATE, _TABLE = "Go by the file's deaths, if any", "I know the yearly rate", "I have a table"


def what_is_recorded(table: pd.DataFrame) -> None:
    settings = drafting.current().settings
    st.markdown("**Does the file record deaths, treatment, or the last clear test?**")
    for place, name in zip(st.columns(3), ("death", "treatment", "last_clear"), strict=True):
        with place:
            drafting.option(name, placeholder="Not recorded")
    counts, events = column_roles.statuses(table)
    others = {text: count for text, count in counts.items() if text not in events}
    if len(others) > 1 or settings.death_values:
        chosen = [text for text in counts if key(text) in map(key, settings.death_values or ())]
        others |= {text: counts[text] for text in chosen}
        column_roles.status_values(
            "death_values", others, chosen, lambda new: drafting.change(death_values=new or None),
            placeholder="None", width=420,
        )  # fmt: skip
    st.caption(
        "People who die before the event never have it. Follow-up ends when treatment starts. An event that "
        "is found at a test happened some time after the last clear one."
    )


def more(model: ModelSettings, answer: Change) -> None:
    """`answer` takes the model's settings to change, as keywords."""
    title = "More about the clinic: screening, growth, death rates"
    with st.expander(title, expanded=arrival.unfolds("clinic"), type="compact"):
        _tick("routine_referral", model, answer)
        _tick("intake_trend", model, answer)
        source = _death_rate(model, answer)
    age.ask(with_table=source == _TABLE, from_the_file=source == _FROM_FILE)


def _tick(name: str, model: ModelSettings, answer: Change) -> None:
    option = declared(model)[name]
    state.control(
        st.checkbox, option.prompt, f"question:{name}", getattr(model, name),
        lambda new: answer(**{name: new}), help=option.help,
    )  # fmt: skip


def _death_rate(model: ModelSettings, answer: Change) -> str:
    """Returns where the rate is to come from."""
    rate = model.death_rate
    stated = _TABLE if isinstance(rate, tuple) else _RATE

    def choose(source: str) -> None:
        st.session_state.death_rate_source = source
        answer(death_rate=None)

    source = state.control(
        st.radio, "How often do people with the disease die before the event?", "question:death_source",
        st.session_state.get("death_rate_source", _FROM_FILE) if rate is None else stated, choose,
        options=[_FROM_FILE, _RATE] if classroom.is_on() else [_FROM_FILE, _RATE, _TABLE], horizontal=True,
    )  # fmt: skip
    if source == _RATE and not isinstance(rate, tuple):
        state.control(
            st.number_input, "Deaths a year, per 100 people", "question:death_rate",
            None if rate is None else round(100.0 * rate, 10),
            lambda new: answer(death_rate=None if new is None else new / 100),
            value=None, min_value=0.0, max_value=99.999, step=0.5, format="%g", width=260,
        )  # fmt: skip
    elif source == _TABLE:
        _death_table(answer)
        if isinstance(rate, tuple):
            st.caption(f"A table of {len(rate):,} death rates is in use.")
    return str(source)


def _death_table(answer: Change) -> None:
    def take() -> None:
        if (file := st.session_state["question:death_table"]) is None:
            return
        try:
            answer(death_rate=uploaded_death_rates(file.getvalue(), file.name))
        except DataError as error:
            st.session_state["refused:death_table"] = error.describe(arguments=False)

    label = "A file with the columns age (where each band starts), rate (0.02 for 2% a year) and perhaps sex"
    st.file_uploader(label, key="question:death_table", on_change=take)
    if refusal := st.session_state.pop("refused:death_table", None):
        st.error(widgets.plain(f"That table was not used. {refusal}"))
