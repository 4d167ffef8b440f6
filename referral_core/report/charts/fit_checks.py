"""Pictures for the tests of fit: what was seen, against what the model expects."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
from scipy import special

from referral_core.analysis.settings import Wording
from referral_core.checks.finding import Finding
from referral_core.checks.referral_pattern import Patterns
from referral_core.checks.referrals_by_year import referrals_by_year
from referral_core.inference.fitted_model import Fit
from referral_core.report.charts.description.marks import Bars, Curve, Guide, Mark, Points, Series, Shade
from referral_core.report.charts.description.plot import Axis, Names, Panel, Plot
from referral_core.report.charts.parts import (
    PERCENT_TIP,
    numbers_at_risk,
    rate_curve,
    rate_ribbon,
    rows_axis,
    tips,
    whiskers,
)
from referral_core.report.charts.style import GREEN, GREY, ORANGE, SERIES, Chart, ordered_colours
from referral_core.report.words.events import fraction_at_referral, share_reached
from referral_core.report.words.tables import component_names

_PREDICTED = Series("Predicted by the model", GREEN, "longdash")


def referral_times_chart(found: Finding) -> Chart:
    counts = found.evidence
    edges, expected = np.linspace(0, 100, len(counts) + 1), float(counts.expected.iloc[0])
    margin = 1.96 * np.sqrt(expected * (1 - 1 / len(counts)))
    observed, seen = counts.observed.to_numpy(), Series("Observed", ORANGE)
    centres, widths = (edges[:-1] + edges[1:]) / 2, 0.94 * np.diff(edges)
    marks: list[Mark] = [
        Bars(seen, "y", centres, observed, widths, outline=ORANGE, tips=tips(observed, "{:,.0f} people")),
        Curve(Series("Expected", GREEN, "longdash"), [0, 100], [expected, expected]),
        Shade("y", expected - margin, expected + margin, GREEN),
    ]
    x = Axis("Place among the referral times open to each person (0% is the earliest)", (0, 100), unit="%")
    plot = Plot([Panel(x, Axis("People", grid=True), marks)], 300)

    names = [f"{low:.0f}% to {high:.0f}%" for low, high in pairwise(edges)]
    table = pd.DataFrame({"Place": names, "Observed": counts.observed, "Expected": counts.expected})
    off = np.abs(counts.observed / expected - 1).max()
    title = f"The bars should be level, and the furthest is {off:.0%} off"
    note = "By chance, about 1 bar in 20 ends outside the band. "
    note += "People referred at onset, or in a backlog, are not counted."
    return Chart(title, plot, table, note)


def referrals_by_year_chart(fit: Fit) -> Chart:
    """Raises `FitError` where onsets are known only within windows."""
    counts = referrals_by_year(fit)
    start, end, observed, expected = (counts[name].to_numpy() for name in counts)
    if calendar := counts.attrs["calendar"]:
        names = [
            f"{a:.0f}" if b - a == 1 else f"{a:.0f} to {b - 1:.0f}" for a, b in zip(start, end, strict=True)
        ]
        x = Axis("Year of referral", (start[0], end[-1]), thousands=False)
    else:
        start, end = np.abs(start), np.abs(end)
        names = [f"{b:.3g} to {a:.3g} years before the close" for a, b in zip(start, end, strict=True)]
        x = Axis("Years before the close", (start[0], end[-1]))
    centres, model = (start + end) / 2, Series("Expected", GREEN, "longdash")
    # A year's bar stands over the tick that names it.
    if calendar:
        centres, x = centres - 0.5, replace(x, limits=(start[0] - 0.5, end[-1] - 0.5))
    both = [
        f"{name}: {o:,.0f} referred, {e:,.1f} expected"
        for name, o, e in zip(names, observed, expected, strict=True)
    ]
    marks: list[Mark] = [
        Bars(Series("Observed", ORANGE), "y", centres, observed, 0.9 * np.abs(end - start), tips=both),
        Curve(model, centres, expected, dots=True, tips=both),
    ]
    plot = Plot([Panel(x, Axis("People referred", from_zero=True, grid=True), marks)], 320)

    worst = int(np.argmax(np.abs(np.sqrt(observed) - np.sqrt(expected))))
    title = (
        f"Referrals are furthest from the model {'in ' * calendar}{names[worst]}: "
        f"{observed[worst]:,} against {expected[worst]:,.0f} expected"
    )
    note = (
        "Referrals rise even with a steady intake, as more people fall ill. Look for bars that fall short of "
        "the line early on, an empty start, or a rush in the first years."
    )
    return Chart(title, plot, pd.DataFrame({"When": names, "Observed": observed, "Expected": expected}), note)


def pattern_chart(found: Finding, wording: Wording) -> Chart:
    patterns: Patterns = found.evidence
    shares, names = 100 * patterns.shares, component_names(patterns.components)
    starts = shares.cumsum(axis=1) - shares
    marks = [
        Bars(
            Series(name, colour),
            "x",
            places=np.arange(len(shares)),
            lengths=shares[piece].to_numpy(),
            widths=0.8,
            base=starts[piece].to_numpy(),
            opacity=1,
            outline=GREY,
            texts=[f"{share:.0f}%" if share >= 7 else "" for share in shares[piece]],
            tips=tips(shares[piece], PERCENT_TIP),
        )
        for piece, name, colour in zip(shares, names, ordered_colours(len(names)), strict=True)
    ]
    x = Axis("Share of the group's community (%)", (0, 100), unit="%")
    plot = Plot([Panel(x, rows_axis(list(shares.index), 34), marks)], 140 + 44 * len(shares))

    table = shares.set_axis([f"Referred {name} (%)" for name in names], axis=1)
    table.insert(0, "People", patterns.people)
    differs = "differs" if found.verdict == "failed" else "shows no clear difference"
    note = (
        f"Colours give the fraction of the way from {wording.onset} to {wording.event} at referral. This is "
        "the grouping with the clearest difference. Groups with few events vary a lot by chance."
    )
    title = f"The referral pattern {differs} by {patterns.grouping}"
    return Chart(title, plot, table.rename_axis("Group").reset_index(), note)


def events_chart(found: Finding) -> Chart:
    """Observed over expected, with exact Poisson intervals."""
    counts = found.evidence[found.evidence.expected > 0]
    observed, expected = counts.observed.to_numpy(), counts.expected.to_numpy()
    lower = np.where(observed > 0, special.gammaincinv(np.maximum(observed, 1), 0.025), 0.0)
    upper = special.gammaincinv(observed + 1, 0.975)
    ratios = pd.DataFrame({"estimate": observed, "lower": lower, "upper": upper}).div(expected, axis=0)

    rows, y = _rows_under_headings(counts.index)
    both = [f"{o:,.0f} observed, {e:,.1f} expected" for o, e in zip(observed, expected, strict=True)]
    marks: list[Mark] = [
        Points(Series("", ORANGE), observed / expected, rows, whiskers(ratios, "x"), size=9, tips=both),
        Guide("x", 1, GREEN, "longdash", width=2),
    ]
    least, reach = ratios.lower.min(), min(1.05 * ratios.upper.max(), max(3.0, 1.1 * ratios.estimate.max()))
    x = Axis("Events observed ÷ events expected", (least - 0.05 * (reach - least), reach), grid=True)
    plot = Plot([Panel(x, y, marks)], 70 + 23 * (rows[-1] + 1))

    table = (
        counts.round({"observed": 0})
        .astype({"observed": int})
        .reset_index()
        .set_axis(["By", "Group", "Observed", "Expected"], axis=1)
    )
    outside = int(((ratios.lower > 1) | (ratios.upper < 1)).sum())
    where = f"outside the expected range in {outside} of" if outside else "within the expected range in all"
    title = f"Events are {where} {len(counts)} groups"
    note = (
        "Whiskers are 95% intervals, so about 1 in 20 misses the line by chance. Events at referral are not "
        "counted."
    )
    return Chart(title, plot, table.assign(Ratio=observed / expected), note)


def clinic_curve_chart(curve: pd.DataFrame, wording: Wording) -> Chart:
    own = replace(SERIES["kaplan_meier"], name="The clinic's own curve")
    ticks = curve.iloc[:: 10 if len(curve) > 48 else 8]
    curves = Panel(
        Axis(f"Years since {wording.onset}", (0, curve.index[-1]), ticks=ticks.index.tolist()),
        Axis(share_reached(wording), from_zero=True, unit="%", grid=True),
        [rate_ribbon(curve, own), rate_curve(curve.estimate, own), rate_curve(curve.predicted, _PREDICTED)],
    )
    plot = Plot([curves, numbers_at_risk({"At risk": ticks.at_risk})], 400, tips_together=True)

    gap = 100 * (curve.estimate - curve.predicted).abs().max()
    rates = 100 * ticks[["estimate", "lower", "upper", "predicted"]]
    table = rates.set_axis(["Clinic (%)", "95% lower (%)", "95% upper (%)", "Predicted (%)"], axis=1)
    return Chart(
        f"The model predicts the clinic's own curve to within {gap:.1f} percentage points",
        plot,
        table.assign(**{"At risk": ticks.at_risk}).rename_axis("Years").reset_index(),
        "This is the biased Kaplan–Meier curve: given when people were referred, a model that fits should "
        "reproduce the bias. The ribbon is its 95% interval."
        + " An event found at a visit is put halfway back to the last clear one."
        * curve.attrs["visits"],
    )


def cut_points_chart(found: Finding, wording: Wording) -> Chart:
    styles = {"current": Series("Your cut points", GREEN), "finer": Series("Finer cut points", GREY, "dot")}
    curves, tables = [], []
    for key, series in styles.items():
        pieces = found.evidence[key]
        density = (pieces.share / (pieces.end - pieces.start)).to_numpy()
        edges, heights = np.append(pieces.start, 1.0), np.append(density, density[-1])
        curves.append(Curve(series, edges, heights, steps=True, tips=tips(heights, "{:.2f}")))
        columns = {
            "Cut points": series.name,
            "Piece": component_names(pieces),
            "Share (%)": 100 * pieces.share,
        }
        tables.append(pd.DataFrame(columns))
    x = Axis(fraction_at_referral(wording))
    plot = Plot([Panel(x, Axis("Density (area is share)", from_zero=True, grid=True), curves)], 300)
    title = "Finer cut points show " + (
        "a pattern that yours miss" if found.verdict == "failed" else "no clear pattern that yours miss"
    )
    note = (
        "Both are the full likelihood's. Small differences near 0 matter most, and narrow pieces are noisy."
    )
    return Chart(title, plot, pd.concat(tables), note)


def _rows_under_headings(groups: pd.Index) -> tuple[list[int], Axis]:
    """Each group's row, and the axis that names them. Each breakdown has a row of its own for its name."""
    names: list[str] = []
    rows, headings = [], []
    for by, members in groupby(groups, key=lambda group: group[0]):
        headings.append(len(names))
        names.append(f"By {by}")
        for _, name in members:
            rows.append(len(names))
            names.append(str(name))
    ticks = Names(dict(enumerate(names)), letters=34, bold=headings)
    return rows, Axis(limits=(len(names) - 0.4, -0.6), ticks=ticks)
