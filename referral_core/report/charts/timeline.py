"""Each person's way from onset through referral to exit: the paper's Figure 1, drawn from the data."""

import numpy as np

from referral_core.analysis.settings import Wording
from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.guessing.preview import as_understood
from referral_core.report.charts import description as draw
from referral_core.report.charts.parts import BLUE, GREY, RED, Chart
from referral_core.typeset.cells import Exact, Number, Share
from referral_core.typeset.table import Table
from referral_core.typeset.time_units import YEARS

MOST_DRAWN = 40


def key_figures(cohort: Cohort) -> list[tuple[str, str, str]]:
    """Name, value and detail of the few numbers that show at a glance whether a file was read sensibly."""

    unit = cohort.time_unit

    def median(times: Floats) -> tuple[str, str]:
        times = unit.count(times)
        return Number(np.median(times)).point, f"median; longest {Number(times.max())}"

    left_out = len(cohort.excluded)
    return [
        ("People", f"{len(cohort):,}", f"{left_out:,} more left out" if left_out else "nobody left out"),
        ("Events", f"{int(cohort.event.sum()):,}", f"{Share(cohort.event.mean())} of people"),
        (f"{unit.heading} to referral", *median(cohort.referral)),
        (f"{unit.heading} to exit", *median(cohort.exit)),
    ]


def timeline_chart(cohort: Cohort, wording: Wording, delayed_entry: bool = False) -> Chart:
    """Durations carry no calendar, so there the close, which everyone shares, is time 0.

    Delayed entry does not use the close, which may be only a stand-in. Its durations start from onset.
    """
    calendar = cohort.calendar_onsets
    dated, unit = calendar is not None, cohort.time_unit if calendar is None else YEARS
    onsets = unit.count(-cohort.close) if calendar is None else calendar
    from_onset = delayed_entry and not dated
    evenly = np.linspace(0, len(cohort) - 1, min(MOST_DRAWN, len(cohort))).round().astype(int)
    drawn = np.argsort(cohort.referral if from_onset else onsets, kind="stable")[evenly]
    people, onset = cohort.take(drawn), np.zeros(len(drawn)) if from_onset else onsets[drawn]
    referral, left, rows = (
        onset + unit.count(people.referral),
        onset + unit.count(people.exit),
        np.arange(len(people)),
    )

    def moments(series: draw.Series, times: Floats, chosen: Flags, size: int) -> draw.Points:
        whose = [
            f"Row {row}: {time:.1f}" for row, time in zip(people.rows[chosen], times[chosen], strict=True)
        ]
        return draw.Points(series, times[chosen], rows[chosen], size=size, tips=whose)

    event = wording.event.removeprefix("the ")
    marks: list[draw.Mark] = [
        draw.Stretches(
            draw.Series(f"From {wording.onset} to referral", GREY, "dot"), onset, referral, rows, width=1.5
        ),
        draw.Stretches(draw.Series("In the clinic", BLUE), referral, left, rows, width=2.5),
        moments(
            draw.Series("Referral", BLUE, symbol="triangle-right"), referral, np.ones(len(people), bool), 9
        ),
        moments(draw.Series("Last seen", BLUE, symbol="circle-open"), left, ~people.event, 7),
        moments(draw.Series(event[:1].upper() + event[1:], RED, symbol="x"), left, people.event, 9),
        *([] if delayed_entry else _shared_close(onset + unit.count(people.close))),
    ]
    scale = (
        f"{unit.heading} since {wording.onset}"
        if from_onset
        else f"{unit.heading} from the close of the study"
    )
    order = "time to referral" if from_onset else wording.onset
    x = draw.Axis("Calendar year" if dated else scale, thousands=False, grid=True)
    y = draw.Axis(f"People, in order of {order}", (len(people), -2.5), ticks=())
    plot = draw.Plot([draw.Panel(x, y, marks)], 220 + 9 * len(people))

    who = "" if len(people) == len(cohort) else (
        f"{len(people)} of the {len(cohort):,} people, evenly spaced in order of {order}. "
    )  # fmt: skip
    missing = (
        "Only the solid part counts as time at risk: anyone who had the event in the dotted part would not "
        "be in the file."
        if delayed_entry
        else "Anyone whose dotted line would have run past the close is missing from the file: those are the "
        "people that the correction accounts for."
    )
    note = f"{who}Each line is one person. {missing}"
    return Chart(_finding(cohort, wording), plot, first_people(people, len(people)), note)


def first_people(cohort: Cohort, count: int = 5) -> Table:
    """For the screen only."""
    rows = as_understood(cohort, count)
    return Table(
        "The first people, as they were understood", list(rows), rows.astype(str).to_numpy().tolist()
    )


def _finding(cohort: Cohort, wording: Wording) -> str:
    wait = cohort.time_unit.count(float(np.median(cohort.referral)))
    if wait == 0:
        return f"{Share(np.mean(cohort.referral == 0))} were in the clinic from {wording.onset}"
    about = cohort.time_unit.after(Exact(float(f"{wait:.2g}")).point)
    return f"Half were referred {about} or more after {wording.onset}"


def _shared_close(closes: Floats) -> list[draw.Mark]:
    # Calendar years differ in length, so even one shared day varies a little.
    if np.ptp(closes) >= 0.02:
        return []
    at = float(closes.mean())
    return [draw.Guide("x", at, GREY, width=1.5), draw.Caption("x", at, "close of the study")]
