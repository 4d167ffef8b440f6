"""Every estimate for one cohort and model. These are the slow parts, and an `Answer` chooses among them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, final

import numpy as np
import pandas as pd

from referral_core.analysis.entries import onsets_table
from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError, FitError, Message
from referral_core.estimation.estimator import Method
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.estimation.solution import Solution
from referral_core.inference.fit import delayed_entry_solution, fit_with, hybrid_declines, naive_solution
from referral_core.inference.fitted_model import Fit, KnownCommunity, is_trusted
from referral_core.inference.life_table import LifeTable, life_table
from referral_core.inference.regional_model import RegionalModel
from referral_core.inference.regions import delayed_entry_model, model_behind
from referral_core.unavailable import Unavailable, attempt

T = TypeVar("T")
METHODS: tuple[Method, ...] = ("hybrid", "full")
_WAYS_OUT = {
    "death_rate": " Or state one yearly rate of death for everyone, under the questions on the Data page.",
    "referral_by": " Change what the pattern of referral varies by, under More options on the Model page.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """What depends on the cohort and the model alone. The naive figures are made when first asked for."""

    cohort: Cohort
    model: ModelSettings
    fits: dict[Method, Fit] = field(default_factory=dict)
    refusals: dict[Method, Unavailable] = field(default_factory=dict)

    @cached_property
    def kaplan_meier(self) -> KaplanMeier:
        return kaplan_meier(self.cohort)

    @cached_property
    def delayed_entry(self) -> KaplanMeier | Unavailable:
        return attempt(kaplan_meier, self.cohort, delayed_entry=True, start=self.model.delayed_entry_start)

    @cached_property
    def naive_regression(self) -> Solution | Unavailable:
        return attempt(naive_solution, self.cohort, self.model.family)

    @cached_property
    def delayed_entry_regression(self) -> Solution | Unavailable:
        return attempt(delayed_entry_solution, self.cohort, self.model.family)

    @cached_property
    def regional_model(self) -> RegionalModel | Unavailable:
        if fit := self.fits.get("full") or self.fits.get("hybrid"):
            return attempt(model_behind, fit)
        return attempt(delayed_entry_model, self.cohort, self.model.family)


@final
@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The fits, read together with what is known from outside the clinic, which refits nothing."""

    fitted: Fitted
    outside: Outside = field(default_factory=Outside)
    only: Method | None = None
    """The estimator to use, whichever would lead."""

    @classmethod
    def of(cls, cohort: Cohort, model: ModelSettings) -> Results:
        """Where people who have the event first are lost, the paper's correction is not tried."""
        fitted = Fitted(cohort, model)
        for method in () if model.event_first_is_lost else METHODS[::-1]:
            if fit := attempt(_fit, fitted, method):
                fitted.fits[method] = fit
            else:
                fitted.refusals[method] = fit
        return cls(fitted)

    def knowing(self, outside: Outside) -> Results:
        return self if outside == self.outside else replace(self, outside=outside)

    def by(self, method: Method) -> Results:
        return self if self.fits[method] is self.main_fit else replace(self, only=method)

    @property
    def cohort(self) -> Cohort:
        return self.fitted.cohort

    @property
    def model(self) -> ModelSettings:
        return self.fitted.model

    @property
    def fits(self) -> dict[Method, Fit]:
        fits = self.fitted.fits
        return {method: fits[method] for method in METHODS if method in fits and self.only in (None, method)}

    @property
    def refusals(self) -> dict[Method, Unavailable]:
        return {} if self.only else self.fitted.refusals

    @cached_property
    def main_fit(self) -> Fit | None:
        """The hybrid, unless onset windows or a changing intake weaken it, or it alone is not trusted."""
        fits = list(self.fits.values())
        if self.cohort.window is not None or self.model.intake_trend:
            fits.reverse()
        return next(filter(is_trusted, fits), fits[0] if fits else None)

    @cached_property
    def known(self) -> KnownCommunity | Unavailable:
        if self.outside.size is None or self.main_fit is None:
            return Unavailable("It needs the community's size, and a fit.")
        return attempt(self.main_fit.with_community, self.outside.size, self.outside.reaching)

    @cached_property
    def life_table(self) -> LifeTable | Unavailable:
        known = self.outside
        if not known.onsets or self.model.event_first_is_lost:
            return Unavailable("It needs a register of onsets, and a clinic that every event reaches.")
        onsets = onsets_table(known.onsets)
        return attempt(life_table, self.cohort, onsets, reaching=known.reaching, visit_gap=known.visit_gap)

    def once(self, name: Hashable, work: Callable[[], T]) -> T | Unavailable:
        """Numbers that several outputs need. `name` must hold whatever else they depend on."""
        if name not in self._done:
            self._done[name] = attempt(work)
        return self._done[name]

    def by_time(self, name: str, rates: Callable[[Floats], pd.DataFrame]) -> Callable[[Floats], pd.DataFrame]:
        """For a curve whose every time costs an integral for each person, so that none is done twice."""
        rows = self._done.setdefault(name, {})

        def remembered(times: Floats) -> pd.DataFrame:
            if new := sorted(set(times) - set(rows)):
                rows.update(zip(new, rates(np.array(new)).to_numpy(), strict=True))
            return pd.DataFrame([rows[time] for time in times], times, ["estimate", "lower", "upper"])

        return remembered

    @cached_property
    def _done(self) -> dict[Hashable, Any]:
        return {}


def _fit(fitted: Fitted, method: Method) -> Fit:
    """A refusal says where on the pages to change an option, and blames the data only if both fits fail."""
    try:
        return fit_with(fitted.cohort, method, fitted.model.fit_options)
    except DataError as error:
        if way_out := _WAYS_OUT.get(error.setting or ""):
            raise DataError(Message(error.for_readers, way_out)) from None
        raise
    except FitError as error:
        raise (hybrid_declines(error) if is_trusted(fitted.fits.get("full")) else error) from None
