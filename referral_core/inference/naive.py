"""Ordinary regressions, which ignore why people reach a clinic."""

from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.cohort.cohort import Cohort, why_not_estimable
from referral_core.errors import FitError
from referral_core.estimation.full_likelihood import FullLikelihood
from referral_core.estimation.kaplan_meier import TIED_DECIMALS
from referral_core.estimation.knots import with_knots
from referral_core.estimation.parameter_tables import coefficient_table
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import solved
from referral_core.model.families import family_named
from referral_core.model.model import DelayedEntryModel


def naive_regression(cohort: Cohort, family: str = "weibull", *, delayed_entry: bool = False) -> pd.DataFrame:
    """Ordinary regression of the clinic's times, as if everyone were followed from onset.

    With `delayed_entry`, each person counts only from their referral. That is the right analysis when people
    who have the event first are lost. As in the delayed-entry curve, someone whose exit is at their referral
    was never at risk, and adds nothing.
    """
    return coefficient_table((delayed_entry_solution if delayed_entry else naive_solution)(cohort, family))


def naive_solution(cohort: Cohort, family: str) -> Solution:
    return delayed_entry_solution(replace(cohort, referral=np.zeros(len(cohort))), family)


def delayed_entry_solution(cohort: Cohort, family: str) -> Solution:
    at_risk = np.round(cohort.exit, TIED_DECIMALS) > np.round(cohort.referral, TIED_DECIMALS)
    followed = replace(cohort.take(np.flatnonzero(at_risk)), window=None, records_begin=None, backlog=0.0)
    if not at_risk.all() and (obstacle := why_not_estimable(followed)):
        raise FitError(
            f"Only people followed after their referral count here. {obstacle}", kind="not estimable"
        )
    model = DelayedEntryModel.of(followed, family_named(family))
    likelihood, weibull = with_knots(FullLikelihood(model, model.people(followed)))
    return solved(likelihood, weibull=weibull)
