"""New events to expect after the close: the planner's table and chart."""

from collections.abc import Container

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.community.projection import GROUPS, TREATED
from referral_core.inference.fitted_model import Fit
from referral_core.inference.known_community import KnownCommunity
from referral_core.intervals import Estimate
from referral_core.report.charts.counts import counts_figure
from referral_core.report.charts.style import GREY, ORANGE, SERIES, SKY, Chart, Series
from referral_core.report.words.numbers import count, span, years
from referral_core.report.words.tables import HEADINGS

YEARS_AHEAD = (5.0, 10.0, 20.0)
Projected = dict[float, dict[str, Estimate]]
"""By years ahead, then by group."""


def communities(results: Results) -> dict[str, Fit | KnownCommunity]:
    """The answers that have a size, a median and projections, under their keys in `SERIES`."""
    return {key: curve for key, curve in results.curves.items() if isinstance(curve, Fit | KnownCommunity)}


def projected(community: Fit | KnownCommunity) -> Projected:
    table = community.projected_events(YEARS_AHEAD)
    return {
        ahead: {group: Estimate(*row) for group, row in table.loc[ahead].iterrows()} for ahead in YEARS_AHEAD
    }


def projection_caveat(results: Results, wording: Wording) -> str:
    whom = f"These figures count people whose {wording.onset} came before the study closed and who"
    if results.with_deaths is None:
        said = (
            f"{whom} had not yet reached {wording.event}. They assume no treatment and no deaths from other "
            "causes."
        )
    else:
        said = f"{whom} were then alive and event-free. They allow for later deaths, and assume no treatment."
    if results.cohort.treatment is not None:
        said += " The already treated are counted apart, with the events that they would have had untreated."
    return said


def projection_in_words(events: Projected) -> pd.DataFrame:
    """Text: each count with its interval."""
    rows = {}
    for ahead, groups in events.items():
        shown = _adding_up(groups)
        rows[years(ahead)] = {
            _name(group, groups): f"{shown[group]} ({span(n, count)})" for group, n in groups.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Within").reset_index()


def _adding_up(groups: dict[str, Estimate]) -> dict[str, str]:
    """Rounded counts. The larger part takes up the rounding, so that the two add up to the total."""
    shown = {group: int(count(n.estimate).replace(",", "")) for group, n in groups.items()}
    smaller, larger = sorted(GROUPS[1:], key=lambda group: groups[group].estimate)
    shown[larger] = shown[GROUPS[0]] - shown[smaller]
    return {group: f"{number:,}" for group, number in shown.items()}


def _name(group: str, groups: Container[str]) -> str:
    return "Everyone untreated" if group == GROUPS[0] and TREATED in groups else group.capitalize()


def projection_chart(results: Results, wording: Wording) -> Chart:
    assert results.headline is not None
    headline = SERIES[results.headline.key]
    tables = {
        SERIES[key].name: one.projected_events(YEARS_AHEAD) for key, one in communities(results).items()
    }
    events = tables[headline.name]
    colours = dict(zip((*GROUPS, TREATED), (headline.colour, ORANGE, SKY, GREY), strict=True))
    groups = list(events.index.unique("group"))
    bars = {Series(_name(group, groups), colours[group]): events.xs(group, level="group") for group in groups}
    names = [f"Within {years(ahead)}" for ahead in YEARS_AHEAD]
    figure = counts_figure(bars, names, "Time after the study closed", "Expected new events")

    ahead = YEARS_AHEAD[1]
    expected = count(events.estimate[ahead, GROUPS[0]])
    table = pd.concat(tables, names=["Method", "Years", "Who"]).reset_index().rename(columns=HEADINGS)
    table["Who"] = [_name(group, groups).lower() for group in table.Who]
    return Chart(
        f"About {expected} more {'untreated ' * (TREATED in groups)}people are expected to reach "
        f"{wording.event} within {years(ahead)}",
        figure,
        table,
        "Whiskers are 95% intervals for the expected number."
        + ("" if results.known is None else " The bars use the known size."),
    )
