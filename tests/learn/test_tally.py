"""The tally counts each draw once, and hides no refusal."""

import math

from referral_core.inference.cautions import Caution
from referral_core.intervals import Estimate
from referral_core.learn.attempts import Attempt, Score, Tally
from referral_core.learn.lesson_charts import tally_chart
from referral_core.report.charts.style import SERIES

HYBRID = SERIES["hybrid"]
HELD = Attempt(HYBRID, 0.2, Estimate(0.25, 0.15, 0.35))
MISSED = Attempt(HYBRID, 0.2, Estimate(0.3, 0.21, 0.4), (Caution("Heavy weights.", serious=True),))
REFUSED = Attempt(HYBRID, 0.2, "Too few events.")


def tally_of(draws):
    tally = Tally({})
    for seed, attempt in draws:
        tally.add(seed, [attempt])
    return tally


def test_each_seed_counts_once_and_refusals_stay_in_the_total():
    tally = tally_of([(1, HELD), (2, MISSED), (1, HELD), (3, REFUSED), (4, HELD)])
    assert tally.scores() == {"Hybrid": Score(held=2, missed=1, refused=1, doubted=1)}
    assert str(tally.scores()["Hybrid"]) == "Held the truth in 2 of 4 draws; no estimate in 1"
    chart = tally_chart(tally, "Share")
    assert chart.table.to_numpy().tolist() == [["Hybrid", 2, 1, 1, 1]]
    drawn = {trace.name: list(trace.x) for trace in chart.figure.data}
    assert drawn == {"Held the truth": [25, 25], "Missed it": [30], "Simulated truth": [20, 20]}


def test_the_chart_survives_refusals_alone_and_an_open_interval():
    assert tally_chart(tally_of([(1, REFUSED), (2, REFUSED)]), "Share").table["No estimate"][0] == 2
    unbounded = Attempt(HYBRID, 3000, Estimate(4000, 2000, math.inf), counts_people=True)
    chart = tally_chart(tally_of([(1, unbounded), (2, unbounded)]), "People")
    assert chart.plot.panels[0].x.limits == (0, 4200)
