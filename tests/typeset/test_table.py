"""A table as readers see it, and as a workbook holds it."""

import numpy as np
import pytest

from referral_core.intervals import Estimate
from referral_core.typeset.cells import Exact, Quartiles, Share, Text
from referral_core.typeset.plain_text import as_text
from referral_core.typeset.table import Column, Table
from referral_core.unavailable import Unavailable

ROWS = [
    [Text("Plain name", "A"), Exact(5), Share(Estimate(0.101, 0.08, 0.12))],
    [Text("Plain name", "A"), Exact(9), Unavailable("It ends sooner.")],
    ["B", Exact(9), Share(Estimate(0.2, 0.1, 0.3))],
]


def table(layout="plain"):
    return Table(
        "Risks", ["Method", "Years", Column("Risk", ("Risk (%)", "Low", "High"))], ROWS, ["Note."], layout
    )


def test_intervals_stand_beside_their_estimates_and_a_gap_gives_its_reason():
    headings, rows, numeric = table().grid()
    assert (headings, numeric) == (["Method", "Years", "Risk (95%\u00a0CI)"], [False, True, True])
    assert [row.cells for row in rows[:2]] == [["Plain name", "5", "10% (8–12)"], ["Plain name", "9", "–"]]
    assert table().note == "Note. It ends sooner."
    assert "Plain name      5     10% (8–12)" in as_text(table())


def test_methods_side_by_side():
    headings, rows, _ = table("side by side").grid()
    assert [heading.partition(" (")[0] for heading in headings] == ["Years", "Plain name", "B"]
    assert [row.cells for row in rows] == [["5", "10% (8–12)", ""], ["9", "–", "20% (10–30)"]]


def test_groups_get_a_row_of_their_own():
    assert [(row.kind, row.cells[0]) for row in table("grouped").grid().rows] == [
        ("group", "Plain name"), ("member", "5"), ("member", "9"), ("group", "B"), ("member", "9"),
    ]  # fmt: skip


@pytest.mark.parametrize("layout", ["plain", "grouped", "side by side"])
def test_a_workbook_gets_tidy_rows_of_unrounded_numbers_whatever_the_layout(layout):
    fields = {heading: [value for value, _ in values] for heading, values in table(layout).fields()}
    assert list(fields) == ["Method", "Years", "Risk (%)", "Low", "High"]
    assert fields["Method"] == ["A", "A", "B"]
    assert fields["Risk (%)"] == [pytest.approx(10.1), "", pytest.approx(20)]


def test_quartiles_are_not_called_a_confidence_interval():
    ages = Table("Ages", ["Age"], [[Quartiles(Estimate(40, 30, 50))]])
    assert ages.grid().headings == ["Age"]
    assert [one.heading for one in ages.fields()] == ["Age", "Age, lower quartile", "Age, upper quartile"]


@pytest.mark.parametrize("row", [["North", 3], ["North", np.int64(3)], ["North"]])
def test_a_bare_number_or_a_short_row_is_refused(row):
    with pytest.raises(TypeError, match="no bare number"):
        Table("People", ["Region", "People"], [row])
