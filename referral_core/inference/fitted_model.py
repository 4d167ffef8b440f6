"""A fitted model, and what it says about the community, alone or with a known size."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import final

import pandas as pd

from referral_core.arrays import Flags, Floats, checked_times
from referral_core.caveats import Caveat
from referral_core.cohort.cohort import Cohort
from referral_core.community import groups, hypothetical, projection, totals
from referral_core.community.hypothetical import Mix
from referral_core.community.known_size import KnownSize, StatedSize
from referral_core.community.population import Population, ProgressionWithDeaths
from referral_core.community.totals import steepening, with_upper_limit_raised
from referral_core.errors import DataError
from referral_core.estimation import parameter_tables
from referral_core.estimation.estimator import Method
from referral_core.estimation.profile import Bound
from referral_core.estimation.solution import Solution
from referral_core.inference.cautions import (
    about_left_out,
    bound_of,
    cautions,
    conflicting_size,
    require_deaths,
)
from referral_core.inference.clinic_rates import rate_table
from referral_core.inference.options import FitOptions, default_horizon
from referral_core.inference.ratios import unit_ratios
from referral_core.inference.risk import Patient, risk, risk_with_deaths
from referral_core.inference.summary import parameter_summaries, risk_summary, show_summary, warning_lines
from referral_core.intervals import Estimate
from referral_core.parallel import Progress
from referral_core.typeset.cells import Count, Share
from referral_core.typeset.plain_text import Summary, summary_of
from referral_core.typeset.table import Table

_AS_IF_NOBODY_DIED = "As if nobody died first."


@final
@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Made by `fit`. Times are in years, intervals are 95%, and every table is a fresh copy.

    Where the data cannot bound the answer, `warnings` says so, and intervals are left open on that side.
    """

    cohort: Cohort
    _solution: Solution
    _options: FitOptions

    _repr_pretty_ = show_summary

    def __repr__(self) -> str:
        left_out = len(self.cohort.excluded)
        return f"<Fit: {self.method}, {self.family}; {len(self.cohort):,} people, {left_out:,} left out>"

    @property
    def method(self) -> Method:
        return self._solution.estimator.method

    @property
    def family(self) -> str:
        return self._solution.model.family.name

    @property
    def nu(self) -> tuple[float, ...]:
        return self._solution.model.mixture.nu

    @property
    def coefficients(self) -> pd.DataFrame:
        """Effects on log time, then the family's own parameters: estimate, se, lower, upper, p."""
        return parameter_tables.coefficient_table(self._solution)

    @property
    def referral_mixture(self) -> pd.DataFrame:
        """The share referred in each part of the way to the event: start, end, estimate, se, lower, upper.

        With `referral_by`, each group has its own rows, and a first column names it.
        """
        return parameter_tables.mixture_table(self._solution)

    @property
    def clinic_rates(self) -> pd.DataFrame:
        """Any rates of routine referral, of the intake's growth and of death: estimate, lower, upper."""
        return rate_table(self._solution)

    @property
    def log_likelihood(self) -> float:
        """The full likelihood at these estimates. Only the full method maximises it."""
        return self._solution.at.log_likelihood

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to read before the numbers."""
        return (*(caution.text for caution in cautions_of(self)), *about_left_out(self.cohort))

    @property
    def weights(self) -> pd.Series:
        """How many people in the community each person stands for, by spreadsheet row."""
        weights = self._solution.people.in_cohort_order(self._solution.at.weights) * self.cohort.stands_for
        return pd.Series(weights, index=pd.Index(self.cohort.rows, name="row"), name="weight")

    def summary(self) -> Summary:
        """What was fitted, the warnings, the parameters, and the community's size and risk, as text."""
        return summary_of(
            self._description,
            *warning_lines(self.warnings),
            *self._parameter_summaries(),
            f"The community's size is {Count(self.community_size()).ci}.",
            risk_summary(self.progression(default_horizon(self.cohort)), self.cohort.time_unit).noting(
                _AS_IF_NOBODY_DIED
            ),
        )

    def time_ratios(self) -> pd.DataFrame:
        """The factor by which one unit of each covariate multiplies the time to the event.

        A curved effect has a row for each of a few values, against a typical one. An effect that depends on
        another covariate has its rows for each category of that one, or at three of its values.
        """
        return unit_ratios(self._solution, self.cohort, hazard=False)

    def hazard_ratios(self) -> pd.DataFrame:
        """The same rows, with the factor by which the hazard is multiplied. Weibull only."""
        if not self._solution.model.family.proportional_hazards:
            raise DataError("Only the Weibull family has constant hazard ratios. Use the time ratios.")
        return unit_ratios(self._solution, self.cohort, hazard=True)

    def community_size(self) -> Estimate:
        """Everyone with onset before the close whom the clinic's data can account for, referred or not."""
        return self._with_upper_limit_widened(totals.community_size(self._solution))

    def covariate_mix(self) -> pd.DataFrame:
        """The community's means, SDs and proportions, beside the clinic's."""
        return groups.covariate_mix(self._solution, self.cohort.covariates)

    def progression(
        self, times: Iterable[float] | float, by: str | None = None, *, with_deaths: bool = False
    ) -> pd.DataFrame:
        """The share of the community that has had the event by each time since onset.

        `by` names a covariate, and adds its groups as the first level of the index.
        It is the share if nobody died first or, `with_deaths`, the share who really have the event.
        """
        when, solution = checked_times(times), self._solution
        if with_deaths:
            require_deaths(solution.model)

        def among(members: Flags | None) -> pd.DataFrame:
            if not with_deaths:
                return self._population(members).progression(when)
            if members is None:
                return self._with_deaths.progression(when)
            return ProgressionWithDeaths(solution, self._bounded, members).progression(when)

        if by is None:
            return among(None)
        return pd.concat(
            {label: among(members) for label, members in self._groups(by).items()}, names=["group"]
        )

    def risk(
        self, patient: Patient, times: Iterable[float] | float, *, with_deaths: bool = False
    ) -> pd.DataFrame:
        """The chance of the event by each time since onset, for someone with these covariates.

        It describes people in the community, referred or not, whom the clinic's data can account for. It is
        the chance if they did not die first or, `with_deaths`, the chance that they really have the event.
        patient: {covariate: value}, for every covariate. Where deaths depend on an age that is no covariate,
            `with_deaths` needs "age at onset" too.
        """
        asked = (self._solution, self._bounded, self.cohort, patient, checked_times(times))
        if not with_deaths:
            return risk(*asked)
        require_deaths(self._solution.model)
        return risk_with_deaths(*asked, self._options.death_rate)

    def alive_at_close(self) -> Estimate:
        """How many of the community are alive, and have not had the event, at the close."""
        count = projection.alive_at_close(self._solution)
        return self._with_upper_limit_widened(totals.on_log_scale(count.value, count.se))

    def median_time(self) -> Estimate:
        """The time since onset by which half of the community has had the event."""
        return self._community.median()

    def median_times(self, by: str) -> pd.DataFrame:
        """The same for each group of a covariate."""
        rows = {
            label: vars(self._population(members).median()) for label, members in self._groups(by).items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("group")

    def projected_events(self, years: Iterable[float] | float = (5, 10, 20)) -> pd.DataFrame:
        """New events expected within so many years of the close, without treatment.

        The index is (years, group), for "everyone", the "already referred" and those "not yet seen". If the
        fit has a rate of death, the dead are not counted. People "already treated" have rows of their own.
        """
        return projection.projected_events(self._solution, checked_times(years), self._bounded)

    def with_community(self, size: float | tuple[float, float], reaching: float = 1.0) -> KnownCommunity:
        """Progression in a community whose size is known, as a number or a 95% range.

        A clinic cannot see people who never progress, so its own estimate of the size can be far too small.
        size: everyone whose onset came before the close, alive or dead.
        reaching: the share of those who have the event that this clinic would have on file by then.
        """
        stated = StatedSize.checked(size, reaching, totals.on_file(self._solution))
        return KnownCommunity(self, KnownSize(self._community, stated))

    def hypothetical_community(
        self, mix: Mix | None = None, *, size: int | None = None, seed: int = 0
    ) -> hypothetical.HypotheticalCommunity:
        """Simulate the estimated community or, with `mix`, a what-if one.

        `mix` gives a covariate's mean, its (mean, SD), the proportion of 1s, or {category: proportion}.
        Other covariates are resampled from the clinic by weight.
        """
        return hypothetical.hypothetical_community(
            self._community, self.cohort.covariates, mix or {}, size, seed
        )

    def community_draws(
        self, draws: int = 500, *, independent: bool = False, seed: int = 0, progress: Progress | None = None
    ) -> hypothetical.CommunityDraws:
        """The paper's hypothetical communities, each simulated from one draw of the parameters.

        `independent` draws each covariate on its own from the weighted mean and SD, as the paper does.
        """
        return hypothetical.community_draws(
            self._solution, self._bounded, self.cohort.covariates, draws, independent, seed, progress
        )

    @property
    def _description(self) -> str:
        method = "the hybrid" if self.method == "hybrid" else "the full likelihood"
        people, events = Count(len(self.cohort)), Count(int(self.cohort.event.sum()))
        family = self._solution.model.family.label
        return f"{family} model, corrected for referral by {method}: {people.people}, {events.of('event')}."

    def _parameter_summaries(self) -> list[Table]:
        ratios = {"Time ratio": self.time_ratios()}
        if self._solution.model.family.proportional_hazards:
            ratios["Hazard ratio"] = self.hazard_ratios()
        return parameter_summaries(self.coefficients, ratios, self.referral_mixture, self.clinic_rates)

    @cached_property
    def _bound(self) -> Bound:
        return bound_of(self._solution)

    @property
    def _bounded(self) -> bool:
        return self._bound == "bounded"

    @cached_property
    def _steepening(self) -> float:
        return steepening(self._solution)

    def _with_upper_limit_widened(self, people: Estimate) -> Estimate:
        if not self._bounded:
            return replace(people, upper=math.inf)
        return with_upper_limit_raised(people, self._steepening)

    @cached_property
    def _cautions(self) -> tuple[Caveat, ...]:
        return cautions(self._solution, self.cohort, self._bound)

    @cached_property
    def _community(self) -> Population:
        return Population.estimated(self._solution, self._bounded)

    @cached_property
    def _with_deaths(self) -> ProgressionWithDeaths:
        return ProgressionWithDeaths(self._solution, self._bounded)

    def _population(self, members: Flags | None) -> Population:
        if members is None:
            return self._community
        return Population.estimated(self._solution, self._bounded, members)

    def _groups(self, name: str) -> dict[str, Flags]:
        covariates, order = self.cohort.covariates, self._solution.people.position
        if name not in covariates:
            raise DataError(f"{name!r} is not among the model's covariates.")
        return {label: members[order] for label, members in groups.groups_of(covariates[name]).items()}


def solution_of(fit: Fit) -> Solution:
    """For the library's own use: the machinery behind a fit, which is no part of the public API."""
    return fit._solution


def expected_events(fit: Fit, time: float) -> Estimate:
    """How many people in the community have the event by this time. It is firmer than the rate."""
    events = fit._community.events(time)
    # As for the size, the target is this community and not an average one.
    variance = max(events.se**2 - events.value**2 / totals.whole_size(fit._solution).value, 0.0)
    return totals.on_log_scale(events.value, math.sqrt(variance))


def risks_by_size(fit: Fit, time: float, sizes: Floats, reaching: float) -> pd.DataFrame:
    """The risk by this time with its limits, as if each size were known exactly."""
    events = fit._community.events(time)
    stated = (StatedSize(Estimate(size, size, size), reaching) for size in sizes)
    risks = [KnownSize(fit._community, one).rate(events) for one in stated]
    table = pd.DataFrame(risks, pd.Index(sizes, name="size"), ["estimate", "lower", "upper"])
    return table if fit._bounded else table.assign(lower=0.0)


def population_of(fit: Fit, members: Flags) -> Population:
    """The part of the community that these people of the cohort stand for."""
    return fit._population(members[fit._solution.people.position])


def options_of(fit: Fit) -> FitOptions:
    return fit._options


def has_bounds(fit: Fit) -> bool:
    return fit._bounded


def cautions_of(fit: Fit) -> tuple[Caveat, ...]:
    return fit._cautions


def is_trusted(fit: Fit | None) -> bool:
    return fit is not None and not any(caution.serious for caution in cautions_of(fit))


@final
@dataclass(frozen=True, eq=False, repr=False)
class KnownCommunity:
    """Made by `Fit.with_community`. Its figures describe the whole community of the stated size.

    The coefficients, and figures by covariate, are the `fit`'s: they describe only the people whom the
    clinic's data can account for.
    """

    fit: Fit
    _known: KnownSize

    _repr_pretty_ = show_summary

    def __repr__(self) -> str:
        return f"<KnownCommunity: {self.community_size().estimate:,.0f} people, from {self.fit!r}>"

    @property
    def reaching(self) -> float:
        return self._known.stated.reaching

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to read before the numbers: any about the stated size, then the fit's own."""
        return (*(caution.text for caution in size_cautions(self)), *self.fit.warnings)

    def community_size(self) -> Estimate:
        """As stated. The estimate of a range is its geometric mean."""
        return self._known.stated.size

    def summary(self) -> Summary:
        """As `Fit.summary`, with the stated size and the whole community's risk."""
        return summary_of(
            self.fit._description,
            f"The community's size is stated to be {Count(self.community_size())}, with "
            f"{Share(self.reaching)} of its events reaching the clinic.",
            *warning_lines(self.warnings),
            *self.fit._parameter_summaries(),
            f"The model cannot account for {Share(self.unaccounted()).ci} of the community, who are taken "
            "never to progress. The parameters describe the rest.",
            risk_summary(
                self.progression(default_horizon(self.fit.cohort)), self.fit.cohort.time_unit
            ).noting(_AS_IF_NOBODY_DIED),
        )

    def unaccounted(self) -> Estimate:
        """The share of the community that the model cannot account for, who are taken never to progress."""
        model, stated = self.fit.community_size(), self._known.stated
        size, spread = stated.size, math.log(stated.size.upper / stated.size.estimate)

        def share(limit: float, side: int) -> float:
            margin = math.hypot(math.log(limit / model.estimate), spread) if side else 0.0
            return max(1 - model.estimate * math.exp(side * margin) / (stated.reaching * size.estimate), 0.0)

        return Estimate(share(model.estimate, 0), share(model.upper, 1), share(model.lower, -1))

    def progression(self, times: Iterable[float] | float, *, with_deaths: bool = False) -> pd.DataFrame:
        """The share of the whole community that has had the event by each time since onset.

        It is the share if nobody died first or, `with_deaths`, the share who really have it.
        """
        when = checked_times(times)
        if with_deaths:
            require_deaths(self._known.population.solution.model)
        rates = (self._with_deaths if with_deaths else self._known).progression(when)
        return pd.DataFrame(rates, pd.Index(when, name="time"), ["estimate", "lower", "upper"])

    def median_time(self) -> Estimate:
        """The time by which half of the whole community has had the event: infinite if half never do."""
        return self._known.median()

    def projected_events(self, years: Iterable[float] | float = (5, 10, 20)) -> pd.DataFrame:
        """As `Fit.projected_events`. Those "not yet seen" include any who will never reach this clinic."""
        population = self._known.population

        def for_everyone(counts: projection.Counts) -> projection.Counts:
            counts = {group: self._known.adjusted(count) for group, count in counts.items()}
            out_of_reach = reduce(operator.add, counts.values()).scaled(1 / self.reaching - 1)
            return counts | {projection.GROUPS[2]: counts[projection.GROUPS[2]] + out_of_reach}

        when = checked_times(years)
        return projection.projected_events(population.solution, when, population.bounded, for_everyone)

    @cached_property
    def _with_deaths(self) -> KnownSize:
        return replace(self._known, with_deaths=True)


def size_cautions(known: KnownCommunity) -> tuple[Caveat, ...]:
    """Those about the stated size, without the fit's own."""
    model = known.fit.community_size()
    most = known.reaching * known.community_size().upper
    # Half a person absorbs rounding, where everyone is on file and the two are equal.
    return (conflicting_size(model, most),) if model.lower > most + 0.5 else ()
