"""Correct a specialist clinic's cohort for referral bias (Tom, Farewell and Bird, 2014).

The names here are the whole public API. Every module inside the package may change.
"""

from referral_core.checks.report import check
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError, FitError
from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.inference.bootstrap import bootstrap
from referral_core.inference.comparisons import compare_families, fit_groups
from referral_core.inference.fit import fit
from referral_core.inference.fitted_model import Fit
from referral_core.inference.life_table import life_table
from referral_core.inference.naive import naive_regression
from referral_core.reading import read_table
from referral_core.simulation.scenario import RiskFactor, Scenario
from referral_core.simulation.simulate import simulate
from referral_core.simulation.study import run_study

__all__ = [
    "Cohort",
    "DataError",
    "Fit",
    "FitError",
    "RiskFactor",
    "Scenario",
    "bootstrap",
    "check",
    "compare_families",
    "fit",
    "fit_groups",
    "kaplan_meier",
    "life_table",
    "naive_regression",
    "read_table",
    "run_study",
    "simulate",
]
