"""The regions in words and in the downloads."""

import io
import re
from functools import cache

import pandas as pd
import pytest

from referral_core.analysis.examples.catalogue import six_regions
from referral_core.analysis.settings import Source
from referral_core.inference.comparisons import GroupFits, fit_groups
from referral_core.report.charts.effects import risk_in_each_group
from referral_core.report.tables import figures
from referral_core.report.words import summary
from referral_core.report.words.several_fits import named_warnings
from referral_core.typeset.small_counts import POOLED, small_counts_hidden
from tests.report.made import answer_of, by_name, figure_in, frame, hepatitis


@cache
def with_a_tiny_region():
    source, analysis = six_regions()
    table = pd.read_csv(io.BytesIO(source.content))
    table.loc[table.query("cirrhosis == 0").index[:3], "region"] = "Tiny"
    return answer_of(Source("clinic.csv", table.to_csv(index=False).encode()), analysis, checks={})


@pytest.mark.slow
def test_the_summary_adds_up_and_says_what_was_borrowed():
    section = summary.by_region(with_a_tiny_region())
    assert "risk of cirrhosis within 30 years runs from" in section.text
    assert "Tiny has no events" in section.footnote and "borrowed" in section.footnote
    assert section.table.columns[-1] == "New events by the end of 2009"
    for column in (1, -1):
        *parts, total = (row[column].numbers[0] for row in section.table.rows)
        assert sum(parts) == pytest.approx(total, rel=1e-9)
    assert not summary.by_region(hepatitis()).text
    assert not [name for name in by_name(hepatitis()) if "region" in name.lower()]


@pytest.mark.slow
def test_a_small_region_is_not_named_and_has_no_figures():
    answer = with_a_tiny_region()
    fitted = fit_groups(answer.cohort, "full")
    assert "Tiny has no fit" in risk_in_each_group(answer, fitted).note
    with small_counts_hidden(5):
        *named, pool, _ = (row.cells for row in figures.regions(answer).grid().rows)
        counts, separate = figures.counts_by_region(answer), risk_in_each_group(answer, fitted)
        assert pool == [POOLED, "<5", *["–"] * 4]
        assert len(named) == 6 and all(figure_in(row[1]) % 5 == 0 for row in named)
        assert set(frame(counts).Region) == {row[0] for row in named}
        assert not re.search(r"Tiny|\b3 people", f"{separate.note} {separate.table.grid()}")


def test_a_warning_that_several_fits_share_is_given_once():
    fitted = GroupFits(reasons={"A": "Too few.", "B": "Other.", "C": "Too few."}, effects=None)
    assert named_warnings(fitted) == ["A and C have no fit. Too few.", "B has no fit. Other."]
