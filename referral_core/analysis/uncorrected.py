"""The clinic's own figures, which ignore why people are referred. Each is made when first asked for."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.cohort import Cohort
from referral_core.errors import FitError
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.inference.naive import naive_regression


@dataclass(frozen=True, eq=False, repr=False)
class Uncorrected:
    """Where there is no curve or table, there is the reason as text."""

    cohort: Cohort
    model: ModelSettings

    @cached_property
    def kaplan_meier(self) -> KaplanMeier:
        return kaplan_meier(self.cohort)

    @cached_property
    def delayed_entry(self) -> KaplanMeier | str:
        try:
            return kaplan_meier(self.cohort, delayed_entry=True, start=self.model.delayed_entry_start)
        except FitError as error:
            return str(error)

    @cached_property
    def naive_regression(self) -> pd.DataFrame | str:
        return self._regression(delayed_entry=False)

    @cached_property
    def delayed_entry_regression(self) -> pd.DataFrame | str:
        return self._regression(delayed_entry=True)

    def _regression(self, delayed_entry: bool) -> pd.DataFrame | str:
        try:
            return naive_regression(self.cohort, self.model.family, delayed_entry=delayed_entry)
        except FitError as error:
            return str(error)
