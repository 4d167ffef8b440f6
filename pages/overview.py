"""Overview: the clinic's own figure beside the corrected one."""

import streamlit as st

from pages.shared import cached, check_flags, state, widgets
from referral_core.inference.fitted_model import is_trusted
from referral_core.report.charts.curves import comparison_chart
from referral_core.report.charts.style import SERIES
from referral_core.report.words.numbers import percent, span, years
from referral_core.report.words.sentences import first_row, headline

CARDS = {
    "kaplan_meier": ("Clinic's own figure", "Kaplan–Meier, as if everyone were followed from the start."),
    "delayed_entry": (
        "With delayed entry",
        "The usual fix. It assumes that referral says nothing about health.",
    ),
    "hybrid": ("Corrected: hybrid", "Weights each person by how many like them were missed. More robust."),
    "full": ("Corrected: full likelihood", "Models referral and progression together. More precise."),
}

widgets.header("How wrong is the clinic's own figure?")
now, results = state.current(), cached.results()
wording, truth = now.analysis.wording, now.source.truth
widgets.cautions(results)
widgets.lead(headline(results, wording, results.horizon(now.analysis)))
flags = st.container()

with st.container(horizontal=True, vertical_alignment="bottom"):
    horizon = widgets.horizon(results)
    st.space("stretch")
    if st.button("Load your own file", type="primary", icon=":material/upload_file:"):
        st.switch_page("data.py")

cards = []
for key, rates in results.progression([horizon]).items():
    (name, about), rate = CARDS[key], first_row(rates)
    fitted = next((fit for method, fit in results.fits.items() if method == key), None)
    if fitted is None and horizon > results.last_time:
        about = f"At {years(results.last_time)}, where the clinic's follow-up ends."
    elif fitted is not None and not is_trusted(fitted):
        about = "Not to be relied on: see the warning above."
    main = fitted is results.main_fit and is_trusted(fitted)
    interval = f"95% interval {span(rate, percent)}"
    cards.append(widgets.Card(name, percent(rate.estimate), interval, about, SERIES[key].colour, main))
if truth is not None:
    about = "Known only because this data is simulated."
    cards.append(widgets.Card(SERIES["truth"].name, percent(truth.progression(horizon).iloc[0]), about=about))
widgets.cards(cards)

widgets.chart(comparison_chart(results, wording, horizon, truth), "comparison")

st.header("Why the figures differ", anchor=False)
st.write(
    "People tend to reach a specialist clinic when they are getting ill. Those who progress fast are there "
    "by the time a study closes, while many who progress slowly have not been referred yet. The correction "
    "estimates how late in the disease people are referred, and from that, who is missing."
)
with st.container(horizontal=True):
    st.page_link("checks.py", label="Can I believe it?", icon=":material/fact_check:")
    st.page_link("learn.py", label="See the bias happen in a simulation", icon=":material/school:")

# Last, so that the page is on screen while the checks run.
with flags:
    check_flags.show(results)
