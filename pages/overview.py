"""Overview: the clinic's own figure beside the corrected one."""

import streamlit as st
from referral_core.report.charts.by_size import rate_by_size_chart
from referral_core.report.charts.curves import comparison_chart
from referral_core.report.words.allowances import about_the_clinic, deaths_sentence
from referral_core.report.words.community import events_sentence, whom_it_describes
from referral_core.report.words.sentences import life_table_sentence

from pages.sections.overview import answers
from pages.shared import cached, check_flags, classroom, known_size, state, widgets
from referral_core.inference.fitted_model import is_trusted
from referral_core.report.words.progression import headline

widgets.header("How wrong is the clinic's own figure?")
now, results = state.current(), cached.results()
wording = now.analysis.wording
widgets.cautions(results)
widgets.lead(headline(results, wording, results.horizon(now.analysis)))
widgets.allows_for(results)
if results.headline is None:
    widgets.ways_to_an_answer(results)
flags = st.container()

with st.container(horizontal=True, vertical_alignment="bottom"):
    horizon = widgets.horizon(results)
    st.space("stretch")
    to_the_data = "Try another example" if classroom.is_on() else "Load your own file"
    if st.button(to_the_data, type="primary", icon=":material/upload_file:"):
        st.switch_page("data.py")
answers.draw(results, horizon)
widgets.paragraph(deaths_sentence(results, wording, horizon))
widgets.caption(about_the_clinic(results))
if results.life_table is not None:
    st.write(widgets.plain(life_table_sentence(results, wording, horizon)))
    st.caption(widgets.plain(" ".join(results.life_table.warnings)))

if results.model.event_first_is_lost:
    st.write(widgets.plain(whom_it_describes(results, wording)))
    widgets.why_delayed_entry()
elif is_trusted(results.main_fit):
    words, picture = st.container(border=True, key="by_size").columns(2, gap="medium")
    with words:
        widgets.subheading("Whom does the figure describe?")
        st.write(widgets.plain(whom_it_describes(results, wording)))
        st.write(widgets.plain(events_sentence(results, wording, horizon)))
        known_size.form(results)
    with picture:
        widgets.chart(rate_by_size_chart(results, wording, horizon), "rate_by_size")

widgets.chart(comparison_chart(results, wording, horizon, now.source.truth), "comparison")

st.header("Why the figures differ", anchor=False)
if results.model.event_first_is_lost:
    st.write(
        "Everyone in the file lasted long enough to be referred. The clinic's own figure counts that wait as "
        "time at risk, though nobody who had the event during it could be on file. Delayed entry leaves the "
        "wait out."
    )
else:
    st.write(
        "People tend to reach a specialist clinic when they are getting ill. Those who progress fast are "
        "there by the time a study closes, while many who progress slowly have not been referred yet. The "
        "correction estimates how late in the disease people are referred, and from that, who is missing."
    )
with st.container(horizontal=True):
    st.page_link("checks.py", label="Can I believe it?", icon=":material/fact_check:")
    st.page_link("learn.py", label="See the bias happen in a simulation", icon=":material/school:")

# Last, so that the page is on screen while the checks run.
with flags:
    check_flags.show(results)
