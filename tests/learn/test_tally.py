"""The tally counts each draw once, and hides no refusal."""

import math

from referral_core.caveats import Caveat
from referral_core.intervals import Estimate
from referral_core.learn.attempts import Attempt, Score, Tally
from referral_core.learn.charts import tally_chart
from referral_core.report.charts.parts import SERIES
from referral_core.report.render.plotly import plotly_figure
from referral_core.unavailable import Unavailable

HYBRID = SERIES["hybrid"]
HELD = Attempt(HYBRID, 0.2, Estimate(0.25, 0.15, 0.35))
MISSED = Attempt(HYBRID, 0.2, Estimate(0.3, 0.21, 0.4), (Caveat("weights", "Heavy weights.", "unreliable"),))
REFUSED = Attempt(HYBRID, 0.2, Unavailable("Too few events."))


def tally_of(draws):
    tally = Tally({})
    for seed, attempt in draws:
        tally.add(seed, [attempt])
    return tally


def test_each_seed_counts_once_and_refusals_stay_in_the_total():
    tally = tally_of([(1, HELD), (2, MISSED), (1, HELD), (3, REFUSED), (4, HELD)])
    assert tally.scores() == {HYBRID.name: Score(held=2, missed=1, refused=1, doubted=1)}
    assert str(tally.scores()[HYBRID.name]) == "Held the truth in 2 of 4 draws; no estimate in 1"
    chart = tally_chart(tally, "Share")
    assert [row.cells for row in chart.table.grid().rows] == [[HYBRID.name, "2", "1", "1", "1"]]
    drawn = {trace.name: list(trace.x) for trace in plotly_figure(chart.plot).data}
    assert drawn == {"Held the truth": [25, 25], "Missed it": [30], "Simulated truth": [20, 20]}


def test_the_chart_survives_refusals_alone_and_an_open_interval():
    assert tally_chart(tally_of([(1, REFUSED), (2, REFUSED)]), "Share").table.rows[0][3].value == 2
    unbounded = Attempt(HYBRID, 3000, Estimate(4000, 2000, math.inf), counts_people=True)
    chart = tally_chart(tally_of([(1, unbounded), (2, unbounded)]), "People")
    assert chart.plot.panels[0].x.limits == (0, 4200)
