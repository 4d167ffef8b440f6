"""Pictures for the tests of fit: what was seen, against what the model expects."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale
from scipy import special

from referral_core.analysis.settings import Wording
from referral_core.checks.finding import Finding
from referral_core.checks.referral_pattern import Patterns
from referral_core.report.charts.curves import add_at_risk
from referral_core.report.charts.style import (
    GREEN,
    GREY,
    ORANGE,
    SERIES,
    Chart,
    Series,
    add_curve,
    add_ribbon,
    error_bars,
    label,
    new_figure,
    tinted,
)
from referral_core.report.words.tables import component_names

_PREDICTED = Series("Predicted by the model", GREEN, "longdash")


def referral_times_chart(found: Finding) -> Chart:
    counts = found.evidence
    edges, expected = np.linspace(0, 100, len(counts) + 1), float(counts.expected.iloc[0])
    margin = 1.96 * np.sqrt(expected * (1 - 1 / len(counts)))
    figure = new_figure(
        "Place among the referral times open to each person (0% is the earliest)", "People", 300
    )
    figure.add_bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=counts.observed.to_numpy(),
        name="Observed",
        marker={"color": tinted(ORANGE, 0.55), "line": {"color": ORANGE, "width": 1}},
        hovertemplate="%{y:,} people",
    )
    line = {"color": GREEN, "dash": "longdash", "width": 2.5}
    figure.add_scatter(
        x=[0, 100], y=[expected] * 2, mode="lines", name="Expected", line=line, hoverinfo="skip"
    )
    figure.add_hrect(expected - margin, expected + margin, fillcolor=tinted(GREEN, 0.14), line_width=0)
    figure.update_layout(bargap=0.06, xaxis={"range": [0, 100], "ticksuffix": "%"})

    names = [f"{low:.0f}% to {high:.0f}%" for low, high in pairwise(edges)]
    table = pd.DataFrame({"Place": names, "Observed": counts.observed, "Expected": counts.expected})
    off = np.abs(counts.observed / expected - 1).max()
    title = f"The bars should be level, and the furthest is {off:.0%} off"
    note = "By chance, about 1 bar in 20 ends outside the band. People referred at onset are not counted."
    return Chart(title, figure, table, note)


def pattern_chart(found: Finding, wording: Wording) -> Chart:
    patterns: Patterns = found.evidence
    shares, names = 100 * patterns.shares, component_names(patterns.components)
    figure = new_figure("Share of the group's community (%)", height=140 + 44 * len(shares), barmode="stack")
    colours = sample_colorscale("Cividis", np.linspace(0.12, 1, len(names)).tolist())
    for (_, column), name, colour in zip(shares.items(), names, colours, strict=True):
        figure.add_bar(
            x=column.to_numpy(),
            y=np.arange(len(shares)),
            orientation="h",
            name=name,
            marker={"color": colour, "line": {"color": GREY, "width": 0.5}},
            text=[f"{share:.0f}%" if share >= 7 else "" for share in column],
            textposition="inside",
            insidetextanchor="middle",
            hovertemplate="%{x:.1f}%",
        )
    _name_rows(figure, dict(enumerate(shares.index)))
    figure.update_layout(legend_traceorder="normal", xaxis={"range": [0, 100], "ticksuffix": "%"})

    table = shares.set_axis([f"Referred {name} (%)" for name in names], axis=1)
    table.insert(0, "People", patterns.people)
    differs = "differs" if found.verdict == "failed" else "shows no clear difference"
    note = (
        f"Colours give the fraction of the way from {wording.onset} to {wording.event} at referral. This is "
        "the grouping with the clearest difference. Groups with few events vary a lot by chance."
    )
    title = f"The referral pattern {differs} by {patterns.grouping}"
    return Chart(title, figure, table.rename_axis("Group").reset_index(), note)


def events_chart(found: Finding) -> Chart:
    """Observed over expected, with exact Poisson intervals."""
    counts = found.evidence[found.evidence.expected > 0]
    observed, expected = counts.observed.to_numpy(), counts.expected.to_numpy()
    lower = np.where(observed > 0, special.gammaincinv(np.maximum(observed, 1), 0.025), 0.0)
    upper = special.gammaincinv(observed + 1, 0.975)
    ratios = pd.DataFrame({"estimate": observed, "lower": lower, "upper": upper}).div(expected, axis=0)

    # Each breakdown has a row of its own for its name.
    blocks, names = pd.factorize(counts.index.get_level_values("by"))
    rows = np.arange(len(counts)) + blocks + 1
    figure = new_figure("Events observed ÷ events expected", height=70 + 23 * int(rows[-1] + 1))
    figure.add_scatter(
        x=ratios.estimate.to_numpy(),
        y=rows,
        error_x=error_bars(ratios, color=ORANGE),
        mode="markers",
        marker={"color": ORANGE, "size": 9},
        hovertext=[f"{o:,.0f} observed, {e:,.1f} expected" for o, e in zip(observed, expected, strict=True)],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    figure.add_vline(1, line={"color": GREEN, "dash": "longdash", "width": 2})
    headings = {int(rows[blocks == block][0]) - 1: f"By {name}" for block, name in enumerate(names)}
    _name_rows(
        figure, dict(zip(rows.tolist(), counts.index.get_level_values("group"), strict=True)), headings
    )
    reach = min(1.05 * ratios.upper.max(), max(3.0, 1.1 * ratios.estimate.max()))
    figure.update_xaxes(
        range=[ratios.lower.min() - 0.05 * (reach - ratios.lower.min()), reach], showgrid=True
    )

    table = (
        counts.astype({"observed": int})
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
    return Chart(title, figure, table.assign(Ratio=observed / expected), note)


def clinic_curve_chart(curve: pd.DataFrame, wording: Wording) -> Chart:
    own = SERIES["kaplan_meier"]
    figure = new_figure(f"Years since {wording.onset}", f"Progressed to {wording.event} (%)", 400)
    add_ribbon(figure, curve, own)
    add_curve(figure, curve.estimate, Series("The clinic's own curve", own.colour, own.dash))
    add_curve(figure, curve.predicted, _PREDICTED)
    ticks = curve.iloc[:: 10 if len(curve) > 48 else 8]
    add_at_risk(figure, {"At risk": ticks.at_risk})
    figure.update_layout(hovermode="x unified", yaxis={"ticksuffix": "%", "rangemode": "tozero"})

    gap = 100 * (curve.estimate - curve.predicted).abs().max()
    rates = 100 * ticks[["estimate", "lower", "upper", "predicted"]]
    table = rates.set_axis(["Clinic (%)", "95% lower (%)", "95% upper (%)", "Predicted (%)"], axis=1)
    return Chart(
        f"The model predicts the clinic's own curve to within {gap:.1f} percentage points",
        figure,
        table.assign(**{"At risk": ticks.at_risk}).rename_axis("Years").reset_index(),
        "This is the biased Kaplan–Meier curve: given when people were referred, a model that fits should "
        "reproduce the bias. The ribbon is its 95% interval.",
    )


def cut_points_chart(found: Finding, wording: Wording) -> Chart:
    figure = new_figure(
        f"Fraction of the way from {wording.onset} to {wording.event} at referral",
        "Density (area is share)",
        300,
    )
    styles = {"current": Series("Your cut points", GREEN), "finer": Series("Finer cut points", GREY, "dot")}
    tables = []
    for key, series in styles.items():
        pieces = found.evidence[key]
        density = (pieces.share / (pieces.end - pieces.start)).to_numpy()
        figure.add_scatter(
            x=np.append(pieces.start, 1.0),
            y=np.append(density, density[-1]),
            mode="lines",
            name=series.name,
            line={"color": series.colour, "dash": series.dash, "width": 2.5, "shape": "hv"},
            hovertemplate="%{y:.2f}",
        )
        columns = {
            "Cut points": series.name,
            "Piece": component_names(pieces),
            "Share (%)": 100 * pieces.share,
        }
        tables.append(pd.DataFrame(columns))
    figure.update_yaxes(rangemode="tozero")
    title = "Finer cut points show " + (
        "a pattern that yours miss" if found.verdict == "failed" else "no clear pattern that yours miss"
    )
    note = (
        "Both are the full likelihood's. Small differences near 0 matter most, and narrow pieces are noisy."
    )
    return Chart(title, figure, pd.concat(tables), note)


def _name_rows(
    figure: go.Figure, names: Mapping[int, str], headings: Mapping[int, str] | None = None
) -> None:
    texts = {row: label(name, 34) for row, name in names.items()}
    texts |= {row: f"<b>{label(name, 34)}</b>" for row, name in (headings or {}).items()}
    rows = {"tickvals": list(texts), "ticktext": list(texts.values())}
    figure.update_yaxes(range=[max(texts, default=0) + 0.6, -0.6], showgrid=False, **rows)
