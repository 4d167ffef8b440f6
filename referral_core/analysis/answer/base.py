"""The questions that every kind of answer is asked.

As it stands, this is the answer where neither estimator gave a fit. Each kind overrides what it can give.
Words are made afresh each time, so that they follow the threshold for small counts.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from referral_core.analysis.answer import caveats, clinic, groups
from referral_core.analysis.answer.progression import Progression
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis, Extra, ModelSettings, Source, Wording
from referral_core.arrays import Floats
from referral_core.caveats import Caveat, Severity, worst_first
from referral_core.checks.assumptions import ASSUMPTIONS
from referral_core.checks.finding import Finding
from referral_core.checks.report import as_caveats
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import REGION, groups_by
from referral_core.community.hypothetical import HypotheticalCommunity, Mix
from referral_core.errors import Message
from referral_core.estimation.estimator import Method
from referral_core.estimation.solution import Solution
from referral_core.inference.fitted_model import Fit, KnownCommunity
from referral_core.inference.options import default_horizon, forecast_times
from referral_core.inference.regions import Divisible, Regions, divide
from referral_core.inference.risk import Patient
from referral_core.intervals import Estimate
from referral_core.reading.notes import Note
from referral_core.typeset.cells import Share
from referral_core.typeset.small_counts import pooled, small_counts_hidden
from referral_core.typeset.time_units import TimeUnit
from referral_core.unavailable import Unavailable


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """`findings` are the checks', once they have run. `outcomes` are the longer analyses'.

    `notice` says when the data is not what the analysis was saved with.
    """

    source: Source
    analysis: Analysis
    results: Results
    findings: Mapping[str, Finding]
    outcomes: Mapping[Extra, Any]
    notice: str

    lacking: ClassVar[Unavailable] = Unavailable("Neither estimator gave a result.")
    """What stands for a figure that this kind cannot give."""
    adjective: ClassVar[str] = "corrected"
    """As in "the corrected figure"."""

    @property
    def cohort(self) -> Cohort:
        return self.results.cohort

    @property
    def model(self) -> ModelSettings:
        return self.results.model

    @property
    def wording(self) -> Wording:
        return self.analysis.wording

    @cached_property
    def horizon(self) -> float:
        return self.analysis.horizon or default_horizon(self.cohort)

    @property
    def unit(self) -> TimeUnit:
        """What readers see times in. Every time that an answer takes or gives is in years."""
        return self.cohort.time_unit

    @cached_property
    def times_ahead(self) -> tuple[float, float, float]:
        """The forecast's times past the close. The middle one is quoted."""
        return forecast_times(self.cohort)

    @property
    def last_time(self) -> float:
        return self.naive.end

    @property
    def grid(self) -> Floats:
        """Times for curves, running a little past the horizon and past nearly all of the follow-up."""
        return np.linspace(0.0, max(1.25 * self.horizon, min(1.1 * self.last_time, 3 * self.horizon)), 161)

    def protected(self) -> AbstractContextManager[None]:
        """Whatever leaves the dashboard is written inside this."""
        return small_counts_hidden(self.analysis.report.hide_counts_below)

    # Progression

    @property
    def headline(self) -> Progression | Unavailable:
        """The curve that leads, whether or not it can be trusted."""
        return self.lacking

    @property
    def risk(self) -> Estimate | Unavailable:
        """The figure to quote."""
        if not (curve := self.headline):
            return curve
        if not self.trusts(curve.key):
            return Unavailable(f"This data cannot give a {self.adjective} figure that should be relied on.")
        return curve.risk

    @cached_property
    def naive(self) -> Progression:
        return Progression.counted(
            "kaplan_meier", self.results.fitted.kaplan_meier, self.cohort, self.horizon
        )

    @cached_property
    def delayed_entry(self) -> Progression | Unavailable:
        curve = self.results.fitted.delayed_entry
        return curve and Progression.counted("delayed_entry", curve, self.cohort, self.horizon)

    @property
    def with_deaths(self) -> Progression | Unavailable:
        """The share of the headline's people who really have the event, as some die first."""
        return self.lacking

    @cached_property
    def life_table(self) -> Progression | Unavailable:
        if not (table := self.results.life_table):
            return table
        return Progression(
            "life_table",
            table.progression,
            self.horizon,
            0,
            table.last_time,
            self.naive.steps,
            unit=self.unit,
        )

    @property
    def curves(self) -> dict[str, Progression]:
        """Every method's, the naive ones first."""
        corrected = (Progression(key, one.progression, self.horizon) for key, one in self.communities.items())
        found = (self.naive, self.delayed_entry, *corrected, self.with_deaths, self.life_table)
        return {curve.key: curve for curve in found if curve}

    @property
    def compared(self) -> dict[str, Progression]:
        """The curves to set side by side. Outside knowledge takes the place of the second estimator."""
        curves = self.curves
        if curves.keys().isdisjoint(("known", "life_table")):
            return curves
        spare = [method for method, fit in self.fits.items() if fit is not self.fit]
        return {key: curve for key, curve in curves.items() if key not in spare}

    def by_group(self, by: str) -> Mapping[str, Progression | Unavailable] | Unavailable:
        """A curve for each group of a covariate."""
        return self.lacking

    def medians_by_group(self, by: str) -> Mapping[str, Estimate] | Unavailable:
        return self.lacking

    def patient_risk(self, patient: Patient) -> list[Progression] | Unavailable:
        """Their risk and then, with a rate of death, their risk counting deaths. Raises `DataError`."""
        return self.lacking

    @property
    def regions(self) -> Regions | Unavailable:
        """The headline, divided among the regions."""
        if self.cohort.group is None:
            return Unavailable("No column of regions was chosen.")
        if not (whole := self._divisible):
            return whole
        if not (model := self.results.fitted.regional_model):
            return model
        pools = pooled(groups_by(self.cohort, REGION))
        name = ("regions", self.horizon, tuple(pools))
        found = self.results.once(
            name, lambda: divide(whole, model, self.horizon, self.times_ahead[1], pools)
        )
        return found and groups.in_the_order_shown(found)

    @property
    def _divisible(self) -> Divisible | Unavailable:
        return self.lacking

    # The community

    @property
    def communities(self) -> dict[str, Fit | KnownCommunity]:
        """Each method that has a size, a median and a forecast."""
        return {}

    @property
    def size(self) -> Estimate | Unavailable:
        return self.lacking

    @property
    def unaccounted(self) -> Estimate | Unavailable:
        """The share of a community of known size whom the clinic's data cannot account for."""
        return Unavailable("It needs the community's size.")

    @property
    def median(self) -> Estimate | Unavailable:
        return self.lacking

    @property
    def events(self) -> Estimate | Unavailable:
        """How many of the community have the event by the horizon."""
        return self.lacking

    @property
    def alive_at_close(self) -> Estimate | Unavailable:
        return self.lacking

    @property
    def forecasts(self) -> dict[str, pd.DataFrame] | Unavailable:
        """Each community's `projected_events`."""
        return self.lacking

    @property
    def covariate_mix(self) -> pd.DataFrame | Unavailable:
        return self.lacking

    @property
    def risk_by_size(self) -> pd.DataFrame | Unavailable:
        """The risk at the horizon, for each size that the community might really have."""
        return self.lacking

    def hypothetical(self, mix: Mix) -> HypotheticalCommunity | Unavailable:
        """Simulated people with this mix of covariates, and otherwise like the estimated community."""
        return self.lacking

    # The models

    @property
    def fit(self) -> Fit | Unavailable:
        """The model of referral behind the headline."""
        return self.lacking

    @property
    def fits(self) -> dict[Method, Fit]:
        return self.results.fits

    @property
    def regression(self) -> str | Unavailable:
        """The key, among `regressions`, of the coefficients to quote."""
        return self.lacking

    @property
    def regressions(self) -> dict[str, Solution]:
        """Those with an estimate, the naive one first."""
        naive = self.results.fitted.naive_regression
        return {"naive": naive} if naive else {}

    @property
    def likelihood(self) -> Solution | Unavailable:
        """The fit that maximises one, and so has an AIC."""
        return self.lacking

    # How far to trust it

    @cached_property
    def caveats(self) -> list[Caveat]:
        """All that must go wherever a number goes, once each, the gravest first."""
        found = [*self._own_caveats, *self._against_the_register(), *as_caveats(self.findings)]
        found += [*caveats.of_those_left_out(self.results), *caveats.of_choices(self.analysis, self.notice)]
        return worst_first(found)

    def trusts(self, figure: str) -> bool:
        return not any(one.severity == "unreliable" and one.is_about(figure) for one in self._own_caveats)

    def standing(self, *figures: str) -> Severity:
        """The gravest caveat's, about the headline or these other figures. "note" is sound."""
        if not self.risk:
            return "unreliable"
        about = (*figures, self.headline.key) if self.headline else figures
        return next((one.severity for one in self.caveats if one.is_about(*about)), "note")

    @property
    def notes(self) -> list[Note]:
        """How the file was read."""
        return list(self.cohort.note_records)

    @property
    def about_the_file(self) -> list[Caveat]:
        """Among the `caveats`. They say whom the figures are about, or that the file may be misread."""
        return caveats.of_the_file(self.notes)

    @cached_property
    def _own_caveats(self) -> list[Caveat]:
        return [*self.about_the_file, *self._caveats_of_the_method()]

    def _caveats_of_the_method(self) -> Iterator[Caveat]:
        yield from caveats.of_the_fits(self.results)
        yield from caveats.of_outside_knowledge(self.results)

    def _against_the_register(self) -> Iterator[Caveat]:
        """The life table counts those who really have the event, so it is set against the model's count."""
        table, model = self.life_table, self.with_deaths or self.headline
        if not table or not model or not self.trusts(model.key):
            return
        counted, modelled = (Estimate(*one.rates(np.array([table.time])).iloc[0]) for one in (table, model))
        agrees = counted.lower <= modelled.upper and modelled.lower <= counted.upper
        is_lower = counted.estimate < modelled.estimate
        if agrees or (is_lower and self.model.intake_trend):
            return
        why = "Check the onsets, and the model's checks."
        if is_lower and not self.unaccounted:
            why = "The community may hold people who never progress, whom the model cannot see."
        message = Message(
            "The register of onsets gives ",
            Share(counted.estimate),
            f" by {self.unit.words(table.time)}, which disagrees with the corrected figure of ",
            Share(modelled.estimate),
            f"{', counting deaths' if self.with_deaths else ''}. {why}",
        )
        yield Caveat("register disagrees", message, "doubtful")

    def checked(self, findings: Mapping[str, Finding]) -> Answer:
        return replace(self, findings=findings)

    # Words, as plain text

    @property
    def statement(self) -> str:
        """The figure to quote and whom it describes, to follow the clinic's own figure."""
        return "No corrected figure could be estimated."

    @property
    def among(self) -> str:
        """The headline's people, to follow its figure."""
        return ""

    @property
    def whom(self) -> str:
        """More on the people whom the headline describes."""
        return ""

    def whom_the_model_describes(self, subject: str = "These figures") -> str:
        """For beside any figure that is about other people than the headline's. Usually empty."""
        return ""

    @property
    def about_a_patient(self) -> str:
        return ""

    @property
    def about_size(self) -> str:
        who, _ = clinic.those_on_file(self.cohort, self.wording)
        return f"{who} cannot give a reliable size for the community that they came from."

    @property
    def about_the_death_rate(self) -> str:
        return ""

    @property
    def why_figures_differ(self) -> str:
        return (
            "People tend to reach a specialist clinic when they are getting ill. Those who progress fast are "
            "there by the time a study closes, while many who progress slowly have not been referred yet."
        )

    @property
    def why_this_method(self) -> str:
        """Empty for the paper's own."""
        return ""

    @property
    def allows_for(self) -> list[str]:
        """Whatever shapes the headline, beyond the paper's model."""
        return []

    def proviso(self, deaths: bool = True) -> str:
        """To follow a risk, with its leading space. Without `deaths`, for a risk that counts them."""
        died = deaths and (bool(self.with_deaths) or clinic.anyone_died(self.cohort))
        if clinic.anyone_treated(self.cohort):
            return " if nobody died first or was treated" if died else " without treatment"
        return " if nobody died first" if died else ""

    @property
    def assumptions(self) -> list[str]:
        """What is taken on trust, because no check can test it."""
        return [*ASSUMPTIONS, *clinic.assumed_of_the_register(self.results)]

    def methods(self) -> list[str]:
        """The paragraphs on the model and its estimation, fit for a journal."""
        return [
            "We tried to correct for referral that depends on progression by the method of Tom, Farewell and "
            "Bird (2014), but neither estimator gave a result. The naive estimate is Kaplan–Meier's, which "
            "ignores entry."
        ]
