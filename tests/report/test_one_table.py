"""A table is made once, and every output draws it."""

import pytest

import referral_core as rc
from referral_core.report.exhibits import Entry
from referral_core.report.tables import figures
from referral_core.typeset.cells import Count, ShareOfPeople
from referral_core.typeset.table import Table
from tests.report.made import hepatitis, myeloma, reporting
from tests.report.reading import OUTPUTS, readable

ENTRIES = "referral_core.report.exhibits._ENTRIES"


def wards(answer):
    rows = [["Ward A", Count(3), ShareOfPeople(3, 1237)], ["Ward B", Count(1234), ShareOfPeople(1234, 1237)]]
    return Table("People in each ward", ["Ward", "People", "Share"], rows)


def text_of(kind, answer):
    return " ".join(readable(OUTPUTS[kind].file_name, OUTPUTS[kind].write(answer)).split())


@pytest.mark.parametrize("kind", OUTPUTS)
def test_a_new_table_is_in_every_output_with_its_counts_protected(kind, monkeypatch):
    monkeypatch.setattr(ENTRIES, [Entry("Wards", wards)])
    for below, expected in ((None, "3 0.2% Ward B 1,234 99.8%"), (5, "<5 <1% Ward B 1,235 100%")):
        text = text_of(kind, reporting(myeloma(), hide_counts_below=below))
        assert "People in each ward" in text
        assert f"Ward A {expected.replace('%', '') if kind == 'xlsx' else expected}" in text
    assert "1,234" not in text


@pytest.mark.parametrize("kind", OUTPUTS)
def test_a_figure_reads_the_same_in_every_output(kind, monkeypatch):
    """With exact halves, which Python and Excel round differently unless told."""
    halves = Table("Halves", ["Name", "Share", "People"], [["Halves", ShareOfPeople(1, 8), Count(2.5)]])
    entries = [Entry("Key figures", figures.key_figures), Entry("Halves", lambda _: halves)]
    monkeypatch.setattr(ENTRIES, entries)
    risk = 100 * rc.fit(hepatitis().cohort).progression(30).iloc[0]
    text = text_of(kind, hepatitis())
    assert "{:.0f}% (95% CI {:.0f}–{:.0f})".format(*risk) in text
    if kind == "xlsx":
        assert "Hybrid 30 {:.0f} {:.0f} {:.0f}".format(*risk) in text and "Halves 13 3" in text
    else:
        assert "30 {:.0f}% ({:.0f}–{:.0f})".format(*risk) in text and "Halves 13% 3" in text
