"""Deaths, treatment and tests on file, and what few users need to say about how people reach the clinic."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from pages.sections.data import age, column_roles, drafting
from pages.shared import classroom, state, widgets
from referral_core.analysis.death_table import uploaded_death_rates
from referral_core.analysis.settings import ModelSettings
from referral_core.errors import DataError
from referral_core.reading.cells import key

_RECORDED = {
    "death": "Death (blank if alive)",
    "treatment": "Start of treatment (blank if none)",
    "last_clear": "Last test clear of the event",
}
_FROM_FILE, _RATE, _TABLE = "Go by the file's deaths, if any", "I know the yearly rate", "I have a table"
Answer = Callable[..., None]


def what_is_recorded(table: pd.DataFrame) -> None:
    settings = drafting.current().settings
    st.markdown("**Does the file record deaths, treatment, or the last clear test?**")
    for place, (setting, label) in zip(st.columns(3), _RECORDED.items(), strict=True):
        with place:
            drafting.column(label, setting, getattr(settings, setting), placeholder="Not recorded")
    counts, events = column_roles.statuses(table)
    others = {text: count for text, count in counts.items() if text not in events}
    if len(others) > 1 or settings.death_values:
        chosen = [text for text in counts if key(text) in map(key, settings.death_values or ())]
        others |= {text: counts[text] for text in chosen}
        column_roles.status_values(
            "Or the statuses that mean death", "death_values", others,
            chosen, lambda new: drafting.change(death_values=new or None), placeholder="None", width=420,
        )  # fmt: skip
    st.caption(
        "People who die before the event never have it. Follow-up ends when treatment starts. An event that "
        "is found at a test happened some time after the last clear one."
    )


def more(model: ModelSettings, answer: Answer) -> None:
    """`answer` takes the model's settings to change, as keywords."""
    with st.expander("More about the clinic: screening, growth, death rates", type="compact"):
        for setting, question in {
            "routine_referral": "Some people are found by screening or by chance, at any stage",
            "intake_trend": "The clinic took in a growing (or shrinking) share of patients over the years",
        }.items():
            _tick(question, setting, getattr(model, setting), answer)
        source = _death_rate(model, answer)
    age.ask(with_table=source == _TABLE, from_the_file=source == _FROM_FILE)


def _tick(question: str, setting: str, ticked: bool, answer: Answer) -> None:
    state.control(st.checkbox, question, f"question:{setting}", ticked, lambda new: answer(**{setting: new}))


def _death_rate(model: ModelSettings, answer: Answer) -> str:
    """Returns where the rate is to come from."""
    rate = model.death_rate
    stated = _TABLE if isinstance(rate, tuple) else _RATE

    def choose(source: str) -> None:
        st.session_state.death_rate_source = source
        answer(death_rate=None)

    source = state.control(
        st.radio, "How often do people with the disease die before the event?", "question:death_source",
        st.session_state.get("death_rate_source", _FROM_FILE) if rate is None else stated, choose,
        options=[_FROM_FILE, _RATE, *[_TABLE] * (not classroom.is_on())], horizontal=True,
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


def _death_table(answer: Answer) -> None:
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
