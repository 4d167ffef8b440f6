"""Correct a specialist clinic's cohort for referral bias (Tom, Farewell and Bird, 2014).

The names here are the whole public API. Every module inside the package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from referral_core.checks.report import check as check
    from referral_core.cohort.cohort import Cohort as Cohort
    from referral_core.errors import DataError as DataError
    from referral_core.errors import FitError as FitError
    from referral_core.estimation.kaplan_meier import kaplan_meier as kaplan_meier
    from referral_core.inference.bootstrap import bootstrap as bootstrap
    from referral_core.inference.comparisons import compare_families as compare_families
    from referral_core.inference.comparisons import fit_groups as fit_groups
    from referral_core.inference.fit import fit as fit
    from referral_core.inference.fit import naive_regression as naive_regression
    from referral_core.inference.fitted_model import Fit as Fit
    from referral_core.inference.life_table import life_table as life_table
    from referral_core.inference.regions import compare_regions as compare_regions
    from referral_core.reading import read_table as read_table
    from referral_core.report.plot import plot as plot
    from referral_core.simulation.scenario import RiskFactor as RiskFactor
    from referral_core.simulation.scenario import Scenario as Scenario
    from referral_core.simulation.simulate import simulate as simulate
    from referral_core.simulation.study import run_study as run_study

# Each name is imported when first used, so that the command starts without waiting for NumPy.
_HOMES = {
    "Cohort": "cohort.cohort",
    "DataError": "errors",
    "Fit": "inference.fitted_model",
    "FitError": "errors",
    "RiskFactor": "simulation.scenario",
    "Scenario": "simulation.scenario",
    "bootstrap": "inference.bootstrap",
    "check": "checks.report",
    "compare_families": "inference.comparisons",
    "compare_regions": "inference.regions",
    "fit": "inference.fit",
    "fit_groups": "inference.comparisons",
    "kaplan_meier": "estimation.kaplan_meier",
    "life_table": "inference.life_table",
    "naive_regression": "inference.fit",
    "plot": "report.plot",
    "read_table": "reading",
    "run_study": "simulation.study",
    "simulate": "simulation.simulate",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
