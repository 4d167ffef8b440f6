"""A small, awkward clinic, and ways to read a paper."""

import io
from dataclasses import replace
from functools import cache

import pandas as pd

from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.report_settings import ReportSettings
from referral_core.analysis.settings import Source
from referral_core.report.documents.paper.manuscript import manuscript
from tests.briefing.made import briefing_of, checks_with

TABLE = pd.read_csv(io.BytesIO(HEPATITIS.source.content))


def briefing_with(table=TABLE, verdict="passed", model=None, **data):
    """The simulated hepatitis C clinic's analysis, on this table."""
    analysis = HEPATITIS.analysis
    analysis = replace(
        analysis, data=replace(analysis.data, **data), model=replace(analysis.model, **model or {})
    )
    return briefing_of(
        Source("clinic.csv", table.to_csv(index=False).encode()), analysis, checks_with(verdict)
    )


def reporting(briefing, **choices):
    return replace(briefing, analysis=replace(briefing.analysis, report=ReportSettings(**choices)))


@cache
def gappy_table():
    """Three people outside the subgroup. In it, 12 lack an age, 2 a first visit, and 31 their drinking."""
    table = TABLE.assign(site=["east"] * 3 + ["west"] * (len(TABLE) - 3))
    table.loc[10:21, "age"] = None
    table.loc[[30, 40], "first_seen"] = None
    table.loc[100:130, "alcohol"] = None
    return table.assign(stage=["rare" if row in (50, 51, 52, 53) else "AB"[row % 2] for row in table.index])


@cache
def gappy():
    choices = {"invalid": "exclude", "missing": "category", "keep": (("site", ("west",)),), "group": "stage"}
    return briefing_with(gappy_table(), **choices)


def rows_of(table):
    """Each row's cells, by its group and its own name."""
    found, group = {}, ""
    for row in table.rows:
        if row.kind == "group":
            group = row.cells[0]
        else:
            found[group, row.cells[0]] = table.cells_of(row)[1:]
    return found


def all_words(briefing):
    """Everything in the manuscript that is not a picture, with ordinary spaces."""
    paper = manuscript(briefing)
    said = [text for section in paper.sections for text in (*section.paragraphs, *section.bullets)]
    for table in paper.displays.tables:
        said += [table.title, *table.headings, *(" | ".join(row.cells) for row in table.rows), table.note]
    said += [text for figure in paper.displays.figures for text in (figure.title, figure.note, figure.shows)]
    return "\n".join(said).replace("\u00a0", " ")
