"""A small, awkward clinic, and ways to read a paper."""

import io
from dataclasses import replace
from functools import cache

import pandas as pd

from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.settings import Source
from referral_core.report.words.paper import manuscript
from tests.report.made import answer_of, checks_with

TABLE = pd.read_csv(io.BytesIO(HEPATITIS.source.content))


def answer_with(table=TABLE, verdict="passed", model=None, **data):
    """The simulated hepatitis C clinic's analysis, on this table."""
    analysis = HEPATITIS.analysis
    analysis = replace(
        analysis, data=replace(analysis.data, **data), model=replace(analysis.model, **model or {})
    )
    return answer_of(Source("clinic.csv", table.to_csv(index=False).encode()), analysis, checks_with(verdict))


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
    return answer_with(gappy_table(), **choices)


def rows_of(table):
    """Each row's cells, by its group and its own name."""
    found, group = {}, ""
    for row in table.grid().rows:
        if row.kind == "group":
            group = row.cells[0]
        else:
            found[group, row.cells[0]] = row.cells[1:]
    return found


@cache
def paper_of(answer):
    with answer.protected():
        return manuscript(answer)


def all_words(answer):
    """Everything in the manuscript that is not a picture, with ordinary spaces."""
    paper = paper_of(answer)
    said = [text for section in paper.sections for text in (*section.paragraphs, *section.bullets)]
    with answer.protected():
        for table in paper.displays.tables.values():
            headings, rows, _ = table.grid()
            said += [table.title, *headings, *(" | ".join(row.cells) for row in rows), table.note]
    said += [text for one in paper.displays.figures.values() for text in (one.title, one.note, one.shows)]
    return "\n".join(said).replace("\u00a0", " ")
