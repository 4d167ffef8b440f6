"""The headline risk and the community's size under other options, cut points and families."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.longer_analyses import Variant
from referral_core.analysis.results import METHODS
from referral_core.intervals import Estimate
from referral_core.report.charts import parts
from referral_core.report.charts.description import Axis, Guide, Mark, Panel, Plot
from referral_core.report.charts.parts import GREY, SERIES, Chart
from referral_core.report.tables.columns import RISK, SIZE
from referral_core.report.words.progression import proviso_note
from referral_core.typeset.cells import Count, Share, joined
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.table import Cell, Column, Table
from referral_core.unavailable import Unavailable


def sensitivity(answer: Answer, variants: list[Variant]) -> Chart | Unavailable:
    if not (fitted := [one for one in variants if one.risk and one.size]):
        return Unavailable("No model gave an estimate.", failed=True)
    risks, sizes = (pd.DataFrame([vars(getattr(one, what)) for one in fitted]) for what in ("risk", "size"))
    names = list(dict.fromkeys(one.model for one in variants))
    worse = {one.model for one in variants if one.fits_worse}
    labels = [f"{name} (fits worse)" if name in worse else name for name in names]
    by_horizon = f"Risk within {answer.unit.words(answer.horizon)}"
    x = Axis(f"{by_horizon} (%)", unit="%", grid=True)
    panels = [
        Panel(x, parts.rows_axis(labels, 30), _marks(fitted, risks, names, Share)),
        Panel(_size_axis(sizes), None, _marks(fitted, sizes, names, Count)),
    ]
    allowed = np.array([not one.fits_worse for one in fitted]) | all(one.fits_worse for one in fitted)
    title = (
        f"Across the models that the data allows, the {by_horizon.lower()} "
        f"{_extent(risks.estimate[allowed], Share)}, and the size accounted for "
        f"{_extent(sizes.estimate[allowed], Count)}"
    )
    ruled_out = "The data cannot rule out any of them."
    if worse:
        ruled_out = "Faint rows fit the records clearly worse than your model, and the title leaves them out."
    note = joined(parts.WHISKERS, "The upright lines mark your model.", ruled_out)
    plot = Plot(panels, 130 + 38 * len(names), side_by_side=True)
    return Chart(title, plot, _table(answer, variants), note)


def _table(answer: Answer, variants: list[Variant]) -> Table:
    columns: dict[Column | str, list[Cell]] = {
        "Model": [one.model for one in variants],
        "Method": [LABELS[one.method] for one in variants],
        replace(RISK, fields=("Progression (%)", *RISK.fields[1:])): [
            Share(one.risk) if one.risk else "" for one in variants
        ],
        SIZE: [
            Count(Estimate(*np.round(list(vars(one.size).values())))) if one.size else "" for one in variants
        ],
    }
    remarks = [
        joined("Fits clearly worse than your model." if one.fits_worse else "", vetted(one.note))
        for one in variants
    ]
    if any(remarks):
        columns["Note"] = list(remarks)
    notes = ["Each row changes one thing.", proviso_note(answer)]
    if answer.unaccounted:
        notes.append("The risks use the known size. The sizes are those that each model can account for.")
    return Table.of_columns("Sensitivity of the corrected risk to the model's choices", columns, notes)


def _extent(values: pd.Series, kind: parts.FigureKind) -> str:
    low, high = kind(values.min()).point, kind(values.max()).point
    return f"stays at {low}" if low == high else f"runs from {low} to {high}"


def _marks(
    variants: list[Variant], table: pd.DataFrame, names: list[str], kind: parts.FigureKind
) -> list[Mark]:
    """Each estimator's points for one quantity, and a line through the user's own model, which is first."""
    marks: list[Mark] = [Guide("x", kind(table.estimate[0]).drawn, GREY)]
    for number, method in enumerate(METHODS):
        for worse in (False, True):
            own = [n for n, one in enumerate(variants) if (one.method, one.fits_worse) == (method, worse)]
            if own:
                rows = [names.index(variants[n].model) + 0.3 * (number - 0.5) for n in own]
                points = parts.estimates_on_rows(table.iloc[own], rows, SERIES[method], kind)
                marks.append(replace(points, opacity=0.3) if worse else points)
    return marks


def _size_axis(sizes: pd.DataFrame) -> Axis:
    """An interval far wider than the rest runs off the side."""
    low = math.log10(max(sizes.lower.min(), sizes.estimate.min() / 10))
    high = math.log10(min(sizes.upper.max(), sizes.estimate.max() * 10))
    margin = 0.05 * (high - low) + 1e-3
    digits = 1 if high - low > 0.7 else 2 if high - low > 0.1 else 3
    ticks = [float(f"{tick:.{digits}g}") for tick in np.logspace(low, high, 7)[1::2]]
    limits = (10 ** (low - margin), 10 ** (high + margin))
    return Axis("Community size (people)", limits, log=True, ticks=ticks, grid=True)
