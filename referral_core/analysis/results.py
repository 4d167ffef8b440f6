"""Both corrections and the naive answers for one cohort and model: what every page and export starts from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from referral_core.analysis.cautions import METHOD_NAMES as METHOD_NAMES
from referral_core.analysis.cautions import gathered
from referral_core.analysis.clinic_options import reason_for
from referral_core.analysis.deaths import WithDeaths, has_death_rate
from referral_core.analysis.delayed_entry import ends_too_soon, notes_that_apply
from referral_core.analysis.life_table_comparison import LifeTableComparison
from referral_core.analysis.outside import onsets_table
from referral_core.analysis.settings import Analysis, ModelSettings, Outside
from referral_core.analysis.uncorrected import Uncorrected
from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError, FitError
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.cautions import Caution
from referral_core.inference.contained import contained
from referral_core.inference.fit import fit_with, hybrid_declines
from referral_core.inference.fitted_model import Fit, Method, is_trusted
from referral_core.inference.horizon import default_horizon
from referral_core.inference.known_community import KnownCommunity, size_cautions
from referral_core.inference.life_table import LifeTable, life_table

METHODS: tuple[Method, ...] = ("hybrid", "full")


Curve = KaplanMeier | Fit | KnownCommunity | WithDeaths | LifeTable


def rates_of(curve: Curve, times: Floats | list[float] | float) -> pd.DataFrame:
    """NaN where the curve says nothing: past a life table's end, or before a delayed-entry curve starts."""
    rates = curve.progression(times)
    if isinstance(curve, KaplanMeier) and curve.start > 0:
        rates.loc[rates.index <= curve.start, ["estimate", "lower", "upper"]] = np.nan
    return rates


@dataclass(frozen=True, eq=False, repr=False)
class Headline:
    """The figure to quote. `key` names it among `Results.curves`."""

    key: Literal["known", "hybrid", "full", "delayed_entry"]
    curve: KaplanMeier | Fit | KnownCommunity
    trusted: bool


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """`refusals` holds the reason for each estimator that was tried and is not in `fits`.

    Where people who have the event first are lost, the paper's correction does not apply, and none is tried.
    """

    uncorrected: Uncorrected
    fits: dict[Method, Fit] = field(default_factory=dict)
    refusals: dict[Method, str] = field(default_factory=dict)
    outside: Outside = field(default_factory=Outside)

    @classmethod
    def of(cls, cohort: Cohort, model: ModelSettings) -> Results:
        results, errors = cls(Uncorrected(cohort, model)), {}
        for method in () if model.event_first_is_lost else METHODS:
            try:
                with contained():
                    results.fits[method] = fit_with(cohort, method, model.fit_options)
            except (DataError, FitError) as error:
                errors[method] = error
        if isinstance(refused := errors.get("hybrid"), FitError) and is_trusted(results.fits.get("full")):
            errors["hybrid"] = hybrid_declines(refused)
        results.refusals.update({method: reason_for(error) for method, error in errors.items()})
        return results

    def knowing(self, outside: Outside) -> Results:
        """The same fits, read together with outside knowledge."""
        return self if outside == self.outside else replace(self, outside=outside)

    def by(self, method: Method) -> Results:
        """With this estimator's fit as the main one."""
        fitted = self.fits[method]
        return self if fitted is self.main_fit else replace(self, fits={method: fitted}, refusals={})

    @property
    def cohort(self) -> Cohort:
        return self.uncorrected.cohort

    @property
    def model(self) -> ModelSettings:
        return self.uncorrected.model

    @cached_property
    def headline(self) -> Headline | None:
        """The delayed-entry curve where that is the right method; else the known size's; else the fit's."""
        if self.model.event_first_is_lost:
            curve = self.delayed_entry
            if isinstance(curve, str):
                return None
            return Headline("delayed_entry", curve, trusted=not ends_too_soon(curve, self.cohort))
        if (fitted := self.main_fit) is None:
            return None
        if self.known is None:
            return Headline(fitted.method, fitted, is_trusted(fitted))
        conflicts = any(caution.serious for caution in size_cautions(self.known))
        return Headline("known", self.known, is_trusted(fitted) and not conflicts)

    @property
    def known(self) -> KnownCommunity | None:
        """The main fit with the stated size. If that size cannot be used, `cautions` says why."""
        return self._known if isinstance(self._known, KnownCommunity) else None

    @cached_property
    def with_deaths(self) -> WithDeaths | None:
        """The share of the headline's people who really have the event. Needs a rate of death."""
        fitted = self.main_fit
        return WithDeaths(self.known or fitted) if fitted is not None and has_death_rate(fitted) else None

    def against_life_table(self, horizon: float) -> LifeTableComparison | None:
        """The life table counts those who really have the event, so it is set against the model's count."""
        if self.life_table is None or self.headline is None or not self.headline.trusted:
            return None
        curve = self.with_deaths or self.headline.curve
        return LifeTableComparison.of(self.life_table, curve.progression, horizon, self.model.intake_trend)

    @property
    def life_table(self) -> LifeTable | None:
        """From the stated onsets. If they cannot be used, `cautions` says why."""
        return self._life_table if isinstance(self._life_table, LifeTable) else None

    @cached_property
    def main_fit(self) -> Fit | None:
        """The hybrid, unless onset windows or a changing intake weaken it, or it alone is not trusted."""
        order = METHODS if self.cohort.window is None and not self.model.intake_trend else METHODS[::-1]
        fits = [self.fits[method] for method in order if method in self.fits]
        return next((fitted for fitted in fits if is_trusted(fitted)), fits[0] if fits else None)

    @cached_property
    def about_the_file(self) -> tuple[Caution, ...]:
        """Any subgroup that was kept, and every doubt. They hold whatever the method."""
        notes = notes_that_apply(self.cohort, self.model.event_first_is_lost)
        subgroup = [Caution(note.text) for note in notes if note.kind == "subgroup"]
        return (*subgroup, *(Caution(note.describe(rows=False)) for note in notes if note.doubt))

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        """Everything to say above the numbers, once each, the serious first."""
        refused = {"size": self._known, "onsets": self._life_table}
        return gathered(self, {what: one for what, one in refused.items() if isinstance(one, DataError)})

    @property
    def kaplan_meier(self) -> KaplanMeier:
        return self.uncorrected.kaplan_meier

    @property
    def delayed_entry(self) -> KaplanMeier | str:
        """The curve, or why there is none."""
        return self.uncorrected.delayed_entry

    @property
    def delayed_entry_note(self) -> str:
        """Any caveat about that curve, or why there is none."""
        return self.delayed_entry if isinstance(self.delayed_entry, str) else self.delayed_entry.note

    @property
    def last_time(self) -> float:
        return float(self.cohort.exit.max())

    @property
    def curves(self) -> dict[str, Curve]:
        """Each available answer under its key in `SERIES`, the naive ones first."""
        answers: dict[str, Curve | str | None] = {"kaplan_meier": self.kaplan_meier}
        answers |= {"delayed_entry": self.delayed_entry}
        answers |= self.fits.items()
        answers |= {"known": self.known, "with_deaths": self.with_deaths, "life_table": self.life_table}
        return {key: answer for key, answer in answers.items() if isinstance(answer, Curve)}

    @property
    def compared(self) -> dict[str, Curve]:
        """The curves to set side by side. Outside knowledge takes the place of the second estimator."""
        alone = self.known is None and self.life_table is None
        spare = [key for key, fitted in self.fits.items() if not alone and fitted is not self.main_fit]
        return {key: curve for key, curve in self.curves.items() if key not in spare}

    def progression(self, times: Floats | list[float]) -> dict[str, pd.DataFrame]:
        return {key: rates_of(curve, times) for key, curve in self.curves.items()}

    def horizon(self, analysis: Analysis) -> float:
        return default_horizon(self.cohort) if analysis.horizon is None else analysis.horizon

    def time_grid(self, horizon: float) -> Floats:
        """Times for curves, running a little past the horizon and past nearly all of the follow-up."""
        end = max(1.25 * horizon, min(1.1 * self.last_time, 3 * horizon))
        return np.linspace(0.0, end, 161)

    @cached_property
    def _known(self) -> KnownCommunity | DataError | None:
        if self.outside.size is None or self.main_fit is None:
            return None
        try:
            return self.main_fit.with_community(self.outside.size, self.outside.reaching)
        except DataError as error:
            return error

    @cached_property
    def _life_table(self) -> LifeTable | DataError | None:
        if not self.outside.onsets or self.model.event_first_is_lost:
            return None
        try:
            return life_table(
                self.cohort,
                onsets_table(self.outside.onsets),
                reaching=self.outside.reaching,
                visit_gap=self.outside.visit_gap,
            )
        except DataError as error:
            return error
