"""The supplement: whatever else the briefing holds, with captions that say what is shown."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from referral_core.community.people import Mix
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.paper.journal_layout import journal_table, methods_side_by_side
from referral_core.report.documents.paper.manuscript import with_warnings
from referral_core.report.documents.paper.records import Displays, Figure, Row, Table, sentences
from referral_core.report.documents.projection import HOW_TO_READ, communities, projected, projection_in_words
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.allowances import curves_note, proviso_note
from referral_core.report.words.numbers import years
from referral_core.report.words.planning import calendar_close

# An exhibit's kind is its name, less any number or estimator. One that is not listed is shown whole.
_SHOWN_ELSEWHERE = ("Key figures", "Community", "Community mix", "Risk factors", "Effect", "Counts by region")
_TABLE_ONLY = ("Progression",)
_FIGURE_ONLY = (
    "Referrals by year",
    "Rate by community size",
    "By risk factor",
    "By group",
    "Risk by region",
)
_CAPTIONS = {
    "Progression": "Cumulative risk of {event} at several times since {onset}, % (95% CI)",
    "Life table": "Life table from the register of onsets",
    "Regions": "Estimates for each region",
    "Risk by region": "Cumulative risk of {event} in each region",
    "Rate by community size": "Corrected risk of {event}, if the community were of another size",
    "Projected events": "New events expected after the study closed",
    "Referral timing": "When people are referred, on the way from {onset} to {event}",
    "Referrals by year": "Referrals over time, observed and expected under the model",
    "Hypothetical communities": "Cumulative risk of {event} in hypothetical communities",
    "Parameters": "Parameters of the fitted models, estimate (95% CI)",
    "Kept models": "The alternative models, side by side",
    "Ratios by model": "Time ratios under each of the alternative models",
    "Sensitivity": "Sensitivity of the corrected risk to the model's choices",
    "Family comparison": "Fit of each distribution for the time to {event}",
    "Progression by family": "Cumulative risk of {event} under each distribution",
    "Bootstrap": "Bootstrap estimates and intervals",
    "Draws": "Cumulative risk of {event} over draws of the parameters",
    "Groups": "Cumulative risk of {event}, with each region fitted on its own",
    "Effects by group": "Time ratios, with each region fitted on its own",
    "Equal effects": "Tests of whether the effects differ between regions",
}


def supplement(briefing: Briefing) -> Displays:
    found = [
        exhibit
        for exhibit in exhibits(briefing)
        if _kind(exhibit) not in _SHOWN_ELSEWHERE or not exhibit.has_result
    ]
    tables = [_table(exhibit, briefing) for exhibit in found if _needs_table(exhibit)]
    tables[1:1] = _by_risk_factor([one for one in found if _kind(one) == "By risk factor"], briefing)
    figures = [
        Figure(_caption(exhibit, briefing), chart.plot, chart.note, f"{chart.title}.")
        for exhibit in found
        if (chart := exhibit.chart) is not None and _kind(exhibit) not in _TABLE_ONLY
    ]
    return Displays(
        [*(with_warnings(table, briefing) for table in tables), *_checks(briefing)],
        [with_warnings(figure, briefing) for figure in figures],
        "S",
    )


def _kind(exhibit: Exhibit) -> str:
    return exhibit.name.partition(" (")[0].rstrip(" 0123456789")


def _needs_table(exhibit: Exhibit) -> bool:
    """A hidden count has no bar, and only the table tells it from a count of 0."""
    kind = _kind(exhibit)
    return (
        not exhibit.has_result
        or kind not in _FIGURE_ONLY
        or (kind == "Referrals by year" and HIDDEN in exhibit.table.to_numpy(object))
    )


def _caption(exhibit: Exhibit, briefing: Briefing) -> str:
    if (kind := _kind(exhibit)) == "By risk factor":
        covariate = briefing.results.cohort.covariates.columns[int(exhibit.name.removeprefix(kind)) - 1]
        return f"Cumulative risk of {briefing.analysis.wording.event}, by {covariate}"
    if kind not in _CAPTIONS:
        return exhibit.heading
    estimator = exhibit.name.removeprefix(kind).replace("full", "full likelihood")
    return _CAPTIONS[kind].format_map(vars(briefing.analysis.wording)) + estimator


def _table(exhibit: Exhibit, briefing: Briefing) -> Table:
    """A chart's own note is about its marks, so the table's is made afresh."""
    results, title, numbers = briefing.results, _caption(exhibit, briefing), exhibit.table
    if not exhibit.has_result:
        return journal_table(title, numbers, exhibit.note)
    match _kind(exhibit):
        case "Progression":
            return methods_side_by_side(title, numbers, sentences(curves_note(results), exhibit.note))
        case "Parameters":
            return methods_side_by_side(title, numbers, exhibit.note)
        case "Referral timing":
            note = "Each row is a fraction of the way to the event, with the per cent who are referred in it."
            return methods_side_by_side(f"{title}, % (95% CI)", numbers, sentences(note, exhibit.note))
        case "Projected events":
            return _projected(title, exhibit, briefing)
        case "Hypothetical communities":
            mixes = (f"{one.name}: {_stated(one.mix)}." for one in briefing.analysis.what_ifs)
            return journal_table(title, numbers, sentences(*mixes, proviso_note(results), exhibit.note))
    return journal_table(title, numbers, exhibit.note)


def _stated(mix: Mix) -> str:
    """Such as "mean age 35 (SD 5); alcohol heavy 20%"."""
    said = []
    for name, stated in mix.items():
        if isinstance(stated, Mapping):
            said.append(
                f"{name} " + ", ".join(f"{level} {100 * share:g}%" for level, share in stated.items())
            )
        elif isinstance(stated, Sequence):
            said.append(f"mean {name} {stated[0]:g} (SD {stated[1]:g})")
        else:
            said.append(f"mean {name} {stated:g}")
    return "; ".join(said) or "as estimated"


def _projected(title: str, exhibit: Exhibit, briefing: Briefing) -> Table:
    """By the main method alone, and rounded as in the summary."""
    results, people = briefing.results, briefing.population
    assert results.headline is not None
    events = projected(communities(results)[results.headline.key])
    words = projection_in_words(events, calendar_close(results.cohort), people)
    rates = f"Rates are for the whole period, out of a population of {people:,.0f}." if people else ""
    rows = [Row(cells) for cells in words.itertuples(index=False, name=None)]
    return Table(title, list(words), rows, sentences(HOW_TO_READ, exhibit.note, rates))


def _by_risk_factor(found: list[Exhibit], briefing: Briefing) -> Iterator[Table]:
    """As one table. Delayed-entry curves may each start and end at their own time, so are only drawn."""
    if not found or briefing.is_delayed_entry or not all(one.has_result for one in found):
        return
    results, event = briefing.results, briefing.analysis.wording.event
    tables = {name: one.table for name, one in zip(results.cohort.covariates, found, strict=True)}
    numbers = pd.concat(tables, names=["Risk factor"]).reset_index(0).drop(columns="Years")
    yield journal_table(
        f"Corrected risk of {event} within {years(briefing.horizon)}, and median time to it, by risk factor",
        numbers,
        sentences(
            "Each group keeps its own mix of other risk factors.", proviso_note(results), found[0].note
        ),
    )


def _checks(briefing: Briefing) -> Iterator[Table]:
    if len(checks := briefing.checks):
        words = pd.DataFrame({"Check": checks.index, "Verdict": checks.verdict, "Finding": checks.message})
        yield with_warnings(journal_table("Checks of the analysis", words, ""), briefing, corrected=False)
