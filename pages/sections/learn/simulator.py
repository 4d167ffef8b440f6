"""The Learn page's simulator: its sliders, its pictures, and the way to take its data elsewhere."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.results import Results
from referral_core.errors import DataError
from referral_core.learn.community_picture import community_chart
from referral_core.learn.simulator import EXPOSED, HORIZON, WORDING, Experiment, Sliders
from referral_core.report.charts.curves import comparison_chart
from referral_core.report.charts.style import ANSWERS, SERIES
from referral_core.report.words.numbers import first_row, percent, span, years

# Each slider's label, least and greatest value, step, format and explanation.
SLIDERS: dict[str, tuple[str, Any, Any, Any, str, str]] = {
    "lateness": (
        "How late people are referred",
        20,
        90,
        5,
        "%d%%",
        "The average share of the way from onset to the event that has passed at referral.",
    ),
    "study_years": (
        "Length of the study",
        10,
        60,
        5,
        "%d years",
        "Onsets are spread evenly over this time. The study then closes.",
    ),
    "size": ("Size of the community", 500, 10_000, 500, "%d people", "Everyone with onset, referred or not."),
    "median_years": (
        "Median time to the event",
        10,
        80,
        5,
        "%d years",
        "The speed of progression, for people without the risk factor.",
    ),
    "time_ratio": (
        "Effect of the risk factor",
        0.3,
        1.5,
        0.1,
        "time × %.1f",
        f"It multiplies the time to the event, for the {EXPOSED:.0%} of people who have it.",
    ),
    "drop_out": (
        "Drop-out from the clinic",
        0,
        30,
        2,
        "%d%% a year",
        "The share of patients who stop coming each year, whatever their health.",
    ),
}


def draw() -> None:
    experiment = _experiment(_sliders())
    results, truth = experiment.results, experiment.simulation.scenario
    if isinstance(results, str):
        st.warning(widgets.plain(results))
    else:
        widgets.cautions(results)
        _cards(results, float(truth.progression(HORIZON).iloc[0]))
        widgets.chart(comparison_chart(results, WORDING, HORIZON, truth), "learn_curves")
    widgets.chart(community_chart(experiment.simulation), "learn_community")
    if not isinstance(results, str):
        _take_away(experiment)


def _sliders() -> Sliders:
    start, values = Sliders(), {}
    with st.container(border=True):
        columns = [*st.columns(3, gap="medium"), *st.columns(3, gap="medium")]
        for column, (name, (label, low, high, step, shown, about)) in zip(
            columns, SLIDERS.items(), strict=True
        ):
            values[name] = column.slider(
                label,
                low,
                high,
                getattr(start, name),
                step,
                shown,
                f"learn:{name}",
                about,
                persist_state="session",
            )
        seed = st.session_state.setdefault("learn:seed", start.seed)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Draw another community", on_click=st.session_state.update, args=({"learn:seed": seed + 1},)
            )
            st.caption(f"Seed {seed}. The same settings and seed always give the same community.")
    return replace(start, **values, seed=seed)


def _cards(results: Results, truth: float) -> None:
    st.markdown(f"**The share who have the event within {years(HORIZON)} of onset**")
    cards = [widgets.Card(SERIES["truth"].name, percent(truth), "What we want to know")]
    for key, rates in results.progression([HORIZON]).items():
        rate, about = first_row(rates), "Corrected" if key in results.fits else "Naive"
        if results.last_time < HORIZON:
            about += ", by extrapolation" if key in results.fits else f", at {years(results.last_time)}"
        interval = f"95% interval {span(rate, percent)}"
        cards.append(
            widgets.Card(ANSWERS[key].name, percent(rate.estimate), interval, about, SERIES[key].colour)
        )
    widgets.cards(cards)


def _take_away(experiment: Experiment) -> None:
    st.header("Take this clinic further", anchor=False)
    st.write(
        "Its file has dates to the day, and the study closes on 31 December 1999. Using it on the other "
        "pages replaces the data and the analysis now loaded, so save those first on the Briefing page if "
        "you need them."
    )
    source, analysis = experiment.as_data()
    with st.container(horizontal=True):
        st.download_button(
            "Download the simulated cohort", source.content, source.name, "text/csv", on_click="ignore"
        )
        send = st.button("Use it on the other pages", type="primary")
    if send:
        try:
            cached.cohort(source, analysis.data)
        except DataError as error:
            st.error(widgets.plain(error))
        else:
            state.load(source, analysis)
            st.switch_page("overview.py")


@st.cache_resource(scope="session", max_entries=8, show_spinner=False)
def _experiment(sliders: Sliders) -> Experiment:
    return Experiment.of(sliders)
