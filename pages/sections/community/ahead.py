"""The Community page's forecast: new events to expect after the close."""

from pages.shared import state, widgets
from referral_core.analysis.results import Results
from referral_core.report.documents.projection import (
    projected,
    projection_caveat,
    projection_chart,
    projection_in_words,
)


def draw(results: Results) -> None:
    analysis, community = state.current().analysis, results.known or results.main_fit
    assert community is not None
    widgets.chart(projection_chart(results, analysis.wording), "projection")
    widgets.table(projection_in_words(projected(community)), text_as_numbers=True)
    widgets.caption(f"Brackets hold 95% intervals. {projection_caveat(results, analysis.wording)}")
