"""Both corrections and the naive answers for one cohort and model: what every page and export starts from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from referral_core.analysis.settings import Analysis, ModelSettings
from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.errors import FitError
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.inference.cautions import Caution
from referral_core.inference.fit import fit, naive_regression
from referral_core.inference.fitted_model import Fit, Method, cautions_of, is_trusted
from referral_core.inference.horizon import default_horizon

METHODS: tuple[Method, ...] = ("hybrid", "full")
METHOD_NAMES: dict[Method, str] = {"hybrid": "Hybrid", "full": "Full likelihood"}


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """`refusals` holds the reason for each estimator that is not in `fits`."""

    cohort: Cohort
    model: ModelSettings
    fits: dict[Method, Fit]
    refusals: dict[Method, str]

    @classmethod
    def of(cls, cohort: Cohort, model: ModelSettings) -> Results:
        results = cls(cohort, model, {}, {})
        for method in METHODS:
            try:
                results.fits[method] = fit(
                    cohort, method, model.family, model.nu, paper_weights=model.paper_weights
                )
            except FitError as error:
                results.refusals[method] = str(error)
        return results

    @cached_property
    def headline(self) -> Fit | None:
        """The hybrid, unless it cannot use the onset windows, or only the full likelihood can be trusted."""
        order = METHODS if self.cohort.window is None else METHODS[::-1]
        fits = [self.fits[method] for method in order if method in self.fits]
        return next((fitted for fitted in fits if is_trusted(fitted)), fits[0] if fits else None)

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        """Everything to say above the numbers, once each, the serious first."""
        methods: dict[Caution, list[Method]] = {}
        for method, reason in self.refusals.items():
            methods.setdefault(Caution(f"No estimate. {reason}", serious=not self.fits), []).append(method)
        for method, fitted in self.fits.items():
            for caution in cautions_of(fitted):
                methods.setdefault(caution, []).append(method)
        found = [
            caution
            if len(whose) > 1
            else Caution(f"{METHOD_NAMES[whose[0]]}: {caution.text}", caution.serious)
            for caution, whose in methods.items()
        ]
        if self.headline is not None and self.headline.method == "full":
            found.append(Caution("The corrected figure shown first is therefore the full likelihood's."))
        return tuple(sorted(found, key=lambda caution: not caution.serious))

    @cached_property
    def kaplan_meier(self) -> KaplanMeier:
        return kaplan_meier(self.cohort)

    @cached_property
    def delayed_entry(self) -> KaplanMeier | str:
        """The curve, or why there is none."""
        try:
            return kaplan_meier(self.cohort, delayed_entry=True, start=self.model.delayed_entry_start)
        except FitError as error:
            return str(error)

    @property
    def delayed_entry_note(self) -> str:
        """Any caveat about that curve, or why there is none."""
        return self.delayed_entry if isinstance(self.delayed_entry, str) else self.delayed_entry.note

    @cached_property
    def naive_regression(self) -> pd.DataFrame | str:
        """The table, or why there is none."""
        try:
            return naive_regression(self.cohort, self.model.family)
        except FitError as error:
            return str(error)

    @property
    def last_time(self) -> float:
        return float(self.cohort.exit.max())

    def progression(self, times: Floats | list[float]) -> dict[str, pd.DataFrame]:
        """Each available answer under its key in `SERIES`, the naive ones first."""
        answers: dict[str, KaplanMeier | Fit | str] = {
            "kaplan_meier": self.kaplan_meier,
            "delayed_entry": self.delayed_entry,
        }
        answers |= self.fits.items()
        return {
            key: answer.progression(times) for key, answer in answers.items() if not isinstance(answer, str)
        }

    def horizon(self, analysis: Analysis) -> float:
        return default_horizon(self.cohort) if analysis.horizon is None else analysis.horizon

    def time_grid(self, horizon: float) -> Floats:
        """Times for curves, running a little past the horizon and past nearly all of the follow-up."""
        end = max(1.25 * horizon, min(1.1 * self.last_time, 3 * horizon))
        return np.linspace(0.0, end, 161)
