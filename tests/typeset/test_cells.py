"""How each kind of figure reads, with and without a threshold for small counts."""

import math
from itertools import product

import numpy as np
import pytest

from referral_core.errors import Message
from referral_core.intervals import Estimate
from referral_core.typeset.cells import (
    Coefficient,
    Count,
    Exact,
    Group,
    Number,
    P,
    Proportion,
    Ratio,
    Share,
    ShareOfPeople,
    Year,
)
from referral_core.typeset.small_counts import POOLED, pooled, small_counts_hidden, vetted


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (Share(0), "0%"),
        (Share(1e-5), "<0.1%"),
        (Share(0.004), "0.4%"),
        (Share(0.126), "13%"),
        (Share(0.996), "99.6%"),
        (Share(1 - 1e-5), ">99.9%"),
        (Share(Estimate(0.12, 0.08, 0.17)), "12% (8–17)"),
        (Share(Estimate(0.0001, 0.0, 0.03)), "<0.1% (0–3)"),
        (ShareOfPeople(1, 8), "13%"),
        (Count(2.5), "3"),
        (Count(Estimate(5000, 2345.6, math.inf)), "5,000 (2,346 or more)"),
        (Count(Estimate(2982, 2982, 2982)), "2,982"),
        (Count(1).people, "1 person"),
        (Count(12).of("death"), "12 deaths"),
        (Ratio(Estimate(1.9, 1.4, 2.6)), "1.90 (1.40–2.60)"),
        (Ratio(Estimate(13.42, 7.11, 25.3)), "13.4 (7.11–25.3)"),
        (Ratio(Estimate(0.613, 0.448, 1.234)), "0.61 (0.45–1.23)"),
        (Ratio(Estimate(0.9, 0.81, 0.998)), "0.900 (0.810–0.998)"),
        (Ratio(Estimate(0.5, 1e-9, 1e9)), "0.50 (<0.001 to >1,000)"),
        (Ratio(Estimate(0.5, 0.2, math.inf)), "0.50 (0.20 or more)"),
        (Coefficient(Estimate(0.00042, -0.00011, 0.00095)), "0.00042 (−0.00011 to 0.00095)"),
        (Coefficient(-0.00001234, 0.5), "−0.000012 (0.500000)"),
        (Number(-0.001, 1), "0.0"),
        (Number(math.nan), ""),
        (Exact(2.5), "2.5"),
        (Year(2009), "2009"),
        (P(0.0004).phrase, "p < 0.001"),
        (P(0.0312).phrase, "p = 0.031"),
    ],
)
def test_how_a_figure_reads(cell, text):
    assert str(cell) == text


@pytest.mark.parametrize(
    ("cell", "text", "stored"),
    [
        (Count(0), "0", 0),
        (Count(1), "<10", "<10"),
        (Count(9), "<10", "<10"),
        (Count(12), "10", 10),
        (Count(1233.3), "1,235", 1235),
        (Count(Estimate(23, 4, 61)), "25 (<10 to 60)", 25),
        (Share(0.0462), "5%", 5),
        (Share(0.004), "<1%", "<1"),
        (ShareOfPeople(12, 22), "50%", 50),
        (ShareOfPeople(5, 108), "<10%", "<10"),
        (Proportion(0.0462), "0.05", 0.05),
    ],
)
def test_how_a_figure_reads_and_is_stored_with_a_threshold(cell, text, stored):
    with small_counts_hidden(10):
        assert (str(cell), cell.in_workbook(cell.numbers[0])[0]) == (text, stored)


@pytest.mark.parametrize("cell", [Count, lambda people: ShareOfPeople(people, 108)])
def test_all_small_counts_look_alike(cell):
    with small_counts_hidden(10):
        cells = [cell(people) for people in range(1, 10)]
        assert len({(str(one), one.drawn, one.in_workbook(one.numbers[0])) for one in cells}) == 1


@pytest.mark.parametrize("below", [5, 10])
def test_a_total_less_one_rounded_count_never_gives_a_small_count_back(below):
    possible = {}
    with small_counts_hidden(below):
        for small, rest in product(range(1, below), range(90, 130)):
            possible.setdefault((str(Count(rest)), str(Count(small + rest))), set()).add(small)
    assert min(len(counts) for (rest, _), counts in possible.items() if 95 <= int(rest) <= 125) >= 4


def test_words_made_early_follow_the_threshold_when_they_are_read():
    message = Message("Only ", Count(3).of("event"), " in ", Group("Isle", 6), ", by 30 years.")
    assert vetted(message) == "Only 3 events in Isle, by 30 years."
    with small_counts_hidden(10):
        assert vetted(message) == "Only <10 events in a small group, by 30 years."
        assert "3" not in vetted("Only 3 events.") and vetted("Few events.") == "Few events."


def test_small_groups_are_pooled_last():
    names = np.repeat(["a", "b", "c"], [3, 20, 4])
    groups = {name: names == name for name in "abc"}
    assert list(pooled(groups)) == ["a", "b", "c"]
    with small_counts_hidden(5):
        assert [(name, who.sum()) for name, who in pooled(groups).items()] == [("b", 20), (POOLED, 7)]
