"""The regions in words, in the downloads and on the page."""

import io
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from referral_core.analysis.regions import regions_of
from referral_core.report.documents.regions import region_exhibits, region_section, separate_fit_exhibits
from referral_core.report.words.numbers import count
from referral_core.report.words.shares import adding_up

from referral_core.analysis.examples.catalogue import six_regions
from referral_core.analysis.settings import ReportSettings, Source
from referral_core.inference.comparisons import GroupFits, fit_groups
from referral_core.report.words.several_fits import named_warnings
from tests.briefing.made import briefing_of, hepatitis
from tests.test_pages import button, opened, ran, text


@cache
def with_a_tiny_region():
    source, analysis = six_regions()
    table = pd.read_csv(io.BytesIO(source.content))
    table.loc[table.query("cirrhosis == 0").index[:3], "region"] = "Tiny"
    return briefing_of(Source("clinic.csv", table.to_csv(index=False).encode()), analysis, checks={})


def test_the_summary_adds_up_and_says_what_was_borrowed():
    section = region_section(with_a_tiny_region())
    assert "risk of cirrhosis within 30 years runs from" in section.text
    assert "Tiny has no events" in section.footnote and "borrowed" in section.footnote
    assert section.table.headings[-1] == "New events by the end of 2009"
    for column in (1, -1):
        *parts, total = (int(row[column].split()[0].replace(",", "")) for row in section.table.rows)
        assert sum(parts) == total
    assert region_section(hepatitis()) is None and region_exhibits(hepatitis()) == []


def test_a_small_region_and_its_guard_show_no_count():
    briefing = with_a_tiny_region()
    briefing = replace(
        briefing, analysis=replace(briefing.analysis, report=ReportSettings(hide_counts_below=5))
    )
    guard = regions_of(briefing.results, 30).seen.people.drop("Tiny").idxmin()
    table, _, counts = (exhibit.table.set_index("Region") for exhibit in region_exhibits(briefing))
    assert list(table.index[table["Analysed at the clinic"] == "hidden"]) == [guard, "Tiny"]
    assert [cell == "hidden" for cell in table.loc["Tiny"]] == [True, True, False, False, True]
    assert set(counts.index[counts.Estimate == "hidden"]) == {guard, "Tiny"}
    separate = next(separate_fit_exhibits(briefing, fit_groups(briefing.results.cohort, "full"), "full"))
    assert "Tiny has no fit" in separate.note and not re.search(r"\b3 people", separate.note)
    assert guard not in set(separate.table.Group[separate.table.People != "hidden"])


@pytest.mark.parametrize(
    "parts", [[41.6, 13.6], [0.4] * 30, [2731.4, 1204.9, 3.2], [88123, 45678], [0.1, 0.2]]
)
def test_rounded_parts_add_up_to_the_rounded_total(parts):
    shown = adding_up(parts, sum(parts))
    assert f"{sum(shown):,}" == count(sum(parts))
    assert np.allclose(shown, parts, rtol=0.02, atol=1)


def test_a_warning_that_several_fits_share_is_given_once():
    fitted = GroupFits(failures={"A": "Too few.", "B": "Other.", "C": "Too few."}, effects=None)
    assert named_warnings(fitted) == ["A and C have no fit. Too few.", "B has no fit. Other."]


def test_the_example_puts_regions_first_with_the_summarys_numbers():
    app = opened("community.py")
    assert app.tabs[-1].label == "Regions"
    shown = text(ran(button(app, "Open a simulated example with six regions").click()))
    assert app.tabs[0].label == "Regions"
    rows = region_section(briefing_of(*six_regions(), checks={})).table.rows
    assert all(cell in shown for row in rows for cell in row)
