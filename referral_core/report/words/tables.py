"""Tables with everyday headings. Numbers stay numbers until `written` turns them into text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import pandas as pd

from referral_core.analysis.effects import main_regression as main_regression
from referral_core.analysis.effects import regressions
from referral_core.analysis.results import Results
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.comparisons import GroupFits
from referral_core.inference.fitted_model import Fit
from referral_core.inference.ratios import unit_ratios
from referral_core.model.families import FAMILIES
from referral_core.report.charts.style import SERIES
from referral_core.report.markup import TEMPLATES, render
from referral_core.report.words.numbers import p_value, rounded
from referral_core.report.words.parameters import component_names as component_names
from referral_core.report.words.parameters import named_rates, named_shares

HEADINGS = {"estimate": "Estimate", "se": "SE", "lower": "95% lower", "upper": "95% upper"}
SIZE_HEADINGS = ["Community size", "Size, 95% lower", "Size, 95% upper"]
_PERCENT_HEADINGS = {"estimate": "Estimate (%)", "lower": "95% lower (%)", "upper": "95% upper (%)"}


def stacked(tables: Mapping[str, pd.DataFrame], heading: str, index: str) -> pd.DataFrame:
    """Several tables as one, with their names and their index as the first two columns."""
    return pd.concat(tables, names=[heading, index]).reset_index()


def in_percent(table: pd.DataFrame) -> pd.DataFrame:
    scaled = table.assign(**{name: 100 * table[name] for name in _PERCENT_HEADINGS if name in table})
    return scaled.rename(columns=_PERCENT_HEADINGS)


def rates_table(tables: Mapping[str, pd.DataFrame], heading: str) -> pd.DataFrame:
    rates = {name: table[list(_PERCENT_HEADINGS)] for name, table in tables.items()}
    return in_percent(stacked(rates, heading, "Years"))


def with_sizes(table: pd.DataFrame, fits: Iterable[Fit]) -> pd.DataFrame:
    """A table with a row for each fit, and that fit's community size after it."""
    sizes = [list(vars(fit.community_size()).values()) for fit in fits]
    return table.join(pd.DataFrame(sizes, table.index, SIZE_HEADINGS))


def coefficient_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Under their keys in `SERIES`: the naive regression, then delayed entry's or each correction."""
    tables = {"naive": results.uncorrected.naive_regression}
    if results.model.event_first_is_lost:
        tables["delayed_entry"] = results.uncorrected.delayed_entry_regression
    tables |= {method: results.fits[method].coefficients for method in reversed(results.fits)}
    return {key: table for key, table in tables.items() if not isinstance(table, str)}


def parameter_table(results: Results) -> pd.DataFrame:
    tables = {SERIES[key].name: table for key, table in coefficient_tables(results).items()}
    for method, fitted in results.fits.items():
        if len(rates := fitted.clinic_rates):
            tables[SERIES[method].name] = pd.concat([fitted.coefficients, named_rates(rates, fitted)])
    return stacked(tables, "Method", "Parameter").rename(columns=HEADINGS)


def side_by_side(results: Results) -> pd.DataFrame:
    """Text: each method's estimates with their standard errors, laid out like the paper's Table 4."""
    columns = {}
    for key, table in coefficient_tables(results).items():
        fitted = next((fit for method, fit in results.fits.items() if method == key), None)
        if fitted is not None:
            table = pd.concat([table, named_shares(fitted.referral_mixture, fitted)])
        cells = [f"{_fixed(row.estimate)} ({_fixed(row.se)})" for row in table.itertuples()]
        names = list(table.index)
        if fitted is not None:
            for name, rate in named_rates(fitted.clinic_rates, fitted).iterrows():
                names += [f"{name} (95% interval)"]
                cells += [f"{_fixed(rate.estimate)} ({_fixed(rate.lower)} to {_fixed(rate.upper)})"]
            size = fitted.community_size()
            names += ["Log-likelihood", "Community size", "Community size, 95% interval"]
            cells.append(_minus(f"{fitted.log_likelihood:.3f}") if key == "full" else "")
            cells += [f"{size.estimate:,.1f}", f"{rounded(size.lower)} to {rounded(size.upper)}"]
        columns[SERIES[key].name] = cells
    # The last method has every row.
    padded = {name: cells + [""] * (len(names) - len(cells)) for name, cells in columns.items()}
    return pd.DataFrame({"Parameter": names} | padded)


def ratio_table(results: Results) -> pd.DataFrame:
    """The corrected regressions' ratios. A straight effect is per unit, as in `Fit.time_ratios`."""
    tables, solutions = {}, regressions(results)
    for key in [key for key in (*results.fits, "delayed_entry") if key in solutions]:
        tables[SERIES[key].name, "Time ratio"] = unit_ratios(solutions[key], results.cohort, hazard=False)
        if FAMILIES[results.model.family].proportional_hazards:
            tables[SERIES[key].name, "Hazard ratio"] = unit_ratios(
                solutions[key], results.cohort, hazard=True
            )
    return pd.concat(tables, names=["Method", "Measure", "Covariate"]).reset_index().rename(columns=HEADINGS)


def bootstrap_table(fit: Fit, resampled: Bootstrap) -> pd.DataFrame:
    size = resampled.community_size.to_frame("Community size").T
    rates = 100 * resampled.progression.rename(lambda time: f"Progression by {time:g} years (%)")
    clinic = named_rates(resampled.clinic_rates, fit)
    parts = [resampled.coefficients, named_shares(resampled.referral_mixture, fit), clinic, size, rates]
    table = pd.concat([part for part in parts if len(part)])
    model_based = [*fit.coefficients.se, *fit.referral_mixture.se]
    table.insert(1, "Model-based SE", model_based + [math.nan] * (len(table) - len(model_based)))
    headings = {"se": "Bootstrap SE", "lower_quartile": "Lower quartile", "upper_quartile": "Upper quartile"}
    return table.rename(columns=HEADINGS | headings).rename_axis("Parameter").reset_index()


FAMILY_NOTE = (
    "A lower AIC is better. A small p means that the generalized gamma fits better or, in the spline's row, "
    "that it beats the Weibull. The p-values against the generalized gamma allow for the number of events, "
    "as on the Checks page."
)


def family_table(comparison: pd.DataFrame) -> pd.DataFrame:
    headings = {
        "log_likelihood": "Log-likelihood",
        "parameters": "Parameters",
        "aic": "AIC",
        "likelihood_ratio": "Likelihood ratio",
        "note": "Note",
    }
    table = comparison.astype({"parameters": "Int64"}).rename(lambda name: FAMILIES[name].label)
    table = table if table.note.any() else table.drop(columns="note")
    return table.rename(columns=headings).rename_axis("Family").reset_index()


def equal_effects_table(fitted: GroupFits, heading: str) -> pd.DataFrame:
    tests = fitted.equal_effects().rename(columns={"statistic": "χ²", "degrees": "Degrees of freedom"})
    return tests.rename_axis(heading).reset_index()


@dataclass(frozen=True)
class WrittenTable:
    """Every cell as plain text. `numeric` says which columns are aligned right."""

    headings: list[str]
    rows: list[list[str]]
    numeric: list[bool]


def written(table: pd.DataFrame, text_as_numbers: bool = False) -> WrittenTable:
    """`text_as_numbers` aligns all but the first column as numbers."""
    headings = [str(name) for name in table.columns]
    rows = [
        [_cell(*pair) for pair in zip(headings, values, strict=True)]
        for values in table.itertuples(index=False)
    ]
    numeric = [
        _holds_numbers(column) or (text_as_numbers and position > 0)
        for position, (_, column) in enumerate(table.items())
    ]
    return WrittenTable(headings, rows, numeric)


def as_html(table: pd.DataFrame) -> str:
    return render(TEMPLATES / "table.html", "table", written(table))


def _holds_numbers(column: pd.Series) -> bool:
    """A column of numbers may have words in place of some, where small counts are hidden."""
    return pd.api.types.is_numeric_dtype(column.dtype) or any(
        isinstance(cell, Real) and not isinstance(cell, bool) for cell in column.dropna()
    )


def _cell(heading: str, value: object) -> str:
    if pd.isna(value):
        return ""
    if not isinstance(value, Real) or isinstance(value, bool):
        return str(value)
    number = float(value)
    if isinstance(value, Integral):
        return str(value) if heading in ("Row", "Year") else f"{number:,.0f}"
    if heading == "p":
        return p_value(number)
    if heading == "Years":
        return f"{number:.4g}"
    if heading.endswith("(%)") or heading in ("Log-likelihood", "AIC", "Likelihood ratio"):
        return _minus(f"{number:,.2f}")
    return _fixed(number)


def _fixed(value: float) -> str:
    """Four decimals, unless that would be too many for a large number or too few for a small one."""
    if value == 0 or 0.001 <= abs(value) < 10:
        return _minus(f"{value:.4f}")
    return _minus(rounded(value, 4 if abs(value) > 1 else 2))


def _minus(text: str) -> str:
    return "−" + text[1:] if text.startswith("-") else text
