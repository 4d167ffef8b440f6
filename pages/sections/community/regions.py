"""The Community page's regions: how many people each has, their risk, and the events to expect."""

import streamlit as st

from pages.sections.model import controls
from pages.shared import cached, state, widgets
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.examples.six_regions import six_regions
from referral_core.analysis.regions import regions_of
from referral_core.analysis.results import Results
from referral_core.inference.regions import Regions
from referral_core.report.charts.regions import regions_chart
from referral_core.report.words import regions as words


def draw(results: Results, horizon: float) -> None:
    if results.cohort.group is None:
        _invitation(results)
        return
    assert results.headline is not None
    outside, method = results.outside, results.main_fit and results.main_fit.method
    name = ("regions", horizon, method, outside.size, outside.reaching)
    regions = cached.job(name, "Fitting the regions", lambda _: regions_of(results, horizon))
    if isinstance(regions, str):
        st.warning(widgets.plain(f"There are no figures by region. {regions}"))
    elif regions is not None:
        if not results.headline.trusted:
            st.error("These figures divide a headline that should not be relied on: see the warning above.")
        _figures(results, regions)
    controls.group_column()


def _figures(results: Results, regions: Regions) -> None:
    widgets.chart(regions_chart(regions, results, state.current().analysis.wording), "regions")
    widgets.table(words.regions_table(regions), text_as_numbers=True)
    widgets.caption(words.how_to_read(regions, results))
    widgets.paragraph(" ".join(words.region_caveats(regions, results)))
    with st.expander("How the regions are compared", type="compact"):
        widgets.paragraph(words.regions_method(regions, results))
        widgets.paragraph(words.effects_sentence(regions.effects))


def _invitation(results: Results) -> None:
    figures = "risk" if results.main_fit is None else "size, risk and expected events"
    st.write(f"If the file says where each person lives, choose that column to see each region's {figures}.")
    controls.group_column()
    if state.current().source.name in {example.file_name for example in EXAMPLES.values()}:
        st.button("Open a simulated example with six regions", on_click=lambda: state.load(*six_regions()))
