"""The paper without its supplement: its words, and the tables and figures that they cite."""

from dataclasses import replace
from typing import TypeVar

from referral_core.report.documents.briefing import SIMULATED, Briefing
from referral_core.report.documents.methods import CITATION, method_paragraphs
from referral_core.report.documents.own_words import one_line
from referral_core.report.documents.paper.baseline import baseline_table, shows_community
from referral_core.report.documents.paper.figures import effect_figures, forest_figure, progression_figure
from referral_core.report.documents.paper.findings import (
    about_checks,
    about_people,
    about_progression,
    about_ratios,
)
from referral_core.report.documents.paper.flow import flow_figure
from referral_core.report.documents.paper.rates import rates_table
from referral_core.report.documents.paper.ratios import ratio_tables
from referral_core.report.documents.paper.records import (
    Displays,
    Figure,
    Manuscript,
    Section,
    Table,
    sentences,
)
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.assumptions import assumptions

Shown = TypeVar("Shown", Table, Figure)


def manuscript(briefing: Briefing) -> Manuscript:
    """Raises `DataError` where the user's choices for the documents cannot be honoured."""
    briefing.require_usable()
    wording, report = briefing.analysis.wording, briefing.analysis.report
    baseline, rates, ratios = baseline_table(briefing), rates_table(briefing), ratio_tables(briefing)
    flow, progression = flow_figure(briefing), progression_figure(briefing)
    forest, effects = list(forest_figure(briefing)), list(effect_figures(briefing))
    plain = Displays([baseline, rates, *ratios], [flow, progression, *forest, *effects])

    def cite(*shown: Table | Figure) -> str:
        return ", ".join(map(plain.label, shown))

    found = [
        about_people(briefing, cite(flow, baseline)),
        about_progression(briefing, cite(rates, progression)),
        sentences(
            about_ratios(briefing, cite(*ratios, *forest)),
            *(f"{one.shows} See {cite(one)}." for one in effects if briefing.quotable is not None),
        ),
        about_checks(briefing),
    ]
    untested = "The analysis assumes the following, which the data cannot test."
    sections = [
        Section(
            "Methods",
            [*method_paragraphs(briefing), untested],
            assumptions(briefing.results, briefing.analysis.wording),
        ),
        Section("Results", list(filter(None, found))),
        Section("Caveats", [], _caveats(briefing)),
        Section("Sources", [CITATION, briefing.provenance]),
    ]
    uncorrected = [flow] if shows_community(briefing) else [flow, baseline]
    displays = Displays(
        [with_warnings(table, briefing, table not in uncorrected) for table in plain.tables],
        [with_warnings(figure, briefing, figure not in uncorrected) for figure in plain.figures],
    )
    title = one_line(report.title) or f"Time from {wording.onset} to {wording.event} at {wording.place}"
    alerts = [
        SIMULATED * briefing.source.simulated,
        briefing.warning and f"{briefing.warning} See the caveats.",
    ]
    return Manuscript(
        title, one_line(report.author), one_line(report.date), list(filter(None, alerts)), sections, displays
    )


def with_warnings(shown: Shown, briefing: Briefing, corrected: bool = True) -> Shown:
    """A table or a figure may be copied out alone, so it carries the gravest caveats itself."""
    hides = isinstance(shown, Table) and any(HIDDEN in row.cells for row in shown.rows)
    note = sentences(
        "Simulated data." * briefing.source.simulated,
        briefing.warning * corrected,
        shown.note,
        f"Hidden: a count below {briefing.small.below}, or a figure that would give one away."
        * (hides and bool(briefing.small)),
    )
    disowned = " (not to be relied on)" * (corrected and briefing.standing == "unreliable")
    return replace(shown, title=shown.title + disowned, note=note)


def _caveats(briefing: Briefing) -> list[str]:
    said = [*(caveat.text for caveat in briefing.caveats), briefing.scope, briefing.small.statement]
    return [*filter(None, said), "The intervals allow for chance only, and not for a wrong assumption."]
