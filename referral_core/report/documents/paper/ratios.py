"""The risk factors' naive and corrected ratios, with a row for each reference."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from referral_core.analysis.effects import main_regression, ratios
from referral_core.cohort.contrasts import Contrast, contrasts
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.report.charts.style import SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.paper.baseline import NO, YES, as_categories, is_unknown, level_name
from referral_core.report.documents.paper.cells import capitalised, p_cell, ratio, ratio_decimals
from referral_core.report.documents.paper.records import Row, Table, sentences
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.community import whom_the_model_describes

REFERENCE = "Reference"


def ratio_tables(briefing: Briefing) -> list[Table]:
    """Time ratios and then, for a family that has them, hazard ratios."""
    results = briefing.results
    if not results.cohort.terms or (main := main_regression(results)) is None:
        return []
    kinds = (False, True) if FAMILIES[results.model.family].proportional_hazards else (False,)
    return [_table(briefing, main, hazard) for hazard in kinds]


def before_and_after(briefing: Briefing) -> str:
    how = "allowing for delayed entry" if briefing.is_delayed_entry else "correction for referral"
    return f"before and after {how}"


def _table(briefing: Briefing, main: str, hazard: bool) -> Table:
    results, wording = briefing.results, briefing.analysis.wording
    by_method = ratios(results, hazard=hazard, references=True)
    names = {"naive": "Naive", main: "Delayed-entry" if briefing.is_delayed_entry else "Corrected"}
    shown = [by_method[key] for key in names if key in by_method]
    asked = contrasts(results.cohort, references=True)
    decimals = ratio_decimals(one for table in shown for one in estimates(table.dropna()))
    cells = {
        one: [REFERENCE] * len(shown) + [""]
        if one.is_reference
        else [*(ratio(estimates(table)[row], decimals) for table in shown), p_cell(shown[-1].p.iloc[row])]
        for row, one in enumerate(asked)
    }
    rows = list(_rows(briefing, cells))

    measure = "hazard ratio" if hazard else "time ratio"
    headings = ["Risk factor", "Events / people"]
    headings += [*(f"{name} {measure} (95%\u00a0CI)" for key, name in names.items() if key in by_method), "p"]
    if not any(row.cells[1:] and row.cells[1] for row in rows):
        del headings[1]
        rows = [Row([row.cells[0], *row.cells[2:]], row.kind) for row in rows]
    title = f"{measure.capitalize()}s for {wording.event}, {before_and_after(briefing)}"
    return Table(title, headings, rows, _note(briefing, main, hazard, "naive" in by_method))


def estimates(table: pd.DataFrame) -> list[Estimate]:
    return [Estimate(one.estimate, one.lower, one.upper) for one in table.itertuples()]


def _rows(briefing: Briefing, cells: dict[Contrast, list[str]]) -> Iterator[Row]:
    for heading, grouped in groupby(cells, lambda one: one.heading):
        first, *others = grouped
        counts = {} if first.within else _events_and_people(briefing, first.covariate)
        yield Row([capitalised(heading)], "group")
        if first.kind == "indicator":
            references = [REFERENCE] * (len(cells[first]) - 1)
            yield Row([NO, counts.get(NO, ""), *references], "member")
            yield Row([YES, counts.get(YES, ""), *cells[first]], "member")
            continue
        for one in sorted([first, *others], key=lambda one: is_unknown(one.level)):
            name = f"Per {one.value:,.10g} higher" if one.kind == "step" else level_name(one.level)
            yield Row([name, counts.get(one.level, ""), *cells[one]], "member")


def _events_and_people(briefing: Briefing, covariate: str) -> dict[str, str]:
    """For each category. The totals are known both ways, so one small count hides them all."""
    cohort, small = briefing.results.cohort, briefing.small
    if (column := as_categories(cohort.covariates[covariate])) is None:
        return {}
    counts = pd.Series(cohort.event).groupby(column, observed=False).agg(["sum", "size"])
    rows = list(counts.itertuples(name=None))
    if any(small.hides(events, people) for _, events, people in rows):
        return dict.fromkeys(counts.index, HIDDEN)
    return {level: f"{events:,} / {people:,}" for level, events, people in rows}


def _note(briefing: Briefing, main: str, hazard: bool, has_naive: bool) -> str:
    results, event = briefing.results, briefing.analysis.wording.event
    corrected = "Delayed-entry ratios count each person only from their referral."
    if not briefing.is_delayed_entry:
        corrected = f"Corrected ratios are from the {SERIES[main].name.lower()} estimator."
    tested = "delayed-entry" if briefing.is_delayed_entry else "corrected"
    return sentences(
        f"A hazard ratio above 1 means that {event} comes sooner."
        if hazard
        else f"A time ratio below 1 means that {event} comes sooner: 0.5 halves the time to it.",
        "Each ratio is adjusted for the other risk factors in the table."
        * (results.cohort.covariates.shape[1] > 1),
        "Naive ratios ignore when and why people were referred."
        if has_naive
        else "The naive regression gave no estimate.",
        corrected,
        f"p is from a two-sided Wald test of the {tested} time ratio.",
        whom_the_model_describes(results, "The corrected ratios"),
        "CI, confidence interval.",
    )
