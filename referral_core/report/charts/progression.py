"""Charts of risk over time."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import Progression
from referral_core.analysis.what_if import ESTIMATED, in_words
from referral_core.arrays import Floats
from referral_core.community.groups import REGION
from referral_core.community.hypothetical import CommunityDraws
from referral_core.inference.comparisons import Fits
from referral_core.inference.risk import Patient
from referral_core.model.families import FAMILIES
from referral_core.report.charts import parts
from referral_core.report.charts.description import (
    Axis,
    Caption,
    Curve,
    Guide,
    Mark,
    Panel,
    Plot,
    Ribbon,
    Series,
    Shade,
    floats,
)
from referral_core.report.charts.parts import GREY, SERIES, Chart
from referral_core.report.tables.columns import RISK, SIZE, risk_rows
from referral_core.report.words import progression as words
from referral_core.report.words.several_fits import named_warnings
from referral_core.typeset.cells import Count, Number, Share, capitalised, joined
from referral_core.typeset.small_counts import threshold, vetted
from referral_core.typeset.table import Cell, Column, Table
from referral_core.typeset.time_units import TimeUnit
from referral_core.unavailable import Unavailable

_AT_RISK = {"kaplan_meier": "At risk", "delayed_entry": "Delayed entry"}
_MEDIAN = Column("Median years", ("Median years", "Median, 95% lower", "Median, 95% upper"))


def comparison(answer: Answer, before: Answer | None = None) -> Chart:
    """The clinic's own curves against the corrected ones, with numbers at risk beneath."""
    wording, curves, truth = answer.wording, answer.curves, answer.source.truth
    marks = _marks({SERIES[key]: curve for key, curve in answer.compared.items()}, answer.grid)
    marks += _before(answer, before.headline if before else None)
    unit = answer.unit
    ticks = _ticks(unit.count(answer.grid[-1]))
    times = unit.years(np.union1d(ticks[1:], [unit.count(answer.horizon)]))
    rows = risk_rows({curve.label: curve for curve in curves.values()}, unit, times)
    columns: list[Column | str] = ["Method", answer.unit.column, RISK]
    if truth is not None:
        marks.append(
            parts.risk_curve(truth.progression(answer.grid).dropna(), replace(parts.TRUTH, name=truth.label))
        )
        true: dict[Cell, Cell] = {
            unit.cell(t): Share(risk) for t, risk in truth.progression(times).dropna().items()
        }
        columns.insert(2, Column(truth.label, (f"{truth.label} (%)",)))
        rows = [[name, time, true.get(time, ""), risk] for name, time, risk in rows]
    at_risk = parts.numbers_at_risk(
        {
            name: curves[key].rates(unit.years(ticks)).at_risk.set_axis(ticks)
            for key, name in _AT_RISK.items()
            if key in curves
        }
    )
    title = f"Cumulative risk of {wording.event} after {wording.onset}, by each method"
    return Chart(
        words.finding(answer),
        Plot([_panel(marks, answer, answer.grid[-1], ticks.tolist()), at_risk], 520, tips_together=True),
        Table(title, columns, rows, words.notes_on(answer, curves.values()), "side by side"),
        joined(parts.RIBBONS, words.about_coarse_curves()),
    )


def by_group(answer: Answer, by: str) -> Chart | Unavailable:
    """`by` is a covariate, or `REGION`."""
    if not isinstance(found := answer.by_group(by), Mapping):
        return found
    curves = {name: curve for name, curve in found.items() if curve}
    if len(curves) < min(len(found), 2) or (threshold() and len(curves) < 2):
        return Unavailable("Too few of the groups have a curve that can be shown.")
    rows, columns = risk_rows(curves, answer.unit), list[Column | str](["Group", answer.unit.column, RISK])
    if isinstance(medians := answer.medians_by_group(by), Mapping):
        rows = [
            [*row, Number(answer.unit.estimate(medians[name]))]
            for name, row in zip(curves, rows, strict=True)
        ]
        columns.append(answer.unit.column_like(_MEDIAN))
    notes = ["Each group keeps its own mix of other covariates.", *words.notes_on_the_model(answer)]
    for name, one in found.items():
        if not one or one.note:
            notes.append(f"{name}: {one.note if one else vetted(one.reason)}")
    groups = "the regions" if by == REGION else f"the groups of {by}"
    start_together = len({curve.start for curve in curves.values()}) == 1
    if start_together and all(curve.risk and curve.time == answer.horizon for curve in curves.values()):
        title = f"{_range(answer, curves.values())} across {groups}"
    else:
        title = f"Follow-up differs across {groups}, so compare their curves with care"
    table = Table(f"Cumulative risk of {answer.wording.event} in {groups}", columns, rows, notes)
    styled = {parts.other_series(name, number): curves[name] for number, name in enumerate(curves)}
    marks = _marks(styled, answer.grid)
    coarse = words.about_coarse_curves() if any(curve.is_coarse for curve in curves.values()) else ""
    return Chart(_of_the_model(answer, title), _plot(marks, answer), table, joined(parts.RIBBONS, coarse))


def hypothetical_communities(answer: Answer, before: Answer | None = None) -> Chart | Unavailable:
    """Kaplan–Meier curves of simulated people: the estimated community, its band, and the user's own."""
    if not (fit := answer.fit):
        return fit
    grid, own = answer.grid, Series(ESTIMATED, SERIES[fit.method].colour)
    note = joined(
        "Each community's curve is the Kaplan–Meier curve of simulated people, all followed until the event.",
        words.about_coarse_curves(),
    )
    marks = _marks({SERIES["kaplan_meier"]: answer.naive}, grid)
    if before and before.fit:
        marks += _before(answer, before.curves[before.fit.method], fit.method)
    draws = answer.outcomes.get("draws:full" if fit.method == "full" else "draws:hybrid")
    if isinstance(draws, CommunityDraws):
        marks.append(parts.risk_ribbon(draws.progression(grid), own))
        note += f" The band holds 95% of {len(draws)} communities, each from one draw of the parameters."
    else:
        marks.append(parts.risk_ribbon(fit.progression(grid), own))
    if estimated := answer.hypothetical({}):
        marks.append(parts.risk_curve(estimated.kaplan_meier.progression(grid).estimate, own, steps=True))
    curves, notes = {ESTIMATED: Progression(fit.method, fit.progression, answer.horizon)}, []
    for number, what_if in enumerate(answer.analysis.what_ifs):
        if isinstance(community := answer.hypothetical(what_if.mix), Unavailable):
            notes.append(f"“{what_if.name}” is not shown. {vetted(community.reason)}")
            continue
        series = parts.other_series(what_if.name, number)
        marks.append(parts.risk_ribbon(community.progression(grid), series))
        marks.append(parts.risk_curve(community.kaplan_meier.progression(grid).estimate, series, steps=True))
        curves[what_if.name] = Progression(fit.method, community.progression, answer.horizon)
        notes.append(f"{what_if.name}: {in_words(what_if.mix)}.")
    title = f"{_range(answer, curves.values())} across these communities"
    if len(curves) == 1:
        title = f"{_range(answer, curves.values())}{answer.proviso()} in a community like the estimated one"
    else:
        note += " Ribbons are 95% CIs for the expected risk."
    table = Table(
        f"Cumulative risk of {answer.wording.event} in hypothetical communities",
        ["Community", answer.unit.column, RISK],
        risk_rows(curves, answer.unit),
        [*notes, *words.notes_on_the_model(answer)],
    )
    return Chart(_of_the_model(answer, title), _plot(marks, answer), table, note)


def by_family(answer: Answer, fitted: Fits) -> Chart | None:
    """The paper's Figure 2: a hypothetical community under each family, running well past the data."""
    if not (fits := {FAMILIES[name].label: fit for name, fit in fitted.fits.items()}):
        return None
    grid = np.linspace(0, max(2 * answer.last_time, 1.25 * answer.horizon), 201)
    marks: list[Mark] = []
    for number, (name, fit) in enumerate(fits.items()):
        curve = fit.hypothetical_community(seed=answer.analysis.seed).kaplan_meier
        marks.append(
            parts.risk_curve(curve.progression(grid).estimate, parts.other_series(name, number), steps=True)
        )
    curves = {name: Progression("full", fit.progression, answer.horizon) for name, fit in fits.items()}
    sizes = [Count(fit.community_size()) for fit in fits.values()]
    table = Table(
        f"Cumulative risk of {answer.wording.event} under each distribution",
        ["Family", answer.unit.column, RISK, SIZE],
        [[*row, size] for row, size in zip(risk_rows(curves, answer.unit), sizes, strict=True)],
        [*named_warnings(fitted), *words.notes_on_the_model(answer)],
    )
    note = (
        "Kaplan–Meier curves of one hypothetical community for each distribution. In the shaded part there "
        "is no data, and the distribution alone decides the curve."
    )
    title = f"{_range(answer, curves.values())} across the distributions"
    return Chart(_of_the_model(answer, title), _plot(marks, answer, grid[-1]), table, note)


def life_table(answer: Answer) -> Chart | Unavailable:
    """The curve from known onsets, against the model's."""
    if not (own := answer.life_table):
        return own
    if not (risk := own.risk):
        return risk
    curves = {key: curve for key, curve in answer.compared.items() if key not in _AT_RISK}
    rows = risk_rows({curve.label: curve for curve in curves.values()}, answer.unit, [own.time / 2, own.time])
    notes = [
        "It assumes that progression is the same in every period.",
        *words.notes_on(answer, curves.values()),
    ]
    return Chart(
        f"Counted directly, {Share(risk).point} {answer.wording.reach} within {answer.unit.words(own.time)}",
        _plot(_marks({SERIES[key]: curve for key, curve in curves.items()}, answer.grid), answer),
        Table("The life table against the model", ["Method", answer.unit.column, RISK], rows, notes),
        parts.RIBBONS,
    )


def one_patient(answer: Answer, patient: Patient) -> Chart | Unavailable:
    """With a rate of death, a second curve counts deaths. Raises `DataError`."""
    if not isinstance(found := answer.patient_risk(patient), list):
        return found
    own, *counting = found
    curves = {Series(f"Risk{answer.proviso()}", SERIES[own.key].colour): own}
    curves |= {SERIES[curve.key]: curve for curve in counting}
    risks = [Share(risk).ci for curve in found if (risk := curve.risk)]
    title = f"The {words.risk_of(answer)} of {answer.wording.onset} is {risks[0]}{answer.proviso()}"
    if counting:
        title += f". With death as a competing risk, it is {risks[1]}"
    quarters = answer.horizon * np.arange(1, 5) / 4
    rows = risk_rows({series.name: curve for series, curve in curves.items()}, answer.unit, quarters)
    return Chart(
        title if answer.trusts(own.key) else f"Not to be relied on: {title}",
        _plot(_marks(curves, answer.grid), answer),
        Table("One patient's risk", ["Figure", answer.unit.column, RISK], rows, [answer.about_a_patient]),
        "Ribbons are 95% CIs for the share of such people, and do not predict one person's fate.",
    )


def _marks(curves: Mapping[Series, Progression], grid: Floats) -> list[Mark]:
    marks: list[Mark] = []
    for series, curve in curves.items():
        risks, steps = curve.over(grid), curve.steps is not None and not curve.is_coarse
        marks += [parts.risk_ribbon(risks, series, steps), parts.risk_curve(risks.estimate, series, steps)]
    return marks


def _before(answer: Answer, earlier: Progression | Unavailable | None, key: str = "") -> list[Mark]:
    """The curve that the last change replaced, unless the change left it where it was."""
    if not earlier:
        return []
    risks, now = earlier.over(answer.grid).estimate, answer.curves[key] if key else answer.headline
    if now and risks.equals(now.over(answer.grid).estimate):
        return []
    return [parts.risk_curve(risks, Series("Before your change", GREY, "dash"), earlier.steps is not None)]


def _plot(marks: list[Mark], answer: Answer, end: float | None = None) -> Plot:
    return Plot([_panel(marks, answer, end or answer.grid[-1])], 440, tips_together=True)


def _panel(marks: list[Mark], answer: Answer, end: float, ticks: list[float] | None = None) -> Panel:
    """Marks the horizon, and shades the time beyond the last observation. All but `ticks` come in years."""
    unit = answer.unit
    horizon, last_time, end = (unit.count(time) for time in (answer.horizon, answer.last_time, end))
    guides: list[Mark] = [Guide("x", horizon, GREY), Caption("x", horizon, "horizon")]
    if last_time < end:
        guides += [Shade("x", last_time, end, GREY), Caption("x", end, "extrapolation", "bottom")]
    return Panel(
        Axis(f"{unit.heading} since {answer.wording.onset}", (0, end), ticks=ticks),
        Axis(f"{capitalised(answer.wording.reached)} (%)", (0, 101), unit="%", grid=True),
        [*(_in_unit(mark, unit) for mark in marks), *guides],
    )


def _in_unit(mark: Mark, unit: TimeUnit) -> Mark:
    assert isinstance(mark, Curve | Ribbon)
    return replace(mark, x=unit.count(floats(mark.x)))


def _ticks(end: float) -> Floats:
    power = 10.0 ** np.floor(np.log10(end / 8))
    step = next(size * power for size in (1, 2, 5, 10) if end / (size * power) <= 8)
    return np.round(np.arange(0, end * 0.98, step, dtype=float), 10)


def _range(answer: Answer, curves: Iterable[Progression]) -> str:
    risks = [risk.estimate for curve in curves if (risk := curve.risk)]
    low, high = Share(min(risks)).point, Share(max(risks)).point
    return f"The {words.risk_of(answer)} {f'is {low}' if low == high else f'runs from {low} to {high}'}"


def _of_the_model(answer: Answer, title: str) -> str:
    """Beside a known size, a title that does not use it says so."""
    if answer.whom_the_model_describes():
        return f"Without the known size, {title[0].lower()}{title[1:]}"
    return title
