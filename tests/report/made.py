"""Answers and documents to test, made as the command line makes them."""

import base64
import io
import re
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from unittest.mock import patch

import numpy as np
import openpyxl
import pandas as pd

from referral_core.analysis.answer import answer_for
from referral_core.analysis.checking import run_checks
from referral_core.analysis.examples.catalogue import HEPATITIS, MYELOMA
from referral_core.analysis.longer_analyses import run_extra, variant_models
from referral_core.analysis.results import Fitted, Results
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import Analysis, ModelSettings, ReportSettings, Source, WhatIf, Wording
from referral_core.checks.finding import Finding
from referral_core.report.exhibits import exhibits
from referral_core.report.render.excel import HEADER_ROW
from referral_core.report.render.formats import FORMATS
from referral_core.report.render.html import summary_html
from referral_core.report.words.methods import paragraphs
from referral_core.unavailable import Unavailable

MARKUP = '<img src="x.png"> $\\frac$ & \'"'
FORMULA = "=1+1"


def answer_of(source, analysis, checks=None):
    results = _fitted(source, analysis.data, analysis.model).knowing(analysis.outside)
    answer = answer_for(source, analysis, results)
    outcomes = {extra: run_extra(extra, answer) for extra in analysis.extras}
    return replace(answer, findings=run_checks(answer) if checks is None else checks, outcomes=outcomes)


@cache
def _fitted(source, data, model):
    return Results.of(cohort_from(source, data), model)


def only_variants(*words):
    """Within it, a sensitivity analysis fits the user's model and those with any of these in their names."""

    def chosen(answer):
        models = variant_models(answer).items()
        return {name: one for name, one in models if one is answer.model or any(w in name for w in words)}

    return patch("referral_core.analysis.longer_analyses.variant_models", chosen)


def answer_about(cohort, model=None, horizon=None, wording=None):
    analysis = Analysis(model=model or ModelSettings(), horizon=horizon, wording=wording or Wording())
    return answer_for(Source("clinic.csv", b""), analysis, Results.of(cohort, analysis.model))


def with_results(answer, results):
    return answer_for(answer.source, answer.analysis, results, answer.findings, answer.outcomes)


def knowing(answer, outside):
    return with_results(choosing(answer, outside=outside), answer.results.knowing(outside))


def choosing(answer, **settings):
    return replace(answer, analysis=replace(answer.analysis, **settings))


def noting(answer, note):
    """As if reading the file had left this note."""
    cohort = replace(answer.cohort, notes=(str(note),), note_records=(note,))
    return with_results(answer, Results(replace(answer.results.fitted, cohort=cohort)))


def unfitted(answer, why):
    refusals = dict.fromkeys(answer.fits, Unavailable(why, failed=True))
    return with_results(answer.checked({}), Results(Fitted(answer.cohort, answer.model, {}, refusals)))


@cache
def written(kind, answer):
    return FORMATS[kind].write(answer)


@cache
def by_name(answer):
    with answer.protected():
        return {exhibit.name: exhibit for exhibit in exhibits(answer)}


def frame(table):
    """A table as a workbook holds it."""
    columns = {
        name: [np.nan if value == "" else value for value, _ in values] for name, values in table.fields()
    }
    return pd.DataFrame(columns)


def methods_of(answer):
    return " ".join(paragraphs(answer))


def percent(share):
    return f"{share:.0%}"


def count(people):
    return f"{people:,.0f}"


def figure_in(text):
    return int(text.split()[0].replace(",", ""))


def checks_with(verdict):
    text, flag = "Referrals came later than expected: by 9 in 100.", "referral times do not fit"
    return {"Do referral times fit?": Finding(verdict, text, 0.01, flag=flag, advice="Try finer cut points.")}


@cache
def hepatitis():
    return answer_of(HEPATITIS.source, HEPATITIS.analysis)


@cache
def myeloma():
    return answer_of(MYELOMA.source, MYELOMA.analysis)


def reporting(answer, **choices):
    return choosing(answer, report=ReportSettings(**choices))


@cache
def awkward():
    """Every optional part, two bad rows, and markup or formulas wherever a user can put text."""
    table = pd.read_csv(io.BytesIO(HEPATITIS.source.content)).rename(columns={"age": MARKUP})
    table["alcohol"] = table.alcohol.replace({"heavy": FORMULA})
    table["region"] = ["<r>north</r>", "{=2+2}"] * (len(table) // 2)
    table.loc[[100, 200], "first_seen"] = None
    data = replace(HEPATITIS.analysis.data, covariates=(MARKUP, "alcohol"), group="region", invalid="exclude")
    analysis = replace(
        HEPATITIS.analysis,
        data=data,
        wording=Wording("</style><script>", MARKUP, FORMULA),
        seed=3,
        resamples=4,
        draws=20,
        what_ifs=(WhatIf("_older", {MARKUP: (35.0, 5.0)}), WhatIf("gone", {"smoking": 0.5})),
        extras=("bootstrap:full", "families", "groups:hybrid", "draws:hybrid"),
    )
    return answer_of(Source("<b>.csv", table.to_csv(index=False).encode()), analysis, checks_with("failed"))


class Document(HTMLParser):
    """An HTML file's tags, visible text and embedded images."""

    def __init__(self, content):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(content.decode())
        self.images = [
            base64.b64decode(code).decode() for code in re.findall(r'base64,([^"]+)', content.decode())
        ]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data + "\n"


def words(answer):
    return Document(summary_html(answer, level=1).encode()).text


@cache
def _book(content):
    return pd.ExcelFile(io.BytesIO(content))


def sheet(content, name):
    return _book(content).parse(name, header=HEADER_ROW)


@cache
def cells(content):
    """Every filled cell, by sheet."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {page.title: [c for row in page.iter_rows() for c in row if c.value is not None] for page in book}
