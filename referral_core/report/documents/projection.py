"""New events to expect after the close: the planner's table and chart."""

from collections.abc import Container
from dataclasses import replace

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.community.projection import GROUPS, TREATED
from referral_core.inference.fitted_model import Fit
from referral_core.inference.known_community import KnownCommunity
from referral_core.intervals import Estimate
from referral_core.report.charts.counts import counts_figure
from referral_core.report.charts.description.marks import Bars
from referral_core.report.charts.description.plot import Plot
from referral_core.report.charts.style import GREY, ORANGE, SERIES, SKY, Chart, Series
from referral_core.report.words.events import is_any_death, reach, reached
from referral_core.report.words.numbers import count, span
from referral_core.report.words.planning import by_when, calendar_close, calendar_year, rate_in_words
from referral_core.report.words.shares import adding_up
from referral_core.report.words.tables import HEADINGS

YEARS_AHEAD = (5.0, 10.0, 20.0)
HOW_TO_READ = "Each row counts from the close of the study. Brackets hold 95% intervals."
Projected = dict[float, dict[str, Estimate]]
"""By years ahead, then by group."""


def communities(results: Results) -> dict[str, Fit | KnownCommunity]:
    """The answers that have a size, a median and projections, under their keys in `SERIES`."""
    return {key: curve for key, curve in results.curves.items() if isinstance(curve, Fit | KnownCommunity)}


def projected(community: Fit | KnownCommunity) -> Projected:
    return _by_years(community.projected_events(YEARS_AHEAD))


def _by_years(table: pd.DataFrame) -> Projected:
    return {
        ahead: {group: Estimate(*row) for group, row in table.loc[ahead].iterrows()} for ahead in YEARS_AHEAD
    }


def projection_caveat(results: Results, wording: Wording) -> str:
    whom = f"These figures count people whose {wording.onset} came before the study closed and who"
    if results.with_deaths is None:
        said = f"{whom} had not yet {reached(wording)}. They assume no treatment"
        if not is_any_death(wording):
            said += " and no deaths from other causes."
        elif results.known is None:
            said += "."
        else:
            said += ", and count no deaths among those whom the model cannot account for."
    else:
        said = f"{whom} were then alive and event-free. They allow for later deaths, and assume no treatment."
    if results.cohort.treatment is not None:
        said += " The already treated are counted apart, with the events that they would have had untreated."
    return said


def projection_in_words(
    events: Projected, close: float | None = None, population: float | None = None
) -> pd.DataFrame:
    """Text: each count with its interval. `close` is from `calendar_close`."""
    rows = {}
    for ahead, groups in events.items():
        shown = _rounded(groups)
        cells = {_name(group, groups): f"{shown[group]} ({span(n, count)})" for group, n in groups.items()}
        if population is not None:
            total, *parts = cells.items()
            cells = dict([total, ("Per 100,000", rate_in_words(groups[GROUPS[0]], population)), *parts])
        rows[_when(close, ahead)] = cells
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("When").reset_index()


def _when(close: float | None, ahead: float) -> str:
    when = by_when(close, ahead)
    return when[0].upper() + when[1:]


def _rounded(groups: dict[str, Estimate]) -> dict[str, str]:
    """So that the two parts add up to the total."""
    parts = adding_up([groups[group].estimate for group in GROUPS[1:]], groups[GROUPS[0]].estimate)
    shown = {group: count(n.estimate) for group, n in groups.items()}
    return shown | {group: f"{part:,}" for group, part in zip(GROUPS[1:], parts, strict=True)}


def _name(group: str, groups: Container[str]) -> str:
    return "Everyone untreated" if group == GROUPS[0] and TREATED in groups else group.capitalize()


def projection_title(events: Projected, wording: Wording, close: float | None) -> str:
    groups = events[YEARS_AHEAD[1]]
    return (
        f"About {count(groups[GROUPS[0]].estimate)} more {'untreated ' * (TREATED in groups)}people are "
        f"expected to {reach(wording)} {by_when(close, YEARS_AHEAD[1])}{' of the close' * (close is None)}"
    )


def projection_chart(results: Results, wording: Wording, population: float | None = None) -> Chart:
    assert results.headline is not None
    headline, close = SERIES[results.headline.key], calendar_close(results.cohort)
    tables = {
        SERIES[key].name: one.projected_events(YEARS_AHEAD) for key, one in communities(results).items()
    }
    events = tables[headline.name]
    colours = dict(zip((*GROUPS, TREATED), (headline.colour, ORANGE, SKY, GREY), strict=True))
    groups = list(events.index.unique("group"))
    bars = {Series(_name(group, groups), colours[group]): events.xs(group, level="group") for group in groups}
    names = [_when(close, ahead) for ahead in YEARS_AHEAD]
    figure = counts_figure(bars, names, "Counted from the close of the study", "Expected new events")

    table = pd.concat(tables, names=["Method", "Years", "Who"]).reset_index().rename(columns=HEADINGS)
    table["Who"] = [_name(group, groups).lower() for group in table.Who]
    notes = ["Whiskers are 95% intervals for the expected number."]
    if results.known is not None:
        notes.append("The bars use the known size.")
    if close is not None:
        table.insert(2, "Year", [calendar_year(close, ahead) for ahead in table.Years])
    if population is not None:
        rates = 100_000 * table[["Estimate", "95% lower", "95% upper"]].to_numpy() / population
        table[["Per 100,000", "Per 100,000, 95% lower", "Per 100,000, 95% upper"]] = rates
        notes.append(f"Rates are for the whole period, out of a population of {population:,.0f}.")
    title = projection_title(_by_years(events), wording, close)
    return Chart(title, _with_tips_that_add_up(figure, _by_years(events)), table, " ".join(notes))


def _with_tips_that_add_up(plot: Plot, events: Projected) -> Plot:
    shown = [_rounded(groups) for groups in events.values()]
    tips = {_name(group, shown[0]): [counts[group] for counts in shown] for group in shown[0]}
    (panel,) = plot.panels
    marks = [
        replace(one, tips=tips[one.series.name]) if isinstance(one, Bars) else one for one in panel.marks
    ]
    return replace(plot, panels=[replace(panel, marks=marks)])
