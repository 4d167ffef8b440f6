"""The checks of an analysis's headline fit."""

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Finding
from referral_core.checks.report import at_horizon, diagnose


def run_checks(results: Results, analysis: Analysis) -> dict[str, Finding]:
    """Each check's finding, by name. With no fit, there are none."""
    if (fit := results.main_fit) is None:
        return {}
    return at_horizon(diagnose(Basis(fit)), fit, results.horizon(analysis))
