"""The timeline, and the list of bad rows to download."""

import numpy as np
import pandas as pd

from referral_core.analysis.examples.catalogue import MYELOMA
from referral_core.analysis.settings import Wording
from referral_core.cohort.guessing.preview import rows_as_csv
from referral_core.cohort.settings import build_cohort
from referral_core.report.charts.timeline import MOST_DRAWN, timeline_chart
from referral_core.report.render.plotly import plotly_figure
from tests.reading.clinic import clinic, cohort_of, read


def test_everyone_in_a_small_cohort_is_drawn_on_the_calendar():
    table = clinic().head(30)
    chart = timeline_chart(cohort_of(table, covariates=[], reference=None), Wording("<b>infection</b>"))
    traces = {trace.name: trace for trace in plotly_figure(chart.plot).data}
    in_order = table.sort_values("infected").first_seen.dt
    np.testing.assert_allclose(traces["Referral"].x, in_order.year + in_order.dayofyear / 365.25, atol=0.01)
    assert len(traces["Event"].x) == table.cirrhosis.sum()
    assert len(chart.table.rows) == 30
    assert not any("<b>" in name for name in traces)


def test_a_large_cohort_gives_a_small_figure():
    myeloma = build_cohort(read(MYELOMA.source.content), MYELOMA.analysis.data)
    chart = timeline_chart(myeloma.take(np.tile(np.arange(len(myeloma)), 26)), MYELOMA.analysis.wording)
    assert chart.title == "57% were in the clinic from diagnosis"
    assert len(chart.table.rows) == MOST_DRAWN
    assert len(plotly_figure(chart.plot).to_json()) < 20_000


def test_no_cell_of_the_download_starts_a_formula():
    rows = pd.DataFrame({"row": [2, 3], "reason": ["=1+1", '"a;@SUM(1)" is missing']})
    assert rows_as_csv(rows).decode("utf-8-sig").splitlines()[1:] == [
        "2,'=1+1",
        '3,"""a;\'@SUM(1)"" is missing"',
    ]


def test_under_delayed_entry_it_says_nothing_of_the_close():
    myeloma = build_cohort(read(MYELOMA.source.content), MYELOMA.analysis.data)
    chart = timeline_chart(myeloma, MYELOMA.analysis.wording, delayed_entry=True)
    assert "correction" not in chart.note and "time at risk" in chart.note
    assert "close of the study" not in plotly_figure(chart.plot).to_json()
