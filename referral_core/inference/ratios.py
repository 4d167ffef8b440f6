"""Time and hazard ratios between kinds of people, and tests of curves and interactions."""

import numpy as np
import pandas as pd
from scipy import special

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import Contrast, contrasts, differences
from referral_core.estimation.parameter_tables import unconstrained
from referral_core.estimation.solution import Solution
from referral_core.intervals import exponentiated, two_sided_p


def ratios_between(solution: Solution, difference: Floats, hazard: bool = False) -> pd.DataFrame:
    """For each row d: the time ratio exp(β′d) or, for the Weibull, the hazard ratio exp(−γβ′d).

    p tests β′d = 0, and is NaN where a person is set against themselves.
    """
    values, covariance = unconstrained(solution)
    gradient = np.zeros((len(difference), len(values)))
    gradient[:, 1 : solution.model.blocks.coefficients.stop] = difference

    def se() -> Floats:
        return np.sqrt(np.sum(gradient @ covariance * gradient, axis=1))

    logs, differs = gradient @ values, difference.any(axis=1)
    p = np.full(len(logs), np.nan)
    p[differs] = two_sided_p(logs[differs], se()[differs])
    if hazard:
        (shape,) = solution.ancillaries
        logs, gradient = -shape * logs, -shape * gradient
        gradient[:, -1] = logs  # The last parameter is log γ.
    return pd.DataFrame(exponentiated(logs, se()) | {"p": p})


def contrast_ratios(solution: Solution, asked: list[Contrast], hazard: bool = False) -> pd.DataFrame:
    """estimate, lower, upper and p, under each contrast's label."""
    difference = differences(solution.model.covariates.design, asked)
    return ratios_between(solution, difference, hazard).set_axis([one.label for one in asked])


def unit_ratios(solution: Solution, cohort: Cohort, hazard: bool) -> pd.DataFrame:
    """As `Fit.time_ratios` gives them: a straight effect is per unit, and a plain term keeps its name."""
    design, asked = cohort.design_spec, contrasts(cohort, per_unit=True)
    names = {(term.covariate, term.level): term.name for term in design.describe if term.is_plain}

    def name(one: Contrast) -> str:
        if one.within or one.kind == "curve":
            return one.label
        return names[one.covariate, str(one.value) if one.kind == "category" else None]

    return contrast_ratios(solution, asked, hazard).drop(columns="p").set_axis(list(map(name, asked)))


def wald_p(solution: Solution, terms: list[int]) -> float:
    """The test that these terms of the design all have a coefficient of 0.

    Wald's χ² rejects too often in a small clinic. So it is turned into the F that would be exact for a
    regression of log-normal times on as many people as there are events.
    """
    values, covariance = unconstrained(solution)
    own = np.add(terms, 1)
    se = np.sqrt(np.diag(covariance)[own])
    z, correlation = values[own] / se, covariance[np.ix_(own, own)] / np.outer(se, se)
    wald, events = float(z @ np.linalg.solve(correlation, z)), int(solution.people.event.sum())
    spare = events - solution.model.blocks.sizes["coefficients"]
    return float(special.fdtrc(len(terms), spare, wald / len(terms) * spare / events))
