"""Briefings to test, made as the command line makes them."""

import base64
import io
import re
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser

import openpyxl
import pandas as pd

from referral_core.analysis.checking import run_checks
from referral_core.analysis.examples.catalogue import HEPATITIS, MYELOMA
from referral_core.analysis.extras import run_extra
from referral_core.analysis.report_settings import ReportSettings
from referral_core.analysis.results import Results
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import Source, WhatIf, Wording
from referral_core.checks.finding import Finding
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.summary_html import summary_html
from referral_core.report.documents.workbook import HEADER_ROW

MARKUP = '<img src="x.png"> $\\frac$ & \'"'
FORMULA = "=1+1"


def briefing_of(source, analysis, checks=None):
    results = Results.of(cohort_from(source, analysis.data), analysis.model).knowing(analysis.outside)
    outcomes = {extra: run_extra(extra, results, analysis) for extra in analysis.extras}
    return Briefing(
        source, analysis, results, run_checks(results, analysis) if checks is None else checks, outcomes
    )


def checks_with(verdict):
    text, flag = "Referrals came later than expected: by 9 in 100.", "referral times do not fit"
    return {"Do referral times fit?": Finding(verdict, text, 0.01, flag=flag, advice="Try finer cut points.")}


@cache
def hepatitis():
    return briefing_of(HEPATITIS.source, HEPATITIS.analysis)


@cache
def myeloma():
    return briefing_of(MYELOMA.source, MYELOMA.analysis)


def reporting(briefing, **choices):
    return replace(briefing, analysis=replace(briefing.analysis, report=ReportSettings(**choices)))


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
    return briefing_of(Source("<b>.csv", table.to_csv(index=False).encode()), analysis, checks_with("failed"))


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


def words(briefing):
    return Document(summary_html(briefing, level=1).encode()).text


def sheet(content, name):
    return pd.read_excel(io.BytesIO(content), name, header=HEADER_ROW)


def cells(content):
    """Every filled cell, by sheet."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {page.title: [c for row in page.iter_rows() for c in row if c.value is not None] for page in book}
