"""New events to expect after the close: the planner's table and chart."""

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.community.projection import GROUPS
from referral_core.inference.fitted_model import Fit
from referral_core.inference.known_community import KnownCommunity
from referral_core.intervals import Estimate
from referral_core.report.charts.counts import counts_figure
from referral_core.report.charts.style import ORANGE, SERIES, SKY, Chart, Series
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
    return {ahead: {group: Estimate(*table.loc[ahead, group]) for group in GROUPS} for ahead in YEARS_AHEAD}


def projection_caveat(wording: Wording) -> str:
    return (
        f"These figures count people whose {wording.onset} came before the study closed and who had not yet "
        f"progressed to {wording.event}. They assume no treatment and no deaths from other causes."
    )


def projection_in_words(events: Projected) -> pd.DataFrame:
    """Text: each count with its interval."""
    rows = {
        years(ahead): {
            group.capitalize(): f"{count(n.estimate)} ({span(n, count)})" for group, n in groups.items()
        }
        for ahead, groups in events.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Within").reset_index()


def projection_chart(results: Results, wording: Wording) -> Chart:
    assert results.headline is not None
    headline = SERIES[results.headline.key]
    tables = {
        SERIES[key].name: one.projected_events(YEARS_AHEAD) for key, one in communities(results).items()
    }
    events = tables[headline.name]
    colours = (headline.colour, ORANGE, SKY)
    bars = {
        Series(group.capitalize(), colour): events.xs(group, level="group")
        for group, colour in zip(GROUPS, colours, strict=True)
    }
    names = [f"Within {years(ahead)}" for ahead in YEARS_AHEAD]
    figure = counts_figure(bars, names, "Time after the study closed", "Expected new events")

    ahead = YEARS_AHEAD[1]
    expected = count(events.estimate[ahead, GROUPS[0]])
    table = pd.concat(tables, names=["Method", "Years", "Who"]).reset_index().rename(columns=HEADINGS)
    return Chart(
        f"About {expected} more people are expected to progress to {wording.event} within {years(ahead)}",
        figure,
        table,
        "Whiskers are 95% intervals for the expected number."
        + ("" if results.known is None else " The bars use the known size."),
    )
