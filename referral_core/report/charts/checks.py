"""Pictures for the checks: what was seen against what the model expects, and what the answer leans on."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
from scipy import special

from referral_core.analysis.entries import write_nu
from referral_core.analysis.settings import Wording
from referral_core.checks.finding import Finding
from referral_core.checks.referral_pattern import Patterns
from referral_core.checks.richer_models import Partition
from referral_core.checks.scale_profile import Profile
from referral_core.checks.sensitivity import Influence
from referral_core.estimation.estimator import Method
from referral_core.estimation.profile import INTERVAL_DROP
from referral_core.report.charts import parts
from referral_core.report.charts.description import (
    Axis,
    Bars,
    Caption,
    Curve,
    Guide,
    Mark,
    Names,
    Panel,
    Plot,
    Points,
    Series,
    Shade,
)
from referral_core.report.charts.parts import GREEN, GREY, ORANGE, SERIES, Chart
from referral_core.report.charts.referral import fraction_at_referral
from referral_core.report.tables.columns import estimates
from referral_core.report.tables.models import component_names
from referral_core.typeset.cells import Count, Exact, Number, Ratio, Share, Year, capitalised, listed
from referral_core.typeset.table import Cell, Column, Table
from referral_core.typeset.time_units import TimeUnit

_PREDICTED = Series("Predicted by the model", GREEN, "longdash")


def referral_times_chart(found: Finding) -> Chart:
    counts = found.evidence
    edges, expected = np.linspace(0, 100, len(counts) + 1), float(counts.expected.iloc[0])
    margin = 1.96 * np.sqrt(expected * (1 - 1 / len(counts)))
    observed, seen = counts.observed.to_numpy(), Series("Observed", ORANGE)
    centres, widths = (edges[:-1] + edges[1:]) / 2, 0.94 * np.diff(edges)
    counted = [str(Count(people).people) for people in observed]
    marks: list[Mark] = [
        Bars(seen, "y", centres, observed, widths, outline=ORANGE, tips=counted),
        Curve(Series("Expected", GREEN, "longdash"), [0, 100], [expected, expected]),
        Shade("y", expected - margin, expected + margin, GREEN),
    ]
    x = Axis("Place among the referral times open to each person (0% is the earliest)", (0, 100), unit="%")
    plot = Plot([Panel(x, Axis("People", grid=True), marks)], 300)

    names = [f"{low:.0f}% to {high:.0f}%" for low, high in pairwise(edges)]
    table = Table.of_columns("Referral times", {"Place": names} | _observed_and_expected(counts))
    off = np.abs(counts.observed / expected - 1).max()
    title = f"The bars should be level, and the furthest is {off:.0%} off"
    note = "By chance, about 1 bar in 20 ends outside the band. "
    note += "People referred at onset, or in a backlog, are not counted."
    return Chart(title, plot, table, note)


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
            tips=parts.tips(patterns.shares[piece], Share),
        )
        for piece, name, colour in zip(shares, names, parts.ordered_colours(len(names)), strict=True)
    ]
    x = Axis("Share of the group's community (%)", (0, 100), unit="%")
    plot = Plot([Panel(x, parts.rows_axis(list(shares.index), 34), marks)], 140 + 44 * len(shares))

    columns: dict[str, Iterable[Cell]] = {"Group": map(str, shares.index)}
    columns["People"] = map(Count, patterns.people)
    for piece, name in zip(shares, names, strict=True):
        columns[f"Referred {name}"] = map(Share, patterns.shares[piece])
    differs = "differs" if found.verdict == "failed" else "shows no clear difference"
    note = (
        f"Colours give the fraction of the way from {wording.onset} to {wording.event} at referral. This is "
        "the grouping with the clearest difference. Groups with few events vary a lot by chance."
    )
    title = f"The referral pattern {differs} by {patterns.grouping}"
    return Chart(title, plot, Table.of_columns("Referral in each group", columns), note)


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
        Points(Series("", ORANGE), observed / expected, rows, parts.whiskers(ratios, "x"), size=9, tips=both),
        Guide("x", 1, GREEN, "longdash", width=2),
    ]
    least, reach = ratios.lower.min(), min(1.05 * ratios.upper.max(), max(3.0, 1.1 * ratios.estimate.max()))
    x = Axis("Events observed ÷ events expected", (least - 0.05 * (reach - least), reach), grid=True)
    plot = Plot([Panel(x, y, marks)], 70 + 23 * (rows[-1] + 1))

    columns: dict[str, Iterable[Cell]] = {
        "By": (str(by) for by, _ in counts.index),
        "Group": (str(name) for _, name in counts.index),
    }
    columns |= _observed_and_expected(counts) | {"Ratio": map(Ratio, observed / expected)}
    outside = int(((ratios.lower > 1) | (ratios.upper < 1)).sum())
    where = f"outside the expected range in {outside} of" if outside else "within the expected range in all"
    title = f"Events are {where} {len(counts)} groups"
    note = (
        "Whiskers are 95% CIs, so about 1 in 20 misses the line by chance. Events at referral are not "
        "counted."
    )
    return Chart(title, plot, Table.of_columns("Events in each group", columns), note)


def clinic_curve_chart(curve: pd.DataFrame, wording: Wording, unit: TimeUnit) -> Chart:
    curve = curve.set_axis(unit.count(curve.index.to_numpy()))
    own = replace(SERIES["kaplan_meier"], name="Clinic (Kaplan–Meier)")
    ticks = curve.iloc[:: 10 if len(curve) > 48 else 8]
    curves = Panel(
        Axis(f"{unit.heading} since {wording.onset}", (0, curve.index[-1]), ticks=ticks.index.tolist()),
        parts.risk_axis(capitalised(wording.reached)),
        [
            parts.risk_ribbon(curve, own),
            parts.risk_curve(curve.estimate, own),
            parts.risk_curve(curve.predicted, _PREDICTED),
        ],
    )
    plot = Plot([curves, parts.numbers_at_risk({"At risk": ticks.at_risk})], 400, tips_together=True)

    gap = 100 * (curve.estimate - curve.predicted).abs().max()
    columns: dict[Column | str, Iterable[Cell]] = {
        unit.column: map(Exact, ticks.index),
        "Clinic": map(Share, estimates(ticks)),
        "Predicted": map(Share, ticks.predicted),
        "At risk": map(Count, ticks.at_risk),
    }
    note = (
        "This is the biased Kaplan–Meier curve: given when people were referred, a model that fits should "
        "reproduce the bias. The ribbon is its 95% CI."
    )
    if curve.attrs["visits"]:
        note += " An event found at a visit is put halfway back to the last clear one."
    return Chart(
        f"The model predicts the clinic's own curve to within {gap:.1f} percentage points",
        plot,
        Table.of_columns("The clinic's curve, observed and predicted", columns),
        note,
    )


def cut_points_chart(found: Finding, wording: Wording) -> Chart:
    styles = {"current": Series("Your cut points", GREEN), "finer": Series("Finer cut points", GREY, "dot")}
    curves, rows = [], list[list[Cell]]()
    for key, series in styles.items():
        pieces = found.evidence[key]
        density = (pieces.share / (pieces.end - pieces.start)).to_numpy()
        edges, heights = np.append(pieces.start, 1.0), np.append(density, density[-1])
        curves.append(Curve(series, edges, heights, steps=True, tips=parts.tips(heights, Number)))
        rows += (
            [series.name, *row] for row in zip(component_names(pieces), map(Share, pieces.share), strict=True)
        )
    x = Axis(fraction_at_referral(wording))
    plot = Plot([Panel(x, Axis("Density (area is share)", from_zero=True, grid=True), curves)], 300)
    shown = "a pattern" if found.verdict == "failed" else "no clear pattern"
    note = (
        "Both are the full likelihood's. Small differences near 0 matter most, and narrow pieces are noisy."
    )
    table = Table("Shares referred", ["Cut points", "Piece", "Share"], rows, layout="grouped")
    return Chart(f"Finer cut points show {shown} that yours miss", plot, table, note)


def _observed_and_expected(counts: pd.DataFrame) -> dict[str, Iterable[Cell]]:
    return {"Observed": map(Count, counts.observed), "Expected": [Number(n, 1) for n in counts.expected]}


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


def weights_chart(found: Influence, method: Method) -> Chart:
    shares, few = found.concentration, len(found.heaviest)
    people = shares.index.to_numpy()
    curves = [
        parts.risk_curve(shares, Series("As weighted", SERIES[method].colour)),
        parts.risk_curve(
            pd.Series(people / people[-1], people), Series("If all weights were equal", GREY, "dot")
        ),
    ]
    ticks = [10**power for power in range(int(math.log10(people[-1])) + 1)]
    x = Axis("Number of people, heaviest first", log=True, ticks=ticks, tip_digits=10)
    y = Axis("Share of the community (%)", (0, 102), unit="%", grid=True)
    plot = Plot([Panel(x, y, curves)], 300, tips_together=True)
    table = Table.of_columns(
        "Weights", {"Heaviest people": map(Count, people), "Share of the community": map(Share, shares)}
    )
    return Chart(f"The heaviest {few} people stand for {Share(shares[few])} of the community", plot, table)


def people_table(found: Influence) -> Table:
    """The most influential and the heaviest, by spreadsheet row. For the screen only."""
    people = pd.concat([found.pulling, found.heaviest])
    people = people[~people.index.duplicated()]
    lists = {"most influential": found.pulling.index, "heaviest": found.heaviest.index}
    columns: dict[str, Iterable[Cell]] = {
        "Row": map(Year, people.index),
        "Among the": [listed([name for name in lists if row in lists[name]]) for row in people.index],
        "Stands for (people)": map(Number, people.weight),
        "Share of the community": map(Share, people.share),
        "Pull on its size": map(Share, people.pull),
    }
    return Table.of_columns("The people who count most", columns)


def profile_chart(profile: Profile, unit: TimeUnit) -> Chart:
    points = profile.points.assign(scale=unit.count(profile.points.scale.to_numpy()))
    sizes = [
        f"{Number(scale)} {unit.name}: a community of {size:,.0f}"
        for scale, size in zip(points.scale, points["size"], strict=True)
    ]
    marks: list[Mark] = [
        Curve(Series("", GREEN), points.scale.to_numpy(), -points["drop"].to_numpy(), dots=True, tips=sizes),
        Guide("y", -INTERVAL_DROP, GREY, "dot", width=2),
        Caption("y", -INTERVAL_DROP, "95% limit", horizontal="right"),
    ]
    ticks = [float(f"{tick:.3g}") for tick in np.geomspace(points.scale.min(), points.scale.max(), 6)]
    x = Axis(f"Time scale for an average clinic patient ({unit.name})", log=True, ticks=ticks)
    plot = Plot([Panel(x, Axis("Log-likelihood, from its best", grid=True), marks)], 340)

    if profile.lower is not None and profile.upper is not None:
        lower, upper = Number(unit.count(profile.lower)), unit.words(profile.upper)
        title = f"The data bounds the time scale, between {lower} and {upper}"
    elif not profile.complete:
        title = "The profile could not be followed far enough to tell whether the data bounds the time scale"
    else:
        title = f"The data puts no {'upper' if profile.upper is None else 'lower'} limit on the time scale"
    note = (
        "Each point is the full likelihood's best fit with the scale held there. The data allows every scale "
        "above the dotted line. A longer scale means slower progression and a larger community."
    )
    rows = [[Number(scale), Number(drop, 2), Count(size)] for scale, drop, size in points.to_numpy()]
    table = Table("Profile likelihood", [unit.column, "Fall in log-likelihood", "Community size"], rows)
    return Chart(title, plot, table, note)


def search_table(path: list[Partition], horizon: float, unit: TimeUnit) -> Table:
    removed = [write_nu(tuple(set(a.nu) - set(b.nu))) for a, b in pairwise(path)]
    columns: dict[str, Iterable[Cell]] = {
        "Step": ["Start fine", *(f"Merge at {cut}" for cut in removed)],
        "Pieces": [Exact(len(step.nu) - 1) for step in path],
        "Log-likelihood": [Number(step.log_likelihood, 2) for step in path],
        f"Risk within {unit.words(horizon)}": [Share(step.estimates.rate(horizon)) for step in path],
        "Community size": [Count(step.estimates.size) for step in path],
    }
    return Table.of_columns("The search for cut points", columns)
