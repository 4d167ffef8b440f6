"""Correct a specialist clinic's cohort for referral bias (Tom, Farewell and Bird, 2014)."""

from referral_core.data.cohort import Cohort
from referral_core.errors import DataError, FitError

__all__ = ["Cohort", "DataError", "FitError"]
