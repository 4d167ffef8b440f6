"""Community: how many people there are, who they are, and what will happen to them."""

import streamlit as st

from pages.sections.community import hypothetical
from pages.shared import cached, check_flags, state, widgets
from referral_core.report.charts.bars import mix_chart
from referral_core.report.charts.curves import group_chart
from referral_core.report.charts.style import ORANGE, SERIES
from referral_core.report.words.numbers import count, percent, rounded, span, years
from referral_core.report.words.sentences import first_row, size_sentence

widgets.header("Who is out there, and what will happen to them?")
now, results = state.current(), cached.results()
widgets.headline_fit(results)
wording, truth = now.analysis.wording, now.source.truth

with st.container(horizontal=True):
    fit = widgets.chosen_fit(results, "community")
    horizon = widgets.horizon(results)
widgets.lead(size_sentence(fit, wording))
flags = st.container()

size, median, rate = fit.community_size(), fit.median_time(), first_row(fit.progression(horizon))
colour = SERIES[fit.method].colour
true_size = f" The simulated truth is {truth.size:,}." if truth else ""
widgets.cards(
    [
        widgets.Card(
            "Seen at the clinic", f"{len(fit.cohort):,}", about="The people analysed.", colour=ORANGE
        ),
        widgets.Card(
            "In the community",
            count(size.estimate),
            f"95% interval {span(size, count)}",
            f"Referred or not, including those who have had the event.{true_size}",
            colour,
        ),
        widgets.Card(
            f"Progress within {years(horizon)}",
            percent(rate.estimate),
            f"95% interval {span(rate, percent)}",
            "An extrapolation beyond the clinic's follow-up." if horizon > results.last_time else "",
            colour,
        ),
        widgets.Card(
            "Median years to the event",
            rounded(median.estimate),
            f"95% interval {span(median, rounded)}",
            "An extrapolation beyond the clinic's follow-up." if median.estimate > results.last_time else "",
            colour,
        ),
    ]
)

if fit.cohort.terms:
    widgets.chart(mix_chart(fit), "mix")
    st.header("Progression by risk factor", anchor=False)
    names = list(now.analysis.data.covariates)
    covariate = st.selectbox("Risk factor", names, key=f"by:{names}", persist_state="session", width=360)
    widgets.chart(group_chart(results, fit, covariate, wording, horizon), "by_group")

with flags:
    check_flags.show(results)

st.header("Hypothetical communities", anchor=False)
hypothetical.draw(results, fit, horizon)
