"""The regions in a briefing: a section of the summary, and their exhibits. Small counts stay hidden."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from referral_core.analysis.regions import regions_of
from referral_core.inference.comparisons import GroupFits
from referral_core.inference.regions import Regions
from referral_core.report.charts import effects
from referral_core.report.charts.regions import regions_chart
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.section import Section
from referral_core.report.documents.small_counts import with_hidden
from referral_core.report.words import regions as words
from referral_core.report.words.community import ANALYSED, SIZE
from referral_core.report.words.further import named_warnings
from referral_core.report.words.tables import HEADINGS, SIZE_HEADINGS, stacked, written

_HEADING = "Regions"
_MOST_IN_A_SUMMARY = 8


def region_section(briefing: Briefing) -> Section | None:
    """None without a region column, or without a headline to quote."""
    regions = None if briefing.quotable is None else regions_of(briefing.results, briefing.horizon)
    if regions is None:
        return None
    if isinstance(regions, str):
        return Section(_HEADING, f"There are no figures by region. {briefing.small.reason(regions)}")
    table, notes = region_table(briefing, regions).drop(columns=ANALYSED), _notes(briefing, regions)
    if len(table) - 1 > _MOST_IN_A_SUMMARY:
        notes += f" These are the {_MOST_IN_A_SUMMARY} largest at the clinic, of {len(table) - 1}."
        table = table.iloc[[*range(_MOST_IN_A_SUMMARY), -1]]
    finding = words.regions_finding(regions, briefing.analysis.wording)
    return Section(_HEADING, f"{finding}.", written(table, text_as_numbers=True), notes)


def region_table(briefing: Briefing, regions: Regions) -> pd.DataFrame:
    """Text. A region with a hidden number of patients has no counts at all, as each would give it away."""
    table, hidden = words.regions_table(regions), _hidden(briefing, regions)
    counts = (ANALYSED, SIZE, words.events_heading(regions))
    return with_hidden(table, [*hidden, False], [name for name in counts if name in table])


def region_exhibits(briefing: Briefing) -> list[Exhibit]:
    """Empty without a region column, or without a headline."""
    results = briefing.results
    if (regions := regions_of(results, briefing.horizon)) is None:
        return []
    if isinstance(regions, str):
        return [Exhibit.without_result(_HEADING, "Figures by region", briefing.small.reason(regions))]
    method = f"{words.regions_method(regions, results)} {words.effects_sentence(regions.effects)}".strip()
    chart = regions_chart(regions, results, briefing.analysis.wording)
    found = [
        Exhibit(_HEADING, region_table(briefing, regions), f"{_notes(briefing, regions)} {method}"),
        Exhibit.of("Risk by region", chart, " ".join(words.region_caveats(regions, results))),
    ]
    if regions.size is not None:
        found.append(
            Exhibit("Counts by region", _counts(briefing, regions), _notes(briefing, regions, brackets=False))
        )
    return found


def _counts(briefing: Briefing, regions: Regions) -> pd.DataFrame:
    """As numbers, to work with."""
    tables = {SIZE: regions.size, words.events_heading(regions): regions.events}
    table = stacked({name: one for name, one in tables.items() if one is not None}, "Count", "Region").rename(
        columns=HEADINGS
    )
    return with_hidden(table, 2 * _hidden(briefing, regions), list(table.columns[2:]))


def _hidden(briefing: Briefing, regions: Regions) -> list[bool]:
    hidden = briefing.small.among(regions.seen.people.to_dict())
    return [name in hidden for name in regions.seen.index]


def _notes(briefing: Briefing, regions: Regions, brackets: bool = True) -> str:
    how = [words.how_to_read(regions, briefing.results)] * brackets
    return " ".join([*how, *words.region_caveats(regions, briefing.results)])


def separate_fit_exhibits(briefing: Briefing, fitted: GroupFits, method: str) -> Iterator[Exhibit]:
    """For the longer analysis that fits each region on its own."""
    small, cohort = briefing.small, briefing.results.cohort
    warnings = " ".join(named_warnings(fitted, small.reason))
    if fitted.fits:
        chart = effects.groups_rate_chart(fitted, briefing.horizon)
        assert cohort.group is not None
        hidden = small.among(pd.Series(cohort.group).value_counts().to_dict())
        table = with_hidden(chart.table, [name in hidden for name in fitted.fits], ["People", *SIZE_HEADINGS])
        yield Exhibit.of(f"Groups ({method})", replace(chart, table=table), warnings)
    else:
        yield Exhibit(f"Groups ({method})", pd.DataFrame({"No group has a fit": [warnings]}))
    if cohort.terms and len(fitted.fits) > 1:
        yield Exhibit.of(
            f"Effects by group ({method})", effects.groups_forest_chart(fitted, cohort), warnings
        )
    if cohort.terms and len(fitted.effects.compared) > 1:
        note = f"A small p means that the effect differs. {words.effects_sentence(fitted.effects)}"
        yield Exhibit(f"Equal effects ({method})", words.effects_table(fitted.effects, "Covariate"), note)
