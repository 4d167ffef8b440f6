"""Charts of the community: who is in it, what its size does to the risk, its forecast and its regions."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.analysis.entries import write_size
from referral_core.community.projection import GROUPS, TREATED
from referral_core.report.charts import parts
from referral_core.report.charts.description import (
    Axis,
    Bars,
    Caption,
    Guide,
    Hatch,
    Mark,
    Names,
    Panel,
    Plot,
    Points,
    Series,
    Whiskers,
)
from referral_core.report.charts.parts import GREY, ORANGE, SERIES, SKY, Chart
from referral_core.report.tables.columns import RISK, estimates
from referral_core.report.tables.figures import projected_events
from referral_core.report.words import forecast, progression
from referral_core.report.words import regions as region_words
from referral_core.report.words.regions import ANALYSED, IN_THE_COMMUNITY
from referral_core.typeset.cells import (
    CONFIDENCE_LIMITS,
    Count,
    Figure,
    Number,
    Share,
    ShareOfPeople,
    capitalised,
)
from referral_core.typeset.small_counts import is_small
from referral_core.typeset.table import Cell, Column, Table
from referral_core.unavailable import Unavailable

_HATCHES: tuple[Hatch, ...] = ("", "/", ".", "/")
_STATISTICS = {"proportion": "Per cent", "mean": "Mean", "sd": "SD"}


class _Pair(NamedTuple):
    clinic: Figure
    community: Figure


def covariate_mix(answer: Answer) -> Chart | Unavailable:
    """The proportions share one axis, and each mean has its own, in its own units."""
    if isinstance(mix := answer.covariate_mix, Unavailable):
        return mix
    assert answer.fit
    people, rows = len(answer.cohort), list[list[Cell]]()
    references = {(term.covariate, term.reference) for term in answer.cohort.design_spec.describe}
    shares, means = dict[str, _Pair](), dict[str, _Pair]()
    for row, estimate in zip(mix.itertuples(), estimates(mix), strict=True):
        pair = _Pair(Number(row.clinic), Number(estimate))
        if row.statistic == "proportion":
            pair = _Pair(ShareOfPeople(round(row.clinic * people), people), Share(estimate))
            if is_small(row.clinic * people):
                continue
            # A reference category is the rest, so it needs no bars.
            if (row.covariate, row.level) not in references:
                shares[f"{row.covariate}: {row.level}"] = pair
        elif row.statistic == "mean":
            means[f"Mean {row.covariate}"] = pair
        rows.append([str(row.covariate), _STATISTICS[row.statistic], row.level, *pair])
    if not shares and not means:
        return Unavailable("It would tell a small count.")
    colour = SERIES[answer.fit.method].colour
    panels = [_mix_panel(part, colour) for part in (shares, *({name: means[name]} for name in means)) if part]
    community = Column("Community", ("Community", *CONFIDENCE_LIMITS))
    columns: list[Column | str] = ["Covariate", "Statistic", "Category", "Clinic", community]
    title = "The covariates in the clinic and in the community"
    table = Table(title, columns, rows, [answer.whom_the_model_describes()])
    plot = Plot(panels, 40 + 52 * len(panels) + 60 * (len(shares) + len(means)))
    return Chart(_mix_finding(shares | means), plot, table, parts.WHISKERS)


def _mix_finding(pairs: dict[str, _Pair]) -> str:
    distances = {}
    for name, pair in pairs.items():
        (clinic,), (estimate, lower, upper) = pair.clinic.numbers, pair.community.numbers
        if not lower <= clinic <= upper:
            distances[name] = abs(clinic - estimate) / (upper - lower)
    if not distances:
        return "The clinic's people are not clearly different from the community's"
    name = max(distances, key=distances.__getitem__)
    there, outside = (figure.point for figure in pairs[name])
    return f"The clinic is not typical: “{name}” is {there} there, and {outside} in the community"


def _mix_panel(pairs: dict[str, _Pair], colour: str) -> Panel:
    """The clinic's above the community's. A mean is a point: a bar would invite comparison across axes."""
    places, (clinic, community) = np.arange(len(pairs)), zip(*pairs.values(), strict=True)
    is_share = isinstance(community[0], Share)
    lower, upper = ([one.shown(one.numbers[end]) for one in community] for end in (1, 2))

    def mark(
        series: Series, figures: tuple[Figure, ...], at: float, ends: Whiskers | None, hatch: Hatch
    ) -> Mark:
        values, shown = [one.drawn for one in figures], [one.point for one in figures]
        if is_share:
            return Bars(series, "x", places + at, values, 0.38, whiskers=ends, hatch=hatch, tips=shown)
        return Points(series, values, places + at, ends, tips=shown)

    marks = [
        mark(Series(ANALYSED, ORANGE, symbol="square"), clinic, -0.2, None, "/"),
        mark(Series(IN_THE_COMMUNITY, colour), community, 0.2, Whiskers("x", lower, upper), ""),
    ]
    x = Axis(unit="%" if is_share else "", from_zero=is_share, grid=True)
    return Panel(x, parts.rows_axis(list(pairs), 16), marks, size=len(pairs))


def risk_by_size(answer: Answer) -> Chart | Unavailable:
    """How the risk falls as the community's true size grows."""
    if isinstance(risks := answer.risk_by_size, Unavailable):
        return risks
    assert answer.fit and answer.size
    wording, listed, reaching = answer.wording, risks[risks.listed], answer.results.outside.reaching
    own, curve = listed.index[0], Series("If the size were known", SERIES["known"].colour)
    marks: list[Mark] = [parts.risk_ribbon(risks, curve), parts.risk_curve(risks.estimate, curve)]
    marks.append(_point(answer.fit.method, own, risks.estimate[own]))
    title = (
        f"If the community is twice the {Count(own)} that the data accounts for, "
        f"{Share(risks.estimate[own])} becomes {Share(risks.estimate[2 * own])}"
    )
    if answer.unaccounted and answer.headline and (risk := answer.headline.risk):
        marks.append(_point("known", answer.size.estimate, risk.estimate))
        size = write_size(answer.results.outside.size)
        horizon = answer.unit.words(answer.horizon)
        title = f"In a community of {size}, {Share(risk).point} {wording.reach} within {horizon}"
    x = Axis("People really in the community", (0.95 * risks.index[0], risks.index[-1]), tip_digits=4)
    y = parts.risk_axis(f"Risk within {answer.unit.words(answer.horizon)}")
    fate = "to survive this long" if wording.is_any_death else f"never to {wording.reach}"
    notes = [f"The extra people are taken {fate}.", progression.proviso_note(answer)]
    if reaching < 1:
        notes.append(f"Sizes allow for only {100 * reaching:g}% of events reaching the clinic.")
    rows = [
        [Count(round(size)), Share(risk)] for size, risk in zip(listed.index, estimates(listed), strict=True)
    ]
    heading = f"Corrected risk of {wording.event}, if the community were of another size"
    table = Table(heading, ["Community size", RISK], rows, notes)
    note = "The ribbon is the 95% CI, if that size were known exactly."
    return Chart(title, Plot([Panel(x, y, marks)], 340), table, note)


def _point(key: str, size: float, risk: float) -> Points:
    return Points(replace(SERIES[key], dash="solid"), [size], [100 * risk], size=14, tips=[Share(risk).point])


def new_events(answer: Answer) -> Chart | Unavailable:
    """The forecast, as a few bars side by side for each time ahead."""
    if isinstance(expected := forecast.expected(answer), Unavailable):
        return expected
    table, close = projected_events(answer), forecast.calendar_close(answer.cohort)
    assert answer.headline and table
    palette = (SERIES[answer.headline.key].colour, ORANGE, SKY, GREY)
    colours = dict(zip((*GROUPS, TREATED), palette, strict=True))
    groups = list(expected[answer.times_ahead[0]])
    bars = {
        Series(forecast.group_name(answer, group), colours[group]): pd.DataFrame(
            vars(one[group]) for one in expected.values()
        )
        for group in groups
    }
    names = [capitalised(forecast.by_when(close, ahead, answer.unit)) for ahead in expected]
    plot = counts_plot(bars, names, "Counted from the close of the study", "Expected new events")
    note = (
        f"Whiskers are 95% CIs for the expected number. The bars are by this method: {answer.headline.label}."
    )
    return Chart(forecast.title(answer, expected), plot, table, note)


def counts_plot(bars: dict[Series, pd.DataFrame], names: list[str], x_title: str, y_title: str) -> Plot:
    """Each table has a row for each name, with an `estimate`. Those with `lower` and `upper` get whiskers."""
    step = 0.78 / len(bars)
    marks = [
        Bars(
            series,
            "y",
            places=np.arange(len(names)) + step * (number - (len(bars) - 1) / 2),
            lengths=[Count(value).drawn for value in table.estimate],
            widths=step - 0.02,
            whiskers=parts.whiskers(parts.as_drawn(table, Count), "y") if "lower" in table else None,
            hatch=_HATCHES[number],
            tips=parts.tips(table.estimate, Count),
        )
        for number, (series, table) in enumerate(bars.items())
    ]
    # An open-ended whisker runs off the top, and must not flatten the bars.
    highest = Count(pd.concat(bars.values()).replace(np.inf, 0).max().max()).drawn
    # Long names take two lines, so that they stay level on a phone.
    letters = max(10, *(math.ceil(len(name) / 2) for name in names))
    x = Axis(x_title, ticks=Names(dict(enumerate(names)), letters))
    return Plot([Panel(x, Axis(y_title, (0, 1.08 * highest or 1), grid=True), marks)], 380)


def regions(answer: Answer) -> Chart | None:
    """Each region's risk, with its own mix of people and with everyone's."""
    if not (found := answer.regions) or not (names := region_words.with_figures(found)):
        return None
    assert answer.headline
    colour, whole = SERIES[answer.headline.key].colour, Share(found.whole["rate"]).drawn
    risks = {Series("", colour): found.rate.loc[names]}
    if region_words.is_standardised(found):
        risks = {
            Series(region_words.OWN_MIX, GREY, symbol="square"): found.rate.loc[names],
            Series(region_words.STANDARDISED, colour): found.standardised.loc[names],
        }
    marks: list[Mark] = [
        Guide("x", whole, GREY, "dot"),
        Caption("x", whole, region_words.ALL_REGIONS, horizontal="left" if whole > 50 else "right"),
    ]
    rows: list[list[Cell]] = []
    for number, (series, table) in enumerate(risks.items()):
        places = np.arange(len(table)) + 0.32 * (number - (len(risks) - 1) / 2)
        marks.append(parts.estimates_on_rows(table, places, series, Share))
        rows += (
            [series.name or region_words.OWN_MIX, *row]
            for row in zip(names, map(Share, estimates(table)), strict=True)
        )
    x = parts.risk_axis(f"Risk within {answer.unit.words(found.time)}")
    plot = Plot(
        [Panel(x, parts.rows_axis(names, 14, top=-1.0), marks)], 130 + len(names) * (16 + 14 * len(risks))
    )
    title = f"Cumulative risk of {answer.wording.event} in each region"
    table = Table(title, ["Risk", "Region", RISK], rows, [progression.proviso_note(answer)], "side by side")
    return Chart(region_words.finding(answer, found), plot, table, parts.ORDER_MAY_BE_CHANCE)
