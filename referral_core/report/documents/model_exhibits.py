"""A briefing's pictures of curves and interactions, and its kept models."""

import pandas as pd

from referral_core.analysis.kept import compare
from referral_core.errors import DataError
from referral_core.report.charts.effect_shapes import shape_charts
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.small_counts import HIDDEN, SmallCounts
from referral_core.report.words.community import whom_the_model_describes
from referral_core.report.words.kept import EVENTS, PEOPLE, SideBySide


def model_exhibits(briefing: Briefing) -> list[Exhibit]:
    return [*effect_exhibits(briefing), *kept_exhibits(briefing)]


def effect_exhibits(briefing: Briefing) -> list[Exhibit]:
    charts = shape_charts(briefing.results, briefing.analysis.wording)
    whom = whom_the_model_describes(briefing.results)
    return [
        Exhibit(f"Effect {number}", chart.table, chart.note, chart).noting(whom)
        for number, chart in enumerate(charts, start=1)
    ]


def kept_exhibits(briefing: Briefing) -> list[Exhibit]:
    if not (compared := compare(briefing.source, briefing.analysis, briefing.results)):
        return []
    side = SideBySide(compared, briefing.analysis.wording, briefing.horizon)
    # The error itself may quote a patient's cell.
    missing = [
        f"“{one.kept.name}” is not shown, as its settings do not suit this data file."
        for one in compared
        if isinstance(one.results, DataError)
    ]
    note = " ".join(filter(None, [side.aic_warning, *missing, side.figures_note]))
    found = [Exhibit("Kept models", _without_small_counts(side, briefing), note)]
    if len(ratios := side.ratios):
        found.append(Exhibit("Ratios by model", ratios, side.ratios_note))
    return found


def _without_small_counts(side: SideBySide, briefing: Briefing) -> pd.DataFrame:
    """The gap between two models' counts is a count of patients too. The analysis's own stay in view."""
    table, own = side.figures, briefing.results.cohort
    shown = [(len(own), int(own.event.sum()))]
    for name, results in side.fitted.items():
        counts = len(results.cohort), int(results.cohort.event.sum())
        if counts not in shown and any(_tells(briefing.small, counts, other) for other in [(0, 0), *shown]):
            table.loc[table.iloc[:, 0].isin([PEOPLE, EVENTS]), name] = HIDDEN
        else:
            shown.append(counts)
    return table


def _tells(small: SmallCounts, one: tuple[int, int], other: tuple[int, int]) -> bool:
    people, events = one[0] - other[0], one[1] - other[1]
    return any(small.is_small(abs(gap)) for gap in (people, events, people - events))
