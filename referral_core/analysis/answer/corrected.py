"""The paper's correction alone. It describes the people whom the clinic's data can account for."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import numpy as np
import pandas as pd

from referral_core.analysis.answer import clinic, groups
from referral_core.analysis.answer.base import Answer
from referral_core.analysis.answer.progression import Progression
from referral_core.analysis.entries import write_nu
from referral_core.arrays import Floats
from referral_core.checks.assumptions import NOBODY_DIES, assumptions_of
from referral_core.community.groups import covariate_mix
from referral_core.community.hypothetical import HypotheticalCommunity, Mix
from referral_core.estimation.knots import about_knots
from referral_core.estimation.solution import Solution
from referral_core.inference.cautions import stood_for
from referral_core.inference.fitted_model import (
    Fit,
    KnownCommunity,
    expected_events,
    population_of,
    risks_by_size,
    solution_of,
)
from referral_core.inference.regions import Divisible
from referral_core.inference.risk import Patient
from referral_core.intervals import Estimate
from referral_core.model.selection.on_file import OnFile
from referral_core.reading.cells import quote_some
from referral_core.typeset.cells import Count, Share, joined
from referral_core.typeset.small_counts import released, vetted
from referral_core.unavailable import Unavailable

SIZE_MULTIPLES = np.array([1, 1.25, 1.5, 2, 3])
_TIMES_DRAWN_WITH_DEATHS = 11
_NO_DEATH_RATE = Unavailable("It needs a rate of death.")
_ESTIMATORS = {
    "hybrid": "the hybrid pseudo score, which weights each person by the inverse of their chance of being "
    "seen, with sandwich standard errors",
    "full": "the full likelihood, conditional on referral before the close, with standard errors from the "
    "observed information",
}


class Corrected(Answer):
    @property
    def fit(self) -> Fit:
        assert self.results.main_fit is not None
        return self.results.main_fit

    @property
    def community(self) -> Fit | KnownCommunity:
        """The people whom the headline describes."""
        return self.fit

    @property
    def communities(self) -> dict[str, Fit | KnownCommunity]:
        return {str(method): fit for method, fit in self.fits.items()}

    @property
    def headline(self) -> Progression:
        return Progression(self.fit.method, self.fit.progression, self.horizon)

    @cached_property
    def with_deaths(self) -> Progression | Unavailable:
        if self._on_file.mortality is None:
            return _NO_DEATH_RATE
        rates = self.results.by_time("with deaths", partial(self.community.progression, with_deaths=True))
        return Progression("with_deaths", rates, self.horizon, points=_TIMES_DRAWN_WITH_DEATHS)

    def by_group(self, by: str) -> Mapping[str, Progression]:
        return {
            name: Progression(self.fit.method, population_of(self.fit, members).progression, self.horizon)
            for name, members in groups.groups_with_figures(self.cohort, by).items()
        }

    def medians_by_group(self, by: str) -> Mapping[str, Estimate]:
        found = groups.groups_with_figures(self.cohort, by)
        return {name: population_of(self.fit, members).median() for name, members in found.items()}

    def patient_risk(self, patient: Patient) -> list[Progression]:
        covariates = {name: value for name, value in patient.items() if name in self.cohort.covariates}
        found = [Progression(self.fit.method, partial(self.fit.risk, covariates), self.horizon)]
        if self.with_deaths:
            counting = partial(self.fit.risk, patient, with_deaths=True)
            found.append(Progression("with_deaths", counting, self.horizon))
        return found

    @property
    def _divisible(self) -> Divisible:
        return self.community

    @property
    def size(self) -> Estimate:
        return self.community.community_size()

    @property
    def median(self) -> Estimate | Unavailable:
        return self.results.once("median", self.community.median_time)

    @property
    def events(self) -> Estimate:
        return expected_events(self.fit, self.horizon)

    @property
    def alive_at_close(self) -> Estimate | Unavailable:
        return self.results.once("alive", self.fit.alive_at_close) if self.with_deaths else _NO_DEATH_RATE

    @property
    def forecasts(self) -> dict[str, pd.DataFrame] | Unavailable:
        communities = self.communities.items()
        return self.results.once(
            "forecasts", lambda: {key: one.projected_events(self.times_ahead) for key, one in communities}
        )

    @property
    def covariate_mix(self) -> pd.DataFrame | Unavailable:
        if not self.cohort.terms:
            return Unavailable("The model has no covariates.")
        table = pd.DataFrame(
            {n: groups.with_small_categories_pooled(c) for n, c in self.cohort.covariates.items()}
        )
        name = ("mix", repr(table.dtypes.tolist()))
        return self.results.once(name, lambda: covariate_mix(solution_of(self.fit), table))

    @property
    def risk_by_size(self) -> pd.DataFrame:
        """From the least that the model allows to a few times its estimate, with room for a stated size."""
        reaching, own = self.results.outside.reaching, self.fit.community_size()
        least = max(own.lower, len(self.cohort) * self.cohort.stands_for) / reaching
        listed = own.estimate / reaching * SIZE_MULTIPLES
        # The least may be the number on file, which the curve's start would give away.
        ends = [released(least), listed[-1], *self._sizes_stated]
        sizes = np.union1d(np.geomspace(min(ends), max(ends), 60), listed)
        return risks_by_size(self.fit, self.horizon, sizes, reaching).assign(listed=np.isin(sizes, listed))

    @property
    def _sizes_stated(self) -> Floats:
        return np.array([])

    def hypothetical(self, mix: Mix) -> HypotheticalCommunity | Unavailable:
        if gone := [name for name in mix if name not in self.cohort.covariates]:
            return Unavailable(
                f"It changes {quote_some(gone)}, which the model does not have as a covariate."
            )
        seed = self.analysis.seed
        return self.results.once(
            ("hypothetical", repr(mix), seed), lambda: self.fit.hypothetical_community(mix, seed=seed)
        )

    @property
    def regression(self) -> str:
        return self.fit.method

    @property
    def regressions(self) -> dict[str, Solution]:
        return super().regressions | {str(key): solution_of(fit) for key, fit in reversed(self.fits.items())}

    @property
    def likelihood(self) -> Solution | Unavailable:
        if "full" not in self.fits:
            return Unavailable("It needs the full likelihood, which has no estimate here.")
        return solution_of(self.fits["full"])

    @property
    def _on_file(self) -> OnFile:
        return solution_of(self.fit).model.on_file

    @property
    def statement(self) -> str:
        if not (risk := self.risk):
            return vetted(risk.reason)
        return (
            f"Allowing for who gets referred, the figure{self._if_extrapolated} is {Share(risk).ci}"
            f"{self.proviso()}{self.among}. It is lower if others never progress."
        )

    @property
    def among(self) -> str:
        return f", among the {Count(self.size.estimate)} or so people whom the clinic's data can account for"

    @property
    def _if_extrapolated(self) -> str:
        return (
            f" by {self.unit.words(self.horizon)}, an extrapolation," if self.horizon > self.last_time else ""
        )

    @property
    def whom(self) -> str:
        return (
            f"The corrected figure describes the people seen at {self.wording.place}, and those like them "
            "who had not been referred yet. People who never progress and are never referred leave no trace "
            "at a clinic. If there are any, the real community is larger, and its risk is lower."
        )

    @property
    def about_a_patient(self) -> str:
        said = (
            "This describes people in the community with these covariates, counted from "
            f"{self.wording.onset}, whether or not they are ever referred. It is not the outlook of someone "
            "who has already been. It is lower if others like them never progress."
        )
        if self.model.family == "gengamma":
            said += " With the generalized gamma, these limits are too narrow at high risks."
        return said

    @property
    def about_size(self) -> str:
        if not self.trusts(self.fit.method):
            return super().about_size
        who, scaled = clinic.those_on_file(self.cohort, self.wording)
        size = Count(self.size).ci
        return joined(
            f"{who} stand for a community of about {size}, not counting any who never progress.", scaled
        )

    @property
    def why_figures_differ(self) -> str:
        how = (
            "The correction estimates how late in the disease people are referred, and from that, who is "
            "missing."
        )
        return f"{super().why_figures_differ} {how}"

    @property
    def allows_for(self) -> list[str]:
        allowed = {
            "deaths": bool(self.with_deaths),
            "treatment": clinic.anyone_treated(self.cohort),
            "a backlog when the clinic opened": self._on_file.backlog > 0,
            "routine referral": self.model.routine_referral,
            "a changing intake": self.model.intake_trend,
            "events found at visits": clinic.found_at_visits(self.cohort),
            f"a pattern of referral for {clinic.each_pattern(self.results)}": self.model.referral_by
            is not None,
        }
        return [name for name, used in allowed.items() if used]

    @property
    def assumptions(self) -> list[str]:
        of_model = [
            one for one in assumptions_of(self.fit) if one != NOBODY_DIES or not self.wording.is_any_death
        ]
        return [*of_model, self._assumed_of_the_unseen, *clinic.assumed_of_the_register(self.results)]

    @property
    def _assumed_of_the_unseen(self) -> str:
        return (
            "Everyone progresses in the end, as the model describes. People who never do leave no trace in "
            "the clinic's file. If there are any, the community is larger and its risk is lower."
        )

    def methods(self) -> list[str]:
        return [joined(*self._model(), *self._extensions()), joined(*self._estimation()), self._population()]

    def _population(self) -> str:
        return "The estimates describe only the people whom those weights account for."

    def _model(self) -> Iterator[str]:
        wording, mixture = self.wording, self.fit.referral_mixture
        yield (
            "We corrected for referral that depends on progression by the method of Tom, Farewell and Bird "
            f"(2014). The time to {wording.event} followed {clinic.regression_in_words(self.results)}."
        )
        yield clinic.design_in_words(self.cohort)
        if knots := about_knots(solution_of(self.fit), self.unit):
            yield f"The log cumulative hazard was a natural cubic spline in log time. {knots}"
        yield (
            f"The time to referral, as a fraction of the time to {wording.event}, followed a mixture of "
            f"uniform distributions with cut points {write_nu(self.model.nu)}."
        )
        if self.analysis.uses_searched_nu:
            yield "These were chosen by a search of the data."
        masses = set(mixture.start[mixture.start == mixture.end])
        if when := [name for at, name in ((0, wording.onset), (1, wording.event)) if at in masses]:
            yield f"Referral at the time of {' or of '.join(when)} had a probability of its own."

    def _extensions(self) -> Iterator[str]:
        model, on_file = self.model, self._on_file
        added = {
            "people who died before they could be referred, with death independent of progression": (
                bool(self.with_deaths)
            ),
            f"a separate mixture for {clinic.each_pattern(self.results)}": model.referral_by is not None,
            "routine referral at a constant rate, competing with referral through illness": (
                model.routine_referral
            ),
            "a log-linear trend over calendar time in the chance that a referral reached the file": (
                model.intake_trend
            ),
            "records that began after some people's onset, so that earlier referrals were not on file": (
                on_file.late_records and not on_file.backlog
            ),
            f"a backlog, so that anyone first seen within {self.unit.words(self.cohort.backlog)} of the "
            "start of the records was known only to have been due by then": on_file.backlog > 0,
            "events that were interval-censored between the last clear test and the next": (
                clinic.found_at_visits(self.cohort)
            ),
        }
        if used := [words for words, chosen in added.items() if chosen]:
            yield f"Extending the published method, the model allowed for {'; '.join(used)}."
        if self.with_deaths:
            yield self.about_the_death_rate
            yield (
                "The main estimate is progression if nobody died (net risk). The figure that counts deaths "
                "is the cumulative incidence with death as a competing risk, and projections count only the "
                "living."
            )
        if scaled_for := stood_for(self.cohort):
            yield (
                f"Counts were scaled up for the {Count(scaled_for).people} left out over a missing or "
                "unreadable value, taken to be missing completely at random."
            )

    @property
    def about_the_death_rate(self) -> str:
        return clinic.death_rate_in_words(self.fit, self.model) if self.with_deaths else ""

    def _estimation(self) -> Iterator[str]:
        cohort, method = self.cohort, self.fit.method
        yield f"The corrected estimates come from {_ESTIMATORS[method]}."
        if method == "hybrid" and (~cohort.event & (cohort.exit < cohort.follow_up_end)).any():
            yield (
                "People last seen before the end of follow-up kept the published weights."
                if self.model.paper_weights
                else "Departing from the published method, people last seen before the end of follow-up "
                "contributed the expectation of their weighted score."
            )
        for other in self.fits.keys() - {method}:
            yield f"For comparison, we also used {_ESTIMATORS[other]}."
        if cohort.window is not None and "full" in self.fits:
            density = (
                "uniform" if cohort.window.weighting == "uniform" else "triangular, highest at its start"
            )
            yield f"The full likelihood integrated each onset over its window (density {density})."
            yield "Every other estimate took the window's midpoint."
        elif cohort.window is not None:
            yield "Each onset was taken at the midpoint of its window."
        yield clinic.ratios_in_words(self.results)
        entry = " and with delayed entry at referral" if self.delayed_entry else ""
        yield (
            f"Kaplan–Meier estimates are given ignoring entry (naive){entry}, with intervals "
            f"{clinic.GREENWOOD}."
        )
        yield (
            "The community's size was estimated as the sum of the inverse chances of being seen, and its "
            "progression as the mean of the fitted distributions with those weights. Intervals are 95%, on "
            "the log scale for counts and the logit scale for risks, whose limits were not allowed to fall "
            "with time."
        )
