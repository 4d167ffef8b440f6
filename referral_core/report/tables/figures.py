"""The tables of the answer itself: each method's risk, the community, its forecast and its regions."""

from dataclasses import replace

import numpy as np

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import LABELS, Progression
from referral_core.community.projection import GROUPS
from referral_core.inference.fitted_model import expected_events
from referral_core.report.tables.columns import ESTIMATE, RISK, estimates, risk_rows
from referral_core.report.words import forecast, progression
from referral_core.report.words import regions as words
from referral_core.typeset.cells import Count, Number, Share, Text, Year, capitalised
from referral_core.typeset.small_counts import is_small
from referral_core.typeset.table import Cell, Column, Table
from referral_core.unavailable import Unavailable

_LIFE_TABLE_ROWS = 10


def key_figures(answer: Answer) -> Table:
    def name(curve: Progression) -> Text:
        label = curve.label
        if not answer.trusts(curve.key):
            return replace(label, text=f"{label}, not to be relied on")
        leads = answer.risk and answer.headline and answer.headline.key == curve.key
        return replace(label, text=f"{label}, the main estimate") if leads else label

    wording, curves = answer.wording, answer.curves.values()
    notes = [
        f"The naive figure follows everyone from {wording.onset}. With delayed entry, each person is at risk "
        "only from their referral."
    ]
    if len(answer.fits) > 1:
        notes.append(
            "Hybrid and full likelihood are two estimators of one model, which corrects for referral."
        )
    if answer.risk and answer.headline:
        notes.append(f"The headline is the row “{answer.headline.label}”.")
    return Table(
        f"Cumulative risk of {wording.event} within {answer.unit.words(answer.horizon)} of {wording.onset}, "
        "by each method",
        ["Method", answer.unit.column, RISK],
        risk_rows({name(curve): curve for curve in curves}, answer.unit),
        [*notes, *progression.notes_on(answer, curves)],
    )


def community(answer: Answer) -> Table | Unavailable:
    if not (size := answer.size):
        return size
    communities, fits = answer.communities, {str(method): fit for method, fit in answer.fits.items()}
    events = {key: expected_events(fit, answer.horizon) for key, fit in fits.items()}
    if answer.headline and answer.events:
        events[answer.headline.key] = answer.events
    found: dict[str, dict[str, Cell]] = {
        "People, referred or not": {key: Count(one.community_size()) for key, one in communities.items()},
        f"Median {answer.unit.name} to the event": {
            key: Number(answer.unit.estimate(one.median_time())) for key, one in communities.items()
        },
        f"Events within {answer.unit.words(answer.horizon)}": {
            key: Count(one) for key, one in events.items()
        },
    }
    notes = [
        f"A median beyond {answer.unit.words(answer.last_time)}, where follow-up ends, is an extrapolation."
    ]
    if given := answer.proviso():
        notes.append(f"Medians and events are{given}.")
    if answer.alive_at_close:
        found["Alive and event-free at the close"] = {
            key: Count(fit.alive_at_close()) for key, fit in fits.items()
        }
    if population := forecast.population(answer):
        found["People per 100,000"] = {
            key: forecast.per_100_000(one.community_size(), population) for key, one in communities.items()
        }
        notes.append(
            f"That rate is of everyone with onset before the close, in a population of {population:,.0f}."
        )
    if share := answer.unaccounted:
        found["People unaccounted for (%)"] = {"known": Share(share)}
        notes.append("“No limit” means that half of the community may never have the event.")
    notes.append(answer.whom_the_model_describes("Rows without the known size"))
    rows: list[list[Cell]] = [
        [quantity, LABELS[key], figure]
        for quantity, figures in found.items()
        for key, figure in figures.items()
    ]
    return Table("Estimates for the community", ["Quantity", "Method", ESTIMATE], rows, notes, "grouped")


def life_table(answer: Answer) -> Table | None:
    """At even times up to its end, beside the figure that it checks."""
    if not (curve := answer.life_table):
        return None
    end = answer.unit.count(curve.end)
    step = max(np.ceil(end / _LIFE_TABLE_ROWS), 1.0) if end > 2 else 0.25
    times = np.append(answer.unit.years(np.arange(step, end - step / 10, step)), curve.end)
    if curve.is_coarse:
        shown = curve.times_to_show()
        firsts = np.unique(curve.events_by(shown), return_index=True)[1]
        times = np.union1d(shown[firsts[1:]], [curve.time])
    columns: list[Column | str] = [answer.unit.column, replace(RISK, heading="Life table")]
    rows = [row[1:] for row in risk_rows({"": curve}, answer.unit, times)]
    if model := answer.with_deaths or answer.headline:
        columns.append(Column(str(model.label), (f"{model.label.key} (%)",)))
        rows = [[*row, Share(risk)] for row, risk in zip(rows, model.rates(times).estimate, strict=True)]
    note = "From the register of onsets and the clinic's events, with no model of referral."
    return Table("Life table from the register of onsets", columns, rows, [note])


def projected_events(answer: Answer) -> Table | Unavailable:
    """By every method. `forecast_table` is the planner's shorter one."""
    if isinstance(forecasts := answer.forecasts, Unavailable):
        return forecasts
    close, population = forecast.calendar_close(answer.cohort), forecast.population(answer)
    rows: list[list[Cell]] = []
    for key, table in forecasts.items():
        for (ahead, group), events in zip(table.index, estimates(table), strict=True):
            row: list[Cell] = [LABELS[key], answer.unit.cell(ahead)]
            row += [] if close is None else [Year(forecast.calendar_year(close, ahead))]
            who = forecast.group_name(answer, group)
            row += [Text(who, who.lower()), Count(events)]
            rows.append(row if population is None else [*row, forecast.per_100_000(events, population)])
    columns: list[Column | str] = ["Method", answer.unit.column, *([] if close is None else ["Year"]), "Who"]
    columns += [replace(ESTIMATE, heading="New events"), *([] if population is None else ["Per 100,000"])]
    return Table(forecast.TITLE, columns, rows, forecast.notes(answer), "grouped")


def forecast_table(answer: Answer) -> Table | Unavailable:
    if isinstance(expected := forecast.expected(answer), Unavailable):
        return expected
    close, population = forecast.calendar_close(answer.cohort), forecast.population(answer)
    rows: list[list[Cell]] = []
    for ahead, groups in expected.items():
        everyone, *parts = map(Count, groups.values())
        rate = [] if population is None else [forecast.per_100_000(groups[GROUPS[0]], population)]
        rows.append([capitalised(forecast.by_when(close, ahead, answer.unit)), everyone, *rate, *parts])
    first, *others = (forecast.group_name(answer, group) for group in expected[answer.times_ahead[0]])
    columns = ["When", first, *([] if population is None else ["Per 100,000"]), *others]
    return Table(forecast.TITLE, columns, rows, forecast.notes(answer))


def regions(answer: Answer) -> Table | Unavailable | None:
    if answer.cohort.group is None:
        return None
    if not (found := answer.regions):
        return found
    people = [*found.seen.people, found.seen.people.sum()]
    columns: dict[str, list[Cell]] = {
        "Region": [*found.seen.index, words.ALL_REGIONS],
        words.ANALYSED: list(map(Count, people)),
    }
    if found.size is not None:
        columns[words.IN_THE_COMMUNITY] = list(map(Count, [*estimates(found.size), found.whole["size"]]))
    risks = [*estimates(found.rate), found.whole["rate"]]
    columns[f"Risk within {answer.unit.words(found.time)}"] = list(map(Share, risks))
    if words.is_standardised(found):
        columns[words.STANDARDISED] = [*map(Share, estimates(found.standardised)), ""]
    if found.events is not None:
        events = [*estimates(found.events), found.whole["events"]]
        columns[words.events_heading(found)] = list(map(Count, events))
    rows = [
        [name, seen, *([words.TOO_FEW] * len(figures) if is_small(count) else figures)]
        for count, (name, seen, *figures) in zip(people, zip(*columns.values(), strict=True), strict=True)
    ]
    return Table("Estimates for each region", list(columns), rows, words.notes(answer, found))


def counts_by_region(answer: Answer) -> Table | None:
    """The same counts with a row for each, as scripts read them."""
    if not (found := answer.regions) or found.size is None or found.events is None:
        return None
    rows: list[list[Cell]] = [
        [what, name, Count(count)]
        for what, table in ((words.IN_THE_COMMUNITY, found.size), (words.events_heading(found), found.events))
        for name, count in zip(table.index, estimates(table), strict=True)
        if name in words.with_figures(found)
    ]
    return Table("Counts for each region", ["Count", "Region", ESTIMATE], rows, layout="grouped")
