"""The summary's paragraph on risk factors, as plain text."""

import numpy as np
import pandas as pd

from referral_core.cohort.cohort import Cohort
from referral_core.cohort.design import Term
from referral_core.community.mix import is_indicator
from referral_core.intervals import Estimate
from referral_core.report.charts.effects import contrasts, time_ratios
from referral_core.report.words.numbers import percent, rounded, span

_FACTORS_NAMED = 3


def risk_factors(cohort: Cohort, coefficients: pd.DataFrame | str, event: str) -> str:
    """`coefficients` is a regression's table, or why there is none."""
    if not cohort.terms:
        return "No risk factors were included in this analysis."
    if isinstance(coefficients, str):
        return f"Their effects could not be estimated. {coefficients}"
    ratios = time_ratios(coefficients, contrasts(cohort))
    clear = ratios[(ratios.lower > 1) | (ratios.upper < 1)]
    if clear.empty:
        return f"None of the risk factors studied has a clear effect on the time to {event}."
    who = {one.label: _comparison(cohort, one.term, step) for one, step in contrasts(cohort).items()}
    strongest = clear.sort_values("estimate", key=lambda ratio: -np.log(ratio).abs())[:_FACTORS_NAMED]
    sentences = [
        f"{who[name]}, the time to {event} is {_change(Estimate(*row))}."
        for name, row in strongest.iterrows()
    ]
    if more := len(clear) - len(strongest):
        sentences.append(f"Smaller clear effects, in the tables: {more}.")
    if unclear := list(ratios.index.difference(clear.index, sort=False)):
        named = ", ".join(f"“{name}”" for name in unclear) if len(unclear) <= _FACTORS_NAMED else "the others"
        sentences.append(f"There is no clear effect of {named}.")
    return " ".join([*sentences, "These are associations, and need not be causes."])


def _comparison(cohort: Cohort, term: Term, step: float) -> str:
    """Who is being compared with whom."""
    if term.level is not None:
        return f"Where “{term.covariate}” is “{term.level}” rather than “{term.reference}”"
    if is_indicator(cohort.covariates[term.covariate]):
        return f"For people with “{term.covariate}”"
    return f"Where “{term.covariate}” is {step:,.10g} higher"


def _change(ratio: Estimate) -> str:
    if ratio.estimate < 1:
        cut = Estimate(1 - ratio.estimate, 1 - ratio.upper, 1 - ratio.lower)
        return f"{percent(cut.estimate)} shorter ({span(cut, percent)})"
    return f"{rounded(ratio.estimate)} times as long ({span(ratio, rounded)})"
