"""The tables of the models: their parameters and ratios, the bootstrap, and comparisons of several."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer, clinic
from referral_core.analysis.answer.groups import contrasts_shown, names_not_shown, terms_not_shown
from referral_core.analysis.answer.progression import LABELS
from referral_core.arrays import Flags
from referral_core.cohort.contrasts import Contrast, contrasts
from referral_core.community.groups import groups_by
from referral_core.community.hypothetical import CommunityDraws
from referral_core.estimation.knots import about_knots
from referral_core.estimation.parameter_tables import coefficient_table
from referral_core.inference.bootstrap import Bootstrap, too_few_resamples
from referral_core.inference.clinic_rates import DEATHS, DEATHS_BY_AGE, ROUTINE_SHARE
from referral_core.inference.equal_effects import EqualEffects
from referral_core.inference.fitted_model import Fit, has_bounds, options_of
from referral_core.inference.ratios import contrast_ratios, unit_ratios
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.report.tables.columns import ESTIMATE, estimates
from referral_core.report.tables.people import NO, YES, as_categories, is_unknown, level_name
from referral_core.report.words import effects, progression
from referral_core.report.words.regions import effects_sentence
from referral_core.typeset.cells import (
    CONFIDENCE_LIMITS,
    Coefficient,
    Count,
    Exact,
    Figure,
    Number,
    P,
    Proportion,
    Ratio,
    Share,
    capitalised,
)
from referral_core.typeset.small_counts import is_small, vetted
from referral_core.typeset.table import Cell, Column, Table
from referral_core.unavailable import Unavailable

REFERENCE = "Reference"
_Kind = type[Figure]


def parameters(answer: Answer) -> Table | Unavailable:
    if isinstance(main := answer.regression, Unavailable):
        return main
    rows: list[list[Cell]] = []
    fits = {str(method): fit for method, fit in answer.fits.items()}
    for key, solution in answer.regressions.items():
        table = _coefficients(answer, coefficient_table(solution))
        rows += (
            [LABELS[key], name, Coefficient(estimate), Coefficient(se), P(p)]
            for name, estimate, se, p in zip(table.index, estimates(table), table.se, table.p, strict=True)
        )
        if fit := fits.get(key):
            for name, kind, row in _rates(fit, fit.clinic_rates):
                rows.append([LABELS[key], name, kind(row), "", ""])
    notes = [
        *_about_parameters(answer),
        "For shape and sigma, p tests a value of 1. For the rest, it tests 0.",
    ]
    if "full" in answer.fits:
        notes.append(
            f"The full likelihood's log-likelihood is {Number(answer.fits['full'].log_likelihood, 3)}."
        )
    columns: list[Column | str] = ["Method", "Parameter", ESTIMATE, "SE", "p"]
    return Table("Parameters of the fitted models", columns, rows, notes, "grouped")


def parameters_side_by_side(answer: Answer) -> Table:
    """Each method's estimates with their standard errors, laid out like the paper's Table 4."""
    rows: list[list[Cell]] = []
    fits = {str(method): fit for method, fit in answer.fits.items()}
    for key, solution in answer.regressions.items():
        table = _coefficients(answer, coefficient_table(solution))
        cells: dict[str, Cell] = {row.Index: Coefficient(row.estimate, row.se) for row in table.itertuples()}
        if fit := fits.get(key):
            shares = named_shares(fit, fit.referral_mixture).itertuples()
            cells |= {row.Index: Proportion(row.estimate, row.se) for row in shares}
            cells |= {f"{name} (95% CI)": str(kind(row)) for name, kind, row in _rates(fit, fit.clinic_rates)}
            if key == "full":
                cells["Log-likelihood"] = Number(fit.log_likelihood, 3)
            cells["Community size (95% CI)"] = str(Count(fit.community_size()))
        rows += ([LABELS[key], name, figure] for name, figure in cells.items())
    notes = ["Standard errors are in brackets.", *_about_parameters(answer)]
    return Table("Parameters", ["Method", "Parameter", "Estimate"], rows, notes, "side by side")


def _coefficients(answer: Answer, table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(index=list(terms_not_shown(answer.cohort)))


def _rates(fit: Fit, rates: pd.DataFrame) -> Iterator[tuple[str, _Kind, Estimate]]:
    """A fit's `clinic_rates`, or its bootstrap's, under their everyday names."""
    age = fit.clinic_rates.attrs.get("age")
    for name, row in zip(rates.index, estimates(rates), strict=True):
        if name not in (DEATHS, DEATHS_BY_AGE) or not clinic.has_few_deaths(fit.cohort):
            at_age = f", at age {age:.0f}" if name == DEATHS and age is not None else ""
            yield f"{name}{at_age}".capitalize(), Proportion if name == ROUTINE_SHARE else Coefficient, row


def _about_parameters(answer: Answer) -> list[str]:
    meanings = "; ".join(f"{one.name}: {one.meaning}" for one in FAMILIES[answer.model.family].ancillaries)
    said = [
        f"The intercept and the covariates act on the log of the years to {answer.wording.event}, so a "
        f"negative effect shortens the time ({meanings}).",
        effects.groups_left_out(answer.cohort),
    ]
    if not (naive := answer.results.fitted.naive_regression):
        said.append(f"The naive regression has no estimate. {vetted(naive.reason)}")
    if not answer.cohort.design_spec.is_plain:
        said.append("The terms of a curve or an interaction mean little one by one: read their ratios.")
    if main := answer.regression:
        said.append(about_knots(answer.regressions[main], answer.unit))
    return said


def component_names(mixture: pd.DataFrame) -> list[str]:
    """Where on the way from onset to the event each component lies."""
    masses = {0.0: "at onset", 1.0: "at the event"}
    return [
        masses[a] if a == b else f"{a:g} to {b:g}" for a, b in zip(mixture.start, mixture.end, strict=True)
    ]


def patterns_shown(fit: Fit, mixture: pd.DataFrame) -> pd.DataFrame:
    """A fit's mixture, or its bootstrap's, less any share that few people make up.

    `named` is for readers of a "group".
    """
    mixture = mixture[~_is_a_small_point_mass(fit, mixture)]
    if (by := options_of(fit).referral_by) is None or "group" not in mixture:
        return mixture
    mixture = mixture[~mixture.group.isin(names_not_shown(groups_by(fit.cohort, by)))]
    # A bare "0" or "yes" would say nothing.
    return mixture.assign(named=f"{by}: " + mixture.group if by in fit.cohort.covariates else mixture.group)


def _is_a_small_point_mass(fit: Fit, mixture: pd.DataFrame) -> Flags:
    """The share referred at the event is close to a count over the events, so it would give that count."""
    cohort, by = fit.cohort, options_of(fit).referral_by
    at = {0.0: cohort.referral == 0, 1.0: cohort.event & (cohort.referral == cohort.exit)}
    members = {} if by is None else groups_by(cohort, by)
    return np.array(
        [
            row.start == row.end
            and is_small((at[row.start] & members.get(getattr(row, "group", ""), True)).sum())
            for row in mixture.itertuples()
        ],
        bool,
    )


def named_shares(fit: Fit, mixture: pd.DataFrame) -> pd.DataFrame:
    mixture = patterns_shown(fit, mixture)
    names = [f"Share referred (π): {name}" for name in component_names(mixture)]
    if "named" in mixture:
        names = [f"{name} ({group})" for name, group in zip(names, mixture.named, strict=True)]
    return mixture.set_axis(names)


def ratios_per_unit(answer: Answer) -> Table:
    """The corrected regressions' ratios, with a straight effect per unit, as in `Fit.time_ratios`."""
    cohort, rows = answer.cohort, list[list[Cell]]()
    shown = list(contrasts_shown(cohort, contrasts(cohort, per_unit=True)))
    for key, solution in reversed(answer.regressions.items()):
        for hazard in effects.measures(answer) if key != "naive" else ():
            table = unit_ratios(solution, cohort, hazard).iloc[shown]
            measure = effects.measure(hazard).capitalize()
            for name, ratio in zip(table.index, estimates(table), strict=True):
                rows.append([LABELS[key], measure, name, Ratio(ratio)])
    notes = [
        "In the table, a number's effect is for one unit more, such as a year of age.",
        effects.groups_left_out(cohort),
        answer.whom_the_model_describes(),
    ]
    title = f"Ratios for {answer.wording.event}, by each method"
    return Table(title, ["Method", "Measure", "Covariate", ESTIMATE], rows, notes, "grouped")


def time_ratios(answer: Answer) -> Table | Unavailable | None:
    return _naive_and_corrected(answer, hazard=False)


def hazard_ratios(answer: Answer) -> Table | Unavailable | None:
    return _naive_and_corrected(answer, hazard=True) if True in effects.measures(answer) else None


def _naive_and_corrected(answer: Answer, hazard: bool) -> Table | Unavailable | None:
    """As a journal has it, with a row for each reference."""
    cohort, event = answer.cohort, answer.wording.event
    if not (asked := list(contrasts_shown(cohort, contrasts(cohort, references=True)).values())):
        return None
    if isinstance(main := answer.regression, Unavailable):
        return main
    names = {
        key: name for key, name in (("naive", "Naive"), (main, answer.adjective)) if key in answer.regressions
    }
    tables = [contrast_ratios(answer.regressions[key], asked, hazard) for key in names]
    references: list[Cell] = [*(REFERENCE for _ in tables), ""]
    cells: dict[Contrast, list[Cell]] = {}
    for row, one in enumerate(asked):
        figures: list[Cell] = [Ratio(estimates(table)[row]) for table in tables]
        cells[one] = references if one.is_reference else [*figures, P(tables[-1].p.iloc[row])]
    rows: list[list[Cell]] = []
    for heading, grouped in groupby(asked, lambda one: one.heading):
        for one in sorted(grouped, key=lambda one: is_unknown(one.level)):
            counts = {} if one.within else _events_and_people(answer, one.covariate)
            levels = {NO: references, YES: cells[one]} if one.kind == "indicator" else {one.level: cells[one]}
            for level, ratios in levels.items():
                name = f"Per {one.value:,.10g} higher" if one.kind == "step" else level_name(level)
                rows.append([capitalised(heading), name, *counts.get(level, ("", "")), *ratios])
    measure = effects.measure(hazard)
    headings = [f"{capitalised(name)} {measure}" for name in names.values()]
    columns = ["Covariate", "Value", "Events", "People", *headings, "p"]
    if all(row[2] == "" for row in rows):
        columns, rows = [*columns[:2], *columns[4:]], [[*row[:2], *row[4:]] for row in rows]
    notes = [
        effects.how_to_read(event, hazard),
        "Each ratio is adjusted for the other covariates." if cohort.covariates.shape[1] > 1 else "",
        "Naive ratios ignore when and why people were referred."
        if "naive" in names
        else "The naive regression gave no estimate.",
        f"The others are by this method: {LABELS[main]}.",
        f"p is from a two-sided Wald test of the {answer.adjective} time ratio.",
        effects.groups_left_out(cohort),
        answer.whom_the_model_describes("The corrected ratios"),
    ]
    title = f"{measure.capitalize()}s for {event}, naive and {answer.adjective}"
    return Table(title, columns, rows, notes, "grouped")


def _events_and_people(answer: Answer, covariate: str) -> Mapping[str, tuple[Cell, Cell]]:
    if (column := as_categories(answer.cohort.covariates[covariate])) is None:
        return {}
    counts = pd.Series(answer.cohort.event).groupby(column, observed=False).agg(["sum", "size"])
    return {level: (Count(events), Count(people)) for level, events, people in counts.itertuples(name=None)}


def bootstrap(answer: Answer, fit: Fit, resampled: Bootstrap) -> Table:
    model_based = {**fit.coefficients.se, **named_shares(fit, fit.referral_mixture).se}
    rates = resampled.clinic_rates
    parts: list[tuple[_Kind, pd.DataFrame]] = [
        (Coefficient, _coefficients(answer, resampled.coefficients)),
        (Proportion, named_shares(fit, resampled.referral_mixture)),
        *(
            (kind, rates[rates.estimate == row.estimate].set_axis([name]))
            for name, kind, row in _rates(fit, rates)
        ),
        (Count, resampled.community_size.to_frame("Community size").T),
        (
            Share,
            resampled.progression.rename(
                lambda time: f"Progression by {answer.unit.count(time):g} {answer.unit.name} (%)"
            ),
        ),
    ]
    rows: list[list[Cell]] = [
        [
            str(name),
            kind(estimate),
            kind(model_based[name]) if name in model_based else "",
            *map(kind, table.loc[name, ["se", "lower_quartile", "upper_quartile"]]),
        ]
        for kind, table in parts
        for name, estimate in zip(table.index, estimates(table), strict=True)
    ]
    opened = "" if has_bounds(fit) else ", except for the limits that the data cannot set"
    notes = [
        *filter(None, [too_few_resamples(resampled.resamples)]),
        f"Limits and quartiles are percentiles of the resamples{opened}.",
        f"Failed: {resampled.failed} of {resampled.resamples}.",
    ]
    if resampled.failed:
        notes.append("So the intervals may be too narrow.")
        notes += (f"{vetted(reason)} ({number})" for reason, number in resampled.reasons.items())
    spread = ["Model-based SE", "Bootstrap SE", "Lower quartile", "Upper quartile"]
    notes += progression.notes_on_the_model(answer)
    title = f"Bootstrap estimates ({LABELS[fit.method].key.lower()})"
    return Table(title, ["Parameter", ESTIMATE, *spread], rows, notes)


def draws(answer: Answer, drawn: CommunityDraws) -> Table:
    found = drawn.progression(answer.horizon).iloc[0]
    note = (
        f"Progression in {len(drawn)} communities, each from one draw of the parameters ({drawn.failed} more "
        "draws failed). The range leaves out the chance of who was referred, so quote the key figures."
    )
    return Table(
        f"Cumulative risk of {answer.wording.event} over draws of the parameters",
        [
            answer.unit.column,
            *(Column(name, (f"{name} (%)",)) for name in ("Mean", "SD", *CONFIDENCE_LIMITS)),
        ],
        [[answer.unit.cell(answer.horizon), *map(Share, found[["mean", "sd", "lower", "upper"]])]],
        [note, *progression.notes_on_the_model(answer)],
    )


def families(comparison: pd.DataFrame) -> Table:
    """From `compare_families`. That of delayed entry has no tests."""
    kinds = {
        "log_likelihood": ("Log-likelihood", lambda value: Number(value, 2)),
        "parameters": ("Parameters", Exact),
        "aic": ("AIC", lambda value: Number(value, 2)),
        "likelihood_ratio": ("Likelihood ratio", lambda value: Number(value, 2)),
        "p": ("p", P),
    }
    columns: dict[str, list[Cell]] = {"Family": [FAMILIES[name].label for name in comparison.index]}
    for name, (heading, kind) in kinds.items():
        if name in comparison:
            columns[heading] = list(map(kind, comparison[name]))
    if comparison.note.any():
        columns["Note"] = list(comparison.note)
    notes = ["A lower AIC is better."]
    if "p" in comparison:
        notes.append(
            "A small p means that the generalized gamma fits better or, in the spline's row, that it beats "
            "the Weibull. The p-values against the generalized gamma allow for the number of events."
        )
    return Table.of_columns("Fit of each distribution for the time to the event", columns, notes)


def equal_effects(tests: EqualEffects) -> Table:
    table = tests.table.drop(index=list(terms_not_shown(tests.cohort)))
    return Table(
        "Tests of whether the effects differ between regions",
        ["Covariate", "χ²", "Degrees of freedom", "p"],
        [
            [str(name), Number(value, 2), Exact(degrees), P(p)]
            for name, value, degrees, p in table.itertuples()
        ],
        ["A small p means that the effect differs.", effects_sentence(tests)],
    )
