"""The Community page's forecast: new events to expect after the close."""

from pages.shared import state, widgets
from referral_core.analysis.report_settings import ReportSettings
from referral_core.analysis.results import Results
from referral_core.report.documents.projection import (
    projected,
    projection_caveat,
    projection_chart,
    projection_in_words,
)
from referral_core.report.documents.refusals import refusal_of
from referral_core.report.words.planning import calendar_close


def draw(results: Results, horizon: float) -> None:
    analysis, community = state.current().analysis, results.known or results.main_fit
    assert community is not None
    population = analysis.report.population
    if refusal_of(ReportSettings(population=population), results, horizon):
        population = None
    widgets.chart(projection_chart(results, analysis.wording, population), "projection")
    table = projection_in_words(projected(community), calendar_close(results.cohort), population)
    widgets.table(table, text_as_numbers=True)
    widgets.caption(f"Brackets hold 95% intervals. {projection_caveat(results, analysis.wording)}")
