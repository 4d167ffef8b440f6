"""Each lesson's point holds in its own simulation, and its words quote that simulation."""

import numpy as np
import pytest

from referral_core.learn.lessons import LESSONS, RIGHT, WRONG
from referral_core.report.words.numbers import percent


def teach(number, progress=None):
    taught = list(LESSONS.values())[number - 1].teach(progress)
    return taught.chart.table, taught.point


def test_the_clinic_collects_people_who_progress_fast():
    table, point = teach(1)
    seen, unseen, everyone = table["True median years to the event"]
    assert seen < everyone < unseen
    assert table.People[0] + table.People[1] == table.People[2]
    assert f"within {seen:.0f} years of onset, against {unseen:.0f}" in point
    naive = teach(2)[0].query("Method == 'Kaplan–Meier' and Years == 20").iloc[0]
    assert naive["95% lower (%)"] > naive["Simulated truth (%)"]
    assert f"{naive['Estimate (%)']:.0f}% progress within 20 years" in point


def test_delayed_entry_makes_it_worse_still():
    table, point = teach(2)
    naive, delayed = (row for _, row in table.query("Years == 20").iterrows())
    assert (naive.Method, delayed.Method) == ("Kaplan–Meier", "Delayed entry")
    assert (
        naive["Simulated truth (%)"]
        < naive["95% lower (%)"]
        < naive["95% upper (%)"]
        < delayed["95% lower (%)"]
    )
    assert f"from {naive['Estimate (%)']:.0f}% to {delayed['Estimate (%)']:.0f}%" in point


def test_weights_rebuild_the_community():
    table, point = teach(3)
    had_event, event_free = table.iloc[0], table.iloc[1:]
    assert had_event["In the clinic"] == had_event.Weighted == had_event["Simulated truth"]
    assert (event_free["In the clinic"] < event_free["Simulated truth"] / 3).all()
    # The range of 20 normal values is about 3.7 SDs.
    monte_carlo_error = (event_free["Weighted, highest"] - event_free["Weighted, lowest"]) / 3.7 / np.sqrt(20)
    assert ((event_free.Weighted - event_free["Simulated truth"]).abs() < 3 * monte_carlo_error).all()
    assert f"add up to {round(table.Weighted.sum(), -1):,} when weighted, against a true 3,000" in point


def test_coarse_cut_points_leave_bias_behind_a_tidy_interval():
    table, point = teach(4)
    truth = table["Simulated truth (%)"][0]
    for _, rows in table.groupby("Method"):
        assert rows["Estimate (%)"].is_monotonic_decreasing
        assert rows["95% lower (%)"].iloc[0] > truth
        assert rows["95% lower (%)"].iloc[-1] < truth < rows["95% upper (%)"].iloc[-1]
    hybrid = table.query("Method == 'Hybrid'")["Estimate (%)"] / 100
    assert f"{percent(hybrid.iloc[0])} with one piece and {percent(hybrid.iloc[-1])} with six" in point


def test_the_full_likelihood_is_efficient_and_the_hybrid_robust():
    steps = []
    table, point = teach(5, lambda done, total: steps.append(done / total))
    table = table.set_index(["Design", "Method"])
    sd = table["SD (%)"]
    errors_off = (table["Mean (%)"] - table["Simulated truth (%)"]).abs() / (sd / np.sqrt(30))
    assert (errors_off[RIGHT] < 3).all()
    assert sd[RIGHT, "Full likelihood"] < sd[RIGHT, "Hybrid"]
    assert errors_off[WRONG, "Hybrid"] < 3 < 10 < errors_off[WRONG, "Full likelihood"]
    assert f"averages {table['Mean (%)'][WRONG, 'Full likelihood']:.0f}%" in point
    assert steps == sorted(steps)
    assert steps[-1] == pytest.approx(1)
